//! Linear programs over firing counts: how few firings have an effect, and which firings can stand in for others.

use super::equation::{WideMarking, initial_marking, place_weights};
use super::solver::{Farkas, Tableau, integer_solution};
use super::work::{TOO_LARGE, Work};
use crate::check::structure::Solutions;
use crate::check::sum_of_products;
use crate::evidence::cases::{Bound, BoundSide, Variable};
use crate::evidence::proof::{AffineForm, Cut, FiringCounts};
use crate::limits::Limited;
use crate::model::{ActionIx, ByAction, Effect, PlaceIx};

/// The fewest firings with a given effect, in rationals. It is a lower bound on the length of a run.
pub(super) struct Distance<'a> {
    solutions: &'a Solutions<'a>,
    /// Its first variables are those of the solutions, but a place stands for its change.
    tableau: Tableau,
    total: Variable,
    work: &'a Work<'a>,
}

impl<'a> Distance<'a> {
    pub fn new(solutions: &'a Solutions<'a>, work: &'a Work<'a>) -> Limited<Self> {
        let mut tableau = Tableau::new(work)?;
        for _ in &solutions.flow.actions {
            tableau.add_variable();
        }
        for place in solutions.flow.places() {
            let effects = &solutions.definition(solutions.tokens(place)).effects;
            tableau.define(0, effects.iter().map(|(action, change)| (solutions.firings(action), change)), work)?;
        }
        let total = tableau.define(0, solutions.live().map(|action| (solutions.firings(action), 1)), work)?;
        Ok(Self { solutions, tableau, total, work })
    }

    /// Rounded up. If no counts lead from one marking to the other, it gives a sum that shows why.
    pub fn between(&mut self, from: &WideMarking, to: &WideMarking) -> Limited<Result<i128, Farkas>> {
        self.work.spend(4 * from.len())?;
        for place in self.solutions.flow.places() {
            let change = to[place].checked_sub(from[place]).ok_or(TOO_LARGE)?;
            self.tableau.fix(self.solutions.tokens(place), change, self.work)?;
        }
        let outcome = self.tableau.solve(Some(self.total), self.work)?;
        Ok(outcome.map(|()| self.tableau.value(self.total).ceiling()))
    }

    /// A sum of tokens that no action lowers, but that is lower at the marking than at the start.
    pub fn cut_against(&mut self, marking: &WideMarking) -> Limited<Option<Cut>> {
        let flow = self.solutions.flow;
        let initial = initial_marking(flow);
        let Err(farkas) = self.between(&initial, marking)? else { return Ok(None) };
        let weights: Effect = place_weights(flow, farkas).iter().map(|(place, weight)| (place, -weight)).collect();
        let least = sum_of_products(weights.iter().map(|(place, weight)| (weight, initial[place])))?;
        Ok(Some(Cut { weights, least }))
    }
}

/// What the difference of two solutions must add up to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CountTotal {
    Any,
    Positive,
}

/// Counts with the given `effect` that can be taken from `available`. Their positive part is small, since that
/// becomes the premise of a lemma.
pub(super) fn counts_within(
    solutions: &Solutions<'_>,
    available: &FiringCounts,
    effect: &Effect,
    total: CountTotal,
    work: &Work<'_>,
) -> Limited<Option<FiringCounts>> {
    work.spend(16 * solutions.variables())?;
    let mut tableau = Tableau::new(work)?;
    // Each count is what is taken less what is put back.
    let mut parts: ByAction<Vec<(Variable, i128)>> = solutions.dead.iter().map(|_| Vec::new()).collect();
    let mut taken = Vec::new();
    for action in solutions.live() {
        parts[action].push((tableau.add_variable(), -1));
        if available.contains(action) {
            let variable = tableau.add_variable();
            tableau.set(Bound::at_most(variable, available.get(action)), work)?;
            parts[action].push((variable, 1));
            taken.push((variable, 1));
        }
    }
    let objective = tableau.define(0, taken, work)?;
    let scaled =
        |(action, factor): (ActionIx, i128)| parts[action].iter().map(move |&(part, sign)| (part, sign * factor));
    for place in solutions.flow.places() {
        let change =
            tableau.define(0, solutions.definition(solutions.tokens(place)).effects.iter().flat_map(scaled), work)?;
        tableau.fix(change, effect.get(place), work)?;
    }
    if total == CountTotal::Positive {
        let sum = tableau.define(0, parts.iter().flatten().copied(), work)?;
        tableau.set(Bound::at_least(sum, 1), work)?;
    }

    let counts_of = |value: &dyn Fn(Variable) -> i128| -> FiringCounts {
        let count = |action: ActionIx| parts[action].iter().map(|&(part, sign)| sign * value(part)).sum();
        solutions.live().map(|action| (action, count(action))).collect()
    };
    if tableau.solve(Some(objective), work)?.is_err() {
        return Ok(None);
    }
    if effect.is_empty() {
        // A multiple of a T-invariant is one too.
        let values = tableau.scaled_values(&Variable::all(objective.index()).collect::<Vec<_>>())?;
        let invariant = counts_of(&|variable| values[variable.index()]);
        if invariant.iter().all(|(action, count)| count <= available.get(action)) {
            return Ok(Some(invariant));
        }
    }
    Ok(integer_solution(tableau, objective, work)?.map(|solved| counts_of(&|variable| solved.value(variable).floor())))
}

