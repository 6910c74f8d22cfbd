//! Witnesses as the report gives them: by ids, and in words.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::{Mode, Net};
use crate::region::{Hull, Located};
use crate::space::Pump;

/// Counts by id, as decimal strings. Zeros are left out.
type Multiset = BTreeMap<String, String>;

/// The proof of a no, or of unboundedness.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Witness {
    /// `double-enabling`, `hull`, `face`, `pump`, `growing-steps` or `unsolvable`.
    pub kind: String,
    /// The modes that it rules out.
    pub refutes: Vec<String>,
    /// The action that it is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<String>,
    /// The marking that it is about: for `hull` and `face`, the threat.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marking: Option<Multiset>,
    /// A run to that marking, or for `pump` to the start of the cycle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<Vec<String>>,
    /// For `pump`: the run that can be repeated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<Vec<String>>,
    /// For `face`: the step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<Multiset>,
    /// For `hull` and `face`: the states of which the threat is a weighted mean.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub mean: Vec<Part>,
    /// The same in words. The wording may change between releases.
    pub explanation: String,
}

/// One state of a weighted mean.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Part {
    /// A fraction such as `1/2`.
    pub weight: String,
    pub marking: Multiset,
    pub run: Vec<String>,
    /// How many times at once the reverse must be enabled there.
    pub floor: u64,
}

fn marking(net: &Net, tokens: &[u64]) -> Multiset {
    net.places
        .iter()
        .zip(tokens)
        .filter(|(_, count)| **count > 0)
        .map(|(place, count)| (place.id.clone(), count.to_string()))
        .collect()
}

impl Witness {
    fn at(kind: &str, net: &Net, at: &Located, action: usize, explanation: String) -> Self {
        let (marking, run, action) =
            (Some(marking(net, &at.marking)), Some(net.run_ids(&at.run)), Some(net.transitions[action].id.clone()));
        Self { kind: kind.into(), marking, run, action, explanation, ..Self::default() }
    }

    pub fn double_enabling(net: &Net, at: &Located, action: usize) -> Self {
        let (a, marking, run) = (&net.transitions[action].id, net.show_marking(&at.marking), net.show_run(&at.run));
        let text = format!(
            "`{a}` is enabled twice at once at {marking}, reached by {run}. A place that allows both that step and its reverse \
             also allows `{a}` together with its own reverse halfway, so no place can block that mixture."
        );
        Self::at("double-enabling", net, at, action, text)
    }

    pub fn growing_steps(net: &Net, at: &Located, action: usize) -> Self {
        let (a, marking, run) = (&net.transitions[action].id, net.show_marking(&at.marking), net.show_run(&at.run));
        let text = format!(
            "`{a}` can be enabled any number of times at once, for example three times at {marking}, reached by {run}. \
             A place that keeps `{a}` and its reverse out of one step would also limit that number."
        );
        Self::at("growing-steps", net, at, action, text)
    }

    pub fn hull(net: &Net, hull: &Hull) -> Self {
        let part = |(weight, at, floor): &(dashu_ratio::RBig, Located, u64)| Part {
            weight: weight.to_string(),
            marking: marking(net, &at.marking),
            run: net.run_ids(&at.run),
            floor: *floor,
        };
        let step = hull.step.as_ref().map(|(_, step)| {
            step.iter().map(|&(a, times)| (net.transitions[a].id.clone(), times.to_string())).collect()
        });
        let kind = if hull.step.is_some() { "face" } else { "hull" };
        Self {
            mean: hull.parts.iter().map(part).collect(),
            step,
            ..Self::at(kind, net, &hull.threat, hull.action, hull.explain(net))
        }
    }

    pub fn pump(net: &Net, pump: &Pump) -> Self {
        let (run, cycle) = (Some(net.run_ids(&pump.prefix)), Some(net.run_ids(&pump.cycle)));
        Self { kind: "pump".into(), run, cycle, explanation: pump.explain(net), ..Self::default() }
    }

    pub fn unsolvable(explanation: String) -> Self {
        Self { kind: "unsolvable".into(), explanation, ..Self::default() }
    }

    pub(super) fn refuting(mut self, modes: &[Mode]) -> Self {
        self.refutes = modes.iter().map(Mode::to_string).collect();
        self.explanation = format!("Not {}: {}", self.refutes.join(", not "), self.explanation);
        self
    }
}
