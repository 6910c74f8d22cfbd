//! Classifying a net, deciding its properties, and counting its states.

use crate::classify::{Class, Classification, Properties};
use crate::error::Result;
use crate::evidence::Size;
use crate::evidence::property::Property;
use crate::limits::{Budget, Defect, Limited, Limits, Stop, with_stack};
use crate::model::{Chosen, Flow, Net, Scope, Semantics, require_supported};
use crate::properties::Answers;
use crate::schedule::{Analysis, Effort, Goal, Purpose, product_of};
use crate::space::lease_net;
use crate::wording;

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

/// Decides each [`Property`] of a net, which may have special arcs. A limit leaves some unknown, but no
/// structural one.
///
/// ```
/// use unfire::{Limits, Property, Verdict};
///
/// let net = unfire::parse_net("shop", "pl start (1) tr card start -> x tr cash start -> y tr close x y -> end", None)?.net;
/// let properties = unfire::properties(&net, &Limits::default())?;
/// assert_eq!(properties.verdict(Property::WorkflowNet), Verdict::Yes);
/// assert_eq!(properties.verdict(Property::Sound), Verdict::No);
/// assert!(properties.explanation(Property::Sound).starts_with("After the run card, at {x}, the net deadlocks"));
/// # Ok::<(), unfire::Error>(())
/// ```
///
/// # Errors
/// [`Error::Internal`](crate::Error::Internal) if an answer fails its own check.
pub fn properties(net: &Net, limits: &Limits) -> Result<Properties> {
    with_stack(|| Ok(properties_within(net, &Budget::new(limits))?))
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
    /// Also decide each [`Property`]; see [`Classification::properties`].
    pub properties: bool,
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
    let mut classification = outcome.unwrap_or_else(Classification::of_error);
    if options.properties && classification.properties.is_none() && classification.class() != Class::Error {
        match properties_within(net, budget) {
            Ok(properties) => classification.properties = Some(properties),
            Err(defect) => return Classification::of_error(defect.into()),
        }
    }
    classification
}

/// [`properties`] under the caller's budget.
pub(crate) fn properties_within(net: &Net, budget: &Budget) -> Limited<Properties> {
    let mut answers = Answers::new(net);
    let of_soundness = settle_soundness(net, &mut answers, budget)?;
    let (answers, stop) = pursue_properties(net, answers, budget)?;
    in_words(net, &answers, stop.or(of_soundness), budget)
}

fn pursue_properties(net: &Net, answers: Answers, budget: &Budget) -> Limited<(Answers, Option<Stop>)> {
    let outcome = analyse(net, Scope::default(), Purpose::Classifying, budget, |analysis| {
        analysis.seek_properties(answers.clone());
        analysis.properties()
    });
    match outcome {
        Err(stop) if !matches!(stop, Stop::Defect(_)) => Ok((answers, Some(stop))),
        outcome => outcome,
    }
}

/// A workflow net is sound or not whatever its marking is. If that is not the source's token, soundness needs states of its
/// own. Gives what stopped the work on those.
fn settle_soundness(net: &Net, answers: &mut Answers, budget: &Budget) -> Limited<Option<Stop>> {
    let Some((started, open)) = answers.for_soundness(net) else { return Ok(None) };
    let (of_started, stop) = pursue_properties(&started, open, budget)?;
    answers.take_soundness(&of_started);
    Ok(stop)
}

fn in_words(net: &Net, answers: &Answers, stop: Option<Stop>, budget: &Budget) -> Limited<Properties> {
    // No limit would be enough for the states of an unbounded net, but its walks and proofs do end.
    let is_unbounded = answers.get(Property::Bounded).is_some_and(|answer| !answer.holds);
    let is_limited = stop.as_ref().is_some_and(|stop| !is_unbounded || matches!(stop, Stop::Limit(_)));
    let limit = stop.map(Stop::into_limit).transpose()?;
    let reason = limit.map(|limit| wording::limit_of(&limit, budget)).unwrap_or_default();
    Ok(Properties::new(net, answers, &reason, is_limited))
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
        let structural = options.properties.then(|| Answers::new(net));
        if let Some(answers) = &structural {
            analysis.seek_properties(answers.clone());
            analysis.alternate()?;
        }
        analysis.decide()?;
        let mut properties = None;
        if let Some(mut from_source) = structural {
            let of_soundness = settle_soundness(net, &mut from_source, budget)?;
            let (mut answers, stop) = analysis.properties()?;
            if answers.has_other_start() {
                answers.take_soundness(&from_source);
            }
            properties = Some(in_words(net, &answers, stop.or(of_soundness), budget)?);
        }
        if counting != Counting::Never {
            let effort = if counting == Counting::Always { Effort::Full } else { Effort::Cheap };
            Stop::optional(analysis.pursue(Goal::Counts, effort))?;
        }
        let mut classification = analysis.classification()?;
        classification.properties = properties;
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
