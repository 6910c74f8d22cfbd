//! For split and ptr: whether each maximal step can be undone by some choice of copies.

use std::ops::ControlFlow;

use super::NetAtState;
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, ByAction, Marking, Set, StateIx, Step, Tokens, filled};
use crate::space::Predecessors;
use crate::verify::Pairing;

pub(super) struct CopyCheck<'a> {
    pairing: &'a Pairing<'a>,
    /// For each action, what all its copies take. Paying that first leaves little to search.
    common: ByAction<Tokens>,
    /// By transition: for a copy, what it takes beyond that; `None` if an earlier copy is identical.
    excess: ByAction<Option<Tokens>>,
    budget: &'a Budget,
}

/// An enabled copy.
#[derive(Clone, Copy)]
struct Offer<'a> {
    action: ActionIx,
    excess: &'a Tokens,
}

/// How often one offer is taken.
struct Taken {
    offer: usize,
    times: u64,
    /// The occurrences of its action that are left for later offers.
    left: u64,
}

impl<'a> CopyCheck<'a> {
    pub fn new(pairing: &'a Pairing<'a>, budget: &'a Budget) -> Self {
        let transitions = &pairing.reversed.actions;
        let mut common = ByAction::new();
        let mut excess: ByAction<Option<Tokens>> = filled(None, transitions.len());
        for copies in &pairing.reverses {
            let mut shared = copies.first().map(|&first| transitions[first].pre.clone()).unwrap_or_default();
            for &copy in copies {
                shared =
                    shared.iter().map(|(place, weight)| (place, weight.min(transitions[copy].takes(place)))).collect();
            }
            let mut seen = Set::default();
            for &copy in copies {
                if seen.insert(&transitions[copy]) {
                    let beyond =
                        transitions[copy].pre.iter().map(|(place, weight)| (place, weight - shared.get(place)));
                    excess[copy] = Some(beyond.collect());
                }
            }
            common.push(shared);
        }
        Self { pairing, common, excess, budget }
    }

    /// A maximal step into `state` that no choice among the enabled copies undoes.
    pub fn step_without_choice(
        &self,
        predecessors: &Predecessors<'_>,
        state: StateIx,
        reversed: &mut NetAtState,
    ) -> Limited<Option<Step>> {
        let offer = |&copy: &ActionIx| {
            Some(Offer { action: self.pairing.meanings[copy].action, excess: self.excess[copy].as_ref()? })
        };
        let mut offers: Vec<Offer<'_>> = reversed.enabled.iter().filter_map(offer).collect();
        offers.sort_by_key(|offer| offer.action);
        let marking = &mut reversed.buffer.marking;
        let found = predecessors.each_maximal_step(state, self.budget, |step| {
            let is_undone = self.can_undo(step, &offers, marking)?;
            Ok(if is_undone { ControlFlow::Continue(()) } else { ControlFlow::Break(step.clone()) })
        })?;
        Ok(found.break_value())
    }

    fn can_undo(&self, step: &Step, offers: &[Offer<'_>], marking: &mut Marking) -> Limited<bool> {
        let mut paid = 0;
        for (action, times) in step {
            if self.common[action].times_in(marking) < times {
                break;
            }
            self.common[action].take_from(marking, times);
            paid += 1;
        }
        let has_choice = paid == step.len() && self.has_choice(step, offers, marking)?;
        for (action, times) in step.iter().take(paid) {
            self.common[action].return_to(marking, times);
        }
        Ok(has_choice)
    }

    /// Backtracks over how often each offer is taken, the most first. The depth is that of the offers,
    /// however large the step is.
    fn has_choice(&self, step: &Step, offers: &[Offer<'_>], marking: &mut Marking) -> Limited<bool> {
        let offers: Vec<Offer<'_>> = offers.iter().copied().filter(|offer| step.contains(offer.action)).collect();
        if offers.chunk_by(|a, b| a.action == b.action).count() < step.len() {
            return Ok(false);
        }
        let is_last_for_action =
            |offer: usize| offers.get(offer + 1).is_none_or(|next| next.action != offers[offer].action);
        let mut taken: Vec<Taken> = Vec::new();
        for round in 1.. {
            self.budget.tick_at(round)?;
            let offer = taken.len();
            let Some(&Offer { action, excess }) = offers.get(offer) else { break };
            let needed = match taken.last() {
                Some(previous) if offers[previous.offer].action == action => previous.left,
                _ => step.get(action),
            };
            let times = if needed == 0 { 0 } else { excess.times_in(marking).min(needed) };
            if times == needed || !is_last_for_action(offer) {
                excess.take_from(marking, times);
                taken.push(Taken { offer, times, left: needed - times });
                continue;
            }
            // The action is short of copies. The latest offer that can pass an occurrence on to a later one does so.
            while let Some(spent) = taken.pop_if(|last| last.times == 0 || is_last_for_action(last.offer)) {
                offers[spent.offer].excess.return_to(marking, spent.times);
            }
            let Some(last) = taken.last_mut() else { return Ok(false) };
            offers[last.offer].excess.return_to(marking, 1);
            last.times -= 1;
            last.left += 1;
        }
        for Taken { offer, times, .. } in taken {
            offers[offer].excess.return_to(marking, times);
        }
        Ok(true)
    }
}
