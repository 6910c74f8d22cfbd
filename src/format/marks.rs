//! What unfire records in every format as keys and values: reverses, roles and ids that had to be changed.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Warning, WarningKind};
use crate::model::{Look, Names, Net, NetBuilder, Node, Role};

/// The model's id of a node or net, where the format needed another. Reading restores it.
pub const ID: &str = "unfire_id";
/// The id that an object had before it was renamed for good.
pub const ORIGINAL: &str = "original_id";
pub const LABEL: &str = "label";
/// The suffix of a key whose value is the exact, percent-encoded form of another's.
const ESCAPED: &str = "_escaped";

pub type Marks = Vec<(String, String)>;

pub fn escape(text: &str) -> String {
    const KEPT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'-').remove(b'.');
    utf8_percent_encode(text, KEPT).to_string()
}

pub fn unescape(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// A key that `mend` has to change must not turn into another one, least of all one with a meaning.
fn with_keys(mut marks: Marks, mend: impl Fn(&str) -> String) -> Marks {
    for i in 0..marks.len() {
        let mut key = mend(&marks[i].0);
        if key != marks[i].0 {
            while [ID, ORIGINAL].contains(&key.as_str()) || marks.iter().any(|(other, _)| *other == key) {
                key.push('_');
            }
            marks[i].0 = key;
        }
    }
    // An option of such a name would be read back in place of the value that it seems to escape.
    marks.iter_mut().filter(|(key, _)| key.ends_with(ESCAPED)).for_each(|(key, _)| key.push('_'));
    marks
}

/// The marks as a format can hold them. Where `mend` has to change a value, adds its exact form.
pub fn with_escapes(marks: Marks, mend_key: impl Fn(&str) -> String, mend: impl Fn(&str, &str) -> String) -> Marks {
    let both = |(key, value): (String, String)| {
        let mended = mend(&key, &value);
        let exact = (mended != value).then(|| (format!("{key}{ESCAPED}"), escape(&value)));
        [(key, mended)].into_iter().chain(exact)
    };
    with_keys(marks, mend_key).into_iter().flat_map(both).collect()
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

/// Ids for a format. Those that `mend` leaves alone stay. The result does not depend on their order.
pub fn rename(ids: &[&str], names: &mut Names, mend: impl Fn(&str) -> String) -> Vec<String> {
    let mut written: Vec<String> = ids.iter().map(|id| mend(id)).collect();
    let mut changed: Vec<usize> = (0..ids.len()).filter(|&i| written[i] != ids[i] || !names.reserve(ids[i])).collect();
    changed.sort_by_key(|&i| ids[i]);
    changed.into_iter().for_each(|i| written[i] = names.fresh(&written[i]));
    written
}

/// Says once which ids a format could not keep.
pub fn renamed<'a>(ids: impl Iterator<Item = (&'a str, &'a str)>, format: &str) -> Option<Warning> {
    let mut changed = ids.filter(|(old, new)| old != new && !old.is_empty());
    let (old, new) = changed.next()?;
    let more = match changed.count() {
        0 => String::new(),
        count => format!(", and {count} more ids likewise"),
    };
    Some(Warning::new(
        WarningKind::Renamed,
        format!("`{old}` is written as `{new}` for {format}{more}; the file records the originals"),
    ))
}

/// The ids of a net's nodes in a format, in the order of [`Net::nodes`].
pub fn node_ids(net: &Net, format: &str, mend: impl Fn(&str) -> String, warnings: &mut Vec<Warning>) -> Vec<String> {
    let ids: Vec<&str> = net.nodes().map(|node| net.id_of(node)).collect();
    let written = rename(&ids, &mut Names::default(), mend);
    warnings.extend(renamed(ids.iter().copied().zip(written.iter().map(String::as_str)), format));
    written
}

/// With `label`, the node's name is among the marks.
pub fn of_node(net: &Net, node: Node, ids: &[String], label: bool) -> Marks {
    let (id, written) = (net.id_of(node), &ids[net.number(node)]);
    let own = match node {
        Node::Place(p) => net.places[p].role.map(|role| ("role", role.word())),
        Node::Transition(t) => {
            net.transitions[t].reverses.map(|action| ("reverses", ids[net.number(Node::Transition(action))].as_str()))
        }
    };
    let name =
        Some((LABEL, net.name_of(node).unwrap_or(id))).filter(|(_, name)| label && (name != written || *name != id));
    let marks: Vec<_> = name.into_iter().chain(own).chain((id != written).then_some((ID, id))).collect();
    let options = net.look_of(node).options().iter().filter(|(key, _)| marks.iter().all(|(other, _)| key != other));
    marks.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).chain(options.cloned()).collect()
}

