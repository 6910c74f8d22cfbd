//! Searching for a run between two markings, best first by the [`Distance`] that is left.
//!
//! A firing that the distance does not ask for *borrows* tokens, as a reaction borrows its catalyst. It raises the
//! distance by the firings that give them back, so the search tries the cheapest loans first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::counts::Distance;
use super::equation::WideMarking;
use super::work::{TOO_LARGE, Work};
use crate::check::structure::Solutions;
use crate::check::sum_of_products;
use crate::evidence::proof::Cut;
use crate::limits::Limited;
use crate::model::{ActionIx, Effect, Run, Set};

/// Which way the search fires. Either way it starts at one marking and approaches the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Heading {
    Forwards,
    Backwards,
}

pub(super) struct Search<'a> {
    pub solutions: &'a Solutions<'a>,
    pub heading: Heading,
    pub start: &'a WideMarking,
    pub goal: &'a WideMarking,
    /// A marking is near enough if its distance to the goal is less than this.
    pub near: i128,
    /// The markings that may be looked at.
    pub most_markings: usize,
    pub work: &'a Work<'a>,
}

struct SearchVisit {
    marking: WideMarking,
    /// The position of the visit before, and the action between the two.
    origin: Option<(usize, ActionIx)>,
}

/// The marking after `times` the effect.
pub(super) fn shifted(marking: &WideMarking, effect: &Effect, times: i128) -> Limited<WideMarking> {
    let mut next = marking.clone();
    for (place, change) in effect {
        next[place] = next[place].checked_add(times * change).ok_or(TOO_LARGE)?;
    }
    Ok(next)
}

pub(super) fn meets(marking: &WideMarking, cut: &Cut) -> Limited<bool> {
    Ok(sum_of_products(cut.weights.iter().map(|(place, weight)| (weight, marking[place])))? >= cut.least)
}

impl Search<'_> {
    /// Offers `accept` the run to or from each marking that is near enough, until it makes something of one.
    pub fn find<T>(&self, mut accept: impl FnMut(Run) -> Limited<Option<T>>) -> Limited<Option<T>> {
        let mut distance = Distance::new(self.solutions, self.work)?;
        let mut lease = self.work.budget.lease(0)?;
        let mut visits = vec![SearchVisit { marking: self.start.clone(), origin: None }];
        let mut seen: Set<WideMarking> = Set::from_iter([self.start.clone()]);
        // The nearest first, and of those the earliest, whose run is short.
        let mut open = BinaryHeap::from([Reverse((0, 0))]);
        while let Some(Reverse((_, parent))) = open.pop()
            && visits.len() < self.most_markings
        {
            self.work.spend(self.solutions.dead.len())?;
            for action in self.solutions.live() {
                let Some(marking) = self.fire(&visits[parent].marking, action)? else { continue };
                if !seen.insert(marking.clone()) {
                    continue;
                }
                lease.grow(2 * (size_of::<SearchVisit>() + size_of_val(&marking.raw[..])))?;
                let left = match self.heading {
                    Heading::Forwards => distance.between(&marking, self.goal)?,
                    Heading::Backwards => distance.between(self.goal, &marking)?,
                };
                let Ok(left) = left else { continue };
                open.push(Reverse((left, visits.len())));
                visits.push(SearchVisit { marking, origin: Some((parent, action)) });
                if left < self.near
                    && let Some(found) = accept(self.run_of_last(&visits))?
                {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    fn fire(&self, marking: &WideMarking, action: ActionIx) -> Limited<Option<WideMarking>> {
        let action = &self.solutions.flow.actions[action];
        let (takes, times) = if self.heading == Heading::Forwards { (&action.pre, 1) } else { (&action.post, -1) };
        if takes.iter().any(|(place, count)| marking[place] < count.into()) {
            return Ok(None);
        }
        self.work.spend(4 * marking.len())?;
        let next = shifted(marking, &action.effect, times)?;
        for cut in &self.solutions.cuts {
            self.work.spend(cut.weights.len())?;
            if !meets(&next, cut)? {
                return Ok(None);
            }
        }
        Ok(Some(next))
    }

    /// In the order in which the net fires it.
    fn run_of_last(&self, visits: &[SearchVisit]) -> Run {
        let first = visits.last().and_then(|visit| visit.origin);
        let mut run: Run = std::iter::successors(first, |&(parent, _)| visits[parent].origin).map(|(_, a)| a).collect();
        if self.heading == Heading::Forwards {
            run.reverse();
        }
        run
    }
}
