//! Looking things up in XML. Names are local ones, so that a prefix makes no difference.

use std::borrow::Cow;

use super::element::{Element, Elements};

#[inline]
pub fn tag<'a>(element: Element<'a>) -> &'a str {
    element.name()
}

/// Empty for the root.
pub fn parent_tag<'a>(element: Element<'a>) -> &'a str {
    element.parent().map_or("", tag)
}

pub fn namespace<'a>(element: Element<'a>) -> Option<&'a str> {
    element.namespace()
}

#[inline]
pub fn elements(parent: Element<'_>) -> Elements<'_> {
    parent.children()
}

pub fn has_elements(parent: Element<'_>) -> bool {
    elements(parent).next().is_some()
}

pub fn child<'a>(parent: Element<'a>, name: &str) -> Option<Element<'a>> {
    elements(parent).find(|&element| tag(element) == name)
}

#[inline(always)]
pub fn attribute<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    element.attribute(name)
}

/// Empty if there is none.
pub fn id_of(element: Element<'_>) -> &str {
    attribute(element, "id").unwrap_or_default()
}

/// All the element's own text, across comments and CDATA sections.
#[inline]
pub fn text(element: Element<'_>) -> Cow<'_, str> {
    let mut parts = element.texts();
    let mut text = Cow::Borrowed(parts.next().unwrap_or_default());
    for part in parts {
        text.to_mut().push_str(part);
    }
    text
}

/// The name of the root element, found without parsing. `None` if the text does not start like XML.
pub fn root_name(text: &str) -> Option<&str> {
    let mut rest = text.trim_start().strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        if let Some(comment) = rest.strip_prefix("!--") {
            (_, rest) = comment.split_once("-->")?;
        }
        (_, rest) = rest.split_once('<')?;
    }
    let qualified = rest.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?;
    qualified.rsplit(':').next()
}

/// A label's value: the text of its `text` or `value` child, or its own.
pub fn value(label: Element<'_>) -> Cow<'_, str> {
    text(value_child(label).unwrap_or(label))
}

pub fn value_child(label: Element<'_>) -> Option<Element<'_>> {
    elements(label).find(|&element| matches!(tag(element), "text" | "value"))
}
