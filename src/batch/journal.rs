//! Reports as input: reading them, merging them, and keeping one up to date during a run.

use std::io::Write;
use std::path::Path;

use super::inputs::standard_input;
use super::record::{Record, SCHEMA};
use crate::error::{Error, Result};
use crate::format::{Source, atomic, source, unlimited};
use crate::model::Map;

/// With `torn`, lines that a killed run left unfinished are passed over.
pub fn read(path: &Path, torn: bool) -> Result<Vec<Record>> {
    let bytes = if path == Path::new("-") { standard_input()? } else { source::load(path, &unlimited())? };
    // A kill can cut a character in two, which must not change how the rest is decoded.
    let is_cut = |bytes: &[u8]| torn && bytes.starts_with(b"{") && std::str::from_utf8(bytes).is_err();
    let bytes = if is_cut(&bytes) { String::from_utf8_lossy(&bytes).into_owned().into_bytes() } else { bytes };
    let (source, mut records, mut offset) =
        (Source::decode(&path.display().to_string(), bytes, &unlimited())?, Vec::new(), 0);
    for raw in source.text.split_inclusive('\n') {
        let (line, start) = (raw.trim(), offset);
        offset += raw.len();
        let fault = |why: String| Err(source.error(start, why));
        let value = match serde_json::from_str::<serde_json::Value>(line) {
            _ if line.is_empty() => continue,
            Ok(value) => value,
            Err(_) if torn && (line.starts_with("{\"schema\"") || "{\"schema\"".starts_with(line)) => continue,
            Err(error) if error.is_eof() => {
                return fault("this line of the report is cut short; finish the run with --resume".into());
            }
            Err(_) => {
                return fault(
                    "this is not a line of a report; reports are made by `unfire classify --format jsonl`".into(),
                );
            }
        };
        if let Some(version) = value["schema"].as_u64().filter(|&version| version != u64::from(SCHEMA)) {
            return fault(format!("this report has schema {version}, and this program knows schema {SCHEMA}"));
        }
        match serde_json::from_value(value) {
            Ok(record) => records.push(record),
            Err(error) => return fault(format!("this is not a line of a report: {error}")),
        }
    }
    Ok(records)
}

/// In path order. Of two records for one net the later stays, and so do only those for a file's latest content.
pub fn merge(records: Vec<Record>) -> Vec<Record> {
    let latest: Map<String, Option<String>> =
        records.iter().map(|record| (record.file.clone(), record.sha256.clone())).collect();
    let (mut merged, mut positions) = (Vec::<Record>::new(), Map::default());
    for record in records.into_iter().filter(|record| latest[&record.file] == record.sha256) {
        let position = *positions.entry(record.key()).or_insert(merged.len());
        if position == merged.len() { merged.push(record) } else { merged[position] = record }
    }
    merged.sort_by(|a, b| Path::new(&a.file).cmp(Path::new(&b.file)));
    merged
}

/// A report that gets each result at once, so that a killed run loses only the nets in progress.
pub struct Journal<'a> {
    path: &'a Path,
    file: Option<std::fs::File>,
    pub earlier: Vec<Record>,
}

impl<'a> Journal<'a> {
    /// A report that does not exist yet counts as empty.
    pub fn open(path: &'a Path) -> Result<Self> {
        if path == Path::new("-") || path.extension().is_some_and(|extension| extension == "gz") {
            return Err(Error::Invalid("--resume needs a plain file that it can add to".into()));
        }
        let earlier = if path.exists() { merge(read(path, true)?) } else { Vec::new() };
        Ok(Self { path, file: None, earlier })
    }

    pub fn add(&mut self, record: &Record) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => {
                // Starts from whole lines, whatever the last run left.
                atomic::write(self.path, self.earlier.iter().map(Record::line).collect::<String>().as_bytes())?;
                self.file.insert(
                    std::fs::File::options()
                        .append(true)
                        .open(self.path)
                        .map_err(|error| Error::io(self.path, error))?,
                )
            }
        };
        file.write_all(record.line().as_bytes()).map_err(|error| Error::io(self.path, error))
    }

    /// Rewrites the report in order. Records of files outside this run stay.
    pub fn finish(mut self, records: &[Record]) -> Result<()> {
        let files: crate::model::Set<&str> = records.iter().map(|record| record.file.as_str()).collect();
        self.earlier.retain(|record| !files.contains(record.file.as_str()));
        self.earlier.extend_from_slice(records);
        atomic::write(self.path, merge(self.earlier).iter().map(Record::line).collect::<String>().as_bytes())
    }
}
