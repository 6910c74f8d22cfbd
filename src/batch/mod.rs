//! Corpora: finding the inputs, working through them in parallel, and reporting.

mod archive;
pub mod baseline;
pub mod input;
pub mod inputs;
pub mod journal;
pub mod pool;
pub mod record;
pub mod render;
pub mod survey;
pub mod turns;
mod witness;
