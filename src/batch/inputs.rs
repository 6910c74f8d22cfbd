//! The files behind the paths on a command line: folders, archives and lists.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result};
use crate::format::source::{self, MAX_BYTES};
use crate::format::{Format, Source, unlimited};
use crate::limits::Budget;

#[derive(Debug)]
enum Data {
    File(PathBuf),
    Bytes(Vec<u8>),
    Failed(Error),
}

#[derive(Debug)]
pub struct Input {
    /// As it appears in reports. A member of an archive is named as if the archive were a folder.
    pub name: String,
    /// Its path below the folder that was given.
    pub relative: PathBuf,
    /// Found by a walk rather than named, so it may turn out to be no net at all.
    found: bool,
    data: Data,
}

#[derive(Debug, Default)]
pub struct Inputs {
    /// In path order, each once.
    pub list: Vec<Input>,
    /// Files in folders whose extension is not that of a net.
    pub passed_over: usize,
}

/// One of `count` parts of a corpus, counted from 1.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

pub fn is_archive(name: &str) -> bool {
    [".tgz", ".tar.gz", ".tar"].iter().any(|suffix| name.to_lowercase().ends_with(suffix))
}

fn is_net(path: &Path) -> bool {
    Format::of_path(path).is_some_and(|format| !format.is_picture())
}

fn is_hidden(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

pub fn standard_input() -> Result<Vec<u8>> {
    static TAKEN: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
    if TAKEN.swap(true, std::sync::atomic::Ordering::Relaxed) {
        return Err(Error::file("-", "standard input can be read only once"));
    }
    source::slurp("-", std::io::stdin().lock(), 0)
}

/// Paths, one to a line or ended by NUL.
pub fn listed(bytes: &[u8]) -> Vec<PathBuf> {
    let text = String::from_utf8_lossy(bytes);
    let ends: &[char] = if text.contains('\0') { &['\0'] } else { &['\n', '\r'] };
    text.trim_start_matches('\u{feff}').split(ends).filter(|line| !line.trim().is_empty()).map(PathBuf::from).collect()
}

impl Inputs {
    /// `-` is a net on standard input, or a list of paths there. Nothing below `except` is walked.
    pub fn gather(paths: &[PathBuf], except: Option<&Path>) -> Result<Self> {
        let (mut inputs, except) = (Self::default(), except.and_then(|folder| folder.canonicalize().ok()));
        let folders = paths.iter().filter(|path| path.is_dir()).count();
        for path in paths {
            if path != Path::new("-") {
                let first = inputs.list.len();
                inputs.add(path, except.as_deref());
                // The trees of several folders must stay apart.
                if let Some(folder) = path.file_name().filter(|_| folders > 1 && path.is_dir()) {
                    inputs.list[first..]
                        .iter_mut()
                        .for_each(|input| input.relative = Path::new(folder).join(&input.relative));
                }
                continue;
            }
            let bytes = standard_input()?;
            let is_net = std::str::from_utf8(&bytes).map_or(true, |text| Format::of_text(text).is_some());
            let list = if is_net { Vec::new() } else { listed(&bytes) };
            if list.iter().take(100).any(|path| path.exists()) {
                list.iter().for_each(|path| inputs.add(path, except.as_deref()));
            } else {
                inputs.list.push(Input {
                    name: "-".into(),
                    relative: "stdin".into(),
                    found: false,
                    data: Data::Bytes(bytes),
                });
            }
        }
        inputs.list.sort_by(|a, b| Path::new(&a.name).cmp(Path::new(&b.name)));
        inputs.list.dedup_by(|a, b| a.name == b.name);
        Ok(inputs)
    }

    fn add(&mut self, root: &Path, except: Option<&Path>) {
        let input = |path: &Path, data: Data| {
            let relative = path
                .strip_prefix(root)
                .ok()
                .filter(|_| path != root)
                .or(path.file_name().map(Path::new))
                .unwrap_or(path)
                .to_owned();
            Input { name: path.display().to_string(), relative, found: path != root, data }
        };
        if !root.is_dir() {
            return self.list.push(input(root, Data::File(root.to_owned())));
        }
        let excepted = |path: &Path| except.is_some() && path.is_dir() && path.canonicalize().ok().as_deref() == except;
        let walk = walkdir::WalkDir::new(root).follow_links(true).into_iter();
        for entry in
            walk.filter_entry(|entry| entry.depth() == 0 || !(is_hidden(entry.file_name()) || excepted(entry.path())))
        {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry)
                    if entry.file_type().is_file()
                        && (is_net(entry.path()) || is_archive(&entry.path().to_string_lossy())) =>
                {
                    self.list.push(input(entry.path(), Data::File(entry.path().to_owned())));
                }
                Ok(_) => self.passed_over += 1,
                // The folder that a loop leads to is being walked already.
                Err(error) if error.loop_ancestor().is_some() => {}
                Err(error) => {
                    let path = error.path().unwrap_or(root).to_owned();
                    let cause = error.into_io_error().unwrap_or_else(|| std::io::ErrorKind::Other.into());
                    self.list.push(input(&path, Data::Failed(Error::io(&path, cause))));
                }
            }
        }
    }

    /// Dealing the files round keeps the members of a family, which cost alike, apart.
    pub fn keep(&mut self, shard: Shard) {
        let mut position = 0;
        self.list.retain(|_| (position += 1, (position - 1) % shard.count + 1 == shard.index).1);
    }
}

