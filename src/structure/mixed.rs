//! The arguments for mixed, the cheapest first: a marked graph, local undo, descent, and lending.

use super::counts::{PlaceSum, Span};
use super::equation::Equation;
use super::local::{LocalSearch, round, undoing_by};
use super::mirrors::{MirrorProver, Strategy};
use super::work::{ProverStage, TOO_LARGE, Work};
use crate::check::structure::Solutions;
use crate::check::sum_of_products;
use crate::evidence::proof::{AffineForm, Cut, MirrorProof, MixedProof};
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, ByAction, Flow, Run, filled};

pub(super) struct MixedSearch<'a> {
    flow: &'a Flow,
    /// The added places of a net that is being verified. They must be among the cuts.
    given: &'a [AffineForm],
    /// For the first `tried` actions, a run that undoes each with its own tokens, if one was found.
    local: ByAction<Option<Run>>,
    tried: usize,
    local_stage: ProverStage,
    descent_stage: ProverStage,
    lending_stage: ProverStage,
}

/// What is known of the actions that never fire.
pub(super) struct Deadness<'a> {
    pub by_invariants: &'a ByAction<bool>,
    /// Those that no walk has fired.
    pub unfired: &'a [ActionIx],
}

impl<'a> MixedSearch<'a> {
    pub fn new(flow: &'a Flow, given: &'a [AffineForm]) -> Self {
        Self {
            flow,
            given,
            local: filled(None, flow.actions.len()),
            tried: 0,
            local_stage: ProverStage::default(),
            descent_stage: ProverStage::default(),
            lending_stage: ProverStage::default(),
        }
    }

    pub fn stages(&self) -> [&ProverStage; 3] {
        [&self.local_stage, &self.descent_stage, &self.lending_stage]
    }

    pub fn attempt(&mut self, dead: &Deadness<'_>, allowance: u64, budget: &Budget) -> Limited<Option<MixedProof>> {
        let Self { flow, given, local, tried, .. } = self;
        budget.tick()?;
        if given.is_empty()
            && let Some(round) = round(flow)
        {
            return Ok(Some(MixedProof::MarkedGraph(round)));
        }

        let needs_undoing = |action: ActionIx| {
            flow.scope.undoes(action) && !dead.by_invariants[action] && !flow.actions[action].effect.is_empty()
        };
        self.local_stage.run(allowance, budget, |work| {
            let search = LocalSearch::new(flow, work);
            for action in flow.actions.keys().skip(*tried) {
                if needs_undoing(action) {
                    local[action] = search.run_undoing(action)?;
                }
                *tried += 1;
            }
            Ok(())
        })?;
        if given.is_empty() && flow.actions.keys().all(|action| local[action].is_some() || !needs_undoing(action)) {
            let undoing = |action: ActionIx| Some(undoing_by(local[action].as_ref()?, flow.actions[action].post.len()));
            let undoings = flow.actions.keys().map(undoing).collect();
            return Ok(Some(MixedProof::Solutions(MirrorProof { undoings, ..MirrorProof::default() })));
        }

        let stages = [(&mut self.descent_stage, Strategy::Descent), (&mut self.lending_stage, Strategy::Lending)];
        for (stage, strategy) in stages {
            let proof = stage.run(allowance, budget, |work| by_queries(flow, dead, given, local, strategy, work))?;
            if let Some(proof) = proof.flatten() {
                return Ok(Some(MixedProof::Solutions(proof)));
            }
        }
        Ok(None)
    }
}

/// An attempt that gets stuck starts again if its cuts show more actions to be dead.
fn by_queries(
    flow: &Flow,
    deadness: &Deadness<'_>,
    given: &[AffineForm],
    local: &ByAction<Option<Run>>,
    strategy: Strategy,
    work: &Work<'_>,
) -> Limited<Option<MirrorProof>> {
    let mut dead = Equation::new(flow, deadness.by_invariants, &[], work)?.dead_among(deadness.unfired)?;
    let mut equation = Equation::new(flow, deadness.by_invariants, &dead, work)?;
    let Some(mut cuts) = as_cuts(&equation.solutions, given, work)? else { return Ok(None) };
    loop {
        for cut in cuts {
            equation.add_cut(cut)?;
        }
        if let Some(proof) = MirrorProver::new(&mut equation, strategy, local).prove(given.len())? {
            return Ok(Some(proof));
        }
        let more = equation.dead_among(deadness.unfired)?;
        if more.is_empty() {
            return Ok(None);
        }
        dead.extend(more);
        cuts = std::mem::take(&mut equation.solutions.cuts);
        equation = Equation::new(flow, deadness.by_invariants, &dead, work)?;
    }
}

/// The cuts whose slacks are multiples of the places. `None` if a place is no function of the net's marking.
fn as_cuts(solutions: &Solutions<'_>, places: &[AffineForm], work: &Work<'_>) -> Limited<Option<Vec<Cut>>> {
    if places.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let flow = solutions.flow;
    let mut span = Span::new(solutions, flow.places(), work)?;
    let mut cuts = Vec::new();
    for place in places {
        let Some(PlaceSum { factor, weights }) = span.express(place)? else { return Ok(None) };
        let at_start = weights.iter().map(|(place, weight)| (weight, flow.initial[place].into()));
        let least = sum_of_products(at_start.chain([(factor.checked_neg().ok_or(TOO_LARGE)?, place.initial)]))?;
        cuts.push(Cut { weights, least });
    }
    Ok(Some(cuts))
}
