//! The scalable check on decision diagrams, for nets with one reverse per action.
//!
//! Each place of the reversed net is recovered, from its arcs alone, as an affine function of the
//! original's marking. Where a step is enabled is then a subset of the original's states.

use dashu_int::{IBig, UBig};

use super::pairing::{Demand, Difference, Failure, Pairing};
use super::weights::{Scale, Scales, unguarded_pairs};
use crate::limits::{Budget, Engine, Limit, Limited};
use crate::model::untyped::{Step, System};
use crate::model::{Action, Flow, Weights};
use crate::space::echelon::{Echelon, vector};
use crate::space::symbolic::{EMPTY, Id, Linear, Reach, Sets};
use crate::space::{Explored, explore};

/// `divisor` times what a place has gained is the weighted sum of what the original's places have.
struct Affine {
    weights: Vec<(usize, i64)>,
    divisor: i128,
}

struct Check<'a> {
    pairing: &'a Pairing<'a>,
    reach: &'a Reach,
    places: Vec<Affine>,
    scales: Scales,
    budget: &'a Budget,
}

/// A marking of the original, actions to fire from it, and what then differs.
type Found = Option<(Vec<u64>, Vec<usize>, Difference)>;

fn beyond(what: &str) -> Limit {
    Limit::Method(format!("the symbolic check cannot handle {what}; --engine explicit can, if the states fit"))
}

pub(super) fn check(pairing: &Pairing<'_>, reach: &Reach, demand: Demand, budget: &Budget) -> Limited<Option<Failure>> {
    if !pairing.is_plain() {
        return Err(beyond("copies or read arcs"));
    }
    let live = |flow: &Flow| -> Vec<Vec<(usize, i128)>> {
        let rows = flow.effects_by_place().into_iter();
        rows.map(|row| row.into_iter().filter(|&(a, _)| reach.fired[a] != UBig::ZERO).collect()).collect()
    };
    let actions = pairing.forward.iter().map(|&t| pairing.reversed.actions[t].clone()).collect();
    let forward = Flow { initial: pairing.reversed.initial.clone(), actions };
    let (rows, others) = (live(&reach.flow), live(&forward));
    if express(&rows, &others, pairing.forward.len(), budget)?.iter().any(Option::is_none) {
        return Err(beyond("a net whose places do not determine the original's by linear equations"));
    }
    let mut places = express(&others, &rows, pairing.forward.len(), budget)?;
    let counters: Vec<usize> = (0..places.len()).filter(|&q| places[q].is_none()).collect();
    let extended = if counters.is_empty() { None } else { Some(extend(pairing, reach, &forward, &counters, budget)?) };
    for (i, &q) in counters.iter().enumerate() {
        places[q] = Some(Affine { weights: vec![(rows.len() + i, 1)], divisor: 1 });
    }
    let (places, scales) = (places.into_iter().flatten().collect(), Scales::new(pairing, demand));
    let check = Check { pairing, reach: extended.as_ref().unwrap_or(reach), places, scales, budget };
    let rivals = unguarded_pairs(pairing, demand);
    let (actions, required) = (pairing.forward.len(), check.scales.required.len());
    // Weights mean something only once the sequential graphs agree, so those come first.
    let results = budget.map(actions + required + check.scales.allowed.len(), |job| {
        budget.tick()?;
        let mut sets = Sets::new(check.reach, budget)?;
        match job.checked_sub(actions) {
            None => check.action(&mut sets, job, &rivals),
            Some(i) if i < required => check.required(&mut sets, &check.scales.required[i]),
            Some(i) => check.allowed(&mut sets, &check.scales.allowed[i - required]),
        }
    });
    let Some((marking, first, difference)) = results.into_iter().find_map(Result::transpose).transpose()? else {
        return Ok(None);
    };
    let run = check.reach.run_to(&marking, budget)?.ok_or_else(|| beyond("the search for a run to a difference"))?;
    Ok(Some(Failure::After([run, first].concat(), difference)))
}

