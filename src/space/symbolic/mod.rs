//! Sets of markings as multi-valued decision diagrams, built by saturation.

mod forest;
mod linear;
mod order;
mod portfolio;
mod reach;
mod runs;
mod saturate;
mod sets;

pub use forest::{EMPTY, Id};
pub use linear::Linear;
pub use portfolio::Portfolio;
pub use reach::Reach;
pub use sets::Sets;
