//! Saturation under several variable orders. No metric tells reliably which order is good,
//! and a good one is faster by orders of magnitude, so each gets a turn.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::forest::Forest;
use super::saturate::{Levels, saturate};
use super::{Reach, order};
use crate::limits::{Budget, Limit, Limited};
use crate::model::{Flow, Net};

pub struct Portfolio<'a> {
    flow: &'a Flow,
    /// The most promising first. Those that hit a limit are struck off.
    orders: Vec<Vec<usize>>,
    stop: Option<Limit>,
}

impl<'a> Portfolio<'a> {
    pub fn new(net: &Net, flow: &'a Flow, budget: &Budget) -> Self {
        Self::of_orders(flow, order::candidates(net, flow, budget))
    }

    /// Each order must hold every place that can change.
    pub fn of_orders(flow: &'a Flow, orders: Vec<Vec<usize>>) -> Self {
        Self { flow, orders, stop: None }
    }

    /// Gives each order `work` node operations; the more work, the fewer orders. The first in the list to finish wins.
    pub fn attempt(&mut self, work: u64, budget: &Budget) -> Limited<Option<Reach>> {
        budget.tick()?;
        let entrants = ((1 << 28) / work).clamp(2, 12) as usize;
        let entrants = if work == u64::MAX { 1 } else { entrants }.min(self.orders.len());
        let cancelled: Vec<Arc<AtomicBool>> = (0..entrants).map(|_| Arc::default()).collect();
        let results = budget.map(entrants, |i| {
            let mut levels = Levels::new(self.flow, &self.orders[i]);
            let mut forest = Forest::new(levels.places.len(), budget)?;
            (forest.allowance, forest.cancelled) = (work, cancelled[i].clone());
            let Ok(root) = saturate(self.flow, &mut levels, &mut forest) else {
                return forest.halted.map_or(Ok(None), Err);
            };
            cancelled[i + 1..].iter().for_each(|flag| flag.store(true, Relaxed));
            forest.extract(root, budget).map(|(forest, root)| Some((forest, levels, root)))
        });
        let mut failed = Vec::new();
        for (i, result) in results.into_iter().enumerate() {
            match result {
                Ok(Some((forest, levels, root))) => {
                    return Reach::new(self.flow, forest, levels, root, budget).map(Some);
                }
                Ok(None) => {}
                Err(limit) => (self.stop, _) = (Some(limit), failed.push(i)),
            }
        }
        budget.tick()?;
        failed.into_iter().rev().for_each(|i| drop(self.orders.remove(i)));
        self.stop.clone().filter(|_| self.orders.is_empty() || work == u64::MAX).map_or(Ok(None), Err)
    }
}
