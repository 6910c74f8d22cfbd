//! Reading and writing one file.

use std::path::Path;

use super::options::{ReadOptions, WriteOptions};
use super::{Exit, terminal};
use crate::batch::certificate::Destination;
use crate::batch::input::{Input, load_or_receive};
use crate::error::{Error, Result};
use crate::export::{Exported, export_within};
use crate::format::{self, Content, Entry, Format, Source, atomic};
use crate::limits::Budget;
use crate::model::Net;
use crate::operations::synthesize::net_to_reverse;
use crate::operations::with_phase;
use crate::paths::is_archive;
use crate::prepare::{Preparation, Purpose};

/// Which net of a file is meant, and how the file is read.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub from: Option<Format>,
    pub net: Option<&'a str>,
    /// The option by which the user gives `net`.
    pub flag: &'static str,
    pub preparation: Preparation,
}

impl<'a> Selection<'a> {
    pub fn new(options: &'a ReadOptions, preparation: Preparation) -> Self {
        Self { from: options.from, net: options.net.as_deref(), flag: format::NET_FLAG, preparation }
    }
}

pub fn name(path: &Path) -> String {
    crate::paths::name(path)
}

/// The outcome of a command on one file, with any error told.
pub fn about(path: &Path, outcome: Result<Exit>) -> Exit {
    outcome.unwrap_or_else(|error| terminal::complain(Some(&name(path)), &error))
}

pub fn entries(path: &Path, from: Option<Format>, budget: &Budget) -> Result<Vec<Entry>> {
    let name = name(path);
    if path.is_dir() || is_archive(&name) {
        return Err(Error::file(&name, "this command takes one file, not a folder or an archive"));
    }
    with_phase(format::parse(&Source::decode(&name, load_or_receive(path, budget)?, budget)?, from), budget)
}

/// The one net or system of a file. Its warnings are told.
pub fn read(path: &Path, selection: Selection<'_>, budget: &Budget) -> Result<Content> {
    let mut entry = format::select(&name(path), entries(path, selection.from, budget)?, selection.net, selection.flag)?;
    selection.preparation.apply(&mut entry, budget);
    terminal::warn(&name(path), &entry.warnings);
    entry.content
}

/// The net that is said to reverse the one for which `options` were given.
pub fn read_reversed(path: &Path, net: Option<&str>, options: &ReadOptions, budget: &Budget) -> Result<Net> {
    let preparation = options.start.preparation(Purpose::Comparison);
    match read(path, Selection { from: None, net, flag: "--reversed-net", preparation }, budget)? {
        Content::Net(net) => Ok(*net),
        Content::System(_) => Err(Error::file(&name(path), "this is a transition system, not a net")),
    }
}

/// A transition system stands for a net that solves it.
pub fn as_net(content: Content, budget: &Budget) -> Result<Net> {
    match content {
        Content::Net(net) => Ok(*net),
        Content::System(system) => net_to_reverse(&system, budget),
    }
}

/// For an output that is not the input in another form.
pub fn keep_apart(input: &Path, output: Option<&Path>) -> Result<()> {
    if output.is_some_and(|output| is_same_file(input, output)) {
        return Err(Error::file(&name(input), "the output would overwrite this input"));
    }
    Ok(())
}

/// Whether writing to `output` would replace `input`.
pub fn is_same_file(input: &Path, output: &Path) -> bool {
    let is_file = output != Path::new("-") && input != Path::new("-") && output.is_file();
    is_file && output.canonicalize().is_ok_and(|output| input.canonicalize().is_ok_and(|input| input == output))
}

/// To be called before the work, which should not end in finding that its result cannot be written.
pub fn expect_to_write(output: Option<&Path>) -> Result<()> {
    let Some(path) = output.filter(|&path| path != Path::new("-")) else { return Ok(()) };
    #[cfg(unix)]
    super::signals::clean_up_before_ending();
    atomic::check_writable(path)
}

/// The folder, or the nearest one above it that exists, must take a file.
pub fn expect_to_fill(folder: &Path) -> Result<()> {
    let existing = folder.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
    expect_to_write(Some(&existing.join(".unfire"))).map_err(|error| match error {
        Error::Io { source, .. } => Error::io(folder, source),
        error => error,
    })
}

/// The certificates must have room, and replace neither an input nor the other `output`.
pub fn expect_to_certify(destination: Option<&Destination>, inputs: &[Input], output: Option<&Path>) -> Result<()> {
    let Some(destination) = destination else { return Ok(()) };
    destination.require_room_for(inputs.len())?;
    match destination {
        Destination::Folder(folder) => expect_to_fill(folder),
        Destination::File(path) if path == Path::new("-") => {
            Err(Error::Invalid("a certificate is written to a file, not to standard output".into()))
        }
        Destination::File(path) if output.is_some_and(|output| output == path || is_same_file(output, path)) => {
            Err(Error::file(&name(path), "the certificate would overwrite the other output"))
        }
        Destination::File(path) => {
            inputs.iter().filter_map(Input::path).try_for_each(|input| keep_apart(input, Some(path)))?;
            expect_to_write(Some(path))
        }
    }
}

pub fn write(output: Option<&Path>, text: &str, budget: &Budget) -> Result<()> {
    match output {
        Some(path) if path != Path::new("-") => atomic::write_within(path, text.as_bytes(), budget),
        _ => terminal::print(text),
    }
}

/// Tells the warnings of an export, and writes its text.
pub fn deliver(input: &Path, exported: &Exported, options: &WriteOptions, budget: &Budget) -> Result<()> {
    terminal::warn(&name(input), &exported.warnings);
    write(options.output.as_deref(), &exported.text, budget)
}

pub fn write_net(input: &Path, net: &Net, options: &WriteOptions, budget: &Budget) -> Result<()> {
    deliver(input, &export_within(net, &options.target_for_net()?, budget)?, options, budget)
}
