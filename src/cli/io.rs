//! The standard streams, and reading and writing one file.

use std::io::Write;
use std::path::Path;

use super::Exit;
use super::options::{ReadOptions, WriteOptions};
use crate::batch::inputs::{is_archive, standard_input};
use crate::batch::survey::solution;
use crate::error::{Error, Result};
use crate::export::{Exported, export_within};
use crate::format::{self, Content, Entry, Format, Source, Warning, atomic, source};
use crate::limits::Budget;
use crate::model::Net;

pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        // The reader has seen enough, as `head` does. This is the code of a death by SIGPIPE.
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => std::process::exit(141),
        result => result.map_err(|error| Error::io("standard output", error)),
    }
}

/// A line on standard error. A file's text must not be able to steer the terminal.
pub fn tell(message: &str) {
    let _ = writeln!(std::io::stderr(), "{}", message.replace(|c: char| c.is_control() && c != '\n', " "));
}

pub fn warn(file: &str, warnings: &[Warning]) {
    warnings.iter().for_each(|warning| tell(&warning.about(file)));
}

pub fn describe(file: Option<&str>, error: &Error) -> String {
    let message = file.map_or_else(|| error.to_string(), |file| error.about(file));
    match error {
        Error::Input(diagnostic) => format!("error: {diagnostic:#}"),
        Error::Refused(_) | Error::Undecided(_) => message,
        _ => format!("error: {message}"),
    }
}

pub fn complain(file: Option<&str>, error: &Error) -> Exit {
    tell(&describe(file, error));
    error.exit_code()
}

/// The outcome of a command on one file, with any error told.
pub fn about(path: &Path, outcome: Result<Exit>) -> Exit {
    outcome.unwrap_or_else(|error| complain(Some(&name(path)), &error))
}

pub fn name(path: &Path) -> String {
    path.display().to_string()
}

pub fn entries(path: &Path, from: Option<Format>, budget: &Budget) -> Result<Vec<Entry>> {
    let name = name(path);
    if path.is_dir() || is_archive(&name) {
        return Err(Error::file(&name, "this command takes one file, not a folder or an archive"));
    }
    let bytes = if name == "-" { standard_input()? } else { source::load(path, budget)? };
    format::parse(&Source::decode(&name, bytes, budget)?, from)
}

/// The one net or system of a file. Its warnings are told.
pub fn read(path: &Path, options: &ReadOptions, budget: &Budget) -> Result<Content> {
    let entry =
        format::select(&name(path), entries(path, options.from, budget)?, options.net.as_deref(), format::NET_FLAG)?;
    warn(&name(path), &entry.warnings);
    entry.content
}

/// A transition system stands for a net that solves it.
pub fn as_net(content: Content, budget: &Budget) -> Result<Net> {
    match content {
        Content::Net(net) => Ok(*net),
        Content::System(system) => solution(&system, budget).map_err(|error| match error {
            Error::Refused(why) => Error::Refused(format!("unsolvable, so there is no net to reverse: {why}")),
            error => error,
        }),
    }
}

/// For an output that is not the input in another form.
pub fn keep_apart(input: &Path, output: Option<&Path>) -> Result<()> {
    match output.and_then(|output| output.canonicalize().ok()) {
        Some(output) if output.is_file() && input.canonicalize().is_ok_and(|input| input == output) => {
            Err(Error::file(&name(input), "the output would overwrite this input"))
        }
        _ => Ok(()),
    }
}

/// Like [`read`], for a command's second file, whose net is chosen with `flag`.
pub fn read_second(path: &Path, net: &Option<String>, flag: &str, budget: &Budget) -> Result<Content> {
    let entry = format::select(&name(path), entries(path, None, budget)?, net.as_deref(), flag)?;
    warn(&name(path), &entry.warnings);
    entry.content
}

pub fn write(output: Option<&Path>, text: &str) -> Result<()> {
    output
        .filter(|path| *path != Path::new("-"))
        .map_or_else(|| print(text), |path| atomic::write(path, text.as_bytes()))
}

pub fn deliver(input: &Path, exported: &Exported, options: &WriteOptions) -> Result<Exit> {
    warn(&name(input), &exported.warnings);
    write(options.output.as_deref(), &exported.text).map(|()| 0)
}

pub fn write_net(input: &Path, net: &Net, options: &WriteOptions, budget: &Budget) -> Result<Exit> {
    deliver(input, &export_within(net, &options.target(Format::Pnml)?, budget)?, options)
}
