//! Reports as a table and as CSV.

use std::collections::BTreeMap;

use super::record::Record;
use crate::classify::Class;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Aligned columns, for people
    Table,
    /// One JSON object per net
    Jsonl,
    /// For spreadsheets
    Csv,
    /// One self-contained page
    Html,
}

impl Layout {
    pub fn of_path(path: &std::path::Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").rsplit_once('.')?.1 {
            "jsonl" | "json" | "ndjson" => Some(Self::Jsonl),
            "txt" => Some(Self::Table),
            "csv" => Some(Self::Csv),
            "html" | "htm" => Some(Self::Html),
            _ => None,
        }
    }
}

pub fn render(records: &[Record], layout: Layout, explain: bool) -> String {
    match layout {
        Layout::Table if records.len() > 1 => format!("{}\n{}\n", table(records, explain), summary(records)),
        Layout::Table => table(records, explain),
        Layout::Jsonl => records.iter().map(Record::line).collect(),
        Layout::Csv => csv(records, explain),
        Layout::Html => super::html::page(records),
    }
}

pub fn tally(records: &[Record]) -> BTreeMap<Class, usize> {
    let mut counts = BTreeMap::new();
    records.iter().for_each(|record| *counts.entry(record.class).or_default() += 1);
    counts
}

pub fn summary(records: &[Record]) -> String {
    let classes: Vec<String> = tally(records).into_iter().map(|(class, count)| format!("{count} {class}")).collect();
    format!("{} net{}: {}", records.len(), if records.len() == 1 { "" } else { "s" }, classes.join(", "))
}

/// Long counts as `1.04e16`.
pub fn short(count: &str) -> String {
    count
        .parse::<f64>()
        .ok()
        .filter(|value| count.len() > 12 && value.is_finite())
        .map_or_else(|| count.to_owned(), |value| format!("{value:.2e}"))
}

fn table(records: &[Record], explain: bool) -> String {
    let timed = records.iter().any(|record| record.seconds.is_some());
    let row = |record: &Record| {
        let counts =
            [&record.states, &record.edges, &record.bound].map(|count| count.as_deref().map_or("-".into(), short));
        let cells = [record.title(), record.class.to_string()]
            .into_iter()
            .chain(record.verdicts.all().map(ToString::to_string));
        cells.chain(counts).chain(timed.then(|| format!("{:.3}", record.seconds.unwrap_or(0.0)))).collect::<Vec<_>>()
    };
    let header = ["file", "class", "direct", "mixed", "set", "split", "ptr", "states", "edges", "bound"]
        .into_iter()
        .chain(timed.then_some("seconds"));
    let rows: Vec<Vec<String>> =
        [header.map(String::from).collect()].into_iter().chain(records.iter().map(row)).collect();
    let widths: Vec<usize> =
        (0..rows[0].len()).map(|i| rows.iter().map(|row| row[i].chars().count()).max().unwrap_or(0)).collect();
    let mut text = String::new();
    for (row, record) in rows.iter().zip([None].into_iter().chain(records.iter().map(Some))) {
        let pad = |(i, cell): (usize, &String)| {
            if i < 7 { format!("{cell:<0$}", widths[i]) } else { format!("{cell:>0$}", widths[i]) }
        };
        text += &(row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ") + "\n");
        let Some(record) = record else { continue };
        let notes = record.reason.iter().cloned().chain(if explain { record.explanation() } else { Vec::new() });
        notes.for_each(|note| {
            note.lines().for_each(|line| text += &format!("    {}\n", line.replace(char::is_control, " ")))
        });
    }
    text
}

/// A spreadsheet runs a cell that starts like a formula, and rounds a number of over 15 digits. A leading quote prevents both.
fn cell(text: &str) -> String {
    let formula = text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if formula || (text.len() > 15 && text.bytes().all(|byte| byte.is_ascii_digit())) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

fn csv(records: &[Record], explain: bool) -> String {
    let timed = records.iter().any(|record| record.seconds.is_some());
    let header = [
        "file",
        "net",
        "class",
        "direct",
        "mixed",
        "set",
        "split",
        "ptr",
        "places",
        "transitions",
        "arcs",
        "states",
        "edges",
        "bound",
        "engine",
        "reason",
        "warnings",
    ];
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing rows of one length to memory cannot fail.
    let _ = writer
        .write_record(header.into_iter().chain(explain.then_some("explanation")).chain(timed.then_some("seconds")));
    for record in records {
        let mut row = vec![record.file.clone(), record.net.clone().unwrap_or_default(), record.class.to_string()];
        row.extend(record.verdicts.all().map(ToString::to_string));
        row.extend(
            [record.places, record.transitions, record.arcs]
                .map(|size| size.map_or(String::new(), |size| size.to_string())),
        );
        row.extend(
            [&record.states, &record.edges, &record.bound, &record.engine, &record.reason]
                .map(|text| text.clone().unwrap_or_default()),
        );
        row.push(record.warnings.iter().map(ToString::to_string).collect::<Vec<_>>().join(" | "));
        row.extend(explain.then(|| record.explanation().join("\n")));
        row.extend(timed.then(|| record.seconds.map_or(String::new(), |seconds| seconds.to_string())));
        let _ = writer.write_record(row.iter().map(|text| cell(text)));
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
