//! Records that are kept outside memory, so that a corpus may have any size.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use super::record::Record;
use crate::error::{Error, Result};

/// A small report never touches the disk.
const MOST_IN_MEMORY: usize = 128 << 10;

/// Lines of a report, in a temporary file. Where none can be made or filled, memory has to do.
#[derive(Default)]
pub struct Spool {
    file: Option<Mutex<File>>,
    /// Those in the file.
    stored_bytes: u64,
    /// The lines that follow.
    tail: String,
    has_no_disk: bool,
}

/// Where a [`Spool`] has a line. A later line has a greater one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    start: u64,
    length: usize,
}

fn fault(error: impl Into<io::Error>) -> Error {
    Error::io("a temporary file of records", error.into())
}

impl Spool {
    pub fn add(&mut self, record: &Record) -> Span {
        self.add_line(&record.line())
    }

    /// It must be that of a record.
    pub fn add_line(&mut self, line: &str) -> Span {
        if self.tail.len() > MOST_IN_MEMORY && !self.has_no_disk {
            self.has_no_disk = self.store_tail().is_err();
        }
        let span = Span { start: self.stored_bytes + self.tail.len() as u64, length: line.len() };
        self.tail += line;
        span
    }

    fn store_tail(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(Mutex::new(tempfile::tempfile()?)),
        };
        let file = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.stored_bytes))?;
        file.write_all(self.tail.as_bytes())?;
        self.stored_bytes += self.tail.len() as u64;
        self.tail.clear();
        Ok(())
    }

    pub fn line(&self, Span { start, length }: Span) -> Result<String> {
        let Some(file) = self.file.as_ref().filter(|_| start < self.stored_bytes) else {
            return Ok(self.tail[(start - self.stored_bytes) as usize..][..length].to_owned());
        };
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        let mut bytes = vec![0; length];
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes)).map_err(fault)?;
        String::from_utf8(bytes).map_err(|error| fault(io::Error::other(error)))
    }

    pub fn record(&self, span: Span) -> Result<Record> {
        serde_json::from_str(&self.line(span)?).map_err(fault)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_come_back_from_the_file_and_from_memory_with_and_without_a_disk() {
        for has_no_disk in [false, true] {
            let mut spool = Spool { has_no_disk, ..Spool::default() };
            let lines: Vec<String> =
                (0..3000).map(|number| format!("{}{number}\n", "é".repeat(number % 300))).collect();
            let mut spans = Vec::new();
            for line in &lines {
                spans.push(spool.add_line(line));
                assert_eq!(spool.line(spans[spans.len() / 2]).unwrap(), lines[spans.len() / 2]);
            }
            assert_eq!(spans.iter().map(|&span| spool.line(span).unwrap()).collect::<Vec<_>>(), lines);
            assert_eq!(spool.tail.len() > 2 * MOST_IN_MEMORY, has_no_disk);
        }
    }
}
