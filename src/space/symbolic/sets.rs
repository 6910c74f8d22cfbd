//! Subsets of the reachable markings, in a forest of their own that is dropped with them.

use super::Reach;
use super::forest::{EMPTY, FULL, Forest, Id};
use super::saturate::{Firing, Levels};
use crate::limits::{Budget, Limited};
use crate::model::{Action, Weights};

#[derive(Debug)]
pub struct Sets {
    pub(super) forest: Forest,
    pub(super) levels: Levels,
    /// The reachable markings.
    pub all: Id,
}

impl Sets {
    pub fn new(reach: &Reach, budget: &Budget) -> Limited<Self> {
        let (forest, all) = reach.forest.extract(reach.root, budget)?;
        Ok(Self { forest, levels: reach.levels.clone(), all })
    }

    /// The markings that `action` leads to from `set`. It must be an action of the net, or change nothing.
    pub fn image(&mut self, set: Id, action: &Action) -> Limited<Id> {
        let Some(chain) = self.levels.chain(action)? else { return Ok(EMPTY) };
        let image = Firing { forest: &mut self.forest, terms: &self.levels.terms, events: &[] }.fire(set, chain);
        self.forest.settle(image)
    }

    pub fn covering(&mut self, set: Id, tokens: &Weights) -> Limited<Id> {
        if tokens.iter().any(|&(p, count)| self.levels.of_place[p].is_some() && count > u32::MAX.into()) {
            return Ok(EMPTY);
        }
        self.image(set, &Action::new(tokens.clone(), tokens.clone()))
    }

    /// The set of one reachable marking.
    pub(super) fn single(&mut self, marking: &[u64]) -> Limited<Id> {
        let node = self.levels.places.iter().enumerate().try_rfold(FULL, |node, (level, &p)| {
            self.forest.push(marking[p] as u32, node);
            self.forest.make(level, 0)
        });
        self.forest.settle(node)
    }

    pub(super) fn holds(&self, set: Id, marking: &[u64]) -> bool {
        self.levels.holds(&self.forest, set, marking)
    }

    pub(super) fn union(&mut self, set: Id, other: Id) -> Limited<Id> {
        let both = self.forest.union(set, other);
        self.forest.settle(both)
    }

    pub fn minus(&mut self, set: Id, other: Id) -> Limited<Id> {
        let rest = self.forest.minus(set, other);
        self.forest.settle(rest)
    }

    /// Some marking of a set that is not empty.
    pub fn pick(&self, set: Id) -> Vec<u64> {
        self.descend(set, |_, edges| edges[0])
    }

    pub(super) fn descend(&self, mut node: Id, mut choose: impl FnMut(usize, &[(u32, Id)]) -> (u32, Id)) -> Vec<u64> {
        let mut marking = self.levels.initial.clone();
        for (level, &place) in self.levels.places.iter().enumerate() {
            let (value, child) = choose(level, self.forest.edges(node));
            (marking[place], node) = (value.into(), child);
        }
        marking
    }

    /// For each place, the fewest and the most tokens that it holds in a set that is not empty.
    pub fn ranges(&self, set: Id) -> Vec<(u64, u64)> {
        let mut ranges: Vec<_> = self.levels.initial.iter().map(|&tokens| (tokens, tokens)).collect();
        let mut nodes = vec![set];
        for &place in &self.levels.places {
            let edges = nodes.iter().flat_map(|&node| self.forest.edges(node));
            ranges[place] =
                edges.clone().fold((u64::MAX, 0), |(low, high), e| (low.min(e.0.into()), high.max(e.0.into())));
            nodes = edges.map(|edge| edge.1).collect();
            nodes.sort_unstable();
            nodes.dedup();
        }
        ranges
    }
}
