//! Other tools' elements and attributes as text.

use super::NAMESPACE;
use super::spelling::{Within, escape, push_attribute};
use crate::error::Result;
use crate::format::xml::{self, Attribute, Content, Contents, Element, tag};
use crate::limits::Meter;

/// The element that carries an attribute while that is kept aside.
pub const ATTRIBUTE_CARRIER: &str = "unfire-attribute";

/// An element whose end tag is still to be written.
#[derive(Clone)]
struct OpenElement<'a> {
    element: Element<'a>,
    /// `None` for the namespace of the output.
    namespace: Option<&'a str>,
    /// Blanks between elements are mere indentation, unless there is other text too.
    keeps_text: bool,
    contents: Contents<'a>,
}

/// Whether this `toolspecific` element is as the standard wants it.
pub fn is_standard_tool(element: Element<'_>) -> bool {
    element.has_attribute("tool")
        && element.has_attribute("version")
        && element.attributes().count() == 2
        && xml::text(element).trim_ascii().is_empty()
        && element.parent().is_some_and(|parent| xml::namespace(parent) == xml::namespace(element))
}

/// An attribute of `element`, on a carrier.
pub fn carried<'a>(element: Element<'a>, attribute: Attribute<'a>) -> String {
    let mut text = format!("<{ATTRIBUTE_CARRIER}");
    push_attributes(element, [attribute].into_iter(), &mut text);
    text + "/>"
}

/// Appends the element as text that can stand anywhere in our output. Elements in the namespace `home` take that
/// of the output.
pub fn serialise(element: Element<'_>, home: Option<&str>, text: &mut String, meter: &Meter) -> Result<()> {
    let mut open: Vec<OpenElement<'_>> = Vec::new();
    let mut next = Some(Content::Element(element));
    loop {
        let length = text.len();
        match next {
            Some(Content::Element(node)) => {
                let outer = open.last().and_then(|parent| parent.namespace);
                if let Some(opened) = start(node, home, outer, text) {
                    open.push(opened);
                }
            }
            Some(Content::Text(piece)) => text.push_str(&escape(piece, Within::Element)),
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
    let opened = OpenElement { element, namespace, keeps_text, contents: element.contents() };
    if opened.clone().next_content().is_none() {
        text.push_str("/>");
        return None;
    }
    text.push('>');
    Some(opened)
}

/// With the declarations of their prefixes.
fn push_attributes<'a>(element: Element<'a>, attributes: impl Iterator<Item = Attribute<'a>>, text: &mut String) {
    let mut declared = Vec::new();
    for attribute in attributes {
        let Some(uri) = attribute.namespace() else {
            push_attribute(attribute.name(), attribute.value(), text);
            continue;
        };
        let prefix = element.prefix_of(uri);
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
    fn next_content(&mut self) -> Option<Content<'a>> {
        self.contents.find(|content| !matches!(content, Content::Text(text) if !self.keeps_text || text.is_empty()))
    }
}
