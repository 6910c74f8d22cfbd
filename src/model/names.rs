//! Fresh ids.

use super::{Map, Set};

/// The ids in use.
#[derive(Debug, Default)]
pub(crate) struct Names {
    taken: Set<String>,
    /// The last suffix given to each stem, so that many equal stems take linear time.
    suffixes: Map<String, usize>,
}

impl Names {
    /// Whether `id` was still free.
    pub fn reserve(&mut self, id: &str) -> bool {
        self.taken.insert(id.to_owned())
    }

    /// `stem` itself, or else the first free one of `stem_2`, `stem_3` and so on.
    pub fn fresh(&mut self, stem: &str) -> String {
        if self.reserve(stem) {
            return stem.to_owned();
        }
        let suffix = self.suffixes.entry(stem.to_owned()).or_insert(1);
        loop {
            *suffix += 1;
            let id = format!("{stem}_{suffix}");
            if self.taken.insert(id.clone()) {
                return id;
            }
        }
    }
}

impl<'a> FromIterator<&'a str> for Names {
    fn from_iter<I: IntoIterator<Item = &'a str>>(ids: I) -> Self {
        Self { taken: ids.into_iter().map(str::to_owned).collect(), suffixes: Map::default() }
    }
}
