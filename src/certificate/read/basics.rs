//! Numbers, vectors and runs. Every number is held against the net, so that the checker can index with it.

use std::cell::RefCell;

use crate::certificate::stored::{self, Firing, Number};
use crate::evidence::{Pump, Reached};
use crate::limits::{Budget, Defect, Lease, Limited, Obligation, Obstacle, Stop};
use crate::model::{Action, ActionIx, Flow, PlaceIx, Run, Sparse};

/// Along the arcs of all firings in the runs of one certificate. A small file could ask for any number, and a replay does
/// not look at the clock.
const MOST_ARCS: u64 = 1 << 26;

pub(super) const MALFORMED: Stop = Stop::Defect(Defect::Unmet(Obligation::Indices));

/// What the certificate has taken beyond its own size.
pub(super) struct Expansion {
    pub arcs: u64,
    pub lease: Lease,
}

/// For the evidence about one net, or one part.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub flow: &'a Flow,
    pub expansion: &'a RefCell<Expansion>,
    pub budget: &'a Budget,
}

pub(super) fn each<S, T>(stored: &[S], read: impl FnMut(&S) -> Limited<T>) -> Limited<Vec<T>> {
    stored.iter().map(read).collect()
}

/// One of so many.
pub(super) fn index<I: From<usize>>(number: Number, count: usize) -> Limited<I> {
    Some(number as usize).filter(|&index| index < count).map(I::from).ok_or(MALFORMED)
}

pub(super) fn sparse<I, V>(entries: &[(Number, V)], count: usize) -> Limited<Sparse<I, V>>
where
    I: From<usize> + Copy + Ord,
    V: Copy + Default + PartialEq,
{
    if !entries.is_sorted_by(|one, next| one.0 < next.0) || entries.iter().any(|entry| entry.1 == V::default()) {
        return Err(MALFORMED);
    }
    entries.iter().map(|&(number, value)| Ok((index(number, count)?, value))).collect()
}

impl Reader<'_> {
    pub fn reserve(self, bytes: usize) -> Limited<()> {
        self.budget.tick()?;
        self.expansion.borrow_mut().lease.grow(bytes)
    }

    pub fn place(self, number: Number) -> Limited<PlaceIx> {
        index(number, self.flow.initial.len())
    }

    pub fn action(self, number: Number) -> Limited<ActionIx> {
        index(number, self.flow.actions.len())
    }

    pub fn actions(self, numbers: &[Number]) -> Limited<Vec<ActionIx>> {
        each(numbers, |&number| self.action(number))
    }

    pub fn by_place<V: Copy + Default + PartialEq>(self, entries: &[(Number, V)]) -> Limited<Sparse<PlaceIx, V>> {
        sparse(entries, self.flow.initial.len())
    }

    pub fn by_action<V: Copy + Default + PartialEq>(self, entries: &[(Number, V)]) -> Limited<Sparse<ActionIx, V>> {
        sparse(entries, self.flow.actions.len())
    }

    pub fn run(self, stored: &[Firing]) -> Limited<Run> {
        let rows = stored.iter().map(|firing| match *firing {
            Firing::Once(action) => (action, 1),
            Firing::Repeated(action, times) => (action, times),
        });
        let (mut length, mut arcs) = (0, self.expansion.borrow().arcs);
        for (action, times) in rows.clone() {
            let Action { pre, post, .. } = &self.flow.actions[self.action(action)?];
            // A number that saturates is beyond the limit too.
            arcs = arcs.saturating_add(times.saturating_mul((pre.len() + post.len()).max(1) as u64));
            if arcs > MOST_ARCS {
                return Err(Obstacle::RunsTooLong(MOST_ARCS).into());
            }
            length += times;
        }
        self.expansion.borrow_mut().arcs = arcs;
        // The checker may copy it.
        self.reserve(2 * size_of::<ActionIx>() * length as usize)?;
        let mut run = Run::with_capacity(length as usize);
        for (action, times) in rows {
            run.extend(std::iter::repeat_n(self.action(action)?, times as usize));
        }
        Ok(run)
    }

    /// A run that cannot fire gets no marking. The checker replays it too, and rejects it.
    pub fn reached(self, run: Run) -> Limited<Reached> {
        self.reserve(size_of_val(&self.flow.initial.raw[..]))?;
        Ok(Reached { marking: self.flow.replay(&self.flow.initial, &run).unwrap_or_default(), run })
    }

    pub fn pump(self, pump: &stored::Pump) -> Limited<Pump> {
        Ok(Pump { prefix: self.run(&pump.prefix)?, cycle: self.run(&pump.cycle)?, place: self.place(pump.place)? })
    }
}
