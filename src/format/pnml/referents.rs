//! What each id of a file stands for. Files repeat ids, within a scope and across scopes.

use std::cell::Cell;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::model::Node;

/// What an id takes in the table, which may be half empty, and in the two lists.
pub const ID_BYTES: usize = 16 + size_of::<UsedId<'_>>() + size_of::<IdMeaning>();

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
    earlier: Option<u32>,
}

/// Positions have 32 bits, as a file has fewer bytes than that.
struct UsedId<'a> {
    id: &'a str,
    latest_meaning: Option<u32>,
}

#[derive(Default)]
pub struct Referents<'a> {
    /// Each id of the file once, in the order of the nodes.
    ids: Vec<UsedId<'a>>,
    positions: HashTable<u32>,
    hasher: RandomState,
    /// Of the last two ids that were found.
    recent: Cell<[usize; 2]>,
    meanings: Vec<IdMeaning>,
}

impl<'a> Referents<'a> {
    pub fn with_capacity(ids: usize) -> Self {
        let (positions, meanings) = (HashTable::with_capacity(ids), Vec::with_capacity(ids));
        Self { ids: Vec::with_capacity(ids), positions, meanings, ..Self::default() }
    }

    /// Most files name the nodes in about the order in which they list them, and a large table misses the cache.
    fn position(&self, id: &str) -> Option<usize> {
        let [last, before] = self.recent.get();
        let is_at = |position: &usize| self.ids.get(*position).is_some_and(|used| used.id == id);
        let position = [last, last + 1, before, before + 1].into_iter().find(is_at).or_else(|| self.look_up(id))?;
        self.recent.set([position, last]);
        Some(position)
    }

    fn look_up(&self, id: &str) -> Option<usize> {
        let found = self.positions.find(self.hasher.hash_one(id), |&position| self.ids[position as usize].id == id);
        found.map(|&position| position as usize)
    }

    /// Notes that the file uses the id, before it has any meaning. Returns its position.
    pub fn announce(&mut self, id: &'a str) -> usize {
        self.look_up(id).unwrap_or_else(|| {
            let Self { ids, positions, hasher, .. } = self;
            let hash_at = |&position: &u32| hasher.hash_one(ids[position as usize].id);
            positions.insert_unique(hasher.hash_one(id), ids.len() as u32, hash_at);
            ids.push(UsedId { id, latest_meaning: None });
            ids.len() - 1
        })
    }

    pub fn is_used(&self, id: &str) -> bool {
        self.look_up(id).is_some()
    }

    /// Returns the index of the new meaning. Nodes without an id are not namesakes.
    pub fn add(&mut self, id: &'a str, scope: usize, referent: Referent) -> usize {
        let (index, position) = (self.meanings.len(), self.position(id).unwrap_or_else(|| self.announce(id)));
        let earlier = self.ids[position].latest_meaning.replace(index as u32).filter(|_| !id.is_empty());
        self.meanings.push(IdMeaning { scope, referent, earlier });
        index
    }

    pub fn resolve(&mut self, meaning: usize, end: End) {
        self.meanings[meaning].referent = Referent::Node(end);
    }

    /// Everything that the id stands for, the latest first. Blanks around it count only if the file has such an id.
    pub fn meanings(&self, id: &str) -> impl Iterator<Item = IdMeaning> + Clone + use<'_, 'a> {
        let latest = self.position(id).or_else(|| self.look_up(id.trim())).and_then(|it| self.ids[it].latest_meaning);
        let at = |index: Option<u32>| index.map(|index| self.meanings[index as usize]);
        std::iter::successors(at(latest), move |meaning| at(meaning.earlier))
    }

    /// What the id stands for in `scope`, or else anywhere.
    pub fn of(&self, id: &str, scope: usize) -> impl Iterator<Item = Referent> + Clone + use<'_, 'a> {
        let meanings = self.meanings(id);
        let is_local = meanings.clone().any(|meaning| meaning.scope == scope);
        meanings.filter(move |meaning| !is_local || meaning.scope == scope).map(|meaning| meaning.referent)
    }
}
