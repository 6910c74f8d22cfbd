//! Bringing together the records of several runs, so that no finished one is lost.
//!
//! Only the records of one file bear on each other. So all are spooled, and read again file by file.

use std::path::Path;

use super::marks::Marks;
use super::record::Record;
use super::spool::{Span, Spool};
use crate::error::Result;
use crate::model::Map;
use crate::paths;

/// Records as they come.
#[derive(Default)]
pub struct Pile {
    spool: Spool,
    index: Vec<Listed>,
    /// The results of this run. They enter the index only when it is sorted, as the list of the inputs is freed by then.
    own: Vec<Span>,
}

/// The best that is known of each net and question, by its file.
#[derive(Default)]
pub struct KnownRecords(Pile);

struct Listed {
    file: Box<str>,
    span: Span,
    /// It is a result of the run that is now finishing its journal.
    is_own: bool,
}

impl Pile {
    /// `line` is the record as it was read.
    pub(super) fn add_stored(&mut self, record: &Record, line: &str) {
        let span = self.spool.add_line(line);
        self.index.push(Listed { file: record.file.as_str().into(), span, is_own: false });
    }

    pub(super) fn add_own(&mut self, record: &Record) {
        self.own.push(self.spool.add(record));
    }

    /// Of the stored ones.
    pub(super) fn count(&self) -> usize {
        self.index.len()
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.index.truncate(count);
    }

    pub(super) fn sorted(mut self) -> Result<KnownRecords> {
        for span in std::mem::take(&mut self.own) {
            self.index.push(Listed { file: self.spool.record(span)?.file.into(), span, is_own: true });
        }
        // Spans keep the order of arrival, without the memory that a stable sort takes.
        self.index.sort_unstable_by(|a, b| paths::order(&a.file, &b.file).then(a.span.cmp(&b.span)));
        Ok(KnownRecords(self))
    }
}

impl KnownRecords {
    pub fn of_file(&self, file: &str) -> Result<Vec<Record>> {
        let rest = &self.0.index[self.0.index.partition_point(|listed| paths::order(&listed.file, file).is_lt())..];
        self.best_of(&rest[..rest.partition_point(|listed| *listed.file == *file)])
    }

    /// In path order, and by question. The records of one file and question keep their order.
    pub(super) fn try_for_each(&self, mut visit: impl FnMut(Record) -> Result<()>) -> Result<()> {
        let mut rest = &self.0.index[..];
        for of_file in self.0.index.chunk_by(|a, b| a.file == b.file) {
            rest = &rest[of_file.len()..];
            let mut records = self.best_of(of_file)?;
            if records.iter().all(|record| record.net.is_none()) && is_mended_container(of_file, rest) {
                continue;
            }
            records.sort_by(|a, b| a.question.cmp(&b.question));
            records.into_iter().try_for_each(&mut visit)?;
        }
        Ok(())
    }

    /// Those of the records as `changed` gives them.
    pub(super) fn marks(&self, changed: impl Fn(Record) -> Record) -> Result<Marks> {
        let mut marks = Marks::default();
        self.try_for_each(|record| {
            marks.note(&changed(record));
            Ok(())
        })?;
        Ok(marks)
    }

    fn best_of(&self, of_file: &[Listed]) -> Result<Vec<Record>> {
        let (mut known, mut own) = (Vec::new(), Vec::new());
        for listed in of_file {
            let record = self.0.spool.record(listed.span)?;
            if listed.is_own { own.push(record) } else { take(&mut known, record) }
        }
        if !own.is_empty() {
            complete_with(&mut known, &own);
        }
        Ok(known)
    }
}

/// A record gives way only to one that knows as much of the same net, or to news of other content.
fn take(known: &mut Vec<Record>, mut record: Record) {
    let of_question = known.iter().find(|other| other.question == record.question);
    record.shard = record.shard.or_else(|| of_question?.shard.clone());
    // A file that could not even be loaded may be unchanged.
    if record.sha256.is_some() || record.net.is_some() {
        known.retain(|other| other.sha256 == record.sha256);
    }
    // What has no net is a failure to read the file, which another run did read.
    known.retain(|other| other.net.is_some() || other.question != record.question);
    if record.net.is_none() && known.iter().any(|other| other.question == record.question) {
        return;
    }
    let is_same = |other: &&mut Record| other.net == record.net && other.question == record.question;
    let Some(other) = known.iter_mut().find(is_same) else { return known.push(record) };
    if other.knows_more_than(&record) {
        other.shard = record.shard.take();
    } else {
        std::mem::swap(other, &mut record);
    }
    other.take_better_actions(&record);
    other.take_better_properties(&record);
    if other.fingerprint.is_none() {
        (other.fingerprint, other.shape) = (record.fingerprint, record.shape);
    }
}

/// For the records that a run has of one file. If they cover it, they have the order of the file.
fn complete_with(known: &mut Vec<Record>, own: &[Record]) {
    // They were all added as they came, unless something has replaced the report since.
    if known.iter().all(|record| record.question != own[0].question) {
        for record in own {
            take(known, record.clone());
        }
    }
    let positions: Map<_, usize> = own.iter().map(|record| &record.net).zip(0..).collect();
    if known.iter().all(|record| positions.contains_key(&record.net)) {
        known.sort_by_key(|record| positions[&record.net]);
    }
}

/// Whether it is an archive or folder that this run has read without a failure. In path order its members come next.
fn is_mended_container(of_file: &[Listed], later: &[Listed]) -> bool {
    let container = Path::new(&*of_file[0].file);
    let mut below = later.iter().take_while(|listed| Path::new(&*listed.file).starts_with(container));
    of_file.iter().all(|listed| !listed.is_own)
        && below.any(|listed| listed.is_own && Path::new(&*listed.file) != container)
}
