//! What each id of a file stands for. Files repeat ids, within a scope and across scopes.

use crate::model::{Map, Node};

/// What an id takes in the table, which may be half empty, and in the list of meanings.
pub const ID_BYTES: usize = 64 + size_of::<IdMeaning>();

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Referent {
    Node(End),
    /// A reference that is not yet resolved, as an index into the list of those.
    Pending(usize),
    /// A transition that its subprocess replaces.
    Refined,
}

/// A node, and the reference by which it is reached.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct End {
    pub node: Node,
    pub reference: Option<usize>,
}

#[derive(Debug, Clone, Copy)]
pub struct IdMeaning {
    pub scope: usize,
    pub referent: Referent,
    /// The meaning before this one of the same id.
    earlier: Option<usize>,
}

#[derive(Default)]
pub struct Referents<'a> {
    /// For each id of the file, its latest meaning so far.
    latest: Map<&'a str, Option<usize>>,
    meanings: Vec<IdMeaning>,
}

impl<'a> Referents<'a> {
    pub fn with_capacity(ids: usize) -> Self {
        Self { latest: Map::with_capacity_and_hasher(ids, Default::default()), meanings: Vec::with_capacity(ids) }
    }

    /// Notes that the file uses the id, before it has any meaning.
    pub fn announce(&mut self, id: &'a str) {
        self.latest.insert(id, None);
    }

    pub fn is_used(&self, id: &str) -> bool {
        self.latest.contains_key(id)
    }

    /// Returns the index of the new meaning. Nodes without an id are not namesakes.
    pub fn add(&mut self, id: &'a str, scope: usize, referent: Referent) -> usize {
        let index = self.meanings.len();
        let earlier = self.latest.insert(id, Some(index)).flatten().filter(|_| !id.is_empty());
        self.meanings.push(IdMeaning { scope, referent, earlier });
        index
    }

    pub fn resolve(&mut self, meaning: usize, end: End) {
        self.meanings[meaning].referent = Referent::Node(end);
    }

    /// Everything that the id stands for, the latest first. Blanks around it count only if the file has such an id.
    pub fn meanings(&self, id: &str) -> impl Iterator<Item = IdMeaning> + Clone + use<'_, 'a> {
        let latest = self.latest.get(id).or_else(|| self.latest.get(id.trim())).copied().flatten();
        let at = |index: Option<usize>| index.map(|index| self.meanings[index]);
        std::iter::successors(at(latest), move |meaning| at(meaning.earlier))
    }

    /// What the id stands for in `scope`, or else anywhere.
    pub fn of(&self, id: &str, scope: usize) -> impl Iterator<Item = Referent> + Clone + use<'_, 'a> {
        let meanings = self.meanings(id);
        let is_local = meanings.clone().any(|meaning| meaning.scope == scope);
        meanings.filter(move |meaning| !is_local || meaning.scope == scope).map(|meaning| meaning.referent)
    }
}
