//! Evidence in words. Nothing else in the crate tells a witness, a basis or a failure to a person.

mod basis;
pub(crate) mod diff;
mod failure;
mod limit;
mod nodes;
mod property;
pub(crate) mod system;
mod undo_if;
mod witness;

pub(crate) use basis::{argument, cut};
pub(crate) use failure::failure;
pub(crate) use limit::{limit, limit_of, limit_of_listing, progress};
pub(crate) use nodes::{action_id, show_marking, show_tokens};
pub(crate) use property::{OTHER_START, hindrance, property};
pub(crate) use undo_if::undo_if;
pub(crate) use witness::{cycles, pump, refutation, witness};
