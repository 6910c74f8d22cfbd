//! The criteria for a bounded net, as the table in `docs/method.md` gives them. They are the same for every engine.

use super::findings::Grounds;
use super::{Findings, Verdict};
use crate::evidence::Basis;
use crate::limits::{Engine, Limited, Phase};
use crate::model::{ActionIx, Mode};
use crate::region::{Behaviour, Criteria, ExplicitBehaviour, Floor, GuardPurpose, SymbolicCriteria, bad_face};

/// Whether an action occurs twice in some step.
#[derive(PartialEq, Eq)]
enum Steps {
    AllSets,
    SomeRepeat,
    Unknown,
}

/// The guards that are searched.
#[derive(Clone, Copy)]
pub(super) struct Search {
    pub floor: Floor,
    pub purpose: GuardPurpose,
}

/// Decides direct, mixed, set and ptr, and split where set holds. `bound` is the most tokens in one place.
///
/// A criterion that reaches a limit is noted, and the others are still tried.
/// Returns the live actions for which no guards were found, since only they can have a bad face.
pub(super) fn decide<C: Criteria>(
    criteria: &C,
    bound: u64,
    purpose: GuardPurpose,
    findings: &mut Findings,
) -> Limited<Vec<ActionIx>> {
    let grounds = |basis: Basis| Grounds::by(basis, C::ENGINE);
    if bound <= 1 {
        findings.holds_with_weaker(Mode::Direct, grounds(Basis::Safe))?;
        return Ok(Vec::new());
    }
    findings.follow_chain(grounds(Basis::Bounded))?;

    let outcome = refute_direct(criteria, findings);
    let steps = findings.note(outcome)?.unwrap_or(Steps::Unknown);

    // The reverse of a dead action needs no guard, as an empty place blocks it.
    let is_live = |action: &ActionIx| criteria.is_live(*action);
    let Some(threatened) = findings.note(criteria.threatened(purpose))? else {
        return Ok(criteria.net().chosen().filter(is_live).collect());
    };
    let basis =
        if threatened.actions.is_empty() && threatened.cuts.is_empty() { Basis::NoThreats } else { Basis::Guards };
    let mut unguarded: Vec<ActionIx> = threatened.actions.into_iter().filter(is_live).collect();
    for mode in [Mode::Mixed, Mode::Set] {
        // If all steps are sets, the floors are the same, and these guards will serve the direct reverse.
        let is_for_direct = purpose == GuardPurpose::Building && steps == Steps::AllSets;
        let floor = if is_for_direct { Floor::Once } else { Floor::of(mode, &criteria.net().scope) };
        let search = Search { floor, purpose };
        if findings.verdict(mode) == Verdict::Unknown {
            let outcome = decide_by_guards(criteria, mode, search, basis, &mut unguarded, findings);
            findings.note(outcome)?;
        }
    }

    if steps == Steps::AllSets && findings.verdict(Mode::Set) == Verdict::Yes {
        findings.holds_with_weaker(Mode::Direct, grounds(Basis::NoDoubleEnabling))?;
    }
    Ok(unguarded)
}

/// Direct fails if an action is ever enabled twice at once.
fn refute_direct<C: Criteria>(criteria: &C, findings: &mut Findings) -> Limited<Steps> {
    if findings.has_seen_double_enabling() {
        return Ok(Steps::SomeRepeat);
    }
    let Some(enabling) = criteria.double_enabling()? else { return Ok(Steps::AllSets) };
    findings.has_double_enabling(enabling, Some(C::ENGINE))?;
    Ok(Steps::SomeRepeat)
}

/// Mixed or set holds, on the given `basis`, if every threat has a guard for that mode's floor.
///
/// The actions that get their guards leave `unguarded`, because guards for the floor of mixed serve set too.
fn decide_by_guards<C: Criteria>(
    criteria: &C,
    mode: Mode,
    search: Search,
    basis: Basis,
    unguarded: &mut Vec<ActionIx>,
    findings: &mut Findings,
) -> Limited<()> {
    if refute_by_guards(criteria, search, unguarded, findings)? {
        return Ok(());
    }
    unguarded.clear();
    findings.holds_with_weaker(mode, Grounds::by(basis, C::ENGINE))
}

/// Records a no if a threat to one of the actions has no guard for the floor, and says whether it did.
/// The actions before that one then leave `unguarded`.
pub(super) fn refute_by_guards<C: Criteria>(
    criteria: &C,
    search: Search,
    unguarded: &mut Vec<ActionIx>,
    findings: &mut Findings,
) -> Limited<bool> {
    let guarded = criteria.guards(unguarded, search.floor, search.purpose)?;
    let Some(unguardable) = guarded.unguardable else { return Ok(false) };
    // The actions are in rising order, and those before this one have their guards.
    unguarded.retain(|&action| action >= unguardable.action);
    findings.has_hull(C::ENGINE, unguardable.witness?)?;
    Ok(true)
}

/// Split holds if every step is a single action, or if no piece of the `unguarded` actions is stuck.
pub(super) fn prove_split(
    criteria: &SymbolicCriteria<'_>,
    unguarded: &[ActionIx],
    purpose: GuardPurpose,
    findings: &mut Findings,
) -> Limited<()> {
    let concurrency = criteria.concurrency()?;
    let basis = if criteria.space.is_sequential(&concurrency, criteria.budget)? {
        Basis::NoConcurrency
    } else {
        criteria.pieces(unguarded, &concurrency, 0, purpose)?;
        Basis::Faces
    };
    findings.holds_with_weaker(Mode::Split, Grounds::by(basis, Engine::Symbolic))
}

/// Split holds unless one of the `unguarded` actions has a bad face.
pub(super) fn decide_split(
    behaviour: &ExplicitBehaviour<'_>,
    unguarded: &[ActionIx],
    findings: &mut Findings,
) -> Limited<()> {
    refute_by_faces(behaviour, unguarded, findings)?;
    if findings.verdict(Mode::Split) != Verdict::Unknown {
        return Ok(());
    }
    findings.holds_with_weaker(Mode::Split, Grounds::by(Basis::Faces, Engine::Explicit))
}

/// Records a no for split, if that is open and one of the actions has a bad face.
pub(super) fn refute_by_faces(
    behaviour: &ExplicitBehaviour<'_>,
    actions: &[ActionIx],
    findings: &mut Findings,
) -> Limited<()> {
    if findings.verdict(Mode::Split) != Verdict::Unknown {
        return Ok(());
    }
    let budget = behaviour.budget();
    budget.begin(Phase::Deciding, None);
    let Some(hull) = budget.find_first(actions.len(), |position| bad_face(behaviour, actions[position]))? else {
        return Ok(());
    };
    findings.has_hull(Engine::Explicit, hull)
}
