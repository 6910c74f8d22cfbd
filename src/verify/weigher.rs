//! Weighing the steps at one listed state: by a bound, and by branch and bound where that fails.

use super::weights::Scale;
use crate::limits::{Budget, Limited};
use crate::model::Action;
use crate::model::untyped::Step;

/// Weighs the steps of one net on places of the other.
pub(super) struct Weigher<'a> {
    scales: &'a [Scale],
    actions: &'a [Action],
    /// For each action, its scales and its weight on each.
    by_action: Vec<Vec<(usize, u64)>>,
}

#[derive(Default)]
pub(super) struct Loads {
    /// The most that each scale can bear at the present state.
    bounds: Vec<u128>,
    /// The scales that bear anything.
    loaded: Vec<usize>,
    rounds: usize,
}

impl<'a> Weigher<'a> {
    pub fn new(scales: &'a [Scale], actions: &'a [Action]) -> Self {
        let mut by_action = vec![Vec::new(); actions.len()];
        for (i, scale) in scales.iter().enumerate() {
            scale.weights.iter().for_each(|&(a, weight)| by_action[a].push((i, weight)));
        }
        Self { scales, actions, by_action }
    }

    /// A step enabled at `marking` that is too heavy for a place of `other`.
    pub fn heavy(
        &self,
        enabled: &[usize],
        marking: &mut [u64],
        other: &[u64],
        loads: &mut Loads,
        budget: &Budget,
    ) -> Limited<Option<(&Scale, Step)>> {
        loads.bounds.resize(loads.bounds.len().max(self.scales.len()), 0);
        for &a in enabled.iter().filter(|&&a| !self.by_action[a].is_empty()) {
            let degree = self.actions[a].degree(marking);
            for &(i, weight) in &self.by_action[a] {
                loads.loaded.extend((loads.bounds[i] == 0).then_some(i));
                loads.bounds[i] = loads.bounds[i]
                    .saturating_add(u128::from(weight) * u128::from(if self.scales[i].once { 1 } else { degree }));
            }
        }
        let mut found = None;
        for i in loads.loaded.drain(..) {
            let (scale, tokens) = (&self.scales[i], u128::from(other[self.scales[i].place]));
            if std::mem::take(&mut loads.bounds[i]) > tokens && found.is_none() {
                let mut weights: Vec<_> =
                    scale.weights.iter().copied().filter(|(a, _)| enabled.binary_search(a).is_ok()).collect();
                weights.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
                let tick = &mut || (loads.rounds += 1, budget.tick_at(loads.rounds)).1;
                found = self.outweigh(scale, &weights, marking, tokens + 1, tick)?.map(|step| (scale, step));
            }
        }
        Ok(found)
    }

    /// Branch and bound for a step over `weights` that weighs at least `goal`.
    fn outweigh(
        &self,
        scale: &Scale,
        weights: &[(usize, u64)],
        rest: &mut [u64],
        goal: u128,
        tick: &mut dyn FnMut() -> Limited<()>,
    ) -> Limited<Option<Step>> {
        let most = |a: usize, rest: &[u64]| {
            let fits = self.actions[a].pre.iter().map(|&(p, weight)| rest[p] / weight).min();
            fits.unwrap_or(u64::MAX).min(if scale.once { 1 } else { u64::MAX })
        };
        let bound = weights
            .iter()
            .map(|&(a, weight)| u128::from(weight) * u128::from(most(a, rest)))
            .fold(0, u128::saturating_add);
        let Some((&(a, weight), later)) = weights.split_first().filter(|_| bound >= goal) else { return Ok(None) };
        if u128::from(weight) * u128::from(most(a, rest)) >= goal {
            return Ok(Some(vec![(a, goal.div_ceil(weight.into()) as u64)]));
        }
        for times in (0..=most(a, rest)).rev() {
            tick()?;
            self.actions[a].pre.iter().for_each(|&(p, taken)| rest[p] -= times * taken);
            let found = self.outweigh(scale, later, rest, goal - u128::from(weight) * u128::from(times), tick)?;
            self.actions[a].pre.iter().for_each(|&(p, taken)| rest[p] += times * taken);
            if let Some(mut step) = found {
                step.extend((times > 0).then_some((a, times)));
                step.sort_unstable();
                return Ok(Some(step));
            }
        }
        Ok(None)
    }
}
