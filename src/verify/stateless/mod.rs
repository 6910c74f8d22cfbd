//! Checking a reversed net without the states of the original.
//!
//! By the [roles](super::roles) of its places it must be the original with mirrors, cuts and mutexes. A checked proof
//! then shows that the mirrors and cuts give the mixed reverse, and the bounds of that proof show what the
//! [mutexes](super::mutexes) leave of it. Where that gives no yes, [`pairs`] looks for a small step that differs.

pub(super) mod pairs;

use super::Pairing;
use super::mutexes::Meetings;
use super::partners::concurrency_within;
use super::roles::PlaceRoles;
use crate::check::structure::{Facts, Mirrors};
use crate::evidence::proof::AffineForm;
use crate::limits::{Budget, Limited, Phase};
use crate::model::{Map, Mode, Set};

/// Whether the facts show that the net reverses the original in this mode. `false` is no answer.
pub(super) fn holds(
    pairing: &Pairing<'_>,
    roles: &PlaceRoles,
    facts: &Facts,
    mode: Mode,
    budget: &Budget,
) -> Limited<bool> {
    budget.begin(Phase::Verifying, None);
    if !has_mixed_core(pairing, roles, facts)? {
        return Ok(false);
    }
    if !pairing.scope().has_steps() {
        return Ok(roles.constants_block_nothing(pairing, |action| facts.bounds.dead[action]));
    }
    if mode == Mode::Mixed {
        return Ok(roles.has_no_mutex(pairing, |action| facts.bounds.dead[action]));
    }
    let Some(concurrency) = concurrency_within(&facts.bounds, &pairing.original, budget)? else { return Ok(false) };
    // With one reverse for each action, a split or ptr reverse is a direct one, whose steps are sets.
    if mode != Mode::Set && pairing.original.chosen().any(|action| concurrency.degree[action] > 1) {
        return Ok(false);
    }
    Meetings::new(pairing, roles, &concurrency, budget).mutexes_fit(mode)
}

/// Whether the net would be the mixed reverse without its mutexes: it has each guard of the proof, no other place
/// than cuts, and no reverse of a dead action that could fire.
fn has_mixed_core(pairing: &Pairing<'_>, roles: &PlaceRoles, facts: &Facts) -> Limited<bool> {
    let Some(Mirrors { cuts, dead, .. }) = &facts.mirrors else { return Ok(false) };
    let Some(added) = roles.cuts(pairing) else { return Ok(false) };
    let of_live = |place: &AffineForm| {
        let effects = place.effects.iter().filter(|&(action, _)| !dead[action]).collect();
        AffineForm { effects, ..*place }.reduced()
    };
    let places: Set<AffineForm> = added.iter().map(of_live).collect();
    let slacks: Set<&AffineForm> = cuts.iter().map(|cut| &cut.slack).collect();
    // Of two places with the same effects, the one that starts with fewer tokens blocks all that the other does.
    let mut least_initial = Map::default();
    for place in &places {
        least_initial
            .entry(&place.effects)
            .and_modify(|least| *least = place.initial.min(*least))
            .or_insert(place.initial);
    }
    let is_kept = |slack: &AffineForm| least_initial.get(&slack.effects).is_some_and(|&least| least <= slack.initial);
    let has_guards = cuts.iter().all(|cut| !cut.is_guard || is_kept(&cut.slack));
    if !has_guards || !places.iter().all(|place| slacks.contains(place)) {
        return Ok(false);
    }
    let blocked = roles.blocked_reverses();
    for action in pairing.original.chosen().filter(|&action| !blocked.contains(&roles.copies[action][0])) {
        if facts.bounds.needs_blocking(&pairing.original, action)? {
            return Ok(false);
        }
    }
    Ok(true)
}
