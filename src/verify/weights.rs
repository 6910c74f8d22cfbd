//! The question that both scalable checks ask: can an enabled step weigh more than a place holds?
//!
//! Let the sequential graphs agree, and take a smallest step that is too heavy for a place. Fire any
//! one of its actions first: the rest then fits, so that action gave something back. Hence only
//! actions that both take from and give to the place need be weighed.

use super::pairing::{Demand, Difference, Pairing};
use crate::model::untyped::Step;
use crate::model::{Flow, Map, Mode, Weights};

/// One place and what each action asks of it.
#[derive(Debug, Clone)]
pub(super) struct Scale {
    pub place: usize,
    pub weights: Weights,
    /// Each action occurs at most once.
    pub once: bool,
    /// The actions whose weight is that of their reverse.
    undone: Vec<usize>,
}

impl Scale {
    /// For a step of the original that is too heavy: the actions to fire first, and what is then missing.
    pub fn missing(&self, step: &Step, original: &Flow) -> (Vec<usize>, Difference) {
        let (undone, fired): (Step, Step) = step.iter().partition(|(a, _)| self.undone.contains(a));
        let first = undone
            .iter()
            .filter(|&&(a, _)| !original.actions[a].effect.is_empty())
            .flat_map(|&(a, times)| (0..times).map(move |_| a))
            .collect();
        (first, Difference::Missing(fired, undone))
    }
}

pub(super) struct Scales {
    /// For each place of the reversed net, a place of the original that always has the same tokens.
    pub twins: Vec<Option<usize>>,
    /// Places of the reversed net, weighing steps of the original. A reverse step is weighed at its target.
    pub required: Vec<Scale>,
    /// Places of the original, weighing steps of the reversed net.
    pub allowed: Vec<Scale>,
}

impl Scales {
    pub fn new(pairing: &Pairing<'_>, demand: Demand) -> Self {
        let (original, reversed) = (&pairing.original, &pairing.reversed);
        let forward = Flow {
            initial: reversed.initial.clone(),
            actions: pairing.forward.iter().map(|&t| reversed.actions[t].clone()).collect(),
        };
        let mut rows = Map::<_, Vec<usize>>::default();
        for (p, row) in original.effects_by_place().into_iter().enumerate() {
            rows.entry((original.initial[p], row)).or_default().push(p);
        }
        let effects = forward.effects_by_place();
        let alike = |q: usize| rows.get(&(reversed.initial[q], effects[q].clone())).map_or(&[][..], |places| places);
        let (takers, givers) = (reversed.by_place(|t| &t.pre), reversed.by_place(|t| &t.post));
        let mut scales = Self {
            twins: (0..effects.len()).map(|q| alike(q).first().copied()).collect(),
            required: Vec::new(),
            allowed: Vec::new(),
        };

        let plain = pairing.is_plain();
        for q in 0..effects.len() {
            let loops = |&&(t, _): &&(usize, u64)| reversed.actions[t].takes(q) > 0 && reversed.actions[t].gives(q) > 0;
            let side = |arcs: &Weights, undoes: bool| -> Weights {
                arcs.iter()
                    .filter(loops)
                    .filter(|&&(t, _)| pairing.roles[t].1 == undoes)
                    .map(|&(t, w)| (pairing.roles[t].0, w))
                    .collect()
            };
            let (fired, undone) = (side(&takers[q], false), side(&givers[q], true));
            let scale = |weights: Weights, undone: &Weights, once| Scale {
                place: q,
                weights,
                once,
                undone: undone.iter().map(|w| w.0).collect(),
            };
            let mut found = Vec::new();
            if demand == Demand::Mode(Mode::Mixed) {
                let heavier = |&(a, weight): &(usize, u64)| fired.iter().all(|&(b, other)| a != b || weight > other);
                let undone: Weights = undone.into_iter().filter(heavier).collect();
                let rest = fired.iter().filter(|(a, _)| undone.iter().all(|(b, _)| a != b));
                found.push(scale(rest.chain(&undone).copied().collect(), &undone, false));
            } else {
                found.push(scale(fired, &Vec::new(), false));
                if demand == Demand::Spikes {
                    found.extend(undone.iter().map(|&weight| scale(vec![weight], &undone, false)));
                } else if plain {
                    found.push(scale(undone.clone(), &undone, demand.is_set()));
                }
            }
            let implied = |scale: &Scale| {
                alike(q).iter().any(|&p| scale.weights.iter().all(|&(a, w)| w <= original.actions[a].takes(p)))
            };
            scales.required.extend(found.into_iter().filter(|scale| !scale.weights.is_empty() && !implied(scale)));
        }

        let gated = !reversed.is_ordinary();
        let mut stand_ins = vec![Vec::new(); original.initial.len()];
        (0..effects.len()).for_each(|q| alike(q).iter().for_each(|&p| stand_ins[p].push(q)));
        let mut weights = vec![Weights::new(); original.initial.len()];
        for (t, &(a, undoes)) in pairing.roles.iter().enumerate() {
            let action = &original.actions[a];
            // Read arcs can shut the rest of a step once a part has fired, so then every action is weighed.
            let weighed = |p: usize| gated || action.takes(p).min(action.gives(p)) > 0;
            let side = if undoes { &action.post } else { &action.pre };
            side.iter().filter(|&&(p, _)| weighed(p)).for_each(|&(p, weight)| weights[p].push((t, weight)));
        }
        for (place, weights) in weights.into_iter().enumerate() {
            let implied =
                stand_ins[place].iter().any(|&q| weights.iter().all(|&(t, w)| w <= reversed.actions[t].takes(q)));
            if !weights.is_empty() && !implied {
                scales.allowed.push(Scale { place, weights, once: false, undone: Vec::new() });
            }
        }
        scales
    }
}

/// For each reverse, the transitions that must not join it in a step and that no constant place keeps out.
pub(super) fn unguarded_pairs(pairing: &Pairing<'_>, demand: Demand) -> Vec<Vec<usize>> {
    let reversed = &pairing.reversed;
    let (takers, effects) = (reversed.by_place(|t| &t.pre), reversed.effects_by_place());
    let rivals = |(t, &(_, undoes)): (usize, &(usize, bool))| {
        if !undoes || demand.allows_mixtures() {
            return Vec::new();
        }
        let mut kept_out = vec![false; pairing.roles.len()];
        for &(q, weight) in reversed.actions[t].pre.iter().filter(|&&(q, _)| effects[q].is_empty()) {
            takers[q].iter().for_each(|&(u, other)| kept_out[u] |= other > reversed.initial[q].saturating_sub(weight));
        }
        let mut rivals: Vec<usize> =
            pairing.forward.iter().copied().chain(demand.is_set().then_some(t)).filter(|&u| !kept_out[u]).collect();
        rivals.sort_unstable();
        rivals
    };
    pairing.roles.iter().enumerate().map(rivals).collect()
}
