//! What differs between two nets. Layout, names and the order in the file do not count.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Error, Result};
use crate::model::{Net, Node};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    /// Match nodes by their ids
    Id,
    /// Match nodes by their names, for tools that renumber ids
    Name,
}

/// Each part of the net in words, with what there is to say about it.
fn facts(net: &Net, key: Key) -> Result<BTreeMap<(u8, String), String>> {
    let name = |node: Node| net.name_of(node).filter(|_| key == Key::Name).unwrap_or(net.id_of(node));
    let mut facts = BTreeMap::new();
    for node in net.nodes() {
        let (subject, fact) = match node {
            Node::Place(p) => ((0, format!("place `{}`", name(node))), format!("tokens {}", net.places[p].tokens)),
            Node::Transition(t) => {
                let undone =
                    net.transitions[t].reverses.map(|action| format!("reverses `{}`", name(Node::Transition(action))));
                ((1, format!("transition `{}`", name(node))), undone.unwrap_or_else(|| "an action".into()))
            }
        };
        if facts.insert(subject, fact).is_some() {
            return Err(Error::Invalid(format!(
                "net `{}` has two nodes named `{}`, so it cannot be compared by name",
                net.id,
                name(node)
            )));
        }
    }
    for arc in &net.arcs {
        let subject = format!("{} arc from `{}` to `{}`", arc.kind, name(arc.ends().0), name(arc.ends().1));
        facts.insert((2, subject), format!("weight {}", arc.weight));
    }
    for marking in &net.final_markings {
        let tokens: BTreeSet<String> =
            marking.iter().map(|&(p, count)| format!("{count}*{}", name(Node::Place(p)))).collect();
        facts.insert(
            (3, format!("final marking {{{}}}", tokens.into_iter().collect::<Vec<_>>().join(", "))),
            "final".into(),
        );
    }
    Ok(facts)
}

/// One line for each difference: `-` only in the first net, `+` only in the second, `~` changed.
pub fn differences(first: &Net, second: &Net, key: Key) -> Result<Vec<String>> {
    let (first, second) = (facts(first, key)?, facts(second, key)?);
    let line = |subject: &(u8, String)| match (first.get(subject), second.get(subject)) {
        (Some(old), Some(new)) => (old != new).then(|| format!("~ {}: {old} -> {new}", subject.1)),
        (Some(old), None) => Some(format!("- {} ({old})", subject.1)),
        (None, new) => Some(format!("+ {} ({})", subject.1, new?)),
    };
    Ok(first.keys().chain(second.keys()).collect::<BTreeSet<_>>().into_iter().filter_map(line).collect())
}
