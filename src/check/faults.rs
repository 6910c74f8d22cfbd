//! What one state shows about the properties of its net.

use crate::evidence::dossier::RunProperty;
use crate::model::{Action, Flow, Marking, PlaceIx, Set, Tokens};

/// Each with its truth. A sound workflow net is bounded, and from one token on its source it halts, and marks its sink,
/// only with that token alone. A net that is no workflow net is not sound either, so its paths need no check.
pub(super) fn shown_by(flow: &Flow, state: &Marking, is_unbounded: bool) -> Vec<(RunProperty, bool)> {
    let without = |side: fn(&Action) -> &Tokens| -> Vec<PlaceIx> {
        let touched: Set<PlaceIx> = flow.actions.iter().flat_map(side).map(|(place, _)| place).collect();
        flow.places().filter(|place| !touched.contains(place)).collect()
    };
    let is_only_on = |marking: &Marking, end: PlaceIx| flow.places().all(|it| marking[it] == u64::from(it == end));
    let is_dead = flow.actions.iter().all(|action| !action.is_enabled(state));
    let is_unsound = match (&without(|action| &action.post)[..], &without(|action| &action.pre)[..]) {
        (&[source], &[sink]) if is_only_on(&flow.initial, source) => {
            is_unbounded || ((is_dead || state[sink] > 0) && !is_only_on(state, sink))
        }
        _ => false,
    };
    let facts = [
        is_dead.then_some((RunProperty::Deadlock, true)),
        state.iter().any(|&tokens| tokens > 1).then_some((RunProperty::Safe, false)),
        is_unsound.then_some((RunProperty::Sound, false)),
    ];
    facts.into_iter().flatten().collect()
}
