//! Finding an arc by its ends while a net is built.
//!
//! A hash table misses the cache for every arc, which was a tenth of reading a large file. Most transitions have few
//! arcs, and files list those together, so the first few stand in a row for each transition.

use super::{ActionIx, ArcKind, ByAction, Map, PlaceIx};

/// So many fill a cache line.
const ARCS_IN_ROW: usize = 5;

/// No two arcs of a net agree in these.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ArcKey {
    place: PlaceIx,
    transition: ActionIx,
    kind: ArcKind,
}

#[derive(Debug, Clone, Copy)]
struct IndexedArc {
    place: PlaceIx,
    kind: ArcKind,
    position: u32,
}

/// Positions among a net's arcs. The limits on inputs keep them far below 2^32.
#[derive(Debug, Default)]
pub(super) struct ArcIndex {
    first: ByAction<[Option<IndexedArc>; ARCS_IN_ROW]>,
    others: Map<ArcKey, u32>,
}

impl ArcKey {
    pub fn new(place: usize, transition: usize, kind: ArcKind) -> Self {
        Self { place: PlaceIx::new(place), transition: ActionIx::new(transition), kind }
    }
}

impl ArcIndex {
    pub fn get(&self, key: ArcKey) -> Option<usize> {
        for slot in self.first.get(key.transition)? {
            let arc = (*slot)?;
            if (arc.place, arc.kind) == (key.place, key.kind) {
                return Some(arc.position as usize);
            }
        }
        self.others.get(&key).map(|&position| position as usize)
    }

    /// The key must be new.
    pub fn insert(&mut self, key: ArcKey, position: usize) {
        if key.transition.index() >= self.first.len() {
            self.first.resize(key.transition.index() + 1, [None; ARCS_IN_ROW]);
        }
        let position = position as u32;
        match self.first[key.transition].iter_mut().find(|slot| slot.is_none()) {
            Some(slot) => *slot = Some(IndexedArc { place: key.place, kind: key.kind, position }),
            None => drop(self.others.insert(key, position)),
        }
    }

    /// Makes room for the arcs that no rows could hold.
    pub fn reserve(&mut self, transitions: usize, arcs: usize) {
        self.first.reserve(transitions);
        self.others.reserve(arcs.saturating_sub(ARCS_IN_ROW * transitions));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_map_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut index, mut map) = (ArcIndex::default(), Map::default());
        for position in 0..2000 {
            let kind = [ArcKind::Input, ArcKind::Output, ArcKind::Read][random.usize(..3)];
            let key = ArcKey::new(random.usize(..8), random.usize(..60), kind);
            assert_eq!(index.get(key), map.get(&key).copied());
            if index.get(key).is_none() {
                index.insert(key, position);
                map.insert(key, position);
            }
        }
        assert!(index.others.len() > 100);
    }
}
