//! Seeded walks through the states of a net with ordinary arcs. They find most faults of a net that has too many states to
//! hold, and show that transitions fire and places get tokens.

use fastrand::Rng;

use super::answers::{Observation, Wanted};
use crate::evidence::Reached;
use crate::evidence::property::{Ground, Property, Sign};
use crate::limits::{Budget, Draws, Lease, Limited, Phase, work};
use crate::model::{ActionIx, ByAction, ByPlace, Flow, Map, Run, Sparse, filled};
use crate::space::Enabled;
use crate::space::cover::LONGEST_RUN;

const SHORTEST: usize = 32;
/// The best of so many enabled actions is taken, where a guide prefers some.
const DRAWS: usize = 8;
const WORK_PER_FIRING: u64 = 60;
const WORK_PER_DRAW: u64 = 8;
const WORK_PER_TAKER: u64 = 3;
const WORK_PER_ARC: u64 = 60;
/// A firing in a run, and in the table by which its detours are cut out.
const BYTES_PER_FIRING: usize = 64;

/// Which of the enabled actions a walk prefers. Each kind of net has its own way to its faults, so they take turns.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Guide {
    Any,
    /// Those that all walks so far have fired least.
    Rare,
    /// Those that were enabled last, so that tokens go far before others start.
    Fresh,
    /// The same one again, which drains places with many tokens.
    Again,
    /// Those that rank high in an order that is drawn for this walk, so that others starve.
    Ranked,
    /// Those that this walk has fired most, so that all processes do alike.
    Usual,
}

const GUIDES: [Guide; 7] =
    [Guide::Rare, Guide::Any, Guide::Fresh, Guide::Ranked, Guide::Rare, Guide::Again, Guide::Usual];

pub struct Walks<'a> {
    flow: &'a Flow,
    takers: ByPlace<Sparse<ActionIx, u64>>,
    at_start: Enabled,
    random: Rng,
    /// So far.
    count: usize,
    firings: ByAction<u64>,
    was_marked: ByPlace<bool>,
    /// The work that a look for siphons takes, and that of the walks since the last.
    work_for_siphons: u64,
    work_since_siphons: u64,
    lease: Lease,
}

struct Walk {
    guide: Guide,
    state: Reached,
    enabled: Enabled,
    /// For the guide. Lower is better.
    ranks: ByAction<u32>,
}

impl<'a> Walks<'a> {
    pub fn new(flow: &'a Flow, budget: &Budget) -> Limited<Self> {
        let arcs: usize = flow.actions.iter().map(|action| 1 + action.pre.len() + action.post.len()).sum();
        let work_for_siphons = WORK_PER_ARC * (arcs + flow.initial.len()) as u64;
        budget.spend(work_for_siphons)?;
        Ok(Self {
            flow,
            takers: flow.takers(),
            at_start: Enabled::new(flow),
            random: Rng::with_seed(1),
            count: 0,
            firings: filled(0, flow.actions.len()),
            was_marked: flow.initial.iter().map(|&tokens| tokens > 0).collect(),
            work_for_siphons,
            work_since_siphons: work_for_siphons,
            lease: budget.lease(0)?,
        })
    }

    /// Whether a walk could answer anything that is wanted.
    pub fn may_help(wanted: &Wanted) -> bool {
        Property::ALL.iter().any(|&property| property != Property::Bounded && wanted.has(property))
    }

    /// Walks until something that is wanted is seen, or about so much work is done.
    pub fn advance(&mut self, wanted: &Wanted, work: u64, budget: &Budget) -> Limited<Vec<(Observation, Ground)>> {
        budget.begin(Phase::Deciding, None);
        let start = work::spent();
        loop {
            let before = work::spent();
            let (end, signs) = self.walk(wanted, budget)?;
            self.work_since_siphons += work::spent() - before;
            let mut found: Vec<_> = signs.into_iter().map(|sign| (Observation::Sign(sign), Ground::Walk)).collect();
            if wanted.has_any(&[Property::Live, Property::Cyclic])
                && self.work_since_siphons >= 2 * self.work_for_siphons
            {
                self.work_since_siphons = 0;
                found.extend(
                    self.by_siphons(end, wanted, budget)?.into_iter().map(|it| (Observation::Sign(it), Ground::Siphon)),
                );
            }
            if wanted.has(Property::QuasiLive) && !self.firings.contains(&0) {
                found.push((Observation::Holds(Property::QuasiLive, true), Ground::Walk));
            }
            if wanted.has(Property::DeadPlaces) && !self.was_marked.contains(&false) {
                found.push((Observation::Holds(Property::DeadPlaces, false), Ground::Walk));
            }
            if !found.is_empty() || work::spent() - start >= work {
                return Ok(found);
            }
        }
    }

