//! Getting a net ready for PNML: a page for everything, references for arcs between pages, positions and ids.

use super::xml::mend_id;
use crate::format::{Warning, WarningKind, marks};
use crate::model::{Map, Names, Net, Node, Page, Reference};
use crate::picture::layout;

/// The net with the ids of its pages, references and arcs made valid, its own written id, and those of its nodes.
pub struct Arranged {
    pub net: Net,
    pub id: String,
    pub nodes: Vec<String>,
}

/// `names` holds the ids of the whole file. With `flat`, all goes on one page.
pub fn arrange(net: &Net, flat: bool, names: &mut Names, warnings: &mut Vec<Warning>) -> Arranged {
    let mut net = net.clone();
    if flat && (net.pages.len() > 1 || !net.references.is_empty()) {
        warnings.push(Warning::new(
            WarningKind::Dropped,
            "this dialect has one page, so pages and reference nodes are merged",
        ));
        layout::flatten(&mut net);
    }
    if net.pages.is_empty() {
        net.pages.push(Page::default());
    }
    add_references(&mut net);
    if !layout::complete(&mut net) {
        let message = format!("layout is skipped above {} nodes, so some nodes have no position", layout::MAX_NODES);
        warnings.push(Warning::new(WarningKind::Dropped, message));
    }
    // Nodes have the first claim on an id. Blank ones sort last, so that they never take a given one.
    let kinds = [("ref", net.references.len()), ("page", net.pages.len()), ("arc", net.arcs.len())];
    let others = net
        .references
        .iter()
        .map(|r| &r.id)
        .chain(net.pages.iter().map(|page| &page.id))
        .chain(net.arcs.iter().map(|arc| &arc.id));
    let old: Vec<&str> =
        net.nodes().map(|node| net.id_of(node)).chain([net.id.as_str()]).chain(others.map(String::as_str)).collect();
    let given: Vec<&str> = old.iter().copied().filter(|id| !id.is_empty()).collect();
    let written = marks::rename(&given, names, mend_id);
    warnings.extend(marks::renamed(given.iter().copied().zip(written.iter().map(String::as_str)), "PNML"));
    let count = net.places.len() + net.transitions.len();
    let stems = (0..=count)
        .map(|_| ("net", 0))
        .chain(kinds.into_iter().flat_map(|(stem, count)| (0..count).map(move |i| (stem, i))));
    let mut written = written.into_iter();
    let id = |(old, (stem, i)): (&&str, (&str, usize))| {
        if old.is_empty() { names.fresh(&format!("{stem}{}", i + 1)) } else { written.next().unwrap_or_default() }
    };
    let mut nodes: Vec<String> = old.iter().zip(stems).map(id).collect();
    let (others, id) = (nodes.split_off(count + 1), nodes.pop().unwrap_or_default());
    let references = net.references.iter_mut().map(|r| (&mut r.id, &mut r.look));
    let pages = net.pages.iter_mut().map(|page| (&mut page.id, &mut page.look));
    for ((id, look), new) in
        references.chain(pages).chain(net.arcs.iter_mut().map(|arc| (&mut arc.id, &mut arc.look))).zip(others)
    {
        if *id != new && !id.is_empty() && look.option(marks::ORIGINAL).is_none() {
            look.set_option(marks::ORIGINAL, id.clone());
        }
        *id = new;
    }
    Arranged { net, id, nodes }
}

/// The standard lets an arc join only nodes of its own page.
fn add_references(net: &mut Net) {
    let mut known: Map<(usize, Node), usize> =
        net.references.iter().enumerate().map(|(i, r)| ((r.look.page, r.node), i)).collect();
    for i in 0..net.arcs.len() {
        let (page, through) = (net.arcs[i].look.page, net.arcs[i].look.detail().through);
        for (end, node) in
            [Node::Place(net.arcs[i].place), Node::Transition(net.arcs[i].transition)].into_iter().enumerate()
        {
            if through[end].map_or(net.look_of(node).page, |reference| net.references[reference].look.page) == page {
                continue;
            }
            let reference =
                (net.look_of(node).page != page).then(|| *known.entry((page, node)).or_insert(net.references.len()));
            if reference == Some(net.references.len()) {
                let name = Some(super::xml::mend_text(net.name_of(node).unwrap_or(net.id_of(node))));
                net.references.push(Reference {
                    id: String::new(),
                    name,
                    node,
                    look: crate::model::Look::on_page(page),
                });
            }
            net.arcs[i].look.detail_mut().through[end] = reference;
        }
    }
}
