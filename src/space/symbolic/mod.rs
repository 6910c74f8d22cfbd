//! Sets of markings as multi-valued decision diagrams, built by saturation.

mod cache;
mod covering;
mod forest;
mod levels;
mod linear;
mod order;
mod portfolio;
mod reachable;
mod runs;
mod saturate;
mod sets;
#[cfg(test)]
mod tests;

pub use forest::{EMPTY, NodeId, UNLIMITED_WORK};
pub use linear::{Extreme, Linear};
pub use portfolio::Portfolio;
pub use reachable::SymbolicSpace;
pub use sets::Sets;
