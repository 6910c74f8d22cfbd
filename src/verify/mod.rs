//! The verifier: checking that one net reverses another, and that a net solves a system.
//!
//! It imports no search for guards or proofs, but it does trust `space`: the listed states, and on diagrams also the
//! reductions, the escapes and the partners. The builder of a reversed net uses the same ones, so a fault there could
//! fool both. The checker of certificates, in `check`, shares none of these. See `docs/certificates.md`.
//!
//! A reversed net is checked in these steps:
//!
//! 1. [`pairing`] tells which of its transitions stands for which action.
//! 2. [`form`] checks that its arcs and reverses are of the kind that the mode allows.
//! 3. Its behaviour is compared with the original's: by the [`explicit`] check on listed states, the [`symbolic`] check
//!    on a diagram, or the [`stateless`] check with a structural proof. The schedule hands over whichever it has first.
//!    On request the [`literal`] check does so instead. A [product] is checked part by part.

mod claim;
mod explicit;
mod form;
mod literal;
mod loads;
mod mutexes;
mod pairing;
mod partners;
mod product;
mod roles;
mod solves;
mod stateless;
mod symbolic;

pub(crate) use claim::{Answers, Claim, check_by_facts};
pub(crate) use form::check_around;
pub use pairing::Pair;
pub(crate) use pairing::{Pairing, Requirement};
pub(crate) use partners::concurrency_within;
pub(crate) use product::Division;
pub(crate) use solves::solves;
pub(crate) use symbolic::check as check_on_diagram;

use crate::evidence::Failure;
use crate::limits::{Budget, Defect, Limited, Obstacle, Stop};
use crate::model::{Chosen, Mode, Semantics};
use crate::space::{ExplicitSpace, explore_explicitly};

/// The steps among which the literal check looks for a failure after a shorter run.
const STEPS_FOR_SHORTEST_RUN: usize = 1 << 20;

/// How to verify. Start from [`VerifyOptions::default`] and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Names the reverses that carry no mark, and overrides the marks of others.
    pub pairs: Vec<Pair>,
    /// How the behaviours are compared.
    pub check: Check,
    /// The actions that must be undone. `None` takes those that the reversed net records, or else all.
    pub chosen: Option<Chosen>,
    /// `None` takes the one that the reversed net records, or else [`Semantics::Step`].
    pub semantics: Option<Semantics>,
}

/// A way to compare the behaviours of two nets.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Check {
    /// On the states as [`Limits::engine`](crate::Limits::engine) holds them, or by a structural proof. It lists steps only for split and ptr: the maximal ones, and
    /// those of reverses with read arcs.
    #[default]
    Scalable,
    /// By listing every step of both nets at every state.
    Literal,
    /// The same, but only at the states within so many firings of the initial one. It also takes an unbounded net.
    /// Passing it is no proof.
    ToDepth(usize),
}

/// The reference check, at all states or at those within `depth` firings. `None` if the mode holds.
pub(crate) fn check_literally(
    pairing: &Pairing<'_>,
    mode: Mode,
    depth: Option<usize>,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    let requirement = Requirement::Mode(mode);
    check_around(pairing, requirement, || match depth {
        Some(depth) => literal::check_to_depth(pairing, requirement, depth, budget),
        None => {
            let space = explore_explicitly(&pairing.original, budget)?.map_err(|_pump| Obstacle::UnboundedOriginal)?;
            literal::check_all(pairing, &space, requirement, budget)
        }
    })
}

/// What can be said without all states and without a proof: a yes for mirrors that the net has anyway, or a failure
/// near the start. The outer `None` is no answer.
pub(crate) fn check_unbounded(
    pairing: &Pairing<'_>,
    requirement: Requirement,
    budget: &Budget,
) -> Limited<Option<Option<Failure>>> {
    if (requirement.is(Mode::Mixed) || !pairing.scope().has_steps()) && pairing.adds_only_known_mirrors() {
        return Ok(Some(None));
    }
    Ok(Stop::optional(literal::check_near_start(pairing, requirement, budget))?.flatten().map(Some))
}

/// The scalable check on listed states. `None` if the requirement is met.
pub(crate) fn check_listed(
    pairing: &Pairing<'_>,
    space: &ExplicitSpace,
    requirement: Requirement,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    let Some(found) = explicit::check(pairing, space, requirement, budget)? else { return Ok(None) };
    // That check finds a smallest step that differs. A larger one may show after a shorter run.
    let states = found.state.index() + 1;
    let shortest = literal::check_first(pairing, space, requirement, states, STEPS_FOR_SHORTEST_RUN, budget);
    second_opinion(found.failure, shortest, Defect::ChecksDisagree { rejecting: "scalable", accepting: "literal" })
}

/// One check found `failure`, and a `second` was asked for a better one. If that ran to its end, it must fail too.
pub(crate) fn second_opinion(
    failure: Failure,
    second: Limited<Option<Failure>>,
    disagreement: Defect,
) -> Limited<Option<Failure>> {
    match Stop::optional(second)? {
        Some(Some(better)) => Ok(Some(better)),
        Some(None) => Err(disagreement.into()),
        None => Ok(Some(failure)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;
    use crate::evidence::Malformation;
    use crate::model::ActionIx;

    #[test]
    fn checks_that_contradict_each_other_are_an_internal_error() {
        let failure = Failure::Form(Malformation::NoReverse(ActionIx::new(0)));
        let disagreement = Defect::ChecksDisagree { rejecting: "one", accepting: "other" };
        let stop = second_opinion(failure.clone(), Ok(None), disagreement.clone()).unwrap_err();
        assert!(matches!(Error::from(stop), Error::Internal(_)));
        // A second check that did not finish contradicts nothing.
        assert!(second_opinion(failure, Err(Obstacle::TooManySteps.into()), disagreement).unwrap().is_some());
    }
}
