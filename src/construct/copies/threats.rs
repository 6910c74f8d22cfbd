//! Sorting an action's threats by whether one guard can block them for all its copies.

use crate::limits::{Lease, Limited, Phase};
use crate::model::{ActionIx, ByAction, StateIx};
use crate::region::{Behaviour, Criteria, ExplicitBehaviour, Floor, Guard, GuardPurpose, GuardSearch, Proof};

#[derive(Default)]
pub(super) struct Threats {
    /// Whether there are any. For a dead action nothing more is filled in.
    pub exist: bool,
    /// Guards against those outside the hull of `In(a)`.
    pub outer_guards: Vec<Guard>,
    /// Whether these meet the floor `depth`.
    pub has_deep_guards: bool,
    /// Those inside that hull, in rising order.
    pub inner: Vec<StateIx>,
    /// If there are inner ones: all of them, in rising order.
    pub all: Vec<StateIx>,
    _lease: Option<Lease>,
}

/// An action that is not `wanted` is taken to have none.
pub(super) fn sort_all(
    behaviour: &ExplicitBehaviour<'_>,
    degrees: &ByAction<u64>,
    wanted: impl Fn(ActionIx) -> bool + Sync,
) -> Limited<ByAction<Threats>> {
    let budget = behaviour.budget();
    let threatened = behaviour.threatened(GuardPurpose::Building)?.actions;
    budget.begin(Phase::Guarding, Some(degrees.len()));
    let sorted = budget.try_map(degrees.len(), |position| {
        let action = ActionIx::new(position);
        let exist = wanted(action) && threatened.binary_search(&action).is_ok();
        let mut threats = if exist && behaviour.is_live(action) {
            sort(behaviour, action, degrees[action])?
        } else {
            Threats::default()
        };
        threats.exist = exist;
        threats._lease = Some(budget.lease(threats.bytes())?);
        budget.advance(1);
        Ok(threats)
    })?;
    Ok(sorted.into())
}

fn sort(behaviour: &ExplicitBehaviour<'_>, action: ActionIx, degree: u64) -> Limited<Threats> {
    let search_for =
        |floor: Floor| GuardSearch::new(behaviour, behaviour.separation(action, floor)?, GuardPurpose::Building);
    // Deep guards take fewer places, since the copies in all slots share them.
    if degree > 1 {
        let mut search = search_for(Floor::Depth)?;
        if search.block_threats(Proof::NotNeeded)?.is_none() {
            return Ok(Threats { outer_guards: search.finish()?, has_deep_guards: true, ..Threats::default() });
        }
    }
    let mut search = search_for(Floor::Once)?;
    let mut inner = Vec::new();
    while let Some(enclosed) = search.block_threats(Proof::NotNeeded)? {
        inner.push(enclosed.threat);
        search.problem.pass_over_threat();
    }
    let all = if inner.is_empty() { Vec::new() } else { search.problem.threats.clone() };
    Ok(Threats { outer_guards: search.finish()?, inner, all, ..Threats::default() })
}

impl Threats {
    fn bytes(&self) -> usize {
        let guards: usize = self.outer_guards.iter().map(Guard::bytes).sum();
        size_of::<Self>() + guards + size_of::<StateIx>() * (self.inner.len() + self.all.len())
    }
}
