//! An open-addressing index from hashes to states.
//!
//! Exploration is bound by cache misses. Here a probe touches one line, where hashbrown's touches two, and
//! the lines of a whole batch can be fetched side by side first. On large narrow nets that saves 10 to 20%.

use crate::model::StateIx;

/// Each slot is 0, or a state's number plus 1 with bits of its hash above that.
#[derive(Debug, Default)]
pub(super) struct HashIndex {
    slots: Vec<u32>,
    /// The bits of a slot that hold the number.
    mask: u32,
}

pub(super) enum Probe {
    Found(StateIx),
    Vacant { slot: usize },
}

impl HashIndex {
    /// Slots have four bytes, and a quarter of them stay empty.
    pub const BYTES_PER_STATE: usize = 6;

    pub fn with_capacity(capacity: usize) -> Self {
        let slots = (capacity * 4 / 3).next_power_of_two();
        Self { slots: vec![0; slots], mask: (slots - 1) as u32 }
    }

    pub fn capacity(&self) -> usize {
        self.slots.len() / 4 * 3
    }

    /// Brings the first slot of each hash into the cache. The loads are independent, so they overlap.
    #[inline]
    pub fn prefetch(&self, hashes: impl Iterator<Item = u64>) {
        std::hint::black_box(hashes.fold(0, |all, hash| all | self.slots[(hash as u32 & self.mask) as usize]));
    }

    /// The state with this hash for which `is_wanted` holds, or else the free slot for it.
    #[inline(always)]
    pub fn probe(&self, hash: u64, is_wanted: impl Fn(StateIx) -> bool) -> Probe {
        let tag = self.tag(hash);
        let mut position = hash as u32 & self.mask;
        loop {
            let slot = self.slots[position as usize];
            if slot == 0 {
                return Probe::Vacant { slot: position as usize };
            }
            // A slot in use holds at least 1, so this does not wrap; it only saves the check.
            let state = StateIx::new((slot & self.mask).wrapping_sub(1) as usize);
            if slot & !self.mask == tag && is_wanted(state) {
                return Probe::Found(state);
            }
            position = position.wrapping_add(1) & self.mask;
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, slot: usize, hash: u64, state: StateIx) {
        self.slots[slot] = self.tag(hash) | (state.index() as u32 + 1);
    }

    #[inline(always)]
    fn tag(&self, hash: u64) -> u32 {
        (hash >> 32) as u32 & !self.mask
    }
}
