//! Corpora: finding the inputs, working through them in parallel, and reporting.
//!
//! The record of one net needs no file and no thread. Only that is there without the feature `cli`.

pub mod actions;
#[cfg(feature = "cli")]
mod archive;
#[cfg(feature = "cli")]
pub mod baseline;
pub mod by_mode;
pub mod certificate;
#[cfg(feature = "cli")]
pub mod changes;
pub mod classified;
#[cfg(feature = "cli")]
pub mod delivery;
mod digest;
#[cfg(feature = "cli")]
mod duplicates;
#[cfg(feature = "cli")]
pub mod input;
#[cfg(feature = "cli")]
pub mod inputs;
#[cfg(feature = "cli")]
pub mod journal;
#[cfg(feature = "cli")]
pub mod known;
#[cfg(feature = "cli")]
pub mod lists;
#[cfg(feature = "cli")]
pub mod lock;
#[cfg(feature = "cli")]
pub mod marks;
#[cfg(feature = "cli")]
pub mod output_names;
#[cfg(feature = "cli")]
pub mod pool;
pub mod properties;
pub mod question;
pub mod record;
#[cfg(feature = "cli")]
pub mod render;
#[cfg(feature = "cli")]
pub mod reports;
pub mod shard;
#[cfg(feature = "cli")]
mod spool;
#[cfg(feature = "cli")]
pub mod survey;
#[cfg(feature = "cli")]
pub mod task;
pub mod tours;
#[cfg(feature = "cli")]
pub mod turns;
mod witness;
