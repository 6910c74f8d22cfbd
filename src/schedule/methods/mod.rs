//! The turns of each method in the table. The work itself is done by the engines.

pub(super) mod actions;
pub(super) mod arguments;
pub(super) mod checks;
pub(super) mod criteria;
pub(super) mod parts;
pub(super) mod plans;
pub(super) mod proofs;
pub(super) mod properties;
pub(super) mod shifts;
pub(super) mod states;
#[cfg(test)]
mod tests;
