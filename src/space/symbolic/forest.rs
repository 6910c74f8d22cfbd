//! Shared, quasi-reduced diagram nodes: level 0 is the top, and no branch skips a level.
//! Nodes are never freed; a finished diagram is copied into a fresh forest instead.

use std::ops::Range;

use hashbrown::HashTable;

use super::cache::{Cache, CacheKey, Operation, mix};
use crate::limits::{Budget, Lease, Limited, Obstacle, STACK, Stop};

/// A node stands for the set of the paths below it.
pub type NodeId = u32;

pub const EMPTY: NodeId = 0;
/// The node below the last level.
pub(super) const FULL: NodeId = 1;
pub(super) const FIRST_INNER: NodeId = 2;
const UNLIMITED_WORK: u64 = u64::MAX;
/// A forest counts its work in calls, each of which is so many of the budget's units.
pub(super) const WORK_PER_CALL: u64 = 100;

const WORK_PER_COPIED_NODE: u64 = 15;

/// Operations recurse once for each level. This is more than their frames take, even without optimisation.
const STACK_PER_LEVEL: usize = 1 << 10;
/// A browser gives a worker's calls about half a megabyte, whatever stack the module has.
pub(super) const MAX_LEVELS: usize = (if cfg!(target_family = "wasm") { 1 << 20 } else { STACK }) / STACK_PER_LEVEL;
/// The clock and the allowance are looked at after so much work, well under a millisecond.
const WORK_PER_CHECK: u64 = 1 << 13;
/// And the memory also after so many new branches, as a wide node is little work but much memory.
const BRANCHES_PER_CHECK: usize = 1 << 15;
/// Branches are numbered in 32 bits.
const MAX_BRANCHES: usize = 1 << 31;
/// The cache has two slots for each node. It follows the work too, as a small diagram can take many operations.
const FEWEST_SLOTS: usize = 1 << 10;
const WORK_PER_SLOT: u64 = 4;
const MOST_SLOTS_FOR_WORK: u64 = 1 << 22;
const MOST_SLOTS: usize = 1 << 25;
/// For each node that the unique table has room for: its slot, and that of the old table while it grows.
const UNIQUE_BYTES: usize = 9;

/// A number of tokens, and the markings of the lower levels that go with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Branch {
    pub tokens: u32,
    pub child: NodeId,
}

/// An operation was cut short; [`Forest::settle`] says why. It is empty so that results stay in a register.
#[derive(Debug)]
pub(super) struct Halt;
pub(super) type Built = Result<NodeId, Halt>;

#[derive(Debug, Clone, Copy)]
struct DiagramNode {
    first_branch: u32,
    width: u32,
    level: u32,
    /// Kept so that growing the unique table need not read the branches again.
    hash: u32,
}

#[derive(Debug)]
pub(super) struct Forest {
    nodes: Vec<DiagramNode>,
    branches: Vec<Branch>,
    unique: HashTable<NodeId>,
    pub cache: Cache,
    /// The branches of the nodes under construction, innermost last.
    pub stack: Vec<Branch>,
    /// Operations halt with [`Obstacle::DiagramTooLarge`] beyond so much work.
    pub allowance: u64,
    work: u64,
    /// How much of it the budget knows of.
    reported_work: u64,
    next_check_of_work: u64,
    next_check_of_branches: usize,
    halted_by: Option<Stop>,
    pub budget: Budget,
    lease: Lease,
}

impl DiagramNode {
    #[inline]
    fn span(self) -> Range<usize> {
        self.first_branch as usize..self.first_branch as usize + self.width as usize
    }
}

#[inline]
fn hash(level: u32, branches: &[Branch]) -> u32 {
    let word = |branch: &Branch| u64::from(branch.tokens) << 32 | u64::from(branch.child);
    branches.iter().fold(u64::from(level), |hash, branch| mix(hash ^ mix(word(branch)))) as u32
}

