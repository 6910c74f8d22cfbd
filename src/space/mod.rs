//! State spaces, explicit and symbolic, and what can be said about a net without one.

mod commute;
pub mod cover;
pub mod echelon;
mod engine;
mod explicit;
mod explore;
mod index;
pub mod invariants;
mod pump;
mod rules;
pub mod steps;
pub mod symbolic;
mod table;

pub use engine::{Counts, Explored, explore, explore_cheaply, explore_explicitly};
pub use explicit::Space;
pub use explore::{Explorer, Progress};
pub use pump::Pump;
pub use rules::Rules;
pub use table::Table;

/// Which actions can fire in one step, and how often.
#[derive(Debug, Clone)]
pub struct Concurrency {
    /// The largest `k` such that `a^k` is enabled somewhere; 0 for a dead action.
    pub degree: Vec<u64>,
    /// In rising order. An action is its own partner if its degree is at least 2.
    pub partners: Vec<Vec<usize>>,
}

impl Concurrency {
    pub fn holds(&self, a: usize, b: usize) -> bool {
        self.partners[a].binary_search(&b).is_ok()
    }
}
