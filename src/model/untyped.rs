//! Transition systems with plain indices, for the analyses that still count in `usize`.

use super::net::show_multiset;
use super::{ActionIx, Semantics, StateIx, TransitionSystem};

/// A multiset of actions.
pub(crate) type Step = Vec<(usize, u64)>;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub source: usize,
    pub step: Step,
    pub target: usize,
}

/// A finite step transition system with one or more initial states. Empty loops are implicit.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct System {
    pub id: String,
    pub states: Vec<String>,
    pub initial: Vec<usize>,
    pub actions: Vec<String>,
    /// For each action, the one that it is marked to undo.
    pub reverses: Vec<Option<usize>>,
    /// In order, and no two alike.
    pub edges: Vec<Edge>,
    /// Whether the source spoke of steps at all.
    pub has_steps: bool,
}

/// An undirected spanning forest: each state with its parent, the edge between them, and 1 or -1 for its direction.
pub(crate) type Forest = Vec<(usize, Option<(usize, usize, i64)>)>;

impl Edge {
    /// The action, if the step is a single one.
    pub fn single(&self) -> Option<usize> {
        match self.step[..] {
            [(action, 1)] => Some(action),
            _ => None,
        }
    }

    pub fn is_set(&self) -> bool {
        self.step.iter().all(|&(_, count)| count == 1)
    }

    pub fn is_spike(&self) -> bool {
        self.step.len() <= 1
    }
}

impl System {
    pub fn set_edges(&mut self, mut edges: Vec<Edge>) {
        edges.retain(|edge| !edge.step.is_empty() || edge.source != edge.target);
        edges.sort_unstable();
        edges.dedup();
        self.edges = edges;
    }

    pub fn edges_from(&self, state: usize) -> &[Edge] {
        let start = self.edges.partition_point(|edge| edge.source < state);
        &self.edges[start..self.edges.partition_point(|edge| edge.source <= state)]
    }

    /// The edges with this source and step: at most one in a deterministic system.
    pub fn edges_with(&self, state: usize, step: &[(usize, u64)]) -> &[Edge] {
        let start = self.edges.partition_point(|edge| (edge.source, &edge.step[..]) < (state, step));
        let same = self.edges[start..].iter().take_while(|edge| edge.source == state && edge.step == step).count();
        &self.edges[start..start + same]
    }

    pub fn reachable_from(&self, starts: &[usize]) -> Vec<bool> {
        let mut seen = vec![false; self.states.len()];
        let mut open = starts.to_vec();
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                open.extend(self.edges_from(state).iter().map(|edge| edge.target));
            }
        }
        seen
    }

    /// Parents come first, and each tree is whole before the next root.
    pub fn spanning_forest(&self) -> Forest {
        let mut around = vec![Vec::new(); self.states.len()];
        for (e, edge) in self.edges.iter().enumerate() {
            around[edge.source].push((edge.target, e, 1));
            around[edge.target].push((edge.source, e, -1));
        }
        let (mut forest, mut seen, mut next) = (Forest::new(), vec![false; around.len()], 0);
        for root in self.initial.iter().copied().chain(0..around.len()) {
            forest.extend((!std::mem::replace(&mut seen[root], true)).then_some((root, None)));
            while let Some(&(state, _)) = forest.get(next) {
                next += 1;
                for &(other, e, sign) in &around[state] {
                    forest.extend(
                        (!std::mem::replace(&mut seen[other], true)).then_some((other, Some((state, e, sign)))),
                    );
                }
            }
        }
        forest
    }

    pub fn semantics(&self) -> Semantics {
        if self.has_steps { Semantics::Step } else { Semantics::Sequential }
    }

    pub fn show_step(&self, step: &[(usize, u64)]) -> String {
        show_multiset(step.iter().map(|&(a, count)| (self.actions[a].as_str(), count)))
    }

    pub fn show_edge(&self, edge: &Edge) -> String {
        format!("{} -{}-> {}", self.states[edge.source], self.show_step(&edge.step), self.states[edge.target])
    }

    /// `step` with one occurrence of `action` less.
    pub fn without(step: &[(usize, u64)], action: usize) -> Step {
        step.iter().map(|&(a, count)| (a, count - u64::from(a == action))).filter(|&(_, count)| count > 0).collect()
    }

    /// `step` with one occurrence of `action` more.
    pub fn with(step: &[(usize, u64)], action: usize) -> Step {
        let mut larger = step.to_vec();
        match larger.binary_search_by_key(&action, |&(a, _)| a) {
            Ok(i) => larger[i].1 += 1,
            Err(i) => larger.insert(i, (action, 1)),
        }
        larger
    }
}

impl From<&TransitionSystem> for System {
    fn from(s: &TransitionSystem) -> Self {
        let edge = |e: &super::Edge| Edge {
            source: e.source.index(),
            step: e.step.iter().map(|(a, n)| (a.index(), n)).collect(),
            target: e.target.index(),
        };
        Self {
            id: s.id.clone(),
            states: s.states.raw.clone(),
            initial: s.initial.iter().map(|s| s.index()).collect(),
            actions: s.actions.raw.clone(),
            reverses: s.reverses.iter().map(|a| a.map(ActionIx::index)).collect(),
            edges: s.edges.iter().map(edge).collect(),
            has_steps: s.has_steps,
        }
    }
}

impl From<System> for TransitionSystem {
    fn from(s: System) -> Self {
        let edge = |e: Edge| super::Edge {
            source: e.source.into(),
            step: e.step.iter().map(|&(a, n)| (a.into(), n)).collect(),
            target: e.target.into(),
        };
        Self {
            id: s.id,
            states: s.states.into(),
            initial: s.initial.into_iter().map(StateIx::new).collect(),
            actions: s.actions.into(),
            reverses: s.reverses.iter().map(|a| a.map(ActionIx::new)).collect(),
            edges: s.edges.into_iter().map(edge).collect(),
            has_steps: s.has_steps,
        }
    }
}
