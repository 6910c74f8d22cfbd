//! What each id of a file stands for. Files repeat ids, within a scope and across scopes.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::model::Node;

/// What an id takes in the table, which may be half empty, and in the lists, beside its text.
pub const ID_BYTES: usize = 16 + size_of::<u32>() + size_of::<IdMeaning>();
/// So many meanings around a recent one are searched before the table. Their hashes fill a cache line.
const NEIGHBOURS: usize = 16;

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

#[derive(Debug)]
pub struct IdMeaning {
    /// Where its id stands among the others.
    id: Range<u32>,
    pub scope: usize,
    pub referent: Referent,
    /// The meaning before this one of the same id.
    earlier: Option<u32>,
}

#[derive(Default)]
pub struct Referents {
    meanings: Vec<IdMeaning>,
    /// One after the other, since in the file each is in a cache line of its own.
    ids: Vec<u8>,
    /// For each id, its latest meaning. Positions have 32 bits, as a file has fewer bytes than that.
    latest: HashTable<u32>,
    hasher: RandomState,
    /// For each meaning a part of its id's hash. A later meaning of the id inverts it, so that no search stops there.
    hashes: Vec<u32>,
    /// The meanings that the last two searches have found.
    recent: Cell<[usize; 2]>,
}

impl IdMeaning {
    #[inline]
    fn id<'a>(&self, ids: &'a [u8]) -> &'a [u8] {
        &ids[self.id.start as usize..self.id.end as usize]
    }
}

impl Referents {
    pub fn with_capacity(ids: usize) -> Self {
        let (meanings, hashes) = (Vec::with_capacity(ids), Vec::with_capacity(ids));
        Self { meanings, latest: HashTable::with_capacity(ids), hashes, ..Self::default() }
    }

    #[inline]
    fn look_up(&self, id: &str) -> Option<u32> {
        let hash = self.hasher.hash_one(id.as_bytes());
        // The hashes are likelier to be in the cache than the ids.
        let is_at = |at: usize| self.hashes[at] == hash as u32 && self.meanings[at].id(&self.ids) == id.as_bytes();
        self.latest.find(hash, |&at| is_at(at as usize)).copied()
    }

    /// Most arcs name the nodes in about the order in which the file lists them, and a large table misses the cache.
    #[inline]
    fn look_nearby_first(&self, id: &str) -> Option<u32> {
        let (hash, [last, before]) = (self.hasher.hash_one(id.as_bytes()) as u32, self.recent.get());
        let near = |centre: usize| {
            let start = centre.saturating_sub(NEIGHBOURS / 2);
            let hashes: &[u32; NEIGHBOURS] = self.hashes.get(start..)?.first_chunk()?;
            // Without a branch, so that the compiler can use vector instructions.
            let matches = hashes.iter().enumerate().fold(0, |matches, (i, &it)| matches | u32::from(it == hash) << i);
            let position = start + matches.checked_ilog2()? as usize;
            (self.meanings[position].id(&self.ids) == id.as_bytes()).then_some(position as u32)
        };
        let position = near(before).or_else(|| near(last)).or_else(|| self.look_up(id))?;
        self.recent.set([position as usize, last]);
        Some(position)
    }

    pub fn has(&self, id: &str) -> bool {
        self.look_up(id).is_some()
    }

    /// Returns the index of the new meaning. Nodes without an id are not namesakes.
    pub fn add(&mut self, id: &str, scope: usize, referent: Referent) -> usize {
        let Self { meanings, ids, latest, hasher, hashes, .. } = self;
        let id = id.as_bytes();
        let hash = hasher.hash_one(id);
        let (index, id_at) = (meanings.len(), |position: &u32| meanings[*position as usize].id(ids));
        let is_at = |position: &u32| hashes[*position as usize] == hash as u32 && id_at(position) == id;
        let earlier = match latest.entry(hash, is_at, |it| hasher.hash_one(id_at(it))) {
            Entry::Occupied(known) => Some(std::mem::replace(known.into_mut(), index as u32)),
            Entry::Vacant(free) => {
                free.insert(index as u32);
                None
            }
        };
        if let Some(earlier) = earlier {
            hashes[earlier as usize] = !hash as u32;
        }
        hashes.push(hash as u32);
        let span = ids.len() as u32..(ids.len() + id.len()) as u32;
        ids.extend(id);
        meanings.push(IdMeaning { id: span, scope, referent, earlier: earlier.filter(|_| !id.is_empty()) });
        index
    }

    pub fn resolve(&mut self, meaning: usize, end: End) {
        self.meanings[meaning].referent = Referent::Node(end);
    }

    #[inline]
    fn since(&self, latest: Option<u32>) -> impl Iterator<Item = &IdMeaning> + Clone {
        let at = |index: Option<u32>| index.map(|index| &self.meanings[index as usize]);
        std::iter::successors(at(latest), move |meaning| at(meaning.earlier))
    }

    /// Everything that the id stands for so far, the latest first.
    #[inline]
    pub fn meanings(&self, id: &str) -> impl Iterator<Item = &IdMeaning> + Clone + use<'_> {
        self.since(self.look_up(id))
    }

    /// What the id stands for in `scope`, or else anywhere. Blanks around it count only if the file has such an id.
    #[inline]
    pub fn of(&self, id: &str, scope: usize) -> impl Iterator<Item = Referent> + Clone + use<'_> {
        let meanings = self.since(self.look_nearby_first(id).or_else(|| self.look_up(id.trim())));
        let is_local = meanings.clone().any(|meaning| meaning.scope == scope);
        meanings.filter(move |meaning| !is_local || meaning.scope == scope).map(|meaning| meaning.referent)
    }
}
