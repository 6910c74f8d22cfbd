//! The files behind the paths on a command line: folders and lists.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::input::{Data, Input, is_hidden, is_net, name_outputs, sort_and_dedup, standard_input};
use super::lists::paths_in;
use super::output_names::OutputName;
use super::shard::{Shard, ShardMark};
use crate::error::{Error, Result};
use crate::format::Format;
use crate::limits::{Budget, Limits};
use crate::paths;
use crate::paths::is_archive;

#[derive(Debug, Default)]
pub struct Inputs {
    /// In path order, each once.
    pub list: Vec<Input>,
    /// Files in folders whose extension is not that of a net.
    pub passed_over: usize,
    /// Nothing below this folder is walked.
    excepted: Option<PathBuf>,
}

impl Inputs {
    /// `-` is a net on standard input, or a list of paths there. Nothing below `except` is walked.
    pub fn gather(paths: &[PathBuf], except: Option<&Path>, limits: &Limits) -> Result<Self> {
        let mut inputs = Self { excepted: except.and_then(|folder| folder.canonicalize().ok()), ..Self::default() };
        let has_several_folders = paths.iter().filter(|path| path.is_dir()).count() > 1;
        for path in paths {
            if path == Path::new("-") {
                inputs.add_standard_input(limits)?;
                continue;
            }
            // The trees of several folders must stay apart.
            let tree = path.file_name().filter(|_| has_several_folders).unwrap_or_default();
            inputs.add(path, Path::new(tree));
        }
        sort_and_dedup(&mut inputs.list);
        Ok(inputs)
    }

    /// Only for a run that writes a file for each input, as it takes several times the memory of the list.
    pub fn name_outputs(&mut self) {
        name_outputs(&mut self.list);
    }

    pub fn require_some(&self) -> Result<()> {
        if !self.list.is_empty() {
            return Ok(());
        }
        let readable = Format::ALL.iter().filter(|format| format.is_readable());
        let extensions: Vec<&str> = readable.flat_map(|format| format.row().extensions).copied().collect();
        Err(Error::Invalid(format!(
            "no nets were found; folders are searched for .{} files, also gzipped or in .tgz archives",
            extensions.join(", .")
        )))
    }

    fn add_standard_input(&mut self, limits: &Limits) -> Result<()> {
        let data = match standard_input(&Budget::new(limits)) {
            Ok(bytes) => match paths_in(&bytes) {
                Some(paths) => {
                    for path in paths {
                        self.add(&path, Path::new(""));
                    }
                    return Ok(());
                }
                None => Data::Bytes(bytes),
            },
            Err(limit @ Error::Undecided(_)) => Data::Failed(limit),
            Err(error) => return Err(error),
        };
        self.list.push(Input { name: "-".into(), output: OutputName::new("stdin"), is_found: false, data });
        Ok(())
    }

    /// The files of a folder get their paths below it, after `tree`.
    fn add(&mut self, root: &Path, tree: &Path) {
        if !root.is_dir() {
            self.list.push(named(root, Data::File(root.to_owned())));
            return;
        }
        let found = |path: &Path, data: Data| match path.strip_prefix(root) {
            Ok(below) if path != root => {
                Input { output: OutputName::new(tree.join(below)), is_found: true, ..named(path, data) }
            }
            _ => named(path, data),
        };
        let excepted = self.excepted.as_deref();
        let is_wanted = |entry: &DirEntry| entry.depth() == 0 || !is_skipped(entry, excepted);
        for entry in WalkDir::new(root).follow_links(true).into_iter().filter_entry(is_wanted) {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if may_hold_nets(&entry) => {
                    self.list.push(found(entry.path(), Data::File(entry.path().to_owned())));
                }
                Ok(_) => self.passed_over += 1,
                // The folder that a loop leads to is being walked already.
                Err(error) if error.loop_ancestor().is_some() => {}
                Err(error) => {
                    let path = error.path().unwrap_or(root).to_owned();
                    let cause = error.into_io_error().unwrap_or_else(|| std::io::ErrorKind::Other.into());
                    self.list.push(found(&path, Data::Failed(Error::io(&path, cause))));
                }
            }
        }
    }
}

impl Shard {
    /// Keeps this shard's inputs. Dealing them round keeps the members of a family, which cost alike, apart.
    pub fn keep(self, inputs: &mut Vec<Input>) -> ShardMark {
        let Self { number, count } = self;
        let files = inputs.len();
        let is_empty = |&other: &usize| inputs.iter().skip(other - 1).step_by(count).all(Input::is_passed_over);
        let empty = (1..=count.min(files)).filter(is_empty).collect();
        *inputs = std::mem::take(inputs).into_iter().skip(number - 1).step_by(count).collect();
        ShardMark { number, count, files, empty, unfinished: false }
    }
}

fn named(path: &Path, data: Data) -> Input {
    let output = OutputName::new(path.file_name().map_or(path, Path::new));
    Input { name: paths::name(path), output, is_found: false, data }
}

fn is_skipped(entry: &DirEntry, excepted: Option<&Path>) -> bool {
    let is_excepted =
        |folder: &Path| entry.file_type().is_dir() && entry.path().canonicalize().is_ok_and(|path| path == folder);
    is_hidden(entry.file_name()) || excepted.is_some_and(is_excepted)
}

fn may_hold_nets(entry: &DirEntry) -> bool {
    entry.file_type().is_file() && (is_net(entry.path()) || is_archive(&entry.path().to_string_lossy()))
}
