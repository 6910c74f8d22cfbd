//! The report for spreadsheets.

use crate::batch::record::{Original, Record};
use crate::evidence::property::Property;

const COLUMNS: &str =
    "file net class direct mixed set split ptr places transitions arcs states edges bound engine reason warnings";
/// A spreadsheet rounds a number with more digits.
const MOST_EXACT_DIGITS: usize = 15;

/// The columns that follow those of every report.
#[derive(Default)]
pub struct Columns {
    explains: bool,
    has_question: bool,
    has_actions: bool,
    is_timed: bool,
    has_duplicates: bool,
    has_properties: bool,
}

impl Columns {
    pub fn new(explains: bool) -> Self {
        Self { explains, ..Self::default() }
    }

    pub fn fit(&mut self, record: &Record) {
        self.has_question |= record.question.in_words().is_some();
        self.has_actions |= record.actions.is_some();
        self.is_timed |= record.seconds.is_some();
        self.has_duplicates |= record.duplicate_of.is_some();
        self.has_properties |= !record.properties.is_empty();
    }

    pub fn header(&self) -> String {
        let optional = [
            (self.has_question, "question"),
            (self.has_actions, "actions"),
            (self.explains, "explanation"),
            (self.is_timed, "seconds"),
            (self.has_duplicates, "duplicate_of"),
        ];
        let optional = optional.into_iter().filter(|(is_shown, _)| *is_shown).map(|(_, name)| name);
        let properties = self.properties().iter().map(|property| property.word());
        line(COLUMNS.split(' ').chain(optional).chain(properties).map(String::from))
    }

    pub fn row(&self, record: &Record) -> String {
        let mut row = cells(record);
        if self.has_question {
            row.push(or_blank(record.question.in_words()));
        }
        if self.has_actions {
            row.push(record.actions_in_words(self.explains).join("\n"));
        }
        if self.explains {
            row.push([record.explanation(), record.properties.evidence_in_words(true)].concat().join("\n"));
        }
        if self.is_timed {
            row.push(or_blank(record.seconds));
        }
        if self.has_duplicates {
            row.push(or_blank(record.duplicate_of.as_ref().map(Original::in_words)));
        }
        row.extend(self.properties().iter().map(|&property| or_blank(record.properties.verdict(property))));
        line(row.into_iter().map(kept_as_text))
    }

    fn properties(&self) -> &'static [Property] {
        if self.has_properties { Property::ALL } else { &[] }
    }
}

fn line(cells: impl Iterator<Item = String>) -> String {
    // Writing to memory cannot fail.
    let mut writer = csv::Writer::from_writer(Vec::new());
    let _ = writer.write_record(cells);
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

fn cells(record: &Record) -> Vec<String> {
    let mut row = vec![record.file.clone(), or_blank(record.net.as_ref()), record.class.to_string()];
    row.extend(record.verdicts.all().map(ToString::to_string));
    row.extend([record.places, record.transitions, record.arcs].map(or_blank));
    row.extend(record.counts().map(or_blank));
    row.push(or_blank(record.engine.as_ref()));
    row.push(or_blank(record.reason.as_ref()));
    row.push(
        record
            .changes()
            .into_iter()
            .chain(record.warnings.iter().map(ToString::to_string))
            .collect::<Vec<_>>()
            .join(" | "),
    );
    row
}

fn or_blank(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

/// A leading quote keeps a spreadsheet from running a cell as a formula, and from rounding it.
fn kept_as_text(cell: String) -> String {
    let is_formula = cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    let is_long_number = cell.len() > MOST_EXACT_DIGITS && cell.bytes().all(|byte| byte.is_ascii_digit());
    if is_formula || is_long_number { format!("'{cell}") } else { cell }
}
