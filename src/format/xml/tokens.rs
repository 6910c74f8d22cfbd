//! The tags of plain XML, from quick-xml. Whatever else a text has is left to the tree's parser, which knows all of XML
//! and words the errors.
//!
//! Plain XML is well-formed. It has ASCII names without prefixes, no document type, CDATA or instruction, and no element
//! with both text and children. Comments stand only between elements.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr2, memmem};
use quick_xml::Reader;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use crate::limits::Stop;

/// Far below the limit that the tree's parser enforces.
const MOST_ATTRIBUTES: usize = 32;
/// Looked at together for a forbidden character, so that the compiler can use vector instructions.
const BLOCK: usize = 256;

/// Why a text is not streamed to its end.
#[derive(Debug)]
pub enum Halt {
    NeedsTree,
    Limit(Box<Stop>),
}

pub struct Tokens<'a> {
    text: &'a str,
    /// It reads the text from `start` on.
    reader: Reader<&'a [u8]>,
    start: usize,
}

pub struct Tag<'a> {
    /// That of its `<`.
    pub offset: usize,
    pub name: &'a str,
    pub kind: TagKind,
    /// What follows the name.
    rest: &'a str,
    /// All since the last tag.
    pub before: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TagKind {
    Start,
    Empty,
    End,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Limit(stop.into())
    }
}

pub fn require(is_plain: bool) -> Result<(), Halt> {
    if is_plain { Ok(()) } else { Err(Halt::NeedsTree) }
}

#[inline]
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

/// The name with which the text starts, or nothing.
fn leading_name(text: &str) -> &str {
    let is_part = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
    let starts_well = text.as_bytes().first().is_some_and(|&first| first.is_ascii_alphabetic() || first == b'_');
    if starts_well { &text[..text.bytes().position(|byte| !is_part(byte)).unwrap_or(text.len())] } else { "" }
}

/// Whether XML allows each of its characters, in a text too.
pub fn has_plain_characters(text: &str) -> bool {
    let is_control = |byte: u8| byte < b' ' && byte != b'\n' && byte != b'\t' && byte != b'\r';
    let is_suspect = |block: &[u8]| {
        block.iter().fold(false, |any, &byte| any | is_control(byte) | (byte == b']') | !byte.is_ascii())
    };
    !text.as_bytes().chunks(BLOCK).any(is_suspect)
        || !(text.bytes().any(is_control) || ["]]>", "\u{fffe}", "\u{ffff}"].iter().any(|bad| text.contains(bad)))
}

/// What a text stands for: with its references resolved, and its lines ended by line feeds.
pub fn decoded(raw: &str) -> Result<Cow<'_, str>, Halt> {
    if memchr2(b'&', b'\r', raw.as_bytes()).is_none() {
        return Ok(raw.into());
    }
    // The parsers differ in what they make of numbers for characters, above all in attributes.
    require(!raw.contains("&#"))?;
    let with_line_feeds = raw.replace("\r\n", "\n").replace('\r', "\n");
    Ok(quick_xml::escape::unescape(&with_line_feeds).map_err(|_| Halt::NeedsTree)?.into_owned().into())
}

/// Where the blanks and comments end that start at the offset.
#[inline]
pub fn after_gap(text: &str, mut offset: usize) -> Result<usize, Halt> {
    loop {
        let rest = &text.as_bytes()[offset..];
        offset += rest.iter().position(|&byte| !is_blank(byte)).unwrap_or(rest.len());
        let Some(rest) = text[offset..].strip_prefix("<!--") else { return Ok(offset) };
        let length = memmem::find(rest.as_bytes(), b"--").ok_or(Halt::NeedsTree)?;
        require(rest[length..].starts_with("-->") && has_plain_characters(&rest[..length]))?;
        offset += "<!--".len() + length + "-->".len();
    }
}

impl<'a> Tokens<'a> {
    /// For the tags from the one at the offset on. The caller matches the end tags.
    pub fn new(text: &'a str, start: usize) -> Result<Self, Halt> {
        require(text[start..].starts_with('<'))?;
        let mut reader = Reader::from_str(&text[start..]);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        Ok(Self { text, reader, start })
    }

    /// After the last tag.
    pub fn offset(&self) -> usize {
        self.start + self.reader.buffer_position() as usize
    }

    pub fn tag(&mut self) -> Result<Tag<'a>, Halt> {
        let after_last = self.offset();
        let (offset, kind, opening, closing) = loop {
            let offset = self.offset();
            match self.reader.read_event() {
                Ok(Event::Start(_)) => break (offset, TagKind::Start, "<", ">"),
                Ok(Event::Empty(_)) => break (offset, TagKind::Empty, "<", "/>"),
                Ok(Event::End(_)) => break (offset, TagKind::End, "</", ">"),
                Ok(Event::Text(_) | Event::GeneralRef(_) | Event::Comment(_)) => {}
                _ => return Err(Halt::NeedsTree),
            }
        };
        // quick-xml takes nearly anything for a name.
        let inside = self.text[offset..self.offset()].strip_prefix(opening).and_then(|it| it.strip_suffix(closing));
        let inside = inside.ok_or(Halt::NeedsTree)?;
        let (name, rest) = inside.split_at(leading_name(inside).len());
        require(!name.is_empty() && rest.bytes().next().is_none_or(is_blank))?;
        require(kind != TagKind::End || rest.bytes().all(is_blank))?;
        Ok(Tag { offset, name, kind, rest, before: &self.text[after_last..offset] })
    }
}

impl<'a> Tag<'a> {
    /// Visits the name of each, and where its value stands in the text. A declaration of a namespace is one too.
    pub fn each_attribute(&self, mut visit: impl FnMut(&'a str, Range<usize>) -> Result<(), Halt>) -> Result<(), Halt> {
        let position = |part: &str| part.as_ptr().addr() - self.rest.as_ptr().addr();
        for (number, attribute) in Attributes::new(self.rest, 0).enumerate() {
            let attribute = attribute.map_err(|_| Halt::NeedsTree)?;
            let (name, Cow::Borrowed(value)) = (attribute.key.0, attribute.value) else { return Err(Halt::NeedsTree) };
            let is_apart = self.rest.as_bytes()[..position(name)].last().copied().is_some_and(is_blank);
            require(number < MOST_ATTRIBUTES && is_apart && !name.is_empty() && leading_name(name) == name)?;
            require(!value.contains(['<', '\n', '\t', '\r']))?;
            let start = self.offset + "<".len() + self.name.len() + position(value);
            visit(name, start..start + value.len())?;
        }
        Ok(())
    }
}
