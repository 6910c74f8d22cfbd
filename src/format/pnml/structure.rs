//! The first pass over a net: its pages and scopes, and the elements of the nodes and arcs on them.

use std::collections::BTreeMap;

use super::context::Context;
use super::graphics::Owner;
use super::items::{Item, Items};
use super::nupn;
use super::referents::Referents;
use crate::error::Result;
use crate::format::xml::{Element, Elements, attribute, elements, id_of, tag};
use crate::model::{ArcKind, Capacity, Look, NetBuilder, Page};

/// A net while it is read.
pub struct Structure<'a> {
    pub context: Context<'a>,
    pub builder: NetBuilder,
    pub scopes: Vec<Scope<'a>>,
    /// The ids of a component's nodes start with its own.
    pub has_components: bool,
    /// Places, transitions and references.
    pub nodes: Items<'a>,
    pub arcs: Items<'a>,
    pub referents: Referents,
    pub capacities: Vec<GivenCapacity<'a>>,
    /// The final marking that the places give, each for itself.
    pub final_of_places: BTreeMap<usize, u64>,
    pub coloured: ColouredItems<'a>,
    /// The NUPN data of the net and its pages.
    pub nupn: Vec<Element<'a>>,
}

/// TAPAAL's components and WoPeD's subprocesses each have ids of their own.
pub struct Scope<'a> {
    pub parent: Option<usize>,
    /// The id of a component or of a refined transition; empty for a plain net.
    pub id: &'a str,
    pub has_transitions: bool,
}

/// Where the labels of a coloured net stand. They are read once its nodes and arcs are known.
#[derive(Default)]
pub struct ColouredItems<'a> {
    /// For each place its element, and TAPAAL's declaration if it is shared.
    pub places: Vec<(Element<'a>, Option<Element<'a>>)>,
    /// Each with the index of its transition.
    pub conditions: Vec<(usize, Element<'a>)>,
    pub arcs: Vec<ColouredArcItem<'a>>,
}

pub struct ColouredArcItem<'a> {
    pub element: Element<'a>,
    pub place: usize,
    pub transition: usize,
    pub kind: ArcKind,
    /// What the arc would weigh without colours.
    pub weight: u64,
    pub look: Look,
}

pub struct GivenCapacity<'a> {
    pub capacity: Capacity,
    pub element: Element<'a>,
}

/// A `net` or `page` whose children are being gathered.
struct Container<'a> {
    element: Element<'a>,
    children: Elements<'a>,
    /// The page that takes its own labels, or else the net does.
    owner: Option<usize>,
    /// The page that takes its nodes and arcs, once there is one.
    page: Option<usize>,
    scope: usize,
}

impl<'a> Structure<'a> {
    pub fn new(context: Context<'a>, id: String) -> Self {
        Self {
            context,
            builder: NetBuilder::new(id),
            scopes: Vec::new(),
            has_components: false,
            nodes: Items::default(),
            arcs: Items::default(),
            referents: Referents::default(),
            capacities: Vec::new(),
            final_of_places: BTreeMap::new(),
            coloured: ColouredItems::default(),
            nupn: Vec::new(),
        }
    }

