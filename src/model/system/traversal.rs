//! Walking a transition system: the states within reach, and a spanning forest.

use super::{Edge, TransitionSystem};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ByState, Set, StateIx, filled};

/// A state in a list and in a hash set, both with room to grow.
const BYTES_PER_REACHED_STATE: usize = 6 * size_of::<StateIx>();
/// A list's own size and the allocator's least block.
const BYTES_PER_LIST: usize = size_of::<Vec<u32>>() + 32;

/// A spanning forest of the undirected graph, grown breadth first.
#[derive(Debug)]
pub(crate) struct SpanningForest {
    /// Parents come first, and each tree is whole before the next root.
    pub states: Vec<TreeState>,
    _lease: Lease,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TreeState {
    pub state: StateIx,
    /// `None` for a root.
    pub origin: Option<TreeEdge>,
}

/// How a state of a spanning forest is reached from its parent.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TreeEdge {
    pub parent: StateIx,
    /// A position among the edges.
    pub edge: usize,
    pub direction: Traversal,
}

/// The direction in which an undirected path takes an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Traversal {
    Forward,
    Backward,
}

impl Traversal {
    /// How the edge's step counts in the path's firing counts.
    pub fn sign(self) -> i64 {
        match self {
            Self::Forward => 1,
            Self::Backward => -1,
        }
    }
}

impl TransitionSystem {
    /// In rising order. Takes time only for the states that it finds.
    pub(crate) fn reachable_from(&self, starts: &[StateIx], budget: &Budget) -> Limited<Vec<StateIx>> {
        let mut lease = budget.lease(0)?;
        let mut seen: Set<StateIx> = starts.iter().copied().collect();
        let mut reached = starts.to_vec();
        let mut next = 0;
        while let Some(&state) = reached.get(next) {
            budget.tick_at(next)?;
            next += 1;
            lease.grow(BYTES_PER_REACHED_STATE)?;
            for edge in self.edges_from(state) {
                if seen.insert(edge.target) {
                    reached.push(edge.target);
                }
            }
        }
        reached.sort_unstable();
        Ok(reached)
    }

    /// The initial states are the first roots.
    pub(crate) fn spanning_forest(&self, budget: &Budget) -> Limited<SpanningForest> {
        SpanningForest::new(self.states.len(), &self.edges, &self.initial, budget)
    }
}

impl SpanningForest {
    pub fn new(state_count: usize, edges: &[Edge], first_roots: &[StateIx], budget: &Budget) -> Limited<Self> {
        let lease = budget.lease(state_count * size_of::<TreeState>())?;
        // An edge is listed at both ends, and a list may have room for twice its length.
        let _lists = budget.lease(state_count * BYTES_PER_LIST + 4 * edges.len() * size_of::<usize>())?;
        let mut incident: ByState<Vec<usize>> = filled(Vec::new(), state_count);
        for (number, edge) in edges.iter().enumerate() {
            budget.tick_at(number)?;
            incident[edge.source].push(number);
            incident[edge.target].push(number);
        }
        let mut states = Vec::with_capacity(state_count);
        let mut seen: ByState<bool> = filled(false, state_count);
        for root in first_roots.iter().copied().chain(StateIx::all(state_count)) {
            if seen[root] {
                continue;
            }
            seen[root] = true;
            let mut next = states.len();
            states.push(TreeState { state: root, origin: None });
            while let Some(&TreeState { state: parent, .. }) = states.get(next) {
                budget.tick_at(next)?;
                next += 1;
                for &edge in &incident[parent] {
                    let neighbour = across(edges, edge, parent);
                    if !seen[neighbour.state] {
                        seen[neighbour.state] = true;
                        states.push(neighbour);
                    }
                }
            }
        }
        Ok(Self { states, _lease: lease })
    }
}

/// The other end of an edge of `parent`.
fn across(edges: &[Edge], edge: usize, parent: StateIx) -> TreeState {
    let Edge { source, target, .. } = edges[edge];
    if source == parent {
        TreeState { state: target, origin: Some(TreeEdge { parent, edge, direction: Traversal::Forward }) }
    } else {
        TreeState { state: source, origin: Some(TreeEdge { parent, edge, direction: Traversal::Backward }) }
    }
}
