//! Listing the maximal steps that have an action with an inner threat.

use std::convert::Infallible;
use std::ops::{ControlFlow, Range};

use super::Threats;
use crate::limits::{Lease, Limited};
use crate::model::{ActionIx, ByAction, StateIx, Step};
use crate::region::{Behaviour, ExplicitBehaviour, Face, Suspect, suspects};

/// Few, because one state can have very many steps.
const STATES_PER_JOB: usize = 256;
/// The allocator's header of a step's entries.
const ALLOCATION: usize = 16;

/// A maximal step into a state.
pub(super) struct ListedStep {
    pub target: StateIx,
    pub step: Step,
    /// Whether a threat seems to lie in the hull of one of its faces.
    pub is_bad: bool,
}

pub(super) struct Listed {
    /// In the order of their targets.
    pub steps: Vec<ListedStep>,
    leases: Vec<Lease>,
}

struct Lister<'a> {
    behaviour: &'a ExplicitBehaviour<'a>,
    threats: &'a ByAction<Threats>,
    /// The inner threats that could lie in the hull of a face.
    suspects: ByAction<Vec<Suspect>>,
}

/// Without `may_be_bad` no face is tested.
pub(super) fn list_steps(
    behaviour: &ExplicitBehaviour<'_>,
    threats: &ByAction<Threats>,
    may_be_bad: bool,
) -> Limited<Listed> {
    let mut listed = Listed { steps: Vec::new(), leases: Vec::new() };
    if threats.iter().all(|threats| threats.inner.is_empty()) {
        return Ok(listed);
    }
    let mut lister = Lister { behaviour, threats, suspects: ByAction::new() };
    for (action, threats) in threats.iter_enumerated() {
        lister.suspects.push(if may_be_bad { suspects(behaviour, action, &threats.inner)? } else { Vec::new() });
    }
    for part in behaviour.budget().map_ranges(behaviour.space.len(), STATES_PER_JOB, |states| lister.list(states))? {
        listed.steps.extend(part.steps);
        listed.leases.extend(part.leases);
    }
    Ok(listed)
}

impl Lister<'_> {
    fn list(&self, states: Range<usize>) -> Limited<Listed> {
        let (predecessors, budget) = (&self.behaviour.predecessors, self.behaviour.budget());
        let has_inner_threat = |action: ActionIx| !self.threats[action].inner.is_empty();
        let mut steps = Vec::new();
        let mut lease = budget.lease(0)?;
        for target in states.map(StateIx::new) {
            if !predecessors.actions_into(target).into_iter().any(has_inner_threat) {
                continue;
            }
            let ControlFlow::Continue(()) = predecessors.each_maximal_step::<Infallible>(target, budget, |step| {
                if step.support().any(has_inner_threat) {
                    lease.grow(2 * size_of::<ListedStep>() + ALLOCATION + step.bytes())?;
                    steps.push(ListedStep { target, step: step.clone(), is_bad: self.has_bad_face(target, step)? });
                }
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok(Listed { steps, leases: vec![lease] })
    }

    /// A face that only seems bad costs pinned copies, but does no harm.
    fn has_bad_face(&self, target: StateIx, step: &Step) -> Limited<bool> {
        for action in step.support().filter(|&action| !self.suspects[action].is_empty()) {
            let face = Face::new(target, step, action);
            for (round, suspect) in (1..).zip(&self.suspects[action]) {
                self.behaviour.budget().tick_at(round)?;
                if suspect.seems_inside(self.behaviour, &face)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
