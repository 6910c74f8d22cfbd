//! The definition: at every state, the reversed net has just the steps that its mode asks for.
//!
//! Steps are compared in *letters*: the actions, and then their mirrors. So the copies of a reverse are one letter.

use super::shape::check_shape;
use crate::check::arithmetic::{TOO_LARGE, combination, require};
use crate::check::established::Established;
use crate::check::listing::Listing;
use crate::check::steps::each_step;
use crate::evidence::dossier::ReversedNet;
use crate::limits::{Budget, Limited, Obligation};
use crate::model::{Action, ActionIx, ByAction, Flow, Marking, Mode, Set, Step, Tokens};

const BYTES_PER_STEP: usize = 100;

pub(in crate::check) fn check_by_definition(
    reversed: &ReversedNet,
    known: &mut Established<'_>,
    budget: &Budget,
) -> Limited<()> {
    let (flow, actions) = (known.flow, known.flow.actions.len());
    let added = check_shape(flow, reversed, budget)?;
    let listing = Listing::new(flow, &Vec::from_iter(&added), budget)?;
    let letters: ByAction<Action> = flow.actions.iter().cloned().chain(flow.mirrors()).collect();
    let of_reverses = reversed.undoes.iter().map(|action| ActionIx::new(actions + action.index()));
    let letter_of: ByAction<ActionIx> = flow.actions.keys().chain(of_reverses).collect();
    let has_letter =
        |&(letter, _): &(ActionIx, &Action)| undone_by(flow, letter).is_none_or(|it| flow.scope.undoes(it));

    listing.each_state(|state, marking, values| {
        let is_allowed = |step: &Step| is_allowed(flow, &listing, reversed.mode, state, step);
        let (mut present, mut lease) = (Set::default(), budget.lease(0)?);
        let larger: Marking = marking.iter().chain(values).copied().collect();
        each_step(reversed.net.flow.actions.iter_enumerated(), &larger, budget, |step| {
            let step =
                Step::sum(step.iter().map(|(transition, times)| (letter_of[transition], times))).ok_or(TOO_LARGE)?;
            if !present.contains(&step) {
                require(is_allowed(&step)?, Obligation::StepsAreAllowed)?;
                lease.grow(BYTES_PER_STEP + step.bytes())?;
                present.insert(step);
            }
            Ok(flow.scope.has_steps())
        })?;
        // No step is allowed that has a forbidden one as a part.
        each_step(letters.iter_enumerated().filter(has_letter), marking, budget, |step| {
            let is_present = present.contains(step);
            require(is_present || !is_allowed(step)?, Obligation::StepsArePresent)?;
            Ok(is_present && flow.scope.has_steps())
        })
    })?;
    listing.report_bounds(known)?;
    known.conclude();
    Ok(())
}

/// `None` for the letter of an action.
fn undone_by(flow: &Flow, letter: ActionIx) -> Option<ActionIx> {
    letter.index().checked_sub(flow.actions.len()).map(ActionIx::new)
}

/// Whether some state enables all actions of the letters at once, and the undone ones lead from there to this state.
fn is_allowed(flow: &Flow, listing: &Listing<'_>, mode: Mode, state: &Tokens, letters: &Step) -> Limited<bool> {
    let undone: Step = letters.iter().filter_map(|(letter, times)| Some((undone_by(flow, letter)?, times))).collect();
    let is_mixture = !undone.is_empty() && undone.len() < letters.len();
    if (is_mixture && mode != Mode::Mixed) || (mode == Mode::Set && undone.values().any(|times| times > 1)) {
        return Ok(false);
    }
    let change = combination(undone.iter().map(|(action, times)| (-i128::from(times), &flow.actions[action].effect)))?;
    let all = Step::sum(letters.iter().map(|(letter, times)| (undone_by(flow, letter).unwrap_or(letter), times)));
    // Counts that overflow are those of no state.
    let source_and_inputs = state.changed_by(&change).zip(all.and_then(|all| flow.pre_of_step(&all)));
    Ok(source_and_inputs.is_some_and(|(source, inputs)| source.covers(&inputs) && listing.contains(&source)))
}
