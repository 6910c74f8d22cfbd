//! The Karp-Miller coverability tree of a net with ordinary arcs.

use crate::limits::{Budget, Limited};
use crate::model::{Action, Flow};

/// Stands for any number of tokens.
pub const OMEGA: u64 = u64::MAX;
/// Comparisons of counts, after which the tree is left incomplete.
const EFFORT: usize = 400_000_000;

struct Node {
    marking: Vec<u64>,
    /// The parent and the action from it.
    origin: Option<(usize, usize)>,
    /// In order: an ancestor that was covered, and the counts that then became omega.
    accelerations: Vec<(usize, Vec<(usize, u64)>)>,
}

/// Every node is the limit of reachable markings, whether or not the tree is complete.
pub struct Coverability<'a> {
    flow: &'a Flow,
    nodes: Vec<Node>,
    pub complete: bool,
}

fn covers(large: &[u64], small: &[u64]) -> bool {
    large.iter().zip(small).all(|(large, small)| large >= small)
}

/// `None` if the action is not enabled, `Some(None)` if a count would overflow.
fn fire(action: &Action, marking: &[u64]) -> Option<Option<Vec<u64>>> {
    action.pre.iter().all(|&(p, weight)| marking[p] >= weight).then(|| {
        let mut next = marking.to_vec();
        for &(p, change) in action.effect.iter().filter(|&&(p, _)| marking[p] != OMEGA) {
            next[p] = u64::try_from(i128::from(next[p]) + change).ok().filter(|&count| count != OMEGA)?;
        }
        Some(next)
    })
}

impl<'a> Coverability<'a> {
    /// Special arcs are ignored. Stops early once `enough` holds of a node.
    pub fn new(flow: &'a Flow, enough: impl Fn(&[u64]) -> bool, budget: &Budget) -> Limited<Self> {
        let mut tree = Self { flow, nodes: Vec::new(), complete: false };
        if flow.initial.contains(&OMEGA) {
            return Ok(tree);
        }
        tree.nodes.push(Node { marking: flow.initial.clone(), origin: None, accelerations: Vec::new() });
        let (mut lease, mut effort, mut exact) = (budget.lease(0)?, 0, true);
        let omegas = |marking: &[u64]| marking.iter().filter(|&&count| count == OMEGA).count();
        // Most omegas first, then shallowest: the large nodes make the others needless.
        let mut open = std::collections::BinaryHeap::from([(0, std::cmp::Reverse(0))]);
        while let Some((_, std::cmp::Reverse(parent))) = open.pop() {
            budget.tick()?;
            if effort > EFFORT || enough(&tree.nodes[parent].marking) {
                return Ok(tree);
            }
            for (a, action) in flow.actions.iter().enumerate() {
                let Some(next) = fire(action, &tree.nodes[parent].marking) else { continue };
                exact &= next.is_some();
                let Some(marking) = next else { continue };
                effort += tree.nodes.len() * marking.len().min(32);
                if tree.nodes.iter().rev().any(|node| covers(&node.marking, &marking)) {
                    continue;
                }
                let node = tree.accelerate(Node { marking, origin: Some((parent, a)), accelerations: Vec::new() });
                lease.grow(8 * node.marking.len() + 80)?;
                open.push((omegas(&node.marking), std::cmp::Reverse(tree.nodes.len())));
                tree.nodes.push(node);
            }
        }
        tree.complete = exact;
        Ok(tree)
    }

    fn accelerate(&self, mut node: Node) -> Node {
        let mut origin = node.origin;
        while let Some((index, _)) = origin {
            let ancestor = &self.nodes[index];
            if covers(&node.marking, &ancestor.marking) {
                let grew = |&(p, count): &(usize, u64)| count != OMEGA && count > ancestor.marking[p];
                let grown: Vec<_> = node.marking.iter().copied().enumerate().filter(grew).collect();
                grown.iter().for_each(|&(p, _)| node.marking[p] = OMEGA);
                node.accelerations.extend((!grown.is_empty()).then_some((index, grown)));
            }
            origin = ancestor.origin;
        }
        node
    }

    /// The most tokens that the place can hold, if the tree proves a bound.
    pub fn bound(&self, place: usize) -> Option<u64> {
        self.nodes.iter().map(|node| node.marking[place]).max().filter(|&most| self.complete && most != OMEGA)
    }

    /// A node and an action whose input places are all unbounded there.
    pub fn growing_step(&self) -> Option<(usize, usize)> {
        self.find(|action, marking| action.pre.iter().all(|&(p, _)| marking[p] == OMEGA))
    }

    /// A node and an action that it enables twice at once.
    pub fn double_enabling(&self) -> Option<(usize, usize)> {
        self.find(|action, marking| action.degree(marking) >= 2)
    }

    fn find(&self, wanted: impl Fn(&Action, &[u64]) -> bool) -> Option<(usize, usize)> {
        let action = |node: &Node| self.flow.actions.iter().position(|action| wanted(action, &node.marking));
        self.nodes.iter().enumerate().find_map(|(index, node)| Some((index, action(node)?)))
    }

    /// A real run after which `action` is enabled `times` at once, checked by replaying it.
    /// It is built backwards, and repeats each accelerated loop until what follows has enough.
    pub fn realise(&self, node: usize, action: usize, times: u64) -> Option<Vec<usize>> {
        let mut need = vec![0i128; self.flow.initial.len()];
        self.flow.actions[action].pre.iter().for_each(|&(p, weight)| need[p] = i128::from(weight) * i128::from(times));
        let mut run = Vec::new();
        let mut prepend = |a: usize, need: &mut [i128]| {
            let action = &self.flow.actions[a];
            action.effect.iter().for_each(|&(p, change)| need[p] = (need[p] - change).max(0));
            action.pre.iter().for_each(|&(p, weight)| need[p] = need[p].max(weight.into()));
            run.push(a);
            (run.len() < 1 << 20).then_some(())
        };
        let mut index = node;
        while let Some((parent, via)) = self.nodes[index].origin {
            for (ancestor, grown) in self.nodes[index].accelerations.iter().rev() {
                while grown.iter().any(|&(p, count)| need[p] > count.into()) {
                    let mut at = index;
                    while let Some((parent, via)) = self.nodes[at].origin.filter(|_| at != *ancestor) {
                        prepend(via, &mut need)?;
                        at = parent;
                    }
                }
            }
            prepend(via, &mut need)?;
            index = parent;
        }
        run.reverse();
        let marking = self.flow.replay(&self.flow.initial, &run)?;
        (self.flow.actions[action].degree(&marking) >= times).then_some(run)
    }
}
