//! The finished set of reachable markings, and its counts.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::forest::{FIRST_INNER, FULL, Forest, NodeId};
use super::levels::Levels;
use crate::evidence::{Count, Counts};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByAction, Flow, Marking};

/// One set of markings.
#[derive(Debug)]
pub(super) struct Diagram {
    pub forest: Forest,
    pub levels: Levels,
    pub root: NodeId,
}

#[derive(Debug)]
pub struct SymbolicSpace {
    pub flow: Flow,
    pub counts: Counts,
    /// The number of edges of each action.
    pub edges: ByAction<UBig>,
    /// It has no other nodes than the root's.
    pub(super) diagram: Diagram,
    pub(super) nodes_by_level: Vec<Vec<NodeId>>,
    /// By node, the number of paths from the root to it, and from it to the bottom.
    pub(super) paths_above: Vec<UBig>,
    pub(super) paths_below: Vec<UBig>,
    _lease: Lease,
}

impl Diagram {
    /// A copy without the nodes that were only needed on the way.
    pub fn compacted(&self, budget: &Budget) -> Limited<Self> {
        let (forest, root) = self.forest.extract(self.root, budget)?;
        Ok(Self { forest, levels: self.levels.clone(), root })
    }
}

/// What a number takes besides its own size. Up to 128 bits that is nothing.
pub(super) fn heap_bytes(number: &UBig) -> usize {
    const ALLOCATION: usize = 32;
    if number.bit_len() <= 128 { 0 } else { ALLOCATION + number.bit_len() / 7 }
}

impl SymbolicSpace {
    /// The diagram must be compacted.
    pub(super) fn new(flow: &Flow, diagram: Diagram, budget: &Budget) -> Limited<Self> {
        let Diagram { forest, levels, root } = &diagram;
        let mut lease = budget.lease(forest.len() * (2 * size_of::<UBig>() + 2 * size_of::<NodeId>()))?;
        let mut nodes_by_level = vec![Vec::new(); levels.places.len()];
        let mut bound = flow.initial.iter().copied().max().unwrap_or(0);
        let mut paths_below = vec![UBig::ZERO; forest.len()];
        paths_below[FULL as usize] = UBig::ONE;
        for node in FIRST_INNER..=*root {
            budget.tick_at(node as usize)?;
            nodes_by_level[forest.level(node)].push(node);
            let mut paths = UBig::ZERO;
            for branch in forest.branches(node) {
                paths += &paths_below[branch.child as usize];
                bound = bound.max(branch.tokens.into());
            }
            lease.grow(heap_bytes(&paths))?;
            paths_below[node as usize] = paths;
        }
        let mut paths_above = vec![UBig::ZERO; forest.len()];
        paths_above[*root as usize] = UBig::ONE;
        for node in (FIRST_INNER..=*root).rev() {
            budget.tick_at(node as usize)?;
            let paths = paths_above[node as usize].clone();
            lease.grow(heap_bytes(&paths))?;
            for branch in forest.branches(node) {
                paths_above[branch.child as usize] += &paths;
            }
        }
        let counts = Counts { states: Count(paths_below[*root as usize].clone()), edges: Count::default(), bound };
        let mut space = Self {
            flow: flow.clone(),
            counts,
            edges: ByAction::new(),
            diagram,
            nodes_by_level,
            paths_above,
            paths_below,
            _lease: lease,
        };
        space.edges = space.count_enabling(&flow.actions, budget)?;
        space.counts.edges = Count(space.edges.iter().sum());
        Ok(space)
    }

    pub fn is_live(&self, action: ActionIx) -> bool {
        !self.edges[action].is_zero()
    }

    pub fn contains(&self, marking: &Marking) -> bool {
        let Diagram { forest, levels, root } = &self.diagram;
        let mut constant = self.flow.places().filter(|&place| levels.of_place[place].is_none());
        constant.all(|place| marking[place] == self.flow.initial[place]) && levels.contains(forest, *root, marking)
    }
}
