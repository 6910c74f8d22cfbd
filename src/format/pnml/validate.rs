//! The rules of ISO/IEC 15909-2 for place/transition nets: those of its grammar, and those that a grammar cannot say.

use super::graphics::{Owner, is_standard};
use super::labels::is_standard_tool;
use super::xml::{self, Element, Xml, attribute, child, elements, tag};
use super::{CORE, INHIBITOR_NET, NAMESPACE, PTNET, PTR_NET, RESET_INHIBITOR_NET, RESET_NET};
use crate::error::{Diagnostic, Result};
use crate::format::{Entry, Source};
use crate::model::Map;

/// Findings are listed up to this number, and counted beyond it.
const MAX_FINDINGS: usize = 200;

pub(crate) struct Findings {
    pub departures: Vec<Diagnostic>,
    pub count: usize,
    pub entries: Vec<Entry>,
}

struct Checker<'a> {
    xml: &'a Xml<'a>,
    found: Vec<(usize, String)>,
    count: usize,
    ids: Map<&'a str, Element<'a>>,
    /// Arcs, checked once all ids are known.
    links: Vec<Element<'a>>,
    /// The kinds of arc that the net's type allows; `None` for a type without markings.
    kinds: Option<&'static [&'static str]>,
}

/// Where the file departs from the standard, and what reading it gives.
pub(crate) fn findings(source: &Source) -> Result<Findings> {
    let xml = Xml::new(source)?;
    let document = xml.parse()?;
    let root = document.root_element();
    let entries = super::read::entries(&xml, root)?;
    let mut checker =
        Checker { xml: &xml, found: Vec::new(), count: 0, ids: Map::default(), links: Vec::new(), kinds: None };
    if source.text.starts_with(char::is_whitespace) && source.text.trim_start().starts_with("<?xml ") {
        checker.count += 1;
        checker.found.push((0, "XML allows nothing before its declaration".into()));
    }
    if root.tag_name().namespace() != Some(NAMESPACE) {
        checker.report(root, || format!("<pnml> must be in the namespace {NAMESPACE}"));
    }
    checker.element(root);
    checker.links();
    checker.found.sort();
    let departures = checker.found.into_iter().map(|(at, message)| source.diagnostic(at, message)).collect();
    Ok(Findings { departures, count: checker.count, entries })
}

/// An XML name without a colon.
fn is_id(id: &str) -> bool {
    let starts = |c: char| c.is_alphabetic() || c == '_';
    let id = id.trim_ascii();
    id.starts_with(starts)
        && id
            .chars()
            .all(|c| starts(c) || c.is_ascii_digit() || "-.·".contains(c) || ('\u{300}'..='\u{36f}').contains(&c))
}

impl<'a> Checker<'a> {
    fn report(&mut self, element: Element<'_>, message: impl FnOnce() -> String) {
        self.count += 1;
        if self.found.len() < MAX_FINDINGS {
            self.found.push((self.xml.offset(element), message()));
        }
    }

    /// Whether `parent` may hold `name`, and if so whether more than once.
    fn allows(&self, parent: Element<'_>, name: &str) -> Option<bool> {
        let (object, label) = (
            ["page", "place", "transition", "referencePlace", "referenceTransition", "arc"],
            ["name", "initialMarking", "inscription"],
        );
        match (tag(parent), name) {
            ("pnml", "net") | ("net", "page") => Some(true),
            ("page", _) if object.contains(&name) => Some(true),
            (own, "toolspecific") if own == "net" || object.contains(&own) || label.contains(&own) => Some(true),
            (own, "name") if own == "net" || object.contains(&own) => Some(false),
            (own, "graphics") if object.contains(&own) || label.contains(&own) => Some(false),
            (own, "text") if label.contains(&own) => Some(false),
            ("place", "initialMarking") | ("arc", "inscription") => self.kinds.map(|_| false),
            ("arc", "arctype") => self.kinds.filter(|kinds| !kinds.is_empty()).map(|_| false),
            ("graphics", _) => {
                Some(owner(parent) == Owner::Arc && name == "position").filter(|_| owner(parent).allows(name))
            }
            _ => None,
        }
    }

    fn net_type(&mut self, net: Element<'a>) {
        self.kinds = match attribute(net, "type").map(str::trim) {
            Some(CORE) => None,
            Some(INHIBITOR_NET) => Some(&["normal", "inhibitor"]),
            Some(RESET_NET) => Some(&["normal", "reset"]),
            Some(RESET_INHIBITOR_NET) => Some(&["normal", "inhibitor", "reset"]),
            Some(PTR_NET) => Some(&["normal", "inhibitor", "reset", "read"]),
            Some(other) if other != PTNET => {
                (
                    self.report(net, || format!("`{other}` is not a standard type of place/transition net")),
                    Some(&[][..]),
                )
                    .1
            }
            _ => Some(&[]),
        };
    }

