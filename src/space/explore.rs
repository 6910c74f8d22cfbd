//! Breadth-first exploration. Workers find the new successors of a batch of states against the
//! unchanging table; one thread then numbers them in order, so numbers do not depend on threads.

use std::ops::Range;

use super::commute::Commuting;
use super::rules::ones;

use super::{Pump, Rules, Space, Table, pump};
use crate::limits::{Budget, Limit, Limited};
use crate::model::Flow;

const CHUNKS_PER_BATCH: usize = 32;
/// Look-ups whose cache lines are fetched together.
const FETCH: usize = 128;

#[derive(Debug)]
pub enum Progress {
    Complete,
    Paused,
    Unbounded(Pump),
}

/// An exploration that can be paused. Its space holds the states found so far.
#[derive(Debug)]
pub struct Explorer {
    pub space: Space,
    /// The next size at which to look for a pump.
    checkpoint: usize,
    commuting: Commuting,
}

/// What the states of one chunk lead to.
#[derive(Default)]
struct Found {
    words: Vec<u64>,
    origins: Vec<(u32, u32)>,
    /// Actions, each with a number of its edges.
    fired: Vec<(usize, u64)>,
    overflows: Vec<(usize, usize)>,
}

impl Explorer {
    pub fn new(flow: &Flow, budget: &Budget) -> Limited<Self> {
        let table = Table::new(flow, budget)?;
        let rules = Rules::new(&flow.actions, &table.layout, &flow.initial);
        let space = Space {
            flow: flow.clone(),
            forward: rules,
            table,
            origins: vec![(0, 0)],
            fired: vec![0; flow.actions.len()],
            expanded: 0,
            lease: budget.lease(0)?,
        };
        Ok(Self { space, checkpoint: 2, commuting: Commuting::new(flow) })
    }

    /// Makes it explore an unbounded net too, for as long as it is asked to.
    pub fn ignoring_pumps(self) -> Self {
        Self { checkpoint: usize::MAX, ..self }
    }

    /// Goes on until it is done or holds more than `pause` states.
    pub fn advance(&mut self, pause: usize, budget: &Budget) -> Limited<Progress> {
        loop {
            let space = &mut self.space;
            let len = space.len();
            // Checking at doubling sizes keeps the cost at a constant share of the whole.
            if len >= self.checkpoint || (self.checkpoint < usize::MAX && budget.admit_states(len).is_err()) {
                self.checkpoint = 2 * len;
                if let Some(pump) = pump::search(space) {
                    return Ok(Progress::Unbounded(pump));
                }
            }
            budget.admit_states(len)?;
            if space.expanded == len {
                return Ok(Progress::Complete);
            }
            if len > pause {
                return Ok(Progress::Paused);
            }
            let words = space.table.layout.words;
            let chunk = ((1 << 23) / (words * space.fired.len()).max(1)).clamp(8, 2048);
            let (start, count) = (space.expanded, (len - space.expanded).min(chunk * CHUNKS_PER_BATCH));
            let found = budget.map_ranges(count, chunk, |range| {
                let states = start + range.start..start + range.end;
                let found = match words {
                    1 => expand::<1>(space, &self.commuting, states),
                    2 => expand::<2>(space, &self.commuting, states),
                    _ => expand::<0>(space, &self.commuting, states),
                };
                Ok((budget.lease(8 * (found.words.len() + found.origins.len()))?, found))
            })?;
            let overflows: Vec<_> = found.iter().flat_map(|(_, found)| &found.overflows).collect();
            if overflows.is_empty() {
                let record = if words == 1 { record::<1> } else { record::<0> };
                found.iter().try_for_each(|(_, found)| record(space, found, budget))?;
                space.expanded += count;
                continue;
            }
            let fire =
                |&&(state, action): &&(usize, usize)| space.flow.actions[action].fire(&space.table.marking(state));
            let Some(markings) = overflows.iter().map(fire).collect::<Option<Vec<_>>>() else {
                let pump = overflows.iter().find_map(|&&(state, action)| pump::ending_with(space, state, action));
                return pump.map(Progress::Unbounded).ok_or(Limit::Overflow("a token count"));
            };
            space.table.widen(&markings, budget)?;
            space.forward = Rules::new(&space.flow.actions, &space.table.layout, &space.flow.initial);
        }
    }
}

/// `WORDS` is the size of a state where that is small, so that the loops unroll, and else 0.
fn expand<const WORDS: usize>(space: &Space, commuting: &Commuting, states: Range<usize>) -> Found {
    let size = if WORDS == 0 { space.table.layout.words } else { WORDS };
    let (mut found, mut followed, mut rows) = (Found::default(), Vec::new(), Vec::new());
    // A long, thin graph has chunks of one state, for which a count per action would be most of the work.
    let mut fired = vec![0; if states.len() > 8 { space.fired.len() } else { 0 }];
    for state in states {
        let words = &space.table.state(state)[..size];
        let passed = commuting.after((state > 0).then(|| space.origins[state].1));
        let follow = |action: usize, found: &mut Found| {
            let start = found.words.len();
            found.words.extend_from_slice(words);
            if space.forward.fire(&mut found.words[start..][..size], action) {
                return found.origins.push((state as u32, action as u32));
            }
            found.words.truncate(start);
            if found.overflows.len() < 64 && found.overflows.iter().all(|&(_, other)| other != action) {
                found.overflows.push((state, action));
            }
        };
        if let (Some(enabled), &[passed]) = (space.forward.enabled_bits(words), passed) {
            rows.push(enabled);
            ones(enabled & !passed).for_each(|action| follow(action, &mut found));
            continue;
        }
        space.forward.each_enabled(words, |action| {
            match fired.get_mut(action) {
                Some(edges) => *edges += 1,
                None => found.fired.push((action, 1)),
            }
            followed.extend((passed[action / 64] >> (action % 64) & 1 == 0).then_some(action));
        });
        followed.sort_unstable();
        followed.drain(..).for_each(|action| follow(action, &mut found));
    }
    let column = |action: usize| rows.iter().fold(0u64, |edges, row| edges.wrapping_add(row >> action & 1));
    found.fired.extend(ones(rows.iter().fold(0, |any, row| any | row)).map(|action| (action, column(action))));
    found.fired.extend(fired.into_iter().enumerate().filter(|&(_, edges)| edges > 0));
    let count = found.origins.len();
    let mut kept = 0;
    for i in 0..count {
        if i % FETCH == 0 {
            space.table.fetch(&found.words[i * size..count.min(i + FETCH) * size], size);
        }
        if space.table.find(&found.words[i * size..][..size]).is_none() {
            found.words.copy_within(i * size..(i + 1) * size, kept * size);
            found.origins[kept] = found.origins[i];
            kept += 1;
        }
    }
    found.words.truncate(kept * size);
    found.origins.truncate(kept);
    found.words.shrink_to_fit();
    found.origins.shrink_to_fit();

    found
}

fn record<const WORDS: usize>(space: &mut Space, found: &Found, budget: &Budget) -> Limited<()> {
    let size = if WORDS == 0 { space.table.layout.words } else { WORDS };
    space.lease.resize(8 * (space.len() + found.origins.len()))?;
    for (markings, origins) in found.words.chunks(FETCH * size).zip(found.origins.chunks(FETCH)) {
        space.table.fetch(markings, size);
        for (words, &origin) in markings.chunks_exact(size).zip(origins) {
            if space.table.insert(words, budget)?.is_none() {
                space.origins.push(origin);
            }
        }
    }
    found.fired.iter().for_each(|&(action, edges)| space.fired[action] += edges);
    Ok(())
}
