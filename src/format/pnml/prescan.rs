//! One quick pass over XML before any tree is built. It enforces the limits, and drops the
//! indentation, which would otherwise be over half of the tree's nodes.

use crate::error::Result;
use crate::format::Source;
use crate::model::Map;

const MAX_DEPTH: usize = 1000;
const MAX_ATTRIBUTES: usize = 256;
const MAX_ENTITIES: usize = 256;
/// Bytes that entities may add to a file.
const MAX_EXPANSION: u64 = 8 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Markup {
    Start,
    /// An end tag, or an empty element.
    End,
    Other,
}

/// The text without white space between tags. That in a leaf or in a tool's data stays, and so does every `<`.
pub fn compact(source: &Source) -> Result<String> {
    let (text, bytes) = (&source.text, source.text.as_bytes());
    let (mut compact, mut copied, mut previous) = (String::with_capacity(text.len()), 0, Markup::End);
    let (mut at, mut depth, mut tool_depth, mut entities) = (0, 0usize, usize::MAX, Vec::new());
    let past = |from: usize, end: &[u8]| {
        memchr::memmem::find(&bytes[from..], end).map_or(bytes.len(), |i| from + i + end.len())
    };
    loop {
        let blank_end = at
            + bytes[at..]
                .iter()
                .position(|byte| !byte.is_ascii_whitespace() || *byte == 0x0c)
                .unwrap_or(bytes.len() - at);
        let Some(start) = bytes[blank_end..].iter().position(|&byte| byte == b'<').map(|i| blank_end + i) else {
            break;
        };
        let rest = &bytes[start + 1..];
        let is_indentation = match rest.first() {
            Some(b'/') => previous == Markup::End,
            Some(b'?' | b'!') => at == 0,
            _ => previous != Markup::Other,
        };
        if is_indentation && start == blank_end && start > at && depth < tool_depth {
            compact.push_str(&text[copied..at]);
            copied = start;
        }
        (at, previous) = match rest.first() {
            Some(b'/') => {
                depth = depth.saturating_sub(1);
                tool_depth = if depth < tool_depth { usize::MAX } else { tool_depth };
                (tag_end(bytes, start, false).0, Markup::End)
            }
            Some(b'?') => (past(start + 1, b"?>"), Markup::Other),
            Some(b'!') if rest.starts_with(b"!--") => (past(start + 4, b"-->"), Markup::Other),
            Some(b'!') if rest.starts_with(b"![CDATA[") => (past(start, b"]]>"), Markup::Other),
            Some(b'!') => {
                let end = tag_end(bytes, start, true).0;
                entities.extend(rest.starts_with(b"!ENTITY").then(|| (start, &text[start + 8..end])));
                (end, Markup::Other)
            }
            _ => {
                let (end, values) = tag_end(bytes, start, false);
                let opens = !bytes[..end].ends_with(b"/>");
                depth += usize::from(opens);
                if depth > MAX_DEPTH {
                    return Err(
                        source.error(start, format!("elements are nested deeper than the limit of {MAX_DEPTH}"))
                    );
                }
                if values > MAX_ATTRIBUTES {
                    return Err(source
                        .error(start, format!("this element has more attributes than the limit of {MAX_ATTRIBUTES}")));
                }
                if opens && rest.starts_with(b"toolspecific") {
                    tool_depth = tool_depth.min(depth);
                }
                (end, if opens { Markup::Start } else { Markup::End })
            }
        };
    }
    if !entities.is_empty() {
        check_entities(source, &entities)?;
    }
    Ok(compact + &text[copied..])
}

/// The offset after the tag that starts at `at`, and the number of its quoted values. A declaration may end at a `[`.
#[inline]
fn tag_end(bytes: &[u8], mut at: usize, declaration: bool) -> (usize, usize) {
    let mut values = 0;
    while let Some(i) =
        bytes[at..].iter().position(|&byte| matches!(byte, b'>' | b'"' | b'\'') || (declaration && byte == b'['))
    {
        let stop = bytes[at + i];
        at += i + 1;
        if stop == b'>' || stop == b'[' {
            return (at, values);
        }
        at = memchr::memchr(stop, &bytes[at..]).map_or(bytes.len(), |i| at + i + 1);
        values += 1;
    }
    (bytes.len(), values)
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
