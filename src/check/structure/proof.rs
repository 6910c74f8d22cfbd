//! Checking a whole proof. `docs/structure.md` has the argument behind each part.

use super::bounds::Bounds;
use super::cases;
use super::pairs::Pairs;
use super::shifts::Unthreatened;
use super::solutions::Solutions;
use super::unreachable::check_pumped_threat;
use crate::check::arithmetic::require;
use crate::check::witness::{checked_enabling, checked_pump};
use crate::evidence::cases::{Bound, Case};
use crate::evidence::proof::{
    AffineForm, Cut, Descent, Enclosure, MirrorProof, MixedProof, StructuralProof, Uncoverable, Undoing, Way,
};
use crate::evidence::{Basis, Enabling, Pump, PumpedThreat};
use crate::limits::{Budget, Lease, Limited, Obligation};
use crate::model::{ActionIx, ByAction, Flow, Set, filled};

/// What a proof has shown.
#[derive(Debug)]
pub(crate) struct Facts {
    pub bounds: Bounds,
    pub mirrors: Option<Mirrors>,
    pub double_enabling: Option<Enabling>,
    pub pump: Option<Pump>,
    pub pumped_threat: Option<PumpedThreat>,
}

/// The mirrors of the chosen actions give the mixed reverse, once the guards are places and the reverses of dead actions are blocked.
#[derive(Debug)]
pub(crate) struct Mirrors {
    pub basis: Basis,
    pub dead: ByAction<bool>,
    pub cuts: Vec<CheckedCut>,
    /// The actions that a run undoes with their own tokens, so that no cut matters to them.
    pub local: Set<ActionIx>,
}

impl Mirrors {
    fn without_cuts(basis: Basis, dead: ByAction<bool>) -> Self {
        Self { basis, dead, cuts: Vec::new(), local: Set::default() }
    }
}

#[derive(Debug)]
pub(crate) struct CheckedCut {
    pub cut: Cut,
    /// What its place holds.
    pub slack: AffineForm,
    pub is_guard: bool,
}

impl Facts {
    /// The net must have ordinary arcs. A proof that fails is a [`Defect`](crate::limits::Defect).
    pub fn check(flow: &Flow, proof: &StructuralProof, budget: &Budget) -> Limited<Self> {
        let mut bounds = Bounds::check(flow, &proof.invariants, budget)?;
        if let Some((witness, unreachable)) = &proof.pumped_threat {
            check_pumped_threat(&Solutions::new(flow, bounds.dead.clone()), witness, unreachable, budget)?;
        }
        if let Some(uncoverable) = &proof.uncoverable {
            check_uncoverable(flow, uncoverable, &mut bounds, budget)?;
        }
        bounds.add_equations(flow, &proof.equations, budget)?;
        let mirrors = match &proof.mixed {
            Some(MixedProof::MarkedGraph(round)) => Some(check_marked_graph(flow, round)?),
            Some(MixedProof::Solutions(proof)) => Some(check_mirrors(flow, proof, &bounds, budget)?),
            None => None,
        };
        if let Some(mirrors) = &mirrors {
            for (known, &is_dead) in bounds.dead.iter_mut().zip(&mirrors.dead) {
                *known |= is_dead;
            }
        }
        let double_enabling =
            proof.double_enabling.clone().map(|found| checked_enabling(flow, found, 2)).transpose()?;
        let pump = proof.pump.clone().map(|pump| checked_pump(flow, pump)).transpose()?;
        let pumped_threat = proof.pumped_threat.as_ref().map(|(witness, _)| witness.clone());
        Ok(Self { bounds, mirrors, double_enabling, pump, pumped_threat })
    }

    /// These bounds with the mixed reverse, if every chosen action is dead or has no threat.
    pub fn with_shifts(&self, shifts: &Unthreatened<'_>, pairs: &Pairs, budget: &Budget) -> Limited<Option<Self>> {
        let bounds = self.bounds.with_table(pairs, budget)?;
        let is_covered = shifts.flow.chosen().all(|action| bounds.dead[action] || shifts.contains(action));
        let mirrors = Some(Mirrors::without_cuts(Basis::NoThreats, bounds.dead.clone()));
        Ok(is_covered.then_some(Self { bounds, mirrors, double_enabling: None, pump: None, pumped_threat: None }))
    }
}

/// Gives solutions among which are all states. The initial marking is one, and no enabled action leads outside.
fn check_enclosure<'a>(
    flow: &'a Flow,
    proof: &Enclosure,
    bounds: &Bounds,
    lease: &mut Lease,
    budget: &Budget,
) -> Limited<Solutions<'a>> {
    require(proof.dead.iter().all(|action| action.index() < flow.actions.len()), Obligation::Indices)?;
    let mut dead = bounds.dead.clone();
    for &action in &proof.dead {
        dead[action] = true;
    }
    let mut solutions = Solutions::new(flow, dead);
    for (position, cut) in proof.cuts.iter().enumerate() {
        budget.tick()?;
        solutions.add_cut(cut.clone())?;
        // The facts get a copy of each slack.
        lease.grow(2 * solutions.definition(solutions.slack(position)).effects.bytes())?;
    }
    require(solutions.enclosure_claims(&proof.dead).count() == proof.analyses.len(), Obligation::EnclosureIsComplete)?;
    for (claim, analysis) in solutions.enclosure_claims(&proof.dead).zip(&proof.analyses) {
        cases::check(&solutions, &claim, analysis, budget)?;
    }
    Ok(solutions)
}

