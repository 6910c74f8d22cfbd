//! Checking a case analysis, step by step and without any search.

use super::solutions::Solutions;
use crate::check::arithmetic::{add_product, combination, require, sum_of_products};
use crate::evidence::cases::{Argument, Bound, BoundSide, Case, CaseAnalysis, Closed, Closing, Variable};
use crate::evidence::proof::FiringCounts;
use crate::limits::{Budget, Limited, Obligation};
use crate::model::Map;

const TERMS_PER_TICK: usize = 1 << 10;

/// Accepts the analysis if it shows that every solution lies in one of the `given` cases.
pub(super) fn check(
    solutions: &Solutions<'_>,
    given: &[Case],
    analysis: &CaseAnalysis,
    budget: &Budget,
) -> Limited<()> {
    for (position, Closing { case, argument }) in analysis.steps.iter().enumerate() {
        budget.tick()?;
        let mut assumed = Assumed::default();
        for &bound in case {
            assumed.add(bound);
        }
        match argument {
            Argument::Farkas(multipliers) => check_farkas(solutions, &assumed, multipliers, budget)?,
            Argument::Splits(splits) => check_splits(assumed, splits, given, &analysis.steps[..position], budget)?,
        }
    }
    require(analysis.steps.last().is_some_and(|last| last.case.is_empty()), Obligation::AnalysisIsComplete)
}

/// The tightest bounds of the case at hand.
#[derive(Default)]
struct Assumed(Map<(Variable, BoundSide), i128>);

impl Assumed {
    /// No variable is negative, but none has an upper bound of its own.
    fn limit(&self, variable: Variable, side: BoundSide) -> Option<i128> {
        self.0.get(&(variable, side)).copied().or((side == BoundSide::AtLeast).then_some(0))
    }

    fn implies(&self, bound: Bound) -> bool {
        self.limit(bound.variable, bound.side).is_some_and(|limit| bound.is_met_by(limit))
    }

    fn add(&mut self, bound: Bound) {
        if !self.implies(bound) {
            self.0.insert((bound.variable, bound.side), bound.value);
        }
    }
}

fn check_farkas(
    solutions: &Solutions<'_>,
    assumed: &Assumed,
    multipliers: &[(Variable, i128)],
    budget: &Budget,
) -> Limited<()> {
    require(multipliers.iter().all(|(variable, _)| variable.index() < solutions.variables()), Obligation::Indices)?;
    let terms = || multipliers.iter().map(|&(variable, factor)| (factor, solutions.definition(variable)));
    let mut changes = FiringCounts::default();
    for (round, some) in multipliers.chunks(TERMS_PER_TICK).enumerate() {
        if round > 0 {
            budget.tick()?;
        }
        let effects = some.iter().map(|&(variable, factor)| (factor, &solutions.definition(variable).effects));
        changes = combination(effects.chain([(1, &changes)]))?;
    }
    require(changes.is_empty(), Obligation::SumIsConstant)?;
    let constant = sum_of_products(terms().map(|(factor, definition)| (factor, definition.initial)))?;

    let mut least = 0;
    for &(variable, factor) in multipliers {
        let limit = assumed.limit(variable, if factor >= 0 { BoundSide::AtLeast } else { BoundSide::AtMost });
        require(limit.is_some(), Obligation::SumIsExceeded)?;
        least = add_product(least, factor, limit.unwrap_or(0))?;
    }
    require(least > constant, Obligation::SumIsExceeded)
}

fn check_splits(
    mut assumed: Assumed,
    splits: &[Closed],
    given: &[Case],
    earlier: &[Closing],
    budget: &Budget,
) -> Limited<()> {
    for (round, &closed) in (1..).zip(splits) {
        budget.tick_at(round)?;
        let case = match closed {
            Closed::Given(position) => given.get(position),
            Closed::Earlier(position) => earlier.get(position).map(|step| &step.case),
        };
        require(case.is_some(), Obligation::CaseIsClosed)?;
        let lacking: Vec<Bound> =
            case.into_iter().flatten().copied().filter(|&bound| !assumed.implies(bound)).collect();
        let Some(&split) = lacking.first() else { return Ok(()) };
        require(lacking.len() == 1 && split.value != i128::MAX, Obligation::SplitsOnOneBound)?;
        assumed.add(split.negated());
    }
    require(false, Obligation::SplitsEndClosed)
}
