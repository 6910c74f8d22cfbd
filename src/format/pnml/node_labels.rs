//! What a place or a transition says about itself, in each tool's spelling.

use super::context::Colouring;
use super::graphics::Owner;
use super::structure::{GivenCapacity, Structure};
use super::tapaal;
use super::vocabulary::{self, Meaning, Subject};
use crate::error::Result;
use crate::format::xml::{Attribute, Element, attribute, child, elements, tag, value};
use crate::format::{WarningKind, marks};
use crate::model::{Capacity, Condition, Look, Origin, option};

pub struct NodeLabels {
    pub is_place: bool,
    pub name: Option<String>,
    pub tokens: Option<u64>,
    pub look: Look,
}

impl<'a> Structure<'a> {
    /// `declaration` is TAPAAL's, if the node is shared.
    pub fn node_labels(
        &mut self,
        node: Element<'a>,
        declaration: Option<Element<'a>>,
        labels: &mut NodeLabels,
    ) -> Result<()> {
        for attribute in node.attributes() {
            self.node_attribute(node, attribute, labels)?;
        }
        if let Some(declaration) = declaration {
            // TAPAAL goes by the declaration.
            labels.tokens.take_if(|_| declaration.has_attribute("initialMarking"));
            for attribute in declaration.attributes() {
                self.node_attribute(node, attribute, labels)?;
            }
            for part in elements(declaration).filter(|&part| !matches!(tag(part), "type" | "hlinitialMarking")) {
                self.context.check_unless_known(part)?;
            }
        }
        for part in elements(node) {
            self.node_child(node, part, labels)?;
        }
        if self.context.features.is_uncoloured {
            let owner = declaration.filter(|&shared| child(shared, "hlinitialMarking").is_some()).unwrap_or(node);
            self.read_dots(owner, labels)?;
        }
        self.context.check_bare_text(node)?;
        let has_marking = labels.tokens.is_some() || self.context.has_coloured_label(node);
        self.context.settle_suspects(|_| has_marking)
    }

    fn node_child(&mut self, node: Element<'a>, part: Element<'a>, labels: &mut NodeLabels) -> Result<()> {
        let is_place = labels.is_place;
        match (tag(part), Subject::Place.reads(tag(part)).filter(|_| is_place)) {
            ("initialMarking", Some(_)) if self.context.colouring == Colouring::Lists => Ok(()),
            ("capacity", Some(_)) if is_unlimited(part) => Ok(()),
            (name, Some(meaning)) => {
                self.context.warn_if_unusual(part, name, meaning);
                let number = self.context.number(part)?;
                self.place_number(part, meaning, number, labels)?;
                match meaning {
                    Meaning::Marking => self.context.value_look(part, &mut labels.look),
                    _ => self.context.check_decorations(part),
                }
            }
            ("type" | "hlinitialMarking", _) if is_place && self.context.skips_terms() => Ok(()),
            ("condition", _) if !is_place && self.context.colouring == Colouring::Terms => Ok(self
                .context
                .meter
                .push(&mut self.coloured.conditions, (self.builder.net.transitions.len(), part))?),
            ("type", _) => self.check_type(part, node),
            _ => self.context.common(part, Owner::Node, &mut labels.name, &mut labels.look),
        }
    }

    /// TAPAAL says in attributes what others say in children.
    fn node_attribute(&mut self, element: Element<'a>, given: Attribute<'a>, labels: &mut NodeLabels) -> Result<()> {
        let (key, text) = (given.name(), given.value());
        if let Some(meaning) = Subject::Place.reads(key).filter(|_| labels.is_place) {
            self.context.warn_if_unusual(element, key, meaning);
            let is_unlimited = meaning == Meaning::Capacity && vocabulary::is_unlimited(text);
            let number = if is_unlimited { None } else { self.context.count(element, text)? };
            return self.place_number(element, meaning, number, labels);
        }
        let context = &mut self.context;
        let is_stochastic = || key == "distribution" || tapaal::STOCHASTIC_ATTRIBUTES.contains(&key);
        match (key, text) {
            ("id" | "positionY", _) => {}
            ("name", _) => labels.name = Some(text.to_owned()),
            ("positionX", _) => tapaal::read_positions(element, &mut labels.look),
            _ if key.contains("Offset")
                || (context.features.is_not_stochastic && !labels.is_place && is_stochastic()) => {}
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

    /// Even in a net without colours, TAPAAL goes by the coloured marking if there is one.
    fn read_dots(&mut self, place: Element<'a>, labels: &mut NodeLabels) -> Result<()> {
        let mut markings = elements(place).filter(|&part| tag(part) == "hlinitialMarking");
        let Some(marking) = markings.next() else { return Ok(()) };
        let Some(dots) = tapaal::dots(marking).filter(|_| markings.next().is_none()) else {
            return Err(self.context.error(marking, "the net has no colours, so this marking must be one sum of dots"));
        };
        let plain = labels.tokens.replace(dots).unwrap_or(0);
        if plain != dots {
            let message =
                || format!("this gives {dots} tokens and the place's attribute {plain}; this counts, as in TAPAAL");
            self.context.warn(marking, WarningKind::Ambiguous, "dots", message);
        }
        Ok(())
    }

    /// Of the place that is added next.
    fn place_number(
        &mut self,
        label: Element<'a>,
        meaning: Meaning,
        number: Option<u64>,
        labels: &mut NodeLabels,
    ) -> Result<()> {
        let Some(tokens) = number else { return Ok(()) };
        let place = self.builder.net.places.len();
        let earlier = match meaning {
            // For no limit PIPE writes 0.
            Meaning::Capacity if tokens == 0 => None,
            Meaning::Capacity => {
                let given = GivenCapacity { capacity: Capacity { place, tokens }, element: label };
                return Ok(self.context.meter.push(&mut self.capacities, given)?);
            }
            Meaning::FinalMarking => {
                self.context.meter.charge(marks::FINAL_ENTRY_BYTES)?;
                self.final_of_places.insert(place, tokens)
            }
            _ => labels.tokens.replace(tokens),
        };
        if earlier.is_some_and(|earlier| earlier != tokens) {
            let which = if meaning == Meaning::Marking { "initial" } else { "final" };
            return Err(self.context.error(label, format!("this place has two {which} markings that differ")));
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
        let is_black = |part: Element<'_>| tag(part) == "token" || part.texts().any(|text| text.contains("BlackToken"));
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

/// Whether all that a capacity says is that there is none, as WOLFGANG's -1 does.
fn is_unlimited(capacity: Element<'_>) -> bool {
    let mut texts = capacity.descendants().flat_map(Element::texts).filter(|text| !text.trim().is_empty());
    let has_attributes = capacity.attributes().count() > 0;
    vocabulary::is_unlimited(&value(capacity)) && texts.nth(1).is_none() && !has_attributes
}
