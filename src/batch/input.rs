//! One file of a corpus, and getting its bytes.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::output_names::{self, OutputName};
use crate::error::{Error, Result};
use crate::format::{self, Format, source};
use crate::limits::Budget;

/// PNML names itself within so many bytes, even after a long comment.
pub(super) const HEAD_BYTES: usize = 64 << 10;

#[derive(Debug)]
pub struct Input {
    /// As it appears in reports. A member of an archive is named as if the archive were a folder.
    pub name: String,
    /// Until [`name_outputs`], its base is the input's path below the folder that was given.
    pub output: OutputName,
    /// Found by a walk rather than named, so it may turn out to be no net at all.
    pub(super) is_found: bool,
    pub(super) data: Data,
}

#[derive(Debug)]
pub(super) enum Data {
    File(PathBuf),
    Bytes(Vec<u8>),
    /// A part of the temporary file that an archive was unpacked into.
    Spooled {
        spool: Arc<Mutex<File>>,
        start: u64,
        size: u64,
    },
    Failed(Error),
}

impl Input {
    /// A file that is the only input, with the name of its outputs.
    pub fn of_file(path: &Path) -> Self {
        let output = OutputName::new(if path == Path::new("-") {
            "stdin".as_ref()
        } else {
            path.file_name().unwrap_or_default()
        });
        let mut inputs =
            [Self { name: crate::paths::name(path), output, is_found: false, data: Data::File(path.into()) }];
        name_outputs(&mut inputs);
        let [input] = inputs;
        input
    }

    pub fn path(&self) -> Option<&Path> {
        if let Data::File(path) = &self.data { Some(path) } else { None }
    }

    /// One that can be loaded as well, unless this one has failed.
    pub fn try_clone(&self) -> Option<Self> {
        let data = match &self.data {
            Data::File(path) => Data::File(path.clone()),
            Data::Bytes(bytes) => Data::Bytes(bytes.clone()),
            &Data::Spooled { ref spool, start, size } => Data::Spooled { spool: spool.clone(), start, size },
            Data::Failed(_) => return None,
        };
        Some(Self { name: self.name.clone(), output: self.output.clone(), is_found: self.is_found, data })
    }

    /// Whether [`Input::load`] will find it to be a file of another kind.
    pub fn is_passed_over(&self) -> bool {
        let Some(path) = self.path().filter(|_| self.is_found) else { return false };
        let mut head = Vec::new();
        File::open(path).and_then(|file| file.take(HEAD_BYTES as u64).read_to_end(&mut head)).is_ok()
            && is_foreign(&self.name, &head)
    }

    /// `None` for a file of another kind that a walk came across, such as the contest's formulas.
    pub fn load(self, budget: &Budget) -> Result<Option<Vec<u8>>> {
        let bytes = match self.data {
            Data::File(path) => source::load(&path, budget)?,
            Data::Bytes(bytes) => bytes,
            Data::Spooled { spool, start, size } => {
                let mut file = spool.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(start)).map_err(|error| Error::io(&self.name, error))?;
                source::slurp(&self.name, Read::by_ref(&mut *file).take(size), size, budget)?
            }
            Data::Failed(error) => return Err(error),
        };
        if self.is_found && is_foreign(&self.name, &bytes) {
            return Ok(None);
        }
        Ok(Some(bytes))
    }
}

/// Puts inputs in path order. Of those with one name the first stays.
pub(super) fn sort_and_dedup(inputs: &mut Vec<Input>) {
    inputs.sort_by(|a, b| crate::paths::order(&a.name, &b.name));
    inputs.dedup_by(|a, b| a.name == b.name);
}

/// Gives each input an output of its own.
pub(super) fn name_outputs(inputs: &mut [Input]) {
    let paths = inputs.iter().map(|input| (input.path().unwrap_or(Path::new("")), input.output.base.as_path()));
    let names = output_names::assign(&paths.collect::<Vec<_>>());
    for (input, name) in inputs.iter_mut().zip(names) {
        input.output = name;
    }
}

pub fn standard_input(budget: &Budget) -> Result<Vec<u8>> {
    static IS_TAKEN: AtomicBool = AtomicBool::new(false);
    if IS_TAKEN.swap(true, Relaxed) {
        return Err(Error::file("-", "standard input can be read only once"));
    }
    // Waiting for the program before us is no work on a net.
    budget.off_the_clock(|budget| source::slurp("-", std::io::stdin().lock(), 0, budget))
}

/// The bytes of a file, or for `-` those of standard input.
pub fn load_or_receive(path: &Path, budget: &Budget) -> Result<Vec<u8>> {
    if path == Path::new("-") { standard_input(budget) } else { source::load(path, budget) }
}

pub(super) fn is_net(path: &Path) -> bool {
    Format::of_path(path).is_some_and(Format::is_readable) || format::may_be_unread_model(path)
}

pub(super) fn is_hidden(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// Whether the file only shares its extension with nets.
pub(super) fn is_foreign(name: &str, bytes: &[u8]) -> bool {
    format::is_foreign(name, &bytes[..bytes.len().min(HEAD_BYTES)])
}
