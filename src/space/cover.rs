//! The Karp-Miller coverability tree of a net with ordinary arcs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::evidence::{Enabling, Growth, Reached};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{Action, ActionIx, ByPlace, Flow, Marking, PlaceIx, Run, Tokens, filled};

/// Stands for any number of tokens.
const OMEGA: u64 = u64::MAX;
/// Comparisons of counts, about a second's worth, after which the tree is left incomplete.
const EFFORT: usize = 400_000_000;
/// Comparing two markings mostly ends within so many places.
const PLACES_PER_COMPARISON: usize = 32;
const WORK_PER_COMPARISON: u64 = 20;
/// A longer run is of no use as a witness.
pub const LONGEST_RUN: usize = 1 << 20;
/// A witness of growing steps shows a state that enables the action so many times. The tree proves that any number
/// can be had; this is the least that sets it apart from a double enabling.
pub const SHOWN_GROWTH: u64 = 3;

struct TreeNode {
    marking: Marking,
    /// `None` for the root.
    parent: Option<TreeParent>,
    /// In the order in which they were made.
    accelerations: Vec<Acceleration>,
}

#[derive(Clone, Copy)]
struct TreeParent {
    node: usize,
    action: ActionIx,
}

/// The node covered an ancestor, so the run from there can be repeated.
struct Acceleration {
    ancestor: usize,
    /// The counts that then became omega.
    grown: Tokens,
}

/// Every node is the limit of reachable markings, whether or not the tree is complete.
pub struct Coverability<'a> {
    flow: &'a Flow,
    nodes: Vec<TreeNode>,
    is_complete: bool,
    lease: Lease,
}

fn covers(large: &Marking, small: &Marking) -> bool {
    large.iter().zip(small).all(|(large, small)| large >= small)
}

fn has_unbounded_inputs(action: &Action, marking: &Marking) -> bool {
    action.pre.support().all(|place| marking[place] == OMEGA)
}

/// Fires an enabled action. `None` if a count would overflow.
fn fire(action: &Action, marking: &Marking) -> Option<Marking> {
    let mut next = marking.clone();
    for (place, change) in &action.effect {
        if marking[place] != OMEGA {
            next[place] = u64::try_from(i128::from(marking[place]) + change).ok().filter(|&count| count != OMEGA)?;
        }
    }
    Some(next)
}

impl<'a> Coverability<'a> {
    /// Special arcs are ignored.
    pub fn new(flow: &'a Flow, budget: &Budget) -> Limited<Self> {
        Self::grow(flow, |_| false, budget)
    }

    /// Only as much of the tree as it takes to find a step that grows without limit.
    pub fn until_growing_step(flow: &'a Flow, budget: &Budget) -> Limited<Self> {
        Self::grow(flow, |marking| flow.repeatable().any(|(_, action)| has_unbounded_inputs(action, marking)), budget)
    }

    fn grow(flow: &'a Flow, is_enough: impl Fn(&Marking) -> bool, budget: &Budget) -> Limited<Self> {
        let mut tree = Self { flow, nodes: Vec::new(), is_complete: false, lease: budget.lease(0)? };
        if flow.initial.contains(&OMEGA) {
            return Ok(tree);
        }
        tree.nodes.push(TreeNode { marking: flow.initial.clone(), parent: None, accelerations: Vec::new() });
        let mut effort = 0;
        let mut has_overflowed = false;
        // Most omegas first, then shallowest: the large nodes make the others needless.
        let mut open = BinaryHeap::from([(0, Reverse(0))]);
        while let Some((_, Reverse(parent))) = open.pop() {
            budget.tick()?;
            if effort > EFFORT || is_enough(&tree.nodes[parent].marking) {
                return Ok(tree);
            }
            for (a, action) in flow.actions.iter_enumerated() {
                if !action.pre.fits_in(&tree.nodes[parent].marking) {
                    continue;
                }
                budget.spend(WORK_PER_COMPARISON * tree.nodes.len() as u64)?;
                let Some(marking) = fire(action, &tree.nodes[parent].marking) else {
                    has_overflowed = true;
                    continue;
                };
                effort += tree.nodes.len() * marking.len().min(PLACES_PER_COMPARISON);
                if tree.nodes.iter().rev().any(|node| covers(&node.marking, &marking)) {
                    continue;
                }
                let node = tree.accelerated(marking, TreeParent { node: parent, action: a });
                tree.lease.grow(size_of::<TreeNode>() + size_of_val(&node.marking.raw[..]))?;
                let omegas = node.marking.iter().filter(|&&count| count == OMEGA).count();
                open.push((omegas, Reverse(tree.nodes.len())));
                tree.nodes.push(node);
            }
        }
        tree.is_complete = !has_overflowed;
        Ok(tree)
    }

