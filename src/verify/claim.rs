//! A net that is said to reverse another, and what a structural proof says of that.

use super::Pairing;
use super::roles::PlaceRoles;
use super::stateless::{self, pairs};
use crate::check::structure::Facts;
use crate::evidence::Failure;
use crate::evidence::proof::AffineForm;
use crate::limits::{Budget, Defect, Limited, Stop};
use crate::model::Mode;

/// For each of some modes, its failure if it has one.
pub(crate) type Answers = Vec<(Mode, Option<Failure>)>;

pub(crate) struct Claim<'a> {
    pub pairing: Pairing<'a>,
    /// If the net adds only mirrors, cuts and constant places.
    with_cuts: Option<(PlaceRoles, Vec<AffineForm>)>,
}

impl<'a> Claim<'a> {
    pub fn new(pairing: Pairing<'a>, budget: &Budget) -> Limited<Self> {
        let is_candidate = pairing.absent.is_none() && pairing.is_plain();
        let roles = if is_candidate { Stop::optional(PlaceRoles::of(&pairing, budget))?.flatten() } else { None };
        let with_cuts = roles.and_then(|roles| roles.cuts(&pairing).map(|cuts| (roles, cuts)));
        Ok(Self { pairing, with_cuts })
    }

    /// The added places that change, if the net is of a form that a proof may cover.
    pub fn cuts(&self) -> Option<&[AffineForm]> {
        self.with_cuts.as_ref().map(|(_, cuts)| &cuts[..])
    }

    /// For each mode that the facts settle, its failure if it has one. `None` unless some mode holds, or all fail.
    pub fn answers_by_facts(&self, facts: &Facts, budget: &Budget) -> Limited<Option<Answers>> {
        let (pairing, Some((roles, _))) = (&self.pairing, &self.with_cuts) else { return Ok(None) };
        let mut answers = Answers::new();
        for mode in [Mode::Direct, Mode::Mixed, Mode::Set] {
            if stateless::holds(pairing, roles, facts, mode, budget)? {
                answers.push((mode, None));
            } else if let Some(failure) = pairs::failure(pairing, mode, Some(facts), budget)? {
                answers.push((mode, Some(failure)));
            }
        }
        // With one reverse for each action, a split or ptr reverse is a direct one.
        if let Some((Mode::Direct, failure)) = answers.first().cloned() {
            answers.extend([(Mode::Split, failure.clone()), (Mode::Ptr, failure)]);
        }
        let is_settled = answers.len() == Mode::ALL.len() || answers.iter().any(|(_, failure)| failure.is_none());
        Ok(is_settled.then_some(answers))
    }
}

/// The check of a net that was built from `facts`. `None` if the mode holds.
pub(crate) fn check_by_facts(
    pairing: &Pairing<'_>,
    facts: &Facts,
    mode: Mode,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    match PlaceRoles::of(pairing, budget)? {
        Some(roles) if stateless::holds(pairing, &roles, facts, mode, budget)? => Ok(None),
        _ => Err(Defect::NetDoesNotFitProof.into()),
    }
}
