//! Writing APT. Its strings have no escapes, so text that they cannot hold gets a second, exact option.

use std::collections::BTreeMap;

use crate::format::marks::{self, Marks};
use crate::format::{Warning, WarningKind};
use crate::model::{ArcKind, Names, Net, Node, Step, TransitionSystem};

fn mend_id(id: &str) -> String {
    let word: String = id.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    let glued = word.starts_with(|c: char| c.is_ascii_digit()) && !word.bytes().all(|byte| byte.is_ascii_digit());
    if glued || word.is_empty() || ["PN", "LPN", "LTS"].contains(&word.as_str()) { format!("_{word}") } else { word }
}

fn mend_text(key: &str, text: &str) -> String {
    let mend = |c: char| match c {
        '"' => '\'',
        '\n' if key == "description" => c,
        _ if c.is_control() => ' ',
        _ => c,
    };
    text.chars().map(mend).collect()
}

fn mend_key(key: &str) -> String {
    let key = mend_id(key);
    if key.starts_with(|c: char| c.is_ascii_digit()) { format!("_{key}") } else { key }
}

fn option_list(marks: &[(String, String)]) -> String {
    marks.iter().map(|(key, value)| format!("{key}=\"{value}\"")).collect::<Vec<_>>().join(", ")
}

/// Counts in `mended` the values that had to be changed.
fn options(marks: Marks, mended: &mut usize) -> String {
    let before = marks.len();
    let marks = marks::with_escapes(marks, mend_key, |_, text| mend_text("", text));
    *mended += marks.len() - before;
    if marks.is_empty() { String::new() } else { format!("[{}]", option_list(&marks)) }
}

fn header(id: &str, marks: Marks, kind: &str) -> String {
    let (description, marks): (Marks, Marks) =
        marks::with_escapes(marks, mend_key, mend_text).into_iter().partition(|(key, _)| key == "description");
    let mut text = format!(".name \"{}\"\n", mend_text("", id));
    description.iter().for_each(|(_, description)| text += &format!(".description \"{description}\"\n"));
    text += &format!(".type {kind}\n");
    if marks.is_empty() { text } else { format!("{text}.options {}\n", option_list(&marks)) }
}

/// The net must have ordinary arcs only.
pub(crate) fn write_net(net: &Net, warnings: &mut Vec<Warning>) -> String {
    marks::dropped(net, "APT", warnings);
    let (ids, mut mended) = (marks::node_ids(net, "APT", mend_id, warnings), 0);
    let labelled = net.transitions.iter().any(|t| t.name.as_ref().is_some_and(|name| *name != t.id));
    let mut text = header(&net.id, marks::of_net(net, &mend_text("", &net.id)), if labelled { "LPN" } else { "PN" });
    for (section, places) in [("places", true), ("transitions", false)] {
        text += &format!("\n.{section}\n");
        for node in net.nodes().filter(|node| matches!(node, Node::Place(_)) == places) {
            text +=
                &format!("{}{}\n", ids[net.number(node)], options(marks::of_node(net, node, &ids, true), &mut mended));
        }
    }
    let multiset = |tokens: &mut dyn Iterator<Item = (usize, u64)>| {
        let tokens: BTreeMap<usize, u64> = tokens.filter(|&(_, count)| count > 0).collect();
        let item = |(p, count): (usize, u64)| if count == 1 { ids[p].clone() } else { format!("{count}*{}", ids[p]) };
        format!("{{{}}}", tokens.into_iter().map(item).collect::<Vec<_>>().join(", "))
    };
    text += "\n.flows\n";
    for (t, arcs) in net.arcs_by_transition().into_iter().enumerate() {
        let mut entries: BTreeMap<Marks, Vec<_>> = BTreeMap::new();
        for arc in arcs {
            entries
                .entry(arc.look.options().iter().filter(|(key, _)| key != marks::ORIGINAL).cloned().collect())
                .or_default()
                .push(arc);
        }
        for (marks, arcs) in entries {
            let side = |kind: ArcKind| {
                multiset(&mut arcs.iter().filter(|arc| arc.kind == kind).map(|arc| (arc.place, arc.weight)))
            };
            let id = &ids[net.number(Node::Transition(t))];
            text += &format!(
                "{id}: {} -> {}{}\n",
                side(ArcKind::Input),
                side(ArcKind::Output),
                options(marks, &mut mended)
            );
        }
    }
    text += &format!("\n.initial_marking {}\n", multiset(&mut net.places.iter().map(|place| place.tokens).enumerate()));
    net.final_markings
        .iter()
        .for_each(|marking| text += &format!(".final_markings {}\n", multiset(&mut marking.iter().copied())));
    if mended > 0 {
        let message = format!(
            "APT's strings cannot hold quotes or control characters; {mended} are changed, and kept exactly in `_escaped` options"
        );
        warnings.push(Warning::new(WarningKind::Rewritten, message));
    }
    text
}

/// `markings` describes the states, if there is anything to say.
pub(crate) fn write_system(system: &TransitionSystem, markings: &[String], warnings: &mut Vec<Warning>) -> String {
    let mark = |key: &str, value: &str| (key.to_owned(), value.to_owned());
    let (mut names, actions) = (Names::default(), system.actions.iter().map(String::as_str).collect::<Vec<_>>());
    let ids = marks::rename(&actions, &mut names, mend_id);
    warnings.extend(marks::renamed(actions.iter().copied().zip(ids.iter().map(String::as_str)), "APT"));
    let states =
        marks::rename(&system.states.iter().map(String::as_str).collect::<Vec<_>>(), &mut Names::default(), mend_id);
    let own = (mend_text("", &system.id) != system.id).then(|| mark(marks::ID, &system.id));
    let mut text = header(&system.id, own.into_iter().collect(), "LTS") + "\n.states\n";
    for (i, state) in states.iter().enumerate() {
        let marking = markings.get(i).map(|marking| format!("marking=\"{}\"", mend_text("", marking)));
        let marks: Vec<String> =
            system.is_initial(i.into()).then(|| "initial".to_owned()).into_iter().chain(marking).collect();
        text += &if marks.is_empty() { format!("{state}\n") } else { format!("{state}[{}]\n", marks.join(", ")) };
    }
    text += "\n.labels\n";
    for (a, id) in ids.iter().enumerate() {
        let marks = system.reverses.raw[a].map(|action| mark("reverses", &ids[action.index()])).into_iter();
        text += &format!(
            "{id}{}\n",
            options(marks.chain((id != actions[a]).then(|| mark(marks::ID, actions[a]))).collect(), &mut 0)
        );
    }
    let (mut labels, mut arcs) = (BTreeMap::new(), String::from("\n.arcs\n"));
    let mut label = |step: &Step, text: &mut String| -> String {
        let members = || step.occurrences().map(|a| ids[a.index()].as_str()).collect::<Vec<_>>();
        let declare = || {
            let stem: String =
                if step.is_empty() { "empty".into() } else { members().join("_").chars().take(60).collect() };
            let id = names.fresh(&mend_id(&stem));
            *text += &format!("{id}[step=\"{}\"]\n", members().join(" "));
            id
        };
        labels.entry(step.clone()).or_insert_with(declare).clone()
    };
    for edge in &system.edges {
        let id = edge.single().map_or_else(|| label(&edge.step, &mut text), |a| ids[a.index()].clone());
        arcs += &format!("{} {id} {}\n", states[edge.source.index()], states[edge.target.index()]);
    }
    // Without any step label the file would be read under sequential semantics.
    if system.has_steps && system.edges.iter().all(|edge| edge.single().is_some()) {
        label(&Step::default(), &mut text);
    }
    text + &arcs
}
