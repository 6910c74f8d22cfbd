//! Homogeneous linear programs with lazy rows. Floating point searches; only integer solutions
//! that were checked on every row, and exact certificates, come out.

#[cfg(test)]
mod tests;

use dashu_int::IBig;
use dashu_ratio::RBig;

pub use super::simplex::Unknown;
use super::simplex::{Simplex, SimplexNumber, Solved};
use crate::limits::{Budget, Defect, Lease, Limited, Stop};
use crate::model::Map;
use crate::space::echelon::common_denominator;

/// Violated rows that enter the simplex at a time.
const BATCH: usize = 6;
/// A row that the floating-point optimum misses by less is left to the exact check.
const VIOLATION: f64 = 1e-7;
/// Shedding rows and taking them in again could go on for ever, so it stops after this many batches.
const BATCHES_WITH_SHEDDING: usize = 200;
/// The cost of an axis that is given none. Amounts are far cheaper, since they add no arcs.
const AXIS_COST: i64 = 1000;
const AMOUNT_COST: i64 = 10;
/// Rounding tries every multiple up to this one, since small denominators are the rule. Then it doubles.
const SMALL_SCALES: u8 = 12;
const DOUBLED_SCALES: std::ops::Range<i32> = 4..48;
/// So large a weight is of no use, and floating point no longer tells it from its neighbours.
const LARGEST_WEIGHT: f64 = (1u64 << 52) as f64;
/// The lease covers the tableau and one snapshot of it.
const TABLEAU_COPIES: usize = 2;

/// Unknowns that are left out are zero.
pub type Assignment = Map<Unknown, i64>;
/// An optimum in floating point.
type Estimate = Map<Unknown, f64>;

/// `Σ terms ≥ least`, with `least` 0 or 1. The tag says where the row comes from.
#[derive(Debug, Clone)]
pub struct ProgramRow<T> {
    pub terms: Vec<(Unknown, i64)>,
    pub least: i64,
    pub tag: T,
}

impl<T> ProgramRow<T> {
    /// `Σ terms - least`. The sum is exact, and only then clamped to 128 bits, so its sign is always right.
    pub fn slack(&self, solution: &Assignment) -> i128 {
        let products = self.terms.iter().filter_map(|(unknown, coefficient)| {
            solution.get(unknown).map(|&value| i128::from(value) * i128::from(*coefficient))
        });
        if let Some(slack) = products.clone().try_fold(-i128::from(self.least), i128::checked_add) {
            return slack;
        }
        let slack = products.map(IBig::from).sum::<IBig>() - self.least;
        i128::try_from(&slack).unwrap_or(if slack < IBig::ZERO { i128::MIN } else { i128::MAX })
    }

    fn rough_slack(&self, estimate: &Estimate) -> f64 {
        let product = |(unknown, coefficient): &(Unknown, i64)| Some(estimate.get(unknown)? * f64::of(*coefficient));
        self.terms.iter().filter_map(product).sum::<f64>() - f64::of(self.least)
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.terms.capacity() * size_of::<(Unknown, i64)>()
    }
}

fn solves_all<T>(solution: &Assignment, rows: &[ProgramRow<T>]) -> bool {
    // The newest rows are the likeliest to fail.
    rows.iter().rev().all(|row| row.slack(solution) >= 0)
}

#[derive(Debug, Clone)]
enum Solver {
    Float(Simplex<f64>),
    Exact(Simplex<RBig>),
}

impl Solver {
    fn bytes(&self) -> usize {
        match self {
            Self::Float(simplex) => simplex.bytes(),
            Self::Exact(simplex) => simplex.bytes(),
        }
    }
}

/// The state of a program, to go back to.
pub struct Snapshot {
    solver: Solver,
    row_count: usize,
}

pub struct Program<'a, T> {
    pub rows: Vec<ProgramRow<T>>,
    solver: Solver,
    /// The rows of the last contradiction.
    support: Vec<usize>,
    /// The cost of each axis.
    costs: &'a [i64],
    budget: &'a Budget,
    /// For the rows and the tableau, once the program has been solved.
    lease: Option<Lease>,
}

/// How a simplex fares with the rows of a program.
enum SimplexOutcome {
    Assignment(Assignment),
    /// These rows contradict each other, as far as its arithmetic can tell.
    Contradiction(Vec<usize>),
    /// It stalled, or its optimum could not be rounded.
    Lost,
}

