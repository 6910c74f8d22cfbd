//! The rules of ISO/IEC 15909-2 for place/transition nets: those of its grammar, and those that a grammar cannot say.

use std::cell::RefCell;

use super::coloured::{Goal, grammar};
use super::graphics::{Owner, is_standard};
use super::instruction::with_marks_revealed;
use super::kept::is_standard_tool;
use super::{CORE, INHIBITOR_NET, NAMESPACE, PTNET, PTR_NET, RESET_INHIBITOR_NET, RESET_NET};
use crate::error::{Diagnostic, Result};
use crate::format::xml::{self, Element, Elements, attribute, child, elements, parent_tag, tag};
use crate::format::xml::{Document, with_document};
use crate::format::{Entry, Source};
use crate::model::Map;

/// Departures are listed up to this number, and counted beyond it.
const MAX_LISTED: usize = 200;
/// An id's entry in a table that has just been doubled.
const ID_BYTES: usize = 96;
const OBJECTS: [&str; 6] = ["page", "place", "transition", "referencePlace", "referenceTransition", "arc"];
const LABELS: [&str; 8] =
    ["name", "initialMarking", "inscription", "declaration", "type", "hlinitialMarking", "condition", "hlinscription"];

pub(crate) struct Validation {
    /// The first ones. Those that only unfolding finds lead, and the others follow in the order of the file.
    pub departures: Vec<Diagnostic>,
    /// Of all departures.
    pub count: usize,
    pub entries: Vec<Entry>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Departure {
    offset: usize,
    message: String,
}

/// How often an element may stand in its parent.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Occurs {
    Never,
    Once,
    Freely,
}

/// What the type of a net allows.
#[derive(Clone, Copy, Default)]
struct NetType {
    has_numbers: bool,
    has_terms: bool,
    /// The words for `arctype`. If there are any, every arc needs one.
    arc_kinds: &'static [&'static str],
}

/// An element whose children are being checked.
struct Parent<'a> {
    element: Element<'a>,
    children: Elements<'a>,
    /// The children so far that may stand only once.
    seen: Vec<&'a str>,
}

struct Validator<'a> {
    document: Document<'a>,
    departures: Vec<Departure>,
    count: usize,
    /// The first element with each id.
    ids: Map<&'a str, Element<'a>>,
    /// Checked once all ids are known.
    arcs: Vec<Element<'a>>,
    net_type: NetType,
}

/// Where the file departs from the standard, and what reading it gives.
pub(crate) fn findings(source: &Source) -> Result<Validation> {
    with_marks_revealed(source, |source| with_document(source, validate))
}

fn validate(document: Document<'_>) -> Result<Validation> {
    let in_terms = RefCell::default();
    let entries = super::read::entries(document, Goal::Check(&in_terms))?;
    let in_terms = in_terms.into_inner();
    let mut validator = Validator {
        document,
        departures: Vec::new(),
        count: 0,
        ids: Map::default(),
        arcs: Vec::new(),
        net_type: NetType::default(),
    };
    validator.check_start();
    validator.check_tree()?;
    validator.check_arcs()?;
    validator.departures.sort();
    let locate = |departure: Departure| document.source.diagnostic(departure.offset, departure.message);
    Ok(Validation {
        count: in_terms.len() + validator.count,
        departures: in_terms.into_iter().chain(validator.departures.into_iter().map(locate)).collect(),
        entries,
    })
}

impl<'a> Validator<'a> {
    fn report(&mut self, element: Element<'_>, message: impl FnOnce() -> String) {
        self.count += 1;
        if self.departures.len() < MAX_LISTED {
            self.departures.push(Departure { offset: self.document.offset(element), message: message() });
        }
    }

    fn check_start(&mut self) {
        let text = &self.document.source.text;
        if text.starts_with(char::is_whitespace) && xml::has_declaration(text.trim_start()) {
            self.count += 1;
            self.departures.push(Departure { offset: 0, message: "XML allows nothing before its declaration".into() });
        }
        if xml::namespace(self.document.root) != Some(NAMESPACE) {
            self.report(self.document.root, || format!("<pnml> must be in the namespace {NAMESPACE}"));
        }
    }

    fn check_tree(&mut self) -> Result<()> {
        let parent = |element: Element<'a>| Parent { element, children: elements(element), seen: Vec::new() };
        self.check_element(self.document.root)?;
        let mut open = vec![parent(self.document.root)];
        while let Some(innermost) = open.last_mut() {
            self.document.source.meter.tick()?;
            let Some(element) = innermost.children.next() else {
                open.pop();
                continue;
            };
            if !self.check_standing(element, innermost) {
                continue;
            }
            if tag(element) == "toolspecific" {
                self.check_tool(element);
            } else if matches!(tag(element), "structure" | "dot") {
                self.check_terms(element)?;
            } else {
                self.check_element(element)?;
                open.push(parent(element));
            }
        }
        Ok(())
    }

