//! Marks in comments, for LoLA and TINA, which have no other place for them.
//! A note is `unfire net`, `unfire node ID` or `unfire final`, then `KEY=VALUE` pairs, all percent-encoded.

use super::marks::{self, Marks, escape, unescape};
use super::{Source, Warning, WarningKind, source};
use crate::error::Result;
use crate::model::{Net, NetBuilder, Node};

/// The text of each comment. `nodes` gives the marks that the format itself could not hold.
pub fn write(
    net: &Net,
    own: Marks,
    nodes: &[Marks],
    ids: &[String],
    format: &str,
    warnings: &mut Vec<Warning>,
) -> Vec<String> {
    let note = |head: String, marks: &Marks| {
        marks.iter().fold(head, |note, (key, value)| format!("{note} {}={}", escape(key), escape(value)))
    };
    let mut notes: Vec<String> = (!own.is_empty()).then(|| note("unfire net".into(), &own)).into_iter().collect();
    notes.extend(
        ids.iter()
            .zip(nodes)
            .filter(|(_, marks)| !marks.is_empty())
            .map(|(id, marks)| note(format!("unfire node {}", escape(id)), marks)),
    );
    for marking in &net.final_markings {
        notes.push(note(
            "unfire final".into(),
            &marking.iter().map(|&(p, tokens)| (ids[p].clone(), tokens.to_string())).collect(),
        ));
    }
    let labelled = nodes.iter().flatten().any(|(key, _)| key == marks::LABEL);
    for (_, what) in
        [(labelled, "names"), (!net.final_markings.is_empty(), "final markings")].into_iter().filter(|(has, _)| *has)
    {
        warnings.push(Warning::new(
            WarningKind::Dropped,
            format!("{format} has no place for {what}; they are kept in comments that only unfire reads"),
        ));
    }
    notes
}

/// Applies the notes among the comments, each given with its offset, and finishes the net.
pub fn read(
    source: &Source,
    comments: &[(usize, &str)],
    mut builder: NetBuilder,
    warnings: &mut Vec<Warning>,
) -> Result<Net> {
    for &(offset, comment) in comments {
        let mut words = comment.split_whitespace();
        let (Some("unfire"), Some(kind @ ("net" | "node" | "final"))) = (words.next(), words.next()) else { continue };
        let node = (kind == "node").then(|| words.next().and_then(|id| builder.node(&unescape(id))));
        let pairs: Vec<_> = words
            .filter_map(|word| word.split_once('='))
            .map(|(key, value)| (unescape(key), unescape(value)))
            .collect();
        let place = |id: &str| if let Some(Node::Place(p)) = builder.node(id) { Some(p) } else { None };
        if node == Some(None) || (kind == "final" && pairs.iter().any(|(id, _)| place(id).is_none())) {
            warnings.push(source.warning(
                offset,
                WarningKind::Ignored,
                "this comment is about a node that the net does not have",
            ));
        } else if kind == "final" {
            let mut marking = std::collections::BTreeMap::new();
            for (id, tokens) in &pairs {
                marking.extend(
                    place(id).zip(Some(source.place(offset, source::count(tokens))?).filter(|&tokens| tokens > 0)),
                );
            }
            builder.net.final_markings.push(marking.into_iter().collect());
        } else {
            let look = if let Some(Some(node)) = node { builder.net.parts_mut(node).2 } else { &mut builder.net.look };
            pairs.into_iter().take(super::apt::MAX_OPTIONS).for_each(|(key, value)| look.set_option(&key, value));
        }
    }
    Ok(marks::settle(builder, warnings))
}
