//! Seeded walks through the states, which look for an action that is enabled twice, and for a pump. They keep one
//! marking and no table.

use fastrand::Rng;

use super::work::Work;
use crate::evidence::proof::FiringCounts;
use crate::evidence::{Enabling, Pump, Reached};
use crate::limits::{Budget, Draws, Lease, Limited, Stop};
use crate::model::{ActionIx, ByAction, ByPlace, Flow, Marking, PlaceIx, Run, Sparse, Step, Tokens, filled};
use crate::space::Enabled;
use crate::space::cover::LONGEST_RUN;

const FIRST_LENGTH: usize = 16;
/// For each action of the net, the longest walk of a survey has so many firings, and that in search of a pump so many.
const FIRINGS_PER_ACTION: usize = 16;
const FIRINGS_FOR_PUMP: usize = 512;
const WALKS_PER_SOLUTION: usize = 8;
/// Each firing is the best of so many enabled actions, drawn at random.
const DRAWS: usize = 4;
/// A run may double before it is counted again, and the two witnesses may each keep a copy.
const BYTES_PER_FIRING: usize = 6 * size_of::<ActionIx>();
const WORK_PER_FIRING: usize = 32;
/// Most actions that a survey leaves are never enabled twice, so the search for more gets a few hundredths of a second.
const WORK_FOR_REPEATING: u64 = 1 << 22;
/// For so many actions, a survey keeps the firings that led to them.
const MOST_FIRST_FIRINGS: usize = 256;

/// Which of the enabled actions a walk prefers.
#[derive(Clone, Copy)]
enum Guide<'a> {
    /// Those that all walks so far have fired least.
    Rare,
    /// Those that were enabled last, so that tokens go far before others start.
    Fresh,
    /// Those that it has fired less often than these counts.
    Towards(&'a FiringCounts),
}

/// What the walks have seen.
#[derive(Default)]
pub(super) struct Sightings {
    /// Each is for another action.
    pub doubles: Vec<Enabling>,
    pub pump: Option<Pump>,
    /// Whether each place held two tokens.
    pub is_unsafe: ByPlace<bool>,
    firings: ByAction<u64>,
}

impl Sightings {
    /// Only these may be dead.
    pub fn unfired(&self) -> Vec<ActionIx> {
        self.firings.keys().filter(|&action| self.firings[action] == 0).collect()
    }
}

pub(super) struct Walker<'a> {
    flow: &'a Flow,
    takers: ByPlace<Sparse<ActionIx, u64>>,
    random: Rng,
    pub seen: Sightings,
    /// The actions for which a double enabling is still sought, and how many more are wanted.
    is_sought: ByAction<bool>,
    doubles_wanted: usize,
    /// If they are kept: sought actions, each with the firings that it needed when it first fired.
    first_firings: Option<Vec<(ActionIx, Step)>>,
    for_doubles: Lease,
    lease: Lease,
}

/// One walk.
struct Walk {
    marking: Marking,
    run: Run,
    enabled: Enabled,
    counts: ByAction<i128>,
    checkpoint: Checkpoint,
}

/// An earlier marking of the walk. A later one that covers it closes a pump.
struct Checkpoint {
    marking: Marking,
    firings: usize,
    /// The places that now hold less, and those that hold more.
    below: usize,
    above: usize,
}

/// What a survey sees of these actions being enabled twice. The witnesses are not checked yet.
pub(crate) fn double_enablings(flow: &Flow, actions: &[ActionIx], budget: &Budget) -> Limited<Vec<Enabling>> {
    let work = Work::new(u64::MAX, budget);
    let mut walker = Walker { doubles_wanted: actions.len(), ..Walker::new(flow, &work)? };
    walker.is_sought.iter_mut().for_each(|is_sought| *is_sought = false);
    actions.iter().for_each(|&action| walker.is_sought[action] = true);
    walker.first_firings = Some(Vec::new());
    walker.survey(&work)?;
    Stop::optional(walker.repeat_first_firings(&Work::new(WORK_FOR_REPEATING, budget)))?;
    Ok(walker.seen.doubles)
}

impl<'a> Walker<'a> {
    pub fn new(flow: &'a Flow, work: &Work<'_>) -> Limited<Self> {
        work.budget.tick()?;
        let is_unsafe = flow.initial.iter().map(|&tokens| tokens > 1).collect();
        let seen = Sightings { is_unsafe, firings: filled(0, flow.actions.len()), ..Sightings::default() };
        let is_sought = flow.actions.keys().map(|action| flow.scope.undoes_in_steps(action)).collect();
        let (random, lease) = (Rng::with_seed(1), work.budget.lease(0)?);
        Ok(Self {
            flow,
            takers: flow.takers(),
            random,
            seen,
            is_sought,
            doubles_wanted: 1,
            first_firings: None,
            for_doubles: lease.another(),
            lease,
        })
    }

