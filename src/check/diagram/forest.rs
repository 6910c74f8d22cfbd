//! Sets of markings as decision diagrams. Every path has one node for each level, and equal nodes stand once.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use crate::check::arithmetic::{TOO_LARGE, add_product};
use crate::limits::{Budget, Lease, Limited};
use crate::model::Map;

pub(super) type Node = u32;
pub(super) const EMPTY: Node = 0;
/// The node below the last level.
pub(super) const FULL: Node = 1;

/// Tokens in rising order, each with what may follow on the lower levels.
pub(super) type Branches = Vec<(u64, Node)>;

/// What a transition does from some level down: the position of a term, or `None` for nothing.
pub(super) type Relation = Option<u32>;

/// The tables may just have doubled.
const BYTES_PER_NODE: usize = 120;
const BYTES_PER_TERM: usize = 200;
const BYTES_PER_RESULT: usize = 48;
/// Results are forgotten once there are so many.
const MOST_RESULTS: usize = 1 << 23;
const WORK_PER_BRANCH: u64 = 100;
const BRANCHES_PER_TICK: u64 = 1 << 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub level: usize,
    pub takes: u64,
    pub gives: u64,
    pub next: Relation,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Union,
    Minus,
    Image,
    /// The image, and all that the net reaches from there on the same levels.
    Closure,
}

pub(super) struct Forest<'a> {
    nodes: Vec<Arc<[(u64, Node)]>>,
    numbers: Map<Arc<[(u64, Node)]>, Node>,
    pub terms: Vec<Term>,
    term_numbers: Map<Term, u32>,
    /// For each level, the first terms of the actions that start there.
    pub starts: Vec<Vec<Term>>,
    results: Map<(Operation, Node, u32), Node>,
    /// The branches that were visited since the last look at the clock.
    visited: Cell<u64>,
    lease: Lease,
    budget: &'a Budget,
}

/// A weighted sum of the levels' tokens, with what is known of it below each node.
pub(super) struct Sum {
    /// By level, up to the last that counts.
    pub weights: Vec<i128>,
    ranges: Map<Node, (i128, i128)>,
    restricted: Map<(Node, i128), Node>,
    lease: Lease,
}

impl Sum {
    pub fn new(weights: Vec<i128>, budget: &Budget) -> Limited<Self> {
        Ok(Self { weights, ranges: Map::default(), restricted: Map::default(), lease: budget.lease(0)? })
    }
}

pub(super) fn child(branches: &[(u64, Node)], tokens: u64) -> Node {
    branches.binary_search_by_key(&tokens, |&(tokens, _)| tokens).map_or(EMPTY, |position| branches[position].1)
}

fn set_child(branches: &mut Branches, tokens: u64, node: Node) {
    match branches.binary_search_by_key(&tokens, |&(tokens, _)| tokens) {
        Ok(position) => branches[position].1 = node,
        Err(position) => branches.insert(position, (tokens, node)),
    }
}

impl<'a> Forest<'a> {
    pub fn new(levels: usize, budget: &'a Budget) -> Limited<Self> {
        Ok(Self {
            nodes: vec![Arc::default(), Arc::default()],
            numbers: Map::default(),
            terms: Vec::new(),
            term_numbers: Map::default(),
            starts: vec![Vec::new(); levels],
            results: Map::default(),
            visited: Cell::new(0),
            lease: budget.lease(0)?,
            budget,
        })
    }

    pub fn branches(&self, node: Node) -> &Arc<[(u64, Node)]> {
        &self.nodes[node as usize]
    }

    pub fn make(&mut self, mut branches: Branches) -> Limited<Node> {
        branches.retain(|&(_, child)| child != EMPTY);
        if branches.is_empty() {
            return Ok(EMPTY);
        }
        if let Some(&node) = self.numbers.get(&branches[..]) {
            return Ok(node);
        }
        self.lease.grow(BYTES_PER_NODE + size_of_val(&branches[..]))?;
        let node = Node::try_from(self.nodes.len()).map_err(|_| TOO_LARGE)?;
        self.nodes.push(branches.into());
        self.numbers.insert(self.branches(node).clone(), node);
        Ok(node)
    }

    pub fn relation(&mut self, term: Term) -> Limited<Relation> {
        if let Entry::Vacant(new) = self.term_numbers.entry(term) {
            self.lease.grow(BYTES_PER_TERM)?;
            new.insert(self.terms.len().try_into().map_err(|_| TOO_LARGE)?);
            self.terms.push(term);
        }
        Ok(Some(self.term_numbers[&term]))
    }

    pub fn visit(&self, node: Node) -> Limited<()> {
        self.spend(self.branches(node).len())
    }

    fn spend(&self, branches: usize) -> Limited<()> {
        self.visited.update(|visited| visited + branches as u64);
        if self.visited.get() < BRANCHES_PER_TICK {
            Ok(())
        } else {
            self.budget.spend(WORK_PER_BRANCH * self.visited.take())
        }
    }

    fn remember(&mut self, call: (Operation, Node, u32), result: Node) -> Limited<Node> {
        self.visit(call.1)?;
        if self.results.len() == MOST_RESULTS {
            self.lease.shrink(BYTES_PER_RESULT * MOST_RESULTS);
            self.results = Map::default();
        }
        self.lease.grow(BYTES_PER_RESULT)?;
        self.results.insert(call, result);
        Ok(result)
    }

