//! The report in aligned columns.

use super::tally::{short, summary};
use crate::batch::record::Record;

/// Words are aligned left, and numbers right.
const WORD_COLUMNS: [&str; 7] = ["file", "class", "direct", "mixed", "set", "split", "ptr"];
const NUMBER_COLUMNS: [&str; 3] = ["states", "edges", "bound"];

pub fn write(records: &[Record], explains: bool) -> String {
    let is_timed = records.iter().any(|record| record.seconds.is_some());
    let mut header: Vec<String> = WORD_COLUMNS.into_iter().chain(NUMBER_COLUMNS).map(String::from).collect();
    if is_timed {
        header.push("seconds".into());
    }
    let rows: Vec<Vec<String>> = records.iter().map(|record| cells(record, is_timed)).collect();
    let width = |column: usize| rows.iter().chain([&header]).map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..header.len()).map(width).collect();

    let mut text = line(&header, &widths);
    for (row, record) in rows.iter().zip(records) {
        text += &line(row, &widths);
        text += &notes(record, explains);
    }
    if records.len() > 1 {
        text += &format!("\n{}\n", summary(records));
    }
    text
}

fn cells(record: &Record, is_timed: bool) -> Vec<String> {
    let mut cells = vec![record.title(), record.class.to_string()];
    cells.extend(record.verdicts.all().map(ToString::to_string));
    cells.extend(record.counts().map(|count| count.map_or("-".into(), short)));
    if is_timed {
        cells.push(format!("{:.3}", record.seconds.unwrap_or(0.0)));
    }
    cells
}

fn line(cells: &[String], widths: &[usize]) -> String {
    let mut padded = Vec::new();
    for (cell, &width) in cells.iter().zip(widths) {
        let is_word = padded.len() < WORD_COLUMNS.len();
        padded.push(if is_word { format!("{cell:<width$}") } else { format!("{cell:>width$}") });
    }
    padded.join("  ") + "\n"
}

fn notes(record: &Record, explains: bool) -> String {
    let mut notes = record.notes();
    if explains {
        notes.extend(record.explanation());
    }
    notes.extend(record.actions_in_words(explains));
    let lines = notes.iter().flat_map(|note| note.lines());
    lines.map(|line| format!("    {}\n", line.replace(char::is_control, " "))).collect()
}
