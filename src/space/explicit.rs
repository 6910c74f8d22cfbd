//! The reachable markings, one by one. Edges are not stored: firing again is as fast as reading them.

use super::{Concurrency, Counts, Rules, Table};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{Action, Flow};

/// States are numbered breadth first from the initial one, 0, so a parent comes before its children.
#[derive(Debug)]
pub struct Space {
    pub flow: Flow,
    pub table: Table,
    pub forward: Rules,
    /// The state and action by which each state was first reached.
    pub origins: Vec<(u32, u32)>,
    /// The number of edges of each action.
    pub fired: Vec<u64>,
    /// The states below this number have all their successors in the table.
    pub expanded: usize,
    pub(super) lease: Lease,
}

impl Space {
    /// States per job of a parallel pass.
    pub const CHUNK: usize = 1 << 14;

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub fn compile(&self, actions: &[Action]) -> Rules {
        Rules::new(actions, &self.table.layout, &self.flow.initial)
    }

    /// The state that an action of `rules` leads to, if it is enabled and that marking is reachable.
    #[inline]
    pub fn follow(&self, rules: &Rules, state: usize, action: usize, scratch: &mut Vec<u64>) -> Option<usize> {
        let words = self.table.state(state);
        if !rules.enables(words, action) {
            return None;
        }
        scratch.clear();
        scratch.extend_from_slice(words);
        rules.fire(scratch, action).then(|| self.table.find(scratch))?
    }

    /// The states on a shortest run to `state`, both ends included.
    pub fn path(&self, state: usize) -> Vec<usize> {
        let parent = |&state: &usize| (state > 0).then(|| self.origins[state].0 as usize);
        let mut path: Vec<usize> = std::iter::successors(Some(state), parent).collect();
        path.reverse();
        path
    }

    /// A shortest run to `state`.
    pub fn run(&self, state: usize) -> Vec<usize> {
        self.path(state)[1..].iter().map(|&state| self.origins[state].1 as usize).collect()
    }

    pub fn counts(&self) -> Counts {
        let bound = self.table.maxima().into_iter().max().unwrap_or(0);
        Counts { states: self.len().into(), edges: self.fired.iter().sum::<u64>().into(), bound }
    }

    /// For each action, the number of states that enable it.
    pub fn count_enabling(&self, actions: &[Action], budget: &Budget) -> Limited<Vec<u64>> {
        let rules = self.compile(actions);
        let parts = budget.map_ranges(self.len(), 4 * Self::CHUNK, |states| {
            let mut counts = vec![0; actions.len()];
            states.for_each(|state| rules.each_enabled(self.table.state(state), |a| counts[a] += 1));
            Ok(counts)
        })?;
        Ok((0..actions.len()).map(|a| parts.iter().map(|counts| counts[a]).sum()).collect())
    }

    /// The first state that enables some action twice at once, with that action.
    pub fn double_enabling(&self) -> Option<(usize, usize)> {
        let most = self.table.maxima();
        let twice = |(a, action): (usize, &Action)| {
            let pre = action.pre_with(action).filter(|pre| pre.iter().all(|&(p, weight)| weight <= most[p]))?;
            Some((a, Action::new(pre, Vec::new())))
        };
        let (actions, doubled): (Vec<_>, Vec<_>) = self.flow.actions.iter().enumerate().filter_map(twice).unzip();
        let (rules, mut enabled) = (self.compile(&doubled), Vec::new());
        (0..if actions.is_empty() { 0 } else { self.len() }).find_map(|state| {
            rules.enabled(self.table.state(state), &mut enabled);
            Some((state, actions[*enabled.first()?]))
        })
    }

    pub fn concurrency(&self, budget: &Budget) -> Limited<Concurrency> {
        let actions = &self.flow.actions;
        let (count, row) = (actions.len(), actions.len().div_ceil(64));
        let jobs = self.len().div_ceil(Self::CHUNK).min(4);
        let _matrices = budget.lease(8 * jobs * count * row)?;
        let parts = budget.map_ranges(self.len(), self.len().div_ceil(jobs), |states| {
            let (mut degree, mut known) = (vec![0; count], vec![0u64; count * row]);
            let (mut marking, mut enabled) = (Vec::new(), Vec::new());
            for state in states {
                budget.tick()?;
                self.forward.enabled(self.table.state(state), &mut enabled);
                self.table.layout.unpack(self.table.state(state), &mut marking);
                for (i, &a) in enabled.iter().enumerate() {
                    degree[a] = actions[a].degree(&marking).max(degree[a]);
                    actions[a].pre.iter().for_each(|&(p, weight)| marking[p] -= weight);
                    for &b in &enabled[i..] {
                        let word = &mut known[a * row + b / 64];
                        if *word >> (b % 64) & 1 == 0 && actions[b].pre.iter().all(|&(p, weight)| weight <= marking[p])
                        {
                            *word |= 1 << (b % 64);
                        }
                    }
                    actions[a].pre.iter().for_each(|&(p, weight)| marking[p] += weight);
                }
            }
            Ok((degree, known))
        })?;
        let holds = |a: usize, b: usize| parts.iter().any(|(_, known)| known[a * row + b / 64] >> (b % 64) & 1 == 1);
        let partners = |a: usize| budget.tick().map(|()| (0..count).filter(|&b| holds(a.min(b), a.max(b))).collect());
        Ok(Concurrency {
            degree: (0..count).map(|a| parts.iter().map(|(degree, _)| degree[a]).max().unwrap_or(0)).collect(),
            partners: (0..count).map(partners).collect::<Limited<_>>()?,
        })
    }
}
