//! Places and transitions.

use std::borrow::Cow;

use super::context::Colouring;
use super::items::Item;
use super::node_labels::NodeLabels;
use super::references::PendingReference;
use super::referents::{End, Referent, Referents};
use super::structure::Structure;
use crate::error::Result;
use crate::format::xml::{Element, id_of, tag};
use crate::format::{WarningKind, marks};
use crate::model::{Look, Map, NetBuilder, Node, Set};

/// The most nodes with one id. An arc is tried against every pair of them.
const MAX_NAMESAKES: usize = 1000;

/// TAPAAL's declarations of the nodes that several components have, by name.
pub type Shared<'a> = Map<&'a str, Element<'a>>;

/// A transition that has a subprocess.
#[derive(PartialEq, Eq, Hash)]
struct Refined<'a> {
    scope: usize,
    id: &'a str,
}

impl<'a> Structure<'a> {
    /// Makes the nodes and references, those of the outer scopes first, and gives each id its meanings.
    pub fn build_nodes(&mut self, shared: &Shared<'a>) -> Result<()> {
        let (mut items, meter) = (std::mem::take(&mut self.nodes), self.context.meter);
        items.sort_by_scope();
        meter.charge(NetBuilder::index_bytes(items.len(), 0))?;
        self.builder.expect_nodes(items.len());
        self.referents = Referents::new(items.len(), items.iter().map(|item| id_of(item.element)), meter)?;
        let refined = self.refined_transitions();
        let mut pending = Vec::new();
        for item in items.iter() {
            let id = id_of(item.element);
            let namesake = self.visible_namesake(item, shared.contains_key(id))?;
            if tag(item.element).starts_with("reference") {
                let meaning = self.referents.add(item.scope, Referent::Pending(pending.len()));
                self.context.meter.push(&mut pending, PendingReference { item, meaning })?;
                continue;
            }
            let referent = if tag(item.element) == "transition" && refined.contains(&Refined { scope: item.scope, id })
            {
                let message = || format!("transition `{id}` is replaced by its subprocess");
                self.context.warn(item.element, WarningKind::Rewritten, "refined", message);
                Referent::Refined
            } else if let Some(node) = namesake {
                Referent::Node(self.add_reference(item, node)?)
            } else {
                Referent::Node(End { node: self.add_node(item, shared.get(id).copied())?, reference: None })
            };
            self.referents.add(item.scope, referent);
        }
        self.resolve_references(&pending)
    }

    fn refined_transitions(&self) -> Set<Refined<'a>> {
        let filled = self.scopes.iter().filter(|scope| scope.has_transitions);
        filled.filter_map(|scope| Some(Refined { scope: scope.parent?, id: scope.id })).collect()
    }

    /// The node of another scope that the item shows again: a shared one, or a place at the border of a subprocess.
    fn visible_namesake(&self, item: Item<'a>, is_shared: bool) -> Result<Option<Node>> {
        let is_place = tag(item.element) == "place";
        let mut namesake = None;
        for (index, meaning) in self.referents.namesakes_of_next().enumerate() {
            self.context.meter.tick()?;
            if index == MAX_NAMESAKES {
                let id = id_of(item.element);
                let message = format!("more nodes have the id `{id}` than the limit of {MAX_NAMESAKES}");
                return Err(self.context.error(item.element, message));
            }
            if let Referent::Node(End { node, .. }) = meaning.referent
                && namesake.is_none()
                && meaning.scope != item.scope
                && node.is_place() == is_place
                && (is_shared || (is_place && self.encloses(meaning.scope, item.scope)))
            {
                namesake = Some(node);
            }
        }
        Ok(namesake)
    }

    fn encloses(&self, outer: usize, inner: usize) -> bool {
        std::iter::successors(self.scopes[inner].parent, |&scope| self.scopes[scope].parent).any(|scope| scope == outer)
    }

    /// `declaration` is TAPAAL's, if the node is shared.
    fn add_node(&mut self, item: Item<'a>, declaration: Option<Element<'a>>) -> Result<Node> {
        let element = item.element;
        let is_place = tag(element) == "place";
        let mut labels = NodeLabels { is_place, name: None, tokens: None, look: Look::on_page(item.page) };
        let id = self.unique_id(item, declaration.is_some(), &mut labels.look)?;
        self.node_labels(element, declaration, &mut labels)?;
        if is_place && self.context.colouring != Colouring::None {
            self.context.meter.push(&mut self.coloured.places, (element, declaration))?;
        }
        let node = if is_place {
            Node::Place(self.builder.push_place(&id, labels.tokens.unwrap_or(0)))
        } else {
            Node::Transition(self.builder.push_transition(&id))
        };
        let net = &mut self.builder.net;
        *net.name_mut(node) = labels.name;
        *net.look_mut(node) = labels.look;
        self.context.charge_object(net.node_bytes(node), net.look_of(node))?;
        Ok(node)
    }

    /// The node's id in the model. A new one differs from every id of the file.
    fn unique_id(&mut self, item: Item<'a>, is_shared: bool, look: &mut Look) -> Result<Cow<'a, str>> {
        let id = id_of(item.element);
        let scope = &self.scopes[item.scope];
        let is_in_component = scope.parent.is_none() && !scope.id.is_empty() && !is_shared;
        let qualified: Cow<'a, str> = if is_in_component { format!("{}.{id}", scope.id).into() } else { id.into() };
        if id.is_empty() {
            let fresh = self.fresh_id(tag(item.element))?;
            let message = || format!("this node has no id, and is called `{fresh}`");
            self.context.warn(item.element, WarningKind::Renamed, "no id", message);
            return Ok(fresh.into());
        }
        // Asking the builder makes it index its nodes, which a plain net with distinct ids never needs.
        let is_plainly_new = !self.has_components && self.referents.namesakes_of_next().next().is_none();
        if is_plainly_new || self.builder.node(&qualified).is_none() {
            return Ok(qualified);
        }
        let fresh = self.fresh_id(&qualified)?;
        look.set_option(marks::ORIGINAL, id);
        let message = || format!("the id `{id}` is used twice, so this node is called `{fresh}`");
        self.context.warn(item.element, WarningKind::Renamed, "id", message);
        Ok(fresh.into())
    }

    fn fresh_id(&mut self, stem: &str) -> Result<String> {
        let mut fresh = self.builder.fresh(stem);
        while self.referents.is_used(&fresh) {
            self.context.meter.scan(fresh.len())?;
            fresh = self.builder.fresh(&format!("{fresh}_"));
        }
        Ok(fresh)
    }
}
