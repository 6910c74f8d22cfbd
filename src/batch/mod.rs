//! Corpora: finding the inputs, working through them in parallel, and reporting.

pub mod baseline;
pub mod html;
pub mod inputs;
pub mod journal;
pub mod pool;
pub mod record;
pub mod render;
pub mod survey;
mod witness;