/// Firing counts that lower no place and raise some. A net without them is bounded.
pub(super) fn growing_counts(solutions: &Solutions<'_>, work: &Work<'_>) -> Limited<Option<FiringCounts>> {
    let Distance { mut tableau, total, .. } = Distance::new(solutions, work)?;
    let changes = || solutions.flow.places().map(|place| solutions.tokens(place));
    for change in changes() {
        tableau.set(Bound::at_least(change, 0), work)?;
    }
    let gain = |action: ActionIx| solutions.flow.actions[action].effect.values().sum();
    let growth = tableau.define(0, solutions.live().map(|action| (solutions.firings(action), gain(action))), work)?;
    tableau.set(Bound::at_least(growth, 1), work)?;
    if tableau.solve(Some(total), work)?.is_err() {
        return Ok(None);
    }
    let firings: Vec<Variable> = solutions.live().map(|action| solutions.firings(action)).collect();
    Ok(Some(solutions.live().zip(tableau.scaled_values(&firings)?).collect()))
}

/// Writes functions of the firing counts as weighted sums of some places, by elimination.
pub(super) struct Span<'a> {
    solutions: &'a Solutions<'a>,
    /// The firings are free, and those places do not change.
    tableau: Tableau,
    work: &'a Work<'a>,
}

/// `factor` times a function is, up to a constant, the sum of the places with these weights.
pub(super) struct PlaceSum {
    pub factor: i128,
    pub weights: Effect,
}

impl<'a> Span<'a> {
    pub fn new(
        solutions: &'a Solutions<'a>,
        places: impl Iterator<Item = PlaceIx>,
        work: &'a Work<'a>,
    ) -> Limited<Self> {
        let Distance { mut tableau, .. } = Distance::new(solutions, work)?;
        for action in solutions.live() {
            tableau.restore(solutions.firings(action), BoundSide::AtLeast, None);
        }
        for place in places {
            tableau.fix(solutions.tokens(place), 0, work)?;
        }
        Ok(Self { solutions, tableau, work })
    }

    /// `None` if the function can change while the places do not.
    pub fn express(&mut self, function: &AffineForm) -> Limited<Option<PlaceSum>> {
        let live = function.effects.iter().filter(|&(action, _)| !self.solutions.dead[action]);
        let change =
            self.tableau.define(0, live.map(|(action, by)| (self.solutions.firings(action), by)), self.work)?;
        self.tableau.set(Bound::at_least(change, 1), self.work)?;
        let outcome = self.tableau.solve(None, self.work)?;
        self.tableau.restore(change, BoundSide::AtLeast, None);
        let Err(farkas) = outcome else { return Ok(None) };
        let factor = farkas.iter().find(|&&(variable, _)| variable == change).map_or(0, |&(_, factor)| factor);
        let weights =
            place_weights(self.solutions.flow, farkas).iter().map(|(place, weight)| (place, -weight)).collect();
        Ok(Some(PlaceSum { factor, weights }))
    }
}
