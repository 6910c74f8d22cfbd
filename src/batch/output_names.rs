//! Which output each input gets below `--out-dir`. That is settled before any work, so it is the same for any `--jobs`.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use crate::format::Format;
use crate::model::{Map, Set};
use crate::paths::with_suffix;

/// Where the outputs of one input go. No two inputs have the same.
#[derive(Debug, Clone, Default)]
pub struct OutputName {
    /// Below the folder, and without an extension.
    pub base: PathBuf,
    /// Each `S` for which another input has the base `BASE.S`, so that a net of this one cannot.
    pub(super) taken_suffixes: Set<OsString>,
}

impl OutputName {
    pub fn new(base: impl Into<PathBuf>) -> Self {
        Self { base: base.into(), ..Self::default() }
    }

    /// For one of several nets of the input.
    pub fn base_of_net(&mut self, id: &str) -> PathBuf {
        let wanted = id.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
        let suffix = first_free(OsStr::new(&wanted), |suffix| self.taken_suffixes.insert(suffix.to_owned()));
        with_suffix(&self.base, &suffix)
    }
}

/// `inputs` has the whole path of each input, and the part of it that is mirrored. Where those parts are the same, they
/// take on the folders above them. Where they differ only in their extension, they keep it.
pub fn assign(inputs: &[(&Path, &Path)]) -> Vec<OutputName> {
    let mut mirrored: Vec<PathBuf> = inputs.iter().map(|(_, mirrored)| mirrored.to_path_buf()).collect();
    while widen_shared(&mut mirrored, inputs) {}

    let stems: Vec<PathBuf> = mirrored.iter().map(|path| stem(path)).collect();
    let stem_uses = uses(&stems);
    let wanted: Vec<&PathBuf> =
        stems.iter().zip(&mirrored).map(|(stem, whole)| if stem_uses[stem] > 1 { whole } else { stem }).collect();

    // A number must not take the name that a later input has of its own.
    let mut taken: Set<OsString> = wanted.iter().map(|base| base.as_os_str().to_owned()).collect();
    let mut given = Set::default();
    let base_of = |wanted: &PathBuf| {
        if given.insert(wanted.clone()) {
            return wanted.clone();
        }
        first_free(wanted.as_os_str(), |base| taken.insert(base.to_owned())).into()
    };
    let bases: Vec<PathBuf> = wanted.into_iter().map(base_of).collect();

    let mut suffixes = Map::<PathBuf, Set<OsString>>::default();
    for base in &bases {
        if let Some(suffix) = base.extension() {
            suffixes.entry(base.with_extension("")).or_default().insert(suffix.to_owned());
        }
    }
    let name = |base: PathBuf| OutputName { taken_suffixes: suffixes.remove(&base).unwrap_or_default(), base };
    bases.into_iter().map(name).collect()
}

/// Puts one more folder before each path that is shared. Returns whether any had one.
fn widen_shared(mirrored: &mut [PathBuf], inputs: &[(&Path, &Path)]) -> bool {
    let uses = uses(mirrored);
    let mut has_widened = false;
    for (path, (whole, _)) in mirrored.iter_mut().zip(inputs) {
        if uses[path] > 1
            && let Some(Component::Normal(folder)) = whole.components().nth_back(path.components().count())
        {
            *path = Path::new(folder).join(&path);
            has_widened = true;
        }
    }
    has_widened
}

fn uses(paths: &[PathBuf]) -> Map<PathBuf, usize> {
    let mut uses = Map::default();
    for path in paths {
        *uses.entry(path.clone()).or_default() += 1;
    }
    uses
}

/// `wanted`, or else the first of `wanted_2`, `wanted_3` and so on, that `claim` gets.
fn first_free(wanted: &OsStr, mut claim: impl FnMut(&OsStr) -> bool) -> OsString {
    let mut name = wanted.to_owned();
    for number in 2_usize.. {
        if claim(&name) {
            break;
        }
        wanted.clone_into(&mut name);
        name.push(format!("_{number}"));
    }
    name
}

/// Without `.gz`, and without the extension of a format.
pub fn stem(path: &Path) -> PathBuf {
    let mut stem = path.to_owned();
    let has_extension = |path: &Path, wanted: &str| path.extension().is_some_and(|extension| extension == wanted);
    // An archive's whole name becomes that of a folder.
    if has_extension(path, "gz") && !has_extension(&path.with_extension(""), "tar") {
        stem.set_extension("");
    }
    if Format::of_path(&stem).is_some() {
        stem.set_extension("");
    }
    stem
}
