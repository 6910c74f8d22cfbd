//! The state in which a workflow is complete.

use std::collections::BTreeMap;

use super::structural::{Workflow, is_complement};
use crate::model::{ArcKind, ByPlace, Map, Marking, Net, PlaceIx, filled};

/// One token on the sink, and on each complement place the room that this leaves.
#[derive(Debug, Clone)]
pub struct Completion {
    pub sink: PlaceIx,
    pub marking: Marking,
}

/// What each transition does to a place, without the zeros. `None` if one resets it.
type Changes = Option<BTreeMap<usize, i128>>;

fn changes(net: &Net) -> ByPlace<Changes> {
    let mut changes: ByPlace<Changes> = filled(Some(BTreeMap::new()), net.places.len());
    for arc in &net.arcs {
        let of_place = &mut changes[PlaceIx::new(arc.place)];
        match (arc.kind, of_place.as_mut()) {
            (ArcKind::Input, Some(it)) => *it.entry(arc.transition).or_default() -= i128::from(arc.weight),
            (ArcKind::Output, Some(it)) => *it.entry(arc.transition).or_default() += i128::from(arc.weight),
            (ArcKind::Reset, _) => *of_place = None,
            _ => {}
        }
    }
    for of_place in changes.iter_mut().flatten() {
        of_place.retain(|_, change| *change != 0);
    }
    changes
}

/// The marking of one token.
pub fn only_on(place: PlaceIx, places: usize) -> Marking {
    let mut marking: Marking = filled(0, places);
    marking[place] = 1;
    marking
}

impl Completion {
    /// For a net that starts with one token on its source. `None` if a place is called a complement, but is none: it must
    /// change against some other place, so that the sum of the two stays.
    pub fn of(net: &Net, Workflow { source, sink }: Workflow) -> Option<Self> {
        let mut marking = only_on(sink, net.places.len());
        let (complements, own): (Vec<PlaceIx>, Vec<PlaceIx>) =
            marking.keys().partition(|place| is_complement(net, place.index()));
        if complements.is_empty() {
            return Some(Self { sink, marking });
        }
        let changes = changes(net);
        let by_changes: Map<_, PlaceIx> = own.into_iter().filter_map(|it| Some((changes[it].as_ref()?, it))).collect();
        for complement in complements {
            let opposite: BTreeMap<_, _> = changes[complement].as_ref()?.iter().map(|(&it, by)| (it, -by)).collect();
            // If several places change alike and the workflow can complete, each gives the same room.
            let partner = *by_changes.get(&opposite)?;
            let sum = net.places[complement.index()].tokens.checked_add((partner == source).into())?;
            // Without room on the sink this is no state, and so the workflow never completes.
            marking[complement] = sum.saturating_sub((partner == sink).into());
        }
        Some(Self { sink, marking })
    }

    /// Whether the marking has a token on the sink, but is not this one.
    pub fn has_leftovers(&self, marking: &Marking) -> bool {
        marking[self.sink] > 0 && *marking != self.marking
    }
}
