//! Other tools' elements and attributes as text.

use roxmltree::Attribute;

use super::NAMESPACE;
use super::spelling::{Within, escape, push_attribute};
use crate::error::Result;
use crate::format::xml::{self, Element, tag};
use crate::limits::Meter;

/// The element that carries an attribute while that is kept aside.
pub const ATTRIBUTE_CARRIER: &str = "unfire-attribute";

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

/// An attribute of `element`, on a carrier.
pub fn carried<'a>(element: Element<'a>, attribute: Attribute<'a, 'a>) -> String {
    let mut text = format!("<{ATTRIBUTE_CARRIER}");
    push_attributes(element, [attribute].into_iter(), &mut text);
    text + "/>"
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
    // `tool` comes first, as tools write it.
    let tool = element.attributes().filter(|attribute| attribute.name() == "tool");
    let others = element.attributes().filter(|attribute| attribute.name() != "tool");
    push_attributes(element, tool.chain(others), text);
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

/// With the declarations of their prefixes.
fn push_attributes<'a>(element: Element<'a>, attributes: impl Iterator<Item = Attribute<'a, 'a>>, text: &mut String) {
    let mut declared = Vec::new();
    for attribute in attributes {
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
