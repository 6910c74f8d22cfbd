//! What unfire records in every format as keys and values: reverses, roles, silence and ids that had to be changed.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Source, Warning, WarningKind};
use crate::error::Result;
pub use crate::model::option::ORIGINAL;
use crate::model::{Look, Names, Net, NetBuilder, Node, Role, Set, Transition};

/// The model's id of a node or net, where the format needed another. Reading restores it.
pub const ID: &str = "unfire_id";
pub const LABEL: &str = "label";
pub const REVERSES: &str = "reverses";
pub const ROLE: &str = "role";
pub const SILENT: &str = "silent";
/// The suffix of a key whose value is the exact, percent-encoded form of another's.
const ESCAPED: &str = "_escaped";

/// The most options on one object. They are searched one by one.
pub const MAX_OPTIONS: usize = 1000;
/// A place of a final marking, in a B-tree and then in a list.
pub const FINAL_ENTRY_BYTES: usize = 64;

pub type Marks = Vec<(String, String)>;

/// Where a node's name is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// The format holds it exactly.
    Native,
    /// Among the marks, unless the id says as much.
    Marked,
}

pub fn too_many_options() -> String {
    format!("there are more options here than the limit of {MAX_OPTIONS}")
}

pub fn mark(key: &str, value: &str) -> (String, String) {
    (key.to_owned(), value.to_owned())
}

/// Removes the first mark with this key whose value the format can say in a way of its own.
pub fn take(marks: &mut Marks, key: &str, fits: impl Fn(&str) -> bool) -> Option<String> {
    let index = marks.iter().position(|(known, value)| known == key && fits(value))?;
    let (_, value) = marks.remove(index);
    Some(value)
}

pub fn says_silent(look: &Look) -> bool {
    look.option(SILENT).is_some_and(|value| value == "true" || value == SILENT)
}

/// For a node whose label its format would not give back.
pub fn set_label(marks: &mut Marks, label: &str) {
    marks.retain(|(key, _)| key != LABEL);
    marks.insert(0, mark(LABEL, label));
}

pub fn escape(text: &str) -> String {
    const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'-').remove(b'.');
    utf8_percent_encode(text, ENCODED).to_string()
}

