//! The coordinates of a transition system's states: their firing counts, modulo cycles.

use super::place::narrow;
use crate::limits::{Budget, Lease, Limited};
use crate::model::{
    ByAction, ByState, Edge, Map, SpanningForest, StateIx, TransitionSystem, TreeEdge, TreeState, filled,
};
use crate::region::coordinates::{Effects, Point, TOO_LARGE};
use crate::region::counters::Counters;
use crate::space::echelon::{Vector, vector};

/// A list's own size and the allocator's least block.
const BYTES_PER_LIST: usize = size_of::<Point>() + 32;
/// A point grows one value at a time, and may have room for twice as many.
const BYTES_PER_VALUE: usize = 2 * size_of::<(u32, i64)>();
/// A counter is held in big integers, in small ones, and as the key of its values.
const BYTES_PER_COUNTER: usize = 4 * BYTES_PER_LIST;

/// The first axes are counters. Then each connected part but the first has an axis on which its states are 1.
pub struct Points {
    pub counters: Vec<Effects>,
    pub by_state: ByState<Point>,
    _lease: Lease,
}

impl Points {
    pub fn of(system: &TransitionSystem, budget: &Budget) -> Limited<Self> {
        let forest = system.spanning_forest(budget)?;
        let mut lease =
            budget.lease(BYTES_PER_LIST * system.states.len() + BYTES_PER_COUNTER * system.actions.len())?;
        let mut search = CounterSearch::new(system, &forest, budget)?;
        let counters = search.run()?;

        let mut by_state: ByState<Point> = filled(Point::default(), system.states.len());
        for (axis, counter) in (0..).zip(&counters) {
            budget.tick()?;
            for (state, &value) in search.values[counter].iter_enumerated() {
                if value != 0 {
                    lease.grow(BYTES_PER_VALUE)?;
                    by_state[state].set(axis, value);
                }
            }
        }
        let trees = forest.states.chunk_by(|_, next| next.origin.is_some());
        for (axis, tree) in (counters.len() as u32..).zip(trees.skip(1)) {
            for tree_state in tree {
                by_state[tree_state.state].set(axis, 1);
            }
        }
        Ok(Self { counters, by_state, _lease: lease })
    }
}

/// Finds the counters that are constant around all cycles, and so functions of the state.
struct CounterSearch<'a> {
    system: &'a TransitionSystem,
    forest: &'a SpanningForest,
    origins: ByState<Option<TreeEdge>>,
    /// Of each counter that has passed on every edge.
    values: Map<Effects, ByState<i64>>,
    budget: &'a Budget,
    lease: Lease,
}

impl<'a> CounterSearch<'a> {
    fn new(system: &'a TransitionSystem, forest: &'a SpanningForest, budget: &'a Budget) -> Limited<Self> {
        let lease = budget.lease(system.states.len() * size_of::<Option<TreeEdge>>())?;
        let mut origins: ByState<Option<TreeEdge>> = filled(None, system.states.len());
        for tree_state in &forest.states {
            origins[tree_state.state] = tree_state.origin;
        }
        Ok(Self { system, forest, origins, values: Map::default(), budget, lease })
    }

    /// Checks one counter at a time on every edge. An edge that fails closes a cycle, which costs one counter.
    fn run(&mut self) -> Limited<Vec<Effects>> {
        let mut counters = Counters::new(self.system.actions.keys(), self.budget)?;
        loop {
            self.budget.tick()?;
            let candidates = counters.effects()?;
            let Some(counter) = candidates.iter().find(|counter| !self.values.contains_key(*counter)) else {
                return Ok(candidates);
            };
            let mut effects: ByAction<i64> = filled(0, self.system.actions.len());
            for (action, effect) in counter {
                effects[action] = effect;
            }
            let values = self.values_along_forest(&effects)?;
            match self.failing_edge(&effects, &values)? {
                Some(edge) => counters.close(&self.cycle_through(edge))?,
                None => {
                    self.lease.grow(size_of_val(&values.raw[..]))?;
                    self.values.insert(counter.clone(), values);
                }
            }
        }
    }

    fn values_along_forest(&self, effects: &ByAction<i64>) -> Limited<ByState<i64>> {
        let mut values: ByState<i64> = filled(0, self.system.states.len());
        for (number, &TreeState { state, origin }) in self.forest.states.iter().enumerate() {
            self.budget.tick_at(number)?;
            if let Some(origin) = origin {
                let change = change_along(&self.system.edges[origin.edge], effects)?;
                values[state] =
                    narrow(i128::from(values[origin.parent]) + change * i128::from(origin.direction.sign()))?;
            }
        }
        Ok(values)
    }

    fn failing_edge(&self, effects: &ByAction<i64>, values: &ByState<i64>) -> Limited<Option<&'a Edge>> {
        for (number, edge) in self.system.edges.iter().enumerate() {
            self.budget.tick_at(number)?;
            if i128::from(values[edge.target] - values[edge.source]) != change_along(edge, effects)? {
                return Ok(Some(edge));
            }
        }
        Ok(None)
    }

    /// The firing counts from the root to the edge's source, along the edge, and from its target back to the root.
    fn cycle_through(&self, edge: &Edge) -> Vector {
        let to_source = self.path_to(edge.source, 1);
        vector(to_source.chain(firing_counts(edge, 1)).chain(self.path_to(edge.target, -1)))
    }

    fn path_to(&self, state: StateIx, sign: i64) -> impl Iterator<Item = (usize, i128)> {
        let tree_edges = std::iter::successors(self.origins[state], |origin| self.origins[origin.parent]);
        tree_edges
            .flat_map(move |origin| firing_counts(&self.system.edges[origin.edge], sign * origin.direction.sign()))
    }
}

fn firing_counts(edge: &Edge, sign: i64) -> impl Iterator<Item = (usize, i128)> {
    edge.step.iter().map(move |(action, times)| (action.index(), i128::from(times) * i128::from(sign)))
}

fn change_along(edge: &Edge, effects: &ByAction<i64>) -> Limited<i128> {
    let mut change: i128 = 0;
    for (action, times) in &edge.step {
        change = change.checked_add(i128::from(times) * i128::from(effects[action])).ok_or(TOO_LARGE)?;
    }
    Ok(change)
}
