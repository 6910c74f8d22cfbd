//! Sparse coordinates of states. The first axes are the net's places. Where the graph has fewer
//! cycles than the places allow, counters of firings follow, which span the other regions.

use super::program::Unknown;
use crate::limits::{Limit, Limited};
use crate::model::Flow;

/// Values by axis, in rising order and without zeros. The initial state is the origin.
pub type Point = Vec<(u32, i64)>;
/// Weights by axis.
pub type Direction = Vec<(u32, i64)>;

pub const TOO_LARGE: Limit = Limit::Overflow("a weight or token count of an added place");

#[derive(Debug, Clone)]
pub struct Coordinates {
    /// What each action adds to each axis. A place that is no axis has no effects.
    pub axes: Vec<Vec<(usize, i64)>>,
    /// The same by action.
    pub moves: Vec<Point>,
    /// Axes that many actions change would give a guard many arcs.
    pub costs: Vec<i64>,
    pub places: usize,
}

impl Coordinates {
    /// Places that change by more than `largest` at a time are left out, for counters to stand in.
    pub fn of_places(flow: &Flow, live: &[bool], largest: i64) -> Self {
        let axis = |effects: Vec<(usize, i128)>| {
            let small = |(a, change): (usize, i128)| (change.abs() <= largest.into()).then_some((a, change as i64));
            effects.into_iter().filter(|&(a, _)| live[a]).map(small).collect::<Option<Vec<_>>>().unwrap_or_default()
        };
        let empty = Self {
            axes: Vec::new(),
            moves: vec![Vec::new(); live.len()],
            costs: Vec::new(),
            places: flow.initial.len(),
        };
        empty.with(flow.effects_by_place().into_iter().map(axis))
    }

    pub fn with(mut self, axes: impl IntoIterator<Item = Vec<(usize, i64)>>) -> Self {
        for effects in axes {
            let axis = self.axes.len();
            effects.iter().for_each(|&(a, change)| self.moves[a].push((axis as u32, change)));
            // The last term breaks ties, which would stall the simplex.
            self.costs.push(1000 + 40 * effects.len().min(25) as i64 + (axis as i64 * 17) % 37);
            self.axes.push(effects);
        }
        self
    }

    pub fn has_counters(&self) -> bool {
        self.axes.len() > self.places
    }

    /// `run` leads to the marking. It is read only if there are counters.
    pub fn point(&self, marking: &[u64], initial: &[u64], run: impl FnOnce() -> Vec<usize>) -> Limited<Point> {
        let places = (0..self.places).filter(|&p| marking[p] != initial[p] && !self.axes[p].is_empty());
        let mut point: Vec<(usize, i128)> =
            places.map(|p| (p, i128::from(marking[p]) - i128::from(initial[p]))).collect();
        if self.has_counters() {
            let mut counters = vec![0i128; self.axes.len() - self.places];
            for moves in run().into_iter().map(|a| &self.moves[a]) {
                for &(axis, change) in moves.iter().rev().take_while(|&&(axis, _)| axis as usize >= self.places) {
                    counters[axis as usize - self.places] += i128::from(change);
                }
            }
            point.extend((self.places..).zip(counters).filter(|&(_, value)| value != 0));
        }
        // Well inside 64 bits, so that points can be subtracted.
        point
            .into_iter()
            .map(|(axis, value)| (value.abs() < 1 << 60).then_some((axis as u32, value as i64)).ok_or(TOO_LARGE))
            .collect()
    }

    /// What each action adds to the weighted sum.
    pub fn effects(&self, direction: &Direction) -> Limited<Vec<i64>> {
        let mut effects = vec![0i64; self.moves.len()];
        for &(axis, weight) in direction {
            for &(a, change) in &self.axes[axis as usize] {
                effects[a] =
                    weight.checked_mul(change).and_then(|term| effects[a].checked_add(term)).ok_or(TOO_LARGE)?;
            }
        }
        Ok(effects)
    }
}

pub fn value_at(point: &Point, axis: u32) -> i64 {
    point.binary_search_by_key(&axis, |&(axis, _)| axis).map_or(0, |i| point[i].1)
}

pub fn dot(direction: &Direction, point: &Point) -> i128 {
    direction.iter().map(|&(axis, weight)| i128::from(weight) * i128::from(value_at(point, axis))).sum()
}

/// The terms of `a - b`, as a row over the weights.
pub fn difference(a: &Point, b: &Point) -> Vec<(Unknown, i64)> {
    let (mut terms, mut b) = (Vec::with_capacity(a.len() + 4), b.iter().peekable());
    for &(axis, value) in a {
        while let Some(&(earlier, other)) = b.next_if(|(other, _)| *other < axis) {
            terms.push((Unknown::Axis(earlier), -other));
        }
        terms.push((Unknown::Axis(axis), value - b.next_if(|(other, _)| *other == axis).map_or(0, |other| other.1)));
    }
    terms.extend(b.map(|&(axis, other)| (Unknown::Axis(axis), -other)));
    terms.retain(|&(_, value)| value != 0);
    terms
}

/// The weights of a solution.
pub fn weights(solution: &super::program::Solution) -> Direction {
    let weight =
        |(unknown, &weight): (&Unknown, &i64)| unknown.axis().filter(|_| weight != 0).map(|axis| (axis, weight));
    let mut direction: Direction = solution.iter().filter_map(weight).collect();
    direction.sort_unstable();
    direction
}

pub fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
