//! The report for spreadsheets.

use crate::batch::record::{Original, Record};

const COLUMNS: &str =
    "file net class direct mixed set split ptr places transitions arcs states edges bound engine reason warnings";
/// A spreadsheet rounds a number with more digits.
const MOST_EXACT_DIGITS: usize = 15;

pub fn write(records: &[Record], explains: bool) -> String {
    let is_timed = records.iter().any(|record| record.seconds.is_some());
    let mut header: Vec<&str> = COLUMNS.split(' ').collect();
    let has_question = records.iter().any(|record| record.question.in_words().is_some());
    if has_question {
        header.push("question");
    }
    let has_actions = records.iter().any(|record| record.actions.is_some());
    if has_actions {
        header.push("actions");
    }
    if explains {
        header.push("explanation");
    }
    if is_timed {
        header.push("seconds");
    }
    let has_duplicates = records.iter().any(|record| record.duplicate_of.is_some());
    if has_duplicates {
        header.push("duplicate_of");
    }
    // Writing rows of one length to memory cannot fail.
    let mut writer = csv::Writer::from_writer(Vec::new());
    let _ = writer.write_record(header);
    for record in records {
        let mut row = cells(record);
        if has_question {
            row.push(or_blank(record.question.in_words()));
        }
        if has_actions {
            row.push(record.actions_in_words(explains).join("\n"));
        }
        if explains {
            row.push(record.explanation().join("\n"));
        }
        if is_timed {
            row.push(or_blank(record.seconds));
        }
        if has_duplicates {
            row.push(or_blank(record.duplicate_of.as_ref().map(Original::in_words)));
        }
        let _ = writer.write_record(row.into_iter().map(kept_as_text));
    }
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
