//! Breadth-first exploration. Workers find the new successors of a batch of states against the
//! unchanging table; one thread then numbers them in order, so numbers do not depend on threads.

use super::commute::Commuting;
use super::expand::{SMALL_CHUNK, Successors};
use super::{ExplicitSpace, StateOrigin, pump};
use crate::evidence::Pump;
use crate::limits::{Budget, Limited, Phase, Stop, work};
use crate::model::{Flow, Marking, filled};
use crate::space::Table;

/// Enough chunks to keep all cores busy, and few enough that the table soon learns their states.
const CHUNKS_PER_BATCH: usize = 32;
/// A chunk's successors should stay in the cache, so it has at most so many states.
const LARGE_CHUNK: usize = 2048;
/// It has fewer where their successors could take more words than this.
const WORDS_PER_CHUNK: usize = 1 << 23;

#[derive(Debug)]
pub enum Exploration {
    Complete,
    Paused,
    Unbounded(Pump),
}

/// An exploration that can be paused. Its space holds the states found so far.
#[derive(Debug)]
pub struct Explorer {
    pub space: ExplicitSpace,
    /// The size at which to look for a pump next, if pumps are looked for.
    next_pump_search: Option<usize>,
    commuting: Commuting,
    /// All that it has spent.
    work: u64,
}

/// The space of a bounded net, or else its pump.
pub fn explore_explicitly(flow: &Flow, budget: &Budget) -> Limited<Result<ExplicitSpace, Pump>> {
    let mut explorer = Explorer::new(flow, budget)?;
    match explorer.advance(usize::MAX, budget)? {
        Exploration::Unbounded(pump) => Ok(Err(pump)),
        // With no number to pause at, it never pauses.
        Exploration::Complete | Exploration::Paused => Ok(Ok(explorer.space)),
    }
}

/// About so many of the states nearest to the initial marking, whatever the limit on states, and even if there is a pump.
pub fn first_states(flow: &Flow, states: usize, budget: &Budget) -> Limited<ExplicitSpace> {
    let budget = budget.with_max_states(None);
    let mut explorer = Explorer::new(flow, &budget)?;
    explorer.ignore_pumps();
    explorer.advance(states, &budget)?;
    Ok(explorer.space)
}

impl Explorer {
    pub fn new(flow: &Flow, budget: &Budget) -> Limited<Self> {
        budget.begin(Phase::Listing, None);
        let table = Table::new(flow, budget)?;
        let forward = table.compile(&flow.actions, &flow.initial, budget)?;
        budget.tick()?;
        let space = ExplicitSpace {
            flow: flow.clone(),
            forward,
            table,
            origins: filled(StateOrigin::default(), 1),
            edges: filled(0, flow.actions.len()),
            expanded: 0,
            lease: budget.lease(0)?,
        };
        Ok(Self { space, next_pump_search: Some(2), commuting: Commuting::new(flow, budget)?, work: 0 })
    }

    /// Makes it explore an unbounded net too, for as long as it is asked to.
    pub fn ignore_pumps(&mut self) {
        self.next_pump_search = None;
    }

    /// Goes on until it is done or holds more than `pause` states.
    pub fn advance(&mut self, pause: usize, budget: &Budget) -> Limited<Exploration> {
        self.advance_until(pause, work::UNLIMITED, budget)
    }

    /// Goes on until it is done or has spent about so much more work.
    pub fn advance_by(&mut self, work: u64, budget: &Budget) -> Limited<Exploration> {
        self.advance_until(usize::MAX, self.work.saturating_add(work), budget)
    }

    /// About how much more work it takes to expand so many states in all.
    pub fn work_to_reach(&self, states: f64) -> u64 {
        ((states - self.space.expanded as f64) * self.work_per_state() as f64) as u64
    }

    fn work_per_state(&self) -> u64 {
        1 + self.work / self.space.expanded.max(1) as u64
    }

