//! The verdicts that follow from a checked structural proof.

use super::findings::Grounds;
use super::{Findings, Verdict};
use crate::check::structure::{Facts, OnSphere};
use crate::evidence::{Basis, Witness};
use crate::limits::{Budget, Engine, Limited};
use crate::model::{Flow, Mode};

fn grounds(basis: Basis) -> Grounds {
    Grounds::by(basis, Engine::Structural)
}

/// A net whose places never hold more than `bound` tokens, which is at most 1, needs no engine.
pub(crate) fn by_safety(bound: i128, findings: &mut Findings) -> Limited<()> {
    findings.is_bounded_by(bound);
    findings.holds_with_weaker(Mode::Direct, Grounds { basis: Basis::SafeByInvariants, engine: None })
}

pub(crate) fn by_sphere(sphere: &OnSphere, findings: &mut Findings) -> Limited<()> {
    if sphere.is_safe {
        return by_safety(1, findings);
    }
    let basis = if sphere.has_safe_axes { Basis::SafeCoordinates } else { Basis::Sphere };
    findings.holds_with_weaker(Mode::Mixed, grounds(basis))?;
    if sphere.steps_are_sets { findings.holds(Mode::Direct, grounds(Basis::NoDoubleEnabling)) } else { Ok(()) }
}

/// The net must be bounded.
pub(crate) fn by_whole_firings(findings: &mut Findings) -> Limited<()> {
    findings.holds_with_weaker(Mode::Split, grounds(Basis::WholeFirings))
}

pub(crate) fn by_proof(flow: &Flow, facts: &Facts, budget: &Budget, findings: &mut Findings) -> Limited<()> {
    let bound = facts.bounds.most_in_any_place()?;
    if let Some(bound) = bound {
        if bound <= 1 {
            return by_safety(bound, findings);
        }
        findings.is_bounded_by(bound);
    }
    if let Some(enabling) = &facts.double_enabling {
        findings.has_double_enabling(enabling.clone(), Some(Engine::Structural))?;
    }
    if let Some(threat) = &facts.pumped_threat {
        let modes = [Mode::Direct, Mode::Mixed, Mode::Set, Mode::Split];
        findings.all_fail(&modes.map(|mode| (mode, grounds(Basis::Witness))), Witness::PumpedThreat(threat.clone()))?;
    }

    if let Some(mirrors) = &facts.mirrors {
        if findings.verdict(Mode::Mixed) == Verdict::Unknown {
            findings.rests_on(mirrors.cuts.iter().filter(|cut| cut.is_guard).map(|cut| cut.cut.clone()));
        }
        findings.holds(Mode::Mixed, grounds(mirrors.basis))?;
    } else if facts.bounds.has_safe_coordinates()? {
        findings.holds(Mode::Mixed, grounds(Basis::SafeCoordinates))?;
    }
    if bound.is_some() || findings.is_bounded() {
        findings.follow_chain(grounds(Basis::Bounded))?;
    }

    let degrees = facts.bounds.degrees(flow, budget)?;
    let largest_degree = degrees.map(|degrees| flow.chosen().map(|action| degrees[action]).max().unwrap_or(0));
    by_degree(largest_degree, findings)
}

/// `largest_degree` bounds those of the actions that are undone. It is `None` unless all steps are bounded.
pub(super) fn by_degree(largest_degree: Option<i128>, findings: &mut Findings) -> Limited<()> {
    // Mutexes turn the mixed reverse into the set reverse, if steps are bounded (`pr-mix2set`).
    if findings.verdict(Mode::Mixed) == Verdict::Yes && largest_degree.is_some() {
        findings.holds(Mode::Set, grounds(Basis::BoundedSteps))?;
    }
    if findings.verdict(Mode::Set) == Verdict::Yes && largest_degree.is_some_and(|degree| degree <= 1) {
        findings.holds(Mode::Direct, grounds(Basis::NoDoubleEnabling))?;
        // A direct reverse is a split and a ptr reverse as it stands, bounded or not.
        findings.holds(Mode::Split, grounds(Basis::Implied))?;
        findings.holds(Mode::Ptr, grounds(Basis::Implied))?;
    }
    Ok(())
}
