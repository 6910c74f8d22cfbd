//! What each id of a file stands for. Files repeat ids, within a scope and across scopes.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::limits::{Limited, Meter};
use crate::model::Node;

/// What an id takes in the table, which may be half empty, and in the lists, beside its text.
const ID_BYTES: usize = 16 + size_of::<u32>() + size_of::<UsedId>() + size_of::<IdMeaning>();
/// So many ids around a recent one are searched before the table. Their hashes fill a cache line.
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

#[derive(Debug, Clone, Copy)]
pub struct IdMeaning {
    pub scope: usize,
    pub referent: Referent,
}

/// Positions have 32 bits, as a file has fewer bytes than that.
struct UsedId {
    /// Within the text of all ids.
    span: Range<u32>,
    /// The position of the last node before this one with the same id.
    namesake: Option<u32>,
}

/// The lists have an entry for each node of the file, at its *position*.
#[derive(Default)]
pub struct Referents {
    /// One id after the other, since in the file each is in a cache line of its own.
    text: Vec<u8>,
    ids: Vec<UsedId>,
    /// A part of each id's hash. A later namesake inverts it, so that no search stops there.
    hashes: Vec<u32>,
    /// Of the nodes that have been read so far.
    meanings: Vec<IdMeaning>,
    /// For each id, the position of its last node.
    table: HashTable<u32>,
    hasher: RandomState,
    /// The positions that the last two searches have found.
    recent: Cell<[usize; 2]>,
}

/// The table looks at the highest bits and at the lowest.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Referents {
    /// For so many nodes with these ids. Their meanings are to be added in the same order.
    pub fn new<'a>(count: usize, ids: impl Iterator<Item = &'a str>, meter: &Meter) -> Limited<Self> {
        meter.charge(ID_BYTES * count)?;
        let mut referents = Self { meanings: Vec::with_capacity(count), ..Self::default() };
        for id in ids {
            meter.charge(id.len())?;
            let start = referents.text.len() as u32;
            referents.text.extend(id.as_bytes());
            referents.ids.push(UsedId { span: start..referents.text.len() as u32, namesake: None });
            referents.hashes.push(referents.hash(id));
        }
        referents.fill_table(meter)?;
        Ok(referents)
    }

    /// A short loop of its own lets the processor wait for several cache misses at once.
    fn fill_table(&mut self, meter: &Meter) -> Limited<()> {
        let mut table = HashTable::with_capacity(self.ids.len());
        for position in 0..self.ids.len() {
            meter.tick()?;
            let hash = self.hashes[position];
            let is_namesake =
                |&other: &u32| self.hashes[other as usize] == hash && self.id(other as usize) == self.id(position);
            match table.entry(widened(hash), is_namesake, |&other| widened(self.hashes[other as usize])) {
                Entry::Vacant(free) => _ = free.insert(position as u32),
                Entry::Occupied(known) => {
                    let earlier = std::mem::replace(known.into_mut(), position as u32);
                    self.hashes[earlier as usize] = !hash;
                    // Nodes without an id are not namesakes.
                    self.ids[position].namesake = Some(earlier).filter(|_| !self.id(position).is_empty());
                }
            }
        }
        self.table = table;
        Ok(())
    }

    #[inline]
    fn hash(&self, id: &str) -> u32 {
        self.hasher.hash_one(id.as_bytes()) as u32
    }

    #[inline]
    fn id(&self, position: usize) -> &[u8] {
        let Range { start, end } = self.ids[position].span;
        &self.text[start as usize..end as usize]
    }

    fn look_up(&self, id: &str) -> Option<u32> {
        let hash = self.hash(id);
        let is_at = |position: usize| self.hashes[position] == hash && self.id(position) == id.as_bytes();
        self.table.find(widened(hash), |&position| is_at(position as usize)).copied()
    }

    /// Most arcs name the nodes in about the order in which the file lists them, and a large table misses the cache.
    #[inline]
    fn look_nearby_first(&self, id: &str) -> Option<u32> {
        let (hash, [last, before]) = (self.hash(id), self.recent.get());
        let near = |centre: usize| {
            let start = centre.saturating_sub(NEIGHBOURS / 2);
            let hashes: &[u32; NEIGHBOURS] = self.hashes.get(start..)?.first_chunk()?;
            // Without a branch, so that the compiler can use vector instructions.
            let matches = hashes.iter().enumerate().fold(0, |matches, (i, &it)| matches | u32::from(it == hash) << i);
            let position = start + matches.checked_ilog2()? as usize;
            (self.id(position) == id.as_bytes()).then_some(position as u32)
        };
        let position = near(before).or_else(|| near(last)).or_else(|| self.look_up(id))?;
        self.recent.set([position as usize, last]);
        Some(position)
    }

    pub fn is_used(&self, id: &str) -> bool {
        self.look_up(id).is_some()
    }

    /// The meaning of the next node's id. Returns its position.
    pub fn add(&mut self, scope: usize, referent: Referent) -> usize {
        self.meanings.push(IdMeaning { scope, referent });
        self.meanings.len() - 1
    }

    pub fn resolve(&mut self, position: usize, end: End) {
        self.meanings[position].referent = Referent::Node(end);
    }

    /// The meaning at the position, and those of its earlier namesakes.
    #[inline]
    fn back_from(&self, position: Option<u32>) -> impl Iterator<Item = &IdMeaning> + Clone {
        let positions = std::iter::successors(position, |&position| self.ids[position as usize].namesake);
        positions.map(|position| &self.meanings[position as usize])
    }

    /// Everything that the next node's id stands for so far, the latest first.
    pub fn namesakes_of_next(&self) -> impl Iterator<Item = &IdMeaning> {
        self.back_from(self.ids[self.meanings.len()].namesake)
    }

    /// What the id stands for in `scope`, or else anywhere, once all meanings are there. Blanks around it count only if the
    /// file has such an id.
    #[inline]
    pub fn of(&self, id: &str, scope: usize) -> impl Iterator<Item = Referent> + Clone + use<'_> {
        let meanings = self.back_from(self.look_nearby_first(id).or_else(|| self.look_up(id.trim())));
        let is_local = meanings.clone().any(|meaning| meaning.scope == scope);
        meanings.filter(move |meaning| !is_local || meaning.scope == scope).map(|meaning| meaning.referent)
    }
}
