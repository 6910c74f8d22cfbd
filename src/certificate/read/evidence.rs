//! The items of evidence.

use std::str::FromStr;
use std::sync::Arc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use fixedbitset::FixedBitSet;

use super::basics::{MALFORMED, Reader, each, index};
use super::proof;
use crate::certificate::stored::{self, Number};
use crate::evidence::dossier::Evidence;
use crate::evidence::pairs::{PairTable, Sphere, Strike};
use crate::evidence::proof::{AffineForm, Partition};
use crate::evidence::states::{AddedRegion, Guarded, GuardedAction, Need, StatesProof, SumOfPlaces};
use crate::evidence::{Cycle, EnabledStep, Enabling, Growth, Hull, HullPart};
use crate::limits::{Limited, Stop};
use crate::model::{Action, ActionIx, ByPlace, filled};

/// Exact arithmetic on longer numbers is slow, and no witness of ours comes near.
const MOST_DIGITS: usize = 4000;
/// A part's flow is made here, and again by the checker.
const BYTES_PER_ARC_OF_PART: usize = 200;

pub(super) fn item(reader: Reader<'_>, stored: &stored::Evidence) -> Limited<Evidence> {
    reader.budget.tick()?;
    Ok(match stored {
        stored::Evidence::Pump(pump) => Evidence::Pump(reader.pump(pump)?),
        stored::Evidence::DoubleEnabling { action, run } => {
            Evidence::DoubleEnabling(Enabling::new(reader.reached(reader.run(run)?)?, reader.action(*action)?))
        }
        stored::Evidence::GrowingSteps { action, run, loops } => {
            let loops = loops.iter().map(|&(start, end)| start as usize..end as usize).collect();
            Evidence::GrowingSteps(reader.action(*action)?, Growth { run: reader.run(run)?, loops })
        }
        stored::Evidence::Hull(stored) => Evidence::Hull(hull(reader, stored)?),
        stored::Evidence::Reaches(run) => Evidence::Reaches(reader.run(run)?),
        stored::Evidence::BackwardSet(markings) => Evidence::BackwardSet(each(markings, |it| reader.by_place(it))?),
        stored::Evidence::Structure(stored) => Evidence::Structure {
            only: stored.only.map(|action| reader.action(action)).transpose()?,
            proof: Arc::new(proof::structure(reader, stored)?),
        },
        stored::Evidence::Pairs(rows) => {
            Evidence::Pairs(Arc::new(PairTable { rows: each(rows, |it| row(it))?, _lease: reader.budget.lease(0)? }))
        }
        stored::Evidence::Sphere { axes, equations } => {
            reader.reserve(reader.flow.initial.len())?;
            let mut is_axis: ByPlace<bool> = filled(false, reader.flow.initial.len());
            for &axis in axes {
                is_axis[reader.place(axis)?] = true;
            }
            Evidence::Sphere(Sphere { is_axis, equations: each(equations, |it| reader.by_place(it))? })
        }
        stored::Evidence::WholeFirings(strikes) => Evidence::WholeFirings(each(strikes, |&(action, place)| {
            Ok(Strike { action: reader.action(action)?, place: reader.place(place)? })
        })?),
        stored::Evidence::Shifts(proofs) => Evidence::Shifts(each(proofs, |(action, shift)| {
            Ok((reader.action(*action)?, proof::shift(reader, shift)?))
        })?),
        stored::Evidence::Mirrored => Evidence::Mirrored,
        stored::Evidence::States(stored) => Evidence::States(states(reader, stored)?),
        stored::Evidence::Parts { parts, spanning } => {
            let (parts, evidence) = each(parts, |stored| part(reader, stored))?.into_iter().unzip();
            Evidence::Parts(Partition { parts, spanning: reader.actions(spanning)? }, evidence)
        }
        stored::Evidence::ReversedByForm => Evidence::ReversedByForm,
        stored::Evidence::ReversedByDefinition => Evidence::ReversedByDefinition,
    })
}

