//! Proving how many tokens a place can hold, so that a complement can stand in for its inhibitor arcs.

use crate::error::Result;
use crate::limits::{Budget, Limit, Limited, Limits, Stop};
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
    let mut search = BoundSearch { budget: &budget, setback: None };
    let bounds = match search.attempt(explore_explicitly(&flow, &budget))? {
        Some(Ok(space)) => {
            let maxima = space.table.maxima(&budget)?;
            indices.iter().map(|&place| Some(maxima[place])).collect()
        }
        Some(Err(_)) | None => search.by_structure(flow, &indices)?,
    };
    if let Some(stop) = search.setback
        && bounds.contains(&None)
    {
        return Err(stop.into());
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

struct BoundSearch<'a> {
    budget: &'a Budget,
    /// A limit without which a bound might have been found. What is written must not depend on one.
    setback: Option<Stop>,
}

impl BoundSearch<'_> {
    fn by_structure(&mut self, mut flow: Flow, places: &[PlaceIx]) -> Limited<Vec<Option<u64>>> {
        // Without its tests and resets a net can only do more.
        for action in &mut flow.actions {
            action.tests.clear();
            action.resets.clear();
        }
        let safe_sets = self.attempt(safe_sets(&flow, self.budget))?.unwrap_or_default();
        let safe: Set<PlaceIx> = safe_sets.into_iter().flatten().collect();
        if places.iter().all(|place| safe.contains(place)) {
            return Ok(vec![Some(1); places.len()]);
        }
        let tree = self.attempt(Coverability::new(&flow, self.budget))?;
        let bound = |&place: &PlaceIx| if safe.contains(&place) { Some(1) } else { tree.as_ref()?.bound(place) };
        Ok(places.iter().map(bound).collect())
    }

    /// `None` if the method stopped. Like [`MAX_STATES`], the default memory is a part of what "unknown" means.
    fn attempt<T>(&mut self, outcome: Limited<T>) -> Limited<Option<T>> {
        if let Err(stop) = &outcome {
            let is_cramped = matches!(stop, Stop::Limit(Limit::Memory(bytes)) if *bytes < Limits::default().max_memory);
            if is_cramped || stop.is_final() {
                self.setback.get_or_insert_with(|| stop.clone());
            }
        }
        Stop::optional(outcome)
    }
}
