//! From the checker's types to the stored ones.

mod basics;
mod proof;

use fixedbitset::FixedBitSet;

use super::stored;
use crate::evidence::dossier::{Dossier, Evidence, FiledClaim, NamedFlow, RunProperty, Statement};
use crate::evidence::states::{AddedRegion, Guarded, GuardedAction, Need, StatesProof};
use crate::evidence::{Hull, HullPart};
use crate::model::{Action, ActionIx, Mode};
use basics::{each, number, numbers, pump, run, sparse};

pub(super) fn document(dossier: &Dossier) -> stored::Document {
    let flow = &dossier.net.flow;
    let question = stored::Question {
        semantics: if flow.scope.has_steps() { stored::Semantics::Step } else { stored::Semantics::Sequential },
        chosen: (!flow.scope.has_all_actions()).then(|| flow.chosen().map(number).collect()),
        mode: dossier.reversed.as_ref().map(|reversed| mode(reversed.mode).0),
    };
    stored::Document {
        format: stored::FORMAT.into(),
        version: stored::VERSION,
        net: net(&dossier.net, &[]),
        question,
        reversed: dossier.reversed.as_ref().map(|reversed| net(&reversed.net, &reversed.undoes)),
        claims: each(&dossier.claims, claim),
        evidence: each(&dossier.evidence, evidence),
    }
}

fn mode(mode: Mode) -> (stored::Mode, stored::About) {
    match mode {
        Mode::Direct => (stored::Mode::Direct, stored::About::Direct),
        Mode::Mixed => (stored::Mode::Mixed, stored::About::Mixed),
        Mode::Set => (stored::Mode::Set, stored::About::Set),
        Mode::Split => (stored::Mode::Split, stored::About::Split),
        Mode::Ptr => (stored::Mode::Ptr, stored::About::Ptr),
    }
}

/// The last transitions are the reverses of `undoes`. Their tests are exact.
fn net(NamedFlow { places, transitions, flow }: &NamedFlow, undoes: &[ActionIx]) -> stored::Net {
    let undone = std::iter::repeat_n(None, transitions.len() - undoes.len()).chain(undoes.iter().map(Some));
    let transition = |((id, arcs), undone): ((&String, &Action), Option<&ActionIx>)| stored::Transition {
        id: id.clone(),
        takes: sparse(&arcs.pre),
        gives: sparse(&arcs.post),
        reads: each(&arcs.tests, |test| (number(test.place), test.least)),
        undoes: undone.copied().map(number),
    };
    stored::Net {
        places: places.iter().cloned().zip(flow.initial.iter().copied()).collect(),
        transitions: transitions.iter().zip(&flow.actions).zip(undone).map(transition).collect(),
    }
}

fn claim(claim: &FiledClaim) -> stored::Claim {
    let (about, action) = match claim.statement {
        Statement::Bounded => (stored::About::Bounded, None),
        Statement::Reversed => (stored::About::Reversed, None),
        Statement::Has(RunProperty::Deadlock) => (stored::About::Deadlock, None),
        Statement::Has(RunProperty::Safe) => (stored::About::Safe, None),
        Statement::Has(RunProperty::Sound) => (stored::About::Sound, None),
        Statement::Holds(claimed, action) => (mode(claimed).1, action.map(number)),
    };
    stored::Claim { about, action, holds: claim.is_true, rests_on_engine: claim.rests_on_engine }
}