    /// [`Operation::Union`] or [`Operation::Minus`] of two nodes of one level.
    pub fn combine(&mut self, operation: Operation, one: Node, other: Node) -> Limited<Node> {
        match operation {
            _ if other == EMPTY => return Ok(one),
            Operation::Minus if one == EMPTY || one == other => return Ok(EMPTY),
            _ if one == EMPTY || one == other => return Ok(other),
            _ => {}
        }
        if let Some(&result) = self.results.get(&(operation, one, other)) {
            return Ok(result);
        }
        let mut branches = self.branches(one).to_vec();
        for &(tokens, below) in self.branches(other).clone().iter() {
            let combined = self.combine(operation, child(&branches, tokens), below)?;
            set_child(&mut branches, tokens, combined);
        }
        let result = self.make(branches)?;
        self.remember((operation, one, other), result)
    }

    /// [`Operation::Image`], or [`Operation::Closure`] of a node that is closed itself.
    pub fn fire(&mut self, operation: Operation, node: Node, level: usize, relation: Relation) -> Limited<Node> {
        let Some(number) = relation.filter(|_| node != EMPTY) else { return Ok(node) };
        if let Some(&result) = self.results.get(&(operation, node, number)) {
            return Ok(result);
        }
        let passing = Term { level, takes: 0, gives: 0, next: relation };
        let term = Some(self.terms[number as usize]).filter(|term| term.level == level).unwrap_or(passing);
        let (sources, mut branches) = (self.branches(node).clone(), Branches::new());
        for &source in sources.iter() {
            branches.extend(self.fire_branch(operation, source, term)?);
        }
        let is_closed = operation == Operation::Image || branches[..] == sources[..];
        let result = if is_closed { self.make(branches)? } else { self.saturate(level, branches)? };
        self.remember((operation, node, number), result)
    }

    fn fire_branch(&mut self, operation: Operation, source: (u64, Node), term: Term) -> Limited<Option<(u64, Node)>> {
        let Some(left) = source.0.checked_sub(term.takes) else { return Ok(None) };
        let below = self.fire(operation, source.1, term.level + 1, term.next)?;
        (below != EMPTY).then(|| Ok((left.checked_add(term.gives).ok_or(TOO_LARGE)?, below))).transpose()
    }

    /// Fires the actions that start at the level until they add nothing. The children must be closed under the lower ones.
    pub fn saturate(&mut self, level: usize, mut branches: Branches) -> Limited<Node> {
        let mut open = BTreeSet::from_iter(branches.iter().map(|&(tokens, _)| tokens));
        // On an unbounded net the branches grow without end.
        let mut lease = self.budget.lease(0)?;
        while let Some(tokens) = open.pop_last().filter(|_| !self.starts[level].is_empty()) {
            self.spend(self.starts[level].len() + branches.len() / 64)?;
            lease.resize(BYTES_PER_RESULT * branches.len())?;
            for position in 0..self.starts[level].len() {
                let (source, term) = ((tokens, child(&branches, tokens)), self.starts[level][position]);
                let Some((target, below)) = self.fire_branch(Operation::Closure, source, term)? else { continue };
                let old = child(&branches, target);
                let new = self.combine(Operation::Union, old, below)?;
                if new != old {
                    set_child(&mut branches, target, new);
                    open.insert(target);
                }
            }
        }
        self.make(branches)
    }

    /// The least and the greatest sum on the paths from the node down.
    pub fn range(&self, sum: &mut Sum, node: Node, level: usize) -> Limited<(i128, i128)> {
        let Some(&weight) = sum.weights.get(level) else { return Ok((0, 0)) };
        if let Some(&range) = sum.ranges.get(&node) {
            return Ok(range);
        }
        let (mut least, mut most) = (i128::MAX, i128::MIN);
        for &(tokens, below) in self.branches(node).iter() {
            let (low, high) = self.range(sum, below, level + 1)?;
            least = least.min(add_product(low, weight, tokens.into())?);
            most = most.max(add_product(high, weight, tokens.into())?);
        }
        self.visit(node)?;
        sum.lease.grow(2 * BYTES_PER_RESULT)?;
        sum.ranges.insert(node, (least, most));
        Ok((least, most))
    }

    /// The paths from the node down whose sum is at least `needed`.
    pub fn restrict(&mut self, sum: &mut Sum, node: Node, level: usize, needed: i128) -> Limited<Node> {
        let (least, most) = self.range(sum, node, level)?;
        if least >= needed || most < needed {
            return Ok(if least >= needed { node } else { EMPTY });
        }
        if let Some(&result) = sum.restricted.get(&(node, needed)) {
            return Ok(result);
        }
        let mut branches = self.branches(node).to_vec();
        for (tokens, below) in &mut branches {
            let rest = add_product(needed, sum.weights[level], -i128::from(*tokens))?;
            *below = self.restrict(sum, *below, level + 1, rest)?;
        }
        let result = self.make(branches)?;
        self.visit(node)?;
        sum.lease.grow(2 * BYTES_PER_RESULT)?;
        sum.restricted.insert((node, needed), result);
        Ok(result)
    }
}
