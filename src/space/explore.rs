//! Breadth-first exploration. Workers find the new successors of a batch of states against the
//! unchanging table; one thread then numbers them in order, so numbers do not depend on threads.

use std::ops::Range;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::table::{hash, same};
use super::{Pump, Rules, Space, Table, pump};
use crate::limits::{Budget, Limit, Limited};
use crate::model::Flow;

const CHUNKS_PER_BATCH: usize = 32;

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
}

/// What the states of one chunk lead to.
#[derive(Default)]
struct Found {
    words: Vec<u64>,
    origins: Vec<(u32, u32)>,
    fired: Vec<u32>,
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
        Ok(Self { space, checkpoint: 2 })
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
                    1 => expand::<1>(space, states),
                    2 => expand::<2>(space, states),
                    _ => expand::<0>(space, states),
                };
                Ok((budget.lease(8 * (found.words.len() + found.origins.len()))?, found))
            })?;
            let overflows: Vec<_> = found.iter().flat_map(|(_, found)| &found.overflows).collect();
            if overflows.is_empty() {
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
fn expand<const WORDS: usize>(space: &Space, states: Range<usize>) -> Found {
    let size = if WORDS == 0 { space.table.layout.words } else { WORDS };
    let mut found = Found::default();
    let mut local: HashTable<u32> = HashTable::with_capacity(3 * states.len());
    let (mut wide, mut narrow) = (vec![0; if WORDS == 0 { size } else { 0 }], [0; WORDS]);
    let next = if WORDS == 0 { &mut wide[..] } else { &mut narrow[..] };
    let mut fired = vec![0u32; if states.len() > 8 { space.fired.len() } else { 0 }];
    for state in states {
        let words = &space.table.state(state)[..size];
        space.forward.each_enabled(
            words,
            #[inline(always)]
            |action| {
                match fired.get_mut(action) {
                    Some(count) => *count = count.wrapping_add(1),
                    None => found.fired.extend([action as u32, 1]),
                }
                next.copy_from_slice(words);
                if !space.forward.fire(next, action) {
                    if found.overflows.len() < 64 && found.overflows.iter().all(|&(_, other)| other != action) {
                        found.overflows.push((state, action));
                    }
                    return;
                }
                // Neighbours share most successors, and the chunk's own table stays in the cache.
                let seen = &found.words;
                let slice = |i: &u32| &seen[*i as usize * size..][..size];
                if let Entry::Vacant(slot) = local.entry(hash(next), |i| same(slice(i), next), |i| hash(slice(i))) {
                    slot.insert(found.origins.len() as u32);
                    found.words.extend_from_slice(next);
                    found.origins.push((state as u32, action as u32));
                }
            },
        );
    }
    found.fired.extend((0..).zip(fired).filter(|&(_, count)| count > 0).flat_map(|(action, count)| [action, count]));
    // A loop of nothing but look-ups lets their cache misses overlap.
    let mut kept = 0;
    for i in 0..found.origins.len() {
        if space.table.find(&found.words[i * size..][..size]).is_none() {
            found.words.copy_within(i * size..(i + 1) * size, kept * size);
            found.origins[kept] = found.origins[i];
            kept += 1;
        }
    }
    found.words.truncate(kept * size);
    found.origins.truncate(kept);
    found
}

fn record(space: &mut Space, found: &Found, budget: &Budget) -> Limited<()> {
    space.lease.resize(8 * (space.len() + found.origins.len()))?;
    for (words, &origin) in found.words.chunks_exact(space.table.layout.words).zip(&found.origins) {
        if space.table.find(words).is_none() {
            space.table.push(words, budget)?;
            space.origins.push(origin);
        }
    }
    found.fired.chunks_exact(2).for_each(|pair| space.fired[pair[0] as usize] += u64::from(pair[1]));
    Ok(())
}
