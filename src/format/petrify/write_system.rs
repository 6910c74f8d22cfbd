//! Writing a transition system as a state graph.

use super::TOOL;
use super::events::Spelling;
use crate::error::Result;
use crate::format::{Warning, plain};
use crate::limits::Meter;
use crate::model::{Set, TransitionSystem};

pub(crate) fn write_system(
    system: &TransitionSystem,
    _markings: &[String],
    meter: &Meter,
    warnings: &mut Vec<Warning>,
) -> Result<String> {
    plain::check_sequential_system(system, TOOL.name, warnings)?;
    let actions = plain::rename(&system.actions.raw, mend_action, TOOL.name, meter, warnings)?;
    let states = plain::rename(&system.states.raw, |id| TOOL.ids.mend(id), TOOL.name, meter, warnings)?;

    // APT reads no other declaration in a state graph.
    let mut text = format!(".model {}\n.inputs", TOOL.ids.mend(&system.id));
    let mut declared = Set::default();
    for event in actions.iter().map(|action| event_of(action)).filter(|event| declared.insert(*event)) {
        meter.append(&mut text, &format!(" {event}"))?;
    }
    text += "\n.state graph\n";
    let mut is_mentioned = vec![false; states.len()];
    for edge in &system.edges {
        let Some(action) = edge.single() else { continue };
        let (from, to) = (edge.source(), edge.target());
        is_mentioned[from] = true;
        is_mentioned[to] = true;
        meter.append(&mut text, &format!("{} {} {}\n", states[from], actions[action.index()], states[to]))?;
    }
    for (state, _) in states.iter().zip(is_mentioned).filter(|(_, is_mentioned)| !is_mentioned) {
        meter.append(&mut text, &format!("{state}\n"))?;
    }
    text += &format!(".marking {{{}}}\n.end\n", states[system.initial[0].index()]);
    Ok(text)
}

/// Without a direction and an instance.
fn event_of(action: &str) -> &str {
    let label = Spelling::of(action).label;
    label.strip_suffix(Spelling::DIRECTIONS).unwrap_or(label)
}

/// An occurrence of a signal, such as `req+/2`, stays one.
fn mend_action(id: &str) -> String {
    let event = event_of(id);
    if Spelling::of(id).id == id && TOOL.ids.mend(event) == event { id.to_owned() } else { TOOL.ids.mend(id) }
}