    /// Walks of growing length, until each action could have fired several times.
    pub fn survey(&mut self, work: &Work<'_>) -> Limited<()> {
        let mut length = FIRST_LENGTH;
        while length <= FIRINGS_PER_ACTION * (FIRST_LENGTH + self.flow.actions.len()) {
            self.walk(Guide::Rare, length, work)?;
            self.walk(Guide::Fresh, length, work)?;
            length += length / 2;
        }
        Ok(())
    }

    /// Walks that repeat `growing` counts where they can, and others, until one closes a pump.
    pub fn seek_pump(&mut self, growing: &FiringCounts, work: &Work<'_>) -> Limited<()> {
        let mut length = FIRST_LENGTH;
        while self.seen.pump.is_none() && length <= LONGEST_RUN.min(FIRINGS_FOR_PUMP * self.flow.actions.len()) {
            let repeated =
                growing.iter().map(|(action, count)| (action, count.saturating_mul(length as i128))).collect();
            for guide in [Guide::Towards(&repeated), Guide::Rare, Guide::Fresh] {
                self.walk(guide, length, work)?;
            }
            length += length / 8;
        }
        Ok(())
    }

    /// Walks that fire the `counts` of a solution, each with more room for other firings, until one enables an action twice.
    pub fn seek_double(&mut self, counts: &FiringCounts, work: &Work<'_>) -> Limited<()> {
        let length = usize::try_from(counts.values().fold(0, i128::saturating_add)).unwrap_or(LONGEST_RUN);
        for times in 1..=WALKS_PER_SOLUTION {
            if self.doubles_wanted > 0 {
                self.walk(Guide::Towards(counts), length.saturating_mul(times), work)?;
            }
        }
        Ok(())
    }

    /// Where a net has two tokens for a process, the firings that enable an action can often be made twice.
    fn repeat_first_firings(&mut self, work: &Work<'_>) -> Limited<()> {
        for (action, counts) in self.first_firings.take().unwrap_or_default() {
            let twice: FiringCounts = counts.iter().map(|(action, count)| (action, 2 * i128::from(count))).collect();
            for _ in 0..WALKS_PER_SOLUTION {
                if self.is_sought[action] {
                    self.walk(Guide::Towards(&twice), 2 * counts.size() as usize, work)?;
                }
            }
        }
        Ok(())
    }

    fn note_first_firing(&mut self, walk: &Walk, action: ActionIx, work: &Work<'_>) -> Limited<()> {
        let has_room = self.first_firings.as_ref().is_some_and(|kept| kept.len() < MOST_FIRST_FIRINGS);
        if !has_room || !self.is_sought[action] || self.seen.firings[action] > 0 {
            return Ok(());
        }
        work.spend(walk.run.len() + walk.marking.len())?;
        let needed = self.reach(&walk.run, &walk.marking, &self.flow.actions[action].pre);
        let counts = needed.and_then(|state| Step::sum(state.run.iter().map(|&action| (action, 1))));
        if let Some((kept, counts)) = self.first_firings.as_mut().zip(counts) {
            self.for_doubles.grow(counts.bytes())?;
            kept.push((action, counts));
        }
        Ok(())
    }

    /// One walk from the initial marking, of at most `length` firings.
    fn walk(&mut self, guide: Guide<'_>, length: usize, work: &Work<'_>) -> Limited<()> {
        let length = length.min(LONGEST_RUN);
        let mut walk = self.start(work)?;
        while walk.run.len() < length
            && let Some(action) = self.choose(&mut walk, guide, work)?
        {
            if self.fire(&mut walk, action, work)?.is_none() {
                break;
            }
            self.look_for_pump(&mut walk, work)?;
            if walk.run.len().is_power_of_two() {
                self.lease.resize(self.lease.bytes().max(BYTES_PER_FIRING * walk.run.len()))?;
            }
        }
        Ok(())
    }

    fn start(&mut self, work: &Work<'_>) -> Limited<Walk> {
        let Flow { initial, actions, .. } = self.flow;
        work.spend(initial.len() + 8 * actions.len())?;
        let walk = Walk {
            marking: initial.clone(),
            run: Run::new(),
            enabled: Enabled::new(self.flow),
            counts: filled(0, actions.len()),
            checkpoint: Checkpoint { marking: initial.clone(), firings: 0, below: 0, above: 0 },
        };
        for &action in walk.enabled.candidates() {
            self.look_for_double(&walk, action, work)?;
        }
        Ok(walk)
    }

    fn choose(&mut self, walk: &mut Walk, guide: Guide<'_>, work: &Work<'_>) -> Limited<Option<ActionIx>> {
        if let Guide::Towards(counts) = guide {
            work.spend(counts.len())?;
            let is_due =
                |&(action, count): &(ActionIx, i128)| walk.enabled.contains(action) && walk.counts[action] < count;
            let due: Vec<(ActionIx, i128)> = counts.iter().filter(is_due).collect();
            if let Some((action, _)) = self.random.pick(due) {
                return Ok(Some(action));
            }
        }
        let mut drawn = Vec::with_capacity(DRAWS);
        while drawn.len() < DRAWS
            && let count @ 1.. = walk.enabled.candidates().len()
        {
            let is_fresh = matches!(guide, Guide::Fresh) && self.random.u8(..8) > 0;
            let position = if is_fresh { count - 1 } else { self.random.position(count) };
            match walk.enabled.try_candidate(position) {
                Some(action) if matches!(guide, Guide::Fresh) => return Ok(Some(action)),
                Some(action) => drawn.push(action),
                None => {}
            }
        }
        Ok(drawn.into_iter().min_by_key(|&action| self.seen.firings[action]))
    }

