//! What reading or writing one file has cost so far.

use std::cell::{Cell, RefCell};

use super::{Budget, Lease, Limited, Limits};

/// The lease changes in steps of this size, so that counting an object is a plain addition.
const LEASE_STEP: usize = 64 << 10;
/// A few milliseconds of work. A file that needs less is read, and written, even when time has run out.
const ROUNDS_PER_TICK: usize = 1 << 14;
/// Filling so many bytes takes about as long as one round.
const BYTES_PER_ROUND: usize = 256;

/// Counts many small costs against a budget. The memory is given back when the meter is dropped.
#[derive(Debug)]
pub(crate) struct Meter {
    budget: Budget,
    lease: RefCell<Lease>,
    /// The bytes in use.
    held: Cell<usize>,
    /// The bytes that the lease allows for.
    covered: Cell<usize>,
    /// Since the last look at the clock.
    rounds: Cell<usize>,
}

/// For callers that have no limits.
pub(crate) fn unlimited() -> Budget {
    Budget::new(&Limits { timeout: None, max_memory: u64::MAX, ..Limits::default() })
}

impl Meter {
    /// Not counted, so that a small file is read under any limit and its report can give the net's name and size.
    pub const FREE_BYTES: usize = 8 << 20;

    pub fn new(budget: &Budget) -> Limited<Self> {
        Ok(Self {
            budget: budget.clone(),
            lease: RefCell::new(budget.lease(0)?),
            held: Cell::new(0),
            covered: Cell::new(Self::FREE_BYTES),
            rounds: Cell::new(0),
        })
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// One round of a loop whose length the input sets.
    #[inline]
    pub fn tick(&self) -> Limited<()> {
        self.spend(1)
    }

    #[inline]
    pub fn spend(&self, rounds: usize) -> Limited<()> {
        let total = self.rounds.get() + rounds;
        if total < ROUNDS_PER_TICK {
            self.rounds.set(total);
            return Ok(());
        }
        self.rounds.set(0);
        self.budget.tick()
    }

    /// The time to go through so many bytes.
    #[inline]
    pub fn scan(&self, bytes: usize) -> Limited<()> {
        self.spend(1 + bytes / BYTES_PER_ROUND)
    }

    /// The memory for so many more bytes, and the time to fill them.
    #[inline]
    pub fn charge(&self, bytes: usize) -> Limited<()> {
        // A sum that saturates is beyond every limit.
        let held = self.held.get().saturating_add(bytes);
        if held > self.covered.get() {
            let covered = held.saturating_add(LEASE_STEP);
            self.lease.borrow_mut().resize(covered - Self::FREE_BYTES)?;
            self.covered.set(covered);
        }
        self.held.set(held);
        self.scan(bytes)
    }

    /// Fails unless so many more bytes would fit. They are not counted.
    pub fn check_room(&self, bytes: usize) -> Limited<()> {
        self.charge(bytes)?;
        self.refund(bytes);
        Ok(())
    }

    /// Makes the room of freed bytes available to later charges.
    pub fn refund(&self, bytes: usize) {
        self.held.set(self.held.get() - bytes.min(self.held.get()));
    }

    /// Adds to a text that is being written.
    #[inline]
    pub fn append(&self, text: &mut String, more: &str) -> Limited<()> {
        self.charge(more.len())?;
        text.push_str(more);
        Ok(())
    }

    /// Adds to a list of items that own no other memory.
    #[inline]
    pub fn push<T>(&self, list: &mut Vec<T>, item: T) -> Limited<()> {
        self.charge(size_of::<T>())?;
        list.push(item);
        Ok(())
    }
}