fn evidence(item: &Evidence) -> stored::Evidence {
    match item {
        Evidence::Pump(found) => stored::Evidence::Pump(pump(found)),
        Evidence::DoubleEnabling(found) => {
            stored::Evidence::DoubleEnabling { action: number(found.action), run: run(&found.state.run) }
        }
        Evidence::GrowingSteps(action, growth) => stored::Evidence::GrowingSteps {
            action: number(*action),
            run: run(&growth.run),
            loops: each(&growth.loops, |stretch| (number(stretch.start), number(stretch.end))),
        },
        Evidence::Hull(found) => stored::Evidence::Hull(hull(found)),
        Evidence::Reaches(firings) => stored::Evidence::Reaches(run(firings)),
        Evidence::BackwardSet(markings) => stored::Evidence::BackwardSet(each(markings, sparse)),
        Evidence::Structure { only, proof } => stored::Evidence::Structure(proof::structure(*only, proof).into()),
        Evidence::Pairs(table) => stored::Evidence::Pairs(each(&table.rows, hexadecimal)),
        Evidence::Sphere(sphere) => stored::Evidence::Sphere {
            axes: sphere.is_axis.keys().filter(|&place| sphere.is_axis[place]).map(number).collect(),
            equations: each(&sphere.equations, sparse),
        },
        Evidence::WholeFirings(strikes) => {
            stored::Evidence::WholeFirings(each(strikes, |strike| (number(strike.action), number(strike.place))))
        }
        Evidence::Shifts(proofs) => {
            stored::Evidence::Shifts(each(proofs, |(action, shift)| (number(*action), proof::shift(shift))))
        }
        Evidence::Mirrored => stored::Evidence::Mirrored,
        Evidence::States(proof) => stored::Evidence::States(states(proof)),
        Evidence::Parts(partition, of_parts) => {
            let part = |(actions, items): (&Vec<ActionIx>, &Vec<Evidence>)| stored::Part {
                actions: numbers(actions),
                evidence: each(items, evidence),
            };
            let parts = partition.parts.iter().zip(of_parts).map(part).collect();
            stored::Evidence::Parts { parts, spanning: numbers(&partition.spanning) }
        }
        Evidence::ReversedByForm => stored::Evidence::ReversedByForm,
        Evidence::ReversedByDefinition => stored::Evidence::ReversedByDefinition,
    }
}

fn hull(hull: &Hull) -> stored::Hull {
    let state = |part: &HullPart| stored::WeightedState {
        weight: part.weight.to_string(),
        run: run(&part.state.run),
        floor: part.floor,
    };
    stored::Hull {
        action: number(hull.action),
        threat: run(&hull.threat.run),
        mean: each(&hull.parts, state),
        face: hull.face.as_ref().map(|face| stored::Face { source: run(&face.source.run), step: sparse(&face.step) }),
        cycles: each(&hull.cycles, |(factor, cycle)| stored::Cycle {
            factor: factor.to_string(),
            one_way: run(&cycle.one_way),
            other_way: run(&cycle.other_way),
        }),
    }
}

/// The number whose bit `i` says whether the row has atom `i`.
fn hexadecimal(row: &FixedBitSet) -> String {
    let mut digits = vec![0; row.maximum().unwrap_or(0) / 4 + 1];
    for atom in row.ones() {
        digits[atom / 4] |= 1 << (atom % 4);
    }
    digits.into_iter().rev().filter_map(|digit| char::from_digit(digit, 16)).collect()
}

fn states(proof: &StatesProof) -> stored::States {
    let region = |AddedRegion { form, sum }: &AddedRegion| stored::Region {
        initial: form.initial,
        effects: sparse(&form.effects),
        sum: sum.as_ref().map(|sum| stored::SumOfPlaces { weights: sparse(&sum.weights), divisor: sum.divisor }),
    };
    let guarded = |GuardedAction { action, floor, groups }: &GuardedAction| {
        // What a reverse takes is the weight of an arc.
        let groups = each(groups, |needs| each(needs, |&Need { region, tokens }| (number(region), tokens as u64)));
        match floor {
            Guarded::InDepth => stored::GuardedAction::InDepth(number(*action), groups.concat()),
            Guarded::Once => stored::GuardedAction::Once(number(*action), groups.concat()),
            Guarded::OnFaces => stored::GuardedAction::OnFaces(number(*action), groups),
        }
    };
    stored::States {
        order: proof.order.as_deref().map(numbers),
        regions: each(&proof.regions, region),
        guarded: each(&proof.guarded, guarded),
    }
}
