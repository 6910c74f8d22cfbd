//! A dual simplex that takes rows as they are found, in floating point or exactly.
//!
//! It minimises a weighted sum of absolute values, so the empty basis is dual feasible, and an
//! infeasible row is itself the Farkas certificate. It is our own because the pure-Rust solvers give
//! neither that certificate nor exact arithmetic.

use dashu_ratio::RBig;

use crate::limits::{Budget, Limited};
use crate::model::Map;

pub trait Scalar: Clone + PartialOrd {
    const EXACT: bool;
    const BYTES: usize;
    fn of(value: i64) -> Self;
    /// -1, 0 or 1, with a tolerance in floating point.
    fn sign(&self) -> i32;
    fn over(&self, divisor: &Self) -> Self;
    fn add_product(&mut self, a: &Self, b: &Self);
    fn roughly(&self) -> f64;
}

impl Scalar for f64 {
    const EXACT: bool = false;
    const BYTES: usize = 8;
    fn of(value: i64) -> Self {
        value as f64
    }
    fn sign(&self) -> i32 {
        i32::from(*self > 1e-8) - i32::from(*self < -1e-8)
    }
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }
    fn roughly(&self) -> f64 {
        *self
    }
}

impl Scalar for RBig {
    const EXACT: bool = true;
    const BYTES: usize = 64;
    fn of(value: i64) -> Self {
        value.into()
    }
    fn sign(&self) -> i32 {
        self.cmp(&RBig::ZERO) as i32
    }
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }
    fn add_product(&mut self, a: &Self, b: &Self) {
        if !b.is_zero() {
            *self += a * b;
        }
    }
    fn roughly(&self) -> f64 {
        self.to_f64().value()
    }
}

/// An unknown of the program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    /// A weight of either sign on a coordinate.
    Axis(u32),
    /// A quantity that is never negative.
    Amount(u32),
}

