//! Which states must be told apart: those that one initial state reaches.

use std::hash::{Hash, Hasher};

use super::place::SolutionPlace;
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ByState, Map, StateIx, TransitionSystem};
use crate::region::coordinates::Point;

/// A hash table may have room for over twice its entries.
const ROOM_PER_ENTRY: usize = 3;

pub struct Families<'a> {
    /// For each initial state, the states that it reaches.
    families: Vec<Vec<StateIx>>,
    budget: &'a Budget,
    _lease: Lease,
}

impl<'a> Families<'a> {
    pub fn new(system: &TransitionSystem, budget: &'a Budget) -> Limited<Self> {
        let mut lease = budget.lease(0)?;
        let mut families = Vec::new();
        for &start in &system.initial {
            let family = system.reachable_from(&[start], budget)?;
            lease.grow(size_of_val(&family) + family.capacity() * size_of::<StateIx>())?;
            families.push(family);
        }
        Ok(Self { families, budget, _lease: lease })
    }

    /// Two states of one family that no region tells apart.
    pub fn equal_points(&self, points: &ByState<Point>) -> Limited<Option<[StateIx; 2]>> {
        self.equal_keys(|state| &points[state])
    }

    /// Two states of one family that these places do not tell apart.
    pub fn equal_markings<'p>(&self, places: impl Iterator<Item = &'p SolutionPlace>) -> Limited<Option<[StateIx; 2]>> {
        let places: Vec<&SolutionPlace> = places.collect();
        self.equal_keys(|state| MarkingAt { places: &places, state })
    }

    fn equal_keys<K: Hash + Eq>(&self, key: impl Fn(StateIx) -> K) -> Limited<Option<[StateIx; 2]>> {
        for family in &self.families {
            let _lease = self.budget.lease(ROOM_PER_ENTRY * family.len() * size_of::<(K, StateIx)>())?;
            let mut state_of = Map::with_capacity_and_hasher(family.len(), Default::default());
            for (number, &state) in family.iter().enumerate() {
                self.budget.tick_at(number)?;
                if let Some(earlier) = state_of.insert(key(state), state) {
                    return Ok(Some([earlier, state]));
                }
            }
        }
        Ok(None)
    }
}

/// The marking of a state, without a copy of it.
struct MarkingAt<'a> {
    places: &'a [&'a SolutionPlace],
    state: StateIx,
}

impl MarkingAt<'_> {
    fn tokens(&self) -> impl Iterator<Item = u64> {
        self.places.iter().map(|place| place.tokens(self.state))
    }
}

impl PartialEq for MarkingAt<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.tokens().eq(other.tokens())
    }
}

impl Eq for MarkingAt<'_> {}

impl Hash for MarkingAt<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for tokens in self.tokens() {
            hasher.write_u64(tokens);
        }
    }
}
