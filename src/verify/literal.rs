//! The reference check: every step of both nets at every state, against the definition.

use std::collections::BTreeSet;

use super::pairing::{Demand, Difference, Failure, Pairing};
use crate::limits::{Budget, Limit, Limited};
use crate::model::untyped::{Step, System};
use crate::model::{Action, Map, Set};
use crate::space::steps::each_step;
use crate::space::{Explorer, Progress, Space};

/// Actions with no input place are tried this many times at once.
const SOURCE_CAP: u64 = 3;

struct Walk<'a> {
    pairing: &'a Pairing<'a>,
    space: &'a Space,
    demand: Demand,
    /// The actions, then their mirrors. A step over these letters has no indices.
    letters: Vec<Action>,
    effort: usize,
    budget: &'a Budget,
}

/// Checks the first `states` states, and gives up after listing `effort` steps.
pub(super) fn check(
    pairing: &Pairing<'_>,
    space: &Space,
    demand: Demand,
    states: usize,
    effort: usize,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    let letters = [pairing.original.actions.clone(), pairing.original.mirrors()].concat();
    let mut walk = Walk { pairing, space, demand, letters, effort, budget };
    let (reversed, mut lease) = (&pairing.reversed, budget.lease(0)?);
    // The reversed net's marking at each state, made when the state is first met.
    let mut markings = vec![reversed.initial.clone()];
    let mut owners = Map::from_iter([(reversed.initial.clone(), 0)]);
    let mut scratch = Vec::new();
    for state in 0..states {
        let failure = |difference| Ok(Some(Failure::After(space.run(state), difference)));
        if let Some(difference) = walk.compare(&space.table.marking(state), &markings[state])? {
            return failure(difference);
        }
        // Effects add up, so steps lead to the right markings if single transitions do.
        for (t, transition) in reversed.actions.iter().enumerate() {
            let (action, undoes) = pairing.roles[t];
            if transition.degree(&markings[state]) > 0 && undoes && !pairing.cancels(t) {
                return failure(Difference::Target(t));
            }
            if undoes || transition.degree(&markings[state]) == 0 {
                continue;
            }
            let Some(target) = space.follow(&space.forward, state, action, &mut scratch) else { continue };
            while markings.len() <= target {
                let (parent, via) = space.origins[markings.len()];
                let next = reversed.actions[pairing.forward[via as usize]].fire(&markings[parent as usize]);
                let next = next.ok_or(Limit::Overflow("a token count"))?;
                lease.grow(16 * next.len() + 80)?;
                if let Some(other) = owners.insert(next.clone(), markings.len()) {
                    return Ok(Some(Failure::After(space.run(markings.len()), Difference::Merged(space.run(other)))));
                }
                markings.push(next);
            }
            if transition.fire(&markings[state]).as_ref() != Some(&markings[target]) {
                return failure(Difference::Target(t));
            }
        }
    }
    Ok(None)
}

pub(super) fn check_to_depth(
    pairing: &Pairing<'_>,
    demand: Demand,
    depth: usize,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    let mut explorer = Explorer::new(&pairing.original, budget)?.ignoring_pumps();
    let within = |space: &Space, state: usize| space.path(state).len() - 1 <= depth;
    while explorer.space.expanded < explorer.space.len() && within(&explorer.space, explorer.space.expanded) {
        explorer.advance(explorer.space.len() * 9 / 8, budget)?;
    }
    let space = &explorer.space;
    let states: Vec<usize> = (0..space.expanded).collect();
    check(pairing, space, demand, states.partition_point(|&state| within(space, state)), usize::MAX, budget)
}

/// A difference among the first few states, if one shows with little work.
pub(super) fn glance(pairing: &Pairing<'_>, demand: Demand, budget: &Budget) -> Option<Failure> {
    let mut explorer = Explorer::new(&pairing.original, budget).ok()?.ignoring_pumps();
    let _: Limited<Progress> = explorer.advance(2000, budget);
    check(pairing, &explorer.space, demand, explorer.space.expanded, 1 << 18, budget).ok()?
}

