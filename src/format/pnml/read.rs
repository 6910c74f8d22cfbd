//! From a PNML file to its nets.

use super::graphics::Owner;
use super::labels::Context;
use super::structure::{Structure, Target};
use super::xml::{Element, Xml, attribute, elements, tag};
use crate::error::Result;
use crate::format::{Content, Entry, Source, Warning, WarningKind, marks};
use crate::model::{ArcKind, Map, Names, Net, Node};

pub(crate) fn read(source: &Source) -> Result<Vec<Entry>> {
    let xml = Xml::new(source)?;
    let document = xml.parse()?;
    entries(&xml, document.root_element())
}

pub(super) fn entries<'a>(xml: &'a Xml<'a>, root: Element<'a>) -> Result<Vec<Entry>> {
    if tag(root) != "pnml" {
        return Err(xml.error(root, format!("this is not PNML: the root element is <{}>, not <pnml>", tag(root))));
    }
    let (nets, extras): (Vec<_>, Vec<_>) = elements(root).partition(|&element| tag(element) == "net");
    if nets.is_empty() {
        return Err(xml.error(root, "the file holds no <net>"));
    }
    // TAPAAL's nets are the components of one model.
    let composed = nets.iter().all(|net| net.has_attribute("active"))
        || extras.iter().any(|&extra| tag(extra).starts_with("shared-"));
    let mut names = Names::default();
    let entry = |(i, group): (usize, &[Element<'a>])| {
        let given = attribute(group[0], "id").filter(|id| !id.trim().is_empty() && group.len() == 1);
        let id = names.fresh(&given.map_or_else(|| xml.source.stem(), str::to_owned));
        match net(xml, root, id.clone(), group, if i == 0 { &extras } else { &[] }) {
            Ok((net, warnings)) => Entry { id: net.id.clone(), content: Ok(Content::Net(net.into())), warnings },
            Err(error) => Entry { id, content: Err(error), warnings: Vec::new() },
        }
    };
    Ok(nets.chunks(if composed { nets.len() } else { 1 }).enumerate().map(entry).collect())
}

/// `extras` are the root's other children.
fn net<'a>(
    xml: &'a Xml<'a>,
    root: Element<'a>,
    id: String,
    parts: &[Element<'a>],
    extras: &[Element<'a>],
) -> Result<(Net, Vec<Warning>)> {
    let mut structure = Structure::new(Context::new(xml, root.tag_name().namespace()), id);
    let (mut shared, mut constants) = (Map::default(), Map::default());
    for &extra in extras {
        let name = attribute(extra, "name").unwrap_or_default();
        match tag(extra) {
            "shared-place" | "shared-transition" => _ = shared.insert(name, extra),
            "feature" if attribute(extra, "isColored") == Some("true") => {
                return Err(structure.context.coloured(extra, "TAPAAL's colours"));
            }
            "module" | "page" | "place" | "transition" | "arc" => {
                return Err(structure.context.error(extra, format!("<{}> stands outside any <net>", tag(extra))));
            }
            other => {
                constants.extend(attribute(extra, "value").filter(|_| other == "constant").map(|value| (name, value)));
                let net = &mut structure.builder.net;
                structure.context.common(extra, Owner::Node, &mut net.name, &mut net.look)?;
            }
        }
    }
    for &part in parts {
        let kind = attribute(part, "type").unwrap_or_default();
        if ["symmetricnet", "highlevel", "hlpng", "/cpn", "/ifnet", "refnet"]
            .iter()
            .any(|sign| kind.to_lowercase().contains(sign))
        {
            return Err(structure.context.coloured(part, &format!("the type `{kind}`")));
        }
        if parts.len() > 1 && attribute(part, "active") == Some("false") {
            structure.context.warn(part, WarningKind::Dropped, "inactive", || {
                "this component is switched off, and is left out".into()
            });
        } else {
            structure.gather(part, parts.len() > 1)?;
        }
    }
    structure.build(&shared)?;
    structure.build_arcs(&constants)?;
    final_markings(&mut structure)?;
    capacities(&mut structure)?;
    let mut warnings = structure.context.into_warnings();
    let mut net = marks::settle(structure.builder, &mut warnings);
    super::nupn::read_units(&structure.nupn, &mut net, &xml.source.meter)?;
    let arcs = net.arcs.iter_mut().map(|arc| (&mut arc.name, &mut arc.look));
    let pages = net.pages.iter_mut().map(|page| (&mut page.name, &mut page.look));
    arcs.chain(pages).filter(|(_, look)| !look.options().is_empty()).for_each(|(_, look)| marks::without_escapes(look));
    Ok((net, warnings))
}

fn final_markings(structure: &mut Structure<'_>) -> Result<()> {
    for marking in std::mem::take(&mut structure.context.finals).into_iter().flat_map(elements) {
        let mut tokens = std::collections::BTreeMap::new();
        for entry in elements(marking).filter(|&entry| tag(entry) == "place") {
            let id = attribute(entry, "idref").unwrap_or_default();
            let places: Vec<_> =
                structure.targets(id, 0).filter(|target| matches!(target, Target::Node(Node::Place(_), _))).collect();
            let [Target::Node(Node::Place(p), _)] = places[..] else {
                return Err(structure
                    .context
                    .error(entry, format!("the final marking names `{id}`, which is not one place of this net")));
            };
            tokens.extend(structure.context.number(entry)?.filter(|&count| count > 0).map(|count| (p, count)));
        }
        structure.builder.net.final_markings.push(tokens.into_iter().collect());
    }
    Ok(())
}

fn capacities(structure: &mut Structure<'_>) -> Result<()> {
    let Structure { context, builder, capacities, .. } = structure;
    let Some(&(_, _, first)) = capacities.first() else { return Ok(()) };
    capacities.sort_by_key(|&(p, capacity, _)| (p, capacity));
    capacities.dedup_by_key(|&mut (p, ..)| p);
    for &(p, capacity, element) in capacities.iter() {
        let place = &builder.net.places[p];
        if place.tokens > capacity {
            return Err(context.error(
                element,
                format!("place `{}` starts with {} tokens, more than its capacity {capacity}", place.id, place.tokens),
            ));
        }
        context.warn(element, WarningKind::Rewritten, "capacity", || {
            format!("the capacity of `{}` becomes a complement place", place.id)
        });
    }
    for arc in builder
        .net
        .arcs
        .iter()
        .filter(|arc| arc.kind == ArcKind::Output && builder.has_arc(arc.place, arc.transition, ArcKind::Input))
    {
        if let Ok(i) = capacities.binary_search_by_key(&arc.place, |&(p, ..)| p) {
            let (place, transition) = (&builder.net.places[arc.place].id, &builder.net.transitions[arc.transition].id);
            let message = || {
                format!(
                    "`{transition}` both takes from and gives to `{place}`; tools differ here, and the capacity is taken to hold after firing"
                )
            };
            context.warn(capacities[i].2, WarningKind::Ambiguous, "capacity loop", message);
        }
    }
    let limits: Vec<_> = capacities.iter().map(|&(p, capacity, _)| (p, capacity)).collect();
    context.place(first, builder.complements(&limits)).map(drop)
}
