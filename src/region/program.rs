//! Homogeneous linear programs with lazy rows. Floating point searches; only integer solutions
//! that were checked on every row, and exact certificates, come out.

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

pub use super::simplex::Unknown;
use super::simplex::{Scalar, Simplex, Solved};
use crate::limits::{Budget, Limit, Limited};
use crate::model::Map;

/// Violated rows that enter the simplex at a time.
const BATCH: usize = 6;
/// So large a weight is of no use, and a product with it stays far inside 128 bits.
const LARGEST: i64 = 1 << 52;

pub type Solution = Map<Unknown, i64>;

/// `Σ terms ≥ least`, with `least` 0 or 1. The tag says where the row comes from.
#[derive(Debug, Clone)]
pub struct Row<T> {
    pub terms: Vec<(Unknown, i64)>,
    pub least: i64,
    pub tag: T,
}

impl<T> Row<T> {
    pub fn slack(&self, solution: &Solution) -> i128 {
        let product = |&(unknown, coefficient): &(Unknown, i64)| {
            solution.get(&unknown).map(|&y| i128::from(y) * i128::from(coefficient))
        };
        self.terms.iter().filter_map(product).fold(-i128::from(self.least), i128::saturating_add)
    }
}

#[derive(Debug, Clone)]
enum Solver {
    Float(Simplex<f64>),
    Exact(Simplex<RBig>),
}

/// The state of a program, to go back to.
pub struct Snapshot(Solver, usize);

pub struct Program<'a, T> {
    pub rows: Vec<Row<T>>,
    solver: Solver,
    /// The rows of the last contradiction.
    support: Vec<usize>,
    /// The cost of each axis; 1000 where it has none.
    costs: &'a [i64],
    budget: &'a Budget,
}

enum Progress {
    Solution(Solution),
    Contradiction(Vec<usize>),
    Lost,
}

impl<'a, T> Program<'a, T> {
    pub fn new(costs: &'a [i64], budget: &'a Budget) -> Self {
        Self { rows: Vec::new(), solver: Solver::Float(Simplex::new()), support: Vec::new(), costs, budget }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.solver.clone(), self.rows.len())
    }

    pub fn restore(&mut self, snapshot: Snapshot) {
        self.solver = snapshot.0;
        self.rows.truncate(snapshot.1);
    }

    /// A small integer solution of all rows. `None` only suggests that there is none; see [`Program::certify`].
    pub fn solve(&mut self) -> Limited<Option<Solution>> {
        loop {
            let progress = match &mut self.solver {
                Solver::Float(simplex) => advance(simplex, &self.rows, self.costs, self.budget)?,
                Solver::Exact(simplex) => advance(simplex, &self.rows, self.costs, self.budget)?,
            };
            match (progress, &self.solver) {
                (Progress::Solution(solution), _) => return Ok(Some(solution)),
                (Progress::Contradiction(support), _) => return Ok((self.support = support, None).1),
                (Progress::Lost, Solver::Float(_)) => self.solver = Solver::Exact(Simplex::new()),
                (Progress::Lost, Solver::Exact(simplex)) => return self.scale_exactly(simplex.clone()).map(Some),
            }
        }
    }

    fn scale_exactly(&self, mut simplex: Simplex<RBig>) -> Limited<Solution> {
        let too_large = Limit::Overflow("a weight of a place");
        let Solved::Optimal(values) = simplex.solve(self.budget)? else { return Err(too_large) };
        let scale = RBig::from(common_denominator(values.iter().map(|(_, value)| value)));
        let integer =
            |(unknown, value): (Unknown, RBig)| Some((unknown, i64::try_from((value * &scale).numerator()).ok()?));
        let solution: Option<Solution> = values.into_iter().map(integer).collect();
        solution.filter(|solution| self.rows.iter().all(|row| row.slack(solution) >= 0)).ok_or(too_large)
    }

    /// After a contradiction: exact multipliers of rows that add up to 1 and prove it. If there are
    /// none, floating point was wrong; the program turns exact and must be solved again.
    pub fn certify(&mut self) -> Limited<Option<Vec<(RBig, &T)>>> {
        let mut simplex = Simplex::<RBig>::new();
        self.support.iter().for_each(|&id| simplex.add_row(id, &self.rows[id].terms, self.rows[id].least, &|_| 1));
        let _tableau = self.budget.lease(simplex.bytes())?;
        let Solved::Infeasible(mut multipliers) = simplex.solve(self.budget)? else {
            self.solver = Solver::Exact(Simplex::new());
            return Ok(None);
        };
        let mut sums = Map::<Unknown, RBig>::default();
        for (id, weight) in &multipliers {
            self.rows[*id]
                .terms
                .iter()
                .for_each(|&(unknown, c)| *sums.entry(unknown).or_default() += weight * RBig::from(c));
        }
        if !sums.iter().all(|(unknown, sum)| sum.is_zero() || (unknown.axis().is_none() && *sum < RBig::ZERO)) {
            return Err(Limit::Method("a certificate failed its exact check".into()));
        }
        multipliers.sort_by_key(|(id, _)| *id);
        let sum = multipliers.iter().fold(RBig::ZERO, |sum, (_, weight)| sum + weight);
        Ok(Some(multipliers.into_iter().map(|(id, weight)| (weight / &sum, &self.rows[id].tag)).collect()))
    }
}

