//! The turns of the structural engine. Each tries the arguments that are still open, with more work than the last.

use super::counts::growing_counts;
use super::equation::Equation;
use super::invariants::Invariants;
use super::mixed::{Deadness, MixedSearch};
use super::walk::Walker;
use super::work::{ProverStage, Work};
use super::{pumped, safety, uncoverable};
use crate::check::structure::Solutions;
use crate::evidence::proof::{AffineForm, MixedProof, StructuralProof};
use crate::limits::{Budget, Lease, Limit, Limited, Phase};
use crate::model::{ActionIx, ByPlace, Flow, Net, PlaceIx, Tokens};

/// The work for each argument grows by this factor from turn to turn, up to the most.
const GROWTH: u64 = 4;
const MOST_ALLOWANCE: u64 = 1 << 32;
/// In the first turn each argument gets one unit for so many of the opening's, but at least so much.
const OPENING_PER_ALLOWANCE: u64 = 64;
const LEAST_ALLOWANCE: u64 = 1 << 14;
/// Any net is worth so much, about a tenth of a second. That is enough for most nets of up to a hundred actions.
const WORK_FOR_ANY_NET: u64 = 1 << 23;
/// A small net that has no proof after so much work for each pair of its nodes will get none.
const WORK_PER_PAIR_OF_NODES: u64 = 1 << 18;
/// Safety decides the most nets, and the widest, so it gets so many allowances.
const SHARES_FOR_SAFETY: u64 = 8;
/// The first walks, and the search for safe sets, are only worth a fixed amount.
const WORK_FOR_SURVEY: u64 = 1 << 23;
const STEPS_FOR_SAFE_SETS: usize = 100_000;
/// The walks, the invariants and the state equation each keep the net in tables of their own.
const BYTES_PER_NODE: usize = 400;
const BYTES_PER_ARC: usize = 200;

/// What proofs are wanted for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ProofGoal<'a> {
    /// A theorem will then do in place of cuts, and bounds need not be tight.
    Class,
    /// Building a reversed net, or verifying one that has these added places.
    Reversal(&'a [AffineForm]),
}

pub(crate) struct Prover<'a> {
    net: &'a Net,
    flow: &'a Flow,
    goal: ProofGoal<'a>,
    /// Invariants that are known already.
    safe_sets: Vec<Tokens>,
    /// For the next turn, if there is one.
    allowance: Option<u64>,
    /// A pump is known, so none is looked for.
    pub is_unbounded: bool,
    /// The limit that ended an argument which might have added something.
    pub limit: Option<Limit>,
    /// Made in the first turn.
    attempt: Option<ProverState<'a>>,
}

/// What the turns so far have found.
struct ProverState<'a> {
    walker: Walker<'a>,
    /// What the first walks saw. Later walks do not change it, so that a proof does not depend on them.
    unfired: Vec<ActionIx>,
    seemed_safe: ByPlace<bool>,
    invariants: Invariants<'a>,
    mixed: MixedSearch<'a>,
    /// Its invariants and witnesses are filled in when it is handed over.
    proof: StructuralProof,
    has_safe_coordinates: bool,
    stages: Stages,
    /// For the proof, and the copy that is handed over.
    for_proof: Lease,
    _for_net: Lease,
}

#[derive(Default)]
struct Stages {
    safety: ProverStage,
    bounds: ProverStage,
    tightening: ProverStage,
    pump: ProverStage,
    refutation: ProverStage,
    doubles: ProverStage,
}

impl<'a> Prover<'a> {
    /// The net must have ordinary arcs. `opening` is about the work of the first turn.
    pub fn new(net: &'a Net, flow: &'a Flow, goal: ProofGoal<'a>, safe_sets: Vec<Tokens>, opening: u64) -> Self {
        let allowance = Some((opening / OPENING_PER_ALLOWANCE).max(LEAST_ALLOWANCE));
        Self { net, flow, goal, safe_sets, allowance, is_unbounded: false, limit: None, attempt: None }
    }

    pub fn has_ended(&self) -> bool {
        self.allowance.is_none()
    }

    /// About the work that it will take, if the last turn took so much.
    pub fn work_of_next_turn(&self, last: u64) -> u64 {
        last.saturating_mul(GROWTH)
    }