    /// `None` if a count overflows, which ends the walk.
    fn fire(&mut self, walk: &mut Walk, action: ActionIx, work: &Work<'_>) -> Limited<Option<()>> {
        work.spend(WORK_PER_FIRING)?;
        self.note_first_firing(walk, action, work)?;
        let fired = &self.flow.actions[action];
        if fired.fire_in_place(&mut walk.marking).is_none() {
            return Ok(None);
        }
        walk.run.push(action);
        walk.counts[action] += 1;
        self.seen.firings[action] += 1;
        for (place, change) in &fired.effect {
            work.spend(2 + self.takers[place].len())?;
            let now = walk.marking[place];
            walk.note_change(place, (i128::from(now) - change) as u64, &self.takers[place]);
            self.seen.is_unsafe[place] |= now > 1;
        }
        for (place, change) in &fired.effect {
            if change > 0 && walk.marking[place] > 1 && self.doubles_wanted > 0 {
                let enabled: Vec<ActionIx> =
                    self.takers[place].support().filter(|&a| walk.enabled.contains(a)).collect();
                for action in enabled {
                    self.look_for_double(walk, action, work)?;
                }
            }
        }
        Ok(Some(()))
    }

    fn look_for_double(&mut self, walk: &Walk, action: ActionIx, work: &Work<'_>) -> Limited<()> {
        let arcs = &self.flow.actions[action];
        if self.doubles_wanted > 0
            && self.is_sought[action]
            && arcs.degree(&walk.marking) >= 2
            && let Some(state) = arcs.pre.times(2).and_then(|twice| self.reach(&walk.run, &walk.marking, &twice))
        {
            self.for_doubles.grow(size_of_val(&state.marking.raw[..]) + size_of_val(&state.run[..]))?;
            self.seen.doubles.push(Enabling::new(state, action));
            self.is_sought[action] = false;
            self.doubles_wanted -= 1;
            work.spend(walk.run.len() + walk.marking.len())?;
        }
        Ok(())
    }

    /// The checkpoint moves at doubling distances, so that a cycle of any length is met in time.
    fn look_for_pump(&mut self, walk: &mut Walk, work: &Work<'_>) -> Limited<()> {
        if self.seen.pump.is_some() {
            return Ok(());
        }
        let Checkpoint { marking, firings, below, above } = &mut walk.checkpoint;
        if *below == 0 && *above > 0 {
            let place = self.flow.places().find(|&place| walk.marking[place] > marking[place]).unwrap_or_default();
            let (prefix, cycle) = walk.run.split_at(*firings);
            self.seen.pump = Some(Pump { prefix: prefix.to_vec(), cycle: cycle.to_vec(), place });
        } else if walk.run.len() > *firings + *firings / 2 {
            work.spend(marking.len())?;
            walk.checkpoint = Checkpoint { marking: walk.marking.clone(), firings: walk.run.len(), below: 0, above: 0 };
        }
        Ok(())
    }

    /// A state that covers the tokens, reached by just those firings of `run` that are needed. The run leads to `end`.
    fn reach(&self, run: &[ActionIx], end: &Marking, tokens: &Tokens) -> Option<Reached> {
        let mut before: ByPlace<i128> = end.iter().map(|&tokens| tokens.into()).collect();
        let mut needs: ByPlace<i128> = filled(0, end.len());
        for (place, count) in tokens {
            needs[place] = count.into();
        }
        let mut kept = Run::new();
        for &a in run.iter().rev() {
            let action = &self.flow.actions[a];
            for (place, change) in &action.effect {
                before[place] -= change;
            }
            if action.effect.support().any(|place| before[place] < needs[place]) {
                kept.push(a);
                for (place, change) in &action.effect {
                    needs[place] -= change;
                }
                for (place, takes) in &action.pre {
                    needs[place] = needs[place].max(takes.into());
                }
            }
        }
        kept.reverse();
        Some(Reached { marking: self.flow.replay(&self.flow.initial, &kept)?, run: kept })
    }
}

impl Walk {
    fn note_change(&mut self, place: PlaceIx, old: u64, takers: &Sparse<ActionIx, u64>) {
        let now = self.marking[place];
        self.enabled.note_change(old, now, takers);
        let Checkpoint { marking, below, above, .. } = &mut self.checkpoint;
        *below = *below + usize::from(now < marking[place]) - usize::from(old < marking[place]);
        *above = *above + usize::from(now > marking[place]) - usize::from(old > marking[place]);
    }
}
