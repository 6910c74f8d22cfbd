//! The criteria for a bounded net, as the table in `docs/method.md` gives them. They are the same for every engine.

use super::findings::Grounds;
use super::{Findings, Verdict};
use crate::evidence::{Basis, Witness};
use crate::limits::{Engine, Limited, Phase};
use crate::model::{ActionIx, Mode};
use crate::region::{Behaviour, ExplicitBehaviour, Floor, Purpose, bad_face, guard_actions};

/// Whether an action occurs twice in some step.
#[derive(PartialEq, Eq)]
enum Steps {
    AllSets,
    SomeRepeat,
    Unknown,
}

/// Decides direct, mixed, set and ptr, and split where set holds. `bound` is the most tokens in one place.
///
/// A criterion that reaches a limit is noted, and the others are still tried.
/// Returns the live actions for which no guards were found, since only they can have a bad face.
pub(super) fn decide<B: Behaviour>(behaviour: &B, bound: u64, findings: &mut Findings) -> Limited<Vec<ActionIx>> {
    let grounds = |basis: Basis| Grounds::by(basis, B::ENGINE);
    behaviour.budget().begin(Phase::Deciding, None);
    if bound <= 1 {
        findings.holds_with_weaker(Mode::Direct, grounds(Basis::Safe))?;
        return Ok(Vec::new());
    }
    findings.follow_chain(grounds(Basis::Bounded))?;

    let outcome = refute_direct(behaviour, findings);
    let steps = findings.note(outcome)?.unwrap_or(Steps::Unknown);

    // The reverse of a dead action needs no guard, as an empty place blocks it.
    let is_live = |action: &ActionIx| behaviour.is_live(*action);
    let Some(threatened) = findings.note(behaviour.threatened())? else {
        return Ok(behaviour.flow().actions.keys().filter(is_live).collect());
    };
    let basis = if threatened.is_empty() { Basis::NoThreats } else { Basis::Guards };
    let mut unguarded: Vec<ActionIx> = threatened.into_iter().filter(is_live).collect();
    for mode in [Mode::Mixed, Mode::Set] {
        if findings.verdict(mode) == Verdict::Unknown {
            let outcome = decide_by_guards(behaviour, mode, basis, &mut unguarded, findings);
            findings.note(outcome)?;
        }
    }

    if steps == Steps::AllSets && findings.verdict(Mode::Set) == Verdict::Yes {
        findings.holds_with_weaker(Mode::Direct, grounds(Basis::NoDoubleEnabling))?;
    }
    Ok(unguarded)
}

/// Direct fails if an action is ever enabled twice at once.
fn refute_direct<B: Behaviour>(behaviour: &B, findings: &mut Findings) -> Limited<Steps> {
    let Some(enabling) = behaviour.double_enabling()? else { return Ok(Steps::AllSets) };
    findings.fails(Mode::Direct, Grounds::by(Basis::DoubleEnabling, B::ENGINE), Witness::DoubleEnabling(enabling))?;
    Ok(Steps::SomeRepeat)
}

/// Mixed or set holds, on the given `basis`, if every threat has a guard for that mode's floor.
///
/// The actions that get their guards leave `unguarded`, because guards for the floor of mixed serve set too.
fn decide_by_guards<B: Behaviour>(
    behaviour: &B,
    mode: Mode,
    basis: Basis,
    unguarded: &mut Vec<ActionIx>,
    findings: &mut Findings,
) -> Limited<()> {
    let guarded = guard_actions(behaviour, unguarded, Floor::of(mode), Purpose::Deciding)?;
    let Some(unguardable) = guarded.unguardable else {
        unguarded.clear();
        return findings.holds_with_weaker(mode, Grounds::by(basis, B::ENGINE));
    };
    // The actions are in rising order, and those before this one have their guards.
    unguarded.retain(|&action| action >= unguardable.action);
    let hull = behaviour.witness(unguardable.action, unguardable.enclosed)?;
    // If the action leads to every part, the mean meets the lower floor as well, and the witness rules out set too.
    let refuted = if hull.parts.iter().all(|part| part.floor > 0) { Mode::Set } else { mode };
    findings.fails_with_stronger(refuted, Grounds::by(Basis::Witness, B::ENGINE), Witness::Hull(hull))
}

/// Split holds unless one of the `unguarded` actions has a bad face.
pub(super) fn decide_split(
    behaviour: &ExplicitBehaviour<'_>,
    unguarded: &[ActionIx],
    findings: &mut Findings,
) -> Limited<()> {
    if findings.verdict(Mode::Split) != Verdict::Unknown {
        return Ok(());
    }
    let grounds = |basis: Basis| Grounds::by(basis, Engine::Explicit);
    behaviour.budget().begin(Phase::Deciding, None);
    match behaviour.budget().find_first(unguarded.len(), |position| bad_face(behaviour, unguarded[position]))? {
        Some(hull) => findings.fails_with_stronger(Mode::Split, grounds(Basis::Witness), Witness::Hull(hull)),
        None => findings.holds_with_weaker(Mode::Split, grounds(Basis::Faces)),
    }
}
