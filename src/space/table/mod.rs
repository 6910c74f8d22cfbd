//! The state table: a set of markings, each encoded in a few words, numbered in the order they were added.
//!
//! The encoding is [packed](layout) or, for a very wide net while its states have few tokens, [sparse].

mod hash_index;
mod layout;
mod packed_rules;
mod queries;
mod repack;
mod rules;
mod sparse;
#[cfg(test)]
mod tests;

use hash_index::{HashIndex, Probe};
use layout::{Layout, bits};
pub(super) use packed_rules::{PackedRules, actions_in};
pub use queries::{MarkingBuffer, PlaceMask, TokenRange};
pub use rules::FiringRules;

use crate::limits::{Budget, Lease, Limited};
use crate::model::{Action, ByAction, ByPlace, Flow, Marking, PlaceIx, StateIx};

/// The capacity of a new table. Doubling it keeps the index's slots a power of two.
const FIRST_CAPACITY: usize = 48;
/// A narrower marking is cheap to copy and hash however few tokens it has.
const FEWEST_WORDS_FOR_SPARSE: usize = 64;
/// Packed rules are faster, so markings stay sparse only while that takes this many times less room.
const SPARSE_ADVANTAGE: usize = 4;
const WORK_PER_REINDEXED_STATE: u64 = 30;
const WORK_PER_REINDEXED_WORD: u64 = 3;

#[derive(Debug)]
pub struct Table {
    /// While the table is sparse, the layout that it would have.
    layout: Layout,
    /// The widths that were asked for; the layout may have given more.
    widths: ByPlace<u32>,
    arena: Vec<u64>,
    /// If the table is sparse: where each state starts in the arena, and where the last ends.
    offsets: Option<Vec<usize>>,
    index: HashIndex,
    len: usize,
    lease: Lease,
    /// Fields copied by repacking so far.
    repacked: u64,
}

#[inline(always)]
fn hash(words: &[u64]) -> u64 {
    words.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| {
        let product = u128::from(hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93).rotate_left(32)
    })
}

