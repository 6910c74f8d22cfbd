//! Planning direct, mixed and set reverses: one for each action, with guards against its threats.

use super::plan::Plan;
use crate::limits::{Defect, Limited};
use crate::model::{ActionIx, Mode};
use crate::region::{Behaviour, Floor, Purpose, guard_actions};

/// The mode must hold.
pub(super) fn plan<B: Behaviour>(behaviour: &B, mode: Mode) -> Limited<Plan> {
    let mut plan = Plan::of_mirrors(behaviour.flow().actions.len(), behaviour.budget())?;
    let (live, dead): (Vec<ActionIx>, Vec<ActionIx>) =
        behaviour.threatened()?.into_iter().partition(|&action| behaviour.is_live(action));
    for action in dead {
        plan.reverses[action.index()].must_never_fire = true;
    }

    let guarded = guard_actions(behaviour, &live, Floor::of(mode), Purpose::Building)?;
    if guarded.unguardable.is_some() {
        return Err(Defect::GuardMissing.into());
    }
    for (action, guards) in live.iter().zip(guarded.guards) {
        plan.reverses[action.index()].guards = guards;
    }
    plan.leases.push(guarded.lease);

    plan.allows_mixtures = mode == Mode::Mixed;
    let may_share_guards = live.len() > 1;
    if may_share_guards || !plan.allows_mixtures {
        plan.concurrency = Some(behaviour.concurrency()?);
    }
    Ok(plan)
}
