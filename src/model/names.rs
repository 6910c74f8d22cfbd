//! Fresh ids.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;

use super::Map;

/// The ids in use. They stand in one text, since freeing a string for each took a fifth of the time to write a large net.
#[derive(Debug, Default)]
pub(crate) struct Names {
    text: String,
    taken: HashTable<TakenId>,
    /// The last suffix given to each stem, so that many equal stems take linear time.
    suffixes: Map<String, usize>,
}

#[derive(Debug)]
struct TakenId {
    hash: u64,
    span: Range<usize>,
}

impl Names {
    /// Whether `id` was still free.
    pub fn reserve(&mut self, id: &str) -> bool {
        let hash = foldhash::fast::FixedState::default().hash_one(id);
        if self.taken.find(hash, |taken| self.text[taken.span.clone()] == *id).is_some() {
            return false;
        }
        let span = self.text.len()..self.text.len() + id.len();
        self.text.push_str(id);
        self.taken.insert_unique(hash, TakenId { hash, span }, |taken| taken.hash);
        true
    }

    /// `stem` itself, or else the first free one of `stem_2`, `stem_3` and so on.
    pub fn fresh(&mut self, stem: &str) -> String {
        if self.reserve(stem) {
            return stem.to_owned();
        }
        let mut suffix = self.suffixes.get(stem).copied().unwrap_or(1);
        loop {
            suffix += 1;
            let id = format!("{stem}_{suffix}");
            if self.reserve(&id) {
                self.suffixes.insert(stem.to_owned(), suffix);
                return id;
            }
        }
    }
}

impl<'a> FromIterator<&'a str> for Names {
    fn from_iter<I: IntoIterator<Item = &'a str>>(ids: I) -> Self {
        let mut names = Self::default();
        for id in ids {
            names.reserve(id);
        }
        names
    }
}