impl Unknown {
    pub fn axis(self) -> Option<u32> {
        if let Self::Axis(axis) = self { Some(axis) } else { None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Variable {
    /// The positive or, with `true`, the negative part of an unknown.
    Part(Unknown, bool),
    Slack(usize),
}

#[derive(Debug, Clone, Copy)]
enum At {
    Row(usize),
    Column(usize),
}

/// `variable = value + Σ terms[j] · columns[j]`.
#[derive(Debug, Clone)]
struct Basic<S> {
    variable: Variable,
    value: S,
    terms: Vec<S>,
}

pub enum Solved<S> {
    Optimal(Vec<(Unknown, S)>),
    /// Positive multipliers of rows that add up to a contradiction.
    Infeasible(Vec<(usize, S)>),
    /// Floating point went round in circles.
    Stalled,
}

#[derive(Debug, Clone)]
pub struct Simplex<S> {
    rows: Vec<Basic<S>>,
    columns: Vec<Variable>,
    costs: Vec<S>,
    at: Map<Variable, At>,
}

fn add_multiple<S: Scalar>(target: &mut [S], factor: &S, source: &[S]) {
    target.iter_mut().zip(source).for_each(|(target, source)| target.add_product(factor, source));
}

impl<S: Scalar> Simplex<S> {
    pub fn new() -> Self {
        Self { rows: Vec::new(), columns: Vec::new(), costs: Vec::new(), at: Map::default() }
    }

    pub fn bytes(&self) -> usize {
        (self.rows.len() + 16) * self.columns.len() * S::BYTES
    }

    pub fn has_row(&self, id: usize) -> bool {
        self.at.contains_key(&Variable::Slack(id))
    }

    /// Adds `Σ terms ≥ least`. An unknown gets its columns when a row first names it.
    pub fn add_row(&mut self, id: usize, terms: &[(Unknown, i64)], least: i64, cost: &dyn Fn(Unknown) -> i64) {
        let parts = |unknown| (0..=usize::from(matches!(unknown, Unknown::Axis(_)))).map(move |i| (unknown, i == 1));
        for (unknown, negative) in terms.iter().flat_map(|&(unknown, _)| parts(unknown)) {
            let variable = Variable::Part(unknown, negative);
            if let std::collections::hash_map::Entry::Vacant(slot) = self.at.entry(variable) {
                slot.insert(At::Column(self.columns.len()));
                self.columns.push(variable);
                self.costs.push(S::of(cost(unknown)));
            }
        }
        self.rows.iter_mut().for_each(|row| row.terms.resize(self.columns.len(), S::of(0)));
        let mut new =
            Basic { variable: Variable::Slack(id), value: S::of(-least), terms: vec![S::of(0); self.columns.len()] };
        for &(unknown, coefficient) in terms {
            for (unknown, negative) in parts(unknown) {
                let factor = S::of(coefficient).over(&S::of(if negative { -1 } else { 1 }));
                match self.at[&Variable::Part(unknown, negative)] {
                    At::Column(j) => new.terms[j].add_product(&factor, &S::of(1)),
                    At::Row(i) => {
                        new.value.add_product(&factor, &self.rows[i].value);
                        add_multiple(&mut new.terms, &factor, &self.rows[i].terms);
                    }
                }
            }
        }
        self.at.insert(new.variable, At::Row(self.rows.len()));
        self.rows.push(new);
    }

    /// Once they are the majority, forgets the rows that hold with room to spare.
    pub fn shed(&mut self) {
        let loose = |row: &Basic<S>| matches!(row.variable, Variable::Slack(_)) && row.value.sign() > 0;
        let count = self.rows.iter().filter(|row| loose(row)).count();
        if count > 32 && 3 * count > 2 * self.rows.len() {
            self.rows.iter().filter(|row| loose(row)).for_each(|row| _ = self.at.remove(&row.variable));
            self.rows.retain(|row| !loose(row));
            self.at.extend(self.rows.iter().enumerate().map(|(i, row)| (row.variable, At::Row(i))));
        }
    }

    pub fn solve(&mut self, budget: &Budget) -> Limited<Solved<S>> {
        let patience = 500 + 20 * self.rows.len();
        for round in 0.. {
            budget.tick()?;
            // Bland's rule is slow, but cannot cycle.
            let bland = round > patience;
            if bland && !S::EXACT {
                break;
            }
            let Some(i) = self.leaving(bland) else {
                let value = |row: &Basic<S>| match row.variable {
                    Variable::Part(unknown, negative) => {
                        Some((unknown, row.value.over(&S::of(if negative { -1 } else { 1 }))))
                    }
                    Variable::Slack(_) => None,
                };
                return Ok(Solved::Optimal(self.rows.iter().filter_map(value).collect()));
            };
            match self.entering(i, bland) {
                Some(j) => self.pivot(i, j),
                None => return Ok(Solved::Infeasible(self.certificate(i))),
            }
        }
        Ok(Solved::Stalled)
    }

    fn leaving(&self, bland: bool) -> Option<usize> {
        let violated = (0..self.rows.len()).filter(|&i| self.rows[i].value.sign() < 0);
        if bland {
            return violated.min_by_key(|&i| self.rows[i].variable);
        }
        let steepness = |row: &Basic<S>| {
            row.value.roughly().powi(2) / (1.0 + row.terms.iter().map(|t| t.roughly().powi(2)).sum::<f64>())
        };
        violated.map(|i| (steepness(&self.rows[i]), i)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, i)| i)
    }

    fn entering(&self, i: usize, bland: bool) -> Option<usize> {
        let terms = &self.rows[i].terms;
        let candidates = || (0..terms.len()).filter(|&j| terms[j].sign() > 0);
        // Harris's test: a little slack in the costs buys a larger pivot.
        let slack = if S::EXACT { S::of(0) } else { S::of(1).over(&S::of(1_000_000)) };
        let ratio = |j: usize, slack: &S| {
            let mut cost = self.costs[j].clone();
            cost.add_product(slack, &S::of(1));
            cost.over(&terms[j])
        };
        let least = candidates().map(|j| ratio(j, &slack)).reduce(|a, b| if b < a { b } else { a })?;
        let tied = candidates().filter(|&j| ratio(j, &S::of(0)) <= least);
        if bland {
            tied.min_by_key(|&j| self.columns[j])
        } else {
            tied.reduce(|a, b| if terms[b] > terms[a] { b } else { a })
        }
    }

    fn pivot(&mut self, i: usize, j: usize) {
        let mut terms = std::mem::take(&mut self.rows[i].terms);
        let divisor = std::mem::replace(&mut terms[j], S::of(-1)).over(&S::of(-1));
        terms.iter_mut().for_each(|term| *term = term.over(&divisor));
        let value = self.rows[i].value.over(&divisor);
        for row in self.rows.iter_mut().filter(|row| !row.terms.is_empty()) {
            let factor = std::mem::replace(&mut row.terms[j], S::of(0));
            if if S::EXACT { factor.sign() != 0 } else { factor.roughly().abs() > 1e-13 } {
                row.value.add_product(&factor, &value);
                add_multiple(&mut row.terms, &factor, &terms);
            }
        }
        let factor = std::mem::replace(&mut self.costs[j], S::of(0));
        add_multiple(&mut self.costs, &factor, &terms);
        let variable = std::mem::replace(&mut self.columns[j], self.rows[i].variable);
        self.at.extend([(variable, At::Row(i)), (self.columns[j], At::Column(j))]);
        self.rows[i] = Basic { variable, value, terms };
    }

    fn certificate(&self, i: usize) -> Vec<(usize, S)> {
        let row = &self.rows[i];
        let others = self.columns.iter().zip(&row.terms).map(|(&variable, term)| (variable, term.over(&S::of(-1))));
        let multiplier = |(variable, weight): (Variable, S)| match variable {
            Variable::Slack(id) if weight.sign() > 0 => Some((id, weight)),
            _ => None,
        };
        others.chain([(row.variable, S::of(1))]).filter_map(multiplier).collect()
    }
}
