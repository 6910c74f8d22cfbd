//! Writing files so that a failure leaves the old one whole.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use crate::error::{Error, Result};
use crate::limits::{Budget, Meter, unlimited};

/// Written at a time, between looks at the clock.
const CHUNK_BYTES: usize = 1 << 20;

/// The files of this process that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file beside the one that it is to replace. It is removed when dropped.
struct Unfinished {
    // Fields are dropped in order, so the file is on the list for as long as it exists.
    file: NamedTempFile,
    _listing: Listing,
}

/// An entry in [`UNFINISHED`].
struct Listing(PathBuf);

/// Takes the next part of a file.
pub type Put<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Writes beside the file and renames. A name that ends in `.gz` is gzipped.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_within(path, bytes, &unlimited())
}

/// [`write()`] on the caller's clock.
pub fn write_within(path: &Path, bytes: &[u8], budget: &Budget) -> Result<()> {
    write_in_parts(path, budget, |put| put(bytes))
}

/// The same for a file that is never in memory as a whole.
pub fn write_in_parts(path: &Path, budget: &Budget, fill: impl FnOnce(Put<'_>) -> Result<()>) -> Result<()> {
    let failed = |error: io::Error| Error::io(path, error);
    let meter = Meter::new(budget)?;
    let pour = |sink: &mut dyn Write| -> Result<()> {
        let mut sink = BufWriter::new(sink);
        fill(&mut |bytes| {
            for chunk in bytes.chunks(CHUNK_BYTES) {
                meter.scan(chunk.len())?;
                sink.write_all(chunk).map_err(failed)?;
            }
            Ok(())
        })?;
        // A flush would reach the packer, and change its bytes.
        sink.into_inner().map(drop).map_err(|error| failed(error.into_error()))
    };
    let old = std::fs::metadata(path).ok();
    // A pipe or a device must not be replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return pour(&mut File::create(path).map_err(failed)?);
    }
    let target = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut unfinished = Unfinished::beside(&target).map_err(failed)?;
    let file = &mut unfinished.file;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions()).map_err(failed)?;
    }

    if path.extension().is_some_and(|extension| extension == "gz") {
        let mut packer = GzEncoder::new(file.as_file_mut(), Compression::default());
        pour(&mut packer)?;
        packer.finish().map_err(failed)?;
    } else {
        pour(file.as_file_mut())?;
    }
    file.as_file().sync_all().map_err(failed)?;
    unfinished.file.persist(&target).map_err(|error| failed(error.error))?;
    Ok(())
}

/// Fails as [`write()`] would at its start, so that no work is spent on a result that cannot be kept.
pub fn check_writable(path: &Path) -> Result<()> {
    let outcome = match std::fs::metadata(path) {
        Ok(old) if old.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(old) if !old.is_file() => Ok(()),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => Unfinished::beside(&std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())).map(drop),
    };
    outcome.map_err(|error| Error::io(path, error))
}

/// For a process that is about to end. No other file is started while the result is held.
#[cfg(unix)]
pub fn remove_unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    let paths = unfinished_paths();
    for path in paths.iter() {
        // It may just have got its final name.
        let _ = std::fs::remove_file(path);
    }
    paths
}

fn unfinished_paths() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Unfinished {
    fn beside(target: &Path) -> io::Result<Self> {
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut paths = unfinished_paths();
        // Made like any file, so that the umask decides its mode.
        let file = tempfile::Builder::new().prefix(".unfire-").make_in(folder, |path| File::create_new(path))?;
        paths.push(file.path().to_owned());
        Ok(Self { _listing: Listing(file.path().to_owned()), file })
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        unfinished_paths().retain(|path| *path != self.0);
    }
}