    /// Gathers the objects of a top-level `net`. One of several components becomes a page.
    pub fn gather(&mut self, net: Element<'a>, is_component: bool) -> Result<()> {
        self.has_components |= is_component;
        let scope = self.add_scope(if is_component { id_of(net) } else { "" }, None)?;
        let page = if is_component { Some(self.add_page(id_of(net), None)?) } else { None };
        self.other_attributes(net, page)?;
        let mut open = vec![Container { element: net, children: elements(net), owner: page, page, scope }];
        while let Some(container) = open.last_mut() {
            let Some(child) = container.children.next() else {
                self.context.check_bare_text(container.element)?;
                open.pop();
                continue;
            };
            match tag(child) {
                "page" => {
                    let page = Some(self.add_page(id_of(child), container.owner)?);
                    self.other_attributes(child, page)?;
                    let inner =
                        Container { element: child, children: elements(child), owner: page, page, ..*container };
                    open.push(inner);
                }
                "net" => {
                    for given in child.attributes().filter(|given| given.name() != "type") {
                        self.context.check_unread_attribute(child, given)?;
                    }
                    let scope = self.add_scope(id_of(container.element), Some(container.scope))?;
                    let inner = Container { element: child, children: elements(child), scope, ..*container };
                    open.push(inner);
                }
                name @ ("place" | "transition" | "referencePlace" | "referenceTransition") => {
                    self.scopes[container.scope].has_transitions |= name == "transition";
                    let item = self.item(child, container)?;
                    self.nodes.push(item, self.context.meter)?;
                }
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" => {
                    let item = self.item(child, container)?;
                    self.arcs.push(item, self.context.meter)?;
                }
                _ => self.add_label(child, container.owner)?,
            }
        }
        Ok(())
    }

    /// Of a `net` or `page`. They go to a page, or without an `owner` to the net.
    fn other_attributes(&mut self, element: Element<'a>, owner: Option<usize>) -> Result<()> {
        let net = &mut self.builder.net;
        let look = if let Some(page) = owner { &mut net.pages[page].look } else { &mut net.look };
        self.context.other_attributes(element, &["id", "type", "active"], look)
    }

    fn add_scope(&mut self, id: &'a str, parent: Option<usize>) -> Result<usize> {
        self.context.meter.push(&mut self.scopes, Scope { parent, id, has_transitions: false })?;
        Ok(self.scopes.len() - 1)
    }

    fn add_page(&mut self, id: &str, parent: Option<usize>) -> Result<usize> {
        let page = Page { id: id.to_owned(), parent, ..Page::default() };
        self.context.meter.charge(page.bytes())?;
        self.builder.net.pages.push(page);
        Ok(self.builder.net.pages.len() - 1)
    }

    /// Many tools put nodes and arcs on no page, and these get one.
    fn item(&mut self, element: Element<'a>, container: &mut Container<'a>) -> Result<Item<'a>> {
        let page = match container.page {
            Some(page) => page,
            None => self.add_page("", None)?,
        };
        container.page = Some(page);
        Ok(Item { element, page, scope: container.scope })
    }

    /// Any other child of a page, or without an `owner` of the net.
    fn add_label(&mut self, element: Element<'a>, owner: Option<usize>) -> Result<()> {
        if let Some(message) = unsupported(element) {
            return Err(self.context.error(element, message));
        }
        if nupn::is_nupn(element) {
            self.context.meter.push(&mut self.nupn, element)?;
        }
        let net = &mut self.builder.net;
        match owner {
            Some(page) => {
                let page = &mut net.pages[page];
                self.context.common(element, Owner::Node, &mut page.name, &mut page.look)
            }
            None => self.context.common(element, Owner::Node, &mut net.name, &mut net.look),
        }
    }
}

/// Why the net would be misread if this element were only kept aside.
fn unsupported(element: Element<'_>) -> Option<String> {
    let name = tag(element);
    if matches!(name, "module" | "instance") {
        return Some("modular nets are not supported; flatten the net first".into());
    }
    if attribute(element, "source").is_some() && attribute(element, "target").is_some() {
        return Some(format!("arcs of the kind <{name}> are not supported"));
    }
    if name != "toolspecific" && !name.eq_ignore_ascii_case("finalmarkings") && element.descendants().any(is_object) {
        return Some(format!("<{name}> holds nodes or arcs, and its meaning is not known"));
    }
    None
}

fn is_object(element: Element<'_>) -> bool {
    let is_called = |name: &str| tag(element).eq_ignore_ascii_case(name);
    (is_called("place") || is_called("transition") || is_called("arc")) && element.has_attribute("id")
}
