//! Step transition systems.

mod builder;
mod labels;
mod traversal;

pub use builder::SystemBuilder;
pub(crate) use labels::Annotations;
pub(crate) use traversal::{SpanningForest, TreeEdge, TreeState};

use super::bytes::block_bytes;
use super::net::show_multiset;
use super::normal::sort_by_id;
use super::{ActionIx, ByAction, ByState, StateIx, Step};
use crate::limits::{Limited, Meter};

/// What counts as one move of a net or a transition system.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// One action at a time
    Sequential,
    /// Multisets of actions at once
    #[default]
    Step,
}

impl Semantics {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Sequential => "sequential",
            Self::Step => "step",
        }
    }
}

/// An edge of a [`TransitionSystem`].
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub(crate) source: StateIx,
    pub(crate) step: Step,
    pub(crate) target: StateIx,
}

impl Edge {
    /// An index into [`TransitionSystem::states`].
    pub fn source(&self) -> usize {
        self.source.index()
    }

    /// Indices into [`TransitionSystem::actions`], in rising order, with their counts.
    pub fn step(&self) -> Vec<(usize, u64)> {
        self.step.indices()
    }

    /// An index into [`TransitionSystem::states`].
    pub fn target(&self) -> usize {
        self.target.index()
    }

    /// The action, if the step is a single one.
    pub(crate) fn single(&self) -> Option<ActionIx> {
        match self.step.iter().next() {
            Some((action, 1)) if self.step.len() == 1 => Some(action),
            _ => None,
        }
    }

    pub(crate) fn is_set(&self) -> bool {
        self.step.values().all(|count| count == 1)
    }

    pub(crate) fn is_spike(&self) -> bool {
        self.step.len() <= 1
    }

    /// Whether at most one action occurs, once.
    pub(crate) fn is_sequential(&self) -> bool {
        self.is_set() && self.is_spike()
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + block_bytes(self.step.len() * size_of::<(ActionIx, u64)>())
    }
}

impl Step {
    /// As the library's callers see a step.
    pub(crate) fn indices(&self) -> Vec<(usize, u64)> {
        self.iter().map(|(action, times)| (action.index(), times)).collect()
    }
}

/// A finite step transition system with one or more initial states. Empty loops are implicit.
///
/// Build one with [`SystemBuilder`], or take a net's [`reachability_graph`](crate::reachability_graph).
#[derive(Debug, Clone, PartialEq)]
pub struct TransitionSystem {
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
    pub(crate) annotations: Box<Annotations>,
}

impl TransitionSystem {
    /// The system's id; the file's stem where the file gives none.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The ids of the states.
    pub fn states(&self) -> &[String] {
        &self.states.raw
    }

    /// Indices into [`TransitionSystem::states`], in rising order. There is at least one.
    pub fn initial_states(&self) -> Vec<usize> {
        self.initial.iter().map(|state| state.index()).collect()
    }

    /// The ids of the actions.
    pub fn actions(&self) -> &[String] {
        &self.actions.raw
    }

    /// The edges, ordered by source, step and target.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Whether the system says which steps there are, or only which single actions.
    pub fn semantics(&self) -> Semantics {
        if self.has_steps { Semantics::Step } else { Semantics::Sequential }
    }

    /// Whether no edge has a step of several actions.
    pub fn is_sequential(&self) -> bool {
        self.edges.iter().all(Edge::is_sequential)
    }

    /// Not yet a valid system: it needs an initial state.
    pub(crate) fn empty(id: String) -> Self {
        Self {
            id,
            states: ByState::new(),
            initial: Vec::new(),
            actions: ByAction::new(),
            reverses: ByAction::new(),
            edges: Vec::new(),
            has_steps: false,
            annotations: Box::default(),
        }
    }

    /// The same states and actions with other edges, which must be in order and all different.
    pub(crate) fn with_edges(&self, edges: Vec<Edge>) -> Self {
        debug_assert!(edges.is_sorted());
        Self {
            id: self.id.clone(),
            states: self.states.clone(),
            initial: self.initial.clone(),
            actions: self.actions.clone(),
            reverses: self.reverses.clone(),
            edges,
            has_steps: self.has_steps,
            annotations: self.annotations.clone(),
        }
    }

    pub(crate) fn set_edges(&mut self, mut edges: Vec<Edge>) {
        edges.retain(|edge| !edge.step.is_empty() || edge.source != edge.target);
        edges.sort_unstable();
        edges.dedup();
        self.edges = edges;
    }

    /// Sorts the states and the actions by their ids.
    pub(crate) fn sort(&mut self, meter: &Meter) -> Limited<()> {
        let states = sort_by_id(&mut self.states.raw, |id| id, meter)?;
        let labels: Vec<(ActionIx, String)> = self.labels().map(|(action, label)| (action, label.into())).collect();
        let actions = sort_by_id(&mut self.actions.raw, |id| id, meter)?;
        let new_state = |state: StateIx| StateIx::new(states[state.index()]);
        let new_action = |action: ActionIx| ActionIx::new(actions[action.index()]);
        self.initial = self.initial.iter().copied().map(new_state).collect();
        self.initial.sort_unstable();
        for (action, undone) in self.reverses.clone().into_iter_enumerated() {
            self.reverses[new_action(action)] = undone.map(new_action);
        }
        self.set_labels(labels.into_iter().map(|(action, label)| (new_action(action), label)));
        self.annotations.silent = self.annotations.silent.iter().copied().map(new_action).collect();
        for edge in &mut self.edges {
            meter.tick()?;
            let step = edge.step.iter().map(|(action, times)| (new_action(action), times)).collect();
            *edge = Edge { source: new_state(edge.source), step, target: new_state(edge.target) };
        }
        self.edges.sort_unstable();
        Ok(())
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
        let edges = self.edges_from(state);
        let start = edges.partition_point(|edge| edge.step < *step);
        let end = edges.partition_point(|edge| edge.step <= *step);
        &edges[start..end]
    }

    /// An estimate of the memory that the system takes. Costs one pass over it.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes_without_edges() + self.edges.iter().map(Edge::bytes).sum::<usize>()
    }

    pub(crate) fn bytes_without_edges(&self) -> usize {
        let ids = self.states.iter().chain(&self.actions).map(|id| size_of::<String>() + block_bytes(id.len()));
        let lists = size_of_val(&self.initial[..]) + size_of_val(&self.reverses.raw[..]);
        ids.sum::<usize>() + lists + self.annotations.bytes()
    }

    pub(crate) fn show_step(&self, step: &Step) -> String {
        show_multiset(step.iter().map(|(action, count)| (self.action_title(action), count)))
    }
}