/// Each of `targets` as a combination of `rows`, where it is one.
fn express(
    targets: &[Vec<(usize, i128)>],
    rows: &[Vec<(usize, i128)>],
    width: usize,
    budget: &Budget,
) -> Limited<Vec<Option<Affine>>> {
    let tagged = |row: &[(usize, i128)], tag: usize| vector(row.iter().copied().chain([(width + tag, 1)]));
    let (mut basis, mut equal) = (None, crate::model::Map::default());
    rows.iter().enumerate().rev().for_each(|(p, row)| _ = equal.insert(row, p));
    let mut solve = |target: &Vec<(usize, i128)>| {
        if target.is_empty() || equal.contains_key(target) {
            return Ok(Some(Affine {
                weights: equal.get(target).filter(|_| !target.is_empty()).map(|&p| (p, 1)).into_iter().collect(),
                divisor: 1,
            }));
        }
        if basis.is_none() {
            let mut echelon = Echelon::new(width);
            rows.iter().enumerate().try_for_each(|(p, row)| echelon.insert(tagged(row, p), budget))?;
            basis = Some(echelon);
        }
        let Some(basis) = &basis else { return Ok(None) };
        let Some(mut sum) = basis.express(tagged(target, rows.len()), budget)? else { return Ok(None) };
        let own = sum.pop().map_or(IBig::ONE, |(_, factor)| factor);
        let small = |value: IBig| i64::try_from(value).map_err(|_| beyond("such large weights"));
        let weights = sum
            .into_iter()
            .map(|(tag, factor)| Ok((tag - width, small(-factor * own.signum())?)))
            .collect::<Limited<_>>()?;
        Ok(Some(Affine { weights, divisor: small(own.signum() * own)?.into() }))
    };
    targets.iter().map(&mut solve).collect()
}

/// The original with those places of the reversed net that count firings, if they change nothing about its graph.
fn extend(pairing: &Pairing<'_>, reach: &Reach, forward: &Flow, counters: &[usize], budget: &Budget) -> Limited<Reach> {
    let (mut flow, base) = (reach.flow.clone(), reach.flow.initial.len());
    flow.initial.extend(counters.iter().map(|&q| forward.initial[q]));
    for (action, other) in flow.actions.iter_mut().zip(&forward.actions) {
        let side = |own: &Weights, tokens: &dyn Fn(usize) -> u64| {
            own.iter()
                .copied()
                .chain((base..).zip(counters.iter().map(|&q| tokens(q))).filter(|&(_, weight)| weight > 0))
                .collect()
        };
        *action = Action::new(side(&action.pre, &|q| other.takes(q)), side(&action.post, &|q| other.gives(q)));
    }
    match explore(pairing.nets[0], &flow, &budget.with_engine(Engine::Symbolic)) {
        Explored::Symbolic(extended)
            if extended.counts.states == reach.counts.states
                && extended.count_enabling(&reach.flow.actions, budget)? == extended.fired =>
        {
            Ok(*extended)
        }
        Explored::Stopped(limit, _) => Err(limit),
        _ => Err(beyond("places that change the forward behaviour")),
    }
}

/// The sum of what the step's members take; counts that overflow stay at the maximum.
fn pre(actions: &[Action], step: &[(usize, u64)]) -> Weights {
    let mut sums = std::collections::BTreeMap::<usize, u64>::new();
    for &(a, times) in step {
        for &(p, weight) in &actions[a].pre {
            let sum = sums.entry(p).or_default();
            *sum = sum.saturating_add(weight.saturating_mul(times));
        }
    }
    sums.into_iter().collect()
}

