//! Which actions may be in one step, as far as checked bounds can tell.

use super::bounds::{Bounds, InvariantShare};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByAction, Flow};

pub(crate) struct Partners<'a> {
    bounds: &'a Bounds,
    /// No action has a higher degree.
    pub degrees: ByAction<i128>,
    /// What the inputs of each action weigh in the invariants, and what its outputs do.
    loads: ByAction<[Vec<InvariantShare>; 2]>,
    _lease: Lease,
}

impl<'a> Partners<'a> {
    /// `None` if the bounds do not limit the size of steps.
    pub fn of(flow: &Flow, bounds: &'a Bounds, budget: &Budget) -> Limited<Option<Self>> {
        let Some(degrees) = bounds.degrees(flow, budget)? else { return Ok(None) };
        let mut lease = budget.lease(0)?;
        let mut loads = ByAction::new();
        for action in &flow.actions {
            budget.tick()?;
            let load = [bounds.load(&action.pre)?, bounds.load(&action.post)?];
            lease.grow(size_of_val(&load) + size_of::<InvariantShare>() * (load[0].len() + load[1].len()))?;
            loads.push(load);
        }
        Ok(Some(Self { bounds, degrees, loads, _lease: lease }))
    }

    /// A step covers the inputs of both before it fires, and the outputs of both afterwards.
    pub fn may_be(&self, a: ActionIx, b: ActionIx) -> bool {
        if a == b {
            return self.degrees[a] >= 2;
        }
        let is_excluded =
            self.loads[a].iter().zip(&self.loads[b]).any(|(one, other)| self.bounds.are_exclusive(one, other));
        self.degrees[a] > 0 && self.degrees[b] > 0 && !is_excluded
    }
}
