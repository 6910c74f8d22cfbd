//! The pages and nodes of a net, and what each id stands for.

use super::graphics::{self, Owner};
use super::labels::{Context, value};
use super::xml::{self, Element, attribute, elements, tag};
use crate::error::Result;
use crate::format::{WarningKind, marks};
use crate::model::{Look, Map, NetBuilder, Node, Page, Reference};

/// An element with its page and its scope. TAPAAL's components and WoPeD's subprocesses each have ids of their own.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub element: Element<'a>,
    pub page: usize,
    pub scope: usize,
}

/// What an id stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// A node, perhaps by way of a reference.
    Node(Node, Option<usize>),
    /// A reference that is not yet resolved.
    Pending(usize),
    /// A transition that its subprocess replaces.
    Refined,
}

struct Scope<'a> {
    parent: Option<usize>,
    /// The id of a component or of a refined transition.
    id: &'a str,
    has_transitions: bool,
}

pub struct Structure<'a> {
    pub context: Context<'a>,
    pub builder: NetBuilder,
    pub arcs: Vec<Item<'a>>,
    pub capacities: Vec<(usize, u64, Element<'a>)>,
    /// The NUPN data of the net and its pages.
    pub nupn: Vec<Element<'a>>,
    nodes: Vec<Item<'a>>,
    scopes: Vec<Scope<'a>>,
    /// For each id, the last of its entries in `meanings`.
    ids: Map<&'a str, usize>,
    /// Scope, target, and the entry before it for the same id.
    meanings: Vec<(usize, Target, usize)>,
}

const NONE: usize = usize::MAX;
/// The most nodes with one id.
const MAX_NAMESAKES: usize = 1000;

fn id_of(element: Element<'_>) -> &str {
    attribute(element, "id").unwrap_or_default()
}

impl<'a> Structure<'a> {
    pub fn new(context: Context<'a>, id: String) -> Self {
        let (builder, ids) = (NetBuilder::new(id), Map::default());
        Self {
            context,
            builder,
            arcs: Vec::new(),
            capacities: Vec::new(),
            nupn: Vec::new(),
            nodes: Vec::new(),
            scopes: Vec::new(),
            ids,
            meanings: Vec::new(),
        }
    }

    /// Gathers the objects of a top-level `net`. With `component` it becomes a page.
    pub fn gather(&mut self, net: Element<'a>, component: bool) -> Result<()> {
        self.scopes.push(Scope { parent: None, id: if component { id_of(net) } else { "" }, has_transitions: false });
        let page = component.then(|| self.add_page(id_of(net), None));
        self.container(net, page, page, self.scopes.len() - 1)
    }

    fn add_page(&mut self, id: &str, parent: Option<usize>) -> usize {
        self.builder.net.pages.push(Page { id: id.to_owned(), parent, ..Page::default() });
        self.builder.net.pages.len() - 1
    }

    /// `owner` is the page that takes the container's own labels, or else the net. `page` takes its nodes.
    fn container(
        &mut self,
        container: Element<'a>,
        owner: Option<usize>,
        mut page: Option<usize>,
        scope: usize,
    ) -> Result<()> {
        for element in elements(container) {
            let is_node = matches!(tag(element), "place" | "transition" | "referencePlace" | "referenceTransition");
            if is_node || matches!(tag(element), "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc") {
                let item = Item { element, page: *page.get_or_insert_with(|| self.add_page("", None)), scope };
                self.scopes[scope].has_transitions |= tag(element) == "transition";
                if is_node {
                    self.nodes.push(item)
                } else {
                    self.arcs.push(item)
                }
                continue;
            }
            match tag(element) {
                "page" => {
                    let inner = Some(self.add_page(id_of(element), owner));
                    self.container(element, inner, inner, scope)?;
                }
                "net" => {
                    self.scopes.push(Scope { parent: Some(scope), id: id_of(container), has_transitions: false });
                    self.container(element, owner, page, self.scopes.len() - 1)?;
                }
                "module" | "instance" => {
                    return Err(self.context.error(element, "modular nets are not supported; flatten the net first"));
                }
                other if attribute(element, "source").is_some() && attribute(element, "target").is_some() => {
                    return Err(self.context.error(element, format!("arcs of the kind <{other}> are not supported")));
                }
                other if other != "toolspecific" && !other.starts_with("final") && hides_nodes(element) => {
                    return Err(self
                        .context
                        .error(element, format!("<{other}> holds nodes or arcs, and its meaning is not known")));
                }
                _ => {
                    if super::nupn::is_nupn(element) {
                        self.nupn.push(element);
                    }
                    let net = &mut self.builder.net;
                    let (name, look) = match owner.map(|page| &mut net.pages[page]) {
                        Some(page) => (&mut page.name, &mut page.look),
                        None => (&mut net.name, &mut net.look),
                    };
                    self.context.common(element, Owner::Node, name, look)?;
                }
            }
        }
        Ok(())
    }