    /// Whether the parent can hold the element, or so nearly that the element's own rules apply.
    fn check_standing(&mut self, element: Element<'a>, parent: &mut Parent<'a>) -> bool {
        let name = tag(element);
        let outer = tag(parent.element);
        if outer.starts_with("reference") && name != "graphics" && parent.seen.contains(&"graphics") {
            self.report(element, || format!("in a <{outer}>, <{name}> must come before <graphics>"));
        }
        match self.occurs(element, parent.element) {
            Occurs::Never if outer == "net" && matches!(name, "place" | "transition" | "arc") => {
                self.report(element, || format!("<{name}> must be on a <page>"));
            }
            Occurs::Never => {
                self.report(element, || format!("<{outer}> cannot hold <{name}> in a net of this type"));
                return false;
            }
            Occurs::Once if parent.seen.contains(&name) => {
                self.report(element, || format!("<{outer}> can hold only one <{name}>"));
            }
            Occurs::Once => parent.seen.push(name),
            Occurs::Freely => {}
        }
        true
    }

    fn occurs(&self, element: Element<'_>, parent: Element<'_>) -> Occurs {
        if xml::namespace(element) != xml::namespace(parent) {
            return Occurs::Never;
        }
        let outer = tag(parent);
        let in_object = OBJECTS.contains(&outer);
        let in_label = LABELS.contains(&outer);
        match (outer, tag(element)) {
            ("pnml", "net") | ("net", "page") => Occurs::Freely,
            ("page", name) if OBJECTS.contains(&name) => Occurs::Freely,
            (_, "toolspecific") if outer == "net" || in_object || in_label => Occurs::Freely,
            (_, "name") if outer == "net" || in_object => Occurs::Once,
            (_, "graphics") if in_object || in_label => Occurs::Once,
            (_, "text") if in_label => Occurs::Once,
            ("place", "initialMarking") | ("arc", "inscription") if self.net_type.has_numbers => Occurs::Once,
            ("net" | "page", "declaration") if self.net_type.has_terms => Occurs::Freely,
            ("place", "type" | "hlinitialMarking") | ("transition", "condition") | ("arc", "hlinscription")
                if self.net_type.has_terms =>
            {
                Occurs::Once
            }
            (label, "structure") if grammar::LABELS.contains(&label) => Occurs::Once,
            // As `pt-hlpng` has it.
            ("type", "dot") => Occurs::Once,
            ("arc", "arctype") if !self.net_type.arc_kinds.is_empty() => Occurs::Once,
            ("graphics", "position") if owner(parent) == Owner::Arc => Occurs::Freely,
            ("graphics", name) if owner(parent).allows(name) => Occurs::Once,
            _ => Occurs::Never,
        }
    }

    fn check_tool(&mut self, element: Element<'a>) {
        if !is_standard_tool(element) {
            let message = "<toolspecific> must have just the attributes `tool` and `version`, and hold only elements";
            self.report(element, || message.into());
        }
    }

    /// The reader has seen to the meaning of what stands in a label. Here is what it lets pass.
    fn check_terms(&mut self, structure: Element<'a>) -> Result<()> {
        for element in structure.descendants().skip(1) {
            self.document.source.meter.tick()?;
            if let Some(departure) = grammar::departure(element) {
                self.report(element, || departure);
            }
            if let Some(id) = attribute(element, "id") {
                self.check_id(id, element)?;
            }
        }
        Ok(())
    }

    fn check_element(&mut self, element: Element<'a>) -> Result<()> {
        let name = tag(element);
        match name {
            "net" => self.net_type = self.check_type(element),
            "arc" => self.document.source.meter.push(&mut self.arcs, element)?,
            _ => {}
        }
        self.check_attributes(element)?;
        self.check_text(element);
        if let Some(needed) = self.required_child(element)
            && child(element, needed).is_none()
        {
            self.report(element, || format!("<{name}> needs a <{needed}>"));
        }
        Ok(())
    }

    fn check_type(&mut self, net: Element<'a>) -> NetType {
        let arc_kinds: &[&str] = match attribute(net, "type").map(str::trim) {
            Some(CORE) => return NetType::default(),
            Some(coloured) if grammar::TYPES.contains(&coloured) => {
                return NetType { has_terms: true, ..NetType::default() };
            }
            Some(INHIBITOR_NET) => &["normal", "inhibitor"],
            Some(RESET_NET) => &["normal", "reset"],
            Some(RESET_INHIBITOR_NET) => &["normal", "inhibitor", "reset"],
            Some(PTR_NET) => &["normal", "inhibitor", "reset", "read"],
            Some(PTNET) | None => &[],
            Some(other) => {
                self.report(net, || format!("`{other}` is not a standard type of net"));
                &[]
            }
        };
        NetType { has_numbers: true, has_terms: false, arc_kinds }
    }

