//! From the options for writing to a [`Target`].

use std::path::Path;

use crate::error::{Error, Result};
use crate::export::{Target, no_writer_of_nets};
use crate::format::{Dialect, Format};

pub struct Choice<'a> {
    pub output: Option<&'a Path>,
    pub to: Option<Format>,
    pub dialect: Option<Dialect>,
    pub lossy: bool,
}

impl Choice<'_> {
    pub fn target(&self, default: Format) -> Result<Target> {
        let format = match (self.to, self.output) {
            (Some(format), _) => format,
            (None, Some(path)) if path.extension().is_some() => format_to_write(path)?,
            (None, _) => default,
        };
        if !format.is_writable() {
            return Err(no_writer_of_nets(format));
        }
        if self.dialect.is_some() && format != Format::Pnml {
            return Err(Error::Invalid(format!("--dialect is for PNML, and the output is .{}", format.extension())));
        }
        Ok(Target { format, dialect: self.dialect.unwrap_or_default(), lossy: self.lossy, keep_steps: false })
    }
}

fn format_to_write(path: &Path) -> Result<Format> {
    // TAPAAL's native format is read, but not written.
    let is_only_read = path.extension().is_some_and(|extension| extension == "tapn");
    match Format::of_path(path) {
        Some(format) if !is_only_read => Ok(format),
        _ => {
            let words = Format::words_where(Format::is_writable);
            let message = format!("the extension names no format; choose one with --to: {words}");
            Err(Error::file(&path.display().to_string(), message))
        }
    }
}
