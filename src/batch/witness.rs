//! Witnesses as the report gives them: by ids, and in words.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::classify::WordedWitness;
use crate::evidence::{self, Hull, HullPart, Reached};
use crate::model::{ActionIx, Marking, Mode, Net, Step};
use crate::wording::action_id;

/// Counts by id, as decimal strings. Zeros are left out.
pub(super) type Multiset = BTreeMap<String, String>;

/// The proof of a no, or of unboundedness.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Witness {
    /// `double-enabling`, `hull`, `face`, `pump`, `pumped-threat`, `growing-steps` or `unsolvable`.
    pub kind: String,
    /// The modes that it rules out.
    pub refutes: Vec<String>,
    /// The action that it is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<String>,
    /// The marking that it is about: for `hull`, `face` and `pumped-threat`, the threat.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marking: Option<Multiset>,
    /// A run to that marking, or for `pump` to the start of the cycle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<Vec<String>>,
    /// For `pump`: the run that can be repeated. For `pumped-threat`: the same, with which `run` ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<Vec<String>>,
    /// For `face`: the step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<Multiset>,
    /// For `hull` and `face`: the states of which the threat is a weighted mean.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub mean: Vec<Part>,
    /// For `hull` and `face`: in firing counts, the mean less the threat is the sum of these, each times its factor.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cycles: Vec<Cycle>,
    /// The same in words. The wording may change between releases.
    pub explanation: String,
    /// The `cycles` in words, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycles_in_words: Option<String>,
}

/// One state of a weighted mean.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Part {
    /// A fraction such as `1/2`.
    pub weight: String,
    pub marking: Multiset,
    pub run: Vec<String>,
    /// How many times at once the reverse must be enabled there.
    pub floor: u64,
}

/// Two runs to one state. Its firing counts are those of the one less those of the other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Cycle {
    /// A fraction such as `1/2`.
    pub factor: String,
    pub one_way: Vec<String>,
    pub other_way: Vec<String>,
}

impl Witness {
    /// Without a net, the witness is that of a system which no net solves.
    pub(super) fn new(net: Option<&Net>, worded: &WordedWitness) -> Self {
        let facts = match net.zip(worded.witness.as_ref()) {
            Some((net, witness)) => Self::facts(net, witness),
            None => Self { kind: "unsolvable".into(), ..Self::default() },
        };
        let refutes = worded.refutes.iter().map(Mode::to_string).collect();
        Self {
            refutes,
            explanation: worded.explanation.clone(),
            cycles_in_words: worded.cycles_in_words.clone(),
            ..facts
        }
    }

    /// All of it, for a person.
    pub fn in_words(&self) -> String {
        match &self.cycles_in_words {
            Some(cycles) => format!("{}\n{cycles}", self.explanation),
            None => self.explanation.clone(),
        }
    }

    fn facts(net: &Net, witness: &evidence::Witness) -> Self {
        match witness {
            evidence::Witness::DoubleEnabling(found) => Self::at("double-enabling", net, &found.state, found.action),
            evidence::Witness::GrowingSteps(found) => Self::at("growing-steps", net, &found.state, found.action),
            evidence::Witness::Hull(hull) => Self::hull(net, hull),
            evidence::Witness::PumpedThreat(found) => Self {
                cycle: Some(run(net, &found.pump.cycle)),
                ..Self::at("pumped-threat", net, &found.threat, found.action)
            },
            evidence::Witness::Pump(pump) => Self {
                kind: "pump".into(),
                run: Some(run(net, &pump.prefix)),
                cycle: Some(run(net, &pump.cycle)),
                ..Self::default()
            },
        }
    }

    fn at(kind: &str, net: &Net, state: &Reached, action: ActionIx) -> Self {
        Self {
            kind: kind.into(),
            action: Some(action_id(net, action).to_owned()),
            marking: Some(marking(net, &state.marking)),
            run: Some(run(net, &state.run)),
            ..Self::default()
        }
    }

    fn hull(net: &Net, hull: &Hull) -> Self {
        let part = |part: &HullPart| Part {
            weight: part.weight.to_string(),
            marking: marking(net, &part.state.marking),
            run: run(net, &part.state.run),
            floor: part.floor,
        };
        let cycle = |(factor, cycle): &(RBig, evidence::Cycle)| Cycle {
            factor: factor.to_string(),
            one_way: run(net, &cycle.one_way),
            other_way: run(net, &cycle.other_way),
        };
        let kind = if hull.face.is_some() { "face" } else { "hull" };
        Self {
            step: hull.face.as_ref().map(|face| step(net, &face.step)),
            cycles: hull.cycles.iter().map(cycle).collect(),
            mean: hull.parts.iter().map(part).collect(),
            ..Self::at(kind, net, &hull.threat, hull.action)
        }
    }
}

pub(super) fn marking(net: &Net, tokens: &Marking) -> Multiset {
    let marked = net.places.iter().zip(tokens).filter(|(_, count)| **count > 0);
    marked.map(|(place, count)| (place.id.clone(), count.to_string())).collect()
}

fn step(net: &Net, step: &Step) -> Multiset {
    step.iter().map(|(action, times)| (action_id(net, action).to_owned(), times.to_string())).collect()
}

pub(super) fn run(net: &Net, run: &[ActionIx]) -> Vec<String> {
    run.iter().map(|&action| action_id(net, action).to_owned()).collect()
}
