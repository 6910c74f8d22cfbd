//! Numbers, vectors and runs.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The position of a place, an action or a region, counted from 0.
pub type Number = u32;
/// Pairs of a number and a count, in rising order and without zeros.
pub type Counts = Vec<(Number, u64)>;
/// The same with any sign.
pub type Vector = Vec<(Number, i128)>;
pub type Run = Vec<Firing>;

/// An action, or an action and how often it fires in a row.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected an action, or a pair of an action and a count")]
pub enum Firing {
    Once(Number),
    Repeated(Number, u64),
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pump {
    pub prefix: Run,
    pub cycle: Run,
    pub place: Number,
}
