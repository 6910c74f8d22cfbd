//! Choosing how to hold a net's states. Turns are measured in work, not time, so the choice is repeatable.

use super::symbolic::{Portfolio, SymbolicSpace, UNLIMITED_WORK};
use super::{ExplicitSpace, Exploration, Explorer, Origin};
use crate::evidence::{Counts, Pump, Size};
use crate::limits::{Budget, Engine, Limit, Limited, Obstacle, Stop};
use crate::model::{Flow, Net};

#[derive(Debug)]
pub enum Explored {
    Explicit {
        space: Box<ExplicitSpace>,
        counts: Counts,
    },
    Symbolic(Box<SymbolicSpace>),
    Unbounded(Pump),
    /// `partial` has the states found so far, if they are still at hand.
    Stopped {
        stop: Stop,
        partial: Option<Box<ExplicitSpace>>,
    },
}

/// First the states are listed up to a number. Then each of a few variable orders gets so much work, if any.
#[derive(Clone, Copy)]
struct Turn {
    states: usize,
    work: Option<u64>,
}

const fn turn(states: usize, work: u64) -> Turn {
    Turn { states, work: Some(work) }
}

/// Turns grow by a factor, so that the engine that loses wastes only a share of the time. Listing goes first, as
/// listed states decide more, and ends at a size beyond which it rarely wins.
const AUTO: &[Turn] = &[
    turn(1 << 17, 1 << 20),
    turn(1 << 20, 1 << 22),
    turn(1 << 22, 1 << 24),
    turn(1 << 25, 1 << 26),
    turn(1 << 25, 1 << 28),
    turn(1 << 25, UNLIMITED_WORK),
];
/// The short listings are there to find a pump, which diagrams cannot.
const SYMBOLIC: &[Turn] = &[
    turn(1 << 10, 1 << 20),
    turn(1 << 14, 1 << 22),
    turn(1 << 17, 1 << 24),
    turn(1 << 20, 1 << 26),
    turn(1 << 20, 1 << 28),
    turn(1 << 20, UNLIMITED_WORK),
];
const EXPLICIT: &[Turn] = &[Turn { states: usize::MAX, work: None }];
/// These two take a few seconds at most.
const CHEAP: &[Turn] = &[turn(1 << 14, 1 << 20), turn(1 << 17, 1 << 22)];
const CHEAP_EXPLICIT: &[Turn] = &[Turn { states: 1 << 18, work: None }];

/// A table of this many states is dropped after its turn, since the diagrams will need its memory.
const STATES_TO_DROP: usize = 1 << 23;
/// A sparse table may always list this many states for each place. That costs no more than the net itself, and
/// spares a long line or ring the diagrams, on which each action costs a pass over all places.
const SPARSE_STATES_PER_PLACE: usize = 2;

pub fn explore(net: &Net, flow: &Flow, budget: &Budget) -> Explored {
    let schedule = match budget.limits.engine {
        Engine::Symbolic if flow.is_ordinary() => SYMBOLIC,
        Engine::Auto if flow.is_ordinary() && budget.limits.max_states.is_none() => AUTO,
        _ => EXPLICIT,
    };
    take_turns(net, flow, schedule, budget)
}

/// Gives up after a fixed amount of work.
pub fn explore_cheaply(net: &Net, flow: &Flow, budget: &Budget) -> Explored {
    let schedule = match budget.limits.engine {
        Engine::Explicit => CHEAP_EXPLICIT,
        Engine::Auto if budget.limits.max_states.is_some() => CHEAP_EXPLICIT,
        _ => CHEAP,
    };
    take_turns(net, flow, schedule, budget)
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

fn take_turns(net: &Net, flow: &Flow, schedule: &[Turn], budget: &Budget) -> Explored {
    let mut race = Race { net, flow, budget, explorer: None, portfolio: None, setback: None };
    match race.run(schedule) {
        Ok(explored) => explored,
        Err(stop) => Explored::Stopped { stop, partial: race.explorer.map(|explorer| Box::new(explorer.space)) },
    }
}

/// The two engines on one net.
struct Race<'a> {
    net: &'a Net,
    flow: &'a Flow,
    budget: &'a Budget,
    /// `None` once listing has given up.
    explorer: Option<Explorer>,
    /// Made on the first turn of the diagrams.
    portfolio: Option<Portfolio<'a>>,
    /// What last stopped one engine while the other could go on.
    setback: Option<Stop>,
}

