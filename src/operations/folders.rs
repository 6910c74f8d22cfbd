//! Comparing the nets of two folders or archives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::diff::{Question, Sides, compare};
use super::with_phase;
use crate::batch::changes::{Compared, Status};
use crate::batch::input::Input;
use crate::batch::inputs::Inputs;
use crate::batch::output_names::stem;
use crate::batch::pool::{Pool, Sink, unpack};
use crate::batch::turns::take_turns;
use crate::error::{Error, Result, isolated};
use crate::format::{self, Entry, Source, Warning};
use crate::limits::Budget;
use crate::paths;
use crate::paths::is_archive;
use crate::prepare::Preparation;

/// What each folder has under one name.
struct Files {
    /// The path below the folders: the second's, if that has one.
    name: String,
    inputs: [Option<Input>; 2],
}

/// The result for one name.
#[derive(Default)]
pub struct Outcome {
    pub nets: Vec<Compared>,
    /// Those of the readers, by their files.
    pub warnings: Vec<(String, Vec<Warning>)>,
}

pub struct Comparer {
    pub question: Question,
    pub preparation: Preparation,
}

/// Whether both hold many files. It is an error if only one does.
pub fn are_folders(paths: [&Path; 2]) -> Result<bool> {
    match paths.map(|path| path.is_dir() || is_archive(&paths::name(path))) {
        [first, second] if first == second => Ok(first),
        [first, _] => {
            let (folder, other) = (paths[usize::from(!first)], paths[usize::from(first)]);
            std::fs::metadata(other).map_err(|error| Error::io(other, error))?;
            Err(Error::file(&paths::name(folder), "a folder or an archive can be compared only with another"))
        }
    }
}

impl Comparer {
    /// The sink gets the results in the order of the paths.
    pub fn run(&self, folders: [&Path; 2], pool: &Pool, sink: &mut impl Sink<Outcome>) -> Result<()> {
        let mut sides = [Vec::new(), Vec::new()];
        for (side, folder) in sides.iter_mut().zip(folders) {
            std::fs::metadata(folder).map_err(|error| Error::io(folder, error))?;
            let mut found = Inputs::gather(&[folder.to_owned()], None, &pool.limits)?.list;
            if !folder.is_dir() {
                found = found.into_iter().flat_map(unpack).collect();
            }
            *side = below(&paths::name(folder), "", found);
        }
        let files = pair(sides);
        if files.is_empty() {
            return Inputs::default().require_some();
        }
        pool.run_on(files, open_archives, |files| &files.name, |files, budget| self.files(files, budget), sink)
    }

    fn files(&self, Files { name, inputs }: Files, budget: &Budget) -> Outcome {
        let mut outcome = Outcome::default();
        let paths = inputs.each_ref().map(|input| input.as_ref().map(|it| it.name.clone()).unwrap_or_default());
        let [firsts, seconds] = match with_phase(isolated(|| self.read(inputs, &mut outcome, budget)), budget) {
            Ok(entries) => entries,
            Err(error) => return Outcome { nets: vec![Compared::failed(&name, &error)], ..outcome },
        };
        // The only nets of two files belong together, whatever their ids.
        let is_alone = firsts.len().max(seconds.len()) == 1;
        let title = |entry: &Entry| if is_alone { name.clone() } else { format!("{name} ({})", entry.id) };
        let _firsts = budget.lease(firsts.iter().skip(1).map(Entry::bytes).sum());
        let mut unmatched: BTreeMap<String, Entry> = firsts.into_iter().map(|entry| (title(&entry), entry)).collect();
        outcome.nets = take_turns(seconds, budget, |second, budget| {
            let title = title(&second);
            let Some(first) = unmatched.remove(&title) else { return Compared::new(&title, Status::New, None) };
            let compared = isolated(|| {
                let sides = Sides { contents: [&first.content?, &second.content?], names: [&paths[0], &paths[1]] };
                compare(sides, self.question, budget)
            });
            match with_phase(compared, budget) {
                Ok(compared) => Compared { name: title, ..compared },
                Err(error) => Compared::failed(&title, &error),
            }
        });
        outcome.nets.extend(unmatched.keys().map(|title| Compared::new(title, Status::Gone, None)));
        outcome
    }

    fn read(&self, inputs: [Option<Input>; 2], outcome: &mut Outcome, budget: &Budget) -> Result<[Vec<Entry>; 2]> {
        let mut both = [Vec::new(), Vec::new()];
        let mut held = budget.lease(0)?;
        for (entries, input) in both.iter_mut().zip(inputs) {
            let Some(input) = input else { continue };
            let name = input.name.clone();
            let Some(bytes) = input.load(budget)? else { continue };
            *entries = format::parse(&Source::decode(&name, bytes, budget)?, None)?;
            for entry in entries {
                self.preparation.apply(entry, budget);
                outcome.warnings.push((name.clone(), std::mem::take(&mut entry.warnings)));
                held.grow(entry.bytes())?;
            }
        }
        Ok(both)
    }
}

/// Each input with its path below `root`, after `prefix`.
fn below(root: &str, prefix: &str, inputs: Vec<Input>) -> Vec<(String, Input)> {
    let name = |input: &Input| match Path::new(&input.name).strip_prefix(root) {
        Ok(rest) if rest != Path::new("") => paths::name(&Path::new(prefix).join(rest)),
        _ if prefix.is_empty() => input.name.clone(),
        _ => prefix.to_owned(),
    };
    inputs.into_iter().map(|input| (name(&input), input)).collect()
}

/// By their paths, and then those that are left by their paths without the extension, where that means one file a side.
fn pair(sides: [Vec<(String, Input)>; 2]) -> Vec<Files> {
    let mut by_path = BTreeMap::<String, [Option<Input>; 2]>::new();
    for (side, inputs) in sides.into_iter().enumerate() {
        for (name, input) in inputs {
            by_path.entry(name).or_default()[side] = Some(input);
        }
    }
    let mut all = Vec::new();
    let mut by_stem = BTreeMap::<PathBuf, [Vec<(String, Input)>; 2]>::new();
    for (name, inputs) in by_path {
        match inputs {
            [Some(input), None] => by_stem.entry(stem(Path::new(&name))).or_default()[0].push((name, input)),
            [None, Some(input)] => by_stem.entry(stem(Path::new(&name))).or_default()[1].push((name, input)),
            inputs => all.push(Files { name, inputs }),
        }
    }
    for [mut firsts, seconds] in by_stem.into_values() {
        let has_one_each = firsts.len() == 1 && seconds.len() == 1;
        for (name, second) in seconds {
            let first = if has_one_each { firsts.pop().map(|(_, first)| first) } else { None };
            all.push(Files { name, inputs: [first, Some(second)] });
        }
        all.extend(firsts.into_iter().map(|(name, first)| Files { name, inputs: [Some(first), None] }));
    }
    all.sort_by(|a, b| Path::new(&a.name).cmp(Path::new(&b.name)));
    all
}

fn open_archives(Files { name, inputs }: Files) -> Vec<Files> {
    if !is_archive(&name) {
        return vec![Files { name, inputs }];
    }
    pair(inputs.map(|input| input.map_or_else(Vec::new, |input| below(&input.name.clone(), &name, unpack(input)))))
}