fn part(reader: Reader<'_>, stored: &stored::Part) -> Limited<(Vec<ActionIx>, Vec<Evidence>)> {
    let actions = reader.actions(&stored.actions)?;
    let size = |arcs: &Action| 1 + arcs.pre.len() + arcs.post.len();
    reader.reserve(BYTES_PER_ARC_OF_PART * actions.iter().map(|&it| size(&reader.flow.actions[it])).sum::<usize>())?;
    let flow = &reader.flow.part(&actions).0;
    Ok((actions, each(&stored.evidence, |stored| item(Reader { flow, ..reader }, stored))?))
}

fn fraction(text: &str) -> Limited<RBig> {
    if text.len() > MOST_DIGITS {
        return Err(Stop::overflow("a fraction"));
    }
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    if !is_number(numerator.strip_prefix('-').unwrap_or(numerator)) || !is_number(denominator) {
        return Err(MALFORMED);
    }
    let denominator = UBig::from_str(denominator).ok().filter(|denominator| !denominator.is_zero());
    Ok(RBig::from_parts(IBig::from_str(numerator).map_err(|_| MALFORMED)?, denominator.ok_or(MALFORMED)?))
}

fn hull(reader: Reader<'_>, stored: &stored::Hull) -> Limited<Hull> {
    let reached = |run: &stored::Run| reader.reached(reader.run(run)?);
    let part = |stored::WeightedState { weight, run, floor }: &stored::WeightedState| {
        Ok(HullPart { weight: fraction(weight)?, state: reached(run)?, floor: *floor })
    };
    let face = |face: &stored::Face| -> Limited<EnabledStep> {
        Ok(EnabledStep { source: reached(&face.source)?, step: reader.by_action(&face.step)? })
    };
    let cycle = |stored::Cycle { factor, one_way, other_way }: &stored::Cycle| {
        Ok((fraction(factor)?, Cycle { one_way: reader.run(one_way)?, other_way: reader.run(other_way)? }))
    };
    Ok(Hull {
        action: reader.action(stored.action)?,
        threat: reached(&stored.threat)?,
        parts: each(&stored.mean, part)?,
        face: stored.face.as_ref().map(face).transpose()?,
        cycles: each(&stored.cycles, cycle)?,
    })
}

fn row(digits: &str) -> Limited<FixedBitSet> {
    let mut row = FixedBitSet::new();
    for (position, digit) in digits.bytes().rev().enumerate() {
        let bits = char::from(digit).to_digit(16).ok_or(MALFORMED)?;
        for bit in (0..4).filter(|bit| bits >> bit & 1 == 1) {
            row.grow_and_insert(4 * position + bit);
        }
    }
    Ok(row)
}

fn states(reader: Reader<'_>, stored: &stored::States) -> Limited<StatesProof> {
    let sum = |sum: &stored::SumOfPlaces| -> Limited<SumOfPlaces> {
        Ok(SumOfPlaces { weights: reader.by_place(&sum.weights)?, divisor: sum.divisor })
    };
    let region = |region: &stored::Region| {
        let form = AffineForm { initial: region.initial, effects: reader.by_action(&region.effects)? };
        Ok(AddedRegion { form, sum: region.sum.as_ref().map(sum).transpose()? })
    };
    let need = |&(region, tokens): &(Number, u64)| {
        Ok(Need { region: index(region, stored.regions.len())?, tokens: tokens.into() })
    };
    let guarded = |guarded: &stored::GuardedAction| {
        let (action, floor, groups) = match guarded {
            stored::GuardedAction::InDepth(action, needs) => (action, Guarded::InDepth, std::slice::from_ref(needs)),
            stored::GuardedAction::Once(action, needs) => (action, Guarded::Once, std::slice::from_ref(needs)),
            stored::GuardedAction::OnFaces(action, groups) => (action, Guarded::OnFaces, &groups[..]),
        };
        Ok(GuardedAction { action: reader.action(*action)?, floor, groups: each(groups, |needs| each(needs, need))? })
    };
    Ok(StatesProof {
        order: stored.order.as_ref().map(|order| each(order, |&place| reader.place(place))).transpose()?,
        regions: each(&stored.regions, region)?,
        guarded: each(&stored.guarded, guarded)?,
    })
}
