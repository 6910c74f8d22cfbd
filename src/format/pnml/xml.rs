//! Parsing XML within limits, and the helpers on its tree.

use roxmltree::{Document, ParsingOptions};

use crate::error::Result;
use crate::format::Source;
use crate::model::Map;

pub type Element<'a> = roxmltree::Node<'a, 'a>;

pub const MAX_DEPTH: usize = 1000;
const MAX_ATTRIBUTES: usize = 256;
const MAX_ENTITIES: usize = 256;
/// Bytes that entities may add to a file.
const MAX_EXPANSION: u64 = 8 << 20;

pub fn parse(source: &Source) -> Result<Document<'_>> {
    check_limits(source)?;
    // XML allows nothing before the declaration, but people leave a blank line there.
    let text = source.text.trim_start();
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
        let (position, message) = (error.pos(), error.to_string());
        let line = text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum::<usize>();
        let column = text[line..].char_indices().nth(position.col as usize - 1).map_or(0, |(offset, _)| offset);
        let at_end = matches!(error, UnclosedRootNode | UnexpectedEndOfStream | NoRootNode);
        let offset = if at_end { source.text.trim_end().len() } else { source.text.len() - text.len() + line + column };
        source
            .error(offset, format!("this is not well-formed XML: {}", message.replace(&format!(" at {position}"), "")))
    })
}

/// One quick pass, before any tree is built.
fn check_limits(source: &Source) -> Result<()> {
    let bytes = source.text.as_bytes();
    let (mut at, mut depth, mut entities) = (0, 0usize, Vec::new());
    let past = |from: usize, end: &[u8]| {
        memchr::memmem::find(&bytes[from..], end).map_or(bytes.len(), |i| from + i + end.len())
    };
    while let Some(start) = bytes[at..].iter().position(|&byte| byte == b'<').map(|i| at + i) {
        let rest = &bytes[start + 1..];
        at = start + 1;
        match rest.first() {
            Some(b'/') => depth = depth.saturating_sub(1),
            Some(b'?') => at = past(at, b"?>"),
            Some(b'!') if rest.starts_with(b"!--") => at = past(at + 3, b"-->"),
            Some(b'!') if rest.starts_with(b"![CDATA[") => at = past(at, b"]]>"),
            first => {
                let (declaration, mut values) = (first == Some(&b'!'), 0);
                while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != b'>' && !(declaration && byte == b'[')) {
                    at += 1;
                    if byte == b'"' || byte == b'\'' {
                        at = bytes[at..].iter().position(|&other| other == byte).map_or(bytes.len(), |i| at + i + 1);
                        values += 1;
                    }
                }
                entities.extend(rest.starts_with(b"!ENTITY").then(|| (start, &source.text[start + 8..at])));
                depth += usize::from(!declaration && bytes[at - 1] != b'/');
                if depth > MAX_DEPTH {
                    return Err(
                        source.error(start, format!("elements are nested deeper than the limit of {MAX_DEPTH}"))
                    );
                }
                if values > MAX_ATTRIBUTES {
                    return Err(source
                        .error(start, format!("this element has more attributes than the limit of {MAX_ATTRIBUTES}")));
                }
            }
        }
    }
    if entities.is_empty() { Ok(()) } else { check_entities(source, &entities) }
}

/// The names after each `&` of a text.
fn references(text: &str) -> impl Iterator<Item = &str> {
    text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0))
}

fn check_entities(source: &Source, declarations: &[(usize, &str)]) -> Result<()> {
    let mut values = Map::<&str, &str>::default();
    for (i, &(at, declaration)) in declarations.iter().enumerate() {
        let declaration = declaration.trim_start().trim_start_matches('%').trim_start();
        let (name, value) = declaration.split_once(char::is_whitespace).unwrap_or((declaration, ""));
        if !value.trim_start().starts_with(['"', '\'']) {
            if references(&source.text).any(|used| used == name) {
                return Err(source.error(at, format!("`{name}` is an external entity, and those are never fetched")));
            }
        } else if value.contains('<') {
            return Err(source.error(at, format!("the entity `{name}` holds markup, which is not supported")));
        }
        if i >= MAX_ENTITIES {
            return Err(source.error(at, format!("there are more entities than the limit of {MAX_ENTITIES}")));
        }
        values.entry(name).or_insert(value);
    }
    // The parser follows references ten deep, so so many rounds reach every size.
    let mut sizes = Map::<&str, u64>::default();
    let added = |text: &str, sizes: &Map<&str, u64>| {
        references(text).filter_map(|name| sizes.get(name).copied()).fold(0, u64::saturating_add)
    };
    for _ in 0..12 {
        sizes = values
            .iter()
            .map(|(&name, value)| (name, added(value, &sizes).saturating_add(value.len() as u64)))
            .collect();
    }
    if added(&source.text, &sizes) > MAX_EXPANSION {
        return Err(source.error(
            declarations[0].0,
            format!("entities would expand beyond the limit of {} MiB", MAX_EXPANSION >> 20),
        ));
    }
    Ok(())
}

/// Where the element starts. Its name is a slice of the text, so the tree need not store positions.
pub fn offset(source: &Source, element: Element<'_>) -> usize {
    let at = element.tag_name().name().as_ptr().addr().wrapping_sub(source.text.as_ptr().addr());
    source.text.get(..at).and_then(|before| before.rfind('<')).unwrap_or(0)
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
