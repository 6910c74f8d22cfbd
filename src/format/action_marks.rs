//! The marks of a transition system's actions: what they undo, their labels, silence, and ids that had to be changed.

use super::Source;
use super::ids::id_bytes;
use super::marks::{self, Marks, SILENT, mark};
use crate::error::Result;
use crate::model::{ActionIx, Annotations, ByAction, Look, Map, Names, TransitionSystem};

/// `ids` holds the written ids. `implied` is the label that the format gives the action, if it gives one.
pub fn of_action(system: &TransitionSystem, action: ActionIx, ids: &ByAction<String>, implied: Option<&str>) -> Marks {
    let id = &system.actions[action];
    let label = system.label_or_id(action);
    let mut marks = Marks::new();
    if label != implied.unwrap_or(id) {
        marks.push(mark(marks::LABEL, label));
    }
    if system.is_silent(action) {
        marks.push(mark(SILENT, "true"));
    }
    if let Some(undone) = system.reverses[action] {
        marks.push(mark(marks::REVERSES, &ids[undone]));
    }
    if *id != ids[action] {
        marks.push(mark(marks::ID, id));
    }
    marks
}

/// Turns the marks into the model. They name actions by the ids that the system has so far.
pub fn settle<'a>(
    source: &Source,
    marked: impl Iterator<Item = (ActionIx, &'a Look)>,
    system: &mut TransitionSystem,
) -> Result<()> {
    let written: Map<&str, ActionIx> = system.actions.iter_enumerated().map(|(at, id)| (id.as_str(), at)).collect();
    let mut taken = Names::default();
    let (mut restored, mut labels) = (Vec::new(), Vec::new());
    for (action, look) in marked {
        source.meter.tick()?;
        let undone = look.option(marks::REVERSES).and_then(|id| written.get(id).copied());
        system.reverses[action] = undone.filter(|&undone| undone != action);
        if let Some(id) = look.option(marks::ID)
            && !id.is_empty()
            && !written.contains_key(id)
            && taken.reserve(id)
        {
            source.meter.charge(id_bytes(id))?;
            restored.push((action, id));
        }
        if let Some(label) = look.option(marks::LABEL) {
            source.meter.charge(2 * id_bytes(label))?;
            labels.push((action, label.to_owned()));
        }
        if marks::says_silent(look) {
            system.annotations.silent.insert(action);
        }
    }
    for (action, id) in restored {
        system.actions[action] = id.to_owned();
    }
    system.set_labels(labels);
    Ok(())
}

/// Takes over those of a file's options that a system keeps.
pub fn adopt_options(look: &Look, system: &mut TransitionSystem) {
    let option = |key: &'static str| Some((key, look.option(key)?.to_owned()));
    system.annotations.options.extend(Annotations::OPTIONS.into_iter().filter_map(option));
}
