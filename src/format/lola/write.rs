//! Writing LoLA.

use super::{FAIRNESS, SAFE, STRENGTHS, TOOL};
use crate::error::Result;
use crate::format::marks::{self, Naming};
use crate::format::notes::{CommentSyntax, Notes};
use crate::format::{Warning, ids, plain};
use crate::limits::Meter;
use crate::model::{Arc, ArcKind, Net, Node};

const COMMENT: CommentSyntax = CommentSyntax { open: "{ ", close: " }" };

struct LolaWriter<'a> {
    net: &'a Net,
    ids: Vec<String>,
    notes: Notes<'a>,
    meter: &'a Meter,
    text: String,
}

/// The net must have ordinary arcs only.
pub(crate) fn write(net: &Net, meter: &Meter, warnings: &mut Vec<Warning>) -> Result<String> {
    plain::warn_of_losses(net, &TOOL, warnings);
    let ids = ids::of_nodes(net, &TOOL, meter, warnings)?;
    // LoLA has no place for the net's id.
    let notes = Notes::new(&TOOL, COMMENT, &marks::of_net(net, ""), meter)?;
    let mut writer = LolaWriter { net, ids, notes, meter, text: String::new() };
    writer.places()?;
    let marking = writer.list(plain::initial_tokens(net));
    writer.put(&format!("\nMARKING{marking};\n"))?;
    for (transition, arcs) in plain::sorted_arcs(net, meter)?.iter().enumerate() {
        writer.transition(Node::Transition(transition), arcs)?;
    }
    writer.put("\n")?;
    writer.notes.finish(net, &writer.ids, &mut writer.text, warnings)?;
    Ok(writer.text)
}

impl LolaWriter<'_> {
    fn put(&mut self, text: &str) -> Result<()> {
        Ok(self.meter.append(&mut self.text, text)?)
    }

    /// Takes out the one mark that LoLA can say itself, and leaves the node's others to the notes.
    fn native_mark(&mut self, node: Node, key: &str, fits: impl Fn(&str) -> bool) -> Result<Option<String>> {
        let mut marks = marks::of_node(self.net, node, &self.ids, Naming::Marked);
        let native = marks::take(&mut marks, key, fits);
        self.notes.add_node(&self.ids[self.net.number(node)], &marks)?;
        Ok(native)
    }

    /// Neighbours with the same bound share a list.
    fn places(&mut self) -> Result<()> {
        self.put("PLACE\n")?;
        let mut previous_bound = None;
        for place in 0..self.net.places.len() {
            let bound = self.native_mark(Node::Place(place), SAFE, |bound| bound.parse::<u64>().is_ok())?;
            let starts_list = place == 0 || bound != previous_bound;
            if place > 0 {
                self.put(if starts_list { ";\n" } else { ",\n" })?;
            }
            let safe = match &bound {
                Some(bound) if starts_list => format!("SAFE {bound}: "),
                _ => String::new(),
            };
            self.put(&format!("  {safe}{}", self.ids[place]))?;
            previous_bound = bound;
        }
        if !self.net.places.is_empty() {
            self.put(";\n")?;
        }
        Ok(())
    }

    fn transition(&mut self, node: Node, arcs: &[&Arc]) -> Result<()> {
        let strength = self.native_mark(node, FAIRNESS, |strength| STRENGTHS.contains(&strength))?;
        let fairness = strength.map_or(String::new(), |strength| format!(" {strength} FAIR"));
        let id = &self.ids[self.net.number(node)];
        let pre = self.list(plain::weights(arcs, ArcKind::Input));
        let post = self.list(plain::weights(arcs, ArcKind::Output));
        self.put(&format!("\nTRANSITION {id}{fairness}\n  CONSUME{pre};\n  PRODUCE{post};\n"))
    }

    fn list(&self, tokens: impl Iterator<Item = (usize, u64)>) -> String {
        let items: Vec<String> = tokens.map(|(place, count)| format!(" {}: {count}", self.ids[place])).collect();
        items.join(",")
    }
}
