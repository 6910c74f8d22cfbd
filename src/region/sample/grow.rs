//! Growing the sample. Half of it is the states whose markings are nearest to the initial one, since threats need short
//! searches backwards. The other half comes from walks, which reach the far states that enclose them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::states::{Rules, States};
use crate::limits::{Budget, Draws, Limited};
use crate::model::{ActionIx, ByPlace, Flow, StateIx, Tokens};
use crate::space::StateOrigin;

/// A walk has at most one part in so many of the sample's states, and at least so many.
const WALKS: usize = 16;
const LEAST_LENGTH: usize = 64;
/// A place's weight in a walk lies within this of zero.
const LARGEST_WEIGHT: i128 = 8;
/// One firing in so many is chosen at random, in every other walk.
const FIRINGS_PER_DETOUR: u32 = 8;

pub(super) struct Growth {
    /// The states that were reached from near ones, by their distance.
    open: BinaryHeap<Reverse<(u128, StateIx)>>,
    /// By state, whether it has been among those.
    has_been_open: Vec<bool>,
    random: Rng,
}

impl Growth {
    pub fn new() -> Self {
        Self {
            open: BinaryHeap::from([Reverse((0, StateIx::new(0)))]),
            has_been_open: vec![true],
            random: Rng::with_seed(1),
        }
    }

    /// It ends with fewer than `size` states only if those are all.
    pub fn grow(
        &mut self,
        states: &mut States,
        size: usize,
        flow: &Flow,
        rules: &Rules,
        is_safe: &ByPlace<bool>,
        budget: &Budget,
    ) -> Limited<()> {
        let mut firings = size.saturating_sub(states.len()) / 2;
        while firings > 0 {
            let length = firings.min((size / WALKS).max(LEAST_LENGTH));
            firings -= self.walk(states, length, rules, is_safe, budget)?.clamp(1, firings);
        }
        while states.len() < size
            && let Some(Reverse((_, state))) = self.open.pop()
        {
            self.expand(states, state, flow, rules, budget)?;
        }
        Ok(())
    }

    fn expand(
        &mut self,
        states: &mut States,
        parent: StateIx,
        flow: &Flow,
        rules: &Rules,
        budget: &Budget,
    ) -> Limited<()> {
        for action in rules.enabled(states.marking(parent), budget)? {
            let Some(marking) = rules.fire(states.marking(parent), action, budget) else { continue };
            let (state, _) = states.insert(marking, StateOrigin { parent, action })?;
            self.has_been_open.resize(states.len(), false);
            if !std::mem::replace(&mut self.has_been_open[state.index()], true) {
                self.open
                    .push(Reverse((distance(states.marking(state), states.marking(StateIx::new(0)), flow), state)));
            }
        }
        Ok(())
    }

    /// A walk draws a weight for each unsafe place, and fires the action that adds the most weight. Gives its length.
    fn walk(
        &mut self,
        states: &mut States,
        length: usize,
        rules: &Rules,
        is_safe: &ByPlace<bool>,
        budget: &Budget,
    ) -> Limited<usize> {
        budget.spend(is_safe.len() as u64)?;
        let weight = |&is_safe: &bool| if is_safe { 0 } else { self.random.i128(-LARGEST_WEIGHT..=LARGEST_WEIGHT) };
        let weights: ByPlace<i128> = is_safe.iter().map(weight).collect();
        let gain = |action: &ActionIx| -> i128 {
            rules.actions[*action].effect.iter().map(|(place, change)| weights[place] * change).sum()
        };
        let takes_detours = self.random.bool();
        let mut parent = StateIx::new(0);
        for firings in 0..length {
            let mut enabled = rules.enabled(states.marking(parent), budget)?;
            self.random.mix(&mut enabled);
            let is_detour = takes_detours && self.random.u32(..FIRINGS_PER_DETOUR) == 0;
            let chosen = if is_detour { enabled.pop() } else { enabled.into_iter().max_by_key(gain) };
            let Some((action, marking)) =
                chosen.and_then(|action| Some((action, rules.fire(states.marking(parent), action, budget)?)))
            else {
                return Ok(firings);
            };
            (parent, _) = states.insert(marking, StateOrigin { parent, action })?;
        }
        Ok(length)
    }
}

fn distance(marking: &Tokens, initial: &Tokens, flow: &Flow) -> u128 {
    let of_marked = marking.iter().map(|(place, tokens)| tokens.abs_diff(flow.initial[place]));
    let of_emptied = initial.iter().filter(|&(place, _)| !marking.contains(place)).map(|(_, tokens)| tokens);
    of_marked.chain(of_emptied).map(u128::from).sum()
}
