//! A report that only this process may change for the moment.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use same_file::Handle;

use crate::error::{Error, Result};

/// The lock ends when this is dropped, or with the process.
pub struct LockedFile<'a> {
    path: &'a Path,
    file: File,
    /// Why there is no lock after all. Some network file systems have none.
    pub failure: Option<io::Error>,
}

impl<'a> LockedFile<'a> {
    /// Waits for the lock. A file that does not exist is made.
    pub fn open(path: &'a Path) -> Result<Self> {
        Self::try_open(path).map_err(|error| Error::io(path, error))
    }

    fn try_open(path: &'a Path) -> io::Result<Self> {
        loop {
            let file = File::options().read(true).append(true).create(true).open(path)?;
            let failure = match file.lock() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                outcome => outcome.err(),
            };
            // Whoever held the lock may have put a new file in the place of this one.
            if Handle::from_file(file.try_clone()?)? == Handle::from_path(path)? {
                return Ok(Self { path, file, failure });
            }
        }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Starts on a new line, whatever a killed run left.
    pub fn append_lines(&mut self, lines: &str) -> Result<()> {
        let mut append = || {
            let mut last = [b'\n'];
            if self.file.metadata()?.len() > 0 {
                self.file.seek(SeekFrom::End(-1))?;
                self.file.read_exact(&mut last)?;
            }
            let start = if last == [b'\n'] { "" } else { "\n" };
            self.file.write_all([start, lines].concat().as_bytes())
        };
        append().map_err(|error| Error::io(self.path, error))
    }
}
