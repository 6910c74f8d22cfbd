//! Planning direct, mixed and set reverses: one for each action, with cuts and guards against its threats.

use super::plan::Plan;
use crate::limits::{Budget, Limited, Phase};
use crate::model::{ActionIx, ActionSet, Mode};
use crate::region::{Criteria, Floor, GuardPurpose, Region};

/// The mode must hold.
pub(super) fn plan(criteria: &impl Criteria, mode: Mode, budget: &Budget) -> Limited<Plan> {
    let (mut plan, live) = mirrors_and_cuts(criteria, budget)?;
    let guarded =
        criteria.guards(&live, Floor::of(mode, &criteria.net().scope), GuardPurpose::Building)?.require_all()?;
    for (&action, guards) in live.iter().zip(guarded.guards) {
        plan.reverse_of(action).guards = guards;
    }
    plan.leases.push(guarded.lease);

    plan.allows_mixtures = mode == Mode::Mixed;
    let may_share_guards = live.len() > 1;
    if may_share_guards || !plan.allows_mixtures {
        budget.begin(Phase::Building, None);
        plan.concurrency = Some(criteria.concurrency()?);
    }
    Ok(plan)
}

/// A plan that blocks the mirrors of dead actions and has the engine's cuts, and the live actions that need more.
pub(super) fn mirrors_and_cuts(criteria: &impl Criteria, budget: &Budget) -> Limited<(Plan, Vec<ActionIx>)> {
    let mut plan = Plan::of_mirrors(criteria.net(), budget)?;
    plan.dead = dead_actions(criteria);
    let threatened = criteria.threatened(GuardPurpose::Building)?;
    let (live, dead): (Vec<ActionIx>, Vec<ActionIx>) =
        threatened.actions.into_iter().partition(|&action| criteria.is_live(action));
    for action in dead {
        plan.reverse_of(action).must_never_fire = true;
    }
    plan.leases.push(budget.lease(threatened.cuts.iter().map(Region::bytes).sum())?);
    plan.cuts = threatened.cuts;
    Ok((plan, live))
}

pub(super) fn dead_actions(criteria: &impl Criteria) -> ActionSet {
    criteria.net().actions.keys().filter(|&action| !criteria.is_live(action)).collect()
}
