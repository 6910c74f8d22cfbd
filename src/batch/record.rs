//! One line of the report. Its JSON Schema in `schemas/` is generated from these types.

use indexmap::IndexSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::actions::{self, Actions};
use super::by_mode::ByMode;
use super::certificate::Certified;
use super::properties::PropertyFields;
use super::question::Question;
use super::shard::ShardMark;
use super::witness::Witness;
use crate::classify::{Class, Classification, Verdict};
use crate::diff::Fingerprints;
use crate::evidence::Basis;
use crate::evidence::proof::Cut;
use crate::format::Warning;
use crate::limits::Engine;
use crate::model::{Mode, Net};
use crate::picture::page::Playable;
use crate::wording;

/// The version of the report's format. New fields do not change it.
pub const SCHEMA: u32 = 1;

/// What `unfire classify` found out about one net. Later releases may add fields.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[schemars(title = "unfire report line")]
pub struct Record {
    /// The version of this format.
    #[schemars(range(min = 1, max = 1))]
    pub schema: u32,
    /// The path as it was given or found. A member of an archive is named as if the archive were a folder.
    /// A byte that is not UTF-8 is written like `\xe4`.
    pub file: String,
    /// The net's id; null if the file could not be read.
    pub net: Option<String>,
    #[serde(flatten)]
    pub question: Question,
    pub class: Class,
    pub verdicts: ByMode<Verdict>,
    /// Null for a transition system, or if the file could not be read.
    pub places: Option<usize>,
    pub transitions: Option<usize>,
    pub arcs: Option<usize>,
    /// Reachable markings, in decimal; null where not computed.
    #[schemars(pattern(r"^[0-9]+$"))]
    pub states: Option<String>,
    /// Edges of the sequential reachability graph.
    #[schemars(pattern(r"^[0-9]+$"))]
    pub edges: Option<String>,
    /// The most tokens in one place.
    #[schemars(pattern(r"^[0-9]+$"))]
    pub bound: Option<String>,
    /// `explicit` or `symbolic` if that explored the whole net or found its pump; else `structural` if that gave a verdict or the pump.
    #[serde(default)]
    pub engine: Option<String>,
    /// What each yes or no rests on.
    #[serde(default)]
    pub basis: ByMode<Option<Grounds>>,
    /// Inequalities over the ids of places, which every state meets and the reversed net has as places.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cuts: Vec<String>,
    /// Why there is no class, or why some verdict is unknown.
    #[serde(default)]
    pub reason: Option<String>,
    #[serde(default)]
    pub witnesses: Vec<Witness>,
    /// Only with `--actions`: the answer for each chosen action, by its id.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub actions: Option<Actions>,
    #[serde(flatten)]
    pub properties: PropertyFields,
    /// Only with `--certificate` or `--certificates`, and if the net could be analysed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Certified>,
    #[serde(default)]
    pub warnings: Vec<Warning>,
    /// The place that `--mark-source` gave a token. The results are those of the net with that token.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub marked_source: Option<String>,
    /// `loops` if `--special-arcs loops` applied. The results are then those of the ordinary net with the same firing
    /// sequences, whose steps may differ.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub special_arcs: Option<String>,
    /// The transitions without arcs that `--skip-isolated` set aside. The results are those of the rest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub set_aside: Vec<String>,
    /// Fields with labels in place of ids, for people. It has only those that differ.
    #[serde(default, skip_serializing_if = "InLabels::is_empty")]
    pub in_labels: InLabels,
    /// `never` if the states were not counted because of `--counts never`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counting: Option<String>,
    /// Only with `--shard`, and until the report has all shards.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<ShardMark>,
    /// Of the net as it was read, with its ids, labels and conditions: a version, a colon and a digest. Null if the file
    /// could not be read within the limits.
    #[serde(default)]
    pub fingerprint: Option<String>,
    /// The same for the structure alone. No renaming or reordering changes it.
    #[serde(default)]
    pub shape: Option<String>,
    /// Only with `--duplicates`: the first net of the survey that this one equals up to renaming.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub duplicate_of: Option<Original>,
    /// Of the file's bytes. `--resume` uses it to see that the file is unchanged.
    #[serde(default)]
    pub sha256: Option<String>,
    /// Wall-clock time; only with `--timings`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    /// The fields of later releases, which merging and resuming keep.
    #[serde(flatten)]
    #[schemars(skip)]
    pub later: serde_json::Map<String, serde_json::Value>,
    /// For the HTML page.
    #[serde(skip)]
    pub picture: Option<Picture>,
}

/// The net that a duplicate repeats.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct Original {
    pub file: String,
    pub net: String,
    /// What the renaming does not keep: any of `label`, `priority`, `time`, `data-guard` and `parameter`.
    pub differs_in: Vec<String>,
}

/// The fields of a record of the same names.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
pub struct InLabels {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cuts: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub marked_source: Option<String>,
}