impl Race<'_> {
    fn run(&mut self, schedule: &[Turn]) -> Limited<Explored> {
        let explorer = Explorer::new(self.flow, self.budget);
        self.explorer = self.survive(explorer)?;
        for &turn in schedule {
            if let Some(explored) = self.list_states(turn)? {
                return Ok(explored);
            }
            if let Some(work) = turn.work
                && let Some(space) = self.saturate(work)?
            {
                return Ok(Explored::Symbolic(Box::new(space)));
            }
        }
        Err(self.setback.take().unwrap_or(Obstacle::NotCounted.into()))
    }

    fn list_states(&mut self, turn: Turn) -> Limited<Option<Explored>> {
        let Some(explorer) = &mut self.explorer else { return Ok(None) };
        let only_for_pumps = self.budget.limits.engine == Engine::Symbolic && self.flow.is_ordinary();
        let max_states = if only_for_pumps { None } else { self.budget.limits.max_states };
        let pause = pause_at(turn, &explorer.space, self.budget);
        match explorer.advance(pause, &self.budget.with_max_states(max_states)) {
            Ok(Exploration::Unbounded(pump)) => return Ok(Some(Explored::Unbounded(pump))),
            Ok(Exploration::Complete) if !only_for_pumps => {
                let counts = explorer.space.counts(self.budget)?;
                let space = self.explorer.take().map(|explorer| Box::new(explorer.space));
                return Ok(space.map(|space| Explored::Explicit { space, counts }));
            }
            Ok(Exploration::Complete | Exploration::Paused) => {}
            Err(stop @ Stop::Limit(Limit::Memory(_))) if turn.work.is_some() => {
                self.explorer = None;
                self.setback = Some(stop);
            }
            Err(stop) => return Err(stop),
        }
        if turn.work.is_some() && pause >= STATES_TO_DROP {
            self.explorer = None;
        }
        Ok(None)
    }

    fn saturate(&mut self, work: u64) -> Limited<Option<SymbolicSpace>> {
        if self.portfolio.is_none() {
            let portfolio = Portfolio::new(self.net, self.flow, self.budget);
            self.portfolio = self.survive(portfolio)?;
        }
        let Some(portfolio) = &mut self.portfolio else { return Ok(None) };
        let outcome = portfolio.attempt(work, self.budget);
        Ok(self.survive(outcome)?.flatten())
    }

    /// Notes a stop that ends only one engine's turn.
    fn survive<T>(&mut self, outcome: Limited<T>) -> Limited<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(stop) if stop.is_final() => Err(stop),
            Err(stop) => {
                self.setback = Some(stop);
                Ok(None)
            }
        }
    }
}

/// The number of states at which the listing of this turn pauses.
fn pause_at(turn: Turn, space: &ExplicitSpace, budget: &Budget) -> usize {
    let mut states = turn.states;
    if space.table.is_sparse() {
        states = states.max(SPARSE_STATES_PER_PLACE * space.flow.initial.len());
    }
    if turn.work.is_some() {
        // Diagrams may need the memory, so a table that is only paused gets half of it.
        let bytes_per_state = (space.table.bytes_per_state() + size_of::<Origin>()) as u64;
        let fitting = budget.limits.max_memory / 2 / bytes_per_state;
        states = states.min(usize::try_from(fitting).unwrap_or(usize::MAX));
    }
    states
}

impl Explored {
    /// The engine that gave the answer.
    pub fn engine(&self) -> Option<Engine> {
        match self {
            Self::Explicit { .. } | Self::Unbounded(_) => Some(Engine::Explicit),
            Self::Symbolic(_) => Some(Engine::Symbolic),
            Self::Stopped { .. } => None,
        }
    }

    pub fn size(&self) -> Limited<Size> {
        match self {
            Self::Explicit { counts, .. } => Ok(Size::Bounded { counts: counts.clone(), engine: Engine::Explicit }),
            Self::Symbolic(space) => Ok(Size::Bounded { counts: space.counts.clone(), engine: Engine::Symbolic }),
            Self::Unbounded(pump) => Ok(Size::Unbounded(pump.clone())),
            Self::Stopped { stop, .. } => Err(stop.clone()),
        }
    }

    pub fn counts(&self) -> Option<&Counts> {
        match self {
            Self::Explicit { counts, .. } => Some(counts),
            Self::Symbolic(space) => Some(&space.counts),
            Self::Unbounded(_) | Self::Stopped { .. } => None,
        }
    }
}
