//! Counters: sums of firing counts that are constant around the cycles of a graph, and so functions of the state.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::coordinates::{Coordinates, Effects, TOO_LARGE};
use crate::limits::{Budget, Lease, Limited};
use crate::model::ActionIx;
use crate::space::echelon::{Echelon, Vector, combine, primitive, vector};

/// A basis of the sums that are constant around all cycles seen so far.
#[derive(Debug)]
pub struct Counters {
    /// Over the actions' numbers.
    basis: Vec<Vector>,
    lease: Lease,
}

impl Counters {
    /// Before any cycle is seen: one counter for each of these actions.
    pub fn new(actions: impl Iterator<Item = ActionIx>, budget: &Budget) -> Limited<Self> {
        Ok(Self { basis: actions.map(|action| vec![(action.index(), IBig::ONE)]).collect(), lease: budget.lease(0)? })
    }

    /// The same for just the live actions whose counts the places do not give away.
    pub fn beyond(places: &Coordinates, is_live: impl Fn(ActionIx) -> bool, budget: &Budget) -> Limited<Self> {
        let mut rows = Echelon::new(places.moves.len());
        for effects in &places.axes {
            rows.insert(vector(effects.iter().map(|(action, change)| (action.index(), change))), budget)?;
        }
        Self::new(places.moves.keys().filter(|&action| is_live(action) && !rows.is_pivot(action.index())), budget)
    }

    pub fn is_empty(&self) -> bool {
        self.basis.is_empty()
    }

    pub fn effects(&self) -> Limited<Vec<Effects>> {
        let narrow = |(action, value): &(usize, IBig)| match i64::try_from(value) {
            Ok(value) => Ok((ActionIx::new(*action), value)),
            Err(_) => Err(TOO_LARGE),
        };
        self.basis.iter().map(|counter| counter.iter().map(narrow).collect()).collect()
    }

    /// Takes the firing counts around a cycle. Unless all counters are constant around it, one is given up
    /// to make the others so.
    pub fn close(&mut self, cycle: &Vector) -> Limited<()> {
        let mut changes: Vec<IBig> = self.basis.iter().map(|counter| change_around(counter, cycle)).collect();
        let changing = (0..changes.len()).filter(|&i| !changes[i].is_zero());
        // A small and short pivot keeps the others so.
        let Some(chosen) = changing.min_by_key(|&i| ((&changes[i]).unsigned_abs(), self.basis[i].len())) else {
            return Ok(());
        };
        let pivot = self.basis.remove(chosen);
        let pivot_change = changes.remove(chosen);
        for (counter, change) in self.basis.iter_mut().zip(changes) {
            if !change.is_zero() {
                self.lease.grow(size_of_val(&pivot[..]))?;
                *counter = primitive(combine(&pivot_change, counter, &change, &pivot));
            }
        }
        self.lease.resize(self.basis.iter().map(|counter| size_of_val(&counter[..])).sum())
    }
}

fn change_around(counter: &Vector, cycle: &Vector) -> IBig {
    let mut change = IBig::ZERO;
    for (action, weight) in counter {
        if let Ok(position) = cycle.binary_search_by_key(action, |(action, _)| *action) {
            change += &cycle[position].1 * weight;
        }
    }
    change
}