#[derive(Debug, Clone)]
pub enum Picture {
    OfNet(Playable),
    /// SVG.
    OfSystem(String),
}

/// What one verdict rests on.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct Grounds {
    /// The criterion or theorem, as listed in docs/reports.md.
    pub by: String,
    /// The engine that checked its premises; null if they follow from the net's structure.
    pub engine: Option<String>,
}

fn title(file: &str, net: Option<&str>) -> String {
    match net {
        Some(net) if !file.contains(net) => format!("{file} ({net})"),
        _ => file.to_owned(),
    }
}

impl Original {
    /// As in `old/a.pnml, but for: label`.
    pub fn in_words(&self) -> String {
        let title = title(&self.file, Some(&self.net));
        if self.differs_in.is_empty() { title } else { format!("{title}, but for: {}", self.differs_in.join(", ")) }
    }
}

impl InLabels {
    fn is_empty(&self) -> bool {
        self.cuts.is_none() && self.marked_source.is_none()
    }
}

/// By ids, and by labels if that differs.
fn cuts_in_words(net: &Net, cuts: &[Cut]) -> (Vec<String>, Option<Vec<String>>) {
    let titles = net.titles();
    let by_ids: Vec<String> = cuts.iter().map(|cut| wording::cut(cut, |place| &net.places[place].id)).collect();
    let by_labels: Vec<String> =
        cuts.iter().map(|cut| wording::cut(cut, |place| titles.place(place).quoted())).collect();
    let differs = by_labels != by_ids;
    (by_ids, differs.then_some(by_labels))
}

impl Record {
    /// `classified` is the net that `result` is about, unless the input gave none.
    pub fn new(file: &str, net: Option<String>, classified: Option<&Net>, result: &Classification) -> Self {
        let grounds = |mode: Mode| {
            let grounds = result.grounds(mode)?;
            Some(Grounds { by: grounds.basis.to_string(), engine: grounds.engine.map(|engine| engine.to_string()) })
        };
        let (cuts, labelled_cuts) = classified
            .filter(|_| !result.cuts().is_empty())
            .map(|net| cuts_in_words(net, result.cuts()))
            .unwrap_or_default();
        Self {
            schema: SCHEMA,
            file: file.to_owned(),
            net,
            question: Question::default(),
            class: result.class(),
            verdicts: ByMode::new(|mode| result.verdict(mode)),
            places: None,
            transitions: None,
            arcs: None,
            states: result.states(),
            edges: result.edges(),
            bound: result.bound().map(|bound| bound.to_string()),
            engine: result.engine().map(|engine| engine.to_string()),
            basis: ByMode::new(grounds),
            cuts,
            reason: result.reason().map(Into::into),
            witnesses: result.witnesses.iter().map(|worded| Witness::new(classified, worded)).collect(),
            actions: classified.zip(result.actions.as_deref()).map(|(net, answers)| actions::of(net, answers)),
            properties: classified
                .zip(result.properties())
                .map(|(net, it)| PropertyFields::new(net, it))
                .unwrap_or_default(),
            certificate: None,
            warnings: Vec::new(),
            marked_source: None,
            special_arcs: None,
            set_aside: classified.into_iter().flat_map(Net::ids_set_aside).map(String::from).collect(),
            in_labels: InLabels { cuts: labelled_cuts, marked_source: None },
            counting: None,
            shard: None,
            fingerprint: None,
            shape: None,
            duplicate_of: None,
            sha256: None,
            seconds: None,
            later: serde_json::Map::new(),
            picture: None,
        }
    }

    pub fn set_fingerprints(&mut self, Fingerprints { fingerprint, shape }: Fingerprints) {
        (self.fingerprint, self.shape) = (Some(fingerprint), Some(shape));
    }

    /// Whether both answer one question about the net as it was prepared in one way.
    fn is_like(&self, other: &Self) -> bool {
        (&self.question, &self.marked_source, &self.special_arcs, &self.set_aside)
            == (&other.question, &other.marked_source, &other.special_arcs, &other.set_aside)
    }

    /// Whether `other` is alike, and has left more open about the net as a whole.
    pub fn knows_more_than(&self, other: &Self) -> bool {
        let knowledge = |record: &Self| {
            let has_class = !matches!(record.class, Class::Undecided | Class::Error);
            (has_class, record.verdicts.known(), record.states.is_some())
        };
        self.is_like(other) && knowledge(self) > knowledge(other)
    }

    /// Takes each action's answer from `other`, if that is alike and has left less open about it.
    pub fn take_better_actions(&mut self, other: &Self) {
        let Some(theirs) = other.actions.as_ref().filter(|_| self.is_like(other)) else { return };
        let own = self.actions.get_or_insert_default();
        for (id, action) in theirs {
            if own.get(id).is_none_or(|known| known.answers() < action.answers()) {
                own.insert(id.clone(), action.clone());
            }
        }
    }

