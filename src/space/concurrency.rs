//! Which actions can fire in one step, and how often.

use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByAction, filled};

/// An entry in a list of partners, with room for the list to have doubled.
const BYTES_PER_PARTNER: usize = 2 * size_of::<ActionIx>();

#[derive(Debug)]
pub struct Concurrency {
    /// The largest `k` such that `a^k` is enabled somewhere; 0 for a dead action.
    pub degree: ByAction<u64>,
    /// In rising order. An action is its own partner if its degree is at least 2.
    pub partners: ByAction<Vec<ActionIx>>,
    lease: Lease,
}

impl Concurrency {
    /// Without any partners yet.
    pub fn new(degree: ByAction<u64>, budget: &Budget) -> Limited<Self> {
        Ok(Self { partners: filled(Vec::new(), degree.len()), degree, lease: budget.lease(0)? })
    }

    /// Pairs must come in rising order, with `a ≤ b`.
    pub fn add_pair(&mut self, a: ActionIx, b: ActionIx) -> Limited<()> {
        self.lease.grow(2 * BYTES_PER_PARTNER)?;
        self.partners[a].push(b);
        if a != b {
            self.partners[b].push(a);
        }
        Ok(())
    }

    pub fn are_partners(&self, a: ActionIx, b: ActionIx) -> bool {
        self.partners[a].binary_search(&b).is_ok()
    }

    /// Whether every step is a single action.
    pub fn is_sequential(&self) -> bool {
        self.partners.iter().all(Vec::is_empty)
    }
}
