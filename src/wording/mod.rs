//! Evidence in words. Nothing else in the crate tells a witness, a basis or a failure to a person.

mod basis;
mod failure;
mod ids;
mod witness;

pub(crate) use basis::argument;
pub(crate) use failure::failure;
pub(crate) use ids::{action_id, show_marking};
pub(crate) use witness::{pump, refutation, witness};
