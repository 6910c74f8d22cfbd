//! Pinned copies, for the steps with a face that no guards can serve.

use super::{Copies, ListedStep};
use crate::construct::plan::ExactRead;
use crate::limits::Limited;
use crate::model::{PlaceIx, StateIx};
use crate::region::{Behaviour, ExplicitBehaviour};

/// The place that tells the most states apart is chosen on a sample of at most this size.
const SAMPLE: usize = 256;

/// One copy for each occurrence of an action in each bad step, pinned to the step's target.
pub(super) fn pinned_copies(behaviour: &ExplicitBehaviour<'_>, steps: &[ListedStep]) -> Limited<Copies> {
    let mut copies = Copies::new(behaviour.budget())?;
    let bad: Vec<&ListedStep> = steps.iter().filter(|listed| listed.is_bad).collect();
    for into_one_state in bad.chunk_by(|one, other| one.target == other.target) {
        let state = into_one_state[0].target;
        let reads = tell_apart(behaviour, state)?;
        copies.pin(state, &reads, into_one_state.iter().map(|listed| &listed.step), behaviour.budget())?;
    }
    Ok(copies)
}

/// A few places, with their tokens, that no other state has alike. They are chosen greedily.
fn tell_apart(behaviour: &ExplicitBehaviour<'_>, state: StateIx) -> Limited<Vec<ExactRead>> {
    let (space, budget) = (behaviour.space, behaviour.budget());
    let marking = space.table.marking(state);
    let differs = |other: StateIx, place: PlaceIx| space.table.tokens(other, place) != marking[place];
    let _alike = budget.lease(size_of::<StateIx>() * space.len())?;
    let mut alike: Vec<StateIx> = space.states().filter(|&other| other != state).collect();
    let mut reads = Vec::new();
    while !alike.is_empty() {
        budget.tick()?;
        let sample = alike.iter().step_by(alike.len().div_ceil(SAMPLE));
        let told_apart = |&place: &PlaceIx| sample.clone().filter(|&&other| differs(other, place)).count();
        let Some(place) = marking.keys().rev().max_by_key(told_apart) else { break };
        alike.retain(|&other| !differs(other, place));
        reads.push(ExactRead { place, tokens: marking[place] });
    }
    reads.sort_unstable();
    Ok(reads)
}
