//! Queries about the solutions of the state equation, under the cuts that were learnt so far.

use super::solver::{CaseSolver, CoverOutcome, Domain, Farkas, Tableau};
use super::work::{TOO_LARGE, Work};
use crate::check::structure::Solutions;
use crate::evidence::cases::{Bound, BoundSide, Case, CaseAnalysis, Variable};
use crate::evidence::proof::{Cut, Enclosure, FiringCounts};
use crate::limits::{Lease, Limited};
use crate::model::{ActionIx, ByAction, ByPlace, Effect, Flow, PlaceIx, Tokens};

/// Defining a variable allocates a few lists.
const WORK_PER_VARIABLE: usize = 32;

/// A marking that need not be reachable, and may be beyond 64 bits.
pub(super) type WideMarking = ByPlace<i128>;

/// Firing counts, and the marking that they lead to.
pub(super) struct IntegerSolution {
    pub counts: FiringCounts,
    pub marking: WideMarking,
}

pub(super) enum QueryAnswer {
    Covered(CaseAnalysis),
    /// A solution outside all cases.
    Escaped(IntegerSolution),
}

pub(super) struct Equation<'a> {
    pub solutions: Solutions<'a>,
    /// The dead actions that the invariants do not show.
    claimed_dead: Vec<ActionIx>,
    /// Its variables are those of the solutions.
    solver: CaseSolver<'a>,
    pub work: &'a Work<'a>,
    /// For the analyses that were handed out.
    lease: Lease,
}

/// The multipliers of the places, in a tableau that numbers its variables as [`Solutions`] does.
pub(super) fn place_weights(flow: &Flow, farkas: Farkas) -> Effect {
    let of_place = |(variable, factor): (Variable, i128)| {
        let place = variable.index().checked_sub(flow.actions.len()).filter(|&place| place < flow.initial.len())?;
        Some((PlaceIx::new(place), factor))
    };
    farkas.into_iter().filter_map(of_place).collect()
}

pub(super) fn initial_marking(flow: &Flow) -> WideMarking {
    flow.initial.iter().map(|&tokens| tokens.into()).collect()
}

impl<'a> Equation<'a> {
    pub fn new(flow: &'a Flow, dead: &ByAction<bool>, claimed_dead: &[ActionIx], work: &'a Work<'a>) -> Limited<Self> {
        let mut dead = dead.clone();
        for &action in claimed_dead {
            dead[action] = true;
        }
        work.budget.tick()?;
        let solutions = Solutions::new(flow, dead);
        work.spend(WORK_PER_VARIABLE * solutions.variables())?;
        let mut tableau = Tableau::new(work)?;
        for _ in &flow.actions {
            tableau.add_variable();
        }
        let solver = CaseSolver::new(tableau, Domain::Integers, work)?;
        let lease = work.budget.lease(0)?;
        let mut equation = Self { solutions, claimed_dead: claimed_dead.to_vec(), solver, work, lease };
        for place in flow.places() {
            equation.define(equation.solutions.tokens(place))?;
        }
        Ok(equation)
    }

    pub fn flow(&self) -> &'a Flow {
        self.solutions.flow
    }

    /// It ends the present query.
    pub fn add_cut(&mut self, cut: Cut) -> Limited<()> {
        self.solver.clear();
        self.solutions.add_cut(cut)?;
        self.define(self.solutions.slack(self.solutions.cuts.len() - 1))
    }

    fn define(&mut self, variable: Variable) -> Limited<()> {
        let definition = self.solutions.definition(variable);
        let terms = definition.effects.iter().map(|(action, change)| (self.solutions.firings(action), change));
        self.solver.tableau.define(definition.initial, terms, self.work)?;
        self.solver.tableau.set(Bound::at_least(variable, 0), self.work)
    }

    /// Whether every solution lies in one of the cases.
    pub fn ask(&mut self, cases: Vec<Case>) -> Limited<QueryAnswer> {
        self.solver.start(cases)?;
        self.answer()
    }

    /// The present query again, with one more case.
    pub fn ask_with(&mut self, case: Case) -> Limited<QueryAnswer> {
        self.solver.give(case)?;
        self.answer()
    }

    fn answer(&mut self) -> Limited<QueryAnswer> {
        if let CoverOutcome::Covered(analysis) = self.solver.solve()? {
            self.lease.grow(analysis.bytes())?;
            return Ok(QueryAnswer::Covered(analysis));
        }
        self.work.spend(self.solutions.variables())?;
        let value = |variable: Variable| self.solver.tableau.value(variable).floor();
        Ok(QueryAnswer::Escaped(IntegerSolution {
            counts: self.solutions.live().map(|action| (action, value(self.solutions.firings(action)))).collect(),
            marking: self.flow().places().map(|place| value(self.solutions.tokens(place))).collect(),
        }))
    }

    /// If not even rational firing counts lead to so many `times` the tokens: the invariant that shows it.
    /// There must be no cuts.
    pub fn invariant_against(&mut self, tokens: &Tokens, times: i128) -> Limited<Option<Tokens>> {
        self.solver.clear();
        let tableau = &mut self.solver.tableau;
        for (place, count) in tokens {
            let count = times.checked_mul(count.into()).ok_or(TOO_LARGE)?;
            tableau.set(Bound::at_least(self.solutions.tokens(place), count), self.work)?;
        }
        let outcome = tableau.solve(None, self.work)?;
        for place in tokens.support() {
            tableau.restore(self.solutions.tokens(place), BoundSide::AtLeast, Some(0));
        }
        let Err(farkas) = outcome else { return Ok(None) };
        let weight = |(place, weight): (PlaceIx, i128)| Some((place, u64::try_from(weight).ok()?));
        Ok(place_weights(self.flow(), farkas).iter().map(weight).collect())
    }

    /// The proof that all states are solutions; `None` if some cut or dead action was claimed in vain.
    pub fn enclosure(&mut self) -> Limited<Option<Enclosure>> {
        let solutions = self.solutions.clone();
        let dead = self.claimed_dead.clone();
        let mut analyses = Vec::new();
        for claim in solutions.enclosure_claims(&dead) {
            let QueryAnswer::Covered(analysis) = self.ask(claim)? else { return Ok(None) };
            analyses.push(analysis);
        }
        Ok(Some(Enclosure { dead, cuts: solutions.cuts, analyses }))
    }

    /// The most of the `suspects` that no solution enables as long as none of them fires.
    pub fn dead_among(&mut self, suspects: &[ActionIx]) -> Limited<Vec<ActionIx>> {
        let mut suspects: Vec<ActionIx> =
            suspects.iter().copied().filter(|&action| !self.solutions.dead[action]).collect();
        let mut cleared = 0;
        // It goes round until all that are left have been cleared in a row.
        while cleared < suspects.len() {
            suspects.rotate_left(1);
            let mut cases = self.solutions.lacking(&self.flow().actions[suspects[0]].pre);
            cases.extend(suspects.iter().map(|&action| vec![Bound::at_least(self.solutions.firings(action), 1)]));
            cleared += 1;
            if let QueryAnswer::Escaped(solution) = self.ask(cases)? {
                let is_enabled = |action: ActionIx| {
                    self.flow().actions[action].pre.iter().all(|(place, takes)| solution.marking[place] >= takes.into())
                };
                suspects.retain(|&action| !is_enabled(action));
                cleared = 0;
            }
        }
        suspects.sort_unstable();
        Ok(suspects)
    }
}