    fn check_attributes(&mut self, element: Element<'a>) -> Result<()> {
        let name = tag(element);
        let required = required_attributes(name);
        for &key in required {
            if !element.has_attribute(key) {
                self.report(element, || format!("<{name}> needs the attribute `{key}`"));
            }
        }
        let is_drawn = parent_tag(element) == "graphics";
        for attribute in element.attributes() {
            let key = attribute.name();
            let value = attribute.value();
            let has_prefix = attribute.namespace().is_some();
            if is_drawn {
                if has_prefix || !is_standard(name, key, value) {
                    self.report(element, || format!("<{name}> cannot have {key}=\"{value}\""));
                }
                continue;
            }
            if has_prefix || !required.contains(&key) {
                self.report(element, || format!("<{name}> cannot have the attribute `{key}`"));
            } else if key == "id" {
                self.check_id(value, element)?;
            }
        }
        Ok(())
    }

    fn check_id(&mut self, id: &'a str, element: Element<'a>) -> Result<()> {
        if !is_id(id) {
            self.report(element, || format!("`{id}` is not a valid id: it must be an XML name without a colon"));
        }
        self.document.source.meter.charge(ID_BYTES)?;
        let first = *self.ids.entry(id).or_insert(element);
        if first != element {
            self.report(element, || format!("the id `{id}` is used twice"));
        }
        Ok(())
    }

    fn check_text(&mut self, element: Element<'a>) {
        let text = xml::text(element);
        let text = text.trim_ascii();
        match (parent_tag(element), tag(element)) {
            (label, "text") if label == "name" || grammar::LABELS.contains(&label) => {}
            (label, "text") => {
                let least = if label == "inscription" { 1 } else { 0 };
                if !text.parse::<u128>().is_ok_and(|number| number >= least) {
                    self.report(element, || {
                        format!("<{label}> must be a whole number of {least} or more, not `{text}`")
                    });
                }
            }
            (_, "arctype") if self.net_type.arc_kinds.contains(&text) => {}
            (_, "arctype") => {
                let kinds = self.net_type.arc_kinds.join(", ");
                let message = || format!("in a net of this type, <arctype> must be the bare text of one of: {kinds}");
                self.report(element, message);
            }
            (_, name) if !text.is_empty() => self.report(element, || format!("<{name}> cannot hold text")),
            _ => {}
        }
    }

    fn required_child(&self, element: Element<'_>) -> Option<&'static str> {
        match tag(element) {
            "net" => Some("page"),
            "initialMarking" | "inscription" => Some("text"),
            "arc" if !self.net_type.arc_kinds.is_empty() => Some("arctype"),
            "graphics" if owner(element) == Owner::Node => Some("position"),
            "graphics" if owner(element) == Owner::Label => Some("offset"),
            _ => None,
        }
    }

    /// The reader refuses arcs that lead nowhere. An arc between pages is readable, but against the rules.
    fn check_arcs(&mut self) -> Result<()> {
        for arc in std::mem::take(&mut self.arcs) {
            self.document.source.meter.tick()?;
            for end in ["source", "target"] {
                if let Some(id) = attribute(arc, end)
                    && let Some(&node) = self.ids.get(id)
                    && node.parent() != arc.parent()
                    && !matches!(tag(node), "page" | "net")
                {
                    self.report(arc, || {
                        format!("the arc's {end} `{id}` is on another page; the standard asks for a reference node")
                    });
                }
            }
        }
        Ok(())
    }
}

/// Outside `graphics`, these are the only ones allowed too.
fn required_attributes(element: &str) -> &'static [&'static str] {
    match element {
        "net" => &["id", "type"],
        "page" | "place" | "transition" => &["id"],
        "referencePlace" | "referenceTransition" => &["id", "ref"],
        "arc" => &["id", "source", "target"],
        "position" | "offset" | "dimension" => &["x", "y"],
        _ => &[],
    }
}

/// An XML name without a colon.
fn is_id(id: &str) -> bool {
    let can_start = |c: char| c.is_alphabetic() || c == '_';
    let can_follow = |c: char| can_start(c) || matches!(c, '0'..='9' | '-' | '.' | '·' | '\u{300}'..='\u{36f}');
    let id = id.trim_ascii();
    id.starts_with(can_start) && id.chars().all(can_follow)
}

fn owner(graphics: Element<'_>) -> Owner {
    match parent_tag(graphics) {
        "arc" => Owner::Arc,
        label if LABELS.contains(&label) => Owner::Label,
        _ => Owner::Node,
    }
}
