//! What the editor does not write. It is refused wherever it may be meant as a part of the net.

use crate::error::Result;
use crate::format::pnml::may_carry_meaning;
use crate::format::scanner::is_telling;
use crate::format::xml::{Attribute, Document, Element, attribute, elements, tag, text};

/// The ends of the attributes that only say where a label is drawn.
const LAYOUT_SUFFIXES: [&str; 3] = ["-x", "-y", "-k"];
/// The editor's attributes whose values may look like a count or a kind of arc, and are none.
const HARMLESS: [&str; 7] =
    ["head", "tail", "head-magnet", "tail-magnet", "partition", "superposition-tags", "shown-as"];
/// Today's name for an attribute of an arc, and the older one.
const SYNONYMS: [[&str; 2]; 2] = [["kind", "type"], ["mult", "multiplicity"]];
/// With [`is_telling`], the parts of names that may say something about the net.
const STEMS: [&str; 8] = ["place", "trans", "edge", "value", "domain", "guard", "const", "test"];
const ADVICE: &str = ", but may be meant as a part of the net; \
                      tokens are written as `marking` of a <place>, and a weight as `mult` of an <arc>";

/// Checks all of a `gspn` page.
pub fn check(document: Document<'_>, page: Element<'_>) -> Result<()> {
    for list in elements(page) {
        if !matches!(tag(list), "nodes" | "edges") {
            check_unknown(document, list)?;
            continue;
        }
        for element in elements(list) {
            document.source.meter.tick()?;
            match (tag(list), tag(element)) {
                ("nodes", "place") => check_known(document, element, &["marking", "type", "domain"])?,
                ("nodes", "transition") => check_known(document, element, &["type", "weight", "guard"])?,
                ("nodes", "constant" | "template" | "color-class" | "color-var" | "text-box") => {}
                ("edges", "arc") => check_arc(document, element)?,
                _ => check_unknown(document, element)?,
            }
        }
    }
    Ok(())
}

fn check_arc(document: Document<'_>, arc: Element<'_>) -> Result<()> {
    for [new, old] in SYNONYMS {
        if attribute(arc, new).zip(attribute(arc, old)).is_some_and(|(new, old)| new.trim() != old.trim()) {
            return Err(document.error(arc, format!("this arc has both `{new}` and `{old}`, and they differ")));
        }
    }
    check_known(document, arc, SYNONYMS.as_flattened())
}

/// `read` lists the telling attributes that the reader acts on. A node or an arc says all in its attributes.
fn check_known<'a>(document: Document<'_>, element: Element<'a>, read: &[&str]) -> Result<()> {
    let is_stray = |given: &Attribute<'a>| {
        let name = given.name();
        let is_known = read.contains(&name)
            || HARMLESS.contains(&name)
            || LAYOUT_SUFFIXES.iter().any(|suffix| name.ends_with(suffix));
        !is_known && (may_matter(name) || may_carry_meaning(element, *given))
    };
    let stray = if let Some(given) = element.attributes().find(is_stray) {
        format!("the attribute `{}`", given.name())
    } else if let Some(child) = elements(element).find(|&child| tag(child) != "point") {
        format!("<{}>", tag(child))
    } else if !text(element).trim().is_empty() {
        "text".to_owned()
    } else {
        return Ok(());
    };
    Err(document.error(element, format!("{stray} has no meaning in GreatSPN's <{}>{ADVICE}", tag(element))))
}

fn check_unknown(document: Document<'_>, element: Element<'_>) -> Result<()> {
    let is_part = |inner: &Element<'_>| {
        may_matter(tag(*inner)) || inner.attributes().any(|attribute| may_matter(attribute.name()))
    };
    match element.descendants().find(is_part) {
        Some(part) => Err(document.error(part, format!("<{}> has no meaning here in GreatSPN{ADVICE}", tag(part)))),
        None => Ok(()),
    }
}

fn may_matter(name: &str) -> bool {
    let name = name.to_lowercase();
    is_telling(&name) || STEMS.iter().any(|stem| name.contains(stem))
}