impl Input {
    /// The nets of an archive in path order, or else the input itself.
    pub fn unpack(self) -> Vec<Self> {
        let Data::File(path) = &self.data else { return vec![self] };
        if !is_archive(&self.name) {
            return vec![self];
        }
        let mut members = Vec::new();
        let outcome = self.members(path, &mut members);
        // Of members with one name the last counts, as in tar.
        members.reverse();
        members.sort_by(|a, b| Path::new(&a.name).cmp(Path::new(&b.name)));
        members.dedup_by(|a, b| a.name == b.name);
        let empty = members.is_empty().then(|| Error::file(&self.name, "the archive holds no net"));
        members
            .splice(..0, outcome.err().or(empty).map(|error| Self { data: Data::Failed(error), found: false, ..self }));
        members
    }

    fn members(&self, path: &Path, members: &mut Vec<Self>) -> Result<()> {
        let file = std::fs::File::open(path).map_err(|error| Error::io(path, error))?;
        let (mut left, mut room) =
            (source::unpacked_limit(file.metadata().map_or(0, |metadata| metadata.len())), MAX_BYTES);
        let file = std::io::BufReader::new(file);
        let reader: Box<dyn Read> = if self.name.to_lowercase().ends_with(".tar") {
            Box::new(file)
        } else {
            Box::new(flate2::bufread::MultiGzDecoder::new(file))
        };
        let (mut archive, broken) = (tar::Archive::new(reader.take(left)), |error| {
            Error::file(&self.name, format!("the archive is damaged: {error}"))
        });
        for entry in archive.entries().map_err(broken)? {
            let entry = entry.map_err(broken)?;
            // Only the ordinary parts of a name are used, so that it cannot lead out of an output folder.
            let inner: PathBuf = entry
                .path()
                .map_err(broken)?
                .components()
                .filter(|part| matches!(part, Component::Normal(_)))
                .collect();
            let size = entry.size();
            left = left.checked_sub(size).ok_or_else(|| source::unpacks_too_far(&self.name))?;
            let (name, kind) = (format!("{}/{}", self.name, inner.display()), entry.header().entry_type());
            if kind.is_dir() || !(is_net(&inner) || is_archive(&name)) || inner.iter().any(is_hidden) {
                continue;
            }
            let data = match size {
                _ if !kind.is_file() || is_archive(&name) => {
                    Err(Error::file(&name, "links and archives inside an archive are not opened; unpack it first"))
                }
                _ if size > room => Err(source::too_large(&name)),
                _ => source::slurp(&name, entry, size),
            };
            if data.as_ref().is_ok_and(|bytes| is_other_xml(&name, bytes)) {
                continue;
            }
            room -= data.as_ref().map_or(0, |_| size);
            members.push(Self {
                name,
                relative: self.relative.join(inner),
                found: true,
                data: data.map_or_else(Data::Failed, Data::Bytes),
            });
        }
        Ok(())
    }

    pub fn path(&self) -> Option<&Path> {
        if let Data::File(path) = &self.data { Some(path) } else { None }
    }

    /// `None` for XML of another kind that a walk came across, such as the contest's formulas.
    pub fn load(self, budget: &Budget) -> Result<Option<Vec<u8>>> {
        let bytes = match self.data {
            Data::File(path) => source::load(&path, budget)?,
            Data::Bytes(bytes) => bytes,
            Data::Failed(error) => return Err(error),
        };
        Ok(Some(bytes).filter(|bytes| !(self.found && is_other_xml(&self.name, bytes))))
    }
}

fn is_other_xml(name: &str, bytes: &[u8]) -> bool {
    let is_other = |source: Source| source.text.trim_start().starts_with('<') && !source.text.contains("pnml");
    name.to_lowercase().ends_with(".xml")
        && Source::decode(name, bytes[..bytes.len().min(1 << 16)].to_vec(), &unlimited()).is_ok_and(is_other)
}
