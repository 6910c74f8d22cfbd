//! Which reachable markings cover some tokens. These questions build no new nodes.

use dashu_int::UBig;

use super::reachable::heap_bytes;
use super::{NodeId, SymbolicSpace};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{Action, ActionIx, ByAction, Map, Tokens};
use crate::space::Concurrency;

/// A slot of a map from nodes to counts, with those of the old map while it grows.
const BYTES_PER_COUNT: usize = 3 * size_of::<(NodeId, UBig)>();

/// The least tokens that are wanted at a level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Need {
    level: usize,
    tokens: u64,
}

/// For the nodes visited so far, the number of paths below them that meet the needs.
struct Counted<'a> {
    paths: Map<NodeId, UBig>,
    heap_bytes: usize,
    budget: &'a Budget,
    lease: Lease,
}

impl Counted<'_> {
    fn insert(&mut self, node: NodeId, paths: UBig) -> Limited<()> {
        self.budget.tick_at(self.paths.len())?;
        self.heap_bytes += heap_bytes(&paths);
        let bytes = BYTES_PER_COUNT * self.paths.len() + self.heap_bytes;
        if bytes > self.lease.bytes() {
            self.lease.resize(bytes + bytes / 4)?;
        }
        self.paths.insert(node, paths);
        Ok(())
    }
}

impl SymbolicSpace {
    /// From the top level down. `None` if a place without a level has too few tokens.
    fn needs(&self, wanted: &Tokens) -> Option<Vec<Need>> {
        let mut needs = Vec::new();
        for (place, tokens) in wanted {
            match self.diagram.levels.of_place[place] {
                Some(level) => needs.push(Need { level, tokens }),
                None if tokens > self.flow.initial[place] => return None,
                None => {}
            }
        }
        needs.sort_unstable();
        Some(needs)
    }

    /// The children of `node` that meet the first need if it is at this level, and the needs that remain.
    fn children_meeting<'a>(&self, node: NodeId, needs: &'a [Need]) -> (impl Iterator<Item = NodeId>, &'a [Need]) {
        let forest = &self.diagram.forest;
        let (least, rest) =
            if needs[0].level == forest.level(node) { (needs[0].tokens, &needs[1..]) } else { (0, needs) };
        let meeting = forest.branches(node).iter().filter(move |branch| u64::from(branch.tokens) >= least);
        (meeting.map(|branch| branch.child), rest)
    }

    /// For each action, the number of states that enable it.
    pub fn count_enabling(&self, actions: &ByAction<Action>, budget: &Budget) -> Limited<ByAction<UBig>> {
        let counts = budget.try_map(actions.len(), |a| self.count_covering(&actions[ActionIx::new(a)].pre, budget))?;
        Ok(counts.into())
    }

    fn count_covering(&self, tokens: &Tokens, budget: &Budget) -> Limited<UBig> {
        let Some(needs) = self.needs(tokens) else { return Ok(UBig::ZERO) };
        let Some(top) = needs.first() else { return Ok(self.counts.states.0.clone()) };
        let mut counted = Counted { paths: Map::default(), heap_bytes: 0, budget, lease: budget.lease(0)? };
        let mut states = UBig::ZERO;
        for &node in &self.nodes_by_level[top.level] {
            states += &self.paths_above[node as usize] * self.count_below(node, &needs, &mut counted)?;
        }
        Ok(states)
    }

    fn count_below(&self, node: NodeId, needs: &[Need], counted: &mut Counted<'_>) -> Limited<UBig> {
        if needs.is_empty() {
            return Ok(self.paths_below[node as usize].clone());
        }
        if let Some(paths) = counted.paths.get(&node) {
            return Ok(paths.clone());
        }
        let (children, rest) = self.children_meeting(node, needs);
        let mut paths = UBig::ZERO;
        for child in children {
            paths += self.count_below(child, rest, counted)?;
        }
        counted.insert(node, paths.clone())?;
        Ok(paths)
    }

    /// Whether some reachable marking has at least these tokens. It costs at most one pass over the diagram.
    pub fn can_cover(&self, tokens: &Tokens) -> bool {
        let Some(needs) = self.needs(tokens) else { return false };
        let Some(top) = needs.first() else { return true };
        let mut visited = vec![0u64; self.diagram.forest.len().div_ceil(64)];
        self.nodes_by_level[top.level].iter().any(|&node| self.has_path_meeting(node, &needs, &mut visited))
    }

    /// A node that was `visited` has none, or the search would have ended.
    fn has_path_meeting(&self, node: NodeId, needs: &[Need], visited: &mut [u64]) -> bool {
        if needs.is_empty() {
            return true;
        }
        let word = &mut visited[node as usize / 64];
        let bit = 1 << (node % 64);
        if *word & bit != 0 {
            return false;
        }
        *word |= bit;
        let (mut children, rest) = self.children_meeting(node, needs);
        children.any(|child| self.has_path_meeting(child, rest, visited))
    }

    /// Whether some state enables the two actions in one step.
    pub fn can_fire_together(&self, a: &Action, b: &Action) -> bool {
        a.pre_with(b).is_some_and(|both| self.can_cover(&both))
    }

    /// The largest `k` such that `k` times these tokens, of which there are some, can be covered.
    pub fn degree(&self, tokens: &Tokens, budget: &Budget) -> Limited<u64> {
        let mut low = 0;
        let mut high = self.counts.bound;
        while low < high {
            budget.tick()?;
            let middle = high - (high - low) / 2;
            if tokens.times(middle).is_some_and(|tokens| self.can_cover(&tokens)) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        Ok(low)
    }

    pub fn concurrency(&self, budget: &Budget) -> Limited<Concurrency> {
        let actions = &self.flow.actions;
        let degrees = budget.try_map(actions.len(), |a| self.degree(&actions[ActionIx::new(a)].pre, budget))?;
        let rows = budget.try_map(actions.len(), |a| {
            let partners = self.later_partners(ActionIx::new(a), budget)?;
            Ok((budget.lease(size_of::<ActionIx>() * partners.capacity())?, partners))
        })?;
        let mut concurrency = Concurrency::new(degrees.into(), budget)?;
        for (a, (_lease, partners)) in actions.keys().zip(rows) {
            budget.tick()?;
            for b in partners {
                concurrency.add_pair(a, b)?;
            }
        }
        Ok(concurrency)
    }

    /// The partners of `a`, from itself upwards.
    fn later_partners(&self, a: ActionIx, budget: &Budget) -> Limited<Vec<ActionIx>> {
        let actions = &self.flow.actions;
        let mut partners = Vec::new();
        if self.is_live(a) {
            for b in actions.keys().skip(a.index()).filter(|&b| self.is_live(b)) {
                budget.tick()?;
                if self.can_fire_together(&actions[a], &actions[b]) {
                    partners.push(b);
                }
            }
        }
        Ok(partners)
    }
}
