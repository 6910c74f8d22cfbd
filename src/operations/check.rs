//! Checking the certificate in a file, and saying what it proves.

use super::verify::without_those_set_aside;
use crate::certificate::Certificate;
use crate::classify::Class;
use crate::error::Result;
use crate::evidence::dossier::{FiledClaim, Statement};
use crate::limits::Budget;
use crate::model::{Net, Semantics, Set};
use crate::questions::{Proved, check_within, claim_in_words};

/// `name` and `json` are those of the certificate. It is given back with what it proves.
pub fn check(
    net: &Net,
    reversed: Option<&Net>,
    name: &str,
    json: &[u8],
    budget: &Budget,
) -> Result<(Proved, Certificate)> {
    let (certificate, _lease) = Certificate::parse_within(name, json, budget)?;
    let reversed = reversed.map(|reversed| without_those_set_aside(reversed, net));
    Ok((check_within(net, reversed.as_deref(), &certificate, budget)?, certificate))
}

/// The question, each claim about the net, the class of each action, and last the net's.
pub fn lines(proved: &Proved) -> Vec<String> {
    let actions = proved.chosen().map_or("all actions".to_owned(), |ids| format!("only {}", quoted(ids)));
    let semantics = if proved.semantics() == Semantics::Step { "in steps" } else { "one at a time" };
    let mode = proved.mode.map(|mode| format!(", by a {mode} reverse")).unwrap_or_default();
    let mut lines = vec![format!("question: undoing {actions}, {semantics}{mode}")];

    // Where an action has a class among the modes, that says all of its verdicts.
    let actions = proved.actions();
    let with_class: Set<&str> =
        actions.iter().filter(|(_, class)| *class <= Class::PtrNeeded).map(|(id, _)| *id).collect();
    let is_shown = |claim: &&FiledClaim| match claim.statement {
        Statement::Holds(_, Some(action)) => {
            claim.rests_on_engine || !with_class.contains(&*proved.ids[action.index()])
        }
        _ => true,
    };
    for claim in proved.claims.iter().filter(is_shown) {
        let status = if claim.rests_on_engine { "NOT proved: it rests on the engine" } else { "proved" };
        lines.push(format!("{}, {status}", claim_in_words(claim, &proved.ids)));
    }
    let class =
        |class: Class| if class == Class::Undecided { "not proved".to_owned() } else { format!("{class}, proved") };
    lines.extend(actions.into_iter().map(|(id, own)| format!("class of {}: {}", quoted(&[id]), class(own))));
    if proved.claims.is_empty() {
        lines.push("the certificate claims nothing".to_owned());
    }
    lines.push(format!("class: {}", class(proved.class())));
    lines
}

fn quoted(ids: &[impl AsRef<str>]) -> String {
    ids.iter().map(|id| format!("`{}`", id.as_ref().escape_debug())).collect::<Vec<_>>().join(", ")
}
