//! The report of `--resume`. It gets each result at once, so that a killed run loses only the nets in progress.
//!
//! Several runs may share one. Each takes the lock for every change, and reads the file again before it rewrites it.

use std::io::{Read, Seek};
use std::path::Path;

use super::known::KnownRecords;
use super::lock::LockedFile;
use super::marks::Marks;
use super::question::Question;
use super::record::Record;
use super::reports::{self, Gathered, Torn};
use super::shard::ShardMark;
use crate::error::{Error, Result};
use crate::format::atomic;
use crate::limits::unlimited;

pub struct Journal<'a> {
    path: &'a Path,
    shard: Option<ShardMark>,
    /// The results of this run, and at its end what the report holds too.
    records: Gathered,
    /// That of this run, once it has a result.
    question: Option<Question>,
    /// Why the report cannot be locked, if it cannot.
    pub lock_failure: Option<std::io::Error>,
}

impl<'a> Journal<'a> {
    /// Also gives what the report holds. One that does not exist yet is made.
    pub fn open(path: &'a Path, shard: Option<ShardMark>) -> Result<(Self, KnownRecords)> {
        if path == Path::new("-") || path.extension().is_some_and(|extension| extension == "gz") {
            return Err(Error::Invalid("--resume needs a plain file that it can add to".into()));
        }
        let mut locked = LockedFile::open(path)?;
        let mut stored = Gathered::default();
        stored.add_file(path, locked.file(), Torn::PassOver)?;
        let known = stored.pile.sorted()?;
        // Lines cannot be added to a report that PowerShell has put into UTF-16.
        if !is_plain_text(locked.file()).map_err(|error| Error::io(path, error))? {
            write(path, &known, |record| record)?;
        }
        let lock_failure = locked.failure.take();
        Ok((Self { path, shard, records: Gathered::default(), question: None, lock_failure }, known))
    }

    pub fn add<'r>(&self, records: impl Iterator<Item = &'r Record>) -> Result<()> {
        let shard = self.shard.clone().map(|mark| ShardMark { unfinished: true, ..mark });
        let lines: String = records.map(|record| Record { shard: shard.clone(), ..record.clone() }.line()).collect();
        if lines.is_empty() { Ok(()) } else { LockedFile::open(self.path)?.append_lines(&lines) }
    }

    /// Takes each result of this run in order, whether it was added or not.
    pub fn note_own(&mut self, record: &Record) {
        self.question.get_or_insert_with(|| record.question.clone());
        self.records.pile.add_own(record);
    }

    /// Rewrites the report in order. The records of other runs stay.
    pub fn finish(self) -> Result<()> {
        let Self { path, shard, mut records, question, .. } = self;
        let locked = LockedFile::open(path)?;
        records.add_file(path, locked.file(), Torn::PassOver)?;
        let has_shards = shard.is_some() || records.has_shards();
        let known = records.pile.sorted()?;
        // The marks of another division are stale, and their records are now this shard's to pass on.
        let with_new_mark = |mut record: Record| {
            if let (Some(own), Some(mark)) = (&shard, &mut record.shard)
                && Some(&record.question) == question.as_ref()
                && (mark.number == own.number || mark.division() != own.division())
            {
                mark.clone_from(own);
            }
            record
        };
        let marks = if has_shards { known.marks(with_new_mark)? } else { Marks::default() };
        let (settlement, _) = marks.settle(&marks);
        write(path, &known, |record| settlement.applied_to(with_new_mark(record)))
    }
}

fn is_plain_text(mut file: &std::fs::File) -> std::io::Result<bool> {
    let mut head = Vec::new();
    file.rewind()?;
    file.take(reports::LINE_START.len() as u64).read_to_end(&mut head)?;
    Ok(head.is_empty() || head == reports::LINE_START.as_bytes())
}

fn write(path: &Path, known: &KnownRecords, changed: impl Fn(Record) -> Record) -> Result<()> {
    atomic::write_in_parts(path, &unlimited(), |put| {
        known.try_for_each(|record| put(changed(record).line().as_bytes()))
    })
}
