//! Places and transitions.

use std::borrow::Cow;

use roxmltree::Attribute;

use super::context::Colouring;
use super::graphics::Owner;
use super::references::PendingReference;
use super::referents::{End, ID_BYTES, Referent, Referents};
use super::structure::{GivenCapacity, Item, Structure};
use super::tapaal;
use crate::error::Result;
use crate::format::xml::{Element, attribute, child, elements, id_of, tag, value};
use crate::format::{WarningKind, marks};
use crate::model::{Capacity, Condition, Look, Map, NetBuilder, Node, Origin, Set, option};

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

/// What a node says about itself.
struct NodeLabels {
    is_place: bool,
    name: Option<String>,
    tokens: Option<u64>,
    look: Look,
}

impl<'a> Structure<'a> {
    /// Makes the nodes and references, and gives each id its meanings.
    pub fn build_nodes(&mut self, shared: &Shared<'a>) -> Result<()> {
        let items = self.announce_nodes()?;
        let refined = self.refined_transitions();
        let mut pending = Vec::new();
        for item in items {
            let id = id_of(item.element);
            let namesake = self.visible_namesake(item, shared.contains_key(id))?;
            if tag(item.element).starts_with("reference") {
                let meaning = self.referents.add(id, item.scope, Referent::Pending(pending.len()));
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
            self.referents.add(id, item.scope, referent);
        }
        self.resolve_references(&pending)
    }

    /// Makes room for the nodes, and gives them with the outer scopes first.
    fn announce_nodes(&mut self) -> Result<Vec<Item<'a>>> {
        let mut items = std::mem::take(&mut self.nodes);
        items.sort_by_key(|item| item.scope);
        self.context.meter.charge(ID_BYTES * items.len() + NetBuilder::index_bytes(items.len(), 0))?;
        self.builder.reserve_nodes(items.len());
        self.referents = Referents::with_capacity(items.len());
        for item in &items {
            self.context.meter.tick()?;
            self.referents.announce(id_of(item.element));
        }
        Ok(items)
    }

