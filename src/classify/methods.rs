//! The methods of classification, one for each kind of knowledge about the states.

use std::time::Duration;

use super::findings::Grounds;
use super::{Findings, Subject, Verdict, bounded, unbounded};
use crate::evidence::{Basis, Witness};
use crate::limits::{Engine, Limited, Obstacle, Stop};
use crate::model::Mode;
use crate::region::{ExplicitBehaviour, SymbolicBehaviour};
use crate::space::Explored;
use crate::space::invariants::is_safe_by_invariants;
use crate::verify::witness::checked_enabling;

/// When time has run out, the states found so far are searched for this much longer. A witness is mostly near the start.
const OVERTIME: Duration = Duration::from_millis(200);

/// A net that its structure proves safe is direct.
pub(super) fn by_invariants(subject: &mut Subject<'_>, findings: &mut Findings) -> Limited<()> {
    // A limit that stops this search stops the exploration too, which gives the reason.
    let is_safe = Stop::optional(is_safe_by_invariants(&subject.flow, subject.budget))?;
    if is_safe == Some(true) {
        findings.holds_with_weaker(Mode::Direct, Grounds { basis: Basis::SafeByInvariants, engine: None })?;
    }
    Ok(())
}

/// The criteria on a decision diagram of the states. They decide split only for a net without concurrency.
pub(super) fn by_diagrams(subject: &mut Subject<'_>, findings: &mut Findings) -> Limited<()> {
    let budget = subject.budget;
    let Explored::Symbolic(space) = subject.explore_once() else { return Ok(()) };
    bounded::decide(&SymbolicBehaviour::new(space, budget), space.counts.bound, findings)?;
    if findings.verdict(Mode::Split) != Verdict::Unknown {
        return Ok(());
    }
    // Without concurrency every face is a single state.
    if !space.concurrency(budget)?.is_sequential() {
        return Err(Obstacle::SplitNeedsListing.into());
    }
    findings.holds_with_weaker(Mode::Split, Grounds::by(Basis::NoConcurrency, Engine::Symbolic))
}

/// The criteria on listed states, which decide every mode. It also takes over where the diagrams left the class open.
pub(super) fn by_listed_states(subject: &mut Subject<'_>, findings: &mut Findings) -> Limited<()> {
    if subject.may_list_instead() {
        let on_diagrams = findings.take_stop();
        subject.list_instead().map_err(|on_listing| Stop::of_both_engines(on_diagrams, on_listing))?;
    }
    let budget = subject.budget;
    let Explored::Explicit { space, counts } = subject.explore_once() else { return Ok(()) };
    let behaviour = ExplicitBehaviour::new(space, budget);
    let unguarded = bounded::decide(&behaviour, counts.bound, findings)?;
    bounded::decide_split(&behaviour, &unguarded, findings)
}

/// What a pump and the coverability tree prove about an unbounded net.
pub(super) fn by_coverability(subject: &mut Subject<'_>, findings: &mut Findings) -> Limited<()> {
    let budget = subject.budget;
    let (flow, Explored::Unbounded(pump)) = subject.flow_and_states() else { return Ok(()) };
    unbounded::decide(flow, pump, budget, findings)
}

/// If the exploration stopped, the states that it found may still rule out direct.
pub(super) fn by_first_states(subject: &mut Subject<'_>, findings: &mut Findings) -> Limited<()> {
    let budget = subject.budget.with_overtime(OVERTIME);
    let Explored::Stopped { stop, partial } = subject.explore_once() else { return Ok(()) };
    findings.note::<()>(Err(stop.clone()))?;
    if let Some(space) = partial
        && let Some(enabling) = space.double_enabling(&budget)?
    {
        let witness = Witness::DoubleEnabling(checked_enabling(&space.flow, enabling, 2)?);
        findings.fails(Mode::Direct, Grounds { basis: Basis::DoubleEnabling, engine: None }, witness)?;
    }
    Ok(())
}
