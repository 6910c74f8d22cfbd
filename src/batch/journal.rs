//! Reports as input: reading them, merging them, and keeping one up to date during a run.

use std::collections::hash_map::Entry;
use std::fs::File;
use std::io::Write;
use std::path::Path;

use serde_json::Value;

use super::input::load_or_receive;
use super::record::{NetKey, Record, SCHEMA};
use crate::classify::Class;
use crate::error::{Error, Result};
use crate::format::{Source, atomic};
use crate::limits::unlimited;
use crate::model::{Map, Set};

/// How every line of a report starts.
const LINE_START: &str = "{\"schema\"";

/// What to do with a line that a killed run left unfinished.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Torn {
    Refuse,
    PassOver,
}

pub fn read(path: &Path) -> Result<Vec<Record>> {
    read_lines(path, Torn::Refuse)
}

fn read_lines(path: &Path, torn: Torn) -> Result<Vec<Record>> {
    let budget = unlimited();
    let mut bytes = load_or_receive(path, &budget)?;
    // A kill can cut a character in two, which must not change how the rest is decoded.
    if torn == Torn::PassOver && bytes.starts_with(b"{") && std::str::from_utf8(&bytes).is_err() {
        bytes = String::from_utf8_lossy(&bytes).into_owned().into_bytes();
    }
    let source = Source::decode(&path.display().to_string(), bytes, &budget)?;
    let mut records = Vec::new();
    let mut offset = 0;
    for line in source.text.split_inclusive('\n') {
        if let Some(record) = source.located(offset, parse_line(line.trim(), torn))? {
            records.push(record);
        }
        offset += line.len();
    }
    Ok(records)
}

/// `None` for a line that is passed over.
fn parse_line(line: &str, torn: Torn) -> Result<Option<Record>> {
    if line.is_empty() {
        return Ok(None);
    }
    let starts_like_a_record = line.starts_with(LINE_START) || LINE_START.starts_with(line);
    let value: Value = match serde_json::from_str(line) {
        Ok(value) => value,
        Err(_) if torn == Torn::PassOver && starts_like_a_record => return Ok(None),
        Err(error) if error.is_eof() => {
            return Err(Error::Invalid("this line of the report is cut short; finish the run with --resume".into()));
        }
        Err(_) => {
            let advice = "this is not a line of a report; reports are made by `unfire classify --format jsonl`";
            return Err(Error::Invalid(advice.into()));
        }
    };
    if let Some(version) = value["schema"].as_u64()
        && version != u64::from(SCHEMA)
    {
        let mismatch = format!("this report has schema {version}, and this program knows schema {SCHEMA}");
        return Err(Error::Invalid(mismatch));
    }
    match serde_json::from_value(value) {
        Ok(record) => Ok(Some(record)),
        Err(error) => Err(Error::Invalid(format!("this is not a line of a report: {error}"))),
    }
}

/// In path order. Of two records for one net the later stays, and so do only those for a file's latest content.
pub fn merge(records: Vec<Record>) -> Vec<Record> {
    let latest_digest: Map<String, Option<String>> =
        records.iter().map(|record| (record.file.clone(), record.sha256.clone())).collect();
    let mut merged: Vec<Record> = Vec::new();
    let mut positions = Map::<NetKey, usize>::default();
    for record in records.into_iter().filter(|record| latest_digest[&record.file] == record.sha256) {
        match positions.entry(record.key()) {
            Entry::Occupied(position) => merged[*position.get()] = record,
            Entry::Vacant(position) => {
                position.insert(merged.len());
                merged.push(record);
            }
        }
    }
    merged.sort_by(|a, b| Path::new(&a.file).cmp(Path::new(&b.file)));
    merged
}

fn write(path: &Path, records: &[Record]) -> Result<()> {
    atomic::write(path, records.iter().map(Record::line).collect::<String>().as_bytes())
}

/// A report that gets each result at once, so that a killed run loses only the nets in progress.
pub struct Journal<'a> {
    path: &'a Path,
    /// Opened for the first new record.
    file: Option<File>,
    pub earlier: Vec<Record>,
}

impl<'a> Journal<'a> {
    /// A report that does not exist yet counts as empty.
    pub fn open(path: &'a Path) -> Result<Self> {
        if path == Path::new("-") || path.extension().is_some_and(|extension| extension == "gz") {
            return Err(Error::Invalid("--resume needs a plain file that it can add to".into()));
        }
        let earlier = if path.exists() { merge(read_lines(path, Torn::PassOver)?) } else { Vec::new() };
        Ok(Self { path, file: None, earlier })
    }

    pub fn add(&mut self, record: &Record) -> Result<()> {
        if !self.takes(record) {
            return Ok(());
        }
        let failed = |error| Error::io(self.path, error);
        let file = match &mut self.file {
            Some(file) => file,
            None => {
                // Starts from whole lines, whatever the last run left.
                write(self.path, &self.earlier)?;
                self.file.insert(File::options().append(true).open(self.path).map_err(failed)?)
            }
        };
        file.write_all(record.line().as_bytes()).map_err(failed)
    }

    /// Rewrites the report in order. Records of files outside this run stay.
    pub fn finish(mut self, records: &[Record]) -> Result<()> {
        let records: Vec<Record> = records.iter().filter(|record| self.takes(record)).cloned().collect();
        let files: Set<&str> = records.iter().map(|record| record.file.as_str()).collect();
        self.earlier.retain(|record| !files.contains(record.file.as_str()));
        self.earlier.extend(records);
        write(self.path, &merge(self.earlier))
    }

    /// A file that could not even be loaded within the limits may be unchanged, so its earlier records stay.
    fn takes(&self, record: &Record) -> bool {
        let was_not_loaded = record.class == Class::Undecided && record.sha256.is_none();
        !(was_not_loaded && self.earlier.iter().any(|earlier| earlier.file == record.file))
    }
}
