//! Shared, quasi-reduced diagram nodes: level 0 is the top, and no edge skips a level.
//! Nodes are never freed; a finished diagram is copied into a fresh forest instead.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hashbrown::HashTable;

use crate::limits::{Budget, Lease, Limit, Limited};

pub type Id = u32;
/// A token count and the node below.
pub type Edge = (u32, Id);

pub const EMPTY: Id = 0;
/// The node below the last level.
pub const FULL: Id = 1;

/// An operation was cut short; [`Forest::halted`] says why. It is empty so that results stay in a register.
#[derive(Debug)]
pub struct Halt;
pub type Built = Result<Id, Halt>;

#[derive(Debug, Clone, Copy)]
struct Node {
    start: u32,
    len: u32,
    level: u32,
    /// Kept so that growing the table need not read the edges again.
    hash: u32,
}

#[derive(Debug, Clone, Copy)]
pub enum Op {
    Union = 1,
    Minus,
    Image,
    Fire,
}

#[derive(Debug)]
pub struct Forest {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    unique: HashTable<Id>,
    /// Direct-mapped and lossy: the operation, its two arguments and the result.
    cache: Vec<[u32; 4]>,
    /// The edges of the nodes under construction, innermost last.
    pub stack: Vec<Edge>,
    work: u64,
    checkpoint: u64,
    pub allowance: u64,
    pub cancelled: Arc<AtomicBool>,
    /// The limit that was hit, or `None` if the allowance ran out.
    pub halted: Option<Limit>,
    budget: Budget,
    lease: Lease,
}

#[inline]
fn hash(level: u32, edges: &[Edge]) -> u64 {
    edges
        .iter()
        .fold(u64::from(level), |hash, &(value, child)| mix(hash ^ mix(u64::from(value) << 32 | u64::from(child))))
}

#[inline]
fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x243f_6a88_85a3_08d3).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

impl Forest {
    pub fn new(levels: usize, budget: &Budget) -> Limited<Self> {
        Ok(Self {
            nodes: vec![Node { start: 0, len: 0, level: levels as u32, hash: 0 }; 2],
            edges: Vec::new(),
            unique: HashTable::new(),
            cache: vec![[0; 4]; 1 << 10],
            stack: Vec::new(),
            work: 0,
            checkpoint: 0,
            allowance: u64::MAX,
            cancelled: Arc::default(),
            halted: None,
            budget: budget.clone(),
            lease: budget.lease(0)?,
        })
    }

