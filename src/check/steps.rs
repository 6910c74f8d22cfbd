//! Listing the steps that a marking enables.

use crate::limits::{Budget, Limited, Obstacle};
use crate::model::{Action, ActionIx, Marking, Step};

/// It bounds the depth of the recursion. A step of so many actions has far too many parts to list anyway.
const MOST_ACTIONS_IN_STEP: usize = 64;
const WORK_PER_STEP: u64 = 300;

/// Visits each step of the candidates but the empty one. Where `visit` says `false`, it may skip larger steps.
pub(super) fn each_step<'a>(
    candidates: impl Iterator<Item = (ActionIx, &'a Action)>,
    marking: &Marking,
    budget: &Budget,
    mut visit: impl FnMut(&Step) -> Limited<bool>,
) -> Limited<()> {
    let enabled: Vec<(ActionIx, &Action)> = candidates.filter(|(_, action)| action.is_enabled(marking)).collect();
    extend(&mut Step::default(), &enabled, &mut marking.clone(), &mut |step| {
        budget.spend(WORK_PER_STEP + enabled.len() as u64)?;
        visit(step)
    })
}

/// `left` has the tokens that the step has not taken.
fn extend(
    step: &mut Step,
    candidates: &[(ActionIx, &Action)],
    left: &mut Marking,
    visit: &mut dyn FnMut(&Step) -> Limited<bool>,
) -> Limited<()> {
    if step.len() > MOST_ACTIONS_IN_STEP {
        return Err(Obstacle::TooManySteps.into());
    }
    for (position, &(number, action)) in candidates.iter().enumerate() {
        let mut times = 0;
        while action.pre.fits_in(left) {
            action.pre.take_from(left, 1);
            times += 1;
            step.set(number, times);
            if !visit(step)? {
                break;
            }
            extend(step, &candidates[position + 1..], left, visit)?;
        }
        action.pre.return_to(left, times);
        step.set(number, 0);
    }
    Ok(())
}
