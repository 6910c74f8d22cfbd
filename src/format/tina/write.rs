//! Writing TINA's `.net`.

use super::read::are_inert;
use super::spelling::quoted;
use super::{LINES, TOOL, priorities};
use crate::error::Result;
use crate::format::interval::Interval;
use crate::format::marks::{self, Naming};
use crate::format::notes::{CommentSyntax, Notes};
use crate::format::{Warning, ids, plain};
use crate::limits::Meter;
use crate::model::{Arc, ArcKind, Net, Node, PriorityRule, option};

const COMMENT: CommentSyntax = CommentSyntax { open: "# ", close: "" };

/// The net must have no reset arcs.
pub(crate) fn write(net: &Net, meter: &Meter, warnings: &mut Vec<Warning>) -> Result<String> {
    plain::warn_of_losses(net, &TOOL, warnings);
    let ids = ids::of_nodes(net, &TOOL, meter, warnings)?;
    let net_id = TOOL.ids.mend(&net.id);
    let mut own = marks::of_net(net, &net_id);
    let kept_lines = marks::take(&mut own, LINES, are_inert);
    let mut notes = Notes::new(&TOOL, COMMENT, &own, meter)?;

    let mut text = format!("net {}\n", quoted(&net_id));
    for (index, place) in net.places.iter().enumerate() {
        let head = head(net, Node::Place(index), &ids, &mut notes)?;
        let line = match place.tokens {
            0 => format!("pl {head}\n"),
            tokens => format!("pl {head} ({tokens})\n"),
        };
        meter.append(&mut text, &line)?;
    }
    for (index, arcs) in plain::sorted_arcs(net, meter)?.iter().enumerate() {
        let head = head(net, Node::Transition(index), &ids, &mut notes)?;
        meter.append(&mut text, &format!("tr {head}"))?;
        for arc in arcs.iter().filter(|arc| arc.kind != ArcKind::Output) {
            meter.append(&mut text, &show_arc(arc, &ids))?;
        }
        meter.append(&mut text, " ->")?;
        for arc in arcs.iter().filter(|arc| arc.kind == ArcKind::Output) {
            meter.append(&mut text, &show_arc(arc, &ids))?;
        }
        meter.append(&mut text, "\n")?;
    }
    meter.append(&mut text, &priorities::lines(net, &ids[net.places.len()..], meter)?)?;
    if let Some(lines) = kept_lines {
        meter.append(&mut text, &(lines + "\n"))?;
    }
    notes.finish(net, &ids, &mut text, warnings)?;
    Ok(text)
}

/// The node's id, label and interval. Its other marks go to the notes.
fn head(net: &Net, node: Node, ids: &[String], notes: &mut Notes<'_>) -> Result<String> {
    let id = &ids[net.number(node)];
    let mut marks = marks::of_node(net, node, ids, Naming::Marked);
    let mut head = quoted(id).into_owned();
    if let Some(label) = marks::take(&mut marks, marks::LABEL, |label| !label.contains(char::is_control)) {
        head += &format!(" : {}", quoted(&label));
    }
    if !node.is_place() {
        let is_interval = |text: &str| Interval::parse(text).is_some_and(|interval| !interval.is_empty());
        if let Some(interval) = marks::take(&mut marks, option::TINA_INTERVAL, is_interval) {
            head += &format!(" {interval}");
        }
        // Its rules have lines of their own.
        marks::take(&mut marks, option::TINA_PRIORITY, PriorityRule::is_well_formed);
    }
    notes.add_node(id, &marks)?;
    Ok(head)
}

fn show_arc(arc: &Arc, ids: &[String]) -> String {
    let place = quoted(&ids[arc.place]);
    match (arc.kind, arc.weight) {
        (ArcKind::Read, weight) => format!(" {place}?{weight}"),
        (ArcKind::Inhibitor, weight) => format!(" {place}?-{weight}"),
        (_, 1) => format!(" {place}"),
        (_, weight) => format!(" {place}*{weight}"),
    }
}