pub fn common_denominator<'a>(values: impl Iterator<Item = &'a RBig>) -> IBig {
    values.fold(UBig::ONE, |all, value| &all / (&all).gcd(value.denominator()) * value.denominator()).into()
}

fn advance<S: Scalar, T>(
    simplex: &mut Simplex<S>,
    rows: &[Row<T>],
    costs: &[i64],
    budget: &Budget,
) -> Limited<Progress> {
    let cost = |unknown| match unknown {
        Unknown::Axis(axis) => costs.get(axis as usize).copied().unwrap_or(1000),
        Unknown::Amount(_) => 10,
    };
    let mut lease = budget.lease(0)?;
    for round in 0.. {
        lease.resize(simplex.bytes())?;
        let values: Vec<(Unknown, f64)> = match simplex.solve(budget)? {
            Solved::Optimal(values) => values.into_iter().map(|(unknown, value)| (unknown, value.roughly())).collect(),
            Solved::Infeasible(support) => {
                return Ok(Progress::Contradiction(support.into_iter().map(|(id, _)| id).collect()));
            }
            Solved::Stalled => break,
        };
        // Shedding could in principle go on for ever.
        if round < 200 {
            simplex.shed();
        }
        let mut point = Map::<Unknown, f64>::default();
        values.iter().for_each(|&(unknown, value)| *point.entry(unknown).or_default() += value);
        let slack = |row: &Row<T>| {
            row.terms.iter().filter_map(|(u, c)| Some(point.get(u)? * *c as f64)).sum::<f64>() - row.least as f64
        };
        let waiting = (0..rows.len()).filter(|&id| !simplex.has_row(id));
        let mut violated: Vec<(f64, usize)> = waiting.map(|id| (slack(&rows[id]), id)).collect();
        if violated.iter().all(|&(slack, _)| slack > -1e-7) {
            if let Some(solution) = round_off(&point, rows) {
                return Ok(Progress::Solution(solution));
            }
            if violated.is_empty() || !S::EXACT {
                break;
            }
        } else {
            violated.retain(|&(slack, _)| slack <= -1e-7);
        }
        violated.sort_by(|a, b| a.0.total_cmp(&b.0));
        violated.iter().take(BATCH).for_each(|&(_, id)| simplex.add_row(id, &rows[id].terms, rows[id].least, &cost));
    }
    Ok(Progress::Lost)
}

/// The smallest multiple of `point` that still solves every row when rounded.
fn round_off<T>(point: &Map<Unknown, f64>, rows: &[Row<T>]) -> Option<Solution> {
    let scales = (1..=12).map(f64::from).chain((4..48).map(|power| 1.5 * 2f64.powi(power)));
    let rounded = scales.map_while(|scale| {
        let round = |(&unknown, value): (&Unknown, &f64)| Some((unknown, (value * scale).round() as i64));
        let solution: Solution = point.iter().filter_map(round).filter(|&(_, value)| value != 0).collect();
        solution.values().all(|value| value.unsigned_abs() < LARGEST as u64).then_some(solution)
    });
    let allowed =
        |solution: &Solution| solution.iter().all(|(unknown, &value)| value > 0 || matches!(unknown, Unknown::Axis(_)));
    rounded.filter(allowed).find(|solution| rows.iter().rev().all(|row| row.slack(solution) >= 0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limits;

    #[test]
    fn every_program_gets_a_solution_or_a_certificate() {
        let (budget, mut random, mut outcomes) = (Budget::new(&Limits::default()), fastrand::Rng::with_seed(7), [0; 2]);
        for case in 0..400 {
            // Nearly parallel rows with large entries defeat floating point.
            let base = if case % 4 == 0 { 1 << 40 } else { 0 };
            let mut program = Program::new(&[], &budget);
            for tag in 0..random.usize(1..9) {
                let sign = if random.bool() { base } else { -base };
                let terms = (0..3).map(|axis| (Unknown::Axis(axis), sign + random.i64(-3..=3))).collect();
                program.rows.push(Row { terms, least: 1, tag });
            }
            let rows = program.rows.clone();
            loop {
                if let Some(solution) = program.solve().unwrap() {
                    assert!(rows.iter().all(|row| row.slack(&solution) >= 0));
                    outcomes[0] += 1;
                    break;
                }
                if let Some(weights) = program.certify().unwrap() {
                    for axis in 0..3 {
                        let add =
                            |sum, (weight, tag): &(RBig, &usize)| sum + weight * RBig::from(rows[**tag].terms[axis].1);
                        assert_eq!(weights.iter().fold(RBig::ZERO, add), RBig::ZERO);
                    }
                    assert!(!weights.is_empty() && weights.iter().all(|(weight, _)| *weight > RBig::ZERO));
                    outcomes[1] += 1;
                    break;
                }
            }
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }
}
