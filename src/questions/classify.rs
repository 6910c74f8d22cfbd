//! Classifying a net, and counting its states.

use crate::classify::Classification;
use crate::error::Result;
use crate::evidence::Size;
use crate::limits::{Budget, Defect, Limited, Limits, Stop, with_stack};
use crate::model::{Chosen, Flow, Net, Scope, Semantics, require_supported};
use crate::schedule::{Analysis, Effort, Goal, Purpose, product_of};
use crate::space::lease_net;

/// Decides all five verdicts. A limit leaves some of them [unknown](crate::Verdict::Unknown) and keeps the rest.
pub fn classify(net: &Net, limits: &Limits) -> Classification {
    classify_with(net, &ClassifyOptions::default(), limits)
}

/// Like [`classify`], with the options of `unfire classify`.
pub fn classify_with(net: &Net, options: &ClassifyOptions, limits: &Limits) -> Classification {
    with_stack(|| classify_within(net, options, &Budget::new(limits)))
}

/// Counts the states and edges of a net, or finds that there is no end to them. The net may have special arcs.
///
/// # Errors
/// [`Error::Undecided`](crate::Error::Undecided) if a limit is reached first.
pub fn count_states(net: &Net, limits: &Limits) -> Result<Size> {
    with_stack(|| Ok(count_states_within(net, &Budget::new(limits))?))
}

/// How to classify. Start from [`ClassifyOptions::default`] and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ClassifyOptions {
    /// When to count the states of a net whose class needs no exploration.
    pub counting: Counting,
    /// Also give each chosen action its class and its condition; see [`Classification::actions`].
    pub actions: bool,
    /// The actions that are to be undone. A name that the net lacks gives [`Class::Error`](crate::Class::Error).
    pub chosen: Chosen,
    /// With [`Semantics::Sequential`], direct, mixed and set are one, and a bounded net is direct or split.
    pub semantics: Semantics,
    /// Also give the evidence for every yes and no; see [`Classification::certificate`]. That work has the time limit
    /// again for itself.
    pub certify: bool,
}

/// When to count the states of a net whose class needs no exploration.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counting {
    /// Whatever it takes within the limits
    Always,
    /// If a fixed amount of work, a few seconds at most, is enough
    #[default]
    Cheap,
    /// Do not explore such a net at all
    Never,
}

/// [`classify_with`] under the caller's budget.
pub(crate) fn classify_within(net: &Net, options: &ClassifyOptions, budget: &Budget) -> Classification {
    let scope = require_supported(net).and_then(|()| Scope::new(net, &options.chosen, options.semantics));
    let outcome = scope.and_then(|scope| Ok(classify_and_count(net, scope, options, budget)?));
    outcome.unwrap_or_else(Classification::of_error)
}

/// [`count_states`] under the caller's budget.
pub(crate) fn count_states_within(net: &Net, budget: &Budget) -> Limited<Size> {
    analyse(net, Scope::default(), Purpose::Classifying, budget, |analysis| {
        analysis.pursue(Goal::Counts, Effort::Full)?;
        Ok(analysis.size().ok_or(Defect::GoalNotReached)?)
    })
}

/// Fails if the net alone is beyond the limits, or on a fault of our own.
fn classify_and_count(net: &Net, scope: Scope, options: &ClassifyOptions, budget: &Budget) -> Limited<Classification> {
    let ClassifyOptions { counting, actions, .. } = *options;
    let purpose = if actions { Purpose::ClassifyingActions } else { Purpose::Classifying };
    analyse(net, scope, purpose, budget, |analysis| {
        if options.certify {
            analysis.keep_proofs();
        }
        analysis.decide()?;
        if counting != Counting::Never {
            let effort = if counting == Counting::Always { Effort::Full } else { Effort::Cheap };
            Stop::optional(analysis.pursue(Goal::Counts, effort))?;
        }
        let mut classification = analysis.classification()?;
        classification.certificate = options.certify.then(|| analysis.certificate(None)).transpose()?;
        Ok(classification)
    })
}

fn analyse<T>(
    net: &Net,
    scope: Scope,
    purpose: Purpose<'_>,
    budget: &Budget,
    ask: impl FnOnce(&mut Analysis<'_>) -> Limited<T>,
) -> Limited<T> {
    let _net = lease_net(net, budget)?;
    let flow = Flow::of(net).within(scope);
    let product = product_of(net, &flow, budget)?;
    ask(&mut Analysis::new(net, &flow, product.as_ref(), purpose, budget)?)
}
