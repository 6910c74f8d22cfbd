//! Looking for a failure among steps of one or two, on a walk through both nets. The markings may be of any size, where the
//! literal check would drown in large steps. Finding none proves nothing.

use fastrand::Rng;

use crate::check::structure::{CheckedCut, Facts};
use crate::check::sum_of_products;
use crate::evidence::proof::Cut;
use crate::evidence::{Deviation, Failure};
use crate::limits::{Budget, Draws, Limited};
use crate::model::{ActionIx, Marking, Mode, Run, Step};
use crate::verify::Pairing;

/// The walk ends after so many firings, or once it has looked at so many places and actions: a fraction of a second.
const LONGEST_WALK: usize = 2000;
const EFFORT: usize = 20_000_000;
/// The enabled actions whose pairs are tried at one state.
const ACTIONS_PER_STATE: usize = 8;

/// A state of the original, and the marking of the reversed net after the same run.
#[derive(Clone)]
struct PairedState {
    original: Marking,
    reversed: Marking,
    run: Run,
}

/// Each chosen action must have at most one reverse, and all arcs must be ordinary. The walk starts where the facts
/// have an action enabled twice, or else at the initial state.
pub(in crate::verify) fn failure(
    pairing: &Pairing<'_>,
    mode: Mode,
    facts: Option<&Facts>,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    let actions = &pairing.original.actions;
    let mut random = Rng::with_seed(1);
    let mut here = PairedState {
        original: pairing.original.initial.clone(),
        reversed: pairing.reversed.initial.clone(),
        run: Run::new(),
    };
    let double_enabling = facts.and_then(|facts| facts.double_enabling.as_ref());
    for &action in double_enabling.iter().flat_map(|enabling| &enabling.state.run) {
        if here.fire(pairing, action).is_none() {
            return Ok(None);
        }
    }
    let cuts = facts.and_then(|facts| facts.mirrors.as_ref()).map_or(&[][..], |mirrors| &mirrors.cuts);
    let effort_per_state =
        (2 + 2 * cuts.len()) * actions.len() + ACTIONS_PER_STATE.pow(2) * (here.reversed.len() + here.run.len());
    for _ in 0..LONGEST_WALK.min(1 + EFFORT / effort_per_state) {
        budget.tick()?;
        if let Some(reverse) = here.reverse_out_of_states(pairing, cuts)? {
            return Ok(Some(Deviation::Extra(Step::single(reverse, 1)).after(here.run)));
        }
        let mut enabled: Vec<ActionIx> =
            actions.keys().filter(|&action| actions[action].is_enabled(&here.original)).collect();
        random.mix(&mut enabled);
        // An action that is enabled twice tells the most.
        enabled.sort_by_key(|&action| actions[action].degree(&here.original) < 2);
        enabled.truncate(ACTIONS_PER_STATE);
        let mut pairs = enabled.iter().flat_map(|&a| enabled.iter().map(move |&b| (a, b)));
        if pairing.scope().has_steps()
            && let Some(failure) = pairs.find_map(|(a, b)| here.failure_of_pair(pairing, mode, a, b))
        {
            return Ok(Some(failure));
        }
        if random.pick(enabled).and_then(|action| here.fire(pairing, action)).is_none() {
            break;
        }
    }
    Ok(None)
}

fn step_of(a: ActionIx, b: ActionIx) -> Step {
    Step::single(a, 1).with(b)
}

impl PairedState {
    /// A reverse that is enabled, although its action cannot have led here: a place or a cut would have been negative.
    fn reverse_out_of_states(&self, pairing: &Pairing<'_>, cuts: &[CheckedCut]) -> Limited<Option<ActionIx>> {
        let sum = |cut: &Cut| {
            sum_of_products(cut.weights.iter().map(|(place, weight)| (weight, self.original[place].into())))
        };
        let sums: Vec<i128> = cuts.iter().map(|checked| sum(&checked.cut)).collect::<Limited<_>>()?;
        for (action, copies) in pairing.original.actions.iter().zip(&pairing.reverses) {
            let is_enabled = |reverse: &&ActionIx| pairing.reversed.actions[**reverse].is_enabled(&self.reversed);
            let Some(&reverse) = copies.first().filter(is_enabled) else { continue };
            let mut is_possible = action.post.fits_in(&self.original);
            for (CheckedCut { cut, .. }, &sum) in cuts.iter().zip(&sums) {
                let undone = action.effect.iter().map(|(place, change)| (cut.weights.get(place), -change));
                is_possible &= sum_of_products(undone.chain([(1, sum)]))? >= cut.least;
            }
            if !is_possible {
                return Ok(Some(reverse));
            }
        }
        Ok(None)
    }

    /// After `None` the state is of no use.
    fn fire(&mut self, pairing: &Pairing<'_>, action: ActionIx) -> Option<()> {
        pairing.original.actions[action].fire_in_place(&mut self.original)?;
        pairing.reversed.actions[pairing.forward[action]].fire_in_place(&mut self.reversed)?;
        self.run.push(action);
        Some(())
    }

    fn enables(&self, pairing: &Pairing<'_>, transitions: &Step) -> bool {
        pairing.reversed.pre_of_step(transitions).is_some_and(|tokens| tokens.fits_in(&self.reversed))
    }

    /// If `a` and `b` are a step here: tries that step, then `b` with the reverse of `a`, and then both reverses.
    fn failure_of_pair(&self, pairing: &Pairing<'_>, mode: Mode, a: ActionIx, b: ActionIx) -> Option<Failure> {
        let both = step_of(a, b);
        pairing.original.pre_of_step(&both).filter(|tokens| tokens.fits_in(&self.original))?;
        let reverse = |action: ActionIx| pairing.reverses[action].first().copied();
        let differs = |at: &Self, transitions: Step, is_due: bool, fired: Step, undone: Step| {
            let deviation =
                if is_due { Deviation::Missing { fired, undone } } else { Deviation::Extra(transitions.clone()) };
            (at.enables(pairing, &transitions) != is_due).then(|| deviation.after(at.run.clone()))
        };

        let forward = step_of(pairing.forward[a], pairing.forward[b]);
        if let Some(failure) = differs(self, forward, true, both.clone(), Step::default()) {
            return Some(failure);
        }
        let mut later = self.clone();
        later.fire(pairing, a)?;
        let mixture = step_of(reverse(a)?, pairing.forward[b]);
        if let Some(failure) = differs(&later, mixture, mode == Mode::Mixed, Step::single(b, 1), Step::single(a, 1)) {
            return Some(failure);
        }
        later.fire(pairing, b)?;
        differs(&later, step_of(reverse(a)?, reverse(b)?), a != b || mode != Mode::Set, Step::default(), both)
    }
}
