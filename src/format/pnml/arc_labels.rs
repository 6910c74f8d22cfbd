//! What an arc says about itself, in each tool's spelling.

use std::borrow::Cow;

use roxmltree::Attribute;

use super::CURVE_POINTS;
use super::context::{Colouring, Context};
use super::graphics::{self, Owner};
use super::structure::Item;
use crate::error::Result;
use crate::format::xml::{self, Element, attribute, child, elements, tag, value};
use crate::model::{ArcKind, Condition, Look, Map};

/// TAPAAL's named numbers.
pub type Constants<'a> = Map<&'a str, &'a str>;

/// The kind of an arc as a file gives it, before its direction is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum GivenKind {
    Ordinary,
    /// Yasper's arc in both directions.
    Both,
    Special(ArcKind),
}

#[derive(Default)]
pub struct ArcLabels {
    pub kind: Option<GivenKind>,
    /// Input or output, if the word for the kind says which.
    pub direction: Option<ArcKind>,
    pub weight: Option<u64>,
    /// The tool whose spelling the arc has, if its inhibitor arcs test for an empty place whatever their weight.
    pub zero_testing_tool: Option<&'static str>,
    /// Yasper points special arcs at the place.
    pub is_from_yasper: bool,
    pub name: Option<String>,
    pub look: Look,
}

struct ArcLabelReader<'a, 'b> {
    context: &'b mut Context<'a>,
    arc: Element<'a>,
    labels: ArcLabels,
}

pub fn read<'a>(context: &mut Context<'a>, item: Item<'a>, constants: &Constants<'_>) -> Result<ArcLabels> {
    let arc = item.element;
    let labels = ArcLabels { look: Look::on_page(item.page), ..ArcLabels::default() };
    let mut reader = ArcLabelReader { context, arc, labels };
    if tag(arc) == "inhibitorArc" {
        reader.set_kind(arc, "inhibitor")?;
    }
    for attribute in arc.attributes() {
        reader.attribute(attribute, constants)?;
    }
    if tag(arc) == "transportArc" || attribute(arc, "type") == Some("transport") {
        // Its tokens keep their age. The two halves of one such arc have the same number.
        reader.labels.look.set_option("transport", attribute(arc, "transportID").unwrap_or("1"));
    }
    reader.children()?;
    Ok(reader.labels)
}