impl Walk<'_> {
    fn spend(&mut self) -> Limited<()> {
        self.effort =
            self.effort.checked_sub(1).ok_or_else(|| Limit::Method("there are too many steps to list".into()))?;
        self.budget.tick_at(self.effort)
    }

    /// If the space is not complete, searches backwards for a known state.
    fn is_reachable(&mut self, marking: Vec<u64>) -> Limited<bool> {
        let known = |marking: &[u64]| self.space.table.find_marking(marking).is_some();
        if known(&marking) || self.space.expanded == self.space.len() {
            return Ok(known(&marking));
        }
        let (mut open, mut seen) = (std::collections::VecDeque::from([marking.clone()]), Set::default());
        while let Some(later) = open.pop_front() {
            self.spend()?;
            for earlier in self.letters[self.letters.len() / 2..].iter().filter_map(|mirror| mirror.fire(&later)) {
                if known(&earlier) {
                    return Ok(true);
                }
                open.extend(seen.insert(earlier.clone()).then_some(earlier));
            }
            if seen.len() * marking.len() > 1 << 20 {
                let marking = self.pairing.nets[0].show_marking(&marking);
                return Err(Limit::Method(format!(
                    "whether a reverse may fire depends on whether {marking} is reachable, which is not known"
                )));
            }
        }
        Ok(false)
    }

    /// The steps that the definition allows at `marking`: those `ᾱ + β` for which `α + β` is enabled at the reachable `marking - α`.
    fn allowed(&mut self, marking: &[u64]) -> Limited<BTreeSet<Step>> {
        let (letters, count) = (self.letters.clone(), self.letters.len() / 2);
        let all: Vec<usize> = (0..2 * count).collect();
        let families = if self.demand.allows_mixtures() { vec![&all[..]] } else { vec![&all[..count], &all[count..]] };
        let cap = if letters[..count].iter().any(|action| action.pre.is_empty()) {
            SOURCE_CAP
        } else {
            self.largest_count(marking)?
        };
        let (mut steps, mut lease) = (BTreeSet::new(), self.budget.lease(0)?);
        for family in families {
            each_step(&letters, family, marking, cap, &mut |step| {
                self.spend()?;
                let undone = || step.iter().filter(|&&(letter, _)| letter >= count);
                let mut source: Vec<i128> = marking.iter().map(|&tokens| tokens.into()).collect();
                for &(letter, times) in undone() {
                    letters[letter].effect.iter().for_each(|&(p, change)| source[p] += change * i128::from(times));
                }
                let source: Option<Vec<u64>> = source.into_iter().map(|tokens| tokens.try_into().ok()).collect();
                if (!self.demand.is_set() || undone().all(|&(_, times)| times == 1))
                    && let Some(source) = source
                    && self.is_reachable(source)?
                {
                    lease.grow(48 + 16 * step.len())?;
                    steps.insert(step.clone());
                }
                Ok(())
            })?;
        }
        Ok(steps)
    }

    /// The most times at once that a mirror with no input place is allowed. Only the first marking that is not reachable stops it.
    fn largest_count(&mut self, marking: &[u64]) -> Limited<u64> {
        let mut largest = 0;
        for letter in self.letters.iter().filter(|letter| letter.pre.is_empty()).cloned().collect::<Vec<_>>() {
            let (mut at, mut length) = (marking.to_vec(), 0);
            while let Some(next) = letter.fire(&at) {
                self.spend()?;
                if !self.is_reachable(next.clone())? {
                    break;
                }
                (at, length) = (next, length + 1);
            }
            largest = largest.max(length);
        }
        Ok(largest)
    }

    fn compare(&mut self, marking: &[u64], other: &[u64]) -> Limited<Option<Difference>> {
        let (pairing, count) = (self.pairing, self.letters.len() / 2);
        let allowed = self.allowed(marking)?;
        let plain = |step: &Step| {
            let mut letters = std::collections::BTreeMap::new();
            for &(t, times) in step {
                *letters.entry(pairing.roles[t].0 + count * usize::from(pairing.roles[t].1)).or_insert(0) += times;
            }
            letters.into_iter().collect::<Step>()
        };
        let sources = pairing.original.actions.iter().any(|action| action.pre.is_empty());
        let most = allowed.iter().flatten().map(|&(_, times)| times).max().unwrap_or(0);
        let (all, mut unseen): (Vec<usize>, _) = ((0..pairing.roles.len()).collect(), allowed.clone());
        let mut extra = None;
        let listed = each_step(&pairing.reversed.actions, &all, other, most + 1, &mut |step| {
            self.spend()?;
            let letters = plain(step);
            if allowed.contains(&letters) {
                unseen.remove(&letters);
            } else if !(sources
                && letters.iter().any(|&(l, times)| times > SOURCE_CAP && self.letters[l].pre.is_empty()))
            {
                extra = Some(step.clone());
                return Err(Limit::Method(String::new()));
            }
            Ok(())
        });
        if let Some(mut step) = extra {
            while let Some(smaller) =
                step.iter().map(|&(t, _)| System::without(&step, t)).find(|s| !allowed.contains(&plain(s)))
            {
                step = smaller;
            }
            return Ok(Some(Difference::Extra(step)));
        }
        listed?;
        let required = |step: &&Step| {
            self.demand != Demand::Spikes || step.len() == 1 || step.iter().all(|&(letter, _)| letter < count)
        };
        let missing =
            unseen.iter().filter(required).min_by_key(|step| step.iter().map(|&(_, times)| times).sum::<u64>());
        Ok(missing.map(|step| {
            let (fired, undone): (Step, Step) = step.iter().partition(|&&(letter, _)| letter < count);
            Difference::Missing(fired, undone.into_iter().map(|(letter, times)| (letter - count, times)).collect())
        }))
    }
}
