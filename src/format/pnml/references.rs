//! Reference nodes, which may refer to each other.

use super::context::Colouring;
use super::graphics::{self, Owner};
use super::items::Item;
use super::referents::{End, Referent};
use super::structure::Structure;
use super::vocabulary::{Meaning, Subject};
use crate::error::{Error, Result};
use crate::format::xml::{Element, attribute, elements, id_of, tag};
use crate::model::{Look, Node, Reference};

/// A reference whose node is not known yet.
pub struct PendingReference<'a> {
    pub item: Item<'a>,
    /// Its entry among the meanings of ids.
    pub meaning: usize,
}

impl<'a> Structure<'a> {
    pub fn resolve_references(&mut self, pending: &[PendingReference<'a>]) -> Result<()> {
        let mut nodes = vec![None; pending.len()];
        for start in 0..pending.len() {
            self.follow_chain(start, pending, &mut nodes)?;
        }
        for (reference, node) in pending.iter().zip(nodes.into_iter().flatten()) {
            let end = self.add_reference(reference.item, node)?;
            self.referents.resolve(reference.meaning, end);
        }
        Ok(())
    }

    /// Enters in `nodes` where the chain from `start` ends, for every reference on it.
    fn follow_chain(&self, start: usize, pending: &[PendingReference<'a>], nodes: &mut [Option<Node>]) -> Result<()> {
        let mut chain = vec![start];
        let mut last = start;
        while nodes[last].is_none() {
            self.context.meter.tick()?;
            match self.referred_to(pending[last].item, pending)? {
                Referent::Node(end) => nodes[last] = Some(end.node),
                Referent::Pending(next) if chain.len() <= pending.len() => {
                    chain.push(next);
                    last = next;
                }
                _ => return Err(self.bad_reference(pending[last].item.element, "is part of a cycle of references")),
            }
        }
        for index in chain {
            nodes[index] = nodes[last];
        }
        Ok(())
    }

    /// The one node or reference of the right kind that a reference names.
    fn referred_to(&self, item: Item<'a>, pending: &[PendingReference<'a>]) -> Result<Referent> {
        let element = item.element;
        let wants_place = tag(element) == "referencePlace";
        let mut fitting = self.referents.of(referred_id(element), item.scope).filter(|&referent| match referent {
            Referent::Node(end) => end.node.is_place() == wants_place,
            Referent::Pending(other) => tag(pending[other].item.element) == tag(element),
            Referent::Refined => false,
        });
        let Some(referent) = fitting.next() else {
            let kind = if wants_place { "place" } else { "transition" };
            return Err(self.bad_reference(element, &format!("names no {kind} of this net")));
        };
        if fitting.next().is_some() {
            return Err(self.bad_reference(element, "is ambiguous: several nodes have that id"));
        }
        Ok(referent)
    }

    fn bad_reference(&self, element: Element<'a>, fault: &str) -> Error {
        self.context.error(element, format!("the reference `{}` to `{}` {fault}", id_of(element), referred_id(element)))
    }

    /// Makes the item a second picture of `node`.
    pub fn add_reference(&mut self, item: Item<'a>, node: Node) -> Result<End> {
        let id = id_of(item.element).to_owned();
        let mut reference = Reference { id, name: None, node, look: Look::on_page(item.page) };
        reference.look.position = graphics::position(item.element, "positionX", "positionY");
        let is_namesake = !tag(item.element).starts_with("reference");
        // In TAPAAL the declaration of a shared node rules, and each component has a copy of its labels.
        let is_copy = is_namesake && self.scopes[item.scope].parent.is_none();
        let is_marking = |name: &str| Subject::Place.reads(name) == Some(Meaning::Marking);
        for given in item.element.attributes().filter(|given| !is_copy && !matches!(given.name(), "id" | "ref")) {
            match node {
                Node::Place(place) if is_marking(given.name()) => {
                    let tokens = self.context.count(item.element, given.value())?;
                    self.check_repeated_marking(item.element, tokens, place)?;
                }
                _ if is_namesake => self.context.check_unread_attribute(item.element, given)?,
                _ => self.context.unknown_attribute(item.element, given, &mut reference.look)?,
            }
        }
        for part in elements(item.element) {
            match (tag(part), node) {
                (name, Node::Place(place)) if is_marking(name) => {
                    let tokens = self.context.number(part)?;
                    self.check_repeated_marking(part, tokens, place)?;
                }
                ("type", _) if self.context.skips_terms() => {}
                ("hlinitialMarking", _) if self.context.skips_terms() && is_namesake => {}
                ("hlinitialMarking", _) => {
                    return Err(self.context.error(part, "a reference cannot have a marking; give it to its place"));
                }
                ("condition", Node::Transition(transition)) if self.context.colouring == Colouring::Terms => {
                    self.context.meter.push(&mut self.coloured.conditions, (transition, part))?;
                }
                _ => self.context.common(part, Owner::Node, &mut reference.name, &mut reference.look)?,
            }
        }
        self.context.check_bare_text(item.element)?;
        self.context.settle_suspects(|_| false)?;
        self.context.charge_object(reference.bytes(), &reference.look)?;
        self.builder.net.references.push(reference);
        Ok(End { node, reference: Some(self.builder.net.references.len() - 1) })
    }

    fn check_repeated_marking(&self, label: Element<'a>, tokens: Option<u64>, place: usize) -> Result<()> {
        let place = &self.builder.net.places[place];
        match tokens {
            Some(tokens @ 1..) if tokens != place.tokens => {
                let message = format!(
                    "this stands for the place `{}`, which has {} tokens and not {tokens}; give the marking only there",
                    place.id, place.tokens
                );
                Err(self.context.error(label, message))
            }
            _ => Ok(()),
        }
    }
}

fn referred_id(reference: Element<'_>) -> &str {
    attribute(reference, "ref").unwrap_or_default()
}
