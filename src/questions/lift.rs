//! Lifting a net: check the premises of `th-2ba`, apply its construction, and verify the result.

use super::confirm::confirm;
use crate::construct::lift::{forward_part, lifted, with_marks};
use crate::construct::{Reversal, Sizes};
use crate::error::{Error, Result};
use crate::evidence::Witness;
use crate::limits::{Budget, Limits, Obstacle, Stop, with_stack};
use crate::model::{Mode, Net, Scope, require_supported};
use crate::region::{Criteria, DiagramProgress, ExplicitBehaviour, ListProgress, SymbolicCriteria};
use crate::schedule::{Analysis, Effort, Goal, Purpose, Source};
use crate::space::{Concurrency, lease_net};
use crate::verify::{self, Pair, Pairing, Requirement};
use crate::wording;

/// Takes a net with one reverse for each action that undoes its spikes, and makes them undo every step that `mode`
/// asks for. `pairs` names the reverses that carry no mark. The result has passed [`verify`](crate::verify()).
///
/// # Errors
/// [`Error::Refused`] if the premises of the paper's theorem fail, [`Error::Undecided`] if a limit is reached first,
/// and [`Error::Invalid`] for [`Mode::Split`] and [`Mode::Ptr`], or if the reverses are not known.
pub fn lift(net: &Net, pairs: &[Pair], mode: Mode, limits: &Limits) -> Result<Reversal> {
    with_stack(|| lift_within(net, pairs, mode, &Budget::new(limits)))
}

/// [`lift`] under the caller's budget.
pub(crate) fn lift_within(net: &Net, pairs: &[Pair], mode: Mode, budget: &Budget) -> Result<Reversal> {
    if mode.has_copies() {
        return Err(Error::Invalid(format!("lifting keeps one reverse for each action, so it cannot reach {mode}")));
    }
    require_supported(net)?;
    let _copies_of_net = lease_net(net, budget)?;
    let net = &with_marks(net, pairs)?;
    let original = forward_part(net)?;
    let pairing = Pairing::new(&original, net, &[], Scope::default(), budget)?;
    let mut analysis = Analysis::new(&original, &pairing.original, None, Purpose::Classifying, budget)?;
    let source = check_premises(&pairing, &mut analysis, budget)?;

    let concurrency = match (analysis.list(), analysis.diagram()) {
        _ if mode == Mode::Mixed => None,
        (Some(space), _) => {
            Some(concurrency_for(mode, &original, &ExplicitBehaviour::new(space, &ListProgress::default(), budget)?)?)
        }
        (_, Some(space)) => {
            Some(concurrency_for(mode, &original, &SymbolicCriteria::new(space, &DiagramProgress::default(), budget))?)
        }
        (None, None) => return Err(Obstacle::LargestStepUnknown.into()),
    };
    let mut lifted = lifted(&pairing, concurrency.as_ref(), budget)?;
    pairing.scope().record(&original, Some(mode), &mut lifted);
    confirm(&original, &lifted, &mut analysis, source, mode, budget)?;
    Ok(Reversal {
        sizes: Sizes::added_to(net, &lifted),
        net: lifted,
        mode,
        unverified: None,
        pruning: None,
        minimality: None,
        certificate: None,
    })
}

/// Gives what they were checked on.
fn check_premises(pairing: &Pairing<'_>, analysis: &mut Analysis<'_>, budget: &Budget) -> Result<Source> {
    let explored = analysis.pursue(Goal::States, Effort::Full);
    let source = match (analysis.list(), analysis.diagram()) {
        (Some(_), _) => Source::List,
        (None, Some(_)) => Source::Diagram,
        (None, None) => Source::NearStart,
    };
    let failure = match explored {
        Ok(()) => analysis.confirm(pairing, Requirement::Spikes, source)?,
        // There can be no yes, but a failure near the start is an answer all the same.
        Err(stop) => verify::check_around(pairing, Requirement::Spikes, || {
            Stop::optional(verify::check_unbounded(pairing, Requirement::Spikes, budget))?.flatten().ok_or(stop)
        })?,
    };
    let Some(failure) = failure else { return Ok(source) };
    let why = wording::failure(pairing.original_net, pairing.reversed_net, &failure);
    Err(Error::Refused(format!(
        "the premises of th-2ba fail: the net must reverse every spike, and have no step beyond the mixed reverse, but {why}"
    )))
}

/// What the mutexes are sized by. Direct is refused unless all steps are sets.
fn concurrency_for(mode: Mode, original: &Net, criteria: &impl Criteria) -> Result<Concurrency> {
    if mode == Mode::Direct
        && let Some(enabling) = criteria.double_enabling()?
    {
        let witness = wording::witness(original, &original.titles(), &Witness::DoubleEnabling(enabling));
        let why = format!("corollary-2ba needs steps that are sets, and no direct reverse exists: {witness}");
        return Err(Error::Refused(why));
    }
    Ok(criteria.concurrency()?)
}
