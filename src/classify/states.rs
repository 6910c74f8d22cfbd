//! The verdicts that follow from all states.

use super::{Findings, Verdict, bounded, small_witness};
use crate::limits::{Limited, Obstacle, Phase};
use crate::model::{ActionIx, Mode};
use crate::region::{Behaviour, ExplicitBehaviour, GuardPurpose, SymbolicCriteria};

/// The criteria on listed states, which decide every mode. `bound` is the most tokens in one place.
pub(crate) fn by_list(
    behaviour: &ExplicitBehaviour<'_>,
    bound: u64,
    purpose: GuardPurpose,
    findings: &mut Findings,
) -> Limited<()> {
    behaviour.budget().begin(Phase::Deciding, None);
    let unguarded = bounded::decide(behaviour, bound, purpose, findings)?;
    bounded::decide_split(behaviour, &unguarded, findings)
}

/// The criteria on a decision diagram of the states. They leave split open if it has no proof and no small witness.
pub(crate) fn by_diagram(
    criteria: &SymbolicCriteria<'_>,
    purpose: GuardPurpose,
    findings: &mut Findings,
) -> Limited<()> {
    criteria.budget.begin(Phase::Deciding, None);
    let unguarded = bounded::decide(criteria, criteria.space.counts.bound, purpose, findings)?;
    split_by_diagram(criteria, &unguarded, purpose, findings)
}

/// Only the `unguarded` actions can have a bad face.
pub(super) fn split_by_diagram(
    criteria: &SymbolicCriteria<'_>,
    unguarded: &[ActionIx],
    purpose: GuardPurpose,
    findings: &mut Findings,
) -> Limited<()> {
    let SymbolicCriteria { space, budget, .. } = *criteria;
    if findings.verdict(Mode::Split) != Verdict::Unknown {
        return Ok(());
    }
    let outcome = bounded::prove_split(criteria, unguarded, purpose, findings);
    if outcome == Err(Obstacle::SplitNeedsListing.into()) {
        small_witness::refute_with_diagram(space.whole(budget)?, unguarded, budget, findings)?;
    }
    outcome
}
