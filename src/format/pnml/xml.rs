//! Parsing XML, and the helpers on its tree.

use std::cell::OnceCell;

use roxmltree::{Document, ParsingOptions};

use crate::error::Result;
use crate::format::Source;

pub type Element<'a> = roxmltree::Node<'a, 'a>;

/// The text that is parsed, and the way back from it to the source.
pub struct Xml<'a> {
    pub source: &'a Source,
    compact: String,
    /// Where each `<` stands in the compact text and in the source.
    brackets: OnceCell<[Vec<u32>; 2]>,
}

impl<'a> Xml<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        Ok(Self { source, compact: super::prescan::compact(source)?, brackets: OnceCell::new() })
    }

    pub fn parse(&self) -> Result<Document<'_>> {
        let parse =
            |text| Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..ParsingOptions::default() });
        // XML allows nothing before the declaration, but people leave a blank line there.
        parse(self.compact.trim_start()).map_err(|error| {
            use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
            let (whole, text) = (&self.source.text, self.source.text.trim_start());
            // The source gives the same error, at its true position.
            let error = parse(text).err().unwrap_or(error);
            let (position, message) = (error.pos(), error.to_string());
            let line = text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum::<usize>();
            let column = text[line..].char_indices().nth(position.col as usize - 1).map_or(0, |(offset, _)| offset);
            let at_end = matches!(error, UnclosedRootNode | UnexpectedEndOfStream | NoRootNode);
            let offset = if at_end { whole.trim_end().len() } else { whole.len() - text.len() + line + column };
            let message = message.replace(&format!(" at {position}"), "");
            self.source.error(offset, format!("this is not well-formed XML: {message}"))
        })
    }

    /// Where the element starts in the source. Its name is a slice of the text, so the tree need not store positions.
    pub fn offset(&self, element: Element<'_>) -> usize {
        let find = |text: &String| memchr::memchr_iter(b'<', text.as_bytes()).map(|at| at as u32).collect();
        let [compact, source] = self.brackets.get_or_init(|| [&self.compact, &self.source.text].map(find));
        let name = tag(element).as_ptr().addr().wrapping_sub(self.compact.as_ptr().addr());
        compact.partition_point(|&at| (at as usize) < name).checked_sub(1).map_or(0, |i| source[i] as usize)
    }

    pub fn error(&self, element: Element<'_>, message: impl Into<String>) -> crate::Error {
        self.source.error(self.offset(element), message)
    }
}

#[inline]
pub fn tag<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

pub fn elements(parent: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    parent.children().filter(Element::is_element)
}

pub fn child<'a>(parent: Element<'a>, name: &str) -> Option<Element<'a>> {
    elements(parent).find(|&element| tag(element) == name)
}

/// By local name, so that a prefix makes no difference.
pub fn attribute<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    element.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
}

/// All the element's own text, across comments and CDATA sections.
#[inline]
pub fn text(element: Element<'_>) -> std::borrow::Cow<'_, str> {
    let mut parts = element.children().filter(Element::is_text).filter_map(|node| node.text());
    let first = parts.next().unwrap_or_default();
    parts.fold(first.into(), |all, part| (all.into_owned() + part).into())
}

pub fn is_char(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// Characters that XML cannot hold become U+FFFD.
pub fn mend_text(text: &str) -> String {
    text.chars().map(|c| if is_char(c) { c } else { '\u{fffd}' }).collect()
}

/// The letters that every edition of XML allows in a name, as far as common scripts go.
fn is_letter(c: char) -> bool {
    matches!(c, 'A'..='Z' | 'a'..='z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ı' | 'Ĵ'..='ľ' | 'Ł'..='ň' | 'Ŋ'..='ž' | 'Ǎ'..='ǰ' | 'Ǻ'..='ȗ')
        || matches!(c, 'Ά' | 'Έ'..='Ί' | 'Ό' | 'Ύ'..='Ρ' | 'Σ'..='ώ' | 'Ё'..='Ќ' | 'Ў'..='я' | 'ё'..='ќ' | 'ў'..='ҁ' | 'א'..='ת' | 'ء'..='غ' | 'ف'..='ي')
        || matches!(c, 'अ'..='ह' | 'ก'..='ฮ' | 'ぁ'..='ゔ' | 'ァ'..='ヺ' | '一'..='龥' | '가'..='힣')
}

/// A valid XML id that looks like `id`.
pub fn mend_id(id: &str) -> String {
    let name: String =
        id.chars().map(|c| if is_letter(c) || c.is_ascii_digit() || "-.·".contains(c) { c } else { '_' }).collect();
    if name.starts_with(is_letter) { name } else { format!("_{name}") }
}

/// Also escapes the white space that a parser would otherwise change.
pub fn escape(text: &str, in_attribute: bool, out: &mut String) {
    for c in text.chars() {
        match c {
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' => out.push_str("&amp;"),
            '\r' => out.push_str("&#13;"),
            '"' if in_attribute => out.push_str("&quot;"),
            '\n' if in_attribute => out.push_str("&#10;"),
            '\t' if in_attribute => out.push_str("&#9;"),
            _ => out.push(if is_char(c) { c } else { '\u{fffd}' }),
        }
    }
}

pub fn push_attribute(name: &str, value: &str, out: &mut String) {
    out.extend([" ", name, "=\""]);
    escape(value, true, out);
    out.push('"');
}

/// Appends the element as text that can stand anywhere in our output. Elements in the file's own
/// namespace, `home`, take that of the output.
pub fn serialise(element: Element<'_>, home: Option<&str>, outer: Option<&str>, out: &mut String) {
    let space = element
        .tag_name()
        .namespace()
        .filter(|&space| Some(space) != home && space != super::NAMESPACE && !space.is_empty());
    out.extend(["<", tag(element)]);
    if space != outer {
        push_attribute("xmlns", space.unwrap_or(super::NAMESPACE), out);
    }
    // `tool` comes first, so that a tool's data can be found in the text.
    let (tool, others): (Vec<_>, Vec<_>) = element.attributes().partition(|attribute| attribute.name() == "tool");
    let mut declared = Vec::new();
    for attribute in tool.into_iter().chain(others) {
        let prefix = attribute.namespace().map(|space| {
            let prefix = element
                .namespaces()
                .find(|known| known.uri() == space && known.name().is_some())
                .and_then(|known| known.name());
            if let Some(prefix) = prefix.filter(|prefix| !declared.contains(prefix)) {
                declared.push(prefix);
                push_attribute(&format!("xmlns:{prefix}"), space, out);
            }
            format!("{}:", prefix.unwrap_or("xml"))
        });
        push_attribute(&(prefix.unwrap_or_default() + attribute.name()), attribute.value(), out);
    }
    let mixed = elements(element).next().is_none() || !text(element).trim_ascii().is_empty();
    let mut content = element
        .children()
        .filter(|node| node.is_element() || (mixed && node.is_text() && node.text() != Some("")))
        .peekable();
    if content.peek().is_none() {
        return out.push_str("/>");
    }
    out.push('>');
    for node in content {
        if node.is_element() {
            serialise(node, home, space, out)
        } else {
            escape(node.text().unwrap_or_default(), false, out)
        }
    }
    out.extend(["</", tag(element), ">"]);
}
