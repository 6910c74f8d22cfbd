//! The children that PNML objects have in common: names, numbers, graphics and tool data.

use std::borrow::Cow;

use super::graphics::{self, Owner};
use super::xml::{self, Element, Xml, attribute, child, elements, tag};
use crate::error::{Error, Result};
use crate::format::{Warning, WarningKind, apt, source};
use crate::model::{Kept, Label, Look, Topic};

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

/// What reading one net gathers on the way.
pub struct Context<'a> {
    xml: &'a Xml<'a>,
    /// The namespace of the file's own elements.
    pub home: Option<&'a str>,
    /// One warning for each topic, with the number of further cases.
    warnings: Vec<(Cow<'static, str>, Warning, usize)>,
    /// The one colour that PIPE's tokens have had so far.
    colour: Option<String>,
    priority: Option<String>,
    /// Final markings, which are read once the places are known.
    pub finals: Vec<Element<'a>>,
}

/// A label's value: the text of its `text` or `value` child, or its own.
pub fn value(label: Element<'_>) -> Cow<'_, str> {
    xml::text(elements(label).find(|&element| matches!(tag(element), "text" | "value")).unwrap_or(label))
}

impl<'a> Context<'a> {
    pub fn new(xml: &'a Xml<'a>, home: Option<&'a str>) -> Self {
        Self { xml, home, warnings: Vec::new(), colour: None, priority: None, finals: Vec::new() }
    }

    pub fn error(&self, element: Element<'_>, message: impl Into<String>) -> Error {
        self.xml.error(element, message)
    }

    pub fn place<T>(&self, element: Element<'_>, result: Result<T>) -> Result<T> {
        if result.is_ok() { result } else { self.xml.source.place(self.xml.offset(element), result) }
    }

    pub fn coloured(&self, element: Element<'_>, sign: &str) -> Error {
        self.error(
            element,
            format!("this is a coloured (high-level) net: it has {sign}; unfold it to a place/transition net first"),
        )
    }

    pub fn warn(
        &mut self,
        element: Element<'_>,
        kind: WarningKind,
        topic: impl Into<Cow<'static, str>>,
        message: impl FnOnce() -> String,
    ) {
        // Unknown elements could give topics without end.
        let topic = if self.warnings.len() < 64 { topic.into() } else { "others".into() };
        match self.warnings.iter_mut().find(|(known, ..)| *known == topic) {
            Some((_, _, more)) => *more += 1,
            None => self.warnings.push((topic, self.xml.source.warning(self.xml.offset(element), kind, message()), 0)),
        }
    }

    pub fn timing(&mut self, element: Element<'_>, what: &'static str) {
        self.warn(element, WarningKind::Timing, what, || format!("the net has {what}, which the analysis ignores"));
    }

    pub fn into_warnings(self) -> Vec<Warning> {
        let total = |(_, warning, more): (_, Warning, usize)| match more {
            0 => warning,
            _ => Warning { message: format!("{} (and {more} more like it)", warning.message), ..warning },
        };
        self.warnings.into_iter().map(total).collect()
    }

    fn keep(&self, element: Element<'_>) -> Kept {
        let says_silent = |inner: Element<'_>| attribute(inner, "activity") == Some("$invisible$");
        let topic = if super::nupn::is_nupn(element) {
            Topic::Units
        } else if element.descendants().any(says_silent) {
            Topic::Silence
        } else {
            Topic::Other
        };
        let mut text = String::new();
        xml::serialise(element, self.home, None, &mut text);
        Kept { xml: text.into(), topic }
    }

    fn graphics(&mut self, element: Element<'a>, owner: Owner) -> graphics::Graphics {
        let found = graphics::read(element, owner);
        if found.incomplete {
            self.warn(element, WarningKind::Dropped, "graphics", || {
                "graphics that the standard does not allow are left out".into()
            });
        }
        found
    }

    /// How a label is drawn.
    pub fn label(&mut self, element: Element<'a>, look: &mut Look, is_name: bool) {
        let (mut label, mut tools) = (Label::default(), String::new());
        for part in elements(element) {
            match tag(part) {
                "graphics" => {
                    let found = self.graphics(part, Owner::Label);
                    (label.offset, label.style) = (found.offset, found.style.into());
                }
                "toolspecific" if is_standard_tool(part) => xml::serialise(part, self.home, None, &mut tools),
                "toolspecific" => look.detail_mut().foreign.push(self.keep(part)),
                _ => {}
            }
        }
        label.tools = tools.into();
        if label != Label::default() {
            *if is_name { &mut look.detail_mut().name } else { &mut look.detail_mut().value } = label;
        }
    }

    /// A marking, weight or capacity; `None` if the label is empty.
    pub fn number(&mut self, label: Element<'a>) -> Result<Option<u64>> {
        let mut found = None;
        for part in elements(label).filter(|&part| !matches!(tag(part), "graphics" | "toolspecific")) {
            let number = match tag(part) {
                "text" | "value" if elements(part).next().is_none() => self.count(part, &xml::text(part))?,
                "token" if elements(part).next().is_some() => self.number(part)?,
                _ => Some(self.black_tokens(part)?),
            };
            if found.is_some() && number.is_some() && found != number {
                return Err(self.error(part, format!("<{}> has two values that differ", tag(label))));
            }
            found = found.or(number);
        }
        if found.is_some() {
            return Ok(found);
        }
        self.count(
            label,
            &attribute(label, "text").or(attribute(label, "value")).map_or_else(|| xml::text(label), Cow::from),
        )
    }

    /// A number, or PIPE's list of colours and numbers.
    pub fn count(&mut self, at: Element<'_>, text: &str) -> Result<Option<u64>> {
        let text = text.trim();
        let parts: Vec<&str> = if text.contains(',') { text.split(',').map(str::trim).collect() } else { Vec::new() };
        if parts.len() % 2 == 1 || !parts.first().is_some_and(|colour| colour.starts_with(char::is_alphabetic)) {
            return (!text.is_empty()).then(|| self.place(at, source::count(text))).transpose();
        }
        let mut total = 0;
        for pair in parts.chunks(2) {
            let count = self.place(at, source::count(pair[1]))?;
            if count > 0 && (total > 0 || self.colour.get_or_insert_with(|| pair[0].to_owned()) != pair[0]) {
                return Err(self.coloured(at, "tokens of several colours"));
            }
            total += count;
        }
        Ok(Some(total))
    }

    /// The number of black tokens that an element of SNAKES stands for.
    pub fn black_tokens(&mut self, element: Element<'a>) -> Result<u64> {
        let times = match tag(element) {
            "token" => return Ok(1),
            "value" if elements(element).next().is_some() => 1,
            "multiset" | "multiarc" | "test" | "annotation" => 1,
            "item" => child(element, "multiplicity")
                .map(|times| self.count(times, &xml::text(times)))
                .transpose()?
                .flatten()
                .unwrap_or(1),
            "flush" => return Err(self.error(element, "flush arcs are not supported")),
            other => return Err(self.coloured(element, &format!("a <{other}> where a number of tokens should be"))),
        };
        let mut sum = Some(0u64);
        for part in elements(element).filter(|&part| tag(part) != "multiplicity") {
            let count = self.black_tokens(part)?;
            sum = sum.and_then(|sum| sum.checked_add(count.checked_mul(times)?));
        }
        sum.ok_or_else(|| self.error(element, "the tokens add up to more than 64 bits"))
    }

    /// Reads a child that any object can have. What is not standard is kept aside.
    pub fn common(
        &mut self,
        element: Element<'a>,
        owner: Owner,
        name: &mut Option<String>,
        look: &mut Look,
    ) -> Result<()> {
        match tag(element) {
            "name" => {
                let bare = elements(element).all(|part| !matches!(tag(part), "text" | "value"));
                let text = attribute(element, "text").map_or_else(|| value(element), Cow::from);
                *name = Some(if bare { text.trim().to_owned() } else { text.into_owned() })
                    .filter(|text| !(bare && text.is_empty()));
                self.label(element, look, true);
            }
            "graphics" => {
                let found = self.graphics(element, owner);
                if owner == Owner::Node {
                    look.position = found.positions.first().copied().or(look.position);
                } else if !found.positions.is_empty() {
                    look.detail_mut().bends = found.positions;
                }
                if found.size.is_some() || !found.style.is_empty() {
                    (look.detail_mut().size, look.detail_mut().style) = (found.size, found.style);
                }
            }
            "toolspecific" => self.tool(element, look)?,
            "finalmarkings" | "finalMarkings" => self.finals.push(element),
            sign @ ("hlinitialMarking" | "hlinscription" | "condition" | "guard") => {
                return Err(self.coloured(element, &format!("a <{sign}>")));
            }
            other => {
                let text = value(element).trim().to_owned();
                match other {
                    "timed" | "rate" if ["false", "1", "1.0", ""].contains(&text.as_str()) => {}
                    "timed" | "rate" | "delay" | "interval" | "time" | "distribution" => {
                        self.timing(element, "times or rates")
                    }
                    "priority" if *self.priority.get_or_insert_with(|| text.clone()) == text => {}
                    "priority" => self.timing(element, "priorities"),
                    _ if HARMLESS.contains(&other) => {}
                    _ => self.warn(element, WarningKind::Ignored, other.to_owned(), || {
                        format!("<{other}> is not known, and plays no part in the net")
                    }),
                }
                look.detail_mut().foreign.push(self.keep(element));
            }
        }
        Ok(())
    }

    fn tool(&mut self, element: Element<'a>, look: &mut Look) -> Result<()> {
        let tool = attribute(element, "tool").unwrap_or_default();
        if tool != "unfire" {
            let timed = |part: Element<'_>| match tag(part) {
                "time" => !["0", ""].contains(&xml::text(part).trim()),
                other => matches!(other, "processingTime" | "rate" | "delay"),
            };
            if tool == "StochasticPetriNet" || elements(element).any(timed) {
                self.timing(element, "times or rates");
            }
            let detail = look.detail_mut();
            let list = if is_standard_tool(element) { &mut detail.tools } else { &mut detail.foreign };
            list.push(self.keep(element));
            return Ok(());
        }
        if let Some(version) = attribute(element, "version").filter(|version| version.trim() != "1") {
            return Err(self.error(
                element,
                format!("this is version {version} of unfire's extension, and this program knows version 1"),
            ));
        }
        for part in elements(element) {
            let wanted = |name: &str| {
                attribute(part, name)
                    .ok_or_else(|| self.error(part, format!("<{}> needs the attribute `{name}`", tag(part))))
            };
            match tag(part) {
                _ if look.options().len() >= apt::MAX_OPTIONS => {
                    return Err(
                        self.error(part, format!("there are more options here than the limit of {}", apt::MAX_OPTIONS))
                    );
                }
                "reverses" => look.set_option("reverses", wanted("transition")?),
                "role" => look.set_option("role", wanted("kind")?),
                "option" => look.set_option(wanted("key")?, wanted("value")?),
                "finalmarkings" => self.finals.push(part),
                "kept" => elements(part).for_each(|kept| look.detail_mut().foreign.push(self.keep(kept))),
                other => self.warn(part, WarningKind::Dropped, "extension", || {
                    format!("<{other}> is not part of unfire's extension")
                }),
            }
        }
        Ok(())
    }
}

pub fn is_standard_tool(element: Element<'_>) -> bool {
    let named = |name: &str| element.attribute(name).is_some();
    named("tool")
        && named("version")
        && element.attributes().len() == 2
        && xml::text(element).trim_ascii().is_empty()
        && element
            .parent_element()
            .is_some_and(|parent| parent.tag_name().namespace() == element.tag_name().namespace())
}
