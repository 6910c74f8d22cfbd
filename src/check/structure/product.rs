//! Checking that a net is the product of some parts.

use crate::check::arithmetic::require;
use crate::evidence::proof::Partition;
use crate::limits::{Limited, Obligation};
use crate::model::{ByAction, ByPlace, Flow, filled};

/// Each action that may fire is in one part, or else changes nothing. No part touches a place that another changes.
pub(crate) fn check_product(flow: &Flow, product: &Partition) -> Limited<()> {
    let mut mentions: ByAction<usize> = filled(0, flow.actions.len());
    for &action in product.parts.iter().flatten().chain(&product.spanning) {
        require(action.index() < mentions.len(), Obligation::Indices)?;
        mentions[action] += 1;
    }
    let is_placed = |(&mentions, may_fire): (&usize, bool)| mentions == usize::from(may_fire);
    require(mentions.iter().zip(flow.may_fire()).all(is_placed), Obligation::PartsHaveAllActions)?;
    require(
        product.spanning.iter().all(|&action| flow.actions[action].effect.is_empty()),
        Obligation::PartsAreIndependent,
    )?;

    let members = || {
        let parts = product.parts.iter().enumerate();
        parts.flat_map(|(part, actions)| actions.iter().map(move |&action| (part, &flow.actions[action])))
    };
    let mut changed_by: ByPlace<Option<usize>> = filled(None, flow.initial.len());
    for (part, action) in members() {
        for place in action.effect.support() {
            changed_by[place] = Some(part);
        }
    }
    for (part, action) in members() {
        let mut touched = action.pre.support().chain(action.post.support());
        require(
            touched.all(|place| changed_by[place].is_none_or(|owner| owner == part)),
            Obligation::PartsAreIndependent,
        )?;
    }
    Ok(())
}