    fn advance_until(&mut self, most_states: usize, most_work: u64, budget: &Budget) -> Limited<Exploration> {
        budget.begin(Phase::Listing, None);
        budget.advance(self.space.len());
        let (earlier_work, start) = (self.work, work::spent());
        loop {
            self.work = earlier_work + (work::spent() - start);
            let known = self.space.len();
            if let Some(pump) = self.search_pump_if_due(budget)? {
                return Ok(Exploration::Unbounded(pump));
            }
            budget.admit_states(known)?;
            if self.space.is_complete() {
                return Ok(Exploration::Complete);
            }
            if known > most_states || self.work >= most_work {
                return Ok(Exploration::Paused);
            }
            if self.space.table.should_be_packed() {
                self.repack(&self.space.flow.initial.clone(), budget)?;
            }
            let affordable =
                usize::try_from(most_work.saturating_sub(self.work) / self.work_per_state()).unwrap_or(usize::MAX);
            let overflows = self.expand_batch(affordable.max(1), budget)?;
            budget.advance(self.space.len() - known);
            if overflows.is_empty() {
                continue;
            }
            match self.marking_above(&overflows) {
                Some(marking) => self.repack(&marking, budget)?,
                None => return self.pump_behind(&overflows, budget).map(Exploration::Unbounded),
            }
        }
    }

    /// Searching at doubling sizes keeps the cost at a constant share of the whole. There is a last search before
    /// the limit on states ends the exploration.
    fn search_pump_if_due(&mut self, budget: &Budget) -> Limited<Option<Pump>> {
        let known = self.space.len();
        if self.next_pump_search.is_none_or(|due| known < due && budget.admit_states(known).is_ok()) {
            return Ok(None);
        }
        self.next_pump_search = Some(2 * known);
        pump::search(&self.space, budget)
    }

    /// Expands up to `most` states. If some successors do not fit the table, it changes nothing and gives those firings.
    fn expand_batch(&mut self, most: usize, budget: &Budget) -> Limited<Vec<StateOrigin>> {
        let space = &mut self.space;
        let words_per_expansion = (space.table.words_per_state() * space.flow.actions.len()).max(1);
        let chunk = (WORDS_PER_CHUNK / words_per_expansion).clamp(SMALL_CHUNK, LARGE_CHUNK);
        let first = space.expanded;
        let count = (space.len() - first).min(chunk * CHUNKS_PER_BATCH).min(most);
        let chunks = budget.map_ranges(count, chunk, |range| {
            Successors::of(space, &self.commuting, first + range.start..first + range.end, budget)
        })?;
        let overflows: Vec<StateOrigin> = chunks.iter().flat_map(|chunk| &chunk.overflows).copied().collect();
        if overflows.is_empty() {
            for successors in &chunks {
                successors.add_to(space, budget)?;
            }
            space.expanded += count;
        }
        Ok(overflows)
    }

    /// A marking that is at least each result of the firings; `None` if one does not fit into 64 bits.
    fn marking_above(&self, firings: &[StateOrigin]) -> Option<Marking> {
        let mut largest: Marking = filled(0, self.space.flow.initial.len());
        for firing in firings {
            let marking = self.space.flow.actions[firing.action].fire(&self.space.table.marking(firing.parent))?;
            for (most, tokens) in largest.iter_mut().zip(marking) {
                *most = tokens.max(*most);
            }
        }
        Some(largest)
    }

    fn repack(&mut self, marking: &Marking, budget: &Budget) -> Limited<()> {
        self.space.table.repack(marking, budget)?;
        self.space.forward = self.space.compile(&self.space.flow.actions, budget)?;
        Ok(())
    }

    /// A count has outgrown 64 bits. That is an answer only if a pump is the cause.
    fn pump_behind(&self, overflows: &[StateOrigin], budget: &Budget) -> Limited<Pump> {
        for &firing in overflows {
            if let Some(pump) = pump::ending_with(&self.space, firing, budget)? {
                return Ok(pump);
            }
        }
        Err(Stop::overflow("a token count"))
    }
}
