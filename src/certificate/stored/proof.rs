//! The stored form of proofs from a net's structure.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::basics::{Counts, Number, Pump, Run, Vector};

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Structure {
    /// Its proof of mixed is for this action alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub only: Option<Number>,
    pub invariants: Vec<Counts>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pumped_threat: Option<PumpedThreat>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncoverable: Option<Uncoverable>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub equations: Vec<Vector>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mixed: Option<Mixed>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PumpedThreat {
    pub action: Number,
    pub pump: Pump,
    pub extent: Extent,
    pub zones: Vec<Counts>,
    pub entries: Vec<Entry>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Extent {
    Exactly,
    AtLeast,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Entry {
    From(Number),
    Impossible(Analysis),
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Enclosure {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub dead: Vec<Number>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cuts: Vec<Cut>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub analyses: Vec<Analysis>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Cut {
    pub weights: Vector,
    pub least: i128,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Uncoverable {
    pub enclosure: Enclosure,
    pub claims: Vec<(Counts, Analysis)>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Mixed {
    MarkedGraph(Run),
    Solutions(Mirrors),
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Mirrors {
    pub enclosure: Enclosure,
    /// Positions of cuts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub guards: Vec<Number>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub descent: Option<Descent>,
    pub undoings: Vec<Undoing>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Descent {
    pub lemmas: Vec<Lemma>,
    pub analysis: Analysis,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Lemma {
    pub counts: Vector,
    pub run: Run,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Undoing {
    pub action: Number,
    pub ways: Vec<Way>,
    pub analysis: Analysis,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Way {
    Run(Run),
    Counts(Vector),
}

/// Cases, each with the argument that closes it.
pub type Analysis = Vec<(Vec<Bound>, Argument)>;

/// A variable, a side and a value.
pub type Bound = (Number, Side, i128);

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
pub enum Side {
    #[serde(rename = ">=")]
    AtLeast,
    #[serde(rename = "<=")]
    AtMost,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Argument {
    /// Pairs of a variable and a factor, in any order.
    Farkas(Vec<(Number, i128)>),
    Splits(Vec<Closed>),
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Closed {
    Given(Number),
    Earlier(Number),
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Shift {
    Moves {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        after: Option<Number>,
        moves: Vec<Move>,
    },
    LastFirings {
        from_start: Vec<Move>,
        cases: Vec<Shift>,
    },
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Move {
    Fire(Number),
    Mirror(Number),
}
