//! Writing a net as APT.

use std::collections::BTreeMap;

use super::TOOL;
use super::spelling::{bracketed, escaped, header, mend_string};
use crate::error::Result;
use crate::format::marks::{self, Marks, Naming};
use crate::format::{Warning, WarningKind, ids, plain};
use crate::limits::Meter;
use crate::model::{Arc, ArcKind, Net, Node};

struct AptNetWriter<'a> {
    net: &'a Net,
    ids: Vec<String>,
    meter: &'a Meter,
    text: String,
    /// How many values had to be changed.
    mended: usize,
}

/// The net must have ordinary arcs only.
pub(crate) fn write_net(net: &Net, meter: &Meter, warnings: &mut Vec<Warning>) -> Result<String> {
    plain::warn_of_losses(net, &TOOL, warnings);
    let ids = ids::of_nodes(net, &TOOL, meter, warnings)?;
    let is_labelled = net.transitions.iter().any(|t| t.name.as_ref().is_some_and(|name| *name != t.id));
    let file_type = if is_labelled { "LPN" } else { "PN" };
    let text = header(&net.id, marks::of_net(net, &mend_string(&net.id)), file_type);
    let mut writer = AptNetWriter { net, ids, meter, text, mended: 0 };

    writer.put("\n.places\n")?;
    for place in 0..net.places.len() {
        writer.declare(Node::Place(place))?;
    }
    writer.put("\n.transitions\n")?;
    for transition in 0..net.transitions.len() {
        writer.declare(Node::Transition(transition))?;
    }
    writer.put("\n.flows\n")?;
    for (transition, arcs) in plain::sorted_arcs(net, meter)?.iter().enumerate() {
        writer.flows(Node::Transition(transition), arcs)?;
    }
    writer.markings()?;

    if writer.mended > 0 {
        let message = format!(
            "APT's strings cannot hold quotes or control characters; \
             {} are changed, and kept exactly in `_escaped` options",
            writer.mended
        );
        warnings.push(Warning::new(WarningKind::Rewritten, message));
    }
    Ok(writer.text)
}

impl AptNetWriter<'_> {
    fn put(&mut self, text: &str) -> Result<()> {
        Ok(self.meter.append(&mut self.text, text)?)
    }

    fn declare(&mut self, node: Node) -> Result<()> {
        let options = self.options(marks::of_node(self.net, node, &self.ids, Naming::Marked));
        self.put(&format!("{}{options}\n", self.ids[self.net.number(node)]))
    }

    /// Options belong to a whole flow, so arcs with different ones get different flows.
    fn flows(&mut self, transition: Node, arcs: &[&Arc]) -> Result<()> {
        let mut by_options: BTreeMap<Marks, Vec<&Arc>> = BTreeMap::new();
        for &arc in arcs {
            self.meter.tick()?;
            let marks = arc.look.options().iter().filter(|(key, _)| key != marks::ORIGINAL).cloned().collect();
            by_options.entry(marks).or_default().push(arc);
        }
        for (marks, arcs) in by_options {
            let options = self.options(marks);
            let pre = self.multiset(plain::weights(&arcs, ArcKind::Input));
            let post = self.multiset(plain::weights(&arcs, ArcKind::Output));
            self.put(&format!("{}: {pre} -> {post}{options}\n", self.ids[self.net.number(transition)]))?;
        }
        Ok(())
    }

    fn markings(&mut self) -> Result<()> {
        let initial = self.multiset(plain::initial_tokens(self.net));
        self.put(&format!("\n.initial_marking {initial}\n"))?;
        for marking in &self.net.final_markings {
            let sorted: BTreeMap<usize, u64> = marking.iter().copied().filter(|&(_, tokens)| tokens > 0).collect();
            self.put(&format!(".final_markings {}\n", self.multiset(sorted.into_iter())))?;
        }
        Ok(())
    }

    fn options(&mut self, marks: Marks) -> String {
        let given = marks.len();
        let marks = escaped(marks);
        self.mended += marks.len() - given;
        bracketed(&marks)
    }

    fn multiset(&self, tokens: impl Iterator<Item = (usize, u64)>) -> String {
        let show = |(place, count): (usize, u64)| match count {
            1 => self.ids[place].clone(),
            _ => format!("{count}*{}", self.ids[place]),
        };
        format!("{{{}}}", tokens.map(show).collect::<Vec<_>>().join(", "))
    }
}