/// Turns the marks that a reader left among the options into the model.
pub fn settle(mut builder: NetBuilder, warnings: &mut Vec<Warning>) -> Net {
    let mut restored = Vec::new();
    for node in builder.net.nodes() {
        if builder.net.look_of(node).options().is_empty() {
            continue;
        }
        let (_, name, look) = builder.net.parts_mut(node);
        without_escapes(look);
        *name = look.take_option(LABEL).or(name.take());
        restored.extend(look.take_option(ID).filter(|id| !id.is_empty()).map(|id| (node, id)));
        match node {
            Node::Place(p) => {
                let role = look.option("role").and_then(Role::parse).inspect(|_| _ = look.take_option("role"));
                builder.net.places[p].role = role.or(builder.net.places[p].role);
            }
            Node::Transition(t) => {
                let Some(action) = look.take_option("reverses") else { continue };
                if !matches!(builder.node(&action), Some(Node::Transition(a)) if builder.reverses(t, a).is_ok()) {
                    let id = &builder.net.transitions[t].id;
                    let message = format!(
                        "`{id}` is marked as the reverse of `{action}`, which is not another transition of the net"
                    );
                    warnings.push(Warning::new(WarningKind::Ignored, message));
                }
            }
        }
    }
    // A node that was copied in an editor has its source's mark, and keeps its own id.
    let mut taken = Names::default();
    restored.retain(|(_, id)| builder.node(id).is_none() && taken.reserve(id));
    let mut net = builder.finish();
    restored.into_iter().for_each(|(node, id)| *net.parts_mut(node).0 = id);
    without_escapes(&mut net.look);
    net.name = net.look.take_option(LABEL).or(net.name.take());
    net.id = net.look.take_option(ID).unwrap_or(net.id);
    net
}

/// Says what a format without layout and tool data leaves out.
pub fn dropped(net: &Net, format: &str, warnings: &mut Vec<Warning>) {
    let nodes = || net.nodes().map(|node| net.look_of(node));
    let looks = || {
        nodes()
            .chain(net.arcs.iter().map(|arc| &arc.look))
            .chain(net.pages.iter().map(|page| &page.look))
            .chain([&net.look])
    };
    let has_data = |look: &Look| {
        let detail = look.detail();
        !(detail.tools.is_empty()
            && detail.foreign.is_empty()
            && detail.name.tools.is_empty()
            && detail.value.tools.is_empty())
    };
    let own_options = |look: &Look| look.options().iter().any(|(key, _)| key != ORIGINAL);
    let losses = [
        (
            looks().any(|look| look.position.is_some() || !look.detail().bends.is_empty()),
            "positions and other graphics",
        ),
        (net.pages.len() > 1, "pages"),
        (net.arcs.iter().any(|arc| arc.name.is_some()), "names of arcs"),
        (format != "APT" && net.arcs.iter().any(|arc| own_options(&arc.look)), "options of arcs"),
        (looks().any(has_data), "other tools' data"),
    ];
    let lost = losses.into_iter().filter(|(lost, _)| *lost);
    warnings
        .extend(lost.map(|(_, what)| Warning::new(WarningKind::Dropped, format!("{format} has no place for {what}"))));
}

/// The net's own marks.
pub fn of_net(net: &Net, written_id: &str) -> Marks {
    let name = net.name.iter().filter(|name| **name != net.id).map(|name| (LABEL.to_owned(), name.clone()));
    name.chain((net.id != written_id).then(|| (ID.to_owned(), net.id.clone())))
        .chain(net.look.options().iter().cloned())
        .collect()
}
