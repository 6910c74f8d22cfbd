//! Finding a cut that a marking breaks.
//!
//! The sum of a cut has two parts: a *weighted trap*, whose weights are not negative, and a *monotone sum*, which no
//! action lowers. Each action either takes nothing from the whole, or gives enough by itself. An ordinary trap is the
//! case without a monotone sum, with weights 0 and 1, and a least sum of 1.

use super::equation::WideMarking;
use super::solver::{CaseSolver, CoverOutcome, Domain, Tableau};
use super::work::{TOO_LARGE, Work};
use crate::check::structure::Solutions;
use crate::check::sum_of_products;
use crate::evidence::cases::{Bound, Variable};
use crate::evidence::proof::Cut;
use crate::limits::Limited;
use crate::model::{ActionIx, ByAction, ByPlace, Flow, PlaceIx, filled};

/// A marked trap that is empty at the marking, and has no smaller one in it.
pub(super) fn trap(solutions: &Solutions<'_>, marking: &WideMarking, work: &Work<'_>) -> Limited<Option<Cut>> {
    let flow = solutions.flow;
    let traps = Traps::new(solutions, work)?;
    let is_marked = |places: &[PlaceIx]| places.iter().any(|&place| flow.initial[place] > 0);
    let mut trap = traps.largest_within(flow.places().filter(|&place| marking[place] == 0).collect())?;
    if !is_marked(&trap) {
        return Ok(None);
    }
    for place in trap.clone() {
        if trap.contains(&place) {
            let smaller = traps.largest_within(trap.iter().copied().filter(|&other| other != place).collect())?;
            if is_marked(&smaller) {
                trap = smaller;
            }
        }
    }
    Ok(Some(Cut { weights: trap.into_iter().map(|place| (place, 1)).collect(), least: 1 }))
}

struct Traps<'a> {
    flow: &'a Flow,
    /// For each place, the live actions that give to it.
    givers: ByPlace<Vec<ActionIx>>,
    live: Vec<ActionIx>,
    work: &'a Work<'a>,
}

impl<'a> Traps<'a> {
    fn new(solutions: &Solutions<'a>, work: &'a Work<'a>) -> Limited<Self> {
        let flow = solutions.flow;
        let mut givers: ByPlace<Vec<ActionIx>> = flow.places().map(|_| Vec::new()).collect();
        for action in solutions.live() {
            work.spend(1 + flow.actions[action].post.len())?;
            for place in flow.actions[action].post.support() {
                givers[place].push(action);
            }
        }
        Ok(Self { flow, givers, live: solutions.live().collect(), work })
    }

    /// Drops the inputs of each action that gives to none of the places, until there is no such action.
    fn largest_within(&self, mut places: Vec<PlaceIx>) -> Limited<Vec<PlaceIx>> {
        self.work.spend(self.givers.len() + 4 * self.live.len())?;
        let mut is_member: ByPlace<bool> = self.givers.iter().map(|_| false).collect();
        let mut outputs: ByAction<usize> = self.flow.actions.iter().map(|_| 0).collect();
        for &place in &places {
            is_member[place] = true;
            for &giver in &self.givers[place] {
                outputs[giver] += 1;
            }
        }
        let mut draining: Vec<ActionIx> = self.live.iter().copied().filter(|&action| outputs[action] == 0).collect();
        while let Some(action) = draining.pop() {
            for place in self.flow.actions[action].pre.support() {
                if !std::mem::take(&mut is_member[place]) {
                    continue;
                }
                self.work.spend(self.givers[place].len())?;
                for &giver in &self.givers[place] {
                    outputs[giver] -= 1;
                    if outputs[giver] == 0 {
                        draining.push(giver);
                    }
                }
            }
        }
        places.retain(|&place| is_member[place]);
        Ok(places)
    }
}

/// A cut with any weights. One search chooses for each action why it keeps the cut, and a second makes the weights small.
pub(super) fn weighted(solutions: &Solutions<'_>, marking: &WideMarking, work: &Work<'_>) -> Limited<Option<Cut>> {
    for has_monotone_sum in [false, true] {
        let program = CutProgram::new(solutions, marking, has_monotone_sum, work)?;
        let mut solver = CaseSolver::new(program.tableau.copy(work)?, Domain::Rationals, work)?;
        let breaking = |reasons: &[Variable; 2]| reasons.iter().map(|&reason| Bound::at_most(reason, -1)).collect();
        solver.start(program.reasons.iter().map(breaking))?;
        if let CoverOutcome::Escaped = solver.solve()? {
            return program.lightest_like(&solver.tableau, solutions, work);
        }
    }
    Ok(None)
}

/// Weights and a least sum that the initial marking meets, and the given one does not. The monotone sum starts at 0.
struct CutProgram {
    tableau: Tableau,
    /// All weights, and what they are for.
    weights: Vec<Weight>,
    /// Their sum.
    size: Variable,
    /// For each action that takes something: what it adds, and what it gives beyond the least. One must not be negative.
    reasons: Vec<[Variable; 2]>,
}

#[derive(Clone, Copy)]
struct Weight {
    variable: Variable,
    place: PlaceIx,
    /// `None` in the trap. In the monotone sum each place has two weights, with the signs 1 and -1.
    sign: Option<i128>,
}

type Terms = Vec<(Variable, i128)>;