    /// All that it has found after one more turn. After a stop it has ended.
    pub fn next_proof(&mut self, budget: &Budget) -> Limited<StructuralProof> {
        let nodes = (self.flow.initial.len() + self.flow.actions.len()) as u64;
        let worthwhile =
            nodes.saturating_pow(2).saturating_mul(WORK_PER_PAIR_OF_NODES).clamp(WORK_FOR_ANY_NET, MOST_ALLOWANCE);
        let allowance = self.allowance.take().unwrap_or_default().min(worthwhile);
        let mut attempt = match self.attempt.take() {
            Some(attempt) => attempt,
            None => ProverState::new(self.net, self.flow, self.goal, std::mem::take(&mut self.safe_sets), budget)?,
        };
        let outcome = self.take_turn(&mut attempt, allowance, budget);
        let stages = attempt.open_stages();
        self.limit = stages.iter().find_map(|stage| stage.limit()).cloned();
        let goes_on = allowance < worthwhile && stages.iter().any(|stage| stage.was_cut_short());
        outcome?;
        attempt.for_proof.resize(2 * attempt.proof.bytes())?;
        let proof = StructuralProof {
            invariants: attempt.invariants.found.clone(),
            double_enabling: attempt.walker.seen.doubles.first().cloned(),
            pump: attempt.walker.seen.pump.clone(),
            ..attempt.proof.clone()
        };
        if goes_on {
            (self.attempt, self.allowance) = (Some(attempt), Some(GROWTH * allowance));
        }
        Ok(proof)
    }

    fn take_turn(&self, attempt: &mut ProverState<'a>, allowance: u64, budget: &Budget) -> Limited<()> {
        let flow = self.flow;
        budget.begin(Phase::Invariants, None);
        attempt.find_safe_coordinates(flow, SHARES_FOR_SAFETY * allowance, budget)?;
        if !attempt.has_safe_coordinates {
            let ProverState { stages, invariants, unfired, .. } = attempt;
            stages.bounds.run(allowance, budget, |work| invariants.prove_bounded(unfired, work))?;
            if invariants.most.contains(&None) && !self.is_unbounded {
                attempt.find_pump(flow, allowance, budget)?;
            }
        }

        budget.begin(Phase::Proving, None);
        if attempt.is_mixed_open() && (self.is_unbounded || attempt.walker.seen.pump.is_some()) {
            attempt.find_pumped_threat(flow, allowance, budget)?;
        }
        if attempt.is_mixed_open() && (self.goal != ProofGoal::Class || !attempt.has_safe_coordinates) {
            let dead = Deadness { by_invariants: &attempt.invariants.dead, unfired: &attempt.unfired };
            attempt.proof.mixed = attempt.mixed.attempt(&dead, allowance, budget)?;
        }
        if self.goal != ProofGoal::Class && attempt.proof.mixed.is_some() {
            attempt.stages.tightening.run(allowance, budget, |work| attempt.invariants.tighten(work))?;
        }
        if attempt.proof.pumped_threat.is_none() {
            attempt.settle_double_enabling(flow, allowance, budget)?;
        }
        Ok(())
    }
}

impl<'a> ProverState<'a> {
    /// Walks a little, and tries the invariants that need no linear program.
    fn new(net: &Net, flow: &'a Flow, goal: ProofGoal<'a>, safe_sets: Vec<Tokens>, budget: &Budget) -> Limited<Self> {
        let for_net = budget
            .lease(BYTES_PER_NODE * (net.places.len() + net.transitions.len()) + BYTES_PER_ARC * net.arcs.len())?;
        budget.begin(Phase::Invariants, None);
        let work = Work::new(u64::MAX, budget);
        let mut walker = Walker::new(flow, &work)?;
        ProverStage::default().run(WORK_FOR_SURVEY, budget, |work| walker.survey(work))?;
        let mut invariants = Invariants::new(flow, &work)?;
        if safe_sets.is_empty() {
            invariants.offer_unit_paths(net, &work)?;
        }
        for set in safe_sets {
            invariants.offer_set(set.support(), &work)?;
        }
        invariants.offer_grown_sets(STEPS_FOR_SAFE_SETS, &work)?;
        invariants.offer_components(&work)?;
        Ok(Self {
            unfired: walker.seen.unfired(),
            seemed_safe: walker.seen.is_unsafe.iter().map(|&is_unsafe| !is_unsafe).collect(),
            walker,
            invariants,
            mixed: MixedSearch::new(flow, if let ProofGoal::Reversal(places) = goal { places } else { &[] }),
            proof: StructuralProof::default(),
            has_safe_coordinates: false,
            stages: Stages::default(),
            for_proof: budget.lease(0)?,
            _for_net: for_net,
        })
    }

    fn is_mixed_open(&self) -> bool {
        self.proof.mixed.is_none() && self.proof.pumped_threat.is_none()
    }

    /// The stages that could still add something.
    fn open_stages(&self) -> Vec<&ProverStage> {
        let Stages { safety, bounds, tightening, pump, refutation, doubles } = &self.stages;
        let mut stages = Vec::new();
        if self.is_mixed_open() {
            stages.extend(self.mixed.stages());
            stages.push(refutation);
        }
        if self.proof.pumped_threat.is_none() {
            stages.extend([safety, bounds, tightening, pump, doubles]);
        }
        stages
    }

