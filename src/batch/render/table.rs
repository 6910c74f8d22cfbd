//! The report in aligned columns.

use super::tally::short;
use crate::batch::record::Record;

/// Words are aligned left, and numbers right.
const WORD_COLUMNS: [&str; 7] = ["file", "class", "direct", "mixed", "set", "split", "ptr"];
const NUMBER_COLUMNS: [&str; 4] = ["states", "edges", "bound", "seconds"];

pub struct Table {
    explains: bool,
    is_timed: bool,
    /// With that of the seconds, even if they are not shown.
    widths: Vec<usize>,
}

impl Table {
    pub fn new(explains: bool) -> Self {
        Self { explains, is_timed: false, widths: headings().iter().map(String::len).collect() }
    }

    pub fn fit(&mut self, record: &Record) {
        self.is_timed |= record.seconds.is_some();
        for (width, cell) in self.widths.iter_mut().zip(cells(record)) {
            *width = cell.chars().count().max(*width);
        }
    }

    pub fn header(&self) -> String {
        line(&headings(), self.shown_widths())
    }

    pub fn row(&self, record: &Record) -> String {
        line(&cells(record), self.shown_widths()) + &notes(record, self.explains)
    }

    fn shown_widths(&self) -> &[usize] {
        &self.widths[..self.widths.len() - usize::from(!self.is_timed)]
    }
}

fn headings() -> Vec<String> {
    WORD_COLUMNS.into_iter().chain(NUMBER_COLUMNS).map(String::from).collect()
}

fn cells(record: &Record) -> Vec<String> {
    let mut cells = vec![record.title(), record.class.to_string()];
    cells.extend(record.verdicts.all().map(ToString::to_string));
    cells.extend(record.counts().map(|count| count.map_or("-".into(), short)));
    cells.push(format!("{:.3}", record.seconds.unwrap_or(0.0)));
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
    notes.extend(record.properties.lines(explains));
    notes.extend(record.actions_in_words(explains));
    let lines = notes.iter().flat_map(|note| note.lines());
    lines.map(|line| format!("    {}\n", line.replace(char::is_control, " "))).collect()
}