    /// A forest with only the nodes of `root`, children before parents, and `root` in it.
    pub fn extract(&self, root: Id, budget: &Budget) -> Limited<(Self, Id)> {
        let mut needed = vec![false; root as usize + 1];
        needed[root as usize] = true;
        for node in (2..=root).rev() {
            if needed[node as usize] {
                self.edges(node).iter().for_each(|&(_, child)| needed[child as usize] = true);
            }
        }
        let mut copy = Self::new(self.level(FULL), budget)?;
        let mut renamed: Vec<Id> = vec![FULL; needed.len()];
        for node in (2..=root).filter(|&node| needed[node as usize]) {
            copy.stack.extend(self.edges(node).iter().map(|&(value, child)| (value, renamed[child as usize])));
            let built = copy.spend(1).and_then(|()| copy.make(self.level(node), 0));
            renamed[node as usize] = copy.settle(built)?;
        }
        Ok((copy, renamed[root as usize]))
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn level(&self, node: Id) -> usize {
        self.nodes[node as usize].level as usize
    }

    /// In rising order of value.
    #[inline]
    pub fn edges(&self, node: Id) -> &[Edge] {
        &self.edges[self.span(node)]
    }

    /// Indices for [`Forest::edge`], for loops that build nodes meanwhile.
    #[inline]
    pub fn span(&self, node: Id) -> std::ops::Range<usize> {
        let node = self.nodes[node as usize];
        node.start as usize..node.start as usize + node.len as usize
    }

    #[inline]
    pub fn edge(&self, index: usize) -> Edge {
        self.edges[index]
    }

    pub fn halt(&mut self, limit: Limit) -> Halt {
        self.halted = Some(limit);
        Halt
    }

    pub fn settle<T>(&mut self, result: Result<T, Halt>) -> Limited<T> {
        result.map_err(|Halt| {
            self.stack.clear();
            self.halted.take().unwrap_or_else(|| Limit::Method("a decision diagram grew too large".into()))
        })
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.work += work as u64;
        if self.work < self.checkpoint { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Halt> {
        self.checkpoint = self.work + (1 << 13);
        if self.work > self.allowance || self.cancelled.load(Relaxed) {
            return Err(Halt);
        }
        // The cache follows the work too: a small diagram can take many operations.
        let wanted =
            (2 * self.nodes.len()).max((self.work as usize / 16).min(1 << 22)).next_power_of_two().min(1 << 25);
        let slots = wanted.max(self.cache.len());
        let bytes = 16 * self.nodes.len() + 8 * self.edges.len() + 9 * self.unique.capacity() + 16 * slots;
        let room = if self.edges.len() < 1 << 31 { Ok(()) } else { Err(Limit::Overflow("the size of a diagram")) };
        room.and(self.budget.tick()).and_then(|()| self.lease.resize(bytes)).map_err(|limit| self.halt(limit))?;
        if slots > self.cache.len() {
            for entry in std::mem::replace(&mut self.cache, vec![[0; 4]; slots]).into_iter().filter(|e| e[0] != 0) {
                let slot = self.slot(entry[0], entry[1], entry[2]);
                self.cache[slot] = entry;
            }
        }
        Ok(())
    }

    #[inline]
    fn slot(&self, op: u32, a: u32, b: u32) -> usize {
        mix((u64::from(a) << 32 | u64::from(b)) ^ u64::from(op) << 61) as usize & (self.cache.len() - 1)
    }

    #[inline]
    pub fn recall(&self, op: Op, a: u32, b: u32) -> Option<Id> {
        let entry = self.cache[self.slot(op as u32, a, b)];
        (entry[0] == op as u32 && entry[1] == a && entry[2] == b).then_some(entry[3])
    }

    #[inline]
    pub fn remember(&mut self, op: Op, a: u32, b: u32, result: Id) -> Id {
        let slot = self.slot(op as u32, a, b);
        self.cache[slot] = [op as u32, a, b, result];
        result
    }

    #[inline]
    pub fn push(&mut self, value: u32, child: Id) {
        if child != EMPTY {
            self.stack.push((value, child));
        }
    }

    /// The node whose edges are on the stack from `base` on. They are popped.
    pub fn make(&mut self, level: usize, base: usize) -> Built {
        let Self { nodes, edges, unique, stack, .. } = self;
        let (wanted, level) = (&stack[base..], level as u32);
        if wanted.is_empty() {
            return Ok(EMPTY);
        }
        let hash = hash(level, wanted) as u32;
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let is_wanted = |&id: &Id| {
            let node = nodes[id as usize];
            node.hash == hash && node.level == level && edges[node.start as usize..][..node.len as usize] == *wanted
        };
        let id = *unique
            .entry(spread(hash), is_wanted, |&id| spread(nodes[id as usize].hash))
            .or_insert(nodes.len() as Id)
            .get();
        if id as usize == nodes.len() {
            nodes.push(Node { start: edges.len() as u32, len: wanted.len() as u32, level, hash });
            edges.extend_from_slice(wanted);
        }
        stack.truncate(base);
        Ok(id)
    }

    pub fn union(&mut self, a: Id, b: Id) -> Built {
        if a == b || b == EMPTY {
            return Ok(a);
        }
        if a == EMPTY {
            return Ok(b);
        }
        let (a, b) = (a.min(b), a.max(b));
        if let Some(result) = self.recall(Op::Union, a, b) {
            return Ok(result);
        }
        let (mut left, mut right, base) = (self.span(a), self.span(b), self.stack.len());
        self.spend(1 + (left.len() + right.len()) / 4)?;
        while !left.is_empty() && !right.is_empty() {
            let (x, y) = (self.edges[left.start], self.edges[right.start]);
            let edge = if x.0 == y.0 { (x.0, self.union(x.1, y.1)?) } else { x.min(y) };
            self.stack.push(edge);
            left.start += usize::from(x.0 <= y.0);
            right.start += usize::from(y.0 <= x.0);
        }
        self.stack.extend_from_slice(&self.edges[if left.is_empty() { right } else { left }]);
        let result = self.make(self.level(a), base)?;
        Ok(self.remember(Op::Union, a, b, result))
    }

    pub fn minus(&mut self, a: Id, b: Id) -> Built {
        if a == b || a == EMPTY {
            return Ok(EMPTY);
        }
        if b == EMPTY {
            return Ok(a);
        }
        if let Some(result) = self.recall(Op::Minus, a, b) {
            return Ok(result);
        }
        self.spend(1)?;
        let base = self.stack.len();
        for index in self.span(a) {
            let (value, child) = self.edges[index];
            let child = self.minus(child, self.child(b, value))?;
            self.push(value, child);
        }
        let result = self.make(self.level(a), base)?;
        Ok(self.remember(Op::Minus, a, b, result))
    }

    pub fn child(&self, node: Id, value: u32) -> Id {
        let edges = self.edges(node);
        edges.binary_search_by_key(&value, |edge| edge.0).map_or(EMPTY, |i| edges[i].1)
    }
}