impl<'a, T> Program<'a, T> {
    pub fn new(costs: &'a [i64], budget: &'a Budget) -> Self {
        let solver = Solver::Float(Simplex::new());
        Self { rows: Vec::new(), solver, support: Vec::new(), costs, budget, lease: None }
    }

    /// Keep one at a time: no more is leased.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { solver: self.solver.clone(), row_count: self.rows.len() }
    }

    pub fn restore(&mut self, snapshot: Snapshot) {
        self.solver = snapshot.solver;
        self.rows.truncate(snapshot.row_count);
    }

    /// A small integer solution of all rows. `None` only suggests that there is none; see [`Program::certify`].
    pub fn solve(&mut self) -> Limited<Option<Assignment>> {
        let lease = match &mut self.lease {
            Some(lease) => lease,
            none => none.insert(self.budget.lease(0)?),
        };
        let row_bytes = self.rows.iter().map(ProgramRow::bytes).sum();
        let mut feeder = Feeder { rows: &self.rows, costs: self.costs, budget: self.budget, lease, row_bytes };
        feeder.reserve(self.solver.bytes())?;
        loop {
            let attempt = match &mut self.solver {
                Solver::Float(simplex) => feeder.attempt(simplex)?,
                Solver::Exact(simplex) => feeder.attempt(simplex)?,
            };
            match (attempt, &self.solver) {
                (SimplexOutcome::Assignment(solution), _) => return Ok(Some(solution)),
                (SimplexOutcome::Contradiction(support), _) => {
                    self.support = support;
                    return Ok(None);
                }
                (SimplexOutcome::Lost, Solver::Float(_)) => self.solver = Solver::Exact(Simplex::new()),
                (SimplexOutcome::Lost, Solver::Exact(simplex)) => {
                    let solution = scale_exactly(simplex, &self.rows).ok_or(Stop::overflow("a weight of a place"))?;
                    return Ok(Some(solution));
                }
            }
        }
    }

    /// After a contradiction: exact multipliers of rows that add up to 1 and prove it. If there are
    /// none, floating point was wrong; the program turns exact and must be solved again.
    pub fn certify(&mut self) -> Limited<Option<Vec<(RBig, &T)>>> {
        let mut simplex = Simplex::<RBig>::new();
        let mut lease = self.budget.lease(0)?;
        for &id in &self.support {
            let row = &self.rows[id];
            self.budget.tick()?;
            lease.resize(simplex.bytes_with_row(&row.terms))?;
            simplex.add_row(id, &row.terms, row.least, |_| 1);
        }
        let Solved::Infeasible(mut multipliers) = simplex.solve(self.budget)? else {
            self.solver = Solver::Exact(Simplex::new());
            return Ok(None);
        };
        if !self.is_contradiction(&multipliers) {
            return Err(Defect::MultipliersRejected.into());
        }
        multipliers.sort_by_key(|(id, _)| *id);
        let sum = multipliers.iter().fold(RBig::ZERO, |sum, (_, weight)| sum + weight);
        Ok(Some(multipliers.into_iter().map(|(id, weight)| (weight / &sum, &self.rows[id].tag)).collect()))
    }

    /// Whether the weighted rows add up to a left side that is never positive, and a right side that is.
    fn is_contradiction(&self, multipliers: &[(usize, RBig)]) -> bool {
        let mut left = Map::<Unknown, RBig>::default();
        let mut right = RBig::ZERO;
        for (id, weight) in multipliers {
            let row = &self.rows[*id];
            for &(unknown, coefficient) in &row.terms {
                *left.entry(unknown).or_default() += weight * RBig::from(coefficient);
            }
            right += weight * RBig::from(row.least);
        }
        let never_positive = left.iter().all(|(unknown, sum)| match unknown {
            Unknown::Axis(_) => sum.is_zero(),
            Unknown::Amount(_) => *sum <= RBig::ZERO,
        });
        never_positive && right > RBig::ZERO
    }
}

/// Hands a simplex only the rows that its optimum violates. Most rows never enter the tableau.
struct Feeder<'a, T> {
    rows: &'a [ProgramRow<T>],
    costs: &'a [i64],
    budget: &'a Budget,
    lease: &'a mut Lease,
    row_bytes: usize,
}

/// A row that the simplex does not have.
struct Waiting {
    id: usize,
    slack: f64,
}

