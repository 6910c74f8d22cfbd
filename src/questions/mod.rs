//! The library's questions about a net. Each asks the [schedule](crate::schedule) for one goal or several.

mod check;
mod classify;
mod confirm;
mod lift;
mod mirrors;
mod reverse;
mod smallest;
mod verify;

pub use check::{Proved, check, check_reversed};
pub(crate) use check::{check_within, claim_in_words};
pub use classify::{ClassifyOptions, Counting, classify, classify_with, count_states, properties};
pub(crate) use classify::{classify_within, count_states_within, properties_within};
pub use lift::lift;
pub(crate) use lift::lift_within;
pub(crate) use mirrors::add_mirrors_within;
pub use mirrors::{Mirrored, add_mirrors};
pub(crate) use reverse::reverse_within;
pub use reverse::{reverse, reverse_with};
pub(crate) use verify::verify_modes;
pub use verify::{verify, verify_literally, verify_with};
