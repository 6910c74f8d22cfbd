//! The tags of plain XML, with quick-xml for attributes and references. Whatever else a text has is [`NotPlain`], and left to the tree's parser,
//! which knows all of XML and words the errors.
//!
//! Plain XML is well-formed. It has ASCII names without prefixes, no document type, CDATA or instruction, and no element
//! with both text and children. Comments stand only between elements, and no attribute has a `>`.

use std::borrow::Cow;

use memchr::{memchr, memchr2, memmem};
use quick_xml::events::attributes::Attributes;

/// Far below the limit that the tree's parser enforces.
const MOST_ATTRIBUTES: usize = 32;
/// Looked at together for a forbidden character, so that the compiler can use vector instructions.
const BLOCK: usize = 256;

#[derive(Debug)]
pub struct NotPlain;

pub struct Tokens<'a> {
    text: &'a str,
    /// After the last tag.
    pub offset: usize,
}

pub struct Tag<'a> {
    /// That of its `<`.
    pub offset: usize,
    pub name: &'a str,
    pub kind: TagKind,
    /// What follows the name.
    rest: &'a str,
    /// The text since the last tag. `None` if that is only blanks and comments.
    pub text_before: Option<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TagKind {
    Start,
    Empty,
    End,
}

pub fn require(is_plain: bool) -> Result<(), NotPlain> {
    if is_plain { Ok(()) } else { Err(NotPlain) }
}

#[inline]
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

/// The name with which the text starts, or nothing.
#[inline]
fn leading_name(text: &str) -> &str {
    const IS_PART: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    let is_part = |byte: u8| IS_PART[usize::from(byte)];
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
pub fn decoded(raw: &str) -> Result<Cow<'_, str>, NotPlain> {
    if memchr2(b'&', b'\r', raw.as_bytes()).is_none() {
        return Ok(raw.into());
    }
    // The parsers differ in what they make of numbers for characters, above all in attributes.
    require(!raw.contains("&#"))?;
    let with_line_feeds = raw.replace("\r\n", "\n").replace('\r', "\n");
    Ok(quick_xml::escape::unescape(&with_line_feeds).map_err(|_| NotPlain)?.into_owned().into())
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, offset: usize) -> Self {
        Self { text, offset }
    }

    /// Passes blanks and comments.
    #[inline(always)]
    pub fn pass_gap(&mut self) -> Result<(), NotPlain> {
        loop {
            let rest = &self.text.as_bytes()[self.offset..];
            let blanks = rest.iter().position(|&byte| !is_blank(byte)).unwrap_or(rest.len());
            self.offset += blanks;
            let Some(comment) = rest[blanks..].strip_prefix(b"<!--") else { return Ok(()) };
            let length =
                memmem::find(comment, b"--").filter(|&end| comment[end..].starts_with(b"-->")).ok_or(NotPlain)?;
            self.offset += "<!--".len() + length + "-->".len();
        }
    }

    #[inline(always)]
    pub fn tag(&mut self) -> Result<Tag<'a>, NotPlain> {
        let (bytes, after_last) = (self.text.as_bytes(), self.offset);
        self.pass_gap()?;
        let mut text_before = None;
        if bytes.get(self.offset) != Some(&b'<') {
            self.offset = after_last + memchr(b'<', &bytes[after_last..]).ok_or(NotPlain)?;
            text_before = Some(&self.text[after_last..self.offset]);
        }
        let offset = self.offset;
        let is_end = bytes.get(offset + 1) == Some(&b'/');
        let name = leading_name(&self.text[offset + 1 + usize::from(is_end)..]);
        let after_name = offset + 1 + usize::from(is_end) + name.len();
        let length = match bytes.get(after_name) {
            Some(b'>') => 0,
            // One in a value leaves that unclosed, which the attributes then show.
            _ => memchr(b'>', &bytes[after_name..]).ok_or(NotPlain)?,
        };
        self.offset = after_name + length + 1;
        let rest = &self.text[after_name..after_name + length];
        let (kind, rest) = match rest.strip_suffix('/') {
            _ if is_end => (TagKind::End, rest),
            Some(rest) => (TagKind::Empty, rest),
            None => (TagKind::Start, rest),
        };
        require(
            !name.is_empty() && rest.bytes().next().is_none_or(is_blank) && (!is_end || rest.bytes().all(is_blank)),
        )?;
        Ok(Tag { offset, name, kind, rest, text_before })
    }
}

impl<'a> Tag<'a> {
    /// Visits the name and the value of each. A declaration of a namespace is one too.
    #[inline]
    pub fn each_attribute(
        &self,
        mut visit: impl FnMut(&'a str, Cow<'a, str>) -> Result<(), NotPlain>,
    ) -> Result<(), NotPlain> {
        if self.rest.is_empty() {
            return Ok(());
        }
        let mut attributes = Attributes::new(self.rest, 0);
        attributes.with_checks(false);
        for (number, attribute) in attributes.enumerate() {
            let attribute = attribute.map_err(|_| NotPlain)?;
            let (name, Cow::Borrowed(raw)) = (attribute.key.0, attribute.value) else { return Err(NotPlain) };
            let start = name.as_ptr().addr() - self.rest.as_ptr().addr();
            let is_apart = self.rest.as_bytes()[..start].last().copied().is_some_and(is_blank);
            require(
                number < MOST_ATTRIBUTES && is_apart && !name.is_empty() && leading_name(name).len() == name.len(),
            )?;
            if raw.bytes().all(|byte| byte >= b' ' && byte != b'<' && byte != b'&') {
                visit(name, raw.into())?;
            } else {
                require(!raw.contains(['<', '\n', '\t', '\r']))?;
                visit(name, decoded(raw)?)?;
            }
        }
        Ok(())
    }
}
