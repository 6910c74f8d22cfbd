//! A report in each of its formats.

mod csv;
mod html;
mod table;
mod tally;

use std::path::Path;

pub use tally::Tally;

use super::record::Record;
use super::spool::{Span, Spool};
use crate::error::Result;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReportFormat {
    Table,
    Jsonl,
    Csv,
    Html,
}

impl ReportFormat {
    pub fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let (_, extension) = name.trim_end_matches(".gz").rsplit_once('.')?;
        match extension {
            "jsonl" | "json" | "ndjson" => Some(Self::Jsonl),
            "txt" => Some(Self::Table),
            "csv" => Some(Self::Csv),
            "html" | "htm" => Some(Self::Html),
            _ => None,
        }
    }
}

/// A report that gets its records one by one. Its columns depend on all of them, so it is written at the end.
pub struct Rendering {
    layout: Layout,
    spool: Spool,
    spans: Vec<Span>,
}

enum Layout {
    Table(table::Table),
    Jsonl,
    Csv(csv::Columns),
    /// Pictures cannot be spooled, and a browser holds the whole page anyway.
    Html(Vec<Record>),
}

impl Rendering {
    /// JSON Lines and HTML always explain.
    pub fn new(format: ReportFormat, explains: bool) -> Self {
        let layout = match format {
            ReportFormat::Table => Layout::Table(table::Table::new(explains)),
            ReportFormat::Jsonl => Layout::Jsonl,
            ReportFormat::Csv => Layout::Csv(csv::Columns::new(explains)),
            ReportFormat::Html => Layout::Html(Vec::new()),
        };
        Self { layout, spool: Spool::default(), spans: Vec::new() }
    }

    pub fn add(&mut self, record: Record) {
        match &mut self.layout {
            Layout::Table(table) => table.fit(&record),
            Layout::Jsonl => {}
            Layout::Csv(columns) => columns.fit(&record),
            Layout::Html(records) => return records.push(record),
        }
        self.spans.push(self.spool.add(&record));
    }

    /// `tally` is that of its records.
    pub fn write(&self, tally: &Tally, mut put: impl FnMut(&str) -> Result<()>) -> Result<()> {
        let mut records = self.spans.iter().map(|&span| self.spool.record(span));
        match &self.layout {
            Layout::Table(table) => {
                put(&table.header())?;
                records.try_for_each(|record| put(&table.row(&record?)))?;
                if tally.count() > 1 { put(&format!("\n{}\n", tally.summary())) } else { Ok(()) }
            }
            Layout::Jsonl => self.spans.iter().try_for_each(|&span| put(&self.spool.line(span)?)),
            Layout::Csv(columns) => {
                put(&columns.header())?;
                records.try_for_each(|record| put(&columns.row(&record?)))
            }
            Layout::Html(records) => put(&html::write(records, tally)),
        }
    }
}
