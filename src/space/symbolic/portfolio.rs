//! Saturation under several variable orders. No metric tells reliably which order is good,
//! and a good one is faster by orders of magnitude, so each gets a turn.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::forest::{Forest, MAX_LEVELS, UNLIMITED_WORK};
use super::levels::Levels;
use super::reachable::Diagram;
use super::saturate::saturate;
use super::{SymbolicSpace, order};
use crate::limits::{Budget, Limited, Obstacle, Phase, Stop};
use crate::model::{Flow, Net, PlaceIx, Set};

/// The orders of one turn share about this much work, so the longer the turn, the fewer take part.
const WORK_PER_TURN: u64 = 1 << 28;
const FEWEST_ENTRANTS: u64 = 2;
const MOST_ENTRANTS: u64 = 12;

pub struct Portfolio<'a> {
    flow: &'a Flow,
    /// The most promising first. Those that hit a limit are struck off.
    orders: Vec<Vec<PlaceIx>>,
    /// Why the last of those was.
    stop: Option<Stop>,
}

impl<'a> Portfolio<'a> {
    pub fn new(net: &Net, flow: &'a Flow, budget: &Budget) -> Limited<Self> {
        budget.begin(Phase::Saturating, None);
        // The search for orders is long on such a net, so it is refused first.
        if flow.initial.len() > MAX_LEVELS {
            let firing = flow.actions.iter().zip(flow.may_fire()).filter(|&(_, may_fire)| may_fire);
            let changing: Set<PlaceIx> = firing.flat_map(|(action, _)| action.effect.support()).collect();
            if changing.len() > MAX_LEVELS {
                return Err(Obstacle::TooManyLevels(MAX_LEVELS).into());
            }
        }
        Ok(Self::of_orders(flow, order::candidates(net, flow, budget)?))
    }

    /// Each order must hold every place that can change.
    pub(super) fn of_orders(flow: &'a Flow, orders: Vec<Vec<PlaceIx>>) -> Self {
        Self { flow, orders, stop: None }
    }

    /// Strikes off all but so many of the most promising orders.
    pub fn keep_first(&mut self, count: usize) {
        self.orders.truncate(count);
    }

    /// Gives each of the first orders `work` node operations. The first in the list to finish wins.
    pub fn attempt(&mut self, work: u64, budget: &Budget) -> Limited<Option<SymbolicSpace>> {
        budget.tick()?;
        budget.begin(Phase::Saturating, None);
        let entrants = match work {
            UNLIMITED_WORK => 1,
            _ => (WORK_PER_TURN / work).clamp(FEWEST_ENTRANTS, MOST_ENTRANTS) as usize,
        };
        let abandoned: Vec<Arc<AtomicBool>> = self.orders.iter().take(entrants).map(|_| Arc::default()).collect();
        let outcomes = budget.map(abandoned.len(), |entrant| {
            let diagram = self.saturate(&self.orders[entrant], work, &abandoned[entrant], budget)?;
            for later in &abandoned[entrant + 1..] {
                later.store(true, Relaxed);
            }
            diagram.compacted(budget)
        });
        let mut struck_off = Vec::new();
        for (entrant, outcome) in outcomes.into_iter().enumerate() {
            match outcome {
                Ok(diagram) => return SymbolicSpace::new(self.flow, diagram, budget).map(Some),
                // The order has used up its work, and may do better with more.
                Err(Stop::Obstacle(Obstacle::DiagramTooLarge)) => {}
                Err(stop) => {
                    self.stop = Some(stop);
                    struck_off.push(entrant);
                }
            }
        }
        budget.tick()?;
        for entrant in struck_off.into_iter().rev() {
            self.orders.remove(entrant);
        }
        match &self.stop {
            Some(stop) if self.orders.is_empty() || work == UNLIMITED_WORK => Err(stop.clone()),
            _ => Ok(None),
        }
    }

    fn saturate(&self, order: &[PlaceIx], work: u64, abandoned: &Arc<AtomicBool>, budget: &Budget) -> Limited<Diagram> {
        budget.tick()?;
        if abandoned.load(Relaxed) {
            return Err(Obstacle::DiagramTooLarge.into());
        }
        let mut levels = Levels::new(self.flow, order);
        let mut forest = Forest::new(order.len(), budget)?;
        forest.allowance = work;
        forest.abandoned = abandoned.clone();
        let root = saturate(self.flow, &mut levels, &mut forest)?;
        Ok(Diagram { forest, levels, root })
    }
}
