//! Where a limit stopped the work, and what might help.

use crate::limits::{Budget, Engine, Limit, Phase, Progress};

/// As in `searching guards, 12 of 40`.
pub(crate) fn progress(progress: Progress) -> String {
    match progress {
        Progress { phase, done, total: Some(total) } => format!("{phase}, {} of {total}", done.min(total)),
        Progress { phase, done: 0, .. } => phase.to_string(),
        Progress { phase, done, .. } => format!("{phase}, {done} so far"),
    }
}

/// [`limit()`] for one that has just ended the work under this budget.
pub(crate) fn limit_of(reached: &Limit, budget: &Budget) -> String {
    limit(reached, budget.progress().phase, budget.limits.engine)
}

/// The limit, and for one on time or memory the phase that it ended.
pub(crate) fn limit(limit: &Limit, phase: Phase, engine: Engine) -> String {
    let more = match limit {
        Limit::Time(_) => "time",
        Limit::Memory(_) => "memory",
        _ => return limit.to_string(),
    };
    let advice = match phase {
        Phase::Waiting => return limit.to_string(),
        Phase::Listing | Phase::Saturating | Phase::Invariants | Phase::Proving if engine != Engine::Auto => {
            format!("more {more} may help, or --engine auto")
        }
        Phase::Listing => format!("more {more} may help, or --engine symbolic if the net has much concurrency"),
        Phase::Saturating => format!("more {more} may help, or --engine structural if the net has many tokens"),
        Phase::Invariants | Phase::Proving => format!("more {more} may help, or --engine symbolic"),
        Phase::Deciding | Phase::Guarding | Phase::Building | Phase::Synthesizing | Phase::Unfolding => {
            format!("more {more} may help")
        }
        Phase::Verifying => format!("a little more {more} may be enough"),
        Phase::Writing => format!("a little more {more} may be enough, or a shorter format than PNML"),
    };
    format!("{limit} while {phase}; {advice}")
}