    /// Everything that an id can stand for, with its scope, given its last entry.
    fn meanings(&self, last: usize) -> impl Iterator<Item = (usize, Target)> + Clone {
        let entries = std::iter::successors(self.meanings.get(last), |entry| self.meanings.get(entry.2));
        entries.map(|&(scope, target, _)| (scope, target))
    }

    /// What `id` stands for in `scope`, or else anywhere.
    pub fn targets(&self, id: &str, scope: usize) -> impl Iterator<Item = Target> + Clone {
        let meanings = self.meanings(*self.ids.get(id).or_else(|| self.ids.get(id.trim())).unwrap_or(&NONE));
        let local = self.scopes.len() > 1 && meanings.clone().any(|(own, _)| own == scope);
        meanings.filter(move |&(own, _)| !local || own == scope).map(|(_, target)| target)
    }

    /// Makes the nodes. `shared` holds TAPAAL's declarations of nodes that several components have.
    pub fn build(&mut self, shared: &Map<&'a str, Element<'a>>) -> Result<()> {
        let mut items = std::mem::take(&mut self.nodes);
        items.sort_by_key(|item| item.scope);
        self.ids.extend(items.iter().map(|item| (id_of(item.element), NONE)));
        let refined: crate::model::Set<_> =
            self.scopes.iter().filter(|scope| scope.has_transitions).map(|scope| (scope.parent, scope.id)).collect();
        let mut pending = Vec::new();
        self.builder.reserve(items.len(), self.arcs.len());
        for item in items {
            let Item { element, scope, .. } = item;
            let (id, is_place) = (id_of(element), tag(element) == "place");
            let last = if id.is_empty() { NONE } else { self.ids[id] };
            let visible = |other: usize| {
                shared.contains_key(id)
                    || std::iter::successors(self.scopes[scope].parent, |&s| self.scopes[s].parent)
                        .any(|s| is_place && s == other)
            };
            let same = self.meanings(last).take(MAX_NAMESAKES).find_map(|(other, target)| match target {
                Target::Node(node, _)
                    if other != scope && matches!(node, Node::Place(_)) == is_place && visible(other) =>
                {
                    Some(node)
                }
                _ => None,
            });
            if self.meanings(last).nth(MAX_NAMESAKES).is_some() {
                return Err(self
                    .context
                    .error(element, format!("more nodes have the id `{id}` than the limit of {MAX_NAMESAKES}")));
            }
            let target = if tag(element).starts_with("reference") {
                pending.push((item, self.meanings.len()));
                Target::Pending(pending.len() - 1)
            } else if !is_place && refined.contains(&(Some(scope), id)) {
                self.context.warn(element, WarningKind::Rewritten, "refined", || {
                    format!("transition `{id}` is replaced by its subprocess")
                });
                Target::Refined
            } else if let Some(node) = same {
                Target::Node(node, Some(self.reference(item, node)?))
            } else {
                Target::Node(self.node(item, shared.get(id).copied())?, None)
            };
            self.ids.insert(id, self.meanings.len());
            self.meanings.push((scope, target, last));
        }
        self.resolve(&pending)
    }

