//! What the writers of the plain-text formats share.

use super::{Format, Warning, WarningKind, marks};
use crate::error::Result;
use crate::limits::Meter;
use crate::model::{Arc, ArcKind, Look, Net};

/// A transition's list of arcs, without the arcs.
const LIST_BYTES: usize = 64;

/// For each transition its arcs, by place and then by kind.
pub fn sorted_arcs<'a>(net: &'a Net, meter: &Meter) -> Result<Vec<Vec<&'a Arc>>> {
    meter.charge(LIST_BYTES * net.transitions.len() + size_of::<&Arc>() * net.arcs.len())?;
    let mut lists = net.arcs_by_transition();
    for arcs in &mut lists {
        meter.spend(arcs.len())?;
        arcs.sort_unstable_by_key(|arc| (arc.place, arc.kind));
    }
    Ok(lists)
}

/// The places and weights of the arcs of one kind.
pub fn weights(arcs: &[&Arc], kind: ArcKind) -> impl Iterator<Item = (usize, u64)> {
    arcs.iter().filter(move |arc| arc.kind == kind).map(|arc| (arc.place, arc.weight))
}

/// The places that start with tokens, and their tokens.
pub fn initial_tokens(net: &Net) -> impl Iterator<Item = (usize, u64)> {
    net.places.iter().map(|place| place.tokens).enumerate().filter(|&(_, tokens)| tokens > 0)
}

/// Says what a format without layout and tool data leaves out.
pub fn warn_of_losses(net: &Net, format: Format, warnings: &mut Vec<Warning>) {
    let mut lose = |what: &str| {
        warnings.push(Warning::new(WarningKind::Dropped, format!("{} has no place for {what}", format.title())));
    };
    if looks(net).any(|look| look.position.is_some() || !look.detail().bends.is_empty()) {
        lose("positions and other graphics");
    }
    if net.pages.len() > 1 {
        lose("pages");
    }
    if net.arcs.iter().any(|arc| arc.name.is_some()) {
        lose("names of arcs");
    }
    let has_options = |arc: &Arc| arc.look.options().iter().any(|(key, _)| key != marks::ORIGINAL);
    if format != Format::Apt && net.arcs.iter().any(has_options) {
        lose("options of arcs");
    }
    if looks(net).any(has_tool_data) {
        lose("other tools' data");
    }
}

fn looks(net: &Net) -> impl Iterator<Item = &Look> {
    let nodes = net.nodes().map(|node| net.look_of(node));
    let arcs = net.arcs.iter().map(|arc| &arc.look);
    let pages = net.pages.iter().map(|page| &page.look);
    nodes.chain(arcs).chain(pages).chain([&net.look])
}

fn has_tool_data(look: &Look) -> bool {
    let detail = look.detail();
    !(detail.tools.is_empty()
        && detail.foreign.is_empty()
        && detail.name.tools.is_empty()
        && detail.value.tools.is_empty())
}