fn check_uncoverable(flow: &Flow, proof: &Uncoverable, bounds: &mut Bounds, budget: &Budget) -> Limited<()> {
    let mut lease = budget.lease(0)?;
    let solutions = check_enclosure(flow, &proof.enclosure, bounds, &mut lease, budget)?;
    for (tokens, analysis) in &proof.claims {
        require(tokens.support().all(|place| place.index() < flow.initial.len()), Obligation::Indices)?;
        cases::check(&solutions, &solutions.lacking(tokens), analysis, budget)?;
        bounds.exclude(tokens.clone());
    }
    bounds.dead = solutions.dead;
    Ok(())
}

/// The round shows that every circuit is marked, so all solutions are states. It is a T-invariant too, so each mirror
/// has the effect of all other actions together.
fn check_marked_graph(flow: &Flow, round: &[ActionIx]) -> Limited<Mirrors> {
    require(flow.is_marked_graph(), Obligation::MarkedGraph)?;
    let fired: Set<ActionIx> = round.iter().copied().collect();
    let has_each_once = round.len() == flow.actions.len() && flow.actions.keys().all(|action| fired.contains(&action));
    require(has_each_once, Obligation::RoundFires)?;
    let solutions = Solutions::new(flow, filled(false, flow.actions.len()));
    let needs = solutions.summary(round)?.needs;
    require(needs.iter().all(|(place, count)| count <= flow.initial[place].into()), Obligation::RoundFires)?;
    Ok(Mirrors::without_cuts(Basis::MarkedGraph, solutions.dead))
}

fn check_mirrors(flow: &Flow, proof: &MirrorProof, bounds: &Bounds, budget: &Budget) -> Limited<Mirrors> {
    let mut lease = budget.lease(0)?;
    let solutions = check_enclosure(flow, &proof.enclosure, bounds, &mut lease, budget)?;
    require(proof.guards.iter().all(|&cut| cut < solutions.cuts.len()), Obligation::Indices)?;
    if let Some(descent) = &proof.descent {
        check_descent(&solutions, descent, budget)?;
    }
    let needs_undoing = |&action: &ActionIx| flow.scope.undoes(action) && !flow.actions[action].effect.is_empty();
    let mut local = Set::default();
    for action in solutions.live().filter(needs_undoing) {
        let undoing = proof.undoings.get(action).and_then(Option::as_ref);
        require(undoing.is_some(), Obligation::EveryMirrorIsCovered)?;
        if let Some(undoing) = undoing {
            check_undoing(&solutions, action, undoing, proof, budget)?;
            if let [Way::Run(run)] = &undoing.ways[..]
                && solutions
                    .summary(run)?
                    .needs
                    .iter()
                    .all(|(place, count)| count <= flow.actions[action].gives(place).into())
            {
                local.insert(action);
            }
        }
    }
    let guards = Set::from_iter(&proof.guards);
    let checked = |(position, cut): (usize, &Cut)| CheckedCut {
        cut: cut.clone(),
        slack: solutions.definition(solutions.slack(position)).reduced(),
        is_guard: guards.contains(&position),
    };
    let cuts = solutions.cuts.iter().enumerate().map(checked).collect();
    let basis = if proof.descent.is_some() { Basis::Descent } else { Basis::LocalUndo };
    Ok(Mirrors { basis, dead: solutions.dead, cuts, local })
}

/// An unreachable solution with the fewest firings would be in none of these cases.
fn check_descent(solutions: &Solutions<'_>, descent: &Descent, budget: &Budget) -> Limited<()> {
    let (mut given, mut lease) = (vec![solutions.initial_case()], budget.lease(0)?);
    for lemma in &descent.lemmas {
        budget.tick()?;
        given.push(counted(solutions.lemma_case(lemma)?, &mut lease)?);
    }
    cases::check(solutions, &given, &descent.analysis, budget)
}

fn check_undoing(
    solutions: &Solutions<'_>,
    action: ActionIx,
    undoing: &Undoing,
    proof: &MirrorProof,
    budget: &Budget,
) -> Limited<()> {
    let (mut given, mut lease) = (solutions.blocked_cases(action, &proof.guards), budget.lease(0)?);
    for way in &undoing.ways {
        budget.tick()?;
        require(matches!(way, Way::Run(_)) || proof.descent.is_some(), Obligation::CountsNeedDescent)?;
        given.push(counted(solutions.way_case(action, way)?, &mut lease)?);
    }
    cases::check(solutions, &given, &undoing.analysis, budget)
}

fn counted(case: Case, lease: &mut Lease) -> Limited<Case> {
    lease.grow(size_of::<Bound>() * case.capacity()).map(|()| case)
}
