//! Subsets of the reachable markings, in a forest of their own that is dropped with them.

use fastrand::Rng;

use super::forest::{Branch, EMPTY, FULL, Forest, NodeId};
use super::levels::{Levels, TOO_MANY_TOKENS};
use super::reachable::Diagram;
use super::{Inequality, Linear, SymbolicSpace, saturate};
use crate::limits::{Budget, Draws, Limited};
use crate::model::{Action, ByPlace, Marking, Tokens};
use crate::space::TokenRange;

const SAMPLE: usize = 24;

#[derive(Debug)]
pub struct Sets {
    pub(super) forest: Forest,
    pub(super) levels: Levels,
    /// The reachable markings.
    pub all: NodeId,
    /// Kept for its table, which has an entry for each node.
    spare_sum: Option<Linear>,
}

impl Sets {
    pub fn new(space: &SymbolicSpace, budget: &Budget) -> Limited<Self> {
        let Diagram { forest, levels, root } = &space.diagram;
        Ok(Self { forest: forest.duplicate(budget)?, levels: levels.clone(), all: *root, spare_sum: None })
    }

    /// The nodes of all sets that were ever built.
    pub fn size(&self) -> usize {
        self.forest.len()
    }

    /// Frees all other sets. This one, which is not empty, takes the place of `all`, under a new number.
    pub(super) fn keep_only(&mut self, set: NodeId) -> Limited<NodeId> {
        let (forest, root) = self.forest.extract(set, &self.forest.budget)?;
        self.forest = forest;
        self.all = root;
        Ok(root)
    }

    /// The markings that `action` leads to from `set`. It must be an action of the net, or change nothing.
    pub fn image(&mut self, set: NodeId, action: &Action) -> Limited<NodeId> {
        self.image_of_all(set, [action])
    }

    /// The same for the markings that any of the actions leads to.
    pub fn image_of_all<'a>(&mut self, set: NodeId, actions: impl IntoIterator<Item = &'a Action>) -> Limited<NodeId> {
        let each = actions.into_iter().map(|action| self.levels.relation(action)).collect::<Limited<_>>()?;
        let relation = self.levels.unite(each);
        saturate::image(&mut self.forest, &self.levels, set, relation)
    }

    /// The markings of `set` that have at least these tokens.
    pub fn covering(&mut self, set: NodeId, tokens: &Tokens) -> Limited<NodeId> {
        self.image(set, &Action::testing(tokens.clone()))
    }

    /// The markings of `set` that meet the inequality.
    pub fn meeting(&mut self, set: NodeId, inequality: &Inequality) -> Limited<NodeId> {
        let mut sum = self.spare_sum.take().map_or_else(|| Linear::new(self, []), Ok)?;
        sum.reweigh(self, &inequality.weights);
        let meeting = sum.at_least(self, set, inequality.least);
        self.spare_sum = Some(sum);
        meeting
    }

    /// All markings of a set, unless there are more than `most`.
    pub fn list(&mut self, mut set: NodeId, most: usize) -> Limited<Option<Vec<Marking>>> {
        let mut markings = Vec::new();
        let mut lease = self.forest.budget.lease(0)?;
        while set != EMPTY {
            if markings.len() == most {
                return Ok(None);
            }
            let marking = self.pick(set);
            lease.grow(size_of_val(&marking.raw[..]))?;
            let single = self.single(&marking)?;
            set = self.minus(set, single)?;
            markings.push(marking);
        }
        Ok(Some(markings))
    }

    /// The set of one reachable marking.
    pub fn single(&mut self, marking: &Marking) -> Limited<NodeId> {
        let mut node = FULL;
        for (level, &place) in self.levels.places.iter().enumerate().rev() {
            self.forest.push(u32::try_from(marking[place]).map_err(|_| TOO_MANY_TOKENS)?, node);
            let built = self.forest.make(level, 0);
            node = self.forest.settle(built)?;
        }
        Ok(node)
    }

    pub(super) fn contains(&self, set: NodeId, marking: &Marking) -> bool {
        self.levels.contains(&self.forest, set, marking)
    }

    pub fn union(&mut self, set: NodeId, other: NodeId) -> Limited<NodeId> {
        let built = self.forest.union(set, other);
        self.forest.settle(built)
    }

    pub fn minus(&mut self, set: NodeId, other: NodeId) -> Limited<NodeId> {
        let built = self.forest.minus(set, other);
        self.forest.settle(built)
    }

    /// Some marking of a set that is not empty.
    pub fn pick(&self, set: NodeId) -> Marking {
        self.descend(set, |_, branches| branches[0])
    }

    /// Some random markings of a set that is not empty, by which to compare cuts against it.
    pub fn sample(&self, set: NodeId, random: &mut Rng) -> Vec<Marking> {
        (0..SAMPLE).map(|_| self.pick_at_random(set, random)).collect()
    }

    pub(super) fn pick_at_random(&self, set: NodeId, random: &mut Rng) -> Marking {
        self.descend(set, |_, branches| branches[random.position(branches.len())])
    }

    /// The marking on the path that `choose` takes, given each level and its branches.
    pub(super) fn descend(&self, mut node: NodeId, mut choose: impl FnMut(usize, &[Branch]) -> Branch) -> Marking {
        let mut marking = self.levels.initial.clone();
        for (level, &place) in self.levels.places.iter().enumerate() {
            let branch = choose(level, self.forest.branches(node));
            marking[place] = branch.tokens.into();
            node = branch.child;
        }
        marking
    }

    /// For each place, the fewest and the most tokens that it holds in a set that is not empty.
    pub fn ranges(&self, set: NodeId) -> Limited<ByPlace<TokenRange>> {
        let constant = |&tokens: &u64| TokenRange { least: tokens, most: tokens };
        let mut ranges: ByPlace<TokenRange> = self.levels.initial.iter().map(constant).collect();
        let mut is_visited = vec![false; self.forest.len()];
        let mut nodes = vec![set];
        for &place in &self.levels.places {
            self.forest.budget.tick()?;
            let mut range = TokenRange { least: u64::MAX, most: 0 };
            let mut children = Vec::new();
            for branch in nodes.iter().flat_map(|&node| self.forest.branches(node)) {
                range.least = range.least.min(branch.tokens.into());
                range.most = range.most.max(branch.tokens.into());
                if !is_visited[branch.child as usize] {
                    is_visited[branch.child as usize] = true;
                    children.push(branch.child);
                }
            }
            ranges[place] = range;
            nodes = children;
        }
        Ok(ranges)
    }
}
