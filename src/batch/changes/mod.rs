//! What `diff` or a baseline run found, for programs. Its JSON Schema in `schemas/` is generated from these types.

mod junit;

use std::fmt;
use std::path::Path;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;

use crate::error::Error;
use crate::format::extension_of;

/// The version of the format. New fields do not change it.
const SCHEMA: u32 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChangesFormat {
    Text,
    Json,
    Junit,
}

/// What `unfire diff` or a run with `--baseline` found. Later releases may add fields and words.
#[derive(Serialize, JsonSchema)]
#[schemars(title = "unfire changes")]
struct Changes<'a> {
    /// The version of this format.
    #[schemars(range(min = 1, max = 1))]
    schema: u32,
    /// What `--by` was, or `baseline`.
    by: &'a str,
    /// Whether every net is the same.
    same: bool,
    nets: &'a [Compared],
}

/// One net beside its counterpart.
#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct Compared {
    /// The second file, the path below the folders, or the file of the record.
    pub name: String,
    pub status: Status,
    /// The verdict in words, or why there is none.
    pub summary: Option<String>,
    pub differences: Vec<Finding>,
    /// What else differs, and would count with `--any-change`.
    pub uncompared: Vec<Finding>,
    /// By structure and by label: the ids in the first net, each with that of its partner. If the nets differ, it is the
    /// best matching that was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mapping: Option<IndexMap<String, String>>,
    /// By behaviour and by traces: a shortest run that tells the two apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<Run>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Same,
    Changed,
    /// Only the second folder, or the run, has the net.
    New,
    /// Only the first folder, or the baseline, has it.
    Gone,
    Undecided,
    Error,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct Finding {
    /// What differs, as listed in docs/comparing.md.
    pub kind: &'static str,
    /// The id or the name of the place, if it is about one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<String>,
    /// Likewise of the transition.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transition: Option<String>,
    /// For people.
    pub text: String,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct Run {
    /// `trace`, `completion`, `choice` or `final-choice`.
    pub kind: &'static str,
    /// `first` or `second`: the net that has what the other lacks.
    pub of: &'static str,
    /// Null is a silent transition.
    pub labels: Vec<Option<String>>,
    /// The ids of the transitions that fire in that net.
    pub transitions: Vec<String>,
    /// For a choice: those that fire in the other net in answer.
    pub answers: Vec<String>,
}

impl ChangesFormat {
    pub fn of_path(path: &Path) -> Self {
        match extension_of(path).as_deref() {
            Some("json") => Self::Json,
            Some("xml") => Self::Junit,
            _ => Self::Text,
        }
    }
}

impl Status {
    pub fn is_change(self) -> bool {
        matches!(self, Self::Changed | Self::New | Self::Gone)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Finding {
    pub fn new(kind: &'static str, text: String) -> Self {
        Self { kind, place: None, transition: None, text }
    }
}

impl Compared {
    pub fn new(name: &str, status: Status, summary: Option<String>) -> Self {
        let name = name.to_owned();
        Self { name, status, summary, differences: Vec::new(), uncompared: Vec::new(), mapping: None, run: None }
    }

    pub fn failed(name: &str, error: &Error) -> Self {
        let status = if matches!(error, Error::Undecided(_)) { Status::Undecided } else { Status::Error };
        Self::new(name, status, Some(error.to_string()))
    }

    /// The summary, and a line for each difference.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.summary.iter().chain(self.differences.iter().map(|finding| &finding.text)).map(String::as_str)
    }
}

pub fn json(by: &str, nets: &[Compared]) -> String {
    let same = nets.iter().all(|net| net.status == Status::Same);
    // These types have no map with keys other than strings, so this cannot fail.
    serde_json::to_string_pretty(&Changes { schema: SCHEMA, by, same, nets }).unwrap_or_default() + "\n"
}

/// `text` gives the form for people.
pub fn render(by: &str, nets: &[Compared], format: ChangesFormat, text: impl FnOnce() -> String) -> String {
    match format {
        ChangesFormat::Text => text(),
        ChangesFormat::Json => json(by, nets),
        ChangesFormat::Junit => junit::write(by, nets),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_shipped_schema_is_the_generated_one() {
        crate::batch::record::tests::assert_shipped::<super::Changes<'_>>("changes");
    }
}
