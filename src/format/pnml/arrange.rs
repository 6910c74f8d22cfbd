//! Getting a net ready for PNML: a page for everything, references for arcs between pages, positions and ids.

use super::dialects::{Pages, Profile};
use super::spelling::{XML_IDS, mend_text};
use crate::error::Result;
use crate::format::tool::Positions;
use crate::format::{PnmlStyle, Warning, WarningKind, ids, marks};
use crate::limits::Meter;
use crate::model::{LabelLook, Look, Map, Names, Net, Node, Page, Reference};
use crate::picture::layout;

/// A reference's entry in the table of those on each page.
const KNOWN_REFERENCE_BYTES: usize = 80;

pub struct Arranged {
    /// Its pages, references and arcs have their written ids.
    pub net: Net,
    /// The net's written id.
    pub id: String,
    /// Those of its nodes, in the order of [`Net::nodes`].
    pub node_ids: Vec<String>,
    /// Likewise their labels, if the tool has rules for those.
    pub labels: Option<Vec<String>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeOnPage {
    node: Node,
    page: usize,
}

/// Hands out ids in the order in which [`given_ids`] lists their objects.
struct IdDealer<'a> {
    /// The written forms of the ids that are not blank.
    written: std::vec::IntoIter<String>,
    names: &'a mut Names,
    meter: &'a Meter,
}

/// `names` holds the ids of the whole file.
pub fn arrange(
    net: &Net,
    style: PnmlStyle,
    names: &mut Names,
    meter: &Meter,
    warnings: &mut Vec<Warning>,
) -> Result<Arranged> {
    let profile = style.dialect.profile();
    let mut net = net.metered_clone(meter)?;
    if profile.pages != Pages::Any && (net.pages.len() > 1 || !net.references.is_empty()) {
        let message = "this dialect has one page, so pages and reference nodes are merged";
        warnings.push(Warning::new(WarningKind::Dropped, message));
        layout::flatten(&mut net);
    }
    if net.pages.is_empty() {
        net.pages.push(Page::default());
    }
    if style.is_canonical && profile.pages == Pages::Absent {
        give_page_data_to_net(&mut net);
    }
    if profile.counts_unknown_elements && drop_decoration(&mut net) {
        let message = format!("{} has no place for sizes, styles, and the names of arcs", profile.tool.name);
        warnings.push(Warning::new(WarningKind::Dropped, message));
    }
    add_references(&mut net, meter)?;
    let needs_positions = profile.tool.positions == Positions::Needed;
    if (style.is_drawn || needs_positions) && !layout::complete(&mut net, meter)? {
        let outcome = if needs_positions {
            layout::fill_grid(&mut net);
            "those without a position stand on a grid"
        } else {
            "some nodes have no position"
        };
        let message = format!("layout is skipped above {} nodes, so {outcome}", layout::MAX_NODES);
        warnings.push(Warning::new(WarningKind::Dropped, message));
    }
    assign_ids(net, profile, names, meter, warnings)
}

/// In a file without pages, that is whose it will be when it is read again.
fn give_page_data_to_net(net: &mut Net) {
    let (of_page, of_net) = (net.pages[0].look.detail_mut(), net.look.detail_mut());
    of_net.tools.append(&mut of_page.tools);
    of_net.foreign.append(&mut of_page.foreign);
}

/// Leaves positions, bends, and the offsets of the nodes' labels. Returns whether there was anything else.
fn drop_decoration(net: &mut Net) -> bool {
    let mut has_dropped = false;
    for arc in &mut net.arcs {
        has_dropped |= arc.name.take().is_some();
        if arc.look.has_detail() {
            let detail = arc.look.detail_mut();
            has_dropped |= detail.name.offset.take().is_some() | detail.value.offset.take().is_some();
        }
    }
    for detail in net.looks_mut().filter(|look| look.has_detail()).map(Look::detail_mut) {
        has_dropped |= detail.size.take().is_some() | !std::mem::take(&mut detail.style).is_empty();
        for label in [&mut detail.name, &mut detail.value] {
            has_dropped |= !label.style.is_empty() || !label.tools.is_empty();
            *label = LabelLook { offset: label.offset, ..LabelLook::default() };
        }
    }
    has_dropped
}

/// The standard lets an arc join only nodes of its own page.
fn add_references(net: &mut Net, meter: &Meter) -> Result<()> {
    let mut known = Map::default();
    for (index, reference) in net.references.iter().enumerate() {
        meter.charge(KNOWN_REFERENCE_BYTES)?;
        known.insert(NodeOnPage { node: reference.node, page: reference.look.page }, index);
    }
    for index in 0..net.arcs.len() {
        meter.tick()?;
        let arc = &net.arcs[index];
        let page = arc.look.page;
        let through = arc.look.detail().through;
        for node in [Node::Place(arc.place), Node::Transition(arc.transition)] {
            let own_page = net.look_of(node).page;
            let reached_page = through.get(node).map_or(own_page, |reference| net.references[reference].look.page);
            if reached_page == page {
                continue;
            }
            let wanted = NodeOnPage { node, page };
            let reference = if own_page == page { None } else { Some(reference_to(wanted, net, &mut known, meter)?) };
            let look = &mut net.arcs[index].look;
            if !look.has_detail() {
                meter.charge(size_of_val(look.detail()))?;
            }
            look.detail_mut().through.set(node, reference);
        }
    }
    Ok(())
}

