//! Complement places, which hold the tokens that another place has room for.

use super::{ArcKind, Map, NetBuilder, Node, Place, Role};
use crate::error::{Error, Result};
use crate::limits::Meter;

/// The most tokens that a place may hold.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Capacity {
    pub place: usize,
    pub tokens: u64,
}

impl Capacity {
    /// The tokens that the place starts with room for.
    pub fn room(self, place: &Place) -> Result<u64> {
        self.tokens.checked_sub(place.tokens).ok_or_else(|| {
            Error::Invalid(format!(
                "place `{}` starts with {} tokens, more than its capacity {}",
                place.id, place.tokens, self.tokens
            ))
        })
    }
}

/// A transition and a place that an arc joins, in the order in which complements get their arcs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Joined {
    transition: usize,
    place: usize,
}

impl NetBuilder {
    /// Adds a complement for each capacity. Returns, for each of their places, the complement.
    pub(crate) fn complements(&mut self, capacities: &[Capacity], meter: &Meter) -> Result<Map<usize, usize>> {
        let mut complements = Map::default();
        for capacity in capacities {
            let place = &self.net.places[capacity.place];
            let room = capacity.room(place)?;
            let stem = format!("{}_room", place.id);
            let complement = self.added_place(&stem, room, Role::Complement, place.look.page)?;
            meter.charge(self.node_bytes(Node::Place(complement)) + size_of::<Capacity>())?;
            complements.insert(capacity.place, complement);
        }
        self.complement_final_markings(capacities, &complements, meter)?;
        self.complement_arcs(&complements, meter)?;
        Ok(complements)
    }

    fn complement_final_markings(
        &mut self,
        capacities: &[Capacity],
        complements: &Map<usize, usize>,
        meter: &Meter,
    ) -> Result<()> {
        for marking in &mut self.net.final_markings {
            let tokens: Map<usize, u64> = marking.iter().copied().collect();
            meter.spend(tokens.len() + capacities.len())?;
            for capacity in capacities {
                let held = tokens.get(&capacity.place).copied().unwrap_or(0);
                if held < capacity.tokens {
                    meter.push(marking, (complements[&capacity.place], capacity.tokens - held))?;
                }
            }
        }
        Ok(())
    }

    /// Each transition gets the opposite effect on a complement.
    fn complement_arcs(&mut self, complements: &Map<usize, usize>, meter: &Meter) -> Result<()> {
        let arcs = self.net.arcs.iter().filter(|arc| complements.contains_key(&arc.place));
        let resets = arcs.clone().filter(|arc| arc.kind == ArcKind::Reset);
        if let Some(reset) = resets.min_by_key(|arc| arc.transition) {
            let id = &self.net.places[reset.place].id;
            return Err(Error::Invalid(format!("place `{id}` has both a capacity and a reset arc")));
        }
        let mut pairs = Vec::new();
        for arc in arcs {
            meter.push(&mut pairs, Joined { transition: arc.transition, place: arc.place })?;
        }
        pairs.sort_unstable();
        pairs.dedup();
        for Joined { transition, place } in pairs {
            let takes = self.weight(place, transition, ArcKind::Input);
            let gives = self.weight(place, transition, ArcKind::Output);
            let kind = if gives > takes { ArcKind::Input } else { ArcKind::Output };
            self.metered_arc(complements[&place], transition, kind, gives.abs_diff(takes), meter)?;
        }
        Ok(())
    }
}
