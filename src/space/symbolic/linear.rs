//! Linear functions on sets of markings: their extremes are shortest and longest paths.

use super::Sets;
use super::forest::{Built, EMPTY, Forest, Id};
use crate::limits::Limited;
use crate::model::Map;

/// A weighted sum of the tokens gained since the initial marking, for use with one [`Sets`].
#[derive(Debug)]
pub struct Linear {
    /// By level, up to the last that has a weight.
    weights: Vec<i128>,
    /// The sum over the levels at the initial marking.
    start: i128,
    /// The least and greatest sum below each node; the wrong way round if not yet known.
    ranges: Vec<(i128, i128)>,
}

impl Linear {
    /// Counts have 32 bits and weights 64, so no sum over fewer than 2^31 places overflows.
    pub fn new(sets: &Sets, weights: impl IntoIterator<Item = (usize, i64)>) -> Self {
        let mut linear = Self { weights: Vec::new(), start: 0, ranges: Vec::new() };
        for (place, weight) in weights {
            let Some(level) = sets.levels.of_place[place] else { continue };
            linear.weights.resize(linear.weights.len().max(level + 1), 0);
            linear.weights[level] += i128::from(weight);
            linear.start += i128::from(weight) * i128::from(sets.levels.initial[place]);
        }
        linear
    }

    fn range(&mut self, forest: &Forest, node: Id) -> (i128, i128) {
        let Some(&weight) = self.weights.get(forest.level(node)) else { return (0, 0) };
        if self.ranges.len() <= node as usize {
            self.ranges.resize(forest.len(), (1, 0));
        }
        let mut range = self.ranges[node as usize];
        if range.0 > range.1 {
            range = (i128::MAX, i128::MIN);
            for &(value, child) in forest.edges(node) {
                let (here, below) = (weight * i128::from(value), self.range(forest, child));
                range = (range.0.min(here + below.0), range.1.max(here + below.1));
            }
            self.ranges[node as usize] = range;
        }
        range
    }

    /// The least value on a set that is not empty.
    pub fn least(&mut self, sets: &Sets, set: Id) -> i128 {
        self.range(&sets.forest, set).0 - self.start
    }

    pub fn greatest(&mut self, sets: &Sets, set: Id) -> i128 {
        self.range(&sets.forest, set).1 - self.start
    }

    /// A marking of the set with the least value, or with the greatest.
    pub fn extreme(&mut self, sets: &Sets, set: Id, greatest: bool) -> Vec<u64> {
        sets.descend(set, |level, edges| {
            let weight = self.weights.get(level).copied().unwrap_or(0);
            let cost = |&&(value, child): &&(u32, Id)| {
                let (here, below) = (weight * i128::from(value), self.range(&sets.forest, child));
                if greatest { -(here + below.1) } else { here + below.0 }
            };
            *edges.iter().min_by_key(cost).unwrap_or(&edges[0])
        })
    }

    /// The markings of the set whose value is at least `least`.
    pub fn at_least(&mut self, sets: &mut Sets, set: Id, least: i128) -> Limited<Id> {
        let kept = self.keep(&mut sets.forest, set, least + self.start, &mut Map::default());
        sets.forest.settle(kept)
    }

    fn keep(&mut self, forest: &mut Forest, node: Id, least: i128, known: &mut Map<(Id, i128), Id>) -> Built {
        let (low, high) = self.range(forest, node);
        if node == EMPTY || least > high {
            return Ok(EMPTY);
        }
        if least <= low {
            return Ok(node);
        }
        if let Some(&kept) = known.get(&(node, least)) {
            return Ok(kept);
        }
        forest.spend(1)?;
        if known.len() > 1 << 22 {
            return Err(super::forest::Halt);
        }
        let (level, base) = (forest.level(node), forest.stack.len());
        for index in forest.span(node) {
            let (value, child) = forest.edge(index);
            let child = self.keep(forest, child, least - self.weights[level] * i128::from(value), known)?;
            forest.push(value, child);
        }
        let kept = forest.make(level, base)?;
        known.insert((node, least), kept);
        Ok(kept)
    }
}
