//! The scalable check on listed states: the sequential graphs side by side, then weights instead of steps.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::copies::Copies;
use super::pairing::{Demand, Difference, Failure, Pairing};
use super::weigher::{Loads, Weigher};
use super::weights::{Scales, unguarded_pairs};
use crate::limits::{Budget, Limit, Limited};
use crate::model::untyped::System;
use crate::space::steps::{Income, each_step};
use crate::space::{Rules, Space, Table};

/// A state at or after which the failure shows, and the failure.
type Found = Option<(usize, Failure)>;

struct Check<'a> {
    pairing: &'a Pairing<'a>,
    space: &'a Space,
    income: Income<'a>,
    /// The reversed net's marking at each state, as far as they could be paired.
    table: Table,
    rules: Rules,
    cancels: Vec<bool>,
    rivals: Vec<Vec<usize>>,
    required: Weigher<'a>,
    allowed: Weigher<'a>,
    copies: Option<Copies<'a>>,
    budget: &'a Budget,
}

pub(super) fn check(pairing: &Pairing<'_>, space: &Space, demand: Demand, budget: &Budget) -> Limited<Found> {
    let (table, rules, stuck) = pair_states(pairing, space, budget)?;
    let scales = Scales::new(pairing, demand);
    let _rivals =
        budget.lease(if demand.allows_mixtures() { 0 } else { 8 * pairing.roles.len() * pairing.forward.len() })?;
    let check = Check {
        pairing,
        space,
        income: Income::new(space),
        cancels: (0..pairing.roles.len()).map(|t| pairing.cancels(t)).collect(),
        rivals: unguarded_pairs(pairing, demand),
        required: Weigher::new(&scales.required, &pairing.original.actions),
        allowed: Weigher::new(&scales.allowed, &pairing.reversed.actions),
        copies: (!pairing.is_plain()).then(|| Copies::new(pairing)),
        table,
        rules,
        budget,
    };
    let first = AtomicUsize::new(usize::MAX);
    let found = budget.map_ranges(check.table.len(), 512, |states| {
        let start = states.start;
        let found = if first.load(Relaxed) < start { None } else { check.states(states)? };
        Ok(found.inspect(|_| _ = first.fetch_min(start, Relaxed)))
    })?;
    Ok(found.into_iter().flatten().chain(stuck).min_by_key(|(state, _)| *state))
}

/// Fires the original's search tree in the reversed net.
fn pair_states(pairing: &Pairing<'_>, space: &Space, budget: &Budget) -> Limited<(Table, Rules, Found)> {
    let reversed = &pairing.reversed;
    let mut table = Table::new(reversed, budget)?;
    let (mut rules, mut words) = (Rules::new(&reversed.actions, &table.layout, &reversed.initial), Vec::new());
    while let Some(&(parent, via)) = space.origins.get(table.len()) {
        budget.tick_at(table.len())?;
        let (state, parent, t) = (table.len(), parent as usize, pairing.forward[via as usize]);
        if !rules.enables(table.state(parent), t) {
            let missing = Difference::Missing(vec![(via as usize, 1)], Vec::new());
            return Ok((table, rules, Some((parent, Failure::After(space.run(parent), missing)))));
        }
        table.state(parent).clone_into(&mut words);
        if !rules.fire(&mut words, t) {
            table.widen(
                &[reversed.actions[t].fire(&table.marking(parent)).ok_or(Limit::Overflow("a token count"))?],
                budget,
            )?;
            rules = Rules::new(&reversed.actions, &table.layout, &reversed.initial);
        } else if let Some(other) = table.insert(&words, budget)? {
            return Ok((
                table,
                rules,
                Some((state, Failure::After(space.run(state), Difference::Merged(space.run(other))))),
            ));
        }
    }
    Ok((table, rules, None))
}

/// What is known at one state. Index 0 is the original, 1 the reversed net.
#[derive(Default)]
struct At {
    state: usize,
    markings: [Vec<u64>; 2],
    enabled: [Vec<usize>; 2],
    scratch: Vec<u64>,
}

