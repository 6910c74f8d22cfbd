//! The verdicts that follow from a checked structural proof.

use super::findings::Grounds;
use super::{Findings, Verdict};
use crate::evidence::{Basis, Witness};
use crate::limits::{Budget, Engine, Limited};
use crate::model::{Flow, Mode};
use crate::verify::structure::Facts;

fn grounds(basis: Basis) -> Grounds {
    Grounds::by(basis, Engine::Structural)
}

/// Such a net needs no engine.
pub(super) const SAFE: Grounds = Grounds { basis: Basis::SafeByInvariants, engine: None };

pub(super) fn decide(flow: &Flow, facts: &Facts, budget: &Budget, findings: &mut Findings) -> Limited<()> {
    let bound = facts.bounds.most_in_any_place()?;
    if let Some(bound) = bound {
        findings.is_bounded_by(bound);
        if bound <= 1 {
            return findings.holds_with_weaker(Mode::Direct, SAFE);
        }
    }
    if let Some(enabling) = &facts.double_enabling {
        findings.fails(Mode::Direct, grounds(Basis::DoubleEnabling), Witness::DoubleEnabling(enabling.clone()))?;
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
    if bound.is_some() {
        findings.follow_chain(grounds(Basis::Bounded))?;
    }

    // Mutexes turn the mixed reverse into the set reverse, if steps are bounded (`pr-mix2set`).
    let largest_degree = facts.bounds.degrees(flow, budget)?.map(|degrees| degrees.into_iter().max().unwrap_or(0));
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
