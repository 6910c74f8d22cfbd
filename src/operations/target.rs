//! From the options for writing to a [`Target`].

use std::path::Path;

use crate::error::{Error, Result};
use crate::export::{Target, only_read};
use crate::format::{Dialect, Format, extension_of};
use crate::paths;

pub struct Choice<'a> {
    pub output: Option<&'a Path>,
    pub to: Option<Format>,
    pub dialect: Option<Dialect>,
    pub lossy: bool,
}

impl Choice<'_> {
    /// `default` is PNML for a net, and APT for a transition system.
    pub fn target(&self, default: Format) -> Result<Target> {
        let is_offered = if default.holds_systems() { Format::holds_systems } else { Format::holds_nets };
        let format = match (self.to, self.output) {
            (Some(format), _) => format,
            (None, Some(path)) if path.extension().is_some() => format_to_write(path, is_offered)?,
            (None, _) => default,
        };
        if !format.is_writable() {
            return Err(only_read(format, is_offered));
        }
        if self.dialect.is_some() && format != Format::Pnml {
            return Err(Error::Invalid(format!("--dialect is for PNML, and the output is .{}", format.extension())));
        }
        Ok(Target { format, dialect: self.dialect.unwrap_or_default(), lossy: self.lossy, ..Target::default() })
    }
}

fn format_to_write(path: &Path, is_offered: fn(Format) -> bool) -> Result<Format> {
    let fault = |cause: String| Error::file(&paths::name(path), cause);
    let words = Format::words_where(is_offered);
    if extension_of(path).as_deref() == Some("tapn") {
        let advice = if is_offered(Format::Pnml) {
            "write a .pnml file with --dialect tapaal, which TAPAAL imports".to_owned()
        } else {
            format!("choose another with --to: {words}")
        };
        return Err(fault(format!("TAPAAL's own format is read, but not written; {advice}")));
    }
    Format::of_path(path)
        .ok_or_else(|| fault(format!("the extension names no format that is written; choose one with --to: {words}")))
}
