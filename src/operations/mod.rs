//! What the commands do between reading and telling, so that the Python package does just the same.

pub mod check;
#[cfg(feature = "cli")]
pub mod diff;
#[cfg(feature = "cli")]
pub mod folders;
pub mod reverse;
pub mod synthesize;
pub mod target;
pub mod verify;
pub mod words;

use crate::error::{Error, Result};
use crate::limits::{Budget, Limit};
use crate::wording;

/// Like [`with_phase`], for listing the graph of a net, which no other engine can do.
pub fn with_phase_of_graph<T>(outcome: Result<T>, budget: &Budget) -> Result<T> {
    const OTHER_WAY: &str = "a graph has every state, and `unfire info --states` can count them without a listing";
    outcome.map_err(|error| match error {
        Error::Undecided(limit) => Limit::Method(wording::limit_of_listing(&limit, budget, OTHER_WAY)).into(),
        error => error,
    })
}

/// Gives a limit on time or memory the phase that it ended.
pub fn with_phase<T>(outcome: Result<T>, budget: &Budget) -> Result<T> {
    outcome.map_err(|error| match error {
        Error::Undecided(limit) => Limit::Method(wording::limit_of(&limit, budget)).into(),
        error => error,
    })
}
