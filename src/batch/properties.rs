//! The properties in a record.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::witness::{Multiset, marking, run};
use crate::classify::{Properties, Verdict};
use crate::evidence::property::{Property, Sign};
use crate::model::{Net, Node};

/// Both are empty without `--properties`.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
pub struct PropertyFields {
    /// Only with `--properties`: the answer for each, as listed in docs/properties.md.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub properties: IndexMap<String, Verdict>,
    /// For each of those that the arcs do not decide: what its answer rests on, or why it has none.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub property_evidence: IndexMap<String, PropertyEvidence>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
pub struct PropertyEvidence {
    /// The method; null if the answer is unknown.
    pub by: Option<String>,
    /// For people, with labels. The other fields have ids.
    pub explanation: String,
    /// The answer is unknown, and a higher limit might give it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub limited: bool,
    /// The answer and its run start from one token on the source, which is not the net's marking.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub from_source: bool,
    /// It has been replayed, and leads to the marking or to the start of the cycle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub marking: Option<Multiset>,
    /// That of a pump.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cycle: Option<Vec<String>>,
    /// Those that the explanation is about, such as the dead ones.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub places: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub transitions: Vec<String>,
}

impl PropertyEvidence {
    fn new(net: &Net, properties: &Properties, property: Property) -> Self {
        let answer = properties.answer(property);
        let (by, explanation) =
            (answer.map(|it| it.ground.word().to_owned()), properties.explanation(property).to_owned());
        let (limited, from_source) = (properties.is_limited(property), properties.has_other_start(property));
        let mut evidence = Self { by, explanation, limited, from_source, ..Self::default() };
        let Some(sign) = answer.and_then(|answer| answer.sign.as_ref()) else { return evidence };
        if let Some(state) = sign.state() {
            (evidence.run, evidence.marking) = (Some(run(net, &state.run)), Some(marking(net, &state.marking)));
        }
        if let Sign::Pump(pump) = sign {
            (evidence.run, evidence.cycle) = (Some(run(net, &pump.prefix)), Some(run(net, &pump.cycle)));
        }
        for node in sign.nodes() {
            let list = if matches!(node, Node::Place(_)) { &mut evidence.places } else { &mut evidence.transitions };
            list.push(net.id_of(node).to_owned());
        }
        evidence
    }
}

impl PropertyFields {
    pub fn new(net: &Net, properties: &Properties) -> Self {
        let behavioural = Property::ALL.iter().filter(|property| !property.is_structural());
        Self {
            properties: Property::ALL.iter().map(|&it| (it.word().into(), properties.verdict(it))).collect(),
            property_evidence: behavioural
                .map(|&it| (it.word().into(), PropertyEvidence::new(net, properties, it)))
                .collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.properties.is_empty()
    }

    pub fn verdict(&self, property: Property) -> Option<Verdict> {
        self.properties.get(property.word()).copied()
    }

    /// Whether more time or memory could answer more.
    pub fn is_open(&self) -> bool {
        self.property_evidence.values().any(|evidence| evidence.limited)
    }

    /// Takes each answer from `other` that this one lacks.
    pub fn complete_with(&mut self, other: &Self) {
        for (name, &verdict) in &other.properties {
            let is_limited = |fields: &Self| fields.property_evidence.get(name).is_some_and(|it| it.limited);
            let says_more = verdict != Verdict::Unknown || (is_limited(self) && !is_limited(other));
            if self.properties.get(name).is_none_or(|&own| own == Verdict::Unknown && says_more) {
                self.properties.insert(name.clone(), verdict);
                if let Some(evidence) = other.property_evidence.get(name) {
                    self.property_evidence.insert(name.clone(), evidence.clone());
                }
            }
        }
    }

    /// The names by their answers, and then the evidence.
    pub fn lines(&self, explains: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for verdict in [Verdict::Yes, Verdict::No, Verdict::Unknown] {
            let names: Vec<&str> =
                self.properties.iter().filter(|it| *it.1 == verdict).map(|it| it.0.as_str()).collect();
            if !names.is_empty() {
                lines.push(format!("{verdict}: {}", names.join(", ")));
            }
        }
        [lines, self.evidence_in_words(explains)].concat()
    }

    /// All if it `explains`, and else that of the faults that people look for, and why answers are missing.
    pub fn evidence_in_words(&self, explains: bool) -> Vec<String> {
        // A workflow's deadlock may be just its end.
        let is_workflow = self.verdict(Property::WorkflowNet) == Some(Verdict::Yes);
        let main = if is_workflow { (Property::Sound, Verdict::No) } else { (Property::Deadlock, Verdict::Yes) };
        let faults = [main, (Property::QuasiLive, Verdict::No), (Property::DeadPlaces, Verdict::Yes)];
        let mut names_by_words = IndexMap::<&str, Vec<String>>::new();
        for (name, evidence) in &self.property_evidence {
            let verdict = self.properties.get(name).copied().unwrap_or_default();
            let is_fault = faults.iter().any(|&(property, bad)| property.word() == name && verdict == bad);
            if explains || is_fault || verdict == Verdict::Unknown {
                names_by_words.entry(&evidence.explanation).or_default().push(format!("{name} {verdict}"));
            }
        }
        names_by_words.into_iter().map(|(words, names)| format!("{}: {words}", names.join(", "))).collect()
    }
}