/// Equality of slices of one length, without the call to `memcmp`, which costs more than a few words do.
#[inline(always)]
fn same(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

impl Table {
    /// A table that holds the initial marking.
    pub fn new(flow: &Flow, budget: &Budget) -> Limited<Self> {
        budget.tick()?;
        let mut widths: ByPlace<u32> = flow.initial.iter().map(|&count| bits(count)).collect();
        for (action, may_fire) in flow.actions.iter().zip(flow.may_fire()) {
            if may_fire {
                for (place, weight) in &action.post {
                    widths[place] = widths[place].max(bits(weight));
                }
            }
        }
        let layout = Layout::new(&widths);
        let sparse = sparse::encode(&flow.initial);
        let is_sparse = layout.words >= FEWEST_WORDS_FOR_SPARSE && SPARSE_ADVANTAGE * sparse.len() <= layout.words;
        let (arena, offsets) = match layout.pack(&flow.initial) {
            Some(packed) if !is_sparse => (packed, None),
            _ => (sparse.clone(), Some(vec![0, sparse.len()])),
        };
        let index = HashIndex::default();
        let mut table = Self { layout, widths, arena, offsets, index, len: 1, lease: budget.lease(0)?, repacked: 0 };
        table.reindex(FIRST_CAPACITY, budget)?;
        Ok(table)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_sparse(&self) -> bool {
        self.offsets.is_some()
    }

    /// The size of a state, or in a sparse table the mean size.
    pub fn words_per_state(&self) -> usize {
        if self.is_sparse() { self.arena.len().div_ceil(self.len) } else { self.layout.words }
    }

    pub fn bytes_per_state(&self) -> usize {
        size_of::<u64>() * self.words_per_state() + HashIndex::BYTES_PER_STATE
    }

    /// `initial` only guides the order in which actions are tried.
    pub fn compile(&self, actions: &ByAction<Action>, initial: &Marking, budget: &Budget) -> Limited<FiringRules> {
        if self.is_sparse() {
            Ok(FiringRules::sparse(actions, initial))
        } else {
            FiringRules::packed(actions, &self.layout, initial, budget)
        }
    }

    /// The state's encoded marking.
    #[inline(always)]
    pub fn words(&self, state: StateIx) -> &[u64] {
        match &self.offsets {
            None => &self.arena[state.index() * self.layout.words..][..self.layout.words],
            Some(offsets) => &self.arena[offsets[state.index()]..offsets[state.index() + 1]],
        }
    }

    #[inline]
    pub fn tokens(&self, state: StateIx, place: PlaceIx) -> u64 {
        let words = self.words(state);
        if self.is_sparse() { sparse::tokens(words, place) } else { self.layout.fields[place].read(words) }
    }

    #[inline(always)]
    pub fn find(&self, words: &[u64]) -> Option<StateIx> {
        match self.probe(words, hash(words)) {
            Probe::Found(state) => Some(state),
            Probe::Vacant { .. } => None,
        }
    }

    pub fn find_marking(&self, marking: &Marking) -> Option<StateIx> {
        if self.is_sparse() { self.find(&sparse::encode(marking)) } else { self.find(&self.layout.pack(marking)?) }
    }

    #[inline(always)]
    fn probe(&self, words: &[u64], hash: u64) -> Probe {
        if self.is_sparse() {
            return self.probe_sparse(words, hash);
        }
        // The size is taken from `words`, where the compiler may know it.
        self.index.probe(hash, |state| same(&self.arena[state.index() * words.len()..][..words.len()], words))
    }

    #[inline(never)]
    fn probe_sparse(&self, words: &[u64], hash: u64) -> Probe {
        self.index.probe(hash, |state| self.words(state) == words)
    }

    /// Makes the next look-ups of these packed markings, of `size` words each, quick.
    #[inline(always)]
    pub fn prefetch(&self, markings: &[u64], size: usize) {
        self.index.prefetch(markings.chunks_exact(size).map(hash));
    }

    /// Adds a marking, or gives its state if it is there already.
    #[inline(always)]
    pub fn insert(&mut self, words: &[u64], budget: &Budget) -> Limited<Option<StateIx>> {
        if self.len == self.index.capacity() {
            self.reindex(2 * self.len, budget)?;
        }
        let hash = hash(words);
        let slot = match self.probe(words, hash) {
            Probe::Found(state) => return Ok(Some(state)),
            Probe::Vacant { slot } => slot,
        };
        if let Some(offsets) = &mut self.offsets {
            self.lease.grow(size_of_val(words))?;
            offsets.push(self.arena.len() + words.len());
        }
        self.index.fill(slot, hash, StateIx::new(self.len));
        self.arena.extend_from_slice(words);
        self.len += 1;
        Ok(None)
    }

    /// Rebuilt from the arena: that reads in order, and never holds two indexes at once.
    /// If time runs out meanwhile, the states can still be read, but no longer found.
    #[cold]
    fn reindex(&mut self, capacity: usize, budget: &Budget) -> Limited<()> {
        let bytes = match self.offsets {
            None => capacity * self.bytes_per_state(),
            Some(_) => capacity * (size_of::<usize>() + HashIndex::BYTES_PER_STATE) + size_of_val(&self.arena[..]),
        };
        self.lease.resize(bytes)?;
        budget.count(WORK_PER_REINDEXED_STATE * self.len as u64 + WORK_PER_REINDEXED_WORD * self.arena.len() as u64);
        self.index = HashIndex::default();
        self.index = HashIndex::with_capacity(capacity);
        for state in StateIx::all(self.len) {
            budget.tick_at(state.index())?;
            let hash = hash(self.words(state));
            if let Probe::Vacant { slot } = self.index.probe(hash, |_| false) {
                self.index.fill(slot, hash, state);
            }
        }
        Ok(())
    }
}
