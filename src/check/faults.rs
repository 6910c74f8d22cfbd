//! What one state shows about the properties of its net.

use crate::evidence::dossier::RunProperty;
use crate::model::{Action, Flow, Marking, PlaceIx, Set, Tokens};

/// Each with its truth. A sound workflow net is bounded, and from one token on its source it halts, and marks its sink,
/// only with that token alone. A net that is no workflow net is not sound either, so its paths need no check.
/// A place that changes against the source may be its complement, whose token is no leftover, and so is passed over.
pub(super) fn shown_by(flow: &Flow, state: &Marking, is_unbounded: bool) -> Vec<(RunProperty, bool)> {
    let without = |side: fn(&Action) -> &Tokens| -> Vec<PlaceIx> {
        let touched: Set<PlaceIx> = flow.actions.iter().flat_map(side).map(|(place, _)| place).collect();
        flow.places().filter(|place| !touched.contains(place)).collect()
    };
    let starts_on = |source: PlaceIx| flow.places().all(|place| flow.initial[place] == u64::from(place == source));
    let is_dead = flow.actions.iter().all(|action| !action.is_enabled(state));
    let is_unsound = match (&without(|action| &action.post)[..], &without(|action| &action.pre)[..]) {
        (&[source], &[sink]) if starts_on(source) => {
            let is_room = |place: PlaceIx| flow.actions.iter().all(|it| it.effect.get(place) == -it.effect.get(source));
            let is_amiss = |place: PlaceIx| state[place] != u64::from(place == sink) && !is_room(place);
            is_unbounded || ((is_dead || state[sink] > 0) && flow.places().any(is_amiss))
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