/// The index of the reference, which is made if it is new.
fn reference_to(wanted: NodeOnPage, net: &mut Net, known: &mut Map<NodeOnPage, usize>, meter: &Meter) -> Result<usize> {
    if let Some(&index) = known.get(&wanted) {
        return Ok(index);
    }
    let name = Some(mend_text(net.label_of(wanted.node)));
    let reference = Reference { id: String::new(), name, node: wanted.node, look: Look::on_page(wanted.page) };
    meter.charge(reference.bytes() + KNOWN_REFERENCE_BYTES)?;
    let index = net.references.len();
    net.references.push(reference);
    known.insert(wanted, index);
    Ok(index)
}

/// Blank ids are filled in last, so that they never take a given one.
fn assign_ids(
    mut net: Net,
    profile: &Profile,
    names: &mut Names,
    meter: &Meter,
    warnings: &mut Vec<Warning>,
) -> Result<Arranged> {
    let given = given_ids(&net);
    let (of_nodes, of_others) = given.split_at(net.node_count());
    let mut written = ids::rename(of_nodes, names, |id| profile.tool.ids.mend(id), meter)?;
    written.extend(ids::rename(of_others, names, |id| XML_IDS.mend(id), meter)?);
    ids::warn_of_renaming(&given, &written, &profile.tool, warnings);
    let labels = written_labels(&net, profile, meter, warnings)?;

    let mut dealer = IdDealer { written: written.into_iter(), names, meter };
    let node_ids = net.nodes().map(|node| dealer.next(net.id_of(node), "net", 0)).collect::<Result<_>>()?;
    let id = dealer.next(&net.id, "net", 0)?;
    for (index, reference) in net.references.iter_mut().enumerate() {
        dealer.replace(&mut reference.id, &mut reference.look, "ref", index)?;
    }
    for (index, page) in net.pages.iter_mut().enumerate() {
        dealer.replace(&mut page.id, &mut page.look, "page", index)?;
    }
    for (index, arc) in net.arcs.iter_mut().enumerate() {
        dealer.replace(&mut arc.id, &mut arc.look, "arc", index)?;
    }
    Ok(Arranged { net, id, node_ids, labels })
}

fn written_labels(
    net: &Net,
    profile: &Profile,
    meter: &Meter,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Vec<String>>> {
    let Some(rules) = profile.labels else { return Ok(None) };
    let given: Vec<&str> = net.nodes().map(|node| net.label_of(node)).collect();
    let written = ids::rename(&given, &mut Names::default(), |label| rules.mend(label), meter)?;
    if let Some((old, new)) = given.iter().zip(&written).find(|(old, new)| old != new) {
        let message = format!(
            "{} needs labels that are distinct words, so `{old}` is written as `{new}`, and any others likewise; \
             the file records the originals",
            profile.tool.name
        );
        warnings.push(Warning::new(WarningKind::Renamed, message));
    }
    Ok(Some(written))
}

/// Nodes have the first claim on an id.
fn given_ids(net: &Net) -> Vec<&str> {
    let nodes = net.nodes().map(|node| net.id_of(node));
    let references = net.references.iter().map(|reference| reference.id.as_str());
    let pages = net.pages.iter().map(|page| page.id.as_str());
    let arcs = net.arcs.iter().map(|arc| arc.id.as_str());
    nodes.chain([net.id.as_str()]).chain(references).chain(pages).chain(arcs).filter(|id| !id.is_empty()).collect()
}

impl IdDealer<'_> {
    /// A blank id is made of the kind of object and its position among those of that kind.
    fn next(&mut self, given: &str, kind: &str, index: usize) -> Result<String> {
        if !given.is_empty() {
            return Ok(self.written.next().unwrap_or_default());
        }
        let id = self.names.fresh(&format!("{kind}{}", index + 1));
        self.meter.charge(ids::id_bytes(&id))?;
        Ok(id)
    }

    /// The look records an id that had to change.
    fn replace(&mut self, id: &mut String, look: &mut Look, kind: &str, index: usize) -> Result<()> {
        let written = self.next(id, kind, index)?;
        let given = std::mem::replace(id, written);
        if given != *id && !given.is_empty() && look.option(marks::ORIGINAL).is_none() {
            look.set_option(marks::ORIGINAL, given);
            self.meter.charge(look.bytes())?;
        }
        Ok(())
    }
}
