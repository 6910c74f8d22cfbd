//! What `convert` and `reverse` share: one input to one output, or many into a folder.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use clap::Args;

use super::options::{LimitOptions, ReadOptions, WriteOptions};
use super::{Exit, io, worst};
use crate::batch::inputs::{Input, Inputs, is_archive};
use crate::batch::pool::{self, isolated};
use crate::error::{Error, Result};
use crate::export::Exported;
use crate::format::{self, Entry, Format, Source, atomic};
use crate::limits::{Budget, Cores};
use crate::model::{Map, Set};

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

/// A file's content, its format, and a line to say once it is written.
pub type Product = (Exported, Format, Option<String>);

/// Turns the nets of one output into its content.
pub type Job<'a> = dyn Fn(Vec<Entry>, &Budget) -> Result<Product> + Sync + 'a;

impl Files {
    /// With `together`, the nets of one file go into one output.
    pub fn run(&self, together: bool, limits: &LimitOptions, job: &Job<'_>) -> Result<Exit> {
        self.write.target(Format::Pnml)?;
        let input = match (&self.out_dir, &self.inputs[..]) {
            (Some(folder), _) => return self.run_all(folder, together, limits, job),
            (None, [input]) if !input.is_dir() && !is_archive(&io::name(input)) => input,
            _ => {
                return Err(Error::Invalid(
                    "a folder, an archive or several files need --out-dir FOLDER; one output file is named with -o"
                        .into(),
                ));
            }
        };
        let one = || {
            let budget = limits.budget();
            let mut entries = io::entries(input, self.read.from, &budget)?;
            if self.read.net.is_some() || !together {
                entries = vec![format::select(&io::name(input), entries, self.read.net.as_deref(), format::NET_FLAG)?];
            }
            entries.iter().for_each(|entry| io::warn(&io::name(input), &entry.warnings));
            let (exported, _, note) = job(entries, &budget)?;
            io::deliver(input, &exported, &self.write)?;
            note.into_iter().for_each(|note| io::tell(&format!("{}: {note}", input.display())));
            Ok(0)
        };
        Ok(io::about(input, one()))
    }

    fn run_all(&self, folder: &Path, together: bool, options: &LimitOptions, job: &Job<'_>) -> Result<Exit> {
        let (inputs, limits) = (Inputs::gather(&self.inputs, Some(folder))?, options.limits());
        if inputs.list.is_empty() {
            return Err(Error::Invalid("no nets were found".into()));
        }
        let mut stems = Map::<PathBuf, usize>::default();
        inputs.list.iter().for_each(|input| *stems.entry(stem(&input.relative)).or_default() += 1);
        let sources: Set<PathBuf> = inputs.list.iter().filter_map(|input| input.path()?.canonicalize().ok()).collect();
        let written = Mutex::new(Set::default());
        let store = |base: &Path, exported: &Exported, format: Format| {
            let mut path = folder.join(base);
            path.as_mut_os_string().push(format!(".{}", format.extension()));
            let is_source = path.canonicalize().is_ok_and(|path| sources.contains(&path));
            if is_source || !written.lock().unwrap_or_else(PoisonError::into_inner).insert(path.clone()) {
                return Err(Error::Invalid(format!("{} would overwrite an input or another output", path.display())));
            }
            path.parent()
                .into_iter()
                .try_for_each(|parent| std::fs::create_dir_all(parent).map_err(|error| Error::io(parent, error)))?;
            atomic::write(&path, exported.text.as_bytes())
        };
        let process = |input: Input, cores: &Cores| {
            // Inputs that differ only in their extension keep it.
            let base = Some(stem(&input.relative))
                .filter(|stem| stems.get(stem).is_none_or(|&count| count < 2))
                .unwrap_or(input.relative.clone());
            let (name, mut lines, mut codes) = (input.name.clone(), Vec::new(), Vec::new());
            let outputs = isolated(|| self.outputs(input, together, &Budget::new(&limits))).unwrap_or_else(|error| {
                (lines, codes) = (vec![io::describe(Some(&name), &error)], vec![error.exit_code()]);
                Vec::new()
            });
            let several = outputs.len() > 1;
            for entries in outputs {
                let mut base = base.clone();
                base.as_mut_os_string().push(if several {
                    format!(".{}", entries[0].id.replace(|c: char| !c.is_alphanumeric() && c != '-', "_"))
                } else {
                    String::new()
                });
                lines.extend(entries.iter().flat_map(|entry| &entry.warnings).map(|warning| warning.about(&name)));
                let outcome = isolated(|| {
                    let (exported, format, note) = job(entries, &Budget::sharing(&limits, cores.clone()))?;
                    store(&base, &exported, format)?;
                    lines.extend(
                        exported
                            .warnings
                            .iter()
                            .map(|warning| warning.about(&name))
                            .chain(note.map(|note| format!("{name}: {note}"))),
                    );
                    Ok(())
                });
                codes.push(outcome.as_ref().map_or_else(Error::exit_code, |()| 0));
                lines.extend(outcome.err().map(|error| io::describe(Some(&name), &error)));
            }
            (lines, codes)
        };
        let mut all = Vec::new();
        let emit = |(lines, codes): (Vec<String>, Vec<Exit>)| {
            lines.iter().for_each(|line| io::tell(line));
            all.extend(codes);
            Ok(())
        };
        pool::run(inputs.list, &limits, options.jobs.is_none(), process, |_| Ok(()), emit)?;
        let count = |code: Exit| all.iter().filter(|&&other| other == code).count();
        io::tell(&format!(
            "{} written to {}, {} refused, {} undecided, {} in error",
            count(0),
            folder.display(),
            count(1),
            count(3),
            count(2)
        ));
        Ok(worst(all))
    }

    /// The nets of each output that an input gives.
    fn outputs(&self, input: Input, together: bool, budget: &Budget) -> Result<Vec<Vec<Entry>>> {
        let name = input.name.clone();
        let Some(bytes) = input.load(budget)? else { return Ok(Vec::new()) };
        let entries = format::parse(&Source::decode(&name, bytes, budget)?, self.read.from)?;
        Ok(match self.read.net.as_deref() {
            id @ Some(_) => vec![vec![format::select(&name, entries, id, format::NET_FLAG)?]],
            None if together => vec![entries],
            None => entries.into_iter().map(|entry| vec![entry]).collect(),
        })
    }
}

fn stem(path: &Path) -> PathBuf {
    let path = if path.extension().is_some_and(|extension| extension == "gz") {
        path.with_extension("")
    } else {
        path.to_owned()
    };
    if Format::of_path(&path).is_some() { path.with_extension("") } else { path }
}
