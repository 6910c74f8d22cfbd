//! Reports as input: reading them, and merging them.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;

use serde_json::Value;

use super::input::load_or_receive;
use super::known::{KnownRecords, Pile};
use super::marks::{Marks, Settlement, ShardGaps};
use super::record::{Record, SCHEMA};
use crate::error::{Error, Result};
use crate::format::Source;
use crate::limits::unlimited;
use crate::paths;

/// How every line of a report starts.
pub(super) const LINE_START: &str = "{\"schema\"";

/// What to do with a line that a killed run left unfinished.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Torn {
    Refuse,
    PassOver,
}

/// The records of reports, before they are merged.
#[derive(Default)]
pub struct Gathered {
    pub(super) pile: Pile,
    /// Also of the records that later ones will replace.
    seen: Marks,
}

/// In path order. Of two records for one net the later stays, unless it leaves more open. Only those for a file's
/// latest content stay.
pub struct Merged {
    known: KnownRecords,
    settlement: Settlement,
}

/// All at once, for a baseline.
pub fn read(path: &Path) -> Result<Vec<Record>> {
    parse(&paths::name(path), load_or_receive(path, &unlimited())?, Torn::Refuse)
}

pub(super) fn parse(name: &str, mut bytes: Vec<u8>, torn: Torn) -> Result<Vec<Record>> {
    let budget = unlimited();
    // A kill can cut a character in two, which must not change how the rest is decoded.
    if torn == Torn::PassOver && bytes.starts_with(b"{") && std::str::from_utf8(&bytes).is_err() {
        bytes = String::from_utf8_lossy(&bytes).into_owned().into_bytes();
    }
    let source = Source::decode(name, bytes, &budget)?;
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

impl Gathered {
    pub fn add_path(&mut self, path: &Path) -> Result<()> {
        let is_file = path != Path::new("-") && path.is_file();
        if is_file && File::open(path).is_ok_and(|file| self.add_if_plain(&file, Torn::Refuse)) {
            return Ok(());
        }
        self.add_all(&read(path)?);
        Ok(())
    }

    pub fn add_file(&mut self, path: &Path, mut file: &File, torn: Torn) -> Result<()> {
        if !self.add_if_plain(file, torn) {
            let mut bytes = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(|error| Error::io(path, error))?;
            self.add_all(&parse(&paths::name(path), bytes, torn)?);
        }
        Ok(())
    }

    fn add_all(&mut self, records: &[Record]) {
        for record in records {
            self.seen.note(record);
            self.pile.add_stored(record, &record.line());
        }
    }

    /// Reads line by line. It adds nothing of a file that is packed, in another encoding or faulty, which takes [`parse`].
    fn add_if_plain(&mut self, mut file: &File, torn: Torn) -> bool {
        let before = self.pile.count();
        let mut add_lines = || {
            file.rewind().ok()?;
            for bytes in BufReader::new(file).split(b'\n') {
                let bytes = bytes.ok()?;
                // A kill can cut a character in two.
                let line = match torn {
                    Torn::PassOver => String::from_utf8_lossy(&bytes),
                    Torn::Refuse => std::str::from_utf8(&bytes).ok()?.into(),
                };
                let line = line.trim();
                match serde_json::from_str(line) {
                    Ok(record @ Record { schema: SCHEMA, .. }) => {
                        self.seen.note(&record);
                        self.pile.add_stored(&record, line);
                    }
                    _ if matches!(parse_line(line, torn), Ok(None)) => {}
                    _ => return None,
                }
            }
            Some(())
        };
        let is_plain = add_lines().is_some();
        if !is_plain {
            self.pile.truncate(before);
        }
        is_plain
    }

    pub(super) fn has_shards(&self) -> bool {
        self.seen.has_shards()
    }

    pub fn merge(self) -> Result<(Merged, ShardGaps)> {
        let known = self.pile.sorted()?;
        let kept = if self.seen.has_shards() { known.marks(|record| record)? } else { Marks::default() };
        let (settlement, gaps) = kept.settle(&self.seen);
        Ok((Merged { known, settlement }, gaps))
    }
}

impl Merged {
    pub fn try_for_each(&self, mut visit: impl FnMut(Record) -> Result<()>) -> Result<()> {
        self.known.try_for_each(|record| visit(self.settlement.applied_to(record)))
    }
}
