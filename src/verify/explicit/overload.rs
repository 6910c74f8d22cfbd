//! Whether a step at one state overloads a place: by a bound, and by branch and bound where that fails.

use std::cmp::Reverse;

use super::NetAtState;
use crate::limits::{Budget, Limited, Stop};
use crate::model::{Action, ActionIx, ByAction, Marking, Step, filled};
use crate::verify::loads::PlaceLoad;

/// Stands for the degree of a transition without an input place. So many of them overload any place.
const UNLIMITED: u128 = 1 << 64;

/// Puts the steps of one net on places of the other.
pub(super) struct OverloadSearch<'a> {
    loads: &'a [PlaceLoad],
    actions: &'a ByAction<Action>,
    /// For each action, the loads that it has a share in.
    shares: ByAction<Vec<Share>>,
    budget: &'a Budget,
}

#[derive(Clone, Copy)]
struct Share {
    load: usize,
    weight: u64,
}

pub(super) struct Overload<'a> {
    pub load: &'a PlaceLoad,
    pub step: Step,
}

/// Buffers that are all zero and empty between states.
#[derive(Default)]
pub(super) struct LoadBounds {
    /// For each load, what it would be if every enabled action fired as often as it can.
    by_load: Vec<u128>,
    /// The loads for which that is positive.
    positive: Vec<usize>,
}

/// An action's part in the step that is being tried.
struct TriedShare {
    action: ActionIx,
    weight: u64,
    times: u64,
}

impl<'a> OverloadSearch<'a> {
    pub fn new(loads: &'a [PlaceLoad], actions: &'a ByAction<Action>, budget: &'a Budget) -> Self {
        let mut shares: ByAction<Vec<Share>> = filled(Vec::new(), actions.len());
        for (number, load) in loads.iter().enumerate() {
            for (action, weight) in &load.weights {
                shares[action].push(Share { load: number, weight });
            }
        }
        Self { loads, actions, shares, budget }
    }

    /// A step that `own` enables, and that overloads a place of the `other` net's marking.
    pub fn find(
        &self,
        own: &mut NetAtState,
        other: &Marking,
        bounds: &mut LoadBounds,
    ) -> Limited<Option<Overload<'a>>> {
        let marking = &mut own.buffer.marking;
        bounds.by_load.resize(bounds.by_load.len().max(self.loads.len()), 0);
        for &action in own.enabled.iter().filter(|&&action| !self.shares[action].is_empty()) {
            let degree = self.degree(action, marking);
            for share in &self.shares[action] {
                let bound = &mut bounds.by_load[share.load];
                if *bound == 0 {
                    bounds.positive.push(share.load);
                }
                *bound = add_load(*bound, share.weight, self.loads[share.load].most_occurrences(degree));
            }
        }
        let mut found = None;
        for number in bounds.positive.drain(..) {
            let load = &self.loads[number];
            let tokens = u128::from(other[load.place]);
            if std::mem::take(&mut bounds.by_load[number]) > tokens && found.is_none() {
                found =
                    self.branch_and_bound(load, &own.enabled, marking, tokens + 1)?.map(|step| Overload { load, step });
            }
        }
        Ok(found)
    }

    fn degree(&self, action: ActionIx, marking: &Marking) -> u128 {
        let pre = &self.actions[action].pre;
        if pre.is_empty() { UNLIMITED } else { pre.times_in(marking).into() }
    }

    /// A step with a load of at least `goal`. The heaviest actions are chosen first, each as often as it can be.
    fn branch_and_bound(
        &self,
        load: &PlaceLoad,
        enabled: &[ActionIx],
        rest: &mut Marking,
        mut goal: u128,
    ) -> Limited<Option<Step>> {
        let mut candidates: Vec<(ActionIx, u64)> =
            load.weights.iter().filter(|(action, _)| enabled.binary_search(action).is_ok()).collect();
        candidates.sort_by_key(|&(_, weight)| Reverse(weight));
        let mut chosen: Vec<TriedShare> = Vec::new();
        for round in 1.. {
            self.budget.tick_at(round)?;
            let undecided = &candidates[chosen.len()..];
            let most = |action: ActionIx| load.most_occurrences(self.degree(action, rest));
            let bound = undecided.iter().fold(0, |bound, &(action, weight)| add_load(bound, weight, most(action)));
            if bound < goal {
                // Too light. The latest action that still occurs does so once less, and those after it are open again.
                while chosen.pop_if(|choice| choice.times == 0).is_some() {}
                let Some(choice) = chosen.last_mut() else { break };
                choice.times -= 1;
                self.actions[choice.action].pre.return_to(rest, 1);
                goal += u128::from(choice.weight);
                continue;
            }
            let (action, weight) = undecided[0];
            let enough = goal.div_ceil(weight.into());
            let times = u64::try_from(most(action).min(enough)).map_err(|_| Stop::overflow("the size of a step"))?;
            self.actions[action].pre.take_from(rest, times);
            chosen.push(TriedShare { action, weight, times });
            if u128::from(times) == enough {
                for choice in &chosen {
                    self.actions[choice.action].pre.return_to(rest, choice.times);
                }
                return Ok(Some(chosen.iter().map(|choice| (choice.action, choice.times)).collect()));
            }
            goal -= u128::from(weight) * u128::from(times);
        }
        Ok(None)
    }
}

/// An upper bound is only compared with numbers of at most 2^64, so it stays one when it saturates.
fn add_load(bound: u128, weight: u64, times: u128) -> u128 {
    bound.saturating_add(u128::from(weight) * times)
}
