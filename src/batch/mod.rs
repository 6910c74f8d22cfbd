//! Corpora: finding the inputs, working through them in parallel, and reporting.

pub mod actions;
mod archive;
pub mod baseline;
pub mod by_mode;
pub mod certificate;
pub mod changes;
mod digest;
mod duplicates;
pub mod input;
pub mod inputs;
pub mod journal;
pub mod known;
pub mod lists;
pub mod lock;
pub mod output_names;
pub mod pool;
pub mod question;
pub mod record;
pub mod render;
pub mod reports;
pub mod shard;
pub mod survey;
pub mod turns;
mod witness;
