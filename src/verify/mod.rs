//! Checking that one net reverses another. This module uses the model and the state spaces only,
//! so it shares no reasoning with what it checks.

mod copies;
mod literal;
mod pairing;
mod scalable;
mod solves;
mod symbolic;
mod weigher;
mod weights;

pub(crate) use pairing::{Demand, Failure, Pairing};
pub(crate) use solves::solves;

use crate::error::{Error, Result};
use crate::limits::{Budget, Engine, Limit, Limited, Limits, with_stack};
use crate::model::{Mode, Net};
use crate::space::{Explored, Space, explore, explore_explicitly};

/// Checks that `reversed` reverses `original` in the given mode.
///
/// Actions are matched by id and reverses by [`Transition::reverses`](crate::Transition::reverses).
/// The places of the two nets need have nothing in common.
///
/// # Errors
/// [`Error::Refused`] if it does not, with a run to the step that is extra or missing.
/// [`Error::Undecided`] if a limit is reached first.
pub fn verify(original: &Net, reversed: &Net, mode: Mode, limits: &Limits) -> Result<()> {
    with_stack(|| {
        let (pairing, budget) = (Pairing::new(original, reversed, &[])?, Budget::new(limits));
        let failure = check(&pairing, &explore(original, &pairing.original, &budget), Demand::Mode(mode), &budget)?;
        pairing.verdict(failure)
    })
}

/// Like [`verify`], but lists every step of both nets at every state and compares them with the
/// definition. It is exponential in the size of a step, and serves as the reference.
pub fn verify_literally(original: &Net, reversed: &Net, mode: Mode, limits: &Limits) -> Result<()> {
    let pairing = Pairing::new(original, reversed, &[])?;
    pairing.verdict(check_literally(&pairing, mode, &Budget::new(limits))?)
}

fn unbounded() -> Limit {
    Limit::Method(
        "the original net is unbounded, so its states cannot all be checked; --depth N checks the first".into(),
    )
}

fn explicit(pairing: &Pairing<'_>, budget: &Budget) -> Limited<Space> {
    explore_explicitly(&pairing.original, budget)?.map_err(|_| unbounded())
}

pub(crate) fn check_literally(pairing: &Pairing<'_>, mode: Mode, budget: &Budget) -> Limited<Option<Failure>> {
    let demand = Demand::Mode(mode);
    pairing.checked(demand, || {
        let space = explicit(pairing, budget)?;
        literal::check(pairing, &space, demand, space.len(), usize::MAX, budget)
    })
}

/// Checks the states within `depth` firings of the initial one. Passing is no proof.
pub(crate) fn check_to_depth(
    pairing: &Pairing<'_>,
    mode: Mode,
    depth: usize,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    pairing.checked(Demand::Mode(mode), || literal::check_to_depth(pairing, Demand::Mode(mode), depth, budget))
}

/// `explored` holds the states of the original.
pub(crate) fn check(
    pairing: &Pairing<'_>,
    explored: &Explored,
    demand: Demand,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    pairing.checked(demand, || match explored {
        Explored::Explicit(space) => check_listed(pairing, space, demand, budget),
        Explored::Symbolic(reach) => {
            let listed = || check_listed(pairing, &explicit(pairing, budget)?, demand, budget);
            let fits = |states: u32| budget.limits.engine == Engine::Auto && reach.counts.states <= states.into();
            match symbolic::check(pairing, reach, demand, budget) {
                Err(Limit::Method(_)) if fits(1 << 25) => listed(),
                // Listing the states gives a shortest run.
                Ok(Some(failure)) if fits(1 << 22) => Ok(listed().ok().flatten().or(Some(failure))),
                answer => answer,
            }
        }
        Explored::Unbounded(_) if demand == Demand::Mode(Mode::Mixed) && pairing.adds_only_known_mirrors() => Ok(None),
        Explored::Unbounded(_) | Explored::Stopped(..) => {
            let limit = if let Explored::Stopped(limit, _) = explored { limit.clone() } else { unbounded() };
            // A difference near the start is an answer all the same.
            literal::glance(pairing, demand, budget).map(Some).ok_or(limit)
        }
    })
}

fn check_listed(pairing: &Pairing<'_>, space: &Space, demand: Demand, budget: &Budget) -> Limited<Option<Failure>> {
    let Some((state, failure)) = scalable::check(pairing, space, demand, budget)? else { return Ok(None) };
    // The scalable check finds a smallest step that differs. A larger one may show after a shorter run.
    Ok(literal::check(pairing, space, demand, state + 1, 1 << 20, budget).ok().flatten().or(Some(failure)))
}

impl Pairing<'_> {
    pub fn verdict(&self, failure: Option<Failure>) -> Result<()> {
        failure.map_or(Ok(()), |failure| Err(Error::Refused(self.explain(&failure))))
    }
}
