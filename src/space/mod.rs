//! State spaces, explicit and symbolic, and what can be said about a net without one.

mod backwards;
mod concurrency;
pub mod cover;
pub mod echelon;
mod enabled;
mod explicit;
pub mod invariants;
mod product;
mod reduction;
#[cfg(test)]
mod samples;
pub mod steps;
pub mod symbolic;
mod table;

pub use backwards::search_backwards;
pub use concurrency::Concurrency;
pub use enabled::Enabled;
pub use explicit::{ExplicitSpace, Exploration, Explorer, Predecessors, StateOrigin, explore_explicitly, first_states};
pub use product::{Part, Product};
pub use symbolic::{ReducedSpace, SymbolicSpace};
pub use table::{FiringRules, MarkingBuffer, PlaceMask, Table, TokenRange};

use crate::limits::{Budget, Lease, Limited};
use crate::model::Net;

/// An analysis holds a few flows at once (the net's, its mirrors, the state space's own) and the rules compiled
/// from them. These are the bytes of them all, as measured on long rings.
const WORKING_BYTES_PER_PLACE: usize = 200;
const WORKING_BYTES_PER_TRANSITION: usize = 900;
const WORKING_BYTES_PER_ARC: usize = 200;

/// Counts a net and the working copies that any analysis makes of it. Every analysis starts with this.
pub fn lease_net(net: &Net, budget: &Budget) -> Limited<Lease> {
    let working = WORKING_BYTES_PER_PLACE * net.places.len()
        + WORKING_BYTES_PER_TRANSITION * net.transitions.len()
        + WORKING_BYTES_PER_ARC * net.arcs.len();
    budget.lease(net.bytes() + working)
}
