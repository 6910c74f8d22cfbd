//! Reference nodes, which may refer to each other.

use super::context::Colouring;
use super::graphics::{self, Owner};
use super::referents::{End, Referent};
use super::structure::{Item, Structure};
use crate::error::{Error, Result};
use crate::format::WarningKind;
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
        if tag(item.element).starts_with("reference") {
            self.context.other_attributes(item.element, &["id", "ref"], &mut reference.look)?;
        }
        for part in elements(item.element) {
            match (tag(part), node) {
                ("initialMarking", Node::Place(place)) => self.check_repeated_marking(part, place)?,
                ("hlinitialMarking", _)
                    if self.context.colouring == Colouring::Terms && tag(item.element) == "referencePlace" =>
                {
                    let message = || "a reference's marking is not read; that of its place counts".into();
                    self.context.warn(part, WarningKind::Ignored, "reference's marking", message);
                }
                // The node's first picture has said what these say.
                ("type" | "hlinitialMarking", _) if self.context.skips_terms() => {}
                ("condition", Node::Transition(transition)) if self.context.colouring == Colouring::Terms => {
                    self.context.meter.push(&mut self.coloured.conditions, (transition, part))?;
                }
                _ => self.context.common(part, Owner::Node, &mut reference.name, &mut reference.look)?,
            }
        }
        self.context.charge_object(reference.bytes(), &reference.look)?;
        self.builder.net.references.push(reference);
        Ok(End { node, reference: Some(self.builder.net.references.len() - 1) })
    }

    fn check_repeated_marking(&mut self, label: Element<'a>, place: usize) -> Result<()> {
        let place = &self.builder.net.places[place];
        if self.context.number(label)?.is_some_and(|tokens| tokens != 0 && tokens != place.tokens) {
            let message =
                || format!("this stands for the place `{}`, whose {} tokens count, not these", place.id, place.tokens);
            self.context.warn(label, WarningKind::Ambiguous, "marked reference", message);
        }
        Ok(())
    }
}

fn referred_id(reference: Element<'_>) -> &str {
    attribute(reference, "ref").unwrap_or_default()
}
