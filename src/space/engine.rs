//! Choosing how to hold a net's states. Turns are measured in work, not time, so the choice is repeatable.

use dashu_int::UBig;

use super::symbolic::{Portfolio, Reach};
use super::{Explorer, Progress, Pump, Space};
use crate::limits::{Budget, Engine, Limit, Limited};
use crate::model::{Flow, Net};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Counts {
    pub states: UBig,
    /// Sequential edges.
    pub edges: UBig,
    /// The most tokens in one place.
    pub bound: u64,
}

#[derive(Debug)]
pub enum Explored {
    Explicit(Box<Space>),
    Symbolic(Box<Reach>),
    Unbounded(Pump),
    /// With the states found so far, if they are still at hand.
    Stopped(Limit, Option<Box<Space>>),
}

/// Each turn: explore up to so many states, then give the diagrams so much work.
type Schedule = [(usize, u64)];

const AUTO: &Schedule = &[
    (1 << 17, 1 << 20),
    (1 << 20, 1 << 22),
    (1 << 22, 1 << 24),
    (1 << 25, 1 << 26),
    (1 << 25, 1 << 28),
    (1 << 25, u64::MAX),
];
/// The short explorations are there to find a pump, which diagrams cannot.
const SYMBOLIC: &Schedule = &[
    (1 << 10, 1 << 20),
    (1 << 14, 1 << 22),
    (1 << 17, 1 << 24),
    (1 << 20, 1 << 26),
    (1 << 20, 1 << 28),
    (1 << 20, u64::MAX),
];
const CHEAP: &Schedule = &[(1 << 14, 1 << 20), (1 << 17, 1 << 22)];
const EXPLICIT: &Schedule = &[(usize::MAX, 0)];

pub fn explore(net: &Net, flow: &Flow, budget: &Budget) -> Explored {
    match budget.limits.engine {
        Engine::Symbolic if flow.is_ordinary() => take_turns(net, flow, SYMBOLIC, budget),
        Engine::Auto if flow.is_ordinary() && budget.limits.max_states.is_none() => take_turns(net, flow, AUTO, budget),
        _ => take_turns(net, flow, EXPLICIT, budget),
    }
}

/// Gives up after a fixed amount of work, a few seconds at most.
pub fn explore_cheaply(net: &Net, flow: &Flow, budget: &Budget) -> Explored {
    let listed = budget.limits.max_states.is_some() && budget.limits.engine == Engine::Auto;
    let schedule = if listed || budget.limits.engine == Engine::Explicit { &[(1 << 18, 0)] } else { CHEAP };
    take_turns(net, flow, schedule, budget)
}

/// The space of a bounded net, or else its pump.
pub fn explore_explicitly(flow: &Flow, budget: &Budget) -> Limited<Result<Space, Pump>> {
    let mut explorer = Explorer::new(flow, budget)?;
    Ok(match explorer.advance(usize::MAX, budget)? {
        Progress::Unbounded(pump) => Err(pump),
        _ => Ok(explorer.space),
    })
}

fn take_turns(net: &Net, flow: &Flow, schedule: &Schedule, budget: &Budget) -> Explored {
    let symbolic_only = budget.limits.engine == Engine::Symbolic && flow.is_ordinary();
    let mut probing = budget.clone();
    if symbolic_only {
        probing.limits.max_states = None;
    }
    let (mut explorer, mut stop) = match Explorer::new(flow, budget) {
        Ok(explorer) => (Some(explorer), None),
        Err(limit) => (None, Some(limit)),
    };
    let mut portfolio = None;
    for &(states, work) in schedule {
        // Diagrams may need the memory, so a table that is only paused gets half of it.
        let size = explorer.as_ref().map_or(1, |explorer| 2 * (8 * explorer.space.table.layout.words + 14));
        let states = if work == 0 { states } else { states.min((budget.limits.max_memory / size as u64) as usize) };
        match explorer.as_mut().map(|explorer| explorer.advance(states, &probing)) {
            Some(Ok(Progress::Unbounded(pump))) => return Explored::Unbounded(pump),
            Some(Ok(Progress::Complete)) if !symbolic_only => {
                return explorer
                    .map_or_else(|| Explored::Stopped(gave_up(), None), |e| Explored::Explicit(e.space.into()));
            }
            Some(Err(limit @ Limit::Memory(_))) if work > 0 => (explorer, stop) = (None, Some(limit)),
            Some(Err(limit)) => return Explored::Stopped(limit, explorer.map(|explorer| explorer.space.into())),
            _ => {}
        }
        if work == 0 {
            continue;
        }
        if states >= 1 << 23 {
            explorer = None;
        }
        match portfolio.get_or_insert_with(|| Portfolio::new(net, flow, budget)).attempt(work, budget) {
            Ok(Some(reach)) => return Explored::Symbolic(reach.into()),
            Ok(None) => {}
            Err(limit @ Limit::Time(_)) => {
                return Explored::Stopped(limit, explorer.map(|explorer| explorer.space.into()));
            }
            Err(limit) => stop = Some(limit),
        }
    }
    Explored::Stopped(stop.unwrap_or_else(gave_up), explorer.map(|explorer| explorer.space.into()))
}

fn gave_up() -> Limit {
    Limit::Method("the states were not counted within the work allowed".into())
}

impl Explored {
    pub fn engine(&self) -> Option<&'static str> {
        match self {
            Self::Explicit(_) | Self::Unbounded(_) => Some("explicit"),
            Self::Symbolic(_) => Some("symbolic"),
            Self::Stopped(..) => None,
        }
    }

    pub fn counts(&self) -> Option<Counts> {
        match self {
            Self::Explicit(space) => Some(space.counts()),
            Self::Symbolic(reach) => Some(reach.counts.clone()),
            _ => None,
        }
    }
}
