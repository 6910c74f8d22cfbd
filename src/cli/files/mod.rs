//! What `convert` and `reverse` share: one input to one output, or many into a folder.

mod folder;

use std::path::{Path, PathBuf};

use clap::Args;

use super::options::{LimitOptions, ReadOptions, WriteOptions};
use super::{Exit, io, terminal};
use crate::batch::certificate::Destination;
use crate::batch::input::Input;
use crate::certificate::Certificate;
use crate::error::{Error, Result};
use crate::export::Exported;
use crate::format::{self, Entry, Format};
use crate::limits::Budget;
use crate::operations::with_phase;
use crate::paths::is_archive;
use crate::prepare::Preparation;

#[derive(Args)]
pub struct Files {
    /// A file; with --out-dir also folders and archives
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// Write one file for each input below this folder
    #[arg(long, value_name = "FOLDER", conflicts_with = "output")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    pub read: ReadOptions,
    #[command(flatten)]
    pub write: WriteOptions,
}

/// What a command makes of the nets that it reads.
pub trait Job: Sync {
    /// Whether the nets of one file go into one output.
    fn keeps_nets_together(&self) -> bool;

    fn preparation(&self) -> Preparation;

    /// Where those of its products go.
    fn certificates(&self) -> Option<&Destination> {
        None
    }

    /// Gets the nets of one output, prepared.
    fn run(&self, entries: Vec<Entry>, budget: &Budget) -> Result<Product>;
}

pub struct Product {
    pub exported: Exported,
    pub format: Format,
    /// A line to say once it is written.
    pub note: Option<String>,
    pub certificate: Option<Certificate>,
    /// For writing it.
    pub budget: Budget,
}

impl Product {
    /// Writes its certificate, if it has one, and gives what there is to say of that. `base` is its name in a folder.
    fn certify(&self, job: &dyn Job, base: &Path) -> Result<Option<String>> {
        let Some((destination, certificate)) = job.certificates().zip(self.certificate.as_ref()) else {
            return Ok(None);
        };
        Ok(destination.write(base, certificate)?.note())
    }
}

impl Files {
    pub fn run(&self, job: &dyn Job, limits: &LimitOptions) -> Result<Exit> {
        if let Some(folder) = &self.out_dir {
            return folder::run(&self.inputs, folder, &self.read, job, limits);
        }
        match &self.inputs[..] {
            [input] if !input.is_dir() && !is_archive(&io::name(input)) => {
                io::expect_to_write(self.write.output.as_deref())?;
                let named = [Input::of_file(input)];
                io::expect_to_certify(job.certificates(), &named, self.write.output.as_deref())?;
                Ok(io::about(input, self.run_one(input, &named[0].output.base, job, &limits.budget())))
            }
            _ => Err(Error::Invalid(
                "a folder, an archive or several files need --out-dir FOLDER; one output file is named with -o".into(),
            )),
        }
    }

    fn run_one(&self, input: &Path, base: &Path, job: &dyn Job, budget: &Budget) -> Result<Exit> {
        let name = io::name(input);
        let mut entries = io::entries(input, self.read.from, budget)?;
        if self.read.net.is_some() || !job.keeps_nets_together() {
            entries = vec![format::select(&name, entries, self.read.net.as_deref(), format::NET_FLAG)?];
        }
        for entry in &mut entries {
            job.preparation().apply(entry, budget);
            terminal::warn(&name, &entry.warnings);
        }
        let product = with_phase(job.run(entries, budget), budget)?;
        with_phase(io::deliver(input, &product.exported, &self.write, &product.budget), &product.budget)?;
        let of_certificate = product.certify(job, base)?;
        if let Some(note) = product.note {
            terminal::tell(&format!("{name}: {note}"));
        }
        if let Some(note) = of_certificate {
            terminal::tell(&note);
        }
        Ok(Exit::Done)
    }
}
