//! Listing the steps at a marking. Their number is exponential, so only the questions that need them come here.

use std::ops::ControlFlow;

use crate::limits::Limited;
use crate::model::{Action, ActionIx, ByAction, Marking, Step};

/// Visits every step over the rising `candidates` that `marking` enables, the empty one first.
/// An action without an input place occurs at most `cap` times. The visitor must look at the clock.
pub fn each_step<B>(
    actions: &ByAction<Action>,
    candidates: impl IntoIterator<Item = ActionIx>,
    marking: &Marking,
    cap: u64,
    mut visit: impl FnMut(&Step) -> Limited<ControlFlow<B>>,
) -> Limited<ControlFlow<B>> {
    let enabled: Vec<ActionIx> = candidates.into_iter().filter(|&action| actions[action].is_enabled(marking)).collect();
    let mut step = Step::default();
    let mut rest = marking.clone();
    loop {
        if let ControlFlow::Break(found) = visit(&step)? {
            return Ok(ControlFlow::Break(found));
        }
        // The next step has a later action too. Or else it has its last action once more. Or else that action is
        // dropped, and the search goes on behind it.
        let mut passed = step.support().next_back();
        let next = loop {
            let has_room = |action: ActionIx| {
                let pre = &actions[action].pre;
                if pre.is_empty() { step.get(action) < cap } else { pre.fits_in(&rest) }
            };
            let later = &enabled[enabled.partition_point(|&action| Some(action) <= passed)..];
            if let Some(&action) = later.iter().find(|&&action| has_room(action)) {
                break action;
            }
            let Some(last) = step.support().next_back() else { return Ok(ControlFlow::Continue(())) };
            if has_room(last) {
                break last;
            }
            actions[last].pre.return_to(&mut rest, step.get(last));
            step.set(last, 0);
            passed = Some(last);
        };
        actions[next].pre.take_from(&mut rest, 1);
        step.set(next, step.get(next) + 1);
    }
}
