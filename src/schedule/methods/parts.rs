//! A product, part by part. Each part is a net of its own with its own schedule, and a turn is one *sweep*, which takes
//! all open parts to a higher level.

use std::sync::{Mutex, PoisonError};

use super::checks::degrees;
use crate::certify::KeptProofs;
use crate::check::witness::checked_pump;
use crate::classify::{self, DecidedPart, Verdict};
use crate::construct::{self, Plan, Recipe};
use crate::evidence::Failure;
use crate::limits::work::UNLIMITED;
use crate::limits::{Budget, Defect, Engine, Limited, Stop};
use crate::model::{Mode, Scope};
use crate::schedule::knowledge::{Answer, Goal, Knowledge, Parts, Purpose, Source};
use crate::schedule::pursuit::{Pursuit, pursue};
use crate::schedule::turn::{Grant, Method, Next, Turn};
use crate::space::Product;

/// Each sweep multiplies the level by so much.
const GROWTH: u64 = 2;
/// The parts share one opening, but none gets less than this.
const LEAST_OPENING: u64 = 1 << 14;
/// What the knowledge of a part holds beside its leases.
const BYTES_PER_PART: usize = 4 * size_of::<Knowledge<'_>>();

/// What the parts have come to, for the goal of the whole.
enum Outcome {
    /// Some are still open.
    Open,
    /// No method is left for some part.
    Failed(Option<Stop>),
    Reached,
    Plan(Plan),
    Answer(Option<Failure>),
}

pub(in crate::schedule) fn sweep<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let Some(product) = knowledge.product.filter(|_| grant.covers(grant.last)) else { return Vec::new() };
    let Knowledge { flow, purpose, goal, .. } = *knowledge;
    let opening = (knowledge.ledger.opening / product.parts.len() as u64).max(LEAST_OPENING);
    let (paused, keeps_proofs) = (knowledge.paused.parts.take(), knowledge.kept.is_some());
    let job = move |budget: &Budget| {
        let mut parts = paused.map_or_else(|| start(product, purpose, opening, keeps_proofs, budget), Ok)?;
        parts.level = GROWTH.saturating_mul(if parts.goal == goal { parts.level } else { opening });
        parts.goal = goal;
        let outcome = advance(&mut parts, grant.methods, budget);
        let outcome = outcome.and_then(|outcome| combine(outcome, &mut parts, product, &flow.scope, purpose, budget));
        Ok((parts, outcome))
    };
    let record = move |swept: Limited<(Parts<'a>, Limited<Outcome>)>, knowledge: &mut Knowledge<'a>| {
        let (parts, outcome) = swept?;
        let taken_over = take_over(&parts, product, knowledge);
        knowledge.paused.parts = Some(parts);
        taken_over?;
        match (outcome?, goal) {
            (Outcome::Open, _) => return Ok(Next::GoesOn),
            (Outcome::Failed(Some(stop)), _) => return Err(stop),
            (Outcome::Plan(plan), _) => knowledge.plan = Some((plan, Source::Parts)),
            (Outcome::Answer(failure), Goal::Answer(mode)) => {
                knowledge.accept_answer(Answer { mode, failure, source: Source::Parts })?
            }
            _ => {}
        }
        Ok(Next::Ends)
    };
    vec![Turn::new(job, record)]
}

fn start<'a>(
    product: &'a Product,
    purpose: Purpose<'a>,
    opening: u64,
    keeps_proofs: bool,
    budget: &Budget,
) -> Limited<Parts<'a>> {
    let lease = budget.lease(BYTES_PER_PART * product.parts.len())?;
    let mut all = Vec::new();
    for (number, part) in product.parts.iter().enumerate() {
        budget.tick()?;
        let purpose = match purpose {
            Purpose::Verifying(_, Some((_, claims))) => Purpose::Verifying(&claims[number], None),
            purpose => purpose,
        };
        let mut known = Knowledge::new(&part.net, &part.flow, purpose, opening, budget)?;
        known.kept = keeps_proofs.then(|| KeptProofs::new(budget));
        all.push(known);
    }
    Ok(Parts { all, level: opening, goal: Goal::Class, _lease: lease })
}