    fn attributes(&mut self, element: Element<'a>) {
        let name = tag(element);
        let required: &[&str] = match name {
            "net" => &["id", "type"],
            "page" | "place" | "transition" => &["id"],
            "referencePlace" | "referenceTransition" => &["id", "ref"],
            "arc" => &["id", "source", "target"],
            "position" | "offset" | "dimension" => &["x", "y"],
            _ => &[],
        };
        required
            .iter()
            .filter(|key| !element.has_attribute(**key))
            .for_each(|key| self.report(element, || format!("<{name}> needs the attribute `{key}`")));
        let drawn = element.parent_element().is_some_and(|parent| tag(parent) == "graphics");
        for (key, value, plain) in element.attributes().map(|a| (a.name(), a.value(), a.namespace().is_none())) {
            if drawn && !(plain && is_standard(name, key, value)) {
                self.report(element, || format!("<{name}> cannot have {key}=\"{value}\""));
            } else if !(drawn || plain && required.contains(&key)) {
                self.report(element, || format!("<{name}> cannot have the attribute `{key}`"));
            } else if key == "id" && !is_id(value) {
                self.report(element, || format!("`{value}` is not a valid id: it must be an XML name without a colon"));
            }
            if key == "id" && !drawn && *self.ids.entry(value).or_insert(element) != element {
                self.report(element, || format!("the id `{value}` is used twice"));
            }
        }
        self.links.extend((name == "arc").then_some(element));
    }

    fn element(&mut self, element: Element<'a>) {
        let name = tag(element);
        if name == "toolspecific" {
            if !is_standard_tool(element) {
                self.report(element, || {
                    "<toolspecific> must have just the attributes `tool` and `version`, and hold only elements".into()
                });
            }
            return;
        }
        if name == "net" {
            self.net_type(element);
        }
        self.attributes(element);
        let text = xml::text(element);
        let (text, parent) = (text.trim_ascii(), element.parent_element().map_or("", tag));
        let least = u64::from(parent == "inscription");
        match name {
            "text" if parent != "name" && !text.parse::<u128>().is_ok_and(|number| number >= least.into()) => {
                self.report(element, || format!("<{parent}> must be a whole number of {least} or more, not `{text}`"));
            }
            "arctype" if !self.kinds.unwrap_or_default().contains(&text) => {
                let kinds = self.kinds.unwrap_or_default().join(", ");
                self.report(element, || {
                    format!("in a net of this type, <arctype> must be the bare text of one of: {kinds}")
                });
            }
            "text" | "arctype" => {}
            _ if !text.is_empty() => self.report(element, || format!("<{name}> cannot hold text")),
            _ => {}
        }
        let required = match name {
            "net" => Some("page"),
            "initialMarking" | "inscription" => Some("text"),
            "arc" if self.kinds.is_some_and(|kinds| !kinds.is_empty()) => Some("arctype"),
            "graphics" => [Some("position"), None, Some("offset")][owner(element) as usize],
            _ => None,
        };
        required
            .filter(|needed| child(element, needed).is_none())
            .into_iter()
            .for_each(|needed| self.report(element, || format!("<{name}> needs a <{needed}>")));
        let mut seen = Vec::new();
        for inner in elements(element) {
            let inner_name = tag(inner);
            if name.starts_with("reference") && inner_name != "graphics" && seen.contains(&"graphics") {
                self.report(inner, || format!("in a <{name}>, <{inner_name}> must come before <graphics>"));
            }
            let allowed = self
                .allows(element, inner_name)
                .filter(|_| inner.tag_name().namespace() == element.tag_name().namespace());
            match allowed {
                None if name == "net" && matches!(inner_name, "place" | "transition" | "arc") => {
                    self.report(inner, || format!("<{inner_name}> must be on a <page>"))
                }
                None => {
                    self.report(inner, || format!("<{name}> cannot hold <{inner_name}> in a net of this type"));
                    continue;
                }
                Some(false) if seen.contains(&inner_name) => {
                    self.report(inner, || format!("<{name}> can hold only one <{inner_name}>"))
                }
                Some(false) => seen.push(inner_name),
                Some(true) => {}
            }
            self.element(inner);
        }
    }

    /// The reader refuses links that lead nowhere. An arc between pages is readable, but against the rules.
    fn links(&mut self) {
        for link in std::mem::take(&mut self.links) {
            for end in ["source", "target"] {
                let Some((id, &node)) = attribute(link, end).and_then(|id| Some((id, self.ids.get(id)?))) else {
                    continue;
                };
                if node.parent() != link.parent() && tag(node) != "page" && tag(node) != "net" {
                    self.report(link, || {
                        format!("the arc's {end} `{id}` is on another page; the standard asks for a reference node")
                    });
                }
            }
        }
    }
}

fn owner(graphics: Element<'_>) -> Owner {
    match graphics.parent_element().map_or("", tag) {
        "arc" => Owner::Arc,
        "name" | "initialMarking" | "inscription" => Owner::Label,
        _ => Owner::Node,
    }
}
