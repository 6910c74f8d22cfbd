//! What a page says its net is.

use crate::model::{Mode, Net, Recorded, Role, Semantics, option};

fn mode(net: &Net) -> Option<Mode> {
    Recorded::of(net).ok()?.mode
}

/// A mark in a file is no verification.
pub fn title(net: &Net, is_just_built: bool) -> String {
    let name = net.name.as_deref().filter(|name| !name.trim().is_empty()).unwrap_or(&net.id);
    let Some(mode) = mode(net) else { return name.to_owned() };
    let (first, rest) = mode.word().split_at(1);
    let status = match net.look.option(option::STATUS) {
        Some(_) => "not verified",
        None if is_just_built => "verified",
        None => "as its file says",
    };
    format!("{}{rest} reverse of {name}, {status}", first.to_uppercase())
}

/// What the mode allows, and what the added places are. It has no text of the net's.
pub fn about(net: &Net) -> Option<String> {
    let mode = mode(net)?;
    let mut about = if net.look.option(option::SEMANTICS) == Some(Semantics::Sequential.word()) {
        "Transitions fire one at a time, and a reverse undoes one firing of its action.".to_owned()
    } else {
        format!("A step is some transitions that fire at once. {}", mode.in_plain_words())
    };
    if net.look.option(option::ONLY).is_some() {
        about += " That holds only for the actions that were chosen.";
    }
    for (role, sentence) in [
        (Role::Guard, " A guard is an added place that blocks a reverse where its action cannot have led."),
        (Role::Mutex, " A mutex is an added place that keeps some transitions from firing in one step."),
    ] {
        if net.places.iter().any(|place| place.role == Some(role)) {
            about += sentence;
        }
    }
    Some(about)
}
