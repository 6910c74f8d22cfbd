//! The finished set of reachable markings, and questions that build no new nodes.

use dashu_int::UBig;

use super::forest::{FULL, Forest, Id};
use super::saturate::Levels;
use crate::limits::{Budget, Lease, Limited};
use crate::model::{Action, Flow, Map, Weights};
use crate::space::{Concurrency, Counts};

#[derive(Debug)]
pub struct Reach {
    pub flow: Flow,
    pub counts: Counts,
    /// The number of edges of each action.
    pub fired: Vec<UBig>,
    pub(super) forest: Forest,
    pub(super) levels: Levels,
    pub(super) root: Id,
    by_level: Vec<Vec<Id>>,
    /// For each node, the number of paths from the root and to the bottom.
    paths: Vec<[UBig; 2]>,
    _lease: Lease,
}

/// Levels in rising order, each with the least count wanted there.
type Needs = Vec<(usize, u64)>;

impl Reach {
    pub(super) fn new(flow: &Flow, forest: Forest, levels: Levels, root: Id, budget: &Budget) -> Limited<Self> {
        let lease = budget.lease(forest.len() * (72 + levels.places.len() / 16))?;
        let mut paths = vec![[UBig::ZERO, UBig::ZERO]; forest.len()];
        (paths[root as usize][0], paths[FULL as usize][1]) = (UBig::ONE, UBig::ONE);
        let mut by_level = vec![Vec::new(); levels.places.len()];
        let mut bound = flow.initial.iter().copied().max().unwrap_or(0);
        for node in 2..=root {
            budget.tick_at(node as usize)?;
            by_level[forest.level(node)].push(node);
            paths[node as usize][1] = forest.edges(node).iter().map(|&(_, child)| &paths[child as usize][1]).sum();
            bound = forest.edges(node).iter().fold(bound, |bound, &(value, _)| bound.max(value.into()));
        }
        for node in (2..=root).rev() {
            let above = paths[node as usize][0].clone();
            forest.edges(node).iter().for_each(|&(_, child)| paths[child as usize][0] += &above);
        }
        let counts = Counts { states: paths[root as usize][1].clone(), edges: UBig::ZERO, bound };
        let mut reach = Self {
            flow: flow.clone(),
            counts,
            fired: Vec::new(),
            forest,
            levels,
            root,
            by_level,
            paths,
            _lease: lease,
        };
        reach.fired = reach.count_enabling(&flow.actions, budget)?;
        reach.counts.edges = reach.fired.iter().sum();
        Ok(reach)
    }

    fn needs(&self, tokens: &Weights) -> Option<Needs> {
        let mut needs = Vec::new();
        for &(p, count) in tokens {
            match self.levels.of_place[p] {
                Some(level) => needs.push((level, count)),
                None if count > self.flow.initial[p] => return None,
                None => {}
            }
        }
        needs.sort_unstable();
        Some(needs)
    }

    /// The edges of `node` that meet the first need if it is at this level, and the needs that remain.
    fn meeting<'a>(&self, node: Id, needs: &'a [(usize, u64)]) -> (impl Iterator<Item = Id>, &'a [(usize, u64)]) {
        let here = needs[0].0 == self.forest.level(node);
        let least = if here { needs[0].1 } else { 0 };
        let children = self.forest.edges(node).iter().filter(move |edge| u64::from(edge.0) >= least).map(|edge| edge.1);
        (children, &needs[usize::from(here)..])
    }

    /// For each action, the number of states that enable it.
    pub fn count_enabling(&self, actions: &[Action], budget: &Budget) -> Limited<Vec<UBig>> {
        let count = |a: usize| {
            budget.tick()?;
            let Some(needs) = self.needs(&actions[a].pre) else { return Ok(UBig::ZERO) };
            let Some(&(top, _)) = needs.first() else { return Ok(self.counts.states.clone()) };
            let mut known = Map::default();
            let through = |&node: &Id| &self.paths[node as usize][0] * self.count_below(node, &needs, &mut known);
            Ok(self.by_level[top].iter().map(through).sum())
        };
        budget.map(actions.len(), count).into_iter().collect()
    }

    fn count_below(&self, node: Id, needs: &[(usize, u64)], known: &mut Map<Id, UBig>) -> UBig {
        if needs.is_empty() {
            return self.paths[node as usize][1].clone();
        }
        if let Some(count) = known.get(&node) {
            return count.clone();
        }
        let (children, rest) = self.meeting(node, needs);
        let count: UBig = children.map(|child| self.count_below(child, rest, known)).sum();
        known.insert(node, count.clone());
        count
    }

    /// Whether some reachable marking has at least these tokens.
    pub fn can_cover(&self, tokens: &Weights) -> bool {
        let Some(needs) = self.needs(tokens) else { return false };
        let mut failed = vec![0u64; self.forest.len().div_ceil(64)];
        needs
            .first()
            .is_none_or(|&(top, _)| self.by_level[top].iter().any(|&node| self.meets(node, &needs, &mut failed)))
    }

    fn meets(&self, node: Id, needs: &[(usize, u64)], failed: &mut [u64]) -> bool {
        if needs.is_empty() {
            return true;
        }
        let (word, bit) = (node as usize / 64, 1 << (node % 64));
        if failed[word] & bit != 0 {
            return false;
        }
        failed[word] |= bit;
        let (mut children, rest) = self.meeting(node, needs);
        children.any(|child| self.meets(child, rest, failed))
    }

    /// The largest `k` such that `k` times these tokens can be covered.
    pub fn degree(&self, tokens: &Weights) -> u64 {
        let times = |k: u64| tokens.iter().map(|&(p, weight)| Some((p, weight.checked_mul(k)?))).collect::<Option<_>>();
        let (mut low, mut high) = (0, self.counts.bound);
        while low < high {
            let middle = high - (high - low) / 2;
            if times(middle).is_some_and(|tokens| self.can_cover(&tokens)) { low = middle } else { high = middle - 1 }
        }
        low
    }

    pub fn concurrency(&self, budget: &Budget) -> Limited<Concurrency> {
        let actions = &self.flow.actions;
        let live = |a: usize| self.fired[a] != UBig::ZERO;
        let row = |a: usize| -> Limited<(u64, Vec<usize>)> {
            let mut later = Vec::new();
            for b in (a..actions.len()).filter(|&b| live(a) && live(b)) {
                budget.tick()?;
                later.extend(actions[a].pre_with(&actions[b]).filter(|both| self.can_cover(both)).map(|_| b));
            }
            Ok((self.degree(&actions[a].pre), later))
        };
        let rows = budget.map(actions.len(), row).into_iter().collect::<Limited<Vec<_>>>()?;
        let mut partners = vec![Vec::new(); actions.len()];
        for (a, (_, later)) in rows.iter().enumerate() {
            for &b in later {
                partners[a].push(b);
                partners[b].extend((a != b).then_some(a));
            }
        }
        Ok(Concurrency { degree: rows.into_iter().map(|(degree, _)| degree).collect(), partners })
    }

    pub fn contains(&self, marking: &[u64]) -> bool {
        let fixed = |p: usize| self.levels.of_place[p].is_some() || marking[p] == self.flow.initial[p];
        (0..marking.len()).all(fixed) && self.levels.holds(&self.forest, self.root, marking)
    }
}