impl Check<'_> {
    /// The states of `set` at which place `q` of the reversed net has at least `tokens`.
    fn holding(&self, sets: &mut Sets, set: Id, q: usize, tokens: u64) -> Limited<Id> {
        let least =
            (i128::from(tokens) - i128::from(self.pairing.reversed.initial[q])).saturating_mul(self.places[q].divisor);
        Linear::new(sets, self.places[q].weights.iter().copied()).at_least(sets, set, least)
    }

    /// The states at which the reversed net enables the step.
    fn enabling(&self, sets: &mut Sets, step: &[(usize, u64)]) -> Limited<Id> {
        let (mut plain, mut others) = (std::collections::BTreeMap::<usize, u64>::new(), Vec::new());
        for (q, tokens) in pre(&self.pairing.reversed.actions, step) {
            match self.scales.twins[q] {
                Some(p) => _ = plain.insert(p, tokens.max(plain.get(&p).copied().unwrap_or(0))),
                None => others.push((q, tokens)),
            }
        }
        let set = sets.covering(sets.all, &plain.into_iter().collect())?;
        others
            .into_iter()
            .try_fold(set, |set, (q, tokens)| self.budget.tick().and_then(|()| self.holding(sets, set, q, tokens)))
    }

    fn action(&self, sets: &mut Sets, a: usize, rivals: &[Vec<usize>]) -> Limited<Found> {
        let (pairing, action) = (self.pairing, &self.pairing.original.actions[a]);
        let found = |sets: &Sets, set: Id, difference| Ok(Some((sets.pick(set), Vec::new(), difference)));
        let (fired, reached) =
            (sets.covering(sets.all, &action.pre)?, sets.image(sets.all, &self.reach.flow.actions[a])?);
        let (single, reverse) = (vec![(a, 1)], pairing.copies[a].first().copied());
        let sides = [
            (Some(pairing.forward[a]), fired, Difference::Missing(single.clone(), Vec::new())),
            (reverse, reached, Difference::Missing(Vec::new(), single)),
        ];
        for (transition, wanted, missing) in sides {
            let step: Step = transition.map(|t| (t, 1)).into_iter().collect();
            let enabled = if step.is_empty() { EMPTY } else { self.enabling(sets, &step)? };
            for (set, other, difference) in [(enabled, wanted, Difference::Extra(step)), (wanted, enabled, missing)] {
                let rest = sets.minus(set, other)?;
                if rest != EMPTY {
                    return found(sets, rest, difference);
                }
            }
        }
        let Some(t) = reverse.filter(|_| reached != EMPTY) else { return Ok(None) };
        if !pairing.cancels(t) {
            return found(sets, reached, Difference::Target(t));
        }
        for &u in &rivals[t] {
            self.budget.tick()?;
            // If the two actions are never concurrent, the pair is too heavy for a place of the original.
            let other = &pairing.original.actions[pairing.roles[u].0];
            if action.pre_with(other).is_some_and(|both| self.reach.can_cover(&both)) {
                let step = System::with(&[(t, 1)], u);
                let enabled = self.enabling(sets, &step)?;
                if enabled != EMPTY {
                    return found(sets, enabled, Difference::Extra(step));
                }
            }
        }
        Ok(None)
    }

    fn required(&self, sets: &mut Sets, scale: &Scale) -> Limited<Found> {
        let actions = &self.pairing.original.actions;
        let degree = |a: usize| self.reach.degree(&actions[a].pre).min(if scale.once { 1 } else { u64::MAX });
        let load =
            scale.weights.iter().map(|&(a, weight)| weight.saturating_mul(degree(a))).fold(0, u64::saturating_add);
        if self.holding(sets, sets.all, scale.place, load)? == sets.all && load < u64::MAX {
            return Ok(None);
        }
        let found = self.weigh(sets, scale, 0, &mut Vec::new(), &|sets, step, weight| {
            let enabled = sets.covering(sets.all, &pre(actions, step))?;
            Ok((enabled, self.holding(sets, enabled, scale.place, weight)?))
        })?;
        Ok(found.map(|(marking, step)| {
            let (first, missing) = scale.missing(&step, &self.pairing.original);
            (marking, first, missing)
        }))
    }

    fn allowed(&self, sets: &mut Sets, scale: &Scale) -> Limited<Found> {
        let found = self.weigh(sets, scale, 0, &mut Vec::new(), &|sets, step, weight| {
            let enabled = self.enabling(sets, step)?;
            Ok((enabled, sets.covering(enabled, &vec![(scale.place, weight)])?))
        })?;
        Ok(found.map(|(marking, step)| (marking, Vec::new(), Difference::Extra(step))))
    }

    /// Tries each enabled step over the scale's actions from `from` on. `split` gives the states that
    /// enable a step, and those of them at which the place bears its weight.
    fn weigh(
        &self,
        sets: &mut Sets,
        scale: &Scale,
        from: usize,
        chosen: &mut Step,
        split: &Split<'_>,
    ) -> Limited<Option<(Vec<u64>, Step)>> {
        for i in from..scale.weights.len() {
            for times in 1..=if scale.once { 1 } else { u64::MAX } {
                self.budget.tick()?;
                chosen.push((i, times));
                let mut step: Step = chosen.iter().map(|&(i, times)| (scale.weights[i].0, times)).collect();
                step.sort_unstable();
                let weight = chosen
                    .iter()
                    .map(|&(i, times)| scale.weights[i].1.saturating_mul(times))
                    .fold(0, u64::saturating_add);
                let (enabled, borne) = split(sets, &step, weight)?;
                if enabled != borne {
                    let rest = sets.minus(enabled, borne)?;
                    return Ok(Some((sets.pick(rest), step)));
                }
                let found = if enabled == EMPTY { None } else { self.weigh(sets, scale, i + 1, chosen, split)? };
                chosen.pop();
                if found.is_some() {
                    return Ok(found);
                }
                if enabled == EMPTY {
                    break;
                }
            }
        }
        Ok(None)
    }
}

type Split<'a> = dyn Fn(&mut Sets, &Step, u64) -> Limited<(Id, Id)> + 'a;
