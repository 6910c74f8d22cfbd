//! What changed since an earlier report.

use std::collections::{BTreeMap, BTreeSet};

use super::changes::{Compared, Finding, Status};
use super::question::Question;
use super::record::Record;
use crate::classify::{Class, Verdict};
use crate::model::Mode;
use crate::paths;

/// The kind of finding for a file with other bytes, of which a run has no fingerprint.
pub const UNKNOWN_EDIT: &str = "file";

/// How much of the baseline's corpus a run went through.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    Whole,
    /// The nets that it lacks are not gone.
    Shard,
}

/// What tells the nets of a corpus apart.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NetKey {
    file: String,
    net: Option<String>,
    question: Question,
}

/// A field that is compared. `None` if the run did not compute it.
struct Fact {
    name: &'static str,
    value: Option<String>,
}

/// A comparison for each net of the run, and then for each that is gone. A net has changed if its class or counts have, or
/// if it is unbounded a verdict, and with `any_change` if its fingerprint has. The baseline's records of a question that
/// the run has not asked are passed over.
pub fn compare(baseline: &[Record], records: &[Record], coverage: Coverage, any_change: bool) -> Vec<Compared> {
    let mut unmatched: BTreeMap<NetKey, &Record> = baseline.iter().map(|record| (key(record), record)).collect();
    let mut nets = Vec::new();
    for new in records {
        nets.push(match unmatched.remove(&key(new)).or_else(|| unmatched.remove(&lossy_key(new))) {
            Some(old) => compare_records(old, new, any_change),
            None => Compared::new(&new.title(), Status::New, Some(new.class.to_string())),
        });
    }
    if coverage == Coverage::Whole {
        let asked: BTreeSet<&Question> = records.iter().map(|record| &record.question).collect();
        let gone = unmatched.into_values().filter(|old| asked.is_empty() || asked.contains(&old.question));
        nets.extend(gone.map(|old| Compared::new(&old.title(), Status::Gone, Some(format!("was {}", old.class)))));
    }
    nets
}

fn compare_records(old: &Record, new: &Record, any_change: bool) -> Compared {
    let mut compared = Compared::new(&new.title(), Status::Same, None);
    compared.differences = changed_facts(old, new);
    let edit = edit(old, new);
    match &edit {
        Some(finding) if any_change && finding.kind != UNKNOWN_EDIT => compared.differences.push(finding.clone()),
        // Other counts have said it already.
        Some(finding) if compared.differences.is_empty() => compared.uncompared.push(finding.clone()),
        _ => {}
    }
    if !compared.differences.is_empty() {
        compared.status = Status::Changed;
    } else if new.class == Class::Error || new.is_undecided() {
        compared.status = if new.class == Class::Error { Status::Error } else { Status::Undecided };
        compared.summary.clone_from(&new.reason);
    } else if any_change && let Some(unknown) = edit {
        (compared.status, compared.summary) = (Status::Undecided, Some(unknown.text));
    }
    compared
}

/// What the fingerprints say, unless the net is as it was.
fn edit(old: &Record, new: &Record) -> Option<Finding> {
    let has_changed = |old: &Option<String>, new: &Option<String>| {
        let (old, new) = (old.as_ref()?.split_once(':')?, new.as_ref()?.split_once(':')?);
        (old.0 == new.0).then_some(old.1 != new.1)
    };
    let (kind, text) = match (has_changed(&old.fingerprint, &new.fingerprint), has_changed(&old.shape, &new.shape)) {
        (Some(false), _) => return None,
        (None, _) if old.sha256 == new.sha256 => return None,
        (None, _) => (UNKNOWN_EDIT, "the file has changed, and no fingerprint says whether its net has"),
        (Some(true), Some(true)) => ("shape", "the net and its shape have changed"),
        (Some(true), _) => ("fingerprint", "the net has changed, though not its shape"),
    };
    Some(Finding::new(kind, text.to_owned()))
}

fn key(record: &Record) -> NetKey {
    let file = record.file.trim_start_matches("./").to_owned();
    NetKey { file, net: record.net.clone(), question: record.question.clone() }
}

/// The key that the record had up to 0.2.0. A net without a name has that of its file.
fn lossy_key(record: &Record) -> NetKey {
    let NetKey { file, net, question } = key(record);
    NetKey { file: paths::lossy_name(&file), net: net.as_deref().map(paths::lossy_name), question }
}

/// A count or verdict that only one of the runs computed is no change.
fn changed_facts(old: &Record, new: &Record) -> Vec<Finding> {
    let mut changed = Vec::new();
    for (before, after) in facts(old).into_iter().zip(facts(new)) {
        if let Some(old_value) = before.value
            && let Some(new_value) = after.value
            && old_value != new_value
        {
            changed.push(Finding::new(before.name, format!("{} {old_value} -> {new_value}", before.name)));
        }
    }
    for (name, &after) in &new.properties.properties {
        if let Some(&before) = old.properties.properties.get(name)
            && ![before, after].contains(&Verdict::Unknown)
            && before != after
        {
            changed.push(Finding::new("property", format!("{name} {before} -> {after}")));
        }
    }
    for (id, after) in new.each_action() {
        if let Some(before) = old.actions.as_ref().and_then(|actions| actions.get(id))
            && ![before.class, after.class].contains(&Class::Undecided)
            && before.class != after.class
        {
            let text = format!("`{}` {} -> {}", after.label, before.class, after.class);
            changed.push(Finding { transition: Some(id.clone()), ..Finding::new("action", text) });
        }
    }
    changed
}

fn facts(record: &Record) -> Vec<Fact> {
    let size = |size: Option<usize>| size.map(|size| size.to_string());
    // The class of any other net tells its verdicts.
    let verdict = |(mode, &verdict): (&Mode, &Verdict)| {
        let is_news = record.class == Class::Unbounded && verdict != Verdict::Unknown;
        Fact { name: mode.word(), value: is_news.then(|| verdict.to_string()) }
    };
    let mut facts = vec![
        Fact { name: "class", value: Some(record.class.to_string()) },
        Fact { name: "places", value: size(record.places) },
        Fact { name: "transitions", value: size(record.transitions) },
        Fact { name: "arcs", value: size(record.arcs) },
        Fact { name: "states", value: record.states.clone() },
        Fact { name: "edges", value: record.edges.clone() },
        Fact { name: "bound", value: record.bound.clone() },
    ];
    facts.extend(Mode::ALL.iter().zip(record.verdicts.all()).map(verdict));
    facts
}
