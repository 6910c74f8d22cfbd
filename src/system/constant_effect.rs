//! The axiom CE: undirected paths with the same start and the same effect end in the same state.
//!
//! Two paths have the same effect if their signatures differ by an integer, not a rational, combination of cycles.

use dashu_int::IBig;

use super::lattice::{Lattice, subtract, vector_bytes};
use crate::evidence::system::{DivergingPaths, UndirectedPath};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByState, Edge, Map, SpanningForest, StateIx, TransitionSystem, TreeState, filled};
use crate::space::echelon::Vector;

/// A system with several initial states stands for one system from each.
pub fn constant_effect(system: &TransitionSystem, budget: &Budget) -> Limited<Option<DivergingPaths>> {
    if let [start] = system.initial[..] {
        return diverging_paths(system.states.len(), &system.edges, start, budget);
    }
    // A part of a system has fewer paths and fewer cycles. So it passes if the whole does.
    let mut has_passed: ByState<bool> = filled(false, system.states.len());
    for &start in &system.initial {
        if has_passed[start] {
            continue;
        }
        let part = Subsystem::reachable_from(system, start, budget)?;
        if let Some(paths) = part.diverging_paths(start, budget)? {
            return Ok(Some(paths));
        }
        for state in part.states {
            has_passed[state] = true;
        }
    }
    Ok(None)
}

/// Some states of a system with their edges, numbered anew so that the rest costs nothing.
struct Subsystem {
    /// The system's own numbers, in rising order.
    states: ByState<StateIx>,
    edges: Vec<Edge>,
    lease: Lease,
}

impl Subsystem {
    fn reachable_from(system: &TransitionSystem, start: StateIx, budget: &Budget) -> Limited<Self> {
        let states = system.reachable_from(&[start], budget)?;
        let lease = budget.lease(size_of_val(&states[..]))?;
        let mut part = Self { states: states.into(), edges: Vec::new(), lease };
        for (source, &state) in part.states.iter_enumerated() {
            for edge in system.edges_from(state) {
                budget.tick_at(part.edges.len())?;
                part.lease.grow(edge.bytes())?;
                part.edges.push(Edge { source, step: edge.step.clone(), target: part.number_of(edge.target) });
            }
        }
        Ok(part)
    }

    fn number_of(&self, state: StateIx) -> StateIx {
        StateIx::new(self.states.raw.partition_point(|&other| other < state))
    }

    /// `start` and the result are in the system's own numbers.
    fn diverging_paths(&self, start: StateIx, budget: &Budget) -> Limited<Option<DivergingPaths>> {
        let found = diverging_paths(self.states.len(), &self.edges, self.number_of(start), budget)?;
        Ok(found.map(|found| DivergingPaths {
            start: self.states[found.start],
            paths: found.paths.map(|path| UndirectedPath { end: self.states[path.end], ..path }),
        }))
    }
}

/// It is enough to compare the paths of a spanning forest, since any other differs from one of them by cycles.
fn diverging_paths(states: usize, edges: &[Edge], start: StateIx, budget: &Budget) -> Limited<Option<DivergingPaths>> {
    let forest = SpanningForest::new(states, edges, &[start], budget)?;
    let mut lease = budget.lease(0)?;
    let signatures = signatures(&forest, edges, &mut lease, budget)?;
    let cycles = cycles(&signatures, edges, budget)?;
    for tree in forest.states.chunk_by(|_, next| next.origin.is_some()) {
        if let Some(ends) = same_effect(tree, &signatures, &cycles, budget)? {
            let path = |end: StateIx| {
                let signature = signatures[end].iter().map(|(action, times)| (ActionIx::new(*action), times.clone()));
                UndirectedPath { end, signature: signature.collect() }
            };
            return Ok(Some(DivergingPaths { start: tree[0].state, paths: ends.map(path) }));
        }
    }
    Ok(None)
}

fn firing_counts(edge: &Edge) -> Vector {
    edge.step.iter().map(|(action, times)| (action.index(), times.into())).collect()
}

/// The firing counts along the tree from its root to each state.
fn signatures(forest: &SpanningForest, edges: &[Edge], lease: &mut Lease, budget: &Budget) -> Limited<ByState<Vector>> {
    let mut signatures: ByState<Vector> = filled(Vector::new(), forest.states.len());
    for &TreeState { state, origin } in &forest.states {
        budget.tick()?;
        if let Some(origin) = origin {
            let step = firing_counts(&edges[origin.edge]);
            signatures[state] = subtract(&signatures[origin.parent], &IBig::from(-origin.direction.sign()), &step);
        }
        lease.grow(vector_bytes(&signatures[state]))?;
    }
    Ok(signatures)
}

/// Each edge closes a cycle with the tree paths to its ends.
fn cycles<'a>(signatures: &ByState<Vector>, edges: &[Edge], budget: &'a Budget) -> Limited<Lattice<'a>> {
    let mut cycles = Lattice::new(budget)?;
    for edge in edges {
        budget.tick()?;
        let along_tree = subtract(&signatures[edge.target], &IBig::ONE, &signatures[edge.source]);
        cycles.insert(subtract(&along_tree, &IBig::ONE, &firing_counts(edge)))?;
    }
    Ok(cycles)
}

/// The first two states of the tree whose signatures are equal up to cycles.
fn same_effect(
    tree: &[TreeState],
    signatures: &ByState<Vector>,
    cycles: &Lattice<'_>,
    budget: &Budget,
) -> Limited<Option<[StateIx; 2]>> {
    let mut lease = budget.lease(0)?;
    let mut state_of = Map::default();
    for &TreeState { state, .. } in tree {
        budget.tick()?;
        let effect = cycles.reduce(signatures[state].clone())?;
        lease.grow(vector_bytes(&effect))?;
        if let Some(earlier) = state_of.insert(effect, state) {
            return Ok(Some([earlier, state]));
        }
    }
    Ok(None)
}
