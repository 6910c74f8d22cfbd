//! From a transition system to a net.

use crate::construct::synthesize::net_for;
use crate::error::{Error, Result};
use crate::format::{Warning, WarningKind};
use crate::limits::Budget;
use crate::model::{Net, Semantics, StateIx, TransitionSystem};

pub fn needs_system() -> Error {
    Error::Invalid("this is a net, not a transition system; `unfire graph` gives a net's system".into())
}

/// The one with this id, or else the first.
pub fn initial_state(system: &TransitionSystem, id: Option<&str>) -> Result<StateIx> {
    let Some(id) = id else { return Ok(system.initial[0]) };
    let state = system.initial.iter().copied().find(|&state| system.states[state] == id);
    state.ok_or_else(|| Error::Invalid(format!("`{id}` is not an initial state")))
}

pub fn warning_of_ignored_steps(system: &TransitionSystem, semantics: Semantics) -> Option<Warning> {
    let message = "under sequential semantics, steps of several actions are ignored";
    (semantics == Semantics::Sequential && !system.is_sequential()).then(|| Warning::new(WarningKind::Ignored, message))
}

/// Where a net is to be reversed, a transition system stands for a net that solves it.
pub fn net_to_reverse(system: &TransitionSystem, budget: &Budget) -> Result<Net> {
    net_for(system, budget).map_err(|error| match error {
        Error::Refused(why) => Error::Refused(format!("unsolvable, so there is no net to reverse: {why}")),
        error => error,
    })
}
