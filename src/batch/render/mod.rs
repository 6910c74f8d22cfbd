//! A report in each of its formats.

mod csv;
mod html;
mod table;
mod tally;
mod tours;

use std::path::Path;

pub use tally::summary;

use super::record::Record;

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

/// JSON Lines and HTML always explain.
pub fn render(records: &[Record], format: ReportFormat, explains: bool) -> String {
    match format {
        ReportFormat::Table => table::write(records, explains),
        ReportFormat::Jsonl => records.iter().map(Record::line).collect(),
        ReportFormat::Csv => csv::write(records, explains),
        ReportFormat::Html => html::write(records),
    }
}