    /// Each length gets as much work as each other: half of the walks are shortest, a quarter twice as long, and so on.
    fn start(&mut self, budget: &Budget) -> Limited<(Walk, usize)> {
        let flow = self.flow;
        budget.spend(4 * (flow.initial.len() + flow.actions.len()) as u64)?;
        let (guide, round) = (GUIDES[self.count % GUIDES.len()], 1 + self.count / GUIDES.len());
        self.count += 1;
        let length = (SHORTEST + flow.actions.len() / 8).saturating_mul(1 << round.trailing_zeros()).min(LONGEST_RUN);
        self.lease.resize(self.lease.bytes().max(BYTES_PER_FIRING * length))?;
        let ranks = match guide {
            Guide::Ranked => flow.actions.iter().map(|_| self.random.u32(..)).collect(),
            Guide::Usual => filled(u32::MAX, flow.actions.len()),
            _ => ByAction::new(),
        };
        let state = Reached { marking: flow.initial.clone(), run: Run::new() };
        Ok((Walk { guide, state, enabled: self.at_start.clone(), ranks }, length))
    }

    /// One walk: where it ends, and the wanted signs that it has met.
    fn walk(&mut self, wanted: &Wanted, budget: &Budget) -> Limited<(Reached, Vec<Sign>)> {
        let (mut walk, mut length) = self.start(budget)?;
        let (seeks_crowd, completion) = (wanted.has(Property::Safe), wanted.completion.as_deref());
        if let Some(place) = self.flow.places().find(|&place| seeks_crowd && self.flow.initial[place] > 1) {
            return Ok((walk.state.clone(), vec![Sign::Crowded(walk.state, place)]));
        }
        let mut fired = 0;
        while fired < length {
            let Some(action) = self.choose(&mut walk, budget) else {
                let is_fault = completion.is_some_and(|it| it.marking != walk.state.marking);
                let is_wanted = is_fault || wanted.has(Property::Deadlock);
                let deadlock = is_wanted.then(|| Sign::Deadlock(self.without_detours(&walk.state)));
                return Ok((walk.state, Vec::from_iter(deadlock)));
            };
            // A walk that still finds new actions goes on.
            if self.firings[action] == 0 && 2 * fired > length {
                length = (2 * fired).min(LONGEST_RUN);
                self.lease.resize(self.lease.bytes().max(BYTES_PER_FIRING * length))?;
            }
            budget.tick_at(fired)?;
            fired += 1;
            let Some(()) = self.fire(&mut walk, action, budget) else {
                // A count has overflowed.
                return Ok((Reached { marking: self.flow.initial.clone(), run: Run::new() }, Vec::new()));
            };
            let (marking, given) = (&walk.state.marking, &self.flow.actions[action].post);
            let sign = if let Some(place) = given.support().find(|&place| seeks_crowd && marking[place] > 1) {
                Sign::Crowded(self.without_detours(&walk.state), place)
            } else if completion.is_some_and(|it| given.contains(it.sink) && it.has_leftovers(marking)) {
                Sign::Leftovers(self.without_detours(&walk.state))
            } else {
                continue;
            };
            return Ok((walk.state, vec![sign]));
        }
        Ok((walk.state, Vec::new()))
    }

