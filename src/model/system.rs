//! Step transition systems.

use super::net::show_multiset;
use super::{ActionIx, ByAction, ByState, StateIx, Step, filled};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Semantics {
    /// One action at a time
    Sequential,
    /// Multisets of actions at once
    Step,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub source: StateIx,
    pub step: Step,
    pub target: StateIx,
}

impl Edge {
    /// The action, if the step is a single one.
    pub fn single(&self) -> Option<ActionIx> {
        match self.step.iter().next() {
            Some((action, 1)) if self.step.len() == 1 => Some(action),
            _ => None,
        }
    }

    pub fn is_set(&self) -> bool {
        self.step.values().all(|count| count == 1)
    }

    pub fn is_spike(&self) -> bool {
        self.step.len() <= 1
    }
}

/// A finite step transition system with one or more initial states. Empty loops are implicit.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct TransitionSystem {
    pub(crate) id: String,
    pub(crate) states: ByState<String>,
    /// In rising order.
    pub(crate) initial: Vec<StateIx>,
    pub(crate) actions: ByAction<String>,
    /// For each action, the one that it is marked to undo.
    pub(crate) reverses: ByAction<Option<ActionIx>>,
    /// In order, and no two alike.
    pub(crate) edges: Vec<Edge>,
    /// Whether the source spoke of steps at all.
    pub(crate) has_steps: bool,
}

/// A state of an undirected spanning forest.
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
    /// A position in [`TransitionSystem::edges`].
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
    pub(crate) fn set_edges(&mut self, mut edges: Vec<Edge>) {
        edges.retain(|edge| !edge.step.is_empty() || edge.source != edge.target);
        edges.sort_unstable();
        edges.dedup();
        self.edges = edges;
    }

    pub(crate) fn is_initial(&self, state: StateIx) -> bool {
        self.initial.binary_search(&state).is_ok()
    }

    pub(crate) fn edges_from(&self, state: StateIx) -> &[Edge] {
        let start = self.edges.partition_point(|edge| edge.source < state);
        let end = self.edges.partition_point(|edge| edge.source <= state);
        &self.edges[start..end]
    }

    /// The edges with this source and step: at most one in a deterministic system.
    pub(crate) fn edges_with(&self, state: StateIx, step: &Step) -> &[Edge] {
        let start = self.edges.partition_point(|edge| (edge.source, &edge.step) < (state, step));
        let same = self.edges[start..].iter().take_while(|edge| edge.source == state && edge.step == *step).count();
        &self.edges[start..start + same]
    }

    pub(crate) fn reachable_from(&self, starts: &[StateIx]) -> ByState<bool> {
        let mut reached: ByState<bool> = filled(false, self.states.len());
        let mut open = starts.to_vec();
        while let Some(state) = open.pop() {
            if !reached[state] {
                reached[state] = true;
                open.extend(self.edges_from(state).iter().map(|edge| edge.target));
            }
        }
        reached
    }

    /// Parents come first, and each tree is whole before the next root.
    pub(crate) fn spanning_forest(&self) -> Vec<TreeState> {
        let mut neighbours: ByState<Vec<TreeState>> = filled(Vec::new(), self.states.len());
        for (index, edge) in self.edges.iter().enumerate() {
            let forward = TreeEdge { parent: edge.source, edge: index, direction: Traversal::Forward };
            let backward = TreeEdge { parent: edge.target, edge: index, direction: Traversal::Backward };
            neighbours[edge.source].push(TreeState { state: edge.target, origin: Some(forward) });
            neighbours[edge.target].push(TreeState { state: edge.source, origin: Some(backward) });
        }
        let mut forest = Vec::with_capacity(self.states.len());
        let mut seen: ByState<bool> = filled(false, self.states.len());
        for root in self.initial.iter().copied().chain(self.states.keys()) {
            if seen[root] {
                continue;
            }
            seen[root] = true;
            let mut next = forest.len();
            forest.push(TreeState { state: root, origin: None });
            while let Some(&TreeState { state, .. }) = forest.get(next) {
                next += 1;
                for &neighbour in &neighbours[state] {
                    if !seen[neighbour.state] {
                        seen[neighbour.state] = true;
                        forest.push(neighbour);
                    }
                }
            }
        }
        forest
    }

    pub(crate) fn semantics(&self) -> Semantics {
        if self.has_steps { Semantics::Step } else { Semantics::Sequential }
    }

    pub(crate) fn show_step(&self, step: &Step) -> String {
        show_multiset(step.iter().map(|(action, count)| (self.actions[action].as_str(), count)))
    }

    pub(crate) fn show_edge(&self, edge: &Edge) -> String {
        format!("{} -{}-> {}", self.states[edge.source], self.show_step(&edge.step), self.states[edge.target])
    }
}