impl<'a> ArcLabelReader<'a, '_> {
    /// TAPAAL says in attributes what others say in children.
    fn attribute(&mut self, given: Attribute<'a, 'a>, constants: &Constants<'_>) -> Result<()> {
        let text = given.value();
        match given.name() {
            "id" | "source" | "target" | "transition" | "nameOffsetX" | "nameOffsetY" | "transportID" => {}
            "type" => self.set_kind(self.arc, text)?,
            "inscription" if text.trim_start().starts_with(['[', '(']) => self.interval(text.trim()),
            "inscription" if self.arc.has_attribute("weight") => {}
            "inscription" if text.starts_with(char::is_alphabetic) && text.contains(':') => {
                return Err(self.context.coloured(self.arc, "typed variables on its arcs"));
            }
            "weight" | "inscription" => {
                let number = constants.get(text.trim()).copied().unwrap_or(text);
                let weight = self.context.count(self.arc, number)?;
                self.set_weight(self.arc, weight)?;
            }
            _ => self.context.unknown_attribute(self.arc, given, &mut self.labels.look)?,
        }
        Ok(())
    }

    fn interval(&mut self, interval: &str) {
        let is_untimed = interval.replace(' ', "").split(':').next() == Some("[0,inf)");
        if !is_untimed {
            self.labels.look.set_option("interval", interval);
            self.context.warn_of_condition(self.arc, Condition::Time);
        }
    }

    fn children(&mut self) -> Result<()> {
        let mut path = Vec::new();
        let mut curve_points = Vec::new();
        for part in elements(self.arc) {
            self.context.meter.tick()?;
            match tag(part) {
                "inscription" if self.context.colouring == Colouring::Lists => {}
                "inscription" => self.inscription(part)?,
                "type" | "arctype" | "arcType" => self.kind_label(part)?,
                "arcpath" => {
                    let of_pipe = graphics::position(part, "x", "y");
                    if let Some(position) = of_pipe.or_else(|| graphics::position(part, "xCoord", "yCoord")) {
                        if attribute(part, "curvePoint").or(attribute(part, "arcPointType")) == Some("true") {
                            curve_points.push(path.len().to_string());
                        }
                        path.push(position);
                    }
                }
                _ => self.context.common(part, Owner::Arc, &mut self.labels.name, &mut self.labels.look)?,
            }
        }
        if !curve_points.is_empty() {
            self.labels.look.set_option(CURVE_POINTS, curve_points.join(" "));
        }
        // PIPE and TAPAAL list the two ends too.
        if let [_, bends @ .., _] = &path[..]
            && !bends.is_empty()
        {
            self.labels.look.detail_mut().bends = bends.to_vec();
        }
        Ok(())
    }

    fn inscription(&mut self, label: Element<'a>) -> Result<()> {
        if let Some(special) = elements(label).find(|&inner| matches!(tag(inner), "test" | "inhibitor")) {
            let weight = self.snakes_kind(special)?;
            self.set_weight(label, Some(weight))?;
        } else {
            let weight = self.context.number(label)?;
            self.set_weight(label, weight)?;
            if tag(self.arc) == "arc" && child(label, "value").is_some() {
                self.labels.zero_testing_tool = Some("PIPE");
            }
        }
        self.context.value_look(label, &mut self.labels.look)
    }

    /// SNAKES puts the kind inside the inscription. Returns the weight.
    fn snakes_kind(&mut self, special: Element<'a>) -> Result<u64> {
        self.set_kind(special, tag(special))?;
        if let Some(condition) = child(special, "condition") {
            let always_holds = child(condition, "expression").is_some_and(|inner| xml::text(inner).trim() == "True");
            if !always_holds {
                return Err(self.context.coloured(special, "an inhibitor arc with a condition"));
            }
        }
        self.context.black_tokens(child(special, "annotation").unwrap_or(special))
    }

    fn kind_label(&mut self, label: Element<'a>) -> Result<()> {
        let word = attribute(label, "value").map_or_else(|| value(label), Cow::from);
        if word.trim().is_empty()
            && let Some(inner) = elements(label).find(|&inner| !matches!(tag(inner), "text" | "graphics"))
        {
            return Err(self.context.error(inner, format!("arcs of the kind <{}> are not supported", tag(inner))));
        }
        self.set_kind(label, &word)?;
        if child(label, "text").is_some() {
            match tag(label) {
                "type" => self.labels.is_from_yasper = true,
                _ => self.labels.zero_testing_tool = Some("ProM or pm4py"),
            }
        }
        Ok(())
    }

    fn set_kind(&mut self, element: Element<'_>, word: &str) -> Result<()> {
        let word = word.trim();
        let kind = match word.to_lowercase().as_str() {
            "" => return Ok(()),
            "normal" | "regular" | "ordinary" | "plain" | "standard" | "timed" | "transport" => GivenKind::Ordinary,
            directed @ ("input" | "output") => {
                self.labels.direction = Some(if directed == "input" { ArcKind::Input } else { ArcKind::Output });
                GivenKind::Ordinary
            }
            "biflow" => GivenKind::Both,
            "inhibitor" | "tapninhibitor" => GivenKind::Special(ArcKind::Inhibitor),
            "read" | "test" => GivenKind::Special(ArcKind::Read),
            "reset" => GivenKind::Special(ArcKind::Reset),
            _ => return Err(self.context.error(element, format!("arcs of the kind `{word}` are not supported"))),
        };
        if self.labels.kind.is_some_and(|earlier| earlier != kind) {
            let message = format!("this arc is ambiguous: it is `{word}` here, and of another kind before");
            return Err(self.context.error(element, message));
        }
        self.labels.kind = Some(kind);
        Ok(())
    }

    fn set_weight(&mut self, element: Element<'_>, weight: Option<u64>) -> Result<()> {
        if self.labels.weight.is_none() {
            self.labels.weight = weight;
        } else if weight.is_some() && weight != self.labels.weight {
            return Err(self.context.error(element, "this arc has two weights that differ"));
        }
        Ok(())
    }
}
