//! What reading or writing one file has cost so far.

use std::cell::{Cell, RefCell};

use crate::error::Result;
use crate::limits::{Budget, Lease, Limits};

/// Not counted, so that a small file is read under any limit and its report can give the net's name and size.
const FREE_BYTES: usize = 8 << 20;
/// The lease changes in steps of this size, so that counting an object is a plain addition.
const LEASE_STEP: usize = 64 << 10;
/// A few milliseconds of work. A file with fewer objects is read, and written, even when time has run out.
const ROUNDS_PER_TICK: usize = 1 << 14;

/// Counts time and memory against a budget. The memory is given back when the meter is dropped.
#[derive(Debug)]
pub(crate) struct Meter {
    budget: Budget,
    lease: RefCell<Lease>,
    /// The bytes in use.
    held: Cell<usize>,
    /// The bytes that the lease allows for.
    covered: Cell<usize>,
    rounds: Cell<usize>,
}

/// For callers that have no limits.
pub(crate) fn unlimited() -> Budget {
    Budget::new(&Limits { timeout: None, max_memory: u64::MAX, ..Limits::default() })
}

impl Meter {
    pub fn new(budget: &Budget) -> Result<Self> {
        Ok(Self {
            budget: budget.clone(),
            lease: RefCell::new(budget.lease(0)?),
            held: Cell::new(0),
            covered: Cell::new(FREE_BYTES),
            rounds: Cell::new(0),
        })
    }

    /// One round of a loop whose length the input sets.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        let rounds = self.rounds.get() + 1;
        self.rounds.set(rounds);
        if rounds.is_multiple_of(ROUNDS_PER_TICK) {
            self.budget.tick()?;
        }
        Ok(())
    }

    /// One round that keeps so many more bytes.
    #[inline]
    pub fn charge(&self, bytes: usize) -> Result<()> {
        let held = self.held.get() + bytes;
        if held > self.covered.get() {
            self.cover(held + LEASE_STEP)?;
        }
        self.held.set(held);
        self.tick()
    }

    fn cover(&self, bytes: usize) -> Result<()> {
        self.lease.borrow_mut().resize(bytes.saturating_sub(FREE_BYTES))?;
        self.covered.set(bytes);
        Ok(())
    }
}