    /// Likewise the properties that it has not answered.
    pub fn take_better_properties(&mut self, other: &Self) {
        if self.is_like(other) {
            self.properties.complete_with(&other.properties);
        }
    }

    /// Each with its id.
    pub fn each_action(&self) -> impl Iterator<Item = (&String, &actions::Action)> + Clone {
        self.actions.iter().flatten()
    }

    /// Whether a limit has left the class, an action or a property open.
    pub fn is_undecided(&self) -> bool {
        self.class == Class::Undecided
            || self.properties.is_open()
            || self.each_action().any(|(_, action)| action.is_open())
    }

    /// The states, the edges and the bound.
    pub fn counts(&self) -> [Option<&str>; 3] {
        [self.states.as_deref(), self.edges.as_deref(), self.bound.as_deref()]
    }

    pub fn line(&self) -> String {
        // These types have no map with keys other than strings, so this cannot fail.
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }

    /// The file, the net unless the file's name says it, and the question unless it is the default.
    pub fn title(&self) -> String {
        let title = title(&self.file, self.net.as_deref());
        let question = self.question.in_words().map(|words| format!(" [{words}]")).unwrap_or_default();
        (title + &question).replace(char::is_control, " ")
    }

    /// How the net that the results are about differs from that of the file, for a person.
    pub fn changes(&self) -> Vec<String> {
        let mut changes = Vec::new();
        if let Some(source) = self.in_labels.marked_source.as_ref().or(self.marked_source.as_ref()) {
            changes.push(format!("with one token on the source place `{source}`"));
        }
        if self.special_arcs.is_some() && self.places.is_some() {
            changes.push(
                "with self-loops for the special arcs: the same firing sequences, but perhaps other steps".into(),
            );
        }
        if self.actions.is_some() && self.places.is_none() {
            changes.push("places are those of a net that solves the system, which `unfire reverse` writes".into());
        }
        if !self.set_aside.is_empty() {
            changes.push(format!("without the transitions that have no arcs: {}", self.set_aside.len()));
        }
        changes
    }

    /// What a person must know beside the verdicts.
    pub fn notes(&self) -> Vec<String> {
        let duplicate = self.duplicate_of.iter().map(|original| format!("a duplicate of {}", original.in_words()));
        self.changes().into_iter().chain(duplicate).chain(self.reason.clone()).collect()
    }

    /// A line for each action, with its witnesses if it `explains`. Reasons that the net's does not give come last.
    pub fn actions_in_words(&self, explains: bool) -> Vec<String> {
        let width = self.each_action().map(|(_, action)| action.class_in_words().len()).max().unwrap_or(0);
        let mut lines = Vec::new();
        let mut reasons = IndexSet::new();
        for (_, action) in self.each_action() {
            lines.push(format!("{:<width$}  {}", action.class_in_words(), action.sentence));
            for words in action.witnesses.iter().filter(|_| explains).map(Witness::in_words) {
                lines.extend(words.lines().map(|line| format!("    {line}")));
            }
            reasons.extend(action.reason.as_ref().filter(|&reason| Some(reason) != self.reason.as_ref()));
        }
        lines.extend(reasons.into_iter().map(|reason| format!("open for some actions: {reason}")));
        lines
    }

    /// Why each verdict is as it is, for a person.
    pub fn explanation(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.witnesses.iter().map(Witness::in_words).collect();
        let mut holding = self.verdicts.holding();
        let mut explained = Vec::from_iter(holding.next());
        // A structural yes for direct starts from that for mixed, whose argument is the one worth telling.
        let is_structural =
            self.basis.mixed.as_ref().is_some_and(|grounds| grounds.engine == Some(Engine::Structural.to_string()));
        if is_structural
            && self.basis.direct.as_ref().is_some_and(|grounds| grounds.by == Basis::NoDoubleEnabling.to_string())
        {
            explained.extend(holding.next());
        }
        for mode in explained {
            if let Some(argument) =
                self.basis.all()[mode as usize].as_ref().and_then(|grounds| wording::argument(&grounds.by))
            {
                lines.push(format!("Holds, {mode}: {argument}."));
            }
        }
        let cuts = self.in_labels.cuts.as_ref().unwrap_or(&self.cuts);
        lines.extend(cuts.iter().map(|cut| format!("Cut: {cut}")));
        lines
    }
}

#[cfg(test)]
pub(super) mod tests {
    /// With `UNFIRE_UPDATE=1` it rewrites the schema instead.
    pub fn assert_shipped<T: schemars::JsonSchema>(name: &str) {
        let schema =
            schemars::generate::SchemaSettings::default().for_serialize().into_generator().into_root_schema_for::<T>();
        let text = serde_json::to_string_pretty(&schema).unwrap() + "\n";
        let path = format!("{}/schemas/{name}.schema.json", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("UNFIRE_UPDATE").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), text);
    }

    #[test]
    fn the_shipped_schema_is_the_generated_one() {
        assert_shipped::<super::Record>("report");
    }
}
