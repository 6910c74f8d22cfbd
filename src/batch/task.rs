//! An input as text, so that another process can survey it.

use std::ffi::OsString;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::input::{Data, Input};
use super::output_names::OutputName;
use crate::error::{Error, Result};

#[derive(Serialize, Deserialize)]
pub struct Task {
    name: String,
    /// Not a `PathBuf`, which JSON can hold only if it is UTF-8.
    path: OsString,
    is_found: bool,
    output_base: OsString,
    taken_suffixes: Vec<OsString>,
}

impl Task {
    /// An input that is known to fail gives its error.
    pub fn of(Input { name, output, is_found, data }: Input) -> Result<Self> {
        let path = match data {
            Data::File(path) => path.into(),
            Data::Failed(error) => return Err(error),
            Data::Bytes(_) | Data::Spooled { .. } => return Err(Error::file(&name, "only a file can be handed on")),
        };
        let taken_suffixes = output.taken_suffixes.into_iter().collect();
        Ok(Self { name, path, is_found, output_base: output.base.into(), taken_suffixes })
    }

    /// A relative path starts at `folder`.
    pub fn into_input(self, folder: &Path) -> Input {
        let taken_suffixes = self.taken_suffixes.into_iter().collect();
        let output = OutputName { base: self.output_base.into(), taken_suffixes };
        Input { name: self.name, output, is_found: self.is_found, data: Data::File(folder.join(self.path)) }
    }
}
