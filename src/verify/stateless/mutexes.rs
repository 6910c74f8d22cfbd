//! Whether the constant places of a mixed reverse leave just its forward steps, and its reverse steps that are sets.
//!
//! Every step of the mixed reverse undoes some part of a step of the original. So two transitions can meet only if
//! their actions are partners, and invariants rule most of those out.

use super::roles::{ConstantPlace, PlaceRoles};
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, ByAction, filled};
use crate::verify::Pairing;
use crate::verify::structure::{Facts, Partners, sum_of_products};

/// No action may have a degree above `most_degree`. If that is 1, all steps are sets, and the reverse is direct.
pub(super) fn leave_sets(
    pairing: &Pairing<'_>,
    roles: &PlaceRoles,
    facts: &Facts,
    most_degree: u64,
    budget: &Budget,
) -> Limited<bool> {
    let Some(partners) = Partners::of(&pairing.original, &facts.bounds, budget)? else { return Ok(false) };
    if partners.degrees.iter().any(|&degree| degree > most_degree.into()) {
        return Ok(false);
    }
    for place in roles.constants.iter().filter(|place| !place.is_original) {
        if !allows_forward_steps(place, &partners)? || !allows_reverse_sets(place, &partners, budget)? {
            return Ok(false);
        }
    }
    blocks_all_else(roles, &partners, budget)
}

fn allows_forward_steps(place: &ConstantPlace, partners: &Partners<'_>) -> Limited<bool> {
    let most = sum_of_products(place.forward.iter().map(|(action, weight)| (weight.into(), partners.degrees[action])))?;
    Ok(most <= place.tokens.into())
}

/// Either all reverses fit at once, or each fits alone and no two meet.
fn allows_reverse_sets(place: &ConstantPlace, partners: &Partners<'_>, budget: &Budget) -> Limited<bool> {
    let users: Vec<(ActionIx, u64)> =
        place.reverse.iter().filter(|&(action, _)| partners.degrees[action] > 0).collect();
    if users.iter().map(|&(_, weight)| u128::from(weight)).sum::<u128>() <= place.tokens.into() {
        return Ok(true);
    }
    for (position, &(action, weight)) in users.iter().enumerate() {
        budget.tick()?;
        if weight > place.tokens || users[..position].iter().any(|&(other, _)| partners.may_be(action, other)) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Each reverse is in conflict on some place with every partner of its action, and with itself if that is one of them.
fn blocks_all_else(roles: &PlaceRoles, partners: &Partners<'_>, budget: &Budget) -> Limited<bool> {
    let actions = || partners.degrees.keys();
    let mut places_of_reverse: ByAction<Vec<(&ConstantPlace, u64)>> = filled(Vec::new(), partners.degrees.len());
    for place in &roles.constants {
        for (action, weight) in &place.reverse {
            places_of_reverse[action].push((place, weight));
        }
    }
    for (action, places) in places_of_reverse.iter_enumerated() {
        budget.tick()?;
        let is_too_much =
            |place: &ConstantPlace, own: u64, other: u64| u128::from(own) + u128::from(other) > place.tokens.into();
        let excludes =
            |rival: ActionIx| places.iter().any(|&(place, own)| is_too_much(place, own, place.forward.get(rival)));
        let excludes_itself = places.iter().any(|&(place, own)| is_too_much(place, own, own));
        if (partners.may_be(action, action) && !excludes_itself)
            || actions().any(|rival| partners.may_be(action, rival) && !excludes(rival))
        {
            return Ok(false);
        }
    }
    Ok(true)
}
