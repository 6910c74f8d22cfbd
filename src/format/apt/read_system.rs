//! From the sections of an APT file to a transition system.

use super::syntax::{ArcLine, Declaration, Sections};
use super::{INITIAL, MARKING, STEP};
use crate::error::Result;
use crate::format::ids::id_bytes;
use crate::format::scanner::Token;
use crate::format::{Source, Warning, WarningKind, action_marks, marks};
use crate::model::{ActionIx, Edge, Map, Set, StateIx, Step, TransitionSystem, block_bytes, filled};

const STATE_OPTIONS: [&str; 2] = [INITIAL, MARKING];
const LABEL_OPTIONS: [&str; 5] = [STEP, marks::REVERSES, marks::ID, marks::LABEL, marks::SILENT];
/// An arc's entry in the table of those seen.
const SEEN_BYTES: usize = 40;

/// The position of each declared id.
type Declared<'a> = Map<&'a str, usize>;

/// No two arcs of a file may agree in these.
#[derive(PartialEq, Eq, Hash)]
struct LabelledEdge {
    source: StateIx,
    label: usize,
    target: StateIx,
}

pub fn read(
    source: &Source,
    id: String,
    mut sections: Sections<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<TransitionSystem> {
    let id = sections.look.take_option(marks::ID).unwrap_or(id);
    for label in &mut sections.labels {
        marks::without_escapes(&mut label.look);
    }
    let states = declared(source, &sections.states)?;
    let labels = declared(source, &sections.labels)?;

    let mut system = TransitionSystem::empty(id);
    system.states = sections.states.iter().map(|state| state.id.text.to_owned()).collect();
    system.initial = initial_states(source, &sections.states, warnings)?;
    system.has_steps = sections.labels.iter().any(|label| label.look.option(STEP).is_some());
    let actions = add_actions(source, &sections.labels, &mut system)?;
    let steps = sections.labels.iter().map(|label| step_of(source, label, &actions)).collect::<Result<Vec<_>>>()?;
    system.reverses = filled(None, system.actions.len());
    let marked = plain_labels(&sections.labels).map(|label| (actions[label.id.text], &label.look));
    action_marks::settle(source, marked, &mut system)?;
    action_marks::adopt_options(&sections.look, &mut system);
    warn_of_unknown_options(source, &sections, warnings);
    system.set_edges(edges(source, &sections.arcs, &states, &labels, &steps)?);
    Ok(system)
}

fn declared<'a>(source: &Source, declarations: &[Declaration<'a>]) -> Result<Declared<'a>> {
    let mut positions = Declared::default();
    for (position, Declaration { id, .. }) in declarations.iter().enumerate() {
        source.meter.charge(id_bytes(id.text))?;
        if positions.insert(id.text, position).is_some() {
            return Err(source.error(id.offset, format!("the id `{}` is used twice", id.text)));
        }
    }
    Ok(positions)
}

fn initial_states(source: &Source, states: &[Declaration<'_>], warnings: &mut Vec<Warning>) -> Result<Vec<StateIx>> {
    let is_initial = |state: &StateIx| states[state.index()].look.option(INITIAL).is_some();
    let initial: Vec<StateIx> = StateIx::all(states.len()).filter(is_initial).collect();
    if initial.is_empty() {
        let offset = states.first().map_or(0, |state| state.id.offset);
        return Err(source.error(offset, "no state is marked `[initial]`"));
    }
    if let Some(state) = states.iter().find(|state| matches!(state.look.option(INITIAL), Some("false" | "no" | "0"))) {
        let message = format!("`{}` is initial, as in APT, which ignores the value of that option", state.id.text);
        warnings.push(source.warning(state.id.offset, WarningKind::Ambiguous, message));
    }
    Ok(initial)
}

fn plain_labels<'a, 'b>(labels: &'a [Declaration<'b>]) -> impl Iterator<Item = &'a Declaration<'b>> {
    labels.iter().filter(|label| label.look.option(STEP).is_none())
}

/// A label is an action, unless it stands for a step of other actions. Those need not be labels.
fn add_actions<'a>(
    source: &Source,
    labels: &'a [Declaration<'_>],
    system: &mut TransitionSystem,
) -> Result<Map<&'a str, ActionIx>> {
    let plain = plain_labels(labels).map(|label| label.id.text);
    let members = labels.iter().filter_map(|label| label.look.option(STEP)).flat_map(str::split_whitespace);
    let mut actions = Map::default();
    for id in plain.chain(members) {
        source.meter.tick()?;
        if !actions.contains_key(id) {
            source.meter.charge(id_bytes(id))?;
            actions.insert(id, system.actions.push_and_get_key(id.to_owned()));
        }
    }
    Ok(actions)
}

fn step_of(source: &Source, label: &Declaration<'_>, actions: &Map<&str, ActionIx>) -> Result<Step> {
    let mut counts = Map::<ActionIx, u64>::default();
    for member in label.look.option(STEP).unwrap_or(label.id.text).split_whitespace() {
        source.meter.tick()?;
        if !member.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            let message =
                format!("`{member}` is not an action; a step lists its actions with blanks between, as in \"a a b\"");
            return Err(source.error(label.id.offset, message));
        }
        *counts.entry(actions[member]).or_default() += 1;
    }
    let step: Step = counts.into_iter().collect();
    source.meter.charge(size_of::<Step>() + step_bytes(&step))?;
    Ok(step)
}

fn step_bytes(step: &Step) -> usize {
    block_bytes(step.len() * size_of::<(ActionIx, u64)>())
}

fn warn_of_unknown_options(source: &Source, sections: &Sections<'_>, warnings: &mut Vec<Warning>) {
    let states = sections.states.iter().map(|state| (state.id, &state.look, &STATE_OPTIONS[..]));
    let labels = sections.labels.iter().map(|label| (label.id, &label.look, &LABEL_OPTIONS[..]));
    let arcs = sections.arcs.iter().map(|arc| (arc.source, &arc.look, &[][..]));
    for (start, look, known) in states.chain(labels).chain(arcs) {
        if let Some((key, _)) = look.options().iter().find(|(key, _)| !known.contains(&key.as_str())) {
            let message = format!("options such as `{key}` play no part in a transition system");
            warnings.push(source.warning(start.offset, WarningKind::Ignored, message));
            return;
        }
    }
}

/// `steps` holds the step of each label.
fn edges(
    source: &Source,
    arcs: &[ArcLine<'_>],
    states: &Declared<'_>,
    labels: &Declared<'_>,
    steps: &[Step],
) -> Result<Vec<Edge>> {
    let find = |id: Token<'_>, declared: &Declared<'_>, what: &str| match declared.get(id.text) {
        Some(&position) => Ok(position),
        None => Err(source.error(id.offset, format!("{what} `{}` is not declared", id.text))),
    };
    let mut edges = Vec::with_capacity(arcs.len());
    let mut seen = Set::default();
    for arc in arcs {
        let from = StateIx::new(find(arc.source, states, "state")?);
        let label = find(arc.label, labels, "label")?;
        let to = StateIx::new(find(arc.target, states, "state")?);
        if !seen.insert(LabelledEdge { source: from, label, target: to }) {
            return Err(source.error(arc.source.offset, "this arc is given twice"));
        }
        source.meter.charge(SEEN_BYTES + size_of::<Edge>() + step_bytes(&steps[label]))?;
        edges.push(Edge { source: from, step: steps[label].clone(), target: to });
    }
    Ok(edges)
}
