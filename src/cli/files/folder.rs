//! `--out-dir`: one output for each input, in a tree like that of the inputs.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::{Job, Product};
use crate::batch::input::Input;
use crate::batch::inputs::Inputs;
use crate::batch::pool::Sink;
use crate::batch::turns::take_turns;
use crate::cli::options::{LimitOptions, ReadOptions};
use crate::cli::{Exit, io, terminal};
use crate::error::{Error, Result, isolated};
use crate::format::{self, Entry, Source, atomic};
use crate::limits::Budget;
use crate::model::Set;
use crate::operations::with_phase;
use crate::paths::with_suffix;

struct Folder<'a> {
    path: &'a Path,
    read: &'a ReadOptions,
    job: &'a dyn Job,
    /// The canonical paths of the inputs.
    sources: Set<PathBuf>,
    written: Mutex<Set<PathBuf>>,
}

/// What there is to say about one input. It is held back, so that messages come in the order of the inputs.
struct Log {
    file: String,
    lines: Vec<String>,
    /// One for each output.
    exits: Vec<Exit>,
}

#[derive(Default)]
struct Exits(Vec<Exit>);

pub fn run(paths: &[PathBuf], path: &Path, read: &ReadOptions, job: &dyn Job, limits: &LimitOptions) -> Result<Exit> {
    let pool = limits.pool();
    let mut inputs = Inputs::gather(paths, Some(path), &pool.limits)?;
    inputs.name_outputs();
    let inputs = inputs.list;
    if inputs.is_empty() {
        return Err(Error::Invalid("no nets were found".into()));
    }
    io::expect_to_fill(path)?;
    io::expect_to_certify(job.certificates(), &inputs, None)?;
    let sources = inputs.iter().filter_map(|input| input.path()?.canonicalize().ok()).collect();
    let folder = Folder { path, read, job, sources, written: Mutex::default() };

    let mut tally = Exits::default();
    pool.run(inputs, |input, budget| folder.process(input, budget), &mut tally)?;
    terminal::tell(&tally.summary(path));
    Ok(Exit::worst(tally.0))
}

impl Folder<'_> {
    fn process(&self, input: Input, budget: &Budget) -> Log {
        let mut output = input.output.clone();
        let mut log = Log { file: input.name.clone(), lines: Vec::new(), exits: Vec::new() };
        match isolated(|| self.entries(input, budget)) {
            Ok(entries) if entries.is_empty() => {}
            Ok(entries) if entries.len() == 1 || self.job.keeps_nets_together() => {
                self.produce(entries, &output.base, &mut log, budget);
            }
            Ok(entries) => {
                take_turns(entries, budget, |entry, budget| {
                    let base = output.base_of_net(&entry.id);
                    self.produce(vec![entry], &base, &mut log, budget);
                });
            }
            Err(error) => log.fail(&error),
        }
        log
    }

    fn entries(&self, input: Input, budget: &Budget) -> Result<Vec<Entry>> {
        let name = input.name.clone();
        let Some(bytes) = input.load(budget)? else { return Ok(Vec::new()) };
        let entries = with_phase(format::parse(&Source::decode(&name, bytes, budget)?, self.read.from), budget)?;
        let entries = format::narrow(&name, entries, self.read.net.as_deref())?;
        if let Some(destination) = self.job.certificates() {
            destination.require_room_for(entries.len())?;
        }
        Ok(entries)
    }

    fn produce(&self, mut entries: Vec<Entry>, base: &Path, log: &mut Log, budget: &Budget) {
        let outcome = isolated(|| {
            for entry in &mut entries {
                self.job.preparation().apply(entry, budget);
                log.lines.extend(entry.warnings.iter().map(|warning| warning.about(&log.file)));
            }
            let product = with_phase(self.job.run(entries, budget), budget)?;
            self.store(&with_suffix(&self.path.join(base), product.format.extension()), &product)?;
            log.lines.extend(product.certify(self.job, base)?);
            Ok(product)
        });
        match outcome {
            Ok(product) => log.succeed(product),
            Err(error) => log.fail(&error),
        }
    }

    fn store(&self, path: &Path, product: &Product) -> Result<()> {
        let is_source = path.canonicalize().is_ok_and(|path| self.sources.contains(&path));
        if is_source || !self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned()) {
            return Err(Error::Invalid(format!("{} would overwrite an input or another output", io::name(path))));
        }
        if let Some(parent) = path.parent() {
            std::fs::create_dir_all(parent).map_err(|error| Error::io(parent, error))?;
        }
        atomic::write_within(path, product.exported.text.as_bytes(), &product.budget)
    }
}

impl Log {
    fn succeed(&mut self, product: Product) {
        self.lines.extend(product.exported.warnings.iter().map(|warning| warning.about(&self.file)));
        if let Some(note) = product.note {
            self.lines.push(format!("{}: {note}", self.file));
        }
        self.exits.push(Exit::Done);
    }

    fn fail(&mut self, error: &Error) {
        self.lines.push(terminal::describe(Some(&self.file), error));
        self.exits.push(Exit::of_error(error));
    }
}

impl Sink<Log> for Exits {
    fn next(&mut self, log: Log) -> Result<()> {
        for line in &log.lines {
            terminal::tell(line);
        }
        self.0.extend(log.exits);
        Ok(())
    }
}

impl Exits {
    fn summary(&self, folder: &Path) -> String {
        let count = |exit: Exit| self.0.iter().filter(|&&other| other == exit).count();
        format!(
            "{} written to {}, {} refused, {} undecided, {} in error",
            count(Exit::Done),
            io::name(folder),
            count(Exit::No),
            count(Exit::Undecided),
            count(Exit::Fault)
        )
    }
}
