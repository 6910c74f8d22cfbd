//! Writing files so that a failure leaves the old one whole.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::error::{Error, Result};
use crate::limits::{Budget, Meter, unlimited};

/// Written at a time, between looks at the clock.
const CHUNK_BYTES: usize = 1 << 20;

/// Writes beside the file and renames. A name that ends in `.gz` is gzipped.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_within(path, bytes, &unlimited())
}

/// [`write()`] on the caller's clock.
pub fn write_within(path: &Path, bytes: &[u8], budget: &Budget) -> Result<()> {
    let failed = |error: io::Error| Error::io(path, error);
    let old = std::fs::metadata(path).ok();
    // A pipe or a device must not be replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, bytes).map_err(failed);
    }
    let target = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made like any file, so that the umask decides its mode.
    let mut file =
        tempfile::Builder::new().prefix(".unfire-").make_in(folder, |path| File::create_new(path)).map_err(failed)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions()).map_err(failed)?;
    }

    let meter = Meter::new(budget)?;
    let pour = |sink: &mut dyn Write| -> Result<()> {
        for chunk in bytes.chunks(CHUNK_BYTES) {
            meter.scan(chunk.len())?;
            sink.write_all(chunk).map_err(failed)?;
        }
        Ok(())
    };
    if path.extension().is_some_and(|extension| extension == "gz") {
        let mut packer = GzEncoder::new(file.as_file_mut(), Compression::default());
        pour(&mut packer)?;
        packer.finish().map_err(failed)?;
    } else {
        pour(file.as_file_mut())?;
    }
    file.as_file().sync_all().map_err(failed)?;
    file.persist(&target).map_err(|error| failed(error.error))?;
    Ok(())
}