impl<T> Feeder<'_, T> {
    fn attempt<S: SimplexNumber>(&mut self, simplex: &mut Simplex<S>) -> Limited<SimplexOutcome> {
        for batch in 0.. {
            match simplex.solve(self.budget)? {
                Solved::Optimal => {}
                Solved::Infeasible(multipliers) => {
                    return Ok(SimplexOutcome::Contradiction(multipliers.into_iter().map(|(id, _)| id).collect()));
                }
                Solved::Stalled => break,
            }
            if batch < BATCHES_WITH_SHEDDING {
                simplex.shed();
            }
            let estimate = estimate(simplex);
            let absent = (0..self.rows.len()).filter(|&id| !simplex.has_row(id));
            let mut waiting: Vec<_> =
                absent.map(|id| Waiting { id, slack: self.rows[id].rough_slack(&estimate) }).collect();
            if waiting.iter().any(|row| row.slack <= -VIOLATION) {
                waiting.retain(|row| row.slack <= -VIOLATION);
            } else if let Some(solution) = round_off(&estimate, self.rows) {
                return Ok(SimplexOutcome::Assignment(solution));
            } else if waiting.is_empty() || !S::EXACT {
                break;
            }
            // An exact simplex whose optimum cannot be rounded gets the tightest rows, until it has them all.
            waiting.sort_by(|a, b| a.slack.total_cmp(&b.slack));
            for row in waiting.iter().take(BATCH) {
                self.feed(simplex, row.id)?;
            }
        }
        Ok(SimplexOutcome::Lost)
    }

    fn feed<S: SimplexNumber>(&mut self, simplex: &mut Simplex<S>, id: usize) -> Limited<()> {
        let row = &self.rows[id];
        self.reserve(simplex.bytes_with_row(&row.terms))?;
        simplex.add_row(id, &row.terms, row.least, |unknown| match unknown {
            Unknown::Axis(axis) => self.costs.get(axis as usize).copied().unwrap_or(AXIS_COST),
            Unknown::Amount(_) => AMOUNT_COST,
        });
        Ok(())
    }

    fn reserve(&mut self, tableau_bytes: usize) -> Limited<()> {
        self.lease.resize(self.row_bytes + TABLEAU_COPIES * tableau_bytes)
    }
}

fn estimate<S: SimplexNumber>(simplex: &Simplex<S>) -> Estimate {
    let mut estimate = Estimate::default();
    for (unknown, value) in simplex.values() {
        *estimate.entry(unknown).or_default() += value.roughly();
    }
    estimate
}

/// The smallest multiple of `estimate` that still solves every row when rounded.
fn round_off<T>(estimate: &Estimate, rows: &[ProgramRow<T>]) -> Option<Assignment> {
    // Each doubled scale is three times a power of two, so it clears thirds as well as halves.
    let scales = (1..=SMALL_SCALES).map(f64::from).chain(DOUBLED_SCALES.map(|power| 1.5 * 2f64.powi(power)));
    for scale in scales {
        let solution = round(estimate, scale)?;
        let has_negative_amount = solution.iter().any(|(unknown, &value)| value < 0 && unknown.axis().is_none());
        if !has_negative_amount && solves_all(&solution, rows) {
            return Some(solution);
        }
    }
    None
}

/// `None` if a weight gets too large.
fn round(estimate: &Estimate, scale: f64) -> Option<Assignment> {
    let mut solution = Assignment::default();
    for (&unknown, value) in estimate {
        let weight = (value * scale).round();
        if weight.abs() >= LARGEST_WEIGHT || weight.is_nan() {
            return None;
        }
        if weight != 0.0 {
            // An integer of at most 52 bits converts exactly.
            solution.insert(unknown, weight as i64);
        }
    }
    Some(solution)
}

/// The optimum times its common denominator, if that fits 64 bits.
fn scale_exactly<T>(simplex: &Simplex<RBig>, rows: &[ProgramRow<T>]) -> Option<Assignment> {
    let values: Vec<(Unknown, RBig)> = simplex.values().collect();
    let scale = RBig::from(common_denominator(values.iter().map(|(_, value)| value)));
    let mut solution = Assignment::default();
    for (unknown, value) in values {
        solution.insert(unknown, i64::try_from((value * &scale).numerator()).ok()?);
    }
    solves_all(&solution, rows).then_some(solution)
}
