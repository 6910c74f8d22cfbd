//! Finding the nets of a survey that are equal up to renaming.
//!
//! Only nets of one shape can be. Those are read again and compared exactly, so that the survey need keep no net.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

use super::digest::sha256;
use super::input::{Data, Input};
use super::record::{Original, Record};
use crate::classify::Class;
use crate::diff::{equal_up_to_renaming, rename_system};
use crate::error::{Error, Result, isolated};
use crate::format::{self, Content, Entry, Format, Source};
use crate::limits::{Budget, Limits, unlimited};
use crate::model::Map;

pub struct Duplicates {
    from: Option<Format>,
    limits: Limits,
    /// For each shape, the nets that have it and are not equal.
    originals: Map<String, Vec<Seen>>,
    /// The files of those.
    files: Vec<SeenFile>,
    /// For those that are no file of their own, such as the members of archives.
    spool: Option<Arc<Mutex<File>>>,
}

struct Seen {
    file: usize,
    net: String,
}

struct SeenFile {
    input: Input,
    sha256: Option<String>,
}

impl Duplicates {
    pub fn new(from: Option<Format>, limits: &Limits) -> Self {
        Self { from, limits: limits.clone(), originals: Map::default(), files: Vec::new(), spool: None }
    }

    /// Takes the records of one input, in the order of the survey, and says of each what it is a duplicate of. Returns why
    /// that stayed open, for each where it did.
    pub fn mark<'a>(&mut self, input: Input, records: impl Iterator<Item = &'a mut Record>) -> Result<Vec<String>> {
        let mut records = records.peekable();
        let Some(first) = records.peek() else { return Ok(Vec::new()) };
        let file = self.files.len();
        self.files.push(SeenFile { input, sha256: first.sha256.clone() });
        let (mut own_entries, mut has_original, mut open) = (None, false, Vec::new());
        for record in records {
            let (Some(shape), Some(net)) = (record.shape.clone(), record.net.clone()) else {
                if record.class != Class::Error {
                    open.push(format!(
                        "whether {} is a duplicate is not known: a limit left it without a shape",
                        record.title()
                    ));
                }
                continue;
            };
            let seen = Seen { file, net };
            match isolated(|| self.original_of(&seen, &shape, &mut own_entries)) {
                Ok(original) => record.duplicate_of = original,
                Err(error) => open.push(format!("whether {} is a duplicate is not known: {error}", record.title())),
            }
            if record.duplicate_of.is_none() {
                self.originals.entry(shape).or_default().push(seen);
                has_original = true;
            }
        }
        if let Some(mut kept) = self.files.pop().filter(|_| has_original) {
            kept.input = self.spooled(kept.input)?;
            self.files.push(kept);
        }
        Ok(open)
    }

    /// `own_entries` are those of its file, once they have been read again.
    fn original_of(&self, seen: &Seen, shape: &str, own_entries: &mut Option<Vec<Entry>>) -> Result<Option<Original>> {
        for original in self.originals.get(shape).into_iter().flatten() {
            let budget = &Budget::new(&self.limits);
            let own = match own_entries {
                Some(entries) => &*entries,
                None => own_entries.insert(self.read(seen.file, budget)?),
            };
            let _own = budget.lease(own.iter().map(Entry::bytes).sum())?;
            let others = if original.file == seen.file { None } else { Some(self.read(original.file, budget)?) };
            let equal = match (content(others.as_ref().unwrap_or(own), &original.net), content(own, &seen.net)) {
                (Some(Content::Net(first)), Some(Content::Net(second))) => {
                    equal_up_to_renaming([first, second], budget)?
                }
                (Some(Content::System(first)), Some(Content::System(second))) => {
                    rename_system([first, second], budget)?
                }
                _ => None,
            };
            if let Some(comparison) = equal {
                let kinds: BTreeSet<&str> = comparison.uncompared.iter().map(|difference| difference.kind()).collect();
                let (file, net) = (self.files[original.file].input.name.clone(), original.net.clone());
                return Ok(Some(Original { file, net, differs_in: kinds.into_iter().map(String::from).collect() }));
            }
        }
        Ok(None)
    }

    fn read(&self, file: usize, budget: &Budget) -> Result<Vec<Entry>> {
        let SeenFile { input, sha256: expected } = &self.files[file];
        let bytes = input.try_clone().map(|input| input.load(budget)).transpose()?.flatten().unwrap_or_default();
        if Some(sha256(&bytes, budget)?) != *expected {
            return Err(Error::file(&input.name, "the file has changed during the survey"));
        }
        format::parse(&Source::decode(&input.name, bytes, budget)?, self.from)
    }

    /// Neither the memory nor the open files may grow with the corpus.
    fn spooled(&mut self, input: Input) -> Result<Input> {
        let Some(copy) = input.try_clone().filter(|input| input.path().is_none()) else { return Ok(input) };
        let bytes = copy.load(&unlimited())?.unwrap_or_default();
        let fault = |error| Error::io("a temporary file for --duplicates", error);
        let spool = match &self.spool {
            Some(spool) => spool.clone(),
            None => self.spool.insert(Arc::new(Mutex::new(tempfile::tempfile().map_err(fault)?))).clone(),
        };
        let mut file = spool.lock().unwrap_or_else(PoisonError::into_inner);
        let start = file.seek(SeekFrom::End(0)).map_err(fault)?;
        file.write_all(&bytes).map_err(fault)?;
        drop(file);
        Ok(Input { data: Data::Spooled { spool, start, size: bytes.len() as u64 }, ..input })
    }
}

fn content<'a>(entries: &'a [Entry], id: &str) -> Option<&'a Content> {
    entries.iter().find(|entry| entry.id == id)?.content.as_ref().ok()
}
