//! Deciding which reversals a net allows.

mod bounded;
mod result;
mod unbounded;
mod witness;

pub(crate) use result::Basis;
pub use result::{Class, Classification, Verdict};
pub(crate) use witness::Witness;

use crate::limits::{Budget, Engine, Limits, with_stack};
use crate::model::{Flow, Mode, Net, supported};
use crate::region::{Explicit, Ground, Symbolic};
use crate::space::invariants::safe_sets;
use crate::space::{Explored, explore, explore_cheaply};

/// Decides all five verdicts. A limit leaves some of them [`Verdict::Unknown`] and keeps the rest.
pub fn classify(net: &Net, limits: &Limits) -> Classification {
    with_stack(|| analyse(net, Counting::Cheap, &Budget::new(limits)).0)
}

/// When to count the states of a net whose class needs no exploration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Counting {
    /// Whatever it takes within the limits
    Always,
    /// If a fixed amount of work, a few seconds at most, is enough
    Cheap,
    /// Do not explore such a net at all
    Never,
}

/// The classification, and the states if they were explored.
pub(crate) fn analyse(net: &Net, counting: Counting, budget: &Budget) -> (Classification, Option<Explored>) {
    let mut result = Classification::default();
    if let Err(crate::Error::Unsupported(reason)) = supported(net) {
        return (Classification::without_verdicts(Class::Unsupported, reason), None);
    }
    let flow = Flow::of(net);
    let safe = safe_sets(&flow, false, budget).is_ok_and(|found| found.complete);
    if safe {
        result.yes(Mode::Direct, Basis::SafeByInvariants);
    }
    let mut explored = match (safe, counting) {
        (true, Counting::Never) => return (result, None),
        (true, Counting::Cheap) => explore_cheaply(net, &flow, budget),
        _ => explore(net, &flow, budget),
    };
    (result.counts, result.engine) = (explored.counts(), explored.engine());
    if safe {
        return (result, Some(explored));
    }
    if let Explored::Symbolic(reach) = &explored {
        bounded::decide(net, &Symbolic::new(reach, budget), &mut result);
        // Without concurrency every face is a single state.
        let sequential =
            || reach.concurrency(budget).is_ok_and(|concurrency| concurrency.partners.iter().all(Vec::is_empty));
        if result.verdict(Mode::Split) == Verdict::Unknown && sequential() {
            result.yes(Mode::Split, Basis::NoConcurrency);
        }
        if result.class() != Class::Undecided {
            return (result, Some(explored));
        }
        result
            .reason
            .get_or_insert_with(|| "the symbolic engine does not decide split for a net with concurrency".into());
        if budget.limits.engine != Engine::Auto || reach.counts.states > (budget.limits.max_memory / 24).into() {
            return (result, Some(explored));
        }
        match explore(net, &flow, &budget.with_engine(Engine::Explicit)) {
            Explored::Stopped(limit, _) => {
                result.reason = result.reason.map(|reason| format!("{reason}, and on listing the states {limit}"));
                return (result, Some(explored));
            }
            listed => (result.reason, result.engine, explored) = (None, listed.engine(), listed),
        }
    }
    match &explored {
        Explored::Explicit(space) => {
            let ground = Explicit::new(space, budget);
            let stuck = bounded::decide(net, &ground, &mut result);
            result.attempt(|result| bounded::decide_split(net, &ground, &stuck, result));
        }
        Explored::Unbounded(pump) => unbounded::decide(net, &flow, pump, budget, &mut result),
        Explored::Stopped(limit, partial) => {
            result.stop(limit);
            if let Some(space) = partial
                && let Ok(Some((at, action))) = Explicit::new(space, budget).double_enabling()
            {
                result.no(Mode::Direct, Basis::DoubleEnabling, Witness::double_enabling(net, &at, action));
            }
        }
        Explored::Symbolic(_) => {}
    }
    (result, Some(explored))
}