/// The unique table wants 64 bits.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Forest {
    pub fn new(levels: usize, budget: &Budget) -> Limited<Self> {
        if levels > MAX_LEVELS {
            return Err(Obstacle::TooManyLevels(MAX_LEVELS).into());
        }
        let terminal = DiagramNode { first_branch: 0, width: 0, level: levels as u32, hash: 0 };
        Ok(Self {
            nodes: vec![terminal; FIRST_INNER as usize],
            branches: Vec::new(),
            unique: HashTable::new(),
            cache: Cache::new(FEWEST_SLOTS),
            stack: Vec::new(),
            allowance: UNLIMITED_WORK,
            work: 0,
            reported_work: 0,
            next_check_of_work: 0,
            next_check_of_branches: BRANCHES_PER_CHECK,
            halted_by: None,
            budget: budget.clone(),
            lease: budget.lease(0)?,
        })
    }

    /// A forest with only the nodes of `root`, children before parents, and `root` in it.
    pub fn extract(&self, root: NodeId, budget: &Budget) -> Limited<(Self, NodeId)> {
        let count = root as usize + 1;
        let _tables = budget.lease(count * (size_of::<bool>() + size_of::<NodeId>()))?;
        let mut is_needed = vec![false; count];
        is_needed[root as usize] = true;
        for node in (FIRST_INNER..=root).rev() {
            budget.tick_at(node as usize)?;
            if is_needed[node as usize] {
                for branch in self.branches(node) {
                    is_needed[branch.child as usize] = true;
                }
            }
        }
        let mut copy = Self::new(self.level(FULL), budget)?;
        let mut renamed = vec![FULL; count];
        for node in (FIRST_INNER..=root).filter(|&node| is_needed[node as usize]) {
            for branch in self.branches(node) {
                copy.push(branch.tokens, renamed[branch.child as usize]);
            }
            let built = copy.spend(1).and_then(|()| copy.make(self.level(node), 0));
            renamed[node as usize] = copy.settle(built)?;
        }
        Ok((copy, renamed[root as usize]))
    }

    /// A forest with the same nodes under the same numbers. It is far quicker than [`Forest::extract`].
    pub fn duplicate(&self, budget: &Budget) -> Limited<Self> {
        let mut copy = Self::new(self.level(FULL), budget)?;
        copy.lease.resize(self.lease.bytes())?;
        budget.spend(WORK_PER_COPIED_NODE * self.len() as u64)?;
        copy.nodes.clone_from(&self.nodes);
        copy.branches.clone_from(&self.branches);
        copy.unique.clone_from(&self.unique);
        Ok(copy)
    }

    /// Frees the memory that only building nodes needs. None may be built afterwards.
    pub fn drop_tables(&mut self) {
        self.lease.shrink(UNIQUE_BYTES * self.unique.capacity() + Cache::BYTES_PER_SLOT * self.cache.slots());
        self.unique = HashTable::new();
        self.cache = Cache::new(1);
    }

    /// The most paths below any node, roughly.
    pub fn most_paths(&self) -> f64 {
        let mut paths = vec![0.0, 1.0];
        for node in &self.nodes[FIRST_INNER as usize..] {
            paths.push(self.branches[node.span()].iter().map(|branch| paths[branch.child as usize]).sum());
        }
        paths.into_iter().fold(0.0, f64::max)
    }

    /// The work that was spent so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn bytes(&self) -> usize {
        self.lease.bytes()
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn level(&self, node: NodeId) -> usize {
        self.nodes[node as usize].level as usize
    }

    /// In rising order of tokens.
    #[inline]
    pub fn branches(&self, node: NodeId) -> &[Branch] {
        &self.branches[self.span(node)]
    }

    /// Positions for [`Forest::branch`], for loops that build nodes meanwhile.
    #[inline]
    pub fn span(&self, node: NodeId) -> Range<usize> {
        self.nodes[node as usize].span()
    }

    #[inline]
    pub fn branch(&self, position: usize) -> Branch {
        self.branches[position]
    }

    pub fn child(&self, node: NodeId, tokens: u32) -> NodeId {
        let branches = self.branches(node);
        branches.binary_search_by_key(&tokens, |branch| branch.tokens).map_or(EMPTY, |found| branches[found].child)
    }

    pub fn halt(&mut self, stop: Stop) -> Halt {
        self.halted_by = Some(stop);
        Halt
    }

    /// Ends an operation. After a halt the forest can be used again.
    pub fn settle<T>(&mut self, result: Result<T, Halt>) -> Limited<T> {
        self.report_work();
        result.map_err(|Halt| {
            self.stack.clear();
            self.halted_by.take().unwrap_or(Obstacle::DiagramTooLarge.into())
        })
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.work += work as u64;
        if self.work < self.next_check_of_work { Ok(()) } else { self.check_work() }
    }

    fn report_work(&mut self) {
        self.budget.count(WORK_PER_CALL * (self.work - self.reported_work));
        self.reported_work = self.work;
    }

    #[cold]
    fn check_work(&mut self) -> Result<(), Halt> {
        self.next_check_of_work = self.work + WORK_PER_CHECK;
        self.report_work();
        if self.work > self.allowance {
            return Err(Halt);
        }
        let for_work = (self.work / WORK_PER_SLOT).min(MOST_SLOTS_FOR_WORK) as usize;
        let slots = for_work.max(2 * self.nodes.len()).next_power_of_two().clamp(self.cache.slots(), MOST_SLOTS);
        self.check_limits(slots)?;
        if slots > self.cache.slots() {
            self.cache.grow(slots);
        }
        Ok(())
    }

    /// Counts the forest's memory, as it will be with a cache of `slots`.
    #[cold]
    fn check_limits(&mut self, slots: usize) -> Result<(), Halt> {
        self.next_check_of_branches = self.branches.len() + BRANCHES_PER_CHECK;
        if self.branches.len() >= MAX_BRANCHES {
            return Err(self.halt(Stop::overflow("the size of a diagram")));
        }
        let bytes = size_of_val(&self.nodes[..])
            + size_of::<Branch>() * (self.branches.len() + self.stack.capacity())
            + UNIQUE_BYTES * self.unique.capacity()
            + Cache::BYTES_PER_SLOT * slots
            + STACK_PER_LEVEL * self.level(FULL);
        self.budget.tick().and_then(|()| self.lease.resize(bytes)).map_err(|stop| self.halt(stop))
    }

    /// Gives the node under construction a branch, unless it would be empty.
    #[inline]
    pub fn push(&mut self, tokens: u32, child: NodeId) {
        if child != EMPTY {
            self.stack.push(Branch { tokens, child });
        }
    }

    /// The node whose branches are on the stack from `base` on. They are popped.
    pub fn make(&mut self, level: usize, base: usize) -> Built {
        let Self { nodes, branches, unique, stack, .. } = self;
        let wanted = &stack[base..];
        if wanted.is_empty() {
            return Ok(EMPTY);
        }
        let level = level as u32;
        let hash = hash(level, wanted);
        let is_wanted = |&id: &NodeId| {
            let node = nodes[id as usize];
            node.hash == hash && node.level == level && branches[node.span()] == *wanted
        };
        let fresh = nodes.len() as NodeId;
        let id = *unique.entry(widen(hash), is_wanted, |&id| widen(nodes[id as usize].hash)).or_insert(fresh).get();
        if id == fresh {
            nodes.push(DiagramNode { first_branch: branches.len() as u32, width: wanted.len() as u32, level, hash });
            branches.extend_from_slice(wanted);
        }
        stack.truncate(base);
        if self.branches.len() >= self.next_check_of_branches {
            self.check_limits(self.cache.slots())?;
        }
        Ok(id)
    }

    pub fn union(&mut self, a: NodeId, b: NodeId) -> Built {
        if a == b || b == EMPTY {
            return Ok(a);
        }
        if a == EMPTY {
            return Ok(b);
        }
        let call = CacheKey { operation: Operation::Union, node: a.min(b), argument: a.max(b) };
        if let Some(result) = self.cache.recall(call) {
            return Ok(result);
        }
        let mut left = self.span(call.node);
        let mut right = self.span(call.argument);
        // Merging a branch takes about a quarter of the time of a call.
        self.spend(1 + (left.len() + right.len()) / 4)?;
        let base = self.stack.len();
        while !left.is_empty() && !right.is_empty() {
            let (x, y) = (self.branches[left.start], self.branches[right.start]);
            let merged =
                if x.tokens == y.tokens { Branch { child: self.union(x.child, y.child)?, ..x } } else { x.min(y) };
            self.stack.push(merged);
            if x.tokens <= y.tokens {
                left.start += 1;
            }
            if y.tokens <= x.tokens {
                right.start += 1;
            }
        }
        let rest = if left.is_empty() { right } else { left };
        self.stack.extend_from_slice(&self.branches[rest]);
        let result = self.make(self.level(a), base)?;
        self.cache.remember(call, result);
        Ok(result)
    }

    pub fn minus(&mut self, a: NodeId, b: NodeId) -> Built {
        if a == b || a == EMPTY {
            return Ok(EMPTY);
        }
        if b == EMPTY {
            return Ok(a);
        }
        let call = CacheKey { operation: Operation::Minus, node: a, argument: b };
        if let Some(result) = self.cache.recall(call) {
            return Ok(result);
        }
        let span = self.span(a);
        self.spend(1 + span.len() / 4)?;
        let base = self.stack.len();
        for position in span {
            let Branch { tokens, child } = self.branches[position];
            let rest = self.minus(child, self.child(b, tokens))?;
            self.push(tokens, rest);
        }
        let result = self.make(self.level(a), base)?;
        self.cache.remember(call, result);
        Ok(result)
    }
}
