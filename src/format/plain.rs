//! What the writers of the plain-text formats share.

use super::tool::Positions;
use super::{Keeps, Tool, Warning, WarningKind, ids, marks};
use crate::error::{Error, Result};
use crate::limits::Meter;
use crate::model::{Arc, ArcKind, Look, Names, Net, Transition, TransitionSystem};

/// A warning about names that were changed lists so many.
const SHOWN_NAMES: usize = 5;
/// A transition's list of arcs, without the arcs.
const LIST_BYTES: usize = 64;

/// For each transition its arcs, by place and then by kind.
pub fn sorted_arcs<'a>(net: &'a Net, meter: &Meter) -> Result<Vec<Vec<&'a Arc>>> {
    meter.charge(LIST_BYTES * net.transitions.len() + size_of::<&Arc>() * net.arcs.len())?;
    let mut lists = net.arcs_by_transition();
    for arcs in &mut lists {
        meter.spend(arcs.len())?;
        arcs.sort_unstable_by_key(|arc| (arc.place, arc.kind));
    }
    Ok(lists)
}

/// The places and weights of the arcs of one kind.
pub fn weights(arcs: &[&Arc], kind: ArcKind) -> impl Iterator<Item = (usize, u64)> {
    arcs.iter().filter(move |arc| arc.kind == kind).map(|arc| (arc.place, arc.weight))
}

/// The places that start with tokens, and their tokens.
pub fn initial_tokens(net: &Net) -> impl Iterator<Item = (usize, u64)> {
    net.places.iter().map(|place| place.tokens).enumerate().filter(|&(_, tokens)| tokens > 0)
}

/// Says what the tool's format leaves out.
pub fn warn_of_losses(net: &Net, tool: &Tool, warnings: &mut Vec<Warning>) {
    let mut lose = |what: &str| warnings.push(no_place_for(what, tool.name));
    let is_drawn = || net.looks().any(|look| look.position.is_some() || !look.detail().bends.is_empty());
    if tool.positions == Positions::Absent && is_drawn() {
        lose("positions and other graphics");
    }
    if net.pages.len() > 1 {
        lose("pages");
    }
    if net.arcs.iter().any(|arc| arc.name.is_some()) {
        lose("names of arcs");
    }
    let has_options = |arc: &Arc| arc.look.options().iter().any(|(key, _)| key != marks::ORIGINAL);
    if tool.keeps < Keeps::AllOptions && net.arcs.iter().any(has_options) {
        lose("options of arcs");
    }
    if net.looks().any(Look::has_other_tools_data) {
        lose("other tools' data");
    }
    if net.transitions.iter().any(Transition::is_silent) {
        lose("silent transitions; they are marked in a way that only unfire reads");
    }
}

/// For a format whose systems have single actions and one initial state, and nothing else.
pub fn check_sequential_system(system: &TransitionSystem, format: &str, warnings: &mut Vec<Warning>) -> Result<()> {
    if system.edges.iter().any(|edge| edge.single().is_none()) {
        return Err(Error::Invalid(format!(
            "{format} has nothing for a step that is not one action; \
             write the system as APT, or keep its single actions with `unfire graph --restrict seq`"
        )));
    }
    if system.initial.len() > 1 {
        return Err(Error::Invalid(format!("{format} has one initial state; write this system as APT")));
    }
    if system.has_steps {
        warnings.push(no_place_for("step semantics; the system will be read as a sequential one", format));
    }
    Ok(())
}

/// The names of a system's states or actions as they can be written. Says once which are changed, and the `cause`.
pub fn rename(
    given: &[String],
    mend: impl Fn(&str) -> String,
    cause: &str,
    meter: &Meter,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<String>> {
    let written =
        ids::rename(&given.iter().map(String::as_str).collect::<Vec<_>>(), &mut Names::default(), mend, meter)?;
    let mut changed = given.iter().zip(&written).filter(|(old, new)| old != new);
    let shown: Vec<String> =
        changed.by_ref().take(SHOWN_NAMES).map(|(old, new)| format!("`{old}` as `{new}`")).collect();
    if !shown.is_empty() {
        let more = match changed.count() {
            0 => String::new(),
            count => format!(", and {count} more likewise"),
        };
        let message = format!("{cause}, so unfire writes {}{more}", shown.join(", "));
        warnings.push(Warning::new(WarningKind::Renamed, message));
    }
    Ok(written)
}

pub fn no_place_for(what: &str, format: &str) -> Warning {
    Warning::new(WarningKind::Dropped, format!("{format} has no place for {what}"))
}