pub fn unescape(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// The net's own marks.
pub fn of_net(net: &Net, written_id: &str) -> Marks {
    let mut marks = Marks::new();
    if let Some(name) = &net.name
        && *name != net.id
    {
        marks.push(mark(LABEL, name));
    }
    if net.id != written_id {
        marks.push(mark(ID, &net.id));
    }
    marks.extend_from_slice(net.look.options());
    marks
}

/// `ids` holds the written ids, in the order of [`Net::nodes`].
pub fn of_node(net: &Net, node: Node, ids: &[String], naming: Naming) -> Marks {
    let id = net.id_of(node);
    let written = &ids[net.number(node)];
    let label = net.label_of(node);
    let mut marks = Marks::new();
    if naming == Naming::Marked && (label != written || label != id) {
        marks.push(mark(LABEL, label));
    }
    match node {
        Node::Place(p) => {
            if let Some(role) = net.places[p].role {
                marks.push(mark(ROLE, role.word()));
            }
        }
        Node::Transition(t) => {
            if let Some(action) = net.transitions[t].reverses {
                marks.push(mark(REVERSES, &ids[net.number(Node::Transition(action))]));
            }
            if net.transitions[t].is_silent() {
                marks.push(mark(SILENT, "true"));
            }
        }
    }
    if id != written {
        marks.push(mark(ID, id));
    }
    marks.extend(net.instance_marks(node).map(|(key, value)| mark(key, value)));
    let own = marks.len();
    for (key, value) in net.look_of(node).options() {
        if marks[..own].iter().all(|(other, _)| other != key) {
            marks.push(mark(key, value));
        }
    }
    marks
}

/// The marks as a format can hold them. Where `mend_value` has to change a value, adds its exact form.
pub fn with_escapes(
    mut marks: Marks,
    mend_key: impl Fn(&str) -> String,
    mend_value: impl Fn(&str, &str) -> String,
) -> Marks {
    if marks.iter().any(|(key, _)| mend_key(key) != *key) {
        mend_keys(&mut marks, mend_key);
    }
    let mut written = Marks::new();
    for (mut key, value) in marks {
        // An option of such a name would be read back in place of the value that it seems to escape.
        if key.ends_with(ESCAPED) {
            key.push('_');
        }
        let mended = mend_value(&key, &value);
        written.push(mark(&key, &mended));
        if mended != value {
            written.push((key + ESCAPED, escape(&value)));
        }
    }
    written
}

/// A key that has to change must not turn into another one, least of all one with a meaning.
fn mend_keys(marks: &mut Marks, mend: impl Fn(&str) -> String) {
    let mut taken: Set<String> = marks.iter().map(|(key, _)| key.clone()).collect();
    taken.extend([ID.to_owned(), ORIGINAL.to_owned()]);
    for (key, _) in marks {
        let mut mended = mend(key);
        if mended == *key {
            continue;
        }
        while taken.contains(&mended) {
            mended.push('_');
        }
        taken.insert(mended.clone());
        *key = mended;
    }
}

/// Undoes [`with_escapes`].
pub fn without_escapes(look: &mut Look) {
    let escaped: Vec<String> =
        look.options().iter().filter_map(|(key, _)| key.strip_suffix(ESCAPED).map(str::to_owned)).collect();
    for key in escaped {
        if look.option(&key).is_some()
            && let Some(exact) = look.take_option(&format!("{key}{ESCAPED}"))
        {
            look.set_option(&key, unescape(&exact));
        }
    }
}

/// Turns the marks that a reader left among the options into the model.
pub fn settle(source: &Source, mut builder: NetBuilder, warnings: &mut Vec<Warning>) -> Result<Net> {
    // Marks name nodes by their written ids, so ids are restored last.
    let mut restored = Vec::new();
    let mut taken = Names::default();
    for node in builder.net.nodes() {
        let look = builder.net.look_mut(node);
        if look.options().is_empty() {
            continue;
        }
        source.meter.spend(look.options().len())?;
        without_escapes(look);
        let id = look.take_option(ID).unwrap_or_default();
        if let Some(label) = look.take_option(LABEL) {
            *builder.net.name_mut(node) = Some(label);
        }
        // A node that was copied in an editor has its source's mark, and keeps its own id.
        if !id.is_empty() && builder.node(&id).is_none() && taken.reserve(&id) {
            source.meter.charge(super::ids::id_bytes(&id))?;
            restored.push((node, id));
        }
        match node {
            Node::Place(p) => settle_role(&mut builder.net, p),
            Node::Transition(t) => {
                settle_silence(&mut builder.net.transitions[t]);
                settle_reverse(source, &mut builder, t, warnings)?;
            }
        }
    }
    let mut net = builder.finish();
    for (node, id) in restored {
        *net.id_mut(node) = id;
    }
    without_escapes(&mut net.look);
    if let Some(label) = net.look.take_option(LABEL) {
        net.name = Some(label);
    }
    if let Some(id) = net.look.take_option(ID) {
        net.id = id;
    }
    Ok(net)
}

/// A role that is not ours stays an option.
fn settle_role(net: &mut Net, place: usize) {
    let place = &mut net.places[place];
    if let Some(role) = place.look.option(ROLE).and_then(Role::parse) {
        place.look.take_option(ROLE);
        place.role = Some(role);
    }
}

fn settle_silence(transition: &mut Transition) {
    if says_silent(&transition.look) && !transition.is_silent() {
        transition.look.take_option(SILENT);
        transition.make_silent();
    }
}

fn settle_reverse(
    source: &Source,
    builder: &mut NetBuilder,
    reverse: usize,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let Some(named) = builder.net.transitions[reverse].look.take_option(REVERSES) else { return Ok(()) };
    match builder.find_transition(&named) {
        Some(action) if action != reverse => builder.reverses(reverse, action),
        _ => {
            let id = &builder.net.transitions[reverse].id;
            let message =
                format!("`{id}` is marked as the reverse of `{named}`, which is not another transition of the net");
            source.record(warnings, Warning::new(WarningKind::Ignored, message))
        }
    }
}
