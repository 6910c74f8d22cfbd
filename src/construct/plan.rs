//! The plan of a reversed net: its reverses and what each needs, before any of it is a place or an arc.

use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ActionSet, Flow, PlaceIx, StateIx};
use crate::region::{Guard, Region};
use crate::space::Concurrency;

#[derive(Default)]
pub(crate) struct Plan {
    /// In the order of their actions.
    pub reverses: Vec<Reverse>,
    /// Places that block mirrors by their effects alone, with no self-loop.
    pub cuts: Vec<Region>,
    /// Whether forward actions and reverses may fire in one step, as they must in mixed mode. If not, there are mutexes.
    pub allows_mixtures: bool,
    /// It tells which reverses can share a place. `None` only with mixtures, and if there is nothing to share.
    pub concurrency: Option<Concurrency>,
    /// Regions say nothing of these actions, which never fire.
    pub dead: ActionSet,
    /// For the reverses.
    pub leases: Vec<Lease>,
}

/// One reverse of an action: its mirror, with whatever else the fields say.
#[derive(Debug, Clone, Default)]
pub(crate) struct Reverse {
    pub action: ActionIx,
    /// Which occurrence of the action in a step this copy undoes. Copies fire together only if their slots differ.
    pub slot: usize,
    pub guards: Vec<Guard>,
    /// The guards meet the floor `depth`, so the copies in all slots can share their places.
    pub has_deep_guards: bool,
    /// The action is dead, yet its mirror could fire.
    pub must_never_fire: bool,
    pub pin: Option<Pin>,
    /// It is pinned for the sake of its step. Other copies undo its action alone wherever this one does.
    pub is_only_for_step: bool,
}

/// Ties a copy to one state, where it undoes its part of one maximal step.
#[derive(Debug, Clone)]
pub(crate) struct Pin {
    /// Together they hold at that state alone.
    pub reads: Vec<ExactRead>,
    /// The part of a product that the state belongs to. States of different parts are there at the same time.
    pub part: usize,
    pub state: StateIx,
    /// The number of the step among those that are pinned to the state.
    pub step_number: usize,
    /// The number of the copy among those of the step.
    pub position: usize,
}

/// The paper's read arc: the place must hold just so many tokens.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ExactRead {
    pub place: PlaceIx,
    pub tokens: u64,
}

impl Plan {
    /// The paper's strict reverses of the chosen actions, and nothing else.
    pub fn of_mirrors(flow: &Flow, budget: &Budget) -> Limited<Self> {
        let lease = budget.lease(size_of::<Reverse>() * flow.chosen().count())?;
        let reverses = flow.chosen().map(Reverse::mirror).collect();
        Ok(Self { reverses, allows_mixtures: true, leases: vec![lease], ..Self::default() })
    }

    /// The first reverse of a chosen action.
    pub(super) fn reverse_of(&mut self, action: ActionIx) -> &mut Reverse {
        let position = self.reverses.partition_point(|reverse| reverse.action < action);
        &mut self.reverses[position]
    }
}

impl Reverse {
    pub fn mirror(action: ActionIx) -> Self {
        Self { action, ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        let reads = self.pin.as_ref().map_or(0, |pin| size_of_val(&pin.reads[..]));
        size_of::<Self>() + self.guards.iter().map(Guard::bytes).sum::<usize>() + reads
    }
}
