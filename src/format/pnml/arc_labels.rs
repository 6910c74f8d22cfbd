//! What an arc says about itself, in each tool's spelling.

use std::borrow::Cow;

use super::context::Context;
use super::graphics::{self, Owner};
use super::labels::value;
use super::structure::Item;
use super::xml::{self, Element, attribute, child, elements, tag};
use crate::error::Result;
use crate::model::{ArcKind, Look, Map};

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
        reader.attribute(attribute.name(), attribute.value(), constants)?;
    }
    reader.children()?;
    Ok(reader.labels)
}

impl<'a> ArcLabelReader<'a, '_> {
    /// TAPAAL says in attributes what others say in children.
    fn attribute(&mut self, key: &str, text: &str, constants: &Constants<'_>) -> Result<()> {
        match key {
            "id" | "source" | "target" | "transition" | "nameOffsetX" | "nameOffsetY" | "transportID" => {}
            "type" => self.set_kind(self.arc, text)?,
            "inscription" if text.trim_start().starts_with(['[', '(']) => self.interval(text.trim()),
            "inscription" if self.arc.has_attribute("weight") => {}
            "weight" | "inscription" => {
                let number = constants.get(text.trim()).copied().unwrap_or(text);
                let weight = self.context.count(self.arc, number)?;
                self.set_weight(self.arc, weight)?;
            }
            _ => self.context.warn_of_attribute(self.arc, key),
        }
        Ok(())
    }

    fn interval(&mut self, interval: &str) {
        let is_untimed = interval.replace(' ', "").split(':').next() == Some("[0,inf)");
        if !is_untimed {
            self.labels.look.set_option("interval", interval);
            self.context.warn_of_times(self.arc);
        }
    }

    fn children(&mut self) -> Result<()> {
        let mut path = Vec::new();
        for part in elements(self.arc) {
            self.context.meter.tick()?;
            match tag(part) {
                "inscription" => self.inscription(part)?,
                "type" | "arctype" | "arcType" => self.kind_label(part)?,
                "arcpath" => {
                    let of_pipe = graphics::position(part, "x", "y");
                    if let Some(position) = of_pipe.or_else(|| graphics::position(part, "xCoord", "yCoord")) {
                        path.push(position);
                    }
                }
                _ => self.context.common(part, Owner::Arc, &mut self.labels.name, &mut self.labels.look)?,
            }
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
            "normal" | "regular" | "timed" | "transport" => GivenKind::Ordinary,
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
