//! The library's way into the verifier. It hands over the structural prover, which the verifier must not import.

use crate::error::{Error, Result};
use crate::limits::{Budget, Limits, with_stack};
use crate::model::{Mode, Net};
use crate::structure::proofs_of_reversal;
use crate::verify::{Check, Verifier, VerifyOptions};
use crate::wording;

/// Checks that `reversed` reverses `original` in the given mode.
///
/// Actions are matched by id and reverses by [`Transition::reverses`](crate::Transition::reverses).
/// The places of the two nets need have nothing in common.
///
/// # Errors
/// [`Error::Refused`] if it does not, with a run to the step that is extra or missing.
/// [`Error::Undecided`] if a limit is reached first.
pub fn verify(original: &Net, reversed: &Net, mode: Mode, limits: &Limits) -> Result<()> {
    verify_with(original, reversed, mode, &VerifyOptions::default(), limits)
}

/// Like [`verify`], but lists every step of both nets at every state and compares them with the
/// definition. It is exponential in the size of a step, and serves as the reference.
pub fn verify_literally(original: &Net, reversed: &Net, mode: Mode, limits: &Limits) -> Result<()> {
    verify_with(original, reversed, mode, &VerifyOptions { check: Check::Literal, pairs: Vec::new() }, limits)
}

/// Like [`verify`], with the options of `unfire verify`.
pub fn verify_with(original: &Net, reversed: &Net, mode: Mode, options: &VerifyOptions, limits: &Limits) -> Result<()> {
    with_stack(|| {
        let budget = Budget::new(limits);
        match Verifier::new(original, reversed, options, proofs_of_reversal, &budget)?.failure(mode)? {
            Some(failure) => Err(Error::Refused(wording::failure(original, reversed, &failure))),
            None => Ok(()),
        }
    })
}
