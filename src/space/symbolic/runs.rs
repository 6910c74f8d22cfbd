//! Runs to given markings, for witnesses. Saturation keeps no order of discovery, so they must be searched for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{NodeId, Sets, SymbolicSpace};
use crate::limits::{Budget, Defect, Limited, Obstacle, Stop};
use crate::model::{ActionIx, ByPlace, Marking, PlaceIx, Run, Set};

/// The search backwards gives up when its markings have so many counts between them, which takes 64 MB.
const MOST_COUNTS: usize = 1 << 22;
/// Besides its two copies, a marking has its entries in the lists of the search.
const BYTES_PER_VISIT: usize = 128;
/// The node operations that chaining may take, some ten seconds' worth.
const CHAINING_WORK: u64 = 1 << 27;
/// Distances only guide the search, and may grow exponentially.
const FARTHEST: u128 = 1 << 40;

/// A marking from which `action` leads to that of an earlier visit.
struct Visit {
    marking: Marking,
    action: ActionIx,
    later: usize,
}

/// The markings that are known once `action` has fired on those of the stage before.
struct Stage {
    known: NodeId,
    action: ActionIx,
}

impl SymbolicSpace {
    /// A run to a reachable marking, not always a shortest. `None` if none was found with a fixed amount of work.
    pub fn run_to(&self, marking: &Marking, budget: &Budget) -> Limited<Option<Run>> {
        if let Some(run) = self.search_backwards(marking, budget)? {
            return Ok(Some(run));
        }
        match self.chain_forwards(marking, budget) {
            Ok(run) => Ok(Some(run)),
            Err(Stop::Obstacle(Obstacle::DiagramTooLarge)) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// A best-first search through the reachable markings, towards the initial one.
    fn search_backwards(&self, target: &Marking, budget: &Budget) -> Limited<Option<Run>> {
        let mirrors = self.flow.mirrors();
        let weights = self.distances(budget)?;
        let distance = |marking: &Marking| -> u128 {
            let gap = |place: PlaceIx| u128::from(marking[place].abs_diff(self.flow.initial[place]));
            // It only orders the search, and is 0 exactly at the initial marking, so it may saturate.
            self.flow.places().map(|place| gap(place) * weights[place]).fold(0, u128::saturating_add)
        };
        let mut visits = vec![Visit { marking: target.clone(), action: ActionIx::default(), later: 0 }];
        let mut seen = Set::from_iter([target.clone()]);
        let mut open = BinaryHeap::from([(Reverse(distance(target)), 0)]);
        let mut lease = budget.lease(0)?;
        while let Some((Reverse(remaining), mut visit)) = open.pop() {
            if visits.len() * target.len() >= MOST_COUNTS {
                break;
            }
            if remaining == 0 {
                let mut run = Run::new();
                while visit > 0 {
                    run.push(visits[visit].action);
                    visit = visits[visit].later;
                }
                return Ok(Some(run));
            }
            budget.tick()?;
            for (action, mirror) in mirrors.iter_enumerated() {
                let Some(earlier) = mirror.fire(&visits[visit].marking) else { continue };
                budget.tick_at(action.index())?;
                if self.contains(&earlier) && seen.insert(earlier.clone()) {
                    lease.grow(2 * size_of_val(&earlier.raw[..]) + BYTES_PER_VISIT)?;
                    open.push((Reverse(distance(&earlier)), visits.len()));
                    visits.push(Visit { marking: earlier, action, later: visit });
                }
            }
        }
        Ok(None)
    }

    /// For each place, one more than the number of firings it takes at least to mark it, or 0 if none do.
    fn distances(&self, budget: &Budget) -> Limited<ByPlace<u128>> {
        let mut distances: ByPlace<u128> = self.flow.initial.iter().map(|&tokens| tokens.min(1).into()).collect();
        let mut has_changed = true;
        while has_changed {
            budget.tick()?;
            has_changed = false;
            for action in &self.flow.actions {
                if action.pre.support().any(|place| distances[place] == 0) {
                    continue;
                }
                let after = FARTHEST.min(1 + action.pre.support().map(|place| distances[place]).sum::<u128>());
                for place in action.post.support() {
                    if distances[place] == 0 || after < distances[place] {
                        distances[place] = after;
                        has_changed = true;
                    }
                }
            }
        }
        Ok(distances)
    }

    /// Grows the set of the initial marking by one action after another until it has the target.
    /// Then walks back through those sets.
    fn chain_forwards(&self, target: &Marking, budget: &Budget) -> Limited<Run> {
        let actions = &self.flow.actions;
        let mut sets = Sets::new(self, budget)?;
        sets.forest.allowance = CHAINING_WORK;
        let mut known = sets.single(&self.flow.initial)?;
        let mut stages = Vec::new();
        for action in actions.keys().cycle() {
            if sets.contains(known, target) {
                break;
            }
            budget.tick()?;
            let image = sets.image(known, &actions[action])?;
            let grown = sets.union(known, image)?;
            if grown != known {
                known = grown;
                stages.push(Stage { known, action });
            }
        }
        let mut run = Run::new();
        let mut marking = target.clone();
        while marking != self.flow.initial {
            budget.tick()?;
            let first = stages.partition_point(|stage| !sets.contains(stage.known, &marking));
            let action = stages.get(first).ok_or(Defect::EdgeMissing)?.action;
            marking = actions[action].mirror().fire(&marking).ok_or(Defect::EdgeMissing)?;
            run.push(action);
        }
        run.reverse();
        Ok(run)
    }
}
