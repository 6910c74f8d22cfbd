//! The nets in a tar archive. It can only be read from start to end, while its nets are wanted in path order, so
//! they are unpacked first: into memory while they are small, and then into a temporary file.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use flate2::bufread::MultiGzDecoder;

use super::input::{Data, HEAD_BYTES, Input, is_foreign, is_hidden, is_net, name_outputs, sort_and_dedup};
use super::output_names::OutputName;
use crate::error::{Error, Result};
use crate::format::source::{self, MAX_BYTES};
use crate::paths;
use crate::paths::is_archive;

/// No net's limit counts these bytes, so they are few.
const MOST_IN_MEMORY: u64 = 4 << 20;

/// The nets of an archive in path order, after its fault if it has one. Any other input is given back.
pub fn unpack(input: Input) -> Vec<Input> {
    let Some(path) = input.path().filter(|_| is_archive(&input.name)) else { return vec![input] };
    let mut unpacker = Unpacker { archive: &input, members: Vec::new(), kept_bytes: 0, spool: None };
    let mut fault = unpacker.read(path).err();
    let mut members = unpacker.members;
    // Of members with one name the last counts, as in tar.
    members.reverse();
    sort_and_dedup(&mut members);
    name_outputs(&mut members);
    if members.is_empty() && fault.is_none() {
        fault = Some(Error::file(&input.name, "the archive holds no net"));
    }
    if let Some(error) = fault {
        members.insert(0, Input { data: Data::Failed(error), is_found: false, ..input });
    }
    members
}

struct Unpacker<'a> {
    archive: &'a Input,
    members: Vec<Input>,
    kept_bytes: u64,
    spool: Option<Arc<Mutex<File>>>,
}

impl Unpacker<'_> {
    fn read(&mut self, path: &Path) -> Result<()> {
        let name = &self.archive.name;
        let file = File::open(path).map_err(|error| Error::io(path, error))?;
        let mut allowed_bytes = source::unpacked_limit(file.metadata().map_or(0, |metadata| metadata.len()));
        let file = BufReader::new(file);
        let is_compressed = !name.to_lowercase().ends_with(".tar");
        let reader: Box<dyn Read> = if is_compressed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
        let damaged = |error: io::Error| Error::file(name, format!("the archive is damaged: {error}"));

        let mut archive = tar::Archive::new(reader.take(allowed_bytes));
        for entry in archive.entries().map_err(damaged)? {
            let entry = entry.map_err(damaged)?;
            allowed_bytes = allowed_bytes.checked_sub(entry.size()).ok_or_else(|| source::unpacks_too_far(name))?;
            // Only the ordinary parts of a name are used, so that it cannot lead out of an output folder.
            let is_ordinary = |part: &Component<'_>| matches!(part, Component::Normal(_));
            let inner: PathBuf = entry.path().map_err(damaged)?.components().filter(is_ordinary).collect();
            self.take_up(entry, &inner);
        }
        Ok(())
    }

    fn take_up(&mut self, entry: tar::Entry<'_, impl Read>, inner: &Path) {
        let name = format!("{}/{}", self.archive.name, paths::name(inner));
        let kind = entry.header().entry_type();
        if kind.is_dir() || !(is_net(inner) || is_archive(&name)) || inner.iter().any(is_hidden) {
            return;
        }
        let size = entry.size();
        let data = if !kind.is_file() || is_archive(&name) {
            Data::Failed(Error::file(&name, "links and archives inside an archive are not opened; unpack it first"))
        } else if size > MAX_BYTES - self.kept_bytes {
            Data::Failed(source::too_large(&name))
        } else {
            match self.keep(&name, entry, size) {
                Ok(Some(data)) => data,
                Ok(None) => return,
                Err(error) => Data::Failed(Error::io(&name, error)),
            }
        };
        let output = OutputName::new(self.archive.output.base.join(inner));
        self.members.push(Input { name, output, is_found: true, data });
    }

    /// `None` for XML that is no net.
    fn keep(&mut self, name: &str, mut content: impl Read, size: u64) -> io::Result<Option<Data>> {
        let mut bytes = Vec::new();
        content.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut bytes)?;
        if is_foreign(name, &bytes) {
            return Ok(None);
        }
        self.kept_bytes += size;
        if self.kept_bytes > MOST_IN_MEMORY && self.spool.is_none() {
            // Without a temporary folder, memory has to do.
            self.spool = tempfile::tempfile().ok().map(|file| Arc::new(Mutex::new(file)));
        }
        let Some(spool) = self.spool.clone() else {
            content.read_to_end(&mut bytes)?;
            return Ok(Some(Data::Bytes(bytes)));
        };
        let mut file = spool.lock().unwrap_or_else(PoisonError::into_inner);
        let start = file.seek(SeekFrom::End(0))?;
        let size = io::copy(&mut bytes.chain(content), &mut *file)
            .map_err(|error| io::Error::new(error.kind(), format!("unpacking it into a temporary file: {error}")))?;
        drop(file);
        Ok(Some(Data::Spooled { spool, start, size }))
    }
}
