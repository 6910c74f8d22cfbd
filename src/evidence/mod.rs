//! What the analyses find, as data. The provers make it, `check` and `verify` check it, and `wording` tells it.

mod basis;
pub(crate) mod cases;
mod counts;
pub(crate) mod diff;
pub(crate) mod dossier;
mod failure;
pub(crate) mod pairs;
pub(crate) mod proof;
pub(crate) mod property;
pub(crate) mod shift;
pub(crate) mod states;
pub(crate) mod system;
mod witness;

pub use basis::Basis;
pub use counts::{Count, Counts, Size};
pub(crate) use failure::{Deviation, Failure, Malformation};
pub(crate) use witness::{Cycle, EnabledStep, Growth};
pub use witness::{Enabling, Hull, HullCycle, HullPart, Pump, PumpedThreat, Reached, Witness};
