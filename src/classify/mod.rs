//! Deciding which reversals a net allows.
//!
//! The [`METHODS`] are tried in turn until the class is known. Each adds the verdicts that it can prove to the
//! [`Findings`]. One that reaches a limit leaves its reason there, and what was proved until then stays.

mod bounded;
mod classification;
mod findings;
mod methods;
mod subject;
mod unbounded;

pub(crate) use classification::WordedWitness;
pub use classification::{Class, Classification, Verdict};
use findings::Findings;
use subject::Subject;

use crate::error::Result;
use crate::evidence::Size;
use crate::limits::{Budget, Lease, Limited, Limits, with_stack};
use crate::model::{Flow, Net, require_supported};
use crate::space::{Explored, explore, lease_net};

/// Adds what it can prove about a net, and does nothing where it does not apply.
type Method = fn(&mut Subject<'_>, &mut Findings) -> Limited<()>;

/// The first needs no states. The others share one exploration, which `by_diagrams` starts, and each takes up one of its
/// outcomes: a diagram, a list, a pump or a stop. `by_listed_states` also takes over where a diagram left the class open.
const METHODS: &[Method] = &[
    methods::by_invariants,
    methods::by_diagrams,
    methods::by_listed_states,
    methods::by_coverability,
    methods::by_first_states,
];

/// Decides all five verdicts. A limit leaves some of them [`Verdict::Unknown`] and keeps the rest.
pub fn classify(net: &Net, limits: &Limits) -> Classification {
    classify_with(net, &ClassifyOptions::default(), limits)
}

/// Like [`classify`], with the options of `unfire classify`.
pub fn classify_with(net: &Net, options: &ClassifyOptions, limits: &Limits) -> Classification {
    with_stack(|| classify_within(net, options.counting, &Budget::new(limits)))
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

/// A classification, and what a construction needs to go on from it.
pub(crate) struct Analysis {
    pub classification: Classification,
    /// `None` if the states were neither needed nor counted.
    pub explored: Option<Explored>,
    /// Counts the net for as long as it is kept.
    pub _lease: Lease,
}

/// [`classify_with`] under the caller's budget.
pub(crate) fn classify_within(net: &Net, counting: Counting, budget: &Budget) -> Classification {
    match analyse(net, counting, budget) {
        Ok(analysis) => analysis.classification,
        Err(error) => Classification::of_error(error),
    }
}

/// [`count_states`] under the caller's budget.
pub(crate) fn count_states_within(net: &Net, budget: &Budget) -> Limited<Size> {
    let _net = lease_net(net, budget)?;
    explore(net, &Flow::of(net), budget).size()
}

/// Fails if the net is outside the theory, if the net alone is beyond the limits, or on a fault of our own.
pub(crate) fn analyse(net: &Net, counting: Counting, budget: &Budget) -> Result<Analysis> {
    require_supported(net)?;
    let lease = lease_net(net, budget)?;
    let mut subject = Subject::new(net, budget);
    let mut findings = Findings::new(net, budget)?;
    for method in METHODS {
        let outcome = method(&mut subject, &mut findings);
        findings.note(outcome)?;
        if findings.has_class() {
            break;
        }
    }
    let explored = subject.into_counted(counting)?;
    let classification = findings.into_classification(net, explored.as_ref())?;
    Ok(Analysis { classification, explored, _lease: lease })
}
