//! For split and ptr: whether each maximal step can be undone by some choice of copies.

use super::pairing::{Difference, Pairing};
use crate::limits::{Budget, Limited};
use crate::model::untyped::Step;
use crate::model::{Set, Weights};
use crate::space::steps::Income;

pub(super) struct Copies<'a> {
    pairing: &'a Pairing<'a>,
    /// For each action, what all its copies take. Paying that first leaves little to search.
    common: Vec<Weights>,
    /// For each copy, what it takes beyond that; `None` if an earlier copy is identical.
    excess: Vec<Option<Weights>>,
}

impl<'a> Copies<'a> {
    pub fn new(pairing: &'a Pairing<'a>) -> Self {
        let actions = &pairing.reversed.actions;
        let (mut common, mut excess) = (Vec::new(), vec![None; actions.len()]);
        for copies in &pairing.copies {
            let least = |q: usize| copies.iter().map(|&t| actions[t].takes(q)).min().unwrap_or(0);
            let first = copies.first().map_or(&[][..], |&t| &actions[t].pre);
            let shared: Weights = first.iter().map(|&(q, _)| (q, least(q))).filter(|&(_, weight)| weight > 0).collect();
            let paid = |q: usize| shared.binary_search_by_key(&q, |&(q, _)| q).map_or(0, |i| shared[i].1);
            let mut seen = Set::default();
            for &t in copies.iter().filter(|&&t| seen.insert(&actions[t])) {
                excess[t] = Some(
                    actions[t]
                        .pre
                        .iter()
                        .map(|&(q, weight)| (q, weight - paid(q)))
                        .filter(|&(_, weight)| weight > 0)
                        .collect(),
                );
            }
            common.push(shared);
        }
        Self { pairing, common, excess }
    }

    /// A maximal step into `state` that no choice among the `enabled` transitions undoes.
    pub fn uncovered(
        &self,
        income: &Income<'_>,
        state: usize,
        enabled: &[usize],
        marking: &mut [u64],
        budget: &Budget,
    ) -> Limited<Option<Difference>> {
        let mut options: Vec<(usize, &Weights)> = Vec::new();
        options.extend(enabled.iter().filter_map(|&t| Some((self.pairing.roles[t].0, self.excess[t].as_ref()?))));
        options.sort_by_key(|&(action, _)| action);
        let (mut missing, mut rounds) = (None, 0);
        income.each_maximal(state, budget, &mut |step| {
            let paid = step.iter().take_while(|&&(a, times)| take(marking, &self.common[a], times)).count();
            let covered = paid == step.len()
                && choose(&options, step, 0, marking, &mut || (rounds += 1, budget.tick_at(rounds)).1)?;
            step[..paid].iter().for_each(|&(a, times)| give(marking, &self.common[a], times));
            missing = (!covered).then(|| Difference::Missing(Vec::new(), Step::clone(step)));
            Ok(covered)
        })?;
        Ok(missing)
    }
}

fn take(marking: &mut [u64], weights: &Weights, times: u64) -> bool {
    let fits = weights.iter().all(|&(q, weight)| weight.checked_mul(times).is_some_and(|all| all <= marking[q]));
    weights.iter().filter(|_| fits).for_each(|&(q, weight)| marking[q] -= weight * times);
    fits
}

fn give(marking: &mut [u64], weights: &Weights, times: u64) {
    weights.iter().for_each(|&(q, weight)| marking[q] += weight * times);
}

/// Whether copies from `options`, in their order, fit for the rest of `step`, of whose first action `chosen` are paid for.
fn choose(
    options: &[(usize, &Weights)],
    step: &[(usize, u64)],
    chosen: u64,
    marking: &mut [u64],
    tick: &mut dyn FnMut() -> Limited<()>,
) -> Limited<bool> {
    let Some(&(action, times)) = step.first() else { return Ok(true) };
    if chosen == times {
        return choose(options, &step[1..], 0, marking, tick);
    }
    tick()?;
    let start = options.partition_point(|&(other, _)| other < action);
    for (i, &(_, excess)) in options.iter().enumerate().skip(start).take_while(|(_, option)| option.0 == action) {
        if take(marking, excess, 1) {
            let fits = choose(&options[i..], step, chosen + 1, marking, tick);
            give(marking, excess, 1);
            if fits? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