    /// Proves the places safe that seemed so, if those would determine the others.
    fn find_safe_coordinates(&mut self, flow: &Flow, allowance: u64, budget: &Budget) -> Limited<()> {
        let Self { invariants, seemed_safe, unfired, proof, walker, .. } = self;
        let found = self.stages.safety.run(allowance, budget, |work| {
            let Some(hoped_for) = safety::equations(flow, &invariants.dead, seemed_safe, work)? else {
                return Ok(None);
            };
            let open = |invariants: &Invariants<'_>| -> Vec<PlaceIx> {
                invariants.unsafe_places().filter(|&place| seemed_safe[place]).collect()
            };
            if !open(invariants).is_empty() {
                invariants.prove_safe(&open(invariants), unfired, work)?;
            }
            if open(invariants).is_empty() {
                return Ok(Some(hoped_for));
            }
            let is_safe = flow.places().map(|place| invariants.is_safe(place)).collect();
            let equations = safety::equations(flow, &invariants.dead, &is_safe, work)?;
            // The places that are left may still be safe, and a safe net needs no equations.
            if equations.is_some() && seemed_safe.contains(&false) {
                return Ok(equations);
            }
            let claims = open(invariants).into_iter().map(|place| Tokens::single(place, 2)).collect();
            let dead = Equation::new(flow, &invariants.dead, &[], work)?.dead_among(unfired)?;
            proof.uncoverable =
                uncoverable::prove(Equation::new(flow, &invariants.dead, &dead, work)?, claims, walker)?;
            Ok(if proof.uncoverable.is_some() { Some(hoped_for) } else { equations })
        })?;
        if let Some(equations) = found.flatten() {
            self.proof.equations = equations;
            self.has_safe_coordinates = true;
        }
        Ok(())
    }

    fn find_pump(&mut self, flow: &Flow, allowance: u64, budget: &Budget) -> Limited<()> {
        let outcome = self.stages.pump.run(allowance, budget, |work| {
            if self.walker.seen.pump.is_some() {
                return Ok(());
            }
            let growing = growing_counts(&Solutions::new(flow, self.invariants.dead.clone()), work)?;
            growing.map_or(Ok(()), |counts| self.walker.seek_pump(&counts, work))
        });
        outcome.map(drop)
    }

    fn find_pumped_threat(&mut self, flow: &Flow, allowance: u64, budget: &Budget) -> Limited<()> {
        let search = |work: &Work<'_>| pumped::find(&mut Equation::new(flow, &self.invariants.dead, &[], work)?);
        self.proof.pumped_threat = self.stages.refutation.run(allowance, budget, search)?.flatten();
        Ok(())
    }

    /// Finds an action that is enabled twice, or proves that there is none. The cuts for mixed help with the proof.
    fn settle_double_enabling(&mut self, flow: &Flow, allowance: u64, budget: &Budget) -> Limited<()> {
        let Self { invariants, unfired, proof, walker, has_safe_coordinates, .. } = self;
        let outcome = self.stages.doubles.run(allowance, budget, |work| {
            if !walker.seen.doubles.is_empty() {
                return Ok(());
            }
            let fit_once = |tokens: &Tokens| {
                tokens
                    .iter()
                    .any(|(place, count)| invariants.most[place].is_some_and(|most| most < 2 * i128::from(count)))
            };
            let is_open = |&a: &ActionIx| {
                let action = &flow.actions[a];
                let changes_safe_place = *has_safe_coordinates && !action.effect.is_empty();
                !(invariants.dead[a] || changes_safe_place || fit_once(&action.pre) || fit_once(&action.post))
            };
            let mut claims: Vec<Tokens> =
                flow.repeatable().filter(|(a, _)| is_open(a)).filter_map(|(_, action)| action.pre.times(2)).collect();
            if claims.is_empty() {
                return Ok(());
            }
            // One proof holds all claims, so those about safety are made again.
            claims.extend(proof.uncoverable.iter().flat_map(|known| &known.claims).map(|(tokens, _)| tokens.clone()));
            let (dead, cuts) = match &proof.mixed {
                Some(MixedProof::Solutions(mixed)) => (mixed.enclosure.dead.clone(), mixed.enclosure.cuts.clone()),
                _ => (Equation::new(flow, &invariants.dead, &[], work)?.dead_among(unfired)?, Vec::new()),
            };
            let mut equation = Equation::new(flow, &invariants.dead, &dead, work)?;
            for cut in cuts {
                equation.add_cut(cut)?;
            }
            if let Some(uncoverable) = uncoverable::prove(equation, claims, walker)? {
                proof.uncoverable = Some(uncoverable);
            }
            Ok(())
        });
        outcome.map(drop)
    }
}
