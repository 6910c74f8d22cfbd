//! Whether a certificate is about a given net. Nodes are matched by id, so neither their order nor the format matters.

use std::collections::BTreeMap;

use super::arithmetic::require;
use crate::evidence::dossier::{Dossier, NamedFlow, Statement};
use crate::limits::{Limited, Obligation};
use crate::model::{Action, Set, Tokens};

/// The other rules go by numbers, so the reversed net must give them the ids of the original.
pub(crate) fn check_question(Dossier { net, reversed, claims, .. }: &Dossier) -> Limited<()> {
    let is_claimed = reversed.is_none() || claims.iter().any(|it| it.statement == Statement::Reversed && it.is_true);
    let has_actions = net.flow.actions.is_empty() || net.flow.chosen().next().is_some();
    require(is_claimed && has_actions, Obligation::QuestionIsAnswered)?;
    let extends = |all: &[String], first: &[String]| all.starts_with(first) && Set::from_iter(all).len() == all.len();
    let has_ids = |larger: &NamedFlow| {
        extends(&larger.places.raw, &net.places.raw) && extends(&larger.transitions.raw, &net.transitions.raw)
    };
    require(reversed.as_ref().is_none_or(|reversed| has_ids(&reversed.net)), Obligation::OriginalIsWhole)
}

/// A node in which two nets differ.
pub(crate) enum Mismatch<'a> {
    Place(&'a str),
    Transition(&'a str),
}

/// `None` if they have the same places with the same tokens, and the same transitions with the same arcs. No id may
/// stand twice.
pub(crate) fn first_mismatch<'a>(one: &'a NamedFlow, other: &'a NamedFlow) -> Option<Mismatch<'a>> {
    let places = |net: &'a NamedFlow| net.places.iter().zip(net.flow.initial.iter()).collect();
    let transitions = |net: &'a NamedFlow| {
        let by_id =
            |tokens: &Tokens| BTreeMap::from_iter(tokens.iter().map(|(place, count)| (&net.places[place], count)));
        let arcs = |action: &Action| {
            let tests = BTreeMap::from_iter(action.tests.iter().map(|it| (&net.places[it.place], (it.least, it.most))));
            (by_id(&action.pre), by_id(&action.post), tests, action.resets.len())
        };
        net.transitions.iter().zip(net.flow.actions.iter().map(arcs)).collect()
    };
    let place = first_unequal(places(one), places(other)).map(Mismatch::Place);
    place.or_else(|| first_unequal(transitions(one), transitions(other)).map(Mismatch::Transition))
}

fn first_unequal<'a, T: PartialEq>(ones: Vec<(&'a String, T)>, others: Vec<(&'a String, T)>) -> Option<&'a str> {
    let mut unmatched = BTreeMap::new();
    for (id, own) in ones {
        if unmatched.insert(id, own).is_some() {
            return Some(id);
        }
    }
    let unequal = others.into_iter().find(|(id, other)| unmatched.remove(id).as_ref() != Some(other));
    unequal.map(|(id, _)| id).or(unmatched.into_keys().next()).map(String::as_str)
}