impl CutProgram {
    fn new(solutions: &Solutions<'_>, marking: &WideMarking, has_monotone_sum: bool, work: &Work<'_>) -> Limited<Self> {
        let flow = solutions.flow;
        let signs: &[Option<i128>] = if has_monotone_sum { &[None, Some(1), Some(-1)] } else { &[None] };
        let mut tableau = Tableau::new(work)?;
        let mut weights = Vec::new();
        for place in flow.places() {
            weights.extend(signs.iter().map(|&sign| Weight { variable: tableau.add_variable(), place, sign }));
        }
        let least = tableau.add_variable();
        let size = tableau.define(0, weights.iter().map(|weight| (weight.variable, 1)), work)?;

        let of_place = |place: PlaceIx| &weights[place.index() * signs.len()..][..signs.len()];
        let trap = |tokens: &mut dyn Iterator<Item = (PlaceIx, i128)>| -> Terms {
            tokens.map(|(place, count)| (of_place(place)[0].variable, count)).collect()
        };
        let monotone = |changes: &mut dyn Iterator<Item = (PlaceIx, i128)>| -> Terms {
            let terms = |(place, change): (PlaceIx, i128)| {
                of_place(place).iter().filter_map(move |w| Some((w.variable, w.sign? * change)))
            };
            changes.flat_map(terms).collect()
        };
        let beyond_least =
            |tokens: Terms, in_monotone: Terms| tokens.into_iter().chain(in_monotone).chain([(least, -1)]);

        let initial = |place: PlaceIx| i128::from(flow.initial[place]);
        let at_start = beyond_least(trap(&mut flow.places().map(|place| (place, initial(place)))), Terms::new());
        let at_start = tableau.define(0, at_start, work)?;
        tableau.set(Bound::at_least(at_start, 0), work)?;
        let in_monotone = monotone(&mut flow.places().map(|place| (place, marking[place] - initial(place))));
        let at_marking = beyond_least(trap(&mut flow.places().map(|place| (place, marking[place]))), in_monotone);
        let at_marking = tableau.define(0, at_marking, work)?;
        tableau.set(Bound::at_most(at_marking, -1), work)?;

        let mut reasons = Vec::new();
        for action in solutions.live().map(|action| &flow.actions[action]) {
            let in_monotone = monotone(&mut action.effect.iter());
            if !in_monotone.is_empty() {
                let counts = tableau.define(0, in_monotone.clone(), work)?;
                tableau.set(Bound::at_least(counts, 0), work)?;
            }
            if action.effect.values().any(|change| change < 0) {
                let added = trap(&mut action.effect.iter()).into_iter().chain(in_monotone.clone());
                let given = trap(&mut action.post.iter().map(|(place, gives)| (place, gives.into())));
                reasons.push([
                    tableau.define(0, added, work)?,
                    tableau.define(0, beyond_least(given, in_monotone), work)?,
                ]);
            }
        }
        Ok(Self { tableau, weights, size, reasons })
    }

    /// The lightest cut that each action keeps for the same reason as in the `example`.
    fn lightest_like(mut self, example: &Tableau, solutions: &Solutions<'_>, work: &Work<'_>) -> Limited<Option<Cut>> {
        for reasons in &self.reasons {
            let [adds, gives] = reasons.map(|reason| Bound::at_least(reason, 0));
            self.tableau.set(if example.meets(adds) { adds } else { gives }, work)?;
        }
        if self.tableau.solve(Some(self.size), work)?.is_err() {
            return Ok(None);
        }
        let variables: Vec<Variable> = self.weights.iter().map(|weight| weight.variable).collect();
        let mut trap: ByPlace<i128> = filled(0, solutions.flow.initial.len());
        let mut monotone = trap.clone();
        for (weight, value) in self.weights.iter().zip(self.tableau.scaled_values(&variables)?) {
            match weight.sign {
                Some(sign) => monotone[weight.place] += sign * value,
                None => trap[weight.place] = value,
            }
        }
        tightest(solutions, &trap, &monotone).map(Some)
    }
}

/// The least sum is that of the initial marking, or what an action that lowers the sum gives back.
fn tightest(solutions: &Solutions<'_>, trap: &ByPlace<i128>, monotone: &ByPlace<i128>) -> Limited<Cut> {
    let flow = solutions.flow;
    let at_start =
        |weights: &ByPlace<i128>| sum_of_products(weights.iter().zip(&flow.initial).map(|(&w, &n)| (w, n.into())));
    let mut least = at_start(trap)?;
    for action in solutions.live().map(|action| &flow.actions[action]) {
        let in_monotone = action.effect.iter().map(|(place, change)| (monotone[place], change));
        let in_trap = action.effect.iter().map(|(place, change)| (trap[place], change));
        if sum_of_products(in_trap.chain(in_monotone.clone()))? < 0 {
            let given = action.post.iter().map(|(place, gives)| (trap[place], gives.into()));
            least = least.min(sum_of_products(given.chain(in_monotone))?);
        }
    }
    let weight = |place: PlaceIx| Ok((place, trap[place].checked_add(monotone[place]).ok_or(TOO_LARGE)?));
    let weights = flow.places().map(weight).collect::<Limited<_>>()?;
    Ok(Cut { weights, least: least.checked_add(at_start(monotone)?).ok_or(TOO_LARGE)? })
}
