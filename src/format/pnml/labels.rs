//! The children that PNML objects have in common: names, graphics and tool data.

use std::borrow::Cow;

use super::context::Context;
use super::graphics::{self, Graphics, Owner};
use super::kept::{self, is_standard_tool};
use super::xml::{self, Element, attribute, elements, tag};
use crate::error::Result;
use crate::format::WarningKind;
use crate::format::marks::{self, MAX_OPTIONS};
use crate::model::{LabelLook, Look};

/// Elements of known tools that say nothing about the behaviour.
const HARMLESS: [&str; 17] = [
    "orientation",
    "infiniteServer",
    "tagged",
    "silent",
    "label",
    "labels",
    "token",
    "tokenclass",
    "definition",
    "stategroup",
    "description",
    "query",
    "k-bound",
    "constant",
    "feature",
    "variables",
    "declaration",
];

/// A label's value: the text of its `text` or `value` child, or its own.
pub fn value(label: Element<'_>) -> Cow<'_, str> {
    xml::text(value_child(label).unwrap_or(label))
}

fn value_child(label: Element<'_>) -> Option<Element<'_>> {
    elements(label).find(|&element| matches!(tag(element), "text" | "value"))
}

/// A name in a child of its own is exact. Any other is trimmed, and may turn out to be none.
fn name_in(label: Element<'_>) -> Option<String> {
    let child = value_child(label);
    let text = attribute(label, "text").map_or_else(|| xml::text(child.unwrap_or(label)), Cow::from);
    if child.is_some() {
        return Some(text.into_owned());
    }
    let text = text.trim();
    if text.is_empty() { None } else { Some(text.to_owned()) }
}

/// Whether this child of another tool's data gives a time or a rate.
fn is_timing(part: Element<'_>) -> bool {
    match tag(part) {
        "time" => !matches!(xml::text(part).trim(), "0" | ""),
        other => matches!(other, "processingTime" | "rate" | "delay"),
    }
}

impl<'a> Context<'a> {
    /// Reads a child that any object can have. What is not standard is kept aside.
    pub fn common(
        &mut self,
        element: Element<'a>,
        owner: Owner,
        name: &mut Option<String>,
        look: &mut Look,
    ) -> Result<()> {
        self.meter.tick()?;
        match tag(element) {
            "name" => {
                *name = name_in(element);
                if let Some(label) = self.label_look(element, look)? {
                    look.detail_mut().name = label;
                }
            }
            "graphics" => self.object_graphics(element, owner, look)?,
            "toolspecific" if attribute(element, "tool") == Some("unfire") => self.own_data(element, look)?,
            "toolspecific" => self.tool_data(element, look)?,
            "finalmarkings" | "finalMarkings" => self.meter.push(&mut self.finals, element)?,
            sign @ ("hlinitialMarking" | "hlinscription" | "condition" | "guard") => {
                return Err(self.coloured(element, &format!("a <{sign}>")));
            }
            _ => {
                self.warn_of_foreign(element);
                look.detail_mut().foreign.push(self.keep(element)?);
            }
        }
        Ok(())
    }

    /// Reads how an initial marking or an inscription is drawn.
    pub fn value_look(&mut self, label: Element<'a>, look: &mut Look) -> Result<()> {
        if let Some(label) = self.label_look(label, look)? {
            look.detail_mut().value = label;
        }
        Ok(())
    }

    /// `None` if the label says nothing of the kind. Data that is not standard goes to the object's `look`.
    fn label_look(&mut self, element: Element<'a>, look: &mut Look) -> Result<Option<LabelLook>> {
        let mut label = LabelLook::default();
        let mut tools = String::new();
        for part in elements(element) {
            match tag(part) {
                "graphics" => {
                    let graphics = self.graphics(part, Owner::Label)?;
                    label.offset = graphics.offset;
                    label.style = graphics.style.into();
                }
                "toolspecific" if is_standard_tool(part) => kept::serialise(part, self.home, &mut tools, self.meter)?,
                "toolspecific" => look.detail_mut().foreign.push(self.keep(part)?),
                _ => {}
            }
        }
        label.tools = tools.into();
        Ok(if label.is_empty() { None } else { Some(label) })
    }

    fn object_graphics(&mut self, element: Element<'a>, owner: Owner, look: &mut Look) -> Result<()> {
        let graphics = self.graphics(element, owner)?;
        if let Some(&first) = graphics.positions.first() {
            if owner == Owner::Node {
                look.position = Some(first);
            } else {
                look.detail_mut().bends = graphics.positions;
            }
        }
        if graphics.size.is_some() || !graphics.style.is_empty() {
            let detail = look.detail_mut();
            detail.size = graphics.size;
            detail.style = graphics.style;
        }
        Ok(())
    }

    fn graphics(&mut self, element: Element<'a>, owner: Owner) -> Result<Graphics> {
        let graphics = graphics::read(element, owner, self.meter)?;
        if graphics.is_incomplete {
            let message = || "graphics that the standard does not allow are left out".into();
            self.warn(element, WarningKind::Dropped, "graphics", message);
        }
        Ok(graphics)
    }

    /// Warns unless the element is known to leave the behaviour alone.
    fn warn_of_foreign(&mut self, element: Element<'a>) {
        let value = value(element);
        let value = value.trim();
        match tag(element) {
            "timed" | "rate" if matches!(value, "false" | "1" | "1.0" | "") => {}
            "timed" | "rate" | "delay" | "interval" | "time" | "distribution" => self.warn_of_times(element),
            "priority" => {
                let first = self.priority.get_or_insert_with(|| value.to_owned());
                if first != value {
                    self.warn_of_priorities(element);
                }
            }
            name if HARMLESS.contains(&name) => {}
            name => {
                let message = || format!("<{name}> is not known, and plays no part in the net");
                self.warn(element, WarningKind::Ignored, name.to_owned(), message);
            }
        }
    }

    /// Another tool's `toolspecific`.
    fn tool_data(&mut self, element: Element<'a>, look: &mut Look) -> Result<()> {
        if attribute(element, "tool") == Some("StochasticPetriNet") || elements(element).any(is_timing) {
            self.warn_of_times(element);
        }
        let detail = look.detail_mut();
        let list = if is_standard_tool(element) { &mut detail.tools } else { &mut detail.foreign };
        list.push(self.keep(element)?);
        Ok(())
    }

    /// unfire's `toolspecific`.
    fn own_data(&mut self, element: Element<'a>, look: &mut Look) -> Result<()> {
        if let Some(version) = attribute(element, "version")
            && version.trim() != "1"
        {
            let message = format!("this is version {version} of unfire's extension, and this program knows version 1");
            return Err(self.error(element, message));
        }
        for part in elements(element) {
            self.meter.spend(1 + look.options().len())?;
            if look.options().len() >= MAX_OPTIONS {
                return Err(self.error(part, marks::too_many_options()));
            }
            match tag(part) {
                "reverses" => look.set_option(marks::REVERSES, self.required(part, "transition")?),
                "role" => look.set_option(marks::ROLE, self.required(part, "kind")?),
                "option" => look.set_option(self.required(part, "key")?, self.required(part, "value")?),
                "finalmarkings" => self.meter.push(&mut self.finals, part)?,
                "kept" => {
                    for kept in elements(part) {
                        look.detail_mut().foreign.push(self.keep(kept)?);
                    }
                }
                other => {
                    let message = || format!("<{other}> is not part of unfire's extension");
                    self.warn(part, WarningKind::Dropped, "extension", message);
                }
            }
        }
        Ok(())
    }

    fn required(&self, element: Element<'a>, name: &str) -> Result<&'a str> {
        attribute(element, name)
            .ok_or_else(|| self.error(element, format!("<{}> needs the attribute `{name}`", tag(element))))
    }
}
