//! Finding enough undirected cycles among listed states to know which counters are regions.

use super::coordinates::TOO_LARGE;
use super::counters::Counters;
use crate::evidence::Cycle;
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, StateIx};
use crate::space::echelon::vector;
use crate::space::{ExplicitSpace, StateOrigin};

/// Counters are checked side by side, up to so many, and with up to so many values between them.
const MOST_COUNTERS_AT_ONCE: usize = 64;
const MOST_VALUES: usize = 1 << 24;
const WORK_PER_EDGE: usize = 60;
const WORK_PER_COLUMN: usize = 4;

#[derive(Debug)]
pub struct Cycles {
    /// Each is independent of those before.
    pub found: Vec<Cycle>,
    /// Constant around all of them.
    pub counters: Counters,
    lease: Lease,
}

/// An edge along which some counter disagrees with its sums along the search tree. It closes a new cycle.
struct Chord {
    source: StateIx,
    action: ActionIx,
    target: StateIx,
}

/// The effects of `width` counters, action by action.
struct CounterColumns {
    effects: Vec<i64>,
    width: usize,
}

impl Cycles {
    pub fn new(counters: Counters, budget: &Budget) -> Limited<Self> {
        Ok(Self { found: Vec::new(), counters, lease: budget.lease(0)? })
    }

    /// Adds the cycles among the expanded states of `space`. Afterwards each counter is, checked exactly,
    /// a function of those states. `prefix` leads from the net's initial marking to that of `space`.
    pub fn absorb(&mut self, space: &ExplicitSpace, prefix: &[ActionIx], budget: &Budget) -> Limited<()> {
        let mut random = fastrand::Rng::with_seed(3);
        let mut first = ExplicitSpace::INITIAL;
        while !self.counters.is_empty() {
            let mut chord = self.chord_of_random_mix(space, first, &mut random, budget)?;
            if chord.is_none() {
                chord = self.chord_of_any_counter(space, budget)?;
            }
            let Some(chord) = chord else { break };
            let one_way = [prefix, &space.run(chord.source), &[chord.action]].concat();
            self.add(Cycle { one_way, other_way: [prefix, &space.run(chord.target)].concat() })?;
            first = chord.source;
        }
        Ok(())
    }

    /// One random mix of all counters finds nearly every chord in one pass. Its sums may wrap: a chord that shows
    /// modulo 2^64 is a chord.
    fn chord_of_random_mix(
        &self,
        space: &ExplicitSpace,
        first: StateIx,
        random: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Limited<Option<Chord>> {
        let mut effects = vec![0i64; space.flow.actions.len()];
        for counter in self.counters.effects()? {
            let factor = random.i64(..) | 1;
            for (action, change) in &counter {
                effects[action.index()] = effects[action.index()].wrapping_add(factor.wrapping_mul(change));
            }
        }
        first_chord(space, &CounterColumns { effects, width: 1 }, first, |a, b| Some(a.wrapping_add(b)), budget)
    }

    fn chord_of_any_counter(&self, space: &ExplicitSpace, budget: &Budget) -> Limited<Option<Chord>> {
        let at_once = (MOST_VALUES / space.len()).clamp(1, MOST_COUNTERS_AT_ONCE);
        for counters in self.counters.effects()?.chunks(at_once) {
            let width = counters.len();
            let mut effects = vec![0; width * space.flow.actions.len()];
            for (column, counter) in counters.iter().enumerate() {
                for (action, change) in counter {
                    effects[action.index() * width + column] = change;
                }
            }
            let chord = first_chord(
                space,
                &CounterColumns { effects, width },
                ExplicitSpace::INITIAL,
                i64::checked_add,
                budget,
            )?;
            if chord.is_some() {
                return Ok(chord);
            }
        }
        Ok(None)
    }

    /// Some counter must change around it.
    pub fn add(&mut self, cycle: Cycle) -> Limited<()> {
        self.lease.grow(cycle.bytes())?;
        self.counters.close(&vector(cycle.firing_counts()))?;
        self.found.push(cycle);
        Ok(())
    }
}

/// The first chord that starts at `first` or later.
fn first_chord(
    space: &ExplicitSpace,
    CounterColumns { effects, width }: &CounterColumns,
    first: StateIx,
    add: impl Fn(i64, i64) -> Option<i64>,
    budget: &Budget,
) -> Limited<Option<Chord>> {
    budget.tick()?;
    let _values = budget.lease(size_of::<i64>() * width * space.len())?;
    let after = |values: &[i64], state: StateIx, action: ActionIx, column: usize| {
        add(values[state.index() * width + column], effects[action.index() * width + column]).ok_or(TOO_LARGE)
    };
    // The sums along the search tree, state by state. They are made only as far as they are needed.
    let mut values = vec![0i64; *width];
    let mut enabled = Vec::new();
    let mut scratch = Vec::new();
    for source in (first.index()..space.expanded).map(StateIx::new) {
        space.forward.tick_at(source.index(), budget)?;
        space.forward.enabled(space.table.words(source), &mut enabled);
        budget.count((enabled.len() * (WORK_PER_EDGE + WORK_PER_COLUMN * width)) as u64);
        for &action in &enabled {
            let Some(target) = space.successor(source, action, &mut scratch) else { continue };
            while values.len() <= source.max(target).index() * width {
                let StateOrigin { parent, action } = space.origins[StateIx::new(values.len() / width)];
                for column in 0..*width {
                    values.push(after(&values, parent, action, column)?);
                }
            }
            for column in 0..*width {
                if after(&values, source, action, column)? != values[target.index() * width + column] {
                    return Ok(Some(Chord { source, action, target }));
                }
            }
        }
    }
    Ok(None)
}