    /// The node for a marking, with omega wherever it has grown since an ancestor that it covers.
    fn accelerated(&self, mut marking: Marking, parent: TreeParent) -> TreeNode {
        let mut accelerations = Vec::new();
        let mut edge = Some(parent);
        while let Some(TreeParent { node: ancestor, .. }) = edge {
            let earlier = &self.nodes[ancestor].marking;
            if covers(&marking, earlier) {
                let has_grown = |&place: &PlaceIx| marking[place] != OMEGA && marking[place] > earlier[place];
                let grown: Tokens = marking.keys().filter(has_grown).map(|place| (place, marking[place])).collect();
                for place in grown.support() {
                    marking[place] = OMEGA;
                }
                if !grown.is_empty() {
                    accelerations.push(Acceleration { ancestor, grown });
                }
            }
            edge = self.nodes[ancestor].parent;
        }
        TreeNode { marking, parent: Some(parent), accelerations }
    }

    /// The most tokens that the place can hold, if the tree proves a bound.
    pub fn bound(&self, place: PlaceIx) -> Option<u64> {
        let most = self.nodes.iter().map(|node| node.marking[place]).max()?;
        (self.is_complete && most != OMEGA).then_some(most)
    }

    /// A state that enables an action twice at once, if the tree shows one that a run of bearable length reaches.
    pub fn double_enabling(&self, budget: &Budget) -> Limited<Option<Enabling>> {
        Ok(self.enabling(2, |action, marking| action.degree(marking) >= 2, budget)?.map(|(enabling, _)| enabling))
    }

    /// The same for an action whose input places are all unbounded at once. The state enables it [`SHOWN_GROWTH`] times.
    pub fn growing_step(&self, budget: &Budget) -> Limited<Option<Enabling>> {
        let found = self.enabling(SHOWN_GROWTH, has_unbounded_inputs, budget)?;
        Ok(found.map(|(enabling, node)| Enabling { growth: Some(self.growth(node)), ..enabling }))
    }

    /// The path to the node, with its accelerations.
    fn growth(&self, node: usize) -> Growth {
        let parent = |&node: &usize| self.nodes[node].parent.map(|parent| parent.node);
        let mut path: Vec<usize> = std::iter::successors(Some(node), parent).collect();
        path.reverse();
        let mut growth = Growth { run: Run::new(), loops: Vec::new() };
        for TreeNode { parent, accelerations, .. } in path.iter().map(|&node| &self.nodes[node]) {
            growth.run.extend(parent.map(|parent| parent.action));
            for acceleration in accelerations {
                // The numbers of the nodes rise along a path.
                growth.loops.push(path.partition_point(|&node| node < acceleration.ancestor)..growth.run.len());
            }
        }
        growth
    }

    /// With its node.
    fn enabling(
        &self,
        times: u64,
        is_wanted: impl Fn(&Action, &Marking) -> bool,
        budget: &Budget,
    ) -> Limited<Option<(Enabling, usize)>> {
        for (number, node) in self.nodes.iter().enumerate() {
            budget.spend(WORK_PER_COMPARISON * self.flow.actions.len() as u64)?;
            let Some((action, _)) = self.flow.repeatable().find(|(_, action)| is_wanted(action, &node.marking)) else {
                continue;
            };
            let Some(run) = self.realise(number, &self.flow.actions[action].pre, times, budget)? else { break };
            // The replay fails if a count on the way outgrows 64 bits.
            let Some(marking) = self.flow.replay(&self.flow.initial, &run) else { break };
            return Ok(Some((Enabling::new(Reached { marking, run }, action), number)));
        }
        Ok(None)
    }

    /// A real run towards `node` that ends with `times` the tokens. It is built backwards, and repeats each
    /// accelerated loop until what follows has enough.
    fn realise(&self, mut node: usize, tokens: &Tokens, times: u64, budget: &Budget) -> Limited<Option<Run>> {
        let mut suffix = Suffix { flow: self.flow, backwards: Vec::new(), need: filled(0, self.flow.initial.len()) };
        for (place, count) in tokens {
            suffix.need[place] = i128::from(count) * i128::from(times);
        }
        while let Some(parent) = self.nodes[node].parent {
            for Acceleration { ancestor, grown } in self.nodes[node].accelerations.iter().rev() {
                while grown.iter().any(|(place, count)| suffix.need[place] > count.into()) {
                    budget.tick()?;
                    if suffix.backwards.len() >= LONGEST_RUN {
                        return Ok(None);
                    }
                    self.prepend_path(*ancestor, node, &mut suffix);
                }
            }
            suffix.prepend(parent.action);
            node = parent.node;
        }
        suffix.backwards.reverse();
        Ok(Some(suffix.backwards))
    }

    fn prepend_path(&self, ancestor: usize, mut node: usize, suffix: &mut Suffix<'_>) {
        while node != ancestor
            && let Some(parent) = self.nodes[node].parent
        {
            suffix.prepend(parent.action);
            node = parent.node;
        }
    }
}

/// The end of a run, and the tokens that it needs at its start.
struct Suffix<'a> {
    flow: &'a Flow,
    backwards: Vec<ActionIx>,
    need: ByPlace<i128>,
}

impl Suffix<'_> {
    fn prepend(&mut self, a: ActionIx) {
        let action = &self.flow.actions[a];
        for (place, change) in &action.effect {
            self.need[place] = (self.need[place] - change).max(0);
        }
        for (place, weight) in &action.pre {
            self.need[place] = self.need[place].max(weight.into());
        }
        self.backwards.push(a);
    }
}
