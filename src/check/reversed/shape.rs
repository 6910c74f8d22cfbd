//! What every reversed net must be like, however its behaviour is checked.

use crate::check::arithmetic::require;
use crate::evidence::dossier::ReversedNet;
use crate::evidence::proof::AffineForm;
use crate::limits::{Budget, Limited, Obligation};
use crate::model::{Action, ActionIx, ByAction, Flow, Mode, Tokens, filled};

/// The tokens on the places of the original.
pub(super) fn on_original(flow: &Flow, tokens: &Tokens) -> Tokens {
    tokens.iter().filter(|(place, _)| place.index() < flow.initial.len()).collect()
}

/// Gives the added places, as the actions change them.
pub(super) fn check_shape(flow: &Flow, reversed: &ReversedNet, budget: &Budget) -> Limited<Vec<AffineForm>> {
    let larger = &reversed.net.flow;
    let is_kept = |(action, transition): (&Action, &Action)| {
        let has_arcs =
            on_original(flow, &transition.pre) == action.pre && on_original(flow, &transition.post) == action.post;
        has_arcs && transition.tests.is_empty()
    };
    let has_all =
        larger.initial.starts_with(&flow.initial) && larger.actions.len() == flow.actions.len() + reversed.undoes.len();
    require(has_all && flow.actions.iter().zip(&larger.actions).all(is_kept), Obligation::OriginalIsWhole)?;

    let mut copies: ByAction<usize> = filled(0, flow.actions.len());
    for (reverse, action) in reversed.reverses() {
        budget.tick()?;
        copies[action] += 1;
        let (forward, backward) = (&larger.actions[action], &larger.actions[reverse]);
        require(backward.tests.is_empty() || reversed.mode == Mode::Ptr, Obligation::ReversesFitMode)?;
        require(backward.effect == forward.mirror().effect, Obligation::ReversesCancel)?;
    }
    let has_its_copies = |(action, &count): (ActionIx, &usize)| {
        flow.scope.undoes(action) == (count > 0) && (count <= 1 || reversed.mode.has_copies())
    };
    require(copies.iter_enumerated().all(has_its_copies), Obligation::ReversesFitMode)?;

    Ok(reversed.added_places(flow))
}
