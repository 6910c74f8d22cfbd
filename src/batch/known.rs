//! Bringing together the records of several runs, so that no finished one is lost.

use std::path::Path;

use super::record::Record;
use crate::model::Map;

/// The best that is known of each net and question, by its file.
#[derive(Default)]
pub struct KnownRecords(Map<String, Vec<Record>>);

impl KnownRecords {
    pub fn of_file(&self, file: &str) -> &[Record] {
        self.0.get(file).map_or(&[], Vec::as_slice)
    }

    /// A record gives way only to one that knows as much of the same net, or to news of other content.
    fn take(&mut self, mut record: Record) {
        let known = self.0.entry(record.file.clone()).or_default();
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
        if other.fingerprint.is_none() {
            (other.fingerprint, other.shape) = (record.fingerprint, record.shape);
        }
    }

    /// For the records that a run has of one file. If they cover it, they have the order of the file.
    pub(super) fn complete_with(&mut self, own: &[Record]) {
        let file = &own[0].file;
        // They were all added as they came, unless something has replaced the report since.
        if self.of_file(file).iter().all(|record| record.question != own[0].question) {
            own.iter().cloned().for_each(|record| self.take(record));
        }
        let positions: Map<_, usize> = own.iter().map(|record| &record.net).zip(0..).collect();
        if let Some(known) = self.0.get_mut(file)
            && known.iter().all(|record| positions.contains_key(&record.net))
        {
            known.sort_by_key(|record| positions[&record.net]);
        }
    }

    /// Drops the failure of an archive or folder that this run has read without one.
    pub(super) fn forget_mended_containers(&mut self, own: &[Record]) {
        let is_failure = |records: &[Record]| records.iter().all(|record| record.net.is_none());
        for record in own {
            for container in Path::new(&record.file).ancestors().skip(1).filter_map(Path::to_str) {
                let has_failed = self.0.get(container).is_some_and(|records| is_failure(records));
                if has_failed && own.iter().all(|record| record.file != container) {
                    self.0.remove(container);
                }
            }
        }
    }

    /// In path order. The records of one file and question keep theirs.
    pub(super) fn into_sorted(self) -> Vec<Record> {
        let mut records: Vec<Record> = self.0.into_values().flatten().collect();
        records.sort_by(|a, b| {
            Path::new(&a.file).cmp(Path::new(&b.file)).then_with(|| (&a.file, &a.question).cmp(&(&b.file, &b.question)))
        });
        records
    }
}

impl FromIterator<Record> for KnownRecords {
    fn from_iter<I: IntoIterator<Item = Record>>(records: I) -> Self {
        let mut known = Self::default();
        records.into_iter().for_each(|record| known.take(record));
        known
    }
}
