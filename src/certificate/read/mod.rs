//! From the stored types to the checker's.

mod basics;
mod evidence;
mod proof;

use std::cell::RefCell;

use basics::{Expansion, MALFORMED, Reader, each, index, sparse};

use super::stored::{self, About};
use crate::evidence::dossier::{Dossier, FiledClaim, NamedFlow, ReversedNet, RunProperty, Statement};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{Action, ActionIx, ByAction, Flow, Mode, Scope, Semantics, Test, filled};

pub(super) fn dossier(document: &stored::Document, budget: &Budget) -> Limited<(Dossier, Lease)> {
    let mut net = named_flow(&document.net)?;
    net.flow.scope = scope(&document.question, net.flow.actions.len())?;
    let expansion = RefCell::new(Expansion { arcs: 0, lease: budget.lease(0)? });
    let reader = Reader { flow: &net.flow, expansion: &expansion, budget };
    let reversed = match (&document.reversed, document.question.mode) {
        (Some(reversed), Some(mode)) => Some(reversed_net(reader, reversed, mode)?),
        (None, None) => None,
        _ => return Err(MALFORMED),
    };
    let claims = each(&document.claims, |stored| claim(reader, stored))?;
    let evidence = each(&document.evidence, |item| evidence::item(reader, item))?;
    Ok((Dossier { net, reversed, claims, evidence }, expansion.into_inner().lease))
}

fn named_flow(net: &stored::Net) -> Limited<NamedFlow> {
    let places = net.places.len();
    let action = |transition: &stored::Transition| {
        if !transition.reads.is_sorted_by(|one, next| one.0 < next.0) {
            return Err(MALFORMED);
        }
        let test = |&(place, tokens): &(_, u64)| Ok(Test { place: index(place, places)?, least: tokens, most: tokens });
        let ordinary = Action::new(sparse(&transition.takes, places)?, sparse(&transition.gives, places)?);
        Ok(Action { tests: each(&transition.reads, test)?, ..ordinary })
    };
    Ok(NamedFlow {
        places: net.places.iter().map(|(id, _)| id.clone()).collect(),
        transitions: net.transitions.iter().map(|transition| transition.id.clone()).collect(),
        flow: Flow::new(net.places.iter().map(|&(_, tokens)| tokens).collect(), each(&net.transitions, action)?.into()),
    })
}

fn scope(question: &stored::Question, actions: usize) -> Limited<Scope> {
    let semantics = match question.semantics {
        stored::Semantics::Step => Semantics::Step,
        stored::Semantics::Sequential => Semantics::Sequential,
    };
    let Some(chosen) = &question.chosen else { return Ok(Scope::of_chosen(None, semantics)) };
    let mut is_chosen: ByAction<bool> = filled(false, actions);
    for &number in chosen {
        is_chosen[index::<ActionIx>(number, actions)?] = true;
    }
    Ok(Scope::of_chosen(Some(is_chosen), semantics))
}

/// Just the transitions beyond those of the original undo an action.
fn reversed_net(reader: Reader<'_>, net: &stored::Net, mode: stored::Mode) -> Limited<ReversedNet> {
    let (forward, reverses) = net.transitions.split_at(reader.flow.actions.len().min(net.transitions.len()));
    if forward.iter().any(|transition| transition.undoes.is_some()) {
        return Err(MALFORMED);
    }
    let mode = match mode {
        stored::Mode::Direct => Mode::Direct,
        stored::Mode::Mixed => Mode::Mixed,
        stored::Mode::Set => Mode::Set,
        stored::Mode::Split => Mode::Split,
        stored::Mode::Ptr => Mode::Ptr,
    };
    let undoes = each(reverses, |reverse| reader.action(reverse.undoes.ok_or(MALFORMED)?))?;
    Ok(ReversedNet { mode, net: named_flow(net)?, undoes })
}

fn claim(reader: Reader<'_>, claim: &stored::Claim) -> Limited<FiledClaim> {
    let action = claim.action.map(|action| reader.action(action)).transpose()?;
    let statement = match claim.about {
        About::Bounded => Statement::Bounded,
        About::Reversed => Statement::Reversed,
        About::Deadlock => Statement::Has(RunProperty::Deadlock),
        About::Safe => Statement::Has(RunProperty::Safe),
        About::Sound => Statement::Has(RunProperty::Sound),
        About::Direct => Statement::Holds(Mode::Direct, action),
        About::Mixed => Statement::Holds(Mode::Mixed, action),
        About::Set => Statement::Holds(Mode::Set, action),
        About::Split => Statement::Holds(Mode::Split, action),
        About::Ptr => Statement::Holds(Mode::Ptr, action),
    };
    if action.is_some() && !matches!(statement, Statement::Holds(..)) {
        return Err(MALFORMED);
    }
    Ok(FiledClaim { statement, is_true: claim.holds, rests_on_engine: claim.rests_on_engine })
}
