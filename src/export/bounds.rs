//! Proving how many tokens a place can hold, so that a complement can stand in for its inhibitor arcs.

use crate::error::Result;
use crate::limits::{Budget, Limited, Stop};
use crate::model::{ArcKind, Capacity, Flow, Net, PlaceIx, Set};
use crate::space::cover::Coverability;
use crate::space::explore_explicitly;
use crate::space::invariants::safe_sets;

/// States that are listed for a bound before it counts as unknown. `--max-states` is for analyses, and plays no part.
const MAX_STATES: u64 = 2_000_000;

/// The proved bound of each of `places` that has one and that no arc resets.
pub fn capacities(net: &Net, places: &[usize], budget: &Budget) -> Result<Vec<Capacity>> {
    let budget = budget.with_max_states(Some(MAX_STATES));
    let indices: Vec<PlaceIx> = places.iter().copied().map(PlaceIx::new).collect();
    let flow = Flow::of(net);
    let bounds = match Stop::optional(explore_explicitly(&flow, &budget))? {
        Some(Ok(space)) => {
            let maxima = space.table.maxima(&budget)?;
            indices.iter().map(|&place| Some(maxima[place])).collect()
        }
        Some(Err(_)) | None => from_structure(flow, &indices, &budget)?,
    };
    if bounds.contains(&None) {
        // What is written must not depend on the speed of the machine.
        budget.tick()?;
    }
    let reset: Set<usize> = net.arcs.iter().filter(|arc| arc.kind == ArcKind::Reset).map(|arc| arc.place).collect();
    let mut capacities = Vec::new();
    for (&place, bound) in places.iter().zip(bounds) {
        if let Some(tokens) = bound
            && !reset.contains(&place)
        {
            capacities.push(Capacity { place, tokens });
        }
    }
    Ok(capacities)
}

fn from_structure(mut flow: Flow, places: &[PlaceIx], budget: &Budget) -> Limited<Vec<Option<u64>>> {
    // Without its tests and resets a net can only do more.
    for action in &mut flow.actions {
        action.tests.clear();
        action.resets.clear();
    }
    let safe_sets = Stop::optional(safe_sets(&flow, budget))?.unwrap_or_default();
    let safe: Set<PlaceIx> = safe_sets.into_iter().flatten().collect();
    if places.iter().all(|place| safe.contains(place)) {
        return Ok(vec![Some(1); places.len()]);
    }
    let tree = Stop::optional(Coverability::new(&flow, budget))?;
    let bound = |&place: &PlaceIx| if safe.contains(&place) { Some(1) } else { tree.as_ref()?.bound(place) };
    Ok(places.iter().map(bound).collect())
}
