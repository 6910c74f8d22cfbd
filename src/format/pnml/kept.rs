//! Other tools' elements as text, and which of them a dialect's tool gets back.

use super::spelling::{Within, escape, push_attribute};
use super::xml::{self, Element, attribute, tag};
use super::{NAMESPACE, nupn, prescan};
use crate::error::Result;
use crate::format::Dialect;
use crate::limits::Meter;
use crate::model::{Kept, Topic};

/// PIPE's elements that are not standard.
const PIPE_ELEMENTS: [&str; 9] =
    ["orientation", "rate", "timed", "infiniteServer", "priority", "tagged", "labels", "definition", "stategroup"];

/// Kept elements, each joined to those that have the same reader.
#[derive(Default)]
pub struct Sorted {
    /// For the dialect's tool.
    pub native: String,
    /// For unfire alone.
    pub aside: String,
}

/// An element whose end tag is still to be written.
struct OpenElement<'a> {
    element: Element<'a>,
    /// `None` for the namespace of the output.
    namespace: Option<&'a str>,
    /// Blanks between elements are mere indentation, unless there is other text too.
    keeps_text: bool,
    next: Option<Element<'a>>,
}

/// Whether this `toolspecific` element is as the standard wants it.
pub fn is_standard_tool(element: Element<'_>) -> bool {
    element.has_attribute("tool")
        && element.has_attribute("version")
        && element.attributes().len() == 2
        && xml::text(element).trim_ascii().is_empty()
        && element.parent_element().is_some_and(|parent| xml::namespace(parent) == xml::namespace(element))
}

/// `home` is the namespace of the file's own elements. The meter counts the text.
pub fn keep(element: Element<'_>, home: Option<&str>, meter: &Meter) -> Result<Kept> {
    let says_silent = |inner: Element<'_>| attribute(inner, "activity") == Some("$invisible$");
    let topic = if nupn::is_nupn(element) {
        Topic::Units
    } else if element.descendants().any(says_silent) {
        Topic::Silence
    } else {
        Topic::Other
    };
    let mut text = String::new();
    serialise(element, home, &mut text, meter)?;
    Ok(Kept { xml: text.into(), topic })
}

/// Appends the element as text that can stand anywhere in our output. Elements in the namespace `home` take that
/// of the output.
pub fn serialise(element: Element<'_>, home: Option<&str>, text: &mut String, meter: &Meter) -> Result<()> {
    let mut open: Vec<OpenElement<'_>> = Vec::new();
    let mut next = Some(element);
    loop {
        let length = text.len();
        match next {
            Some(node) if node.is_element() => {
                let outer = open.last().and_then(|parent| parent.namespace);
                if let Some(opened) = start(node, home, outer, text) {
                    open.push(opened);
                }
            }
            Some(node) => text.push_str(&escape(node.text().unwrap_or_default(), Within::Element)),
            None => {
                let Some(closed) = open.pop() else { return Ok(()) };
                text.extend(["</", tag(closed.element), ">"]);
            }
        }
        meter.charge(text.len() - length)?;
        next = open.last_mut().and_then(OpenElement::next_content);
    }
}

/// Writes the start tag. `None` if the element has no content, and is complete with that.
fn start<'a>(
    element: Element<'a>,
    home: Option<&str>,
    outer: Option<&str>,
    text: &mut String,
) -> Option<OpenElement<'a>> {
    let namespace = xml::namespace(element).filter(|&own| Some(own) != home && own != NAMESPACE && !own.is_empty());
    text.extend(["<", tag(element)]);
    if namespace != outer {
        push_attribute("xmlns", namespace.unwrap_or(NAMESPACE), text);
    }
    push_attributes(element, text);
    let keeps_text = !xml::has_elements(element) || !xml::text(element).trim_ascii().is_empty();
    let mut opened = OpenElement { element, namespace, keeps_text, next: element.first_child() };
    opened.next = opened.next_content();
    if opened.next.is_none() {
        text.push_str("/>");
        return None;
    }
    text.push('>');
    Some(opened)
}

/// `tool` comes first, as tools write it.
fn push_attributes(element: Element<'_>, text: &mut String) {
    let tool = element.attributes().filter(|attribute| attribute.name() == "tool");
    let others = element.attributes().filter(|attribute| attribute.name() != "tool");
    let mut declared = Vec::new();
    for attribute in tool.chain(others) {
        let Some(uri) = attribute.namespace() else {
            push_attribute(attribute.name(), attribute.value(), text);
            continue;
        };
        let prefix = element.namespaces().filter(|known| known.uri() == uri).find_map(|known| known.name());
        if let Some(prefix) = prefix
            && !declared.contains(&prefix)
        {
            declared.push(prefix);
            push_attribute(&format!("xmlns:{prefix}"), uri, text);
        }
        // Only `xml` needs no declaration.
        push_attribute(&format!("{}:{}", prefix.unwrap_or("xml"), attribute.name()), attribute.value(), text);
    }
}

impl<'a> OpenElement<'a> {
    fn next_content(&mut self) -> Option<Element<'a>> {
        loop {
            let node = self.next?;
            self.next = node.next_sibling();
            if node.is_element() || (self.keeps_text && node.is_text() && node.text() != Some("")) {
                return Some(node);
            }
        }
    }
}

/// Sorts elements that the standard does not allow. The meter counts the result.
pub fn sort(elements: &[Kept], dialect: Dialect, meter: &Meter) -> Result<Sorted> {
    let mut sorted = Sorted::default();
    for kept in elements {
        if matches!(dialect, Dialect::Pipe | Dialect::Prom) {
            let tree_bytes = prescan::tree_bytes_at_most(&kept.xml);
            meter.charge(tree_bytes)?;
            sort_for_tool(kept, dialect, &mut sorted, meter)?;
            meter.refund(tree_bytes);
        } else {
            meter.append(&mut sorted.aside, &kept.xml)?;
        }
    }
    Ok(sorted)
}

fn sort_for_tool(kept: &Kept, dialect: Dialect, sorted: &mut Sorted, meter: &Meter) -> Result<()> {
    let Ok(document) = roxmltree::Document::parse(&kept.xml) else {
        return Ok(meter.append(&mut sorted.aside, &kept.xml)?);
    };
    let element = document.root_element();
    let is_native = match (dialect, tag(element)) {
        // PIPE's list of token colours is written anew.
        (Dialect::Pipe, "token") => return Ok(()),
        (Dialect::Pipe, name) => PIPE_ELEMENTS.contains(&name),
        // ProM marks a silent transition by an attribute that the standard does not allow.
        (_, name) => name == "toolspecific" && matches!(element.attribute("tool"), Some("ProM" | "StochasticPetriNet")),
    };
    serialise(element, None, if is_native { &mut sorted.native } else { &mut sorted.aside }, meter)
}
