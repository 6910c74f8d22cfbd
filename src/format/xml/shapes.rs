//! The *shape* of an element: all its text but for its *values*, which are those of its attributes and the texts of its
//! innermost elements. So `<arc id="a"><text>2</text></arc>` has the shape `<arc id="…"><text>…</text></arc>`.
//!
//! A program writes all its arcs in a few shapes. Each is parsed and kept once, and a further arc is only compared with it.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::tokens::{Halt, Tag, TagKind, Tokens, after_gap, require};
use crate::limits::Meter;

/// Far below the limit that the tree's parser enforces.
pub const MOST_DEPTH: usize = 200;
pub const NONE: u32 = u32::MAX;
/// So many of the latest shapes are tried before an element is parsed.
const MOST_TRIED: usize = 8;

type ByteSet = [bool; 256];
/// A value that has one of these is parsed, as it may need decoding or be ill-formed. 0xef leads U+FFFE and U+FFFF.
static ENDS_ATTRIBUTE: ByteSet = with_controls(b"<&\xef\"'", b"");
static ENDS_TEXT: ByteSet = with_controls(b"<&\xef>", b"\n\t");

const fn with_controls(bytes: &[u8], but: &[u8]) -> ByteSet {
    let (mut set, mut i) = ([false; 256], 0);
    while i < b' ' as usize {
        set[i] = true;
        i += 1;
    }
    i = 0;
    while i < bytes.len() {
        set[bytes[i] as usize] = true;
        i += 1;
    }
    i = 0;
    while i < but.len() {
        set[but[i] as usize] = false;
        i += 1;
    }
    set
}

/// The place of one value in a shape.
pub struct Slot<'a> {
    /// What stands between the last value and this one.
    pub markup: &'a str,
    /// The name of its attribute. Empty for a text or a comment.
    pub attribute: &'a str,
    /// Among those of its shape.
    pub number: u32,
}

/// An element of a shape. The numbers are those of all shapes' slots and parts.
pub struct Part<'a> {
    pub name: &'a str,
    pub attributes: Range<u32>,
    /// Its slot follows those of the attributes.
    pub has_text: bool,
    pub parent: u32,
    pub first_child: u32,
    pub next_sibling: u32,
    /// So many values of the shape come before its `<`, and then so many bytes.
    pub values_before: u32,
    pub bytes_before: u32,
}

#[derive(Clone)]
struct Shape<'a> {
    /// The part that holds the others.
    root: u32,
    slots: Range<usize>,
    /// What follows the last value.
    closing: &'a str,
}

/// Where each value of an element stands in the text. The meter counts the list.
pub type Values = Vec<Range<usize>>;

/// An element of the text that has been given its shape.
pub struct Shaped {
    pub root: u32,
    pub end: usize,
}

#[derive(Default)]
pub struct Shapes<'a> {
    pub slots: Vec<Slot<'a>>,
    pub parts: Vec<Part<'a>>,
    known: HashTable<(u64, Shape<'a>)>,
    hasher: RandomState,
    /// The latest first.
    recent: Vec<Shape<'a>>,
}

/// A shape while its first element is parsed.
pub struct Draft<'a, 'b> {
    shapes: &'b mut Shapes<'a>,
    text: &'a str,
    meter: &'a Meter,
    root: usize,
    first_slot: usize,
    /// After the last value.
    markup_start: usize,
    values: Values,
}

impl<'a> Shapes<'a> {
    /// Tries the latest shapes on the element at `start`. If one fits, the ends of its values are added to the list.
    #[inline]
    pub fn recognise(&mut self, text: &str, start: usize, ends: &mut Vec<u32>) -> Option<Shaped> {
        let count = ends.len();
        for position in 0..self.recent.len() {
            if let Some(end) = self.fit(&self.recent[position], text.as_bytes(), start, ends) {
                self.recent.swap(0, position);
                return Some(Shaped { root: self.recent[0].root, end });
            }
            ends.truncate(count);
        }
        None
    }

    /// Where the element ends, if it has this shape.
    #[inline]
    fn fit(&self, shape: &Shape<'a>, text: &[u8], start: usize, ends: &mut Vec<u32>) -> Option<usize> {
        let mut rest = &text[start..];
        for slot in &self.slots[shape.slots.clone()] {
            rest = rest.strip_prefix(slot.markup.as_bytes())?;
            let ends_value = if slot.attribute.is_empty() { &ENDS_TEXT } else { &ENDS_ATTRIBUTE };
            rest = &rest[rest.iter().position(|&byte| ends_value[usize::from(byte)])?..];
            ends.push((text.len() - rest.len()) as u32);
        }
        Some(text.len() - rest.strip_prefix(shape.closing.as_bytes())?.len())
    }