    /// Follows each chain of references to its node.
    fn resolve(&mut self, pending: &[(Item<'a>, usize)]) -> Result<()> {
        let mut nodes: Vec<Option<Node>> = vec![None; pending.len()];
        for start in 0..pending.len() {
            let mut chain = vec![start];
            let node = loop {
                let last = chain[chain.len() - 1];
                let (Item { element, scope, .. }, _) = pending[last];
                let (id, wanted) = (id_of(element), attribute(element, "ref").unwrap_or_default());
                let fault =
                    |why: &str| Err(self.context.error(element, format!("the reference `{id}` to `{wanted}` {why}")));
                let fits = |target: &Target| match *target {
                    Target::Node(node, _) => matches!(node, Node::Place(_)) == (tag(element) == "referencePlace"),
                    Target::Pending(other) => tag(pending[other].0.element) == tag(element),
                    Target::Refined => false,
                };
                match (nodes[last], &self.targets(wanted, scope).filter(fits).collect::<Vec<_>>()[..]) {
                    (Some(node), _) | (_, &[Target::Node(node, _)]) => break node,
                    (_, &[Target::Pending(next)]) if chain.len() <= pending.len() => chain.push(next),
                    (_, [Target::Pending(_)]) => return fault("is part of a cycle of references"),
                    (_, []) => {
                        return fault(&format!(
                            "names no {} of this net",
                            tag(element)["reference".len()..].to_lowercase()
                        ));
                    }
                    _ => return fault("is ambiguous: several nodes have that id"),
                }
            };
            chain.into_iter().for_each(|index| nodes[index] = Some(node));
        }
        for (&(item, entry), node) in pending.iter().zip(nodes.into_iter().flatten()) {
            self.meanings[entry].1 = Target::Node(node, Some(self.reference(item, node)?));
        }
        Ok(())
    }

    fn reference(&mut self, item: Item<'a>, node: Node) -> Result<usize> {
        let (mut name, mut look) = (None, Look::on_page(item.page));
        look.position = graphics::point(item.element, "positionX", "positionY");
        for part in elements(item.element) {
            match (tag(part), node) {
                ("initialMarking", Node::Place(p)) => {
                    let place = &self.builder.net.places[p];
                    if self.context.number(part)?.is_some_and(|tokens| tokens != 0 && tokens != place.tokens) {
                        let message = || {
                            format!(
                                "this stands for the place `{}`, whose {} tokens count, not these",
                                place.id, place.tokens
                            )
                        };
                        self.context.warn(part, WarningKind::Ambiguous, "marked reference", message);
                    }
                }
                _ => self.context.common(part, Owner::Node, &mut name, &mut look)?,
            }
        }
        self.builder.net.references.push(Reference { id: id_of(item.element).to_owned(), name, node, look });
        Ok(self.builder.net.references.len() - 1)
    }

    /// The node's id in the model. A new one is told from every id of the file.
    fn unique_id(&mut self, item: Item<'a>, shared: bool, look: &mut Look) -> std::borrow::Cow<'a, str> {
        let (id, scope) = (id_of(item.element), &self.scopes[item.scope]);
        let own: std::borrow::Cow<'_, str> = if scope.parent.is_none() && !scope.id.is_empty() && !shared {
            format!("{}.{id}", scope.id).into()
        } else {
            id.into()
        };
        if !id.is_empty() && self.builder.node(&own).is_none() {
            return own;
        }
        let stem = if id.is_empty() { tag(item.element) } else { &own };
        let mut fresh = self.builder.fresh(stem);
        while self.ids.contains_key(fresh.as_str()) {
            fresh = self.builder.fresh(&format!("{fresh}_"));
        }
        if id.is_empty() {
            self.context.warn(item.element, WarningKind::Renamed, "no id", || {
                format!("this node has no id, and is called `{fresh}`")
            });
        } else {
            look.set_option(marks::ORIGINAL, id);
            self.context.warn(item.element, WarningKind::Renamed, "id", || {
                format!("the id `{id}` is used twice, so this node is called `{fresh}`")
            });
        }
        fresh.into()
    }

    fn node(&mut self, item: Item<'a>, shared: Option<Element<'a>>) -> Result<Node> {
        let (element, is_place) = (item.element, tag(item.element) == "place");
        let (mut name, mut look, mut tokens) = (None, Look::on_page(item.page), None);
        let id = self.unique_id(item, shared.is_some(), &mut look);
        for attribute in element.attributes().chain(shared.iter().flat_map(|declaration| declaration.attributes())) {
            match (attribute.name(), attribute.value()) {
                ("id", _) => {}
                ("name", text) => name = Some(text.to_owned()),
                ("initialMarking", text) if is_place => tokens = self.context.count(element, text)?,
                ("positionX", _) => look.position = graphics::point(element, "positionX", "positionY"),
                ("invariant", text) if text.trim_end().ends_with("inf") => {}
                (key @ "priority", text) if !["0", "1"].contains(&text.trim()) => {
                    look.set_option(key, text);
                    self.context.timing(element, "priorities");
                }
                (key @ ("invariant" | "distribution"), text) | (key @ "urgent", text @ "true") => {
                    look.set_option(key, text);
                    self.context.timing(element, "times or rates");
                }
                (
                    "positionY" | "angle" | "displayName" | "infiniteServer" | "priority" | "timed" | "urgent"
                    | "player",
                    _,
                ) => {}
                (key, _) if key.contains("Offset") => {}
                (key, _) => self.context.warn(element, WarningKind::Ignored, format!("@{key}"), || {
                    format!("the attribute `{key}` is not known, and is left out")
                }),
            }
        }
        for part in elements(element) {
            match tag(part) {
                "initialMarking" | "marking" if is_place => {
                    let number = self.context.number(part)?;
                    if tokens.zip(number).is_some_and(|(old, new)| old != new) {
                        return Err(self
                            .context
                            .error(part, format!("place `{id}` has two initial markings that differ")));
                    }
                    tokens = tokens.or(number);
                    self.context.label(part, &mut look, false);
                }
                "capacity" if is_place => {
                    // PIPE writes 0 for no limit, and WOLFGANG -1.
                    let limit = if value(part).trim() == "-1" { None } else { self.context.number(part)? };
                    self.capacities.extend(
                        limit.filter(|&limit| limit > 0).map(|limit| (self.builder.net.places.len(), limit, part)),
                    );
                }
                "type" => match (attribute(part, "domain"), value(part).trim()) {
                    (Some("universal"), _) | (None, "AND" | "channel") => {}
                    _ if xml::child(part, "structure").is_some() => {
                        return Err(self.context.coloured(part, "places with a <type>"));
                    }
                    (Some(_), _)
                        if part.descendants().any(|node| {
                            tag(node) == "token" || node.text().is_some_and(|text| text.contains("BlackToken"))
                        }) => {}
                    (Some(_), _) => return Err(self.context.coloured(part, "places with a <type>")),
                    (None, kind) => {
                        let kind = attribute(part, "value").unwrap_or(kind);
                        return Err(self
                            .context
                            .error(part, format!("a {} of the type `{kind}` is not supported", tag(element))));
                    }
                },
                _ => self.context.common(part, Owner::Node, &mut name, &mut look)?,
            }
        }
        let node = if is_place {
            Node::Place(self.builder.place(&id, tokens.unwrap_or(0))?)
        } else {
            Node::Transition(self.builder.transition(&id)?)
        };
        let parts = self.builder.net.parts_mut(node);
        (*parts.1, *parts.2) = (name, look);
        Ok(node)
    }
}

fn hides_nodes(element: Element<'_>) -> bool {
    let is_object = |node: Element<'_>| {
        matches!(tag(node).to_lowercase().as_str(), "place" | "transition" | "arc") && node.has_attribute("id")
    };
    element.descendants().any(is_object)
}
