//! The net, the claims, and all evidence but the proofs from the structure.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::basics::{Counts, Number, Pump, Run, Vector};
use super::proof::{Shift, Structure};

/// Such as `-3/2` or `1`.
pub type Fraction = String;

/// Claims about a Petri net, with their evidence.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "unfire certificate")]
pub struct Document {
    #[schemars(pattern("^unfire-certificate$"))]
    pub format: String,
    #[schemars(range(min = 1, max = 1))]
    pub version: u64,
    pub net: Net,
    pub question: Question,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reversed: Option<Net>,
    pub claims: Vec<Claim>,
    pub evidence: Vec<Evidence>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Net {
    /// Each with its id and its initial tokens.
    pub places: Vec<(String, u64)>,
    pub transitions: Vec<Transition>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Transition {
    pub id: String,
    pub takes: Counts,
    pub gives: Counts,
    /// Places in rising order, each with the tokens that it must hold exactly.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reads: Vec<(Number, u64)>,
    /// For a reverse, its action.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub undoes: Option<Number>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub semantics: Semantics,
    /// The actions that are to be undone. All are if it is missing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub chosen: Option<Vec<Number>>,
    /// That of the reversed net.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mode: Option<Mode>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Semantics {
    Step,
    Sequential,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    Direct,
    Mixed,
    Set,
    Split,
    Ptr,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    pub about: About,
    /// A mode is claimed for this action, or else for all chosen ones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub action: Option<Number>,
    pub holds: bool,
    /// It has no evidence, and is never counted as proved.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub rests_on_engine: bool,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum About {
    Bounded,
    Direct,
    Mixed,
    Set,
    Split,
    Ptr,
    Reversed,
    Deadlock,
    Safe,
    Sound,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Evidence {
    Pump(Pump),
    DoubleEnabling {
        action: Number,
        run: Run,
    },
    GrowingSteps {
        action: Number,
        run: Run,
        loops: Vec<(u32, u32)>,
    },
    Hull(Hull),
    Reaches(Run),
    BackwardSet(Vec<Counts>),
    Structure(Box<Structure>),
    /// For each atom, its row in hexadecimal digits.
    Pairs(Vec<String>),
    Sphere {
        axes: Vec<Number>,
        equations: Vec<Vector>,
    },
    /// Pairs of an action and a place.
    WholeFirings(Vec<(Number, Number)>),
    Shifts(Vec<(Number, Shift)>),
    Mirrored,
    States(States),
    Parts {
        parts: Vec<Part>,
        spanning: Vec<Number>,
    },
    ReversedByForm,
    ReversedByDefinition,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Hull {
    pub action: Number,
    pub threat: Run,
    pub mean: Vec<WeightedState>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub face: Option<Face>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cycles: Vec<Cycle>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct WeightedState {
    pub weight: Fraction,
    pub run: Run,
    pub floor: u64,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Face {
    pub source: Run,
    pub step: Counts,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Cycle {
    pub factor: Fraction,
    pub one_way: Run,
    pub other_way: Run,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct States {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order: Option<Vec<Number>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<Region>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub guarded: Vec<GuardedAction>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Region {
    pub initial: i128,
    pub effects: Vector,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sum: Option<SumOfPlaces>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SumOfPlaces {
    pub weights: Vector,
    pub divisor: u64,
}

/// Pairs of a region and the tokens that a reverse takes from it.
pub type Needs = Vec<(Number, u64)>;

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum GuardedAction {
    InDepth(Number, Needs),
    Once(Number, Needs),
    OnFaces(Number, Vec<Needs>),
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Part {
    pub actions: Vec<Number>,
    pub evidence: Vec<Evidence>,
}
