//! The reachable markings, one by one. Edges are not stored: firing again is as fast as reading them.

mod commute;
mod expand;
mod explore;
mod partners;
mod predecessors;
mod pump;
#[cfg(test)]
mod tests;

pub use explore::{Exploration, Explorer, explore_explicitly, first_states};
pub use predecessors::Predecessors;

use super::{FiringRules, Table};
use crate::evidence::{Counts, Enabling, Reached};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{Action, ActionIx, ByAction, ByState, Flow, Map, Run, StateIx, Tokens, filled};

/// States for each job of a parallel pass: enough to make a job's start cheap beside its work.
const STATES_PER_JOB: usize = 1 << 16;

/// States are numbered breadth first from the initial one, so a parent comes before its children.
#[derive(Debug)]
pub struct ExplicitSpace {
    pub flow: Flow,
    pub table: Table,
    pub forward: FiringRules,
    /// The search tree. The entry of the initial state means nothing.
    pub origins: ByState<StateOrigin>,
    /// The number of edges of each action.
    pub edges: ByAction<u64>,
    /// So many of the first states have all their successors in the table.
    pub expanded: usize,
    /// For the origins.
    lease: Lease,
}

/// The edge by which a state was first reached.
#[derive(Debug, Clone, Copy, Default)]
pub struct StateOrigin {
    pub parent: StateIx,
    pub action: ActionIx,
}

impl ExplicitSpace {
    pub const INITIAL: StateIx = StateIx::new(0);

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateIx> + use<> {
        StateIx::all(self.len())
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        self.len() * (self.table.bytes_per_state() + size_of::<StateOrigin>())
    }

    pub fn is_complete(&self) -> bool {
        self.expanded == self.len()
    }

    pub fn compile(&self, actions: &ByAction<Action>, budget: &Budget) -> Limited<FiringRules> {
        self.table.compile(actions, &self.flow.initial, budget)
    }

    /// The state that `action` leads to, if it is enabled and the table has that marking.
    #[inline]
    pub fn successor(&self, state: StateIx, action: ActionIx, scratch: &mut Vec<u64>) -> Option<StateIx> {
        self.follow(&self.forward, state, action, scratch)
    }

    #[inline]
    fn follow(&self, rules: &FiringRules, state: StateIx, action: ActionIx, scratch: &mut Vec<u64>) -> Option<StateIx> {
        let words = self.table.words(state);
        if !rules.enables(words, action) {
            return None;
        }
        scratch.clear();
        scratch.extend_from_slice(words);
        if rules.fire(scratch, action) { self.table.find(scratch) } else { None }
    }

    /// The states on a shortest run to `state`, both ends included.
    pub fn path(&self, mut state: StateIx) -> Vec<StateIx> {
        let mut path = vec![state];
        while state != Self::INITIAL {
            state = self.origins[state].parent;
            path.push(state);
        }
        path.reverse();
        path
    }

    /// A shortest run to `state`.
    pub fn run(&self, state: StateIx) -> Run {
        self.path(state)[1..].iter().map(|&state| self.origins[state].action).collect()
    }

    pub fn reached(&self, state: StateIx) -> Reached {
        Reached { marking: self.table.marking(state), run: self.run(state) }
    }

    pub fn counts(&self, budget: &Budget) -> Limited<Counts> {
        Ok(Counts {
            states: (self.len() as u64).into(),
            edges: self.edges.iter().sum::<u64>().into(),
            bound: self.table.maxima(budget)?.into_iter().max().unwrap_or(0),
        })
    }

    /// For each of the `count` actions of `rules`, the number of states that enable it.
    fn count_enabling(&self, rules: &FiringRules, count: usize, budget: &Budget) -> Limited<ByAction<u64>> {
        let total = std::sync::Mutex::new(filled(0, count));
        budget.map_ranges(self.len(), STATES_PER_JOB, |states| {
            let mut counts: ByAction<u64> = filled(0, count);
            for state in states {
                rules.tick_at(state, budget)?;
                rules.each_enabled(self.table.words(StateIx::new(state)), |action| counts[action] += 1);
            }
            let mut total = total.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            for (sum, count) in total.iter_mut().zip(counts) {
                *sum += count;
            }
            Ok(())
        })?;
        Ok(total.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner))
    }

    /// The first state that enables some action twice at once.
    pub fn double_enabling(&self, budget: &Budget) -> Limited<Option<Enabling>> {
        let first = self.doubling_states(1, budget)?.into_iter().next();
        Ok(first.map(|(action, state)| Enabling::new(self.reached(state), action)))
    }

    /// For at most so many of the [repeatable](Flow::repeatable) actions, the first state that enables each twice.
    pub fn doubling_states(&self, most: usize, budget: &Budget) -> Limited<Map<ActionIx, StateIx>> {
        let mut found = Map::default();
        if !self.flow.scope.has_steps() {
            return Ok(found);
        }
        // With all states at hand, the bounds of the places rule out most actions, and often spare the search.
        let maxima = if self.is_complete() { Some(self.table.maxima(budget)?) } else { None };
        let mut candidates = Vec::new();
        let mut doubled = ByAction::new();
        for (candidate, action) in self.flow.repeatable() {
            if let Some(twice) = action.pre.times(2)
                && maxima.as_ref().is_none_or(|maxima| twice.fits_in(maxima))
            {
                candidates.push(candidate);
                doubled.push(Action::new(twice, Tokens::default()));
            }
        }
        if candidates.is_empty() {
            return Ok(found);
        }
        let rules = self.compile(&doubled, budget)?;
        let mut enabled = Vec::new();
        for state in self.states() {
            rules.tick_at(state.index(), budget)?;
            rules.enabled(self.table.words(state), &mut enabled);
            for position in &enabled {
                found.entry(candidates[position.index()]).or_insert(state);
                if found.len() == most.min(candidates.len()) {
                    return Ok(found);
                }
            }
        }
        Ok(found)
    }
}