impl Check<'_> {
    fn states(&self, states: Range<usize>) -> Limited<Found> {
        let (mut at, mut loads) = (At::default(), Loads::default());
        for state in states {
            self.budget.tick()?;
            at.state = state;
            self.space.table.layout.unpack(self.space.table.state(state), &mut at.markings[0]);
            self.table.layout.unpack(self.table.state(state), &mut at.markings[1]);
            self.space.forward.enabled(self.space.table.state(state), &mut at.enabled[0]);
            self.rules.enabled(self.table.state(state), &mut at.enabled[1]);
            let mut difference = self.singles(&mut at).or_else(|| self.mixture(&mut at));
            let [original, reversed] = &mut at.markings;
            if difference.is_none() {
                let heavy = self.allowed.heavy(&at.enabled[1], reversed, original, &mut loads, self.budget)?;
                difference = heavy.map(|(_, step)| Difference::Extra(step));
            }
            if difference.is_none()
                && let Some((scale, step)) =
                    self.required.heavy(&at.enabled[0], original, reversed, &mut loads, self.budget)?
            {
                let (first, missing) = scale.missing(&step, &self.pairing.original);
                let follow = |state: usize, &a: &usize| {
                    self.space.follow(&self.space.forward, state, a, &mut Vec::new()).unwrap_or(state)
                };
                let later = first.iter().fold(state, follow);
                return Ok(Some((later, Failure::After(self.space.run(later), missing))));
            }
            if let (None, Some(copies)) = (&difference, &self.copies) {
                difference = match self.pinned_steps(&at)? {
                    None => copies.uncovered(&self.income, state, &at.enabled[1], &mut at.markings[1], self.budget)?,
                    extra => extra,
                };
            }
            if let Some(difference) = difference {
                return Ok(Some((state, Failure::After(self.space.run(state), difference))));
            }
        }
        Ok(None)
    }

    fn singles(&self, at: &mut At) -> Option<Difference> {
        let (pairing, words) = (self.pairing, self.table.state(at.state));
        for &t in &at.enabled[1] {
            let (action, undoes) = pairing.roles[t];
            let rules = if undoes { &self.income.backward } else { &self.space.forward };
            let Some(target) = self.space.follow(rules, at.state, action, &mut at.scratch) else {
                return Some(Difference::Extra(vec![(t, 1)]));
            };
            words.clone_into(&mut at.scratch);
            let arrives = |scratch: &mut Vec<u64>| self.rules.fire(scratch, t) && scratch == self.table.state(target);
            if if undoes { !self.cancels[t] } else { target < self.table.len() && !arrives(&mut at.scratch) } {
                return Some(Difference::Target(t));
            }
        }
        if let Some(&a) = at.enabled[0].iter().find(|&&a| !self.rules.enables(words, pairing.forward[a])) {
            return Some(Difference::Missing(vec![(a, 1)], Vec::new()));
        }
        let mut stuck = None;
        self.income.backward.each_enabled(self.space.table.state(at.state), |a| {
            let undone = pairing.copies[a].iter().any(|&t| self.rules.enables(words, t));
            if !undone && self.income.source(at.state, a, &mut at.scratch).is_some() {
                stuck = Some(Difference::Missing(Vec::new(), vec![(a, 1)]));
            }
        });
        stuck
    }

    /// Sub-steps of a step are steps, so a forbidden mixture shows in a pair.
    fn mixture(&self, at: &mut At) -> Option<Difference> {
        let (actions, marking) = (&self.pairing.reversed.actions, &mut at.markings[1]);
        for &t in at.enabled[1].iter().filter(|&&t| !self.rivals[t].is_empty()) {
            actions[t].pre.iter().for_each(|&(q, weight)| marking[q] -= weight);
            let joins = |u: &&usize| {
                self.rivals[t].binary_search(u).is_ok()
                    && actions[**u].pre.iter().all(|&(q, weight)| weight <= marking[q])
            };
            let rival = at.enabled[1].iter().find(joins).copied();
            actions[t].pre.iter().for_each(|&(q, weight)| marking[q] += weight);
            if let Some(u) = rival {
                return Some(Difference::Extra(System::with(&[(t, 1)], u)));
            }
        }
        None
    }

    /// A step of reverses with read arcs cannot be fired one by one, so each must be seen to undo a real step.
    fn pinned_steps(&self, at: &At) -> Limited<Option<Difference>> {
        let (pairing, actions) = (self.pairing, &self.pairing.reversed.actions);
        let pinned: Vec<usize> =
            at.enabled[1].iter().copied().filter(|&t| pairing.roles[t].1 && !actions[t].gates.is_empty()).collect();
        if pinned.is_empty() {
            return Ok(None);
        }
        let (mut extra, mut scratch) = (None, Vec::new());
        let listed = each_step(actions, &pinned, &at.markings[1], u64::MAX, &mut |step| {
            let mut undone = step.iter().flat_map(|&(t, times)| (0..times).map(move |_| pairing.roles[t].0));
            if undone.try_fold(at.state, |state, a| self.income.source(state, a, &mut scratch)).is_none() {
                extra = Some(Difference::Extra(step.clone()));
                return Err(Limit::Method(String::new()));
            }
            self.budget.tick()
        });
        if extra.is_some() { Ok(extra) } else { listed.map(|()| None) }
    }
}