    /// For the element at `start`.
    pub fn draft<'b>(&'b mut self, text: &'a str, start: usize, meter: &'a Meter) -> Draft<'a, 'b> {
        let (root, first_slot) = (self.parts.len(), self.slots.len());
        Draft { shapes: self, text, meter, root, first_slot, markup_start: start, values: Values::new() }
    }

    fn markup(&self, shape: &Shape<'a>) -> impl Iterator<Item = &'a str> {
        self.slots[shape.slots.clone()].iter().map(|slot| slot.markup).chain([shape.closing])
    }

    /// The shape itself, or an equal one that was there before, for which its slots and parts are taken back.
    fn intern(&mut self, shape: Shape<'a>, meter: &Meter) -> Result<Shape<'a>, Halt> {
        let mut hasher = self.hasher.build_hasher();
        for markup in self.markup(&shape) {
            markup.hash(&mut hasher);
        }
        let hash = hasher.finish();
        if let Some((_, known)) = self.known.find(hash, |(_, known)| self.markup(known).eq(self.markup(&shape))) {
            meter.refund(
                size_of_val(&self.slots[shape.slots.clone()]) + size_of_val(&self.parts[shape.root as usize..]),
            );
            self.slots.truncate(shape.slots.start);
            self.parts.truncate(shape.root as usize);
            return Ok(known.clone());
        }
        // The table may be half empty.
        meter.charge(2 * size_of::<(u64, Shape<'_>)>())?;
        self.known.insert_unique(hash, (hash, shape.clone()), |&(hash, _)| hash);
        Ok(shape)
    }
}

impl<'a> Draft<'a, '_> {
    /// Makes the shape of a start tag alone. Only that of the document's root may declare a namespace.
    pub fn of_start_tag(mut self, tag: &Tag<'a>, end: usize, is_root: bool) -> Result<(Shaped, Values), Halt> {
        self.add_part(tag, NONE, is_root)?;
        Ok((Shaped { root: self.intern(end)?.root, end }, self.values))
    }

    /// Makes the shape of all that starts with the tag, and lets it be tried first from now on.
    pub fn of_element(mut self, first: Tag<'a>, tokens: &mut Tokens<'a>) -> Result<(Shaped, Values), Halt> {
        // The part that is open, and the last child that it has closed.
        let (mut tag, mut open, mut last_closed, mut depth) = (first, NONE, NONE, 0);
        loop {
            if tag.kind == TagKind::End {
                let parent = self.close(open, &tag)?;
                (last_closed, open, depth) = (open, parent, depth - 1);
            } else {
                require(depth < MOST_DEPTH)?;
                self.pass_gap(&tag)?;
                let part = self.add_part(&tag, open, false)?;
                if let Some(sibling) = self.shapes.parts.get_mut(last_closed as usize) {
                    sibling.next_sibling = part;
                } else if let Some(parent) = self.shapes.parts.get_mut(open as usize) {
                    parent.first_child = part;
                }
                if tag.kind == TagKind::Start {
                    (open, last_closed, depth) = (part, NONE, depth + 1);
                } else {
                    last_closed = part;
                }
            }
            if open == NONE {
                break;
            }
            tag = tokens.tag()?;
        }
        let shape = self.intern(tokens.offset())?;
        let (root, recent) = (shape.root, &mut self.shapes.recent);
        recent.retain(|other| other.root != root);
        recent.truncate(MOST_TRIED - 1);
        recent.insert(0, shape);
        Ok((Shaped { root, end: tokens.offset() }, self.values))
    }

    fn add_part(&mut self, tag: &Tag<'a>, parent: u32, may_declare: bool) -> Result<u32, Halt> {
        let (values_before, bytes_before) = (self.values.len() as u32, (tag.offset - self.markup_start) as u32);
        let first = self.shapes.slots.len() as u32;
        tag.each_attribute(
            |name, value| if name == "xmlns" { require(may_declare) } else { self.add_slot(name, value) },
        )?;
        let part = Part {
            name: tag.name,
            attributes: first..self.shapes.slots.len() as u32,
            has_text: false,
            parent,
            first_child: NONE,
            next_sibling: NONE,
            values_before,
            bytes_before,
        };
        self.meter.push(&mut self.shapes.parts, part)?;
        Ok(self.shapes.parts.len() as u32 - 1)
    }

    /// Returns its parent.
    fn close(&mut self, part: u32, end_tag: &Tag<'a>) -> Result<u32, Halt> {
        let part =
            self.shapes.parts.get_mut(part as usize).filter(|it| it.name == end_tag.name).ok_or(Halt::NeedsTree)?;
        let parent = part.parent;
        if part.first_child == NONE {
            part.has_text = true;
            require(!end_tag.before.contains('<'))?;
            self.add_slot("", end_tag.offset - end_tag.before.len()..end_tag.offset)?;
        } else {
            self.pass_gap(end_tag)?;
        }
        Ok(parent)
    }

    /// Only blanks and comments may stand before the tag. What the comments say is a value that nobody reads, so that it
    /// makes no new shape. No element [fits](Shapes::fit) such a slot, as a text does not end at `-->`; each is parsed.
    fn pass_gap(&mut self, tag: &Tag<'a>) -> Result<(), Halt> {
        require(after_gap(tag.before, 0)? == tag.before.len())?;
        let start = tag.offset - tag.before.len();
        if let (Some(first), Some(last)) = (tag.before.find('<'), tag.before.rfind('>')) {
            self.add_slot("", start + first + "<!--".len()..start + last - "--".len())?;
        }
        Ok(())
    }

    fn add_slot(&mut self, attribute: &'a str, value: Range<usize>) -> Result<(), Halt> {
        let markup = &self.text[self.markup_start..value.start];
        self.meter.push(&mut self.shapes.slots, Slot { markup, attribute, number: self.values.len() as u32 })?;
        self.markup_start = value.end;
        self.meter.push(&mut self.values, value)?;
        Ok(())
    }

    fn intern(&mut self, end: usize) -> Result<Shape<'a>, Halt> {
        let (slots, closing) = (self.first_slot..self.shapes.slots.len(), &self.text[self.markup_start..end]);
        self.shapes.intern(Shape { root: self.root as u32, slots, closing }, self.meter)
    }
}
