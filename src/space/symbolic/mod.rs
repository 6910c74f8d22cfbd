//! Sets of markings as multi-valued decision diagrams, built by saturation.

mod cache;
mod census;
mod closure;
mod counter;
mod covering;
mod degrees;
mod escapes;
mod expand;
mod forest;
mod inequality;
mod levels;
mod lifting;
mod linear;
mod order;
mod partners;
mod portfolio;
mod reachable;
mod reduced;
mod runs;
mod saturate;
mod sets;
#[cfg(test)]
mod tests;

pub use counter::Counted;
pub use degrees::Degrees;
pub use escapes::Escapes;
pub use forest::{EMPTY, NodeId};
pub use inequality::Inequality;
pub use lifting::{Lifter, Lifting};
pub use linear::{Extreme, Linear};
pub use portfolio::{Attempt, Attempted, Portfolio, Winner};
pub use reachable::SymbolicSpace;
pub use reduced::ReducedSpace;
pub use runs::RunFinder;
pub use sets::Sets;
