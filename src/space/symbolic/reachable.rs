//! The finished set of reachable markings.

use super::forest::{FIRST_INNER, Forest, NodeId};
use super::levels::Levels;
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByAction, Flow, Marking, PlaceIx};

/// One set of markings.
#[derive(Debug)]
pub struct Diagram {
    pub(super) forest: Forest,
    pub(super) levels: Levels,
    pub root: NodeId,
}

#[derive(Debug)]
pub struct SymbolicSpace {
    pub flow: Flow,
    is_live: ByAction<bool>,
    /// It has no other nodes than the root's.
    pub(super) diagram: Diagram,
    pub(super) nodes_by_level: Vec<Vec<NodeId>>,
    /// By level, the numbers of tokens that occur there, in rising order.
    pub(super) tokens_by_level: Vec<Vec<u64>>,
    _lease: Lease,
}

impl Diagram {
    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.forest.len()
    }

    /// The diagram must be compacted.
    pub fn nodes_by_level(&self) -> Vec<Vec<NodeId>> {
        let mut nodes = vec![Vec::new(); self.levels.places.len()];
        for node in FIRST_INNER..=self.root {
            nodes[self.forest.level(node)].push(node);
        }
        nodes
    }

    /// A copy without the nodes and terms that were only needed on the way.
    pub fn compacted(&self, budget: &Budget) -> Limited<Self> {
        let (forest, root) = self.forest.extract(self.root, budget)?;
        Ok(Self { forest, levels: Levels::new(&self.levels.initial, &self.levels.places), root })
    }
}

impl SymbolicSpace {
    /// The diagram must be compacted.
    pub(super) fn new(flow: &Flow, diagram: Diagram, budget: &Budget) -> Limited<Self> {
        let forest = &diagram.forest;
        let mut lease = budget.lease(forest.len() * 2 * size_of::<NodeId>())?;
        let nodes_by_level = diagram.nodes_by_level();
        let mut tokens_by_level = Vec::new();
        for nodes in &nodes_by_level {
            budget.tick()?;
            let branches = nodes.iter().flat_map(|&node| forest.branches(node));
            let tokens: roaring::RoaringBitmap = branches.map(|branch| branch.tokens).collect();
            lease.grow(size_of::<u64>() * tokens.len() as usize)?;
            tokens_by_level.push(tokens.iter().map(u64::from).collect());
        }
        let mut space = Self {
            flow: flow.clone(),
            is_live: ByAction::new(),
            diagram,
            nodes_by_level,
            tokens_by_level,
            _lease: lease,
        };
        let is_live = |action: usize| Ok(space.can_cover(&flow.actions[ActionIx::new(action)].pre));
        space.is_live = budget.try_map(flow.actions.len(), is_live)?.into();
        Ok(space)
    }

    pub fn is_live(&self, action: ActionIx) -> bool {
        self.is_live[action]
    }

    /// The places that have a level, from the top.
    pub fn order(&self) -> &[PlaceIx] {
        &self.diagram.levels.places
    }

    /// The number of nodes. A pass over the states takes about so many steps.
    pub fn size(&self) -> usize {
        self.diagram.forest.len()
    }

    /// The most tokens that the place holds.
    pub fn most(&self, place: PlaceIx) -> u64 {
        let on_level = self.diagram.levels.of_place[place].and_then(|level| self.tokens_by_level[level].last());
        on_level.copied().unwrap_or(self.flow.initial[place])
    }

    /// Places in which every other state differs from this one somewhere: those at which its path forks.
    pub fn places_telling_apart(&self, marking: &Marking) -> Vec<PlaceIx> {
        let Diagram { forest, levels, root } = &self.diagram;
        let mut places = Vec::new();
        let mut node = *root;
        for &place in &levels.places {
            if forest.branches(node).len() > 1 {
                places.push(place);
            }
            node = forest.child(node, marking[place] as u32);
        }
        places.sort_unstable();
        places
    }

    pub fn contains(&self, marking: &Marking) -> bool {
        let Diagram { forest, levels, root } = &self.diagram;
        let mut constant = self.flow.places().filter(|&place| levels.of_place[place].is_none());
        constant.all(|place| marking[place] == self.flow.initial[place]) && levels.contains(forest, *root, marking)
    }
}