    fn refined_transitions(&self) -> Set<Refined<'a>> {
        let filled = self.scopes.iter().filter(|scope| scope.has_transitions);
        filled.filter_map(|scope| Some(Refined { scope: scope.parent?, id: scope.id })).collect()
    }

    /// The node of another scope that the item shows again: a shared one, or a place at the border of a subprocess.
    fn visible_namesake(&self, item: Item<'a>, is_shared: bool) -> Result<Option<Node>> {
        let id = id_of(item.element);
        if id.is_empty() {
            return Ok(None);
        }
        let is_place = tag(item.element) == "place";
        let mut namesake = None;
        for (index, meaning) in self.referents.meanings(id).enumerate() {
            self.context.meter.tick()?;
            if index == MAX_NAMESAKES {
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
        for attribute in element.attributes().chain(declaration.iter().flat_map(Element::attributes)) {
            self.node_attribute(element, attribute, &mut labels)?;
        }
        for part in elements(element) {
            match tag(part) {
                "initialMarking" if is_place && self.context.colouring == Colouring::Lists => {}
                "initialMarking" | "marking" if is_place => self.initial_marking(part, &id, &mut labels)?,
                "capacity" if is_place => self.capacity(part)?,
                "finalMarking" if is_place => self.final_tokens(part)?,
                "hlinitialMarking" if self.context.features.is_uncoloured => {
                    self.compare_dots(part, &id, labels.tokens)
                }
                "type" | "hlinitialMarking" if is_place && self.context.skips_terms() => {}
                "condition" if !is_place && self.context.colouring == Colouring::Terms => {
                    self.context
                        .meter
                        .push(&mut self.coloured.conditions, (self.builder.net.transitions.len(), part))?;
                }
                "type" => self.check_type(part, element)?,
                _ => self.context.common(part, Owner::Node, &mut labels.name, &mut labels.look)?,
            }
        }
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
        if self.builder.node(&qualified).is_none() {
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

    /// TAPAAL says in attributes what others say in children.
    fn node_attribute(
        &mut self,
        element: Element<'a>,
        given: Attribute<'a, 'a>,
        labels: &mut NodeLabels,
    ) -> Result<()> {
        let context = &mut self.context;
        let (key, text) = (given.name(), given.value());
        let is_stochastic = || key == "distribution" || tapaal::STOCHASTIC_ATTRIBUTES.contains(&key);
        match (key, text) {
            ("id" | "positionY", _) => {}
            ("name", _) => labels.name = Some(text.to_owned()),
            ("initialMarking", _) if labels.is_place => labels.tokens = context.count(element, text)?,
            ("positionX", _) => tapaal::read_positions(element, &mut labels.look),
            _ if key.contains("Offset") || (context.features.is_not_stochastic && is_stochastic()) => {}
            ("invariant", _) if text.trim_end().ends_with("inf") => {}
            // TAPAAL writes a priority, and never reads it.
            ("priority", _) if text.trim() == "0" || context.origin == Some(Origin::Tapaal) => {}
            ("priority", _) => {
                labels.look.set_option(option::PRIORITY, text);
                context.warn_of_condition(element, Condition::Priority);
            }
            ("invariant" | "distribution", _) | ("urgent", "true") => {
                labels.look.set_option(key, text);
                context.warn_of_condition(element, Condition::Time);
            }
            _ => match tapaal::default_of(key) {
                Some(default) if text == default => {}
                Some(_) => context.keep_attribute(element, given, context.origin, &mut labels.look)?,
                None => context.unknown_attribute(element, given, &mut labels.look)?,
            },
        }
        Ok(())
    }

    /// In a net without colours the attribute rules, but TAPAAL itself would go by the coloured marking.
    fn compare_dots(&mut self, marking: Element<'a>, id: &str, tokens: Option<u64>) {
        let tokens = tokens.unwrap_or(0);
        if tapaal::dots(marking) != Some(tokens) {
            let message = || {
                format!(
                    "`{id}` gets the {tokens} tokens of its attribute, though this marking, which TAPAAL reads, differs"
                )
            };
            self.context.warn(marking, WarningKind::Ambiguous, "dots", message);
        }
    }

    /// Of the place that is added next.
    fn final_tokens(&mut self, label: Element<'a>) -> Result<()> {
        if let Some(tokens @ 1..) = self.context.number(label)? {
            self.context.meter.charge(marks::FINAL_ENTRY_BYTES)?;
            self.final_of_places.insert(self.builder.net.places.len(), tokens);
        }
        Ok(())
    }

    fn initial_marking(&mut self, label: Element<'a>, id: &str, labels: &mut NodeLabels) -> Result<()> {
        let tokens = self.context.number(label)?;
        if labels.tokens.is_none() {
            labels.tokens = tokens;
        } else if tokens.is_some() && tokens != labels.tokens {
            return Err(self.context.error(label, format!("place `{id}` has two initial markings that differ")));
        }
        self.context.value_look(label, &mut labels.look)
    }

    /// Of the place that is added next. For no limit PIPE writes 0, and WOLFGANG -1.
    fn capacity(&mut self, element: Element<'a>) -> Result<()> {
        if value(element).trim() == "-1" {
            return Ok(());
        }
        if let Some(tokens @ 1..) = self.context.number(element)? {
            let capacity = Capacity { place: self.builder.net.places.len(), tokens };
            self.context.meter.push(&mut self.capacities, GivenCapacity { capacity, element })?;
        }
        Ok(())
    }

    /// Yasper and SNAKES give nodes a type. Only those of a place/transition net are accepted.
    fn check_type(&self, label: Element<'a>, node: Element<'a>) -> Result<()> {
        let domain = attribute(label, "domain");
        let word = value(label);
        let word = word.trim();
        if matches!((domain, word), (Some("universal"), _) | (None, "AND" | "channel")) {
            return Ok(());
        }
        let is_black =
            |part: Element<'_>| tag(part) == "token" || part.text().is_some_and(|text| text.contains("BlackToken"));
        if child(label, "structure").is_some() || (domain.is_some() && !label.descendants().any(is_black)) {
            return Err(self.context.coloured(label, "places with a <type>"));
        }
        if domain.is_none() {
            let word = attribute(label, "value").unwrap_or(word);
            return Err(self.context.error(label, format!("a {} of the type `{word}` is not supported", tag(node))));
        }
        Ok(())
    }
}