/// One no for a part is a no for the whole. So the first part whose class is open gets as much as all others together.
fn advance(parts: &mut Parts<'_>, methods: &'static [Method], budget: &Budget) -> Limited<Outcome> {
    let Parts { goal, level, .. } = *parts;
    let is_open = |part: &&mut Knowledge<'_>| part.goal != goal || !part.has_reached_goal();
    let open: Vec<Mutex<&mut Knowledge<'_>>> = parts.all.iter_mut().filter(is_open).map(Mutex::new).collect();
    let pursuits = budget.try_map(open.len(), |position| {
        let favour = if position == 0 && goal == Goal::Class { open.len() as u64 } else { 1 };
        let cap = level.saturating_mul(favour).min(UNLIMITED - 1);
        pursue_in_part(methods, &mut open[position].lock().unwrap_or_else(PoisonError::into_inner), goal, cap, budget)
    })?;
    let is_paused = pursuits.contains(&Pursuit::Paused);
    let failure =
        pursuits.into_iter().find_map(|pursuit| if let Pursuit::Failed(stop) = pursuit { Some(stop) } else { None });
    // Verdicts, a pump and a failure may still come from the other parts, but a plan needs them all.
    Ok(match failure {
        Some(stop) if !is_paused || matches!(goal, Goal::Plan(_)) => Outcome::Failed(stop),
        _ if is_paused => Outcome::Open,
        _ => Outcome::Reached,
    })
}

/// A part needs copies only if it is not direct, and pins only if split fails for it.
fn pursue_in_part(
    methods: &'static [Method],
    part: &mut Knowledge<'_>,
    mut goal: Goal,
    cap: u64,
    budget: &Budget,
) -> Limited<Pursuit> {
    if let Goal::Plan(Recipe::Copies { mode, .. }) = goal {
        if !matches!(part.goal, Goal::Plan(_)) && pursue(methods, part, Goal::Class, cap, budget)? == Pursuit::Paused {
            return Ok(Pursuit::Paused);
        }
        let holds = |mode: Mode| part.findings.verdict(mode) == Verdict::Yes;
        goal = Goal::Plan(Recipe::choose(mode, &part.flow.scope, holds(Mode::Direct), holds(Mode::Split)));
    }
    let pursuit = pursue(methods, part, goal, cap, budget)?;
    if pursuit != Pursuit::Paused {
        part.paused.free_memory();
    }
    Ok(pursuit)
}

/// The plan or the answer for the whole, once the parts give one.
fn combine(
    outcome: Outcome,
    parts: &mut Parts<'_>,
    product: &Product,
    scope: &Scope,
    purpose: Purpose<'_>,
    budget: &Budget,
) -> Limited<Outcome> {
    match (parts.goal, purpose) {
        (Goal::Plan(recipe), _) if matches!(outcome, Outcome::Reached) => {
            let plans: Option<Vec<&Plan>> = parts.all.iter().map(|part| Some(&part.plan.as_ref()?.0)).collect();
            construct::plan_of_product(product, scope, &plans.ok_or(Defect::GoalNotReached)?, recipe.mode(), budget)
                .map(Outcome::Plan)
        }
        (Goal::Answer(mode), Purpose::Verifying(claim, Some((division, _)))) => {
            for (number, part) in parts.all.iter().enumerate() {
                if let Some(failure) = part.answer(mode).and_then(|answer| answer.failure.clone()) {
                    return Ok(Outcome::Answer(Some(division.failure_in_whole(number, product, failure))));
                }
            }
            let Outcome::Reached = outcome else { return Ok(outcome) };
            let of_part = |part: &Knowledge<'_>| {
                degrees(part, if part.has_states() { Source::List } else { Source::Proof }, mode, budget)
            };
            let degrees = parts.all.iter().map(of_part).collect::<Limited<Vec<_>>>()?;
            let holds = division.parts_meet_rightly(&claim.pairing, product, mode, &degrees, budget)?;
            Ok(if holds { Outcome::Answer(None) } else { Outcome::Failed(None) })
        }
        _ => Ok(outcome),
    }
}

/// What the parts say of the whole: a pump, verdicts and counts.
fn take_over(parts: &Parts<'_>, product: &Product, whole: &mut Knowledge<'_>) -> Limited<()> {
    let decided: Vec<DecidedPart<'_>> = (product.parts.iter().zip(&parts.all))
        .map(|(part, known)| DecidedPart {
            part,
            findings: &known.findings,
            counts: known.counts().map(|(counts, _)| counts),
        })
        .collect();
    let pumping = decided.iter().zip(&parts.all).find_map(|(decided, known)| Some((decided, &known.pump.as_ref()?.0)));
    if let Some((decided, pump)) = pumping.filter(|_| whole.pump.is_none()) {
        whole.accept_pump(checked_pump(whole.flow, decided.pump_in_whole(pump))?, Engine::Structural)?;
    }
    classify::by_parts(whole.flow, &decided, &product.spanning, &mut whole.findings)?;
    if let Some(each) = &mut whole.actions {
        let of_parts: Vec<_> = parts.all.iter().filter_map(|part| part.actions.as_ref()).collect();
        each.by_parts(whole.flow, product, &of_parts, &whole.findings)?;
    }
    if product.spanning.is_empty()
        && whole.counts_by_parts.is_none()
        && let Some(counts) = classify::counts_of_product(whole.flow, &decided)
    {
        whole.compare_counts(&counts)?;
        whole.counts_by_parts = Some(counts);
    }
    Ok(())
}