    fn choose(&mut self, walk: &mut Walk, budget: &Budget) -> Option<ActionIx> {
        if let (Guide::Again, Some(&last)) = (walk.guide, walk.state.run.last())
            && walk.enabled.contains(last)
            && !self.flow.actions[last].effect.is_empty()
        {
            return Some(last);
        }
        let draws = if matches!(walk.guide, Guide::Rare | Guide::Ranked | Guide::Usual) { DRAWS } else { 1 };
        let (mut best, mut drawn) = (None, 0);
        while drawn < draws
            && let count @ 1.. = walk.enabled.candidates().len()
        {
            budget.count(WORK_PER_DRAW);
            let is_fresh = walk.guide == Guide::Fresh && self.random.u8(..8) > 0;
            let position = if is_fresh { count - 1 } else { self.random.position(count) };
            let Some(action) = walk.enabled.try_candidate(position) else { continue };
            let rank = if walk.guide == Guide::Rare {
                self.firings[action]
            } else {
                walk.ranks.get(action).map_or(0, |&it| it.into())
            };
            if best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, action));
            }
            drawn += 1;
        }
        best.map(|(_, action)| action)
    }

    /// `None` if a count overflows.
    fn fire(&mut self, walk: &mut Walk, action: ActionIx, budget: &Budget) -> Option<()> {
        let (fired, marking) = (&self.flow.actions[action], &mut walk.state.marking);
        fired.fire_in_place(marking)?;
        walk.state.run.push(action);
        self.firings[action] += 1;
        if walk.guide == Guide::Usual {
            walk.ranks[action] -= 1;
        }
        let mut work = WORK_PER_FIRING;
        for (place, change) in &fired.effect {
            work += WORK_PER_TAKER * (2 + self.takers[place].len() as u64);
            walk.enabled.note_change((i128::from(marking[place]) - change) as u64, marking[place], &self.takers[place]);
            self.was_marked[place] = true;
        }
        budget.count(work);
        Some(())
    }

    /// Some places are empty at the end of a walk, and every action that could mark one needs another. Those actions are lost.
    fn by_siphons(&self, end: Reached, wanted: &Wanted, budget: &Budget) -> Limited<Vec<Sign>> {
        budget.spend(self.work_for_siphons)?;
        let flow = self.flow;
        let may_fire = flow.may_fire_from(&end.marking);
        let mut signs = Vec::new();
        let lost = flow.actions.keys().filter(|&action| !may_fire[action]);
        if let Some(action) = lost.clone().next().filter(|_| wanted.has(Property::Live)) {
            signs.push(Sign::Lost(self.without_detours(&end), action));
        }
        // From the initial marking, an action that has fired could fire again. And each place must be able to change back.
        let mut can_change_back: ByPlace<bool> = flow.places().map(|it| end.marking[it] == flow.initial[it]).collect();
        for (place, change) in
            flow.actions.iter().zip(&may_fire).filter(|(_, may)| **may).flat_map(|(it, _)| &it.effect)
        {
            can_change_back[place] |= (change > 0) == (end.marking[place] < flow.initial[place]);
        }
        let is_cut_off = lost.into_iter().any(|action| self.firings[action] > 0) || can_change_back.contains(&false);
        if is_cut_off && wanted.has(Property::Cyclic) {
            signs.push(Sign::NoReturn(self.without_detours(&end)));
        }
        Ok(signs)
    }

    /// Cuts out the firings between two visits of a marking. Those are known by a hash, so the result is replayed.
    fn without_detours(&self, state: &Reached) -> Reached {
        let mut random = Rng::with_seed(2);
        let keys: ByPlace<u64> = self.flow.places().map(|_| random.u64(..)).collect();
        let mut hashes = vec![0u64];
        for &action in &state.run {
            let shares =
                self.flow.actions[action].effect.iter().map(|(place, change)| keys[place].wrapping_mul(change as u64));
            hashes.push(shares.fold(hashes[hashes.len() - 1], u64::wrapping_add));
        }
        let last_visits: Map<u64, usize> = hashes.iter().copied().zip(0..).collect();
        let (mut run, mut position) = (Run::new(), last_visits[&0]);
        while let Some(&action) = state.run.get(position) {
            run.push(action);
            position = last_visits[&hashes[position + 1]];
        }
        let is_right = self.flow.replay(&self.flow.initial, &run).as_ref() == Some(&state.marking);
        if is_right { Reached { marking: state.marking.clone(), run } } else { state.clone() }
    }
}
