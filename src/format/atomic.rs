//! Writing files so that a failure leaves the old one whole.

use std::io::Write;
use std::path::Path;

use crate::error::{Error, Result};

/// Writes beside the file and renames. A name that ends in `.gz` is gzipped.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).map_err(|error| Error::io(path, error))
}

fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let old = std::fs::metadata(path).ok();
    // A pipe or a device must not be replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, bytes);
    }
    let target = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made like any file, so that the umask decides its mode.
    let mut file =
        tempfile::Builder::new().prefix(".unfire-").make_in(folder, |path| std::fs::File::create_new(path))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    if path.extension().is_some_and(|extension| extension == "gz") {
        let mut packer = flate2::write::GzEncoder::new(file.as_file_mut(), flate2::Compression::default());
        packer.write_all(bytes)?;
        packer.finish()?;
    } else {
        file.as_file_mut().write_all(bytes)?;
    }
    file.as_file().sync_all()?;
    file.persist(&target)?;
    Ok(())
}
