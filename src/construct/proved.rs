//! Planning direct, mixed and set reverses from a structural proof, without any states.

use super::plan::Plan;
use crate::check::structure::Facts;
use crate::limits::{Budget, Limited, Obstacle};
use crate::model::{Flow, Mode};
use crate::region::Region;
use crate::verify::concurrency_within;

/// `None` if the facts are not enough.
pub(crate) fn plan_from_proof(facts: &Facts, flow: &Flow, mode: Mode, budget: &Budget) -> Limited<Option<Plan>> {
    suffice(facts, flow, mode, budget)?.then(|| plan(facts, flow, mode, budget)).transpose()
}

fn suffice(facts: &Facts, flow: &Flow, mode: Mode, budget: &Budget) -> Limited<bool> {
    if facts.mirrors.is_none() || mode == Mode::Mixed {
        return Ok(facts.mirrors.is_some());
    }
    let degrees = facts.bounds.degrees(flow, budget)?;
    Ok(degrees.is_some_and(|degrees| mode == Mode::Set || flow.chosen().all(|action| degrees[action] <= 1)))
}

/// The mirrors, a place for each cut that blocks one, and mutexes for all pairs that the invariants do not keep apart.
fn plan(facts: &Facts, flow: &Flow, mode: Mode, budget: &Budget) -> Limited<Plan> {
    let mut plan = Plan::of_mirrors(flow, budget)?;
    for reverse in &mut plan.reverses {
        reverse.must_never_fire = facts.bounds.needs_blocking(flow, reverse.action)?;
    }
    if let Some(mirrors) = &facts.mirrors {
        plan.cuts = Region::of_guards(mirrors)?;
        plan.dead = flow.actions.keys().filter(|&action| mirrors.dead[action]).collect();
    }
    if mode != Mode::Mixed {
        plan.allows_mixtures = false;
        plan.concurrency = Some(concurrency_within(&facts.bounds, flow, budget)?.ok_or(Obstacle::LargestStepUnknown)?);
    }
    Ok(plan)
}
