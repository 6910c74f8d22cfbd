//! Reading [plain XML](super::tokens) in one pass, without a tree.
//!
//! The pass makes an *outline*: the containers, such as nets and pages, and each *piece* in them, such as a place or an
//! arc. Of these it keeps only the [shape](super::shapes), and where the values end.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::shapes::{MOST_DEPTH, NONE, Part, Shaped, Shapes, Slot};
use super::tokens::{Halt, Tag, TagKind, Tokens, after_gap, decoded, has_plain_characters, require};
use crate::limits::Meter;
use crate::model::Map;

/// The names of a format's elements, as far as the outline needs them.
pub struct Outline {
    pub containers: &'static [&'static str],
    /// Whether a file with an element of this name is left to the tree.
    pub needs_tree: fn(&str) -> bool,
}

/// An entry of the outline, and a part of its shape.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    entry: u32,
    part: u32,
}

/// A container or a piece.
struct Entry {
    /// The outermost part of its shape.
    root: u32,
    first_bound: u32,
    parent: u32,
    next_sibling: u32,
}

/// A container whose end tag has not come yet.
struct Open {
    entry: u32,
    last_child: u32,
}

pub struct Stream<'a> {
    text: &'a str,
    /// That of all elements.
    pub namespace: Option<&'a str>,
    shapes: Shapes<'a>,
    entries: Vec<Entry>,
    /// For each entry where it starts in the text, and then where each of its values ends.
    bounds: Vec<u32>,
    /// The values that are not slices of the text, by the bounds that end them.
    decoded: Map<usize, String>,
    is_decoded: FixedBitSet,
    /// The reader has asked for what only a tree has, and what it makes of the stream must be dropped.
    pub is_given_up: Cell<bool>,
    meter: &'a Meter,
}

impl Position {
    pub const ROOT: Self = Self { entry: 0, part: 0 };
}

impl From<u64> for Position {
    #[inline]
    fn from(key: u64) -> Self {
        Self { entry: (key >> 32) as u32, part: key as u32 }
    }
}

impl From<Position> for u64 {
    #[inline]
    fn from(Position { entry, part }: Position) -> Self {
        Self::from(entry) << 32 | Self::from(part)
    }
}

/// The tree's parser says whether the declaration is right.
fn after_declaration(text: &str) -> Result<usize, Halt> {
    if !text.starts_with("<?xml ") {
        return Ok(0);
    }
    let end = text.find("?>").ok_or(Halt::NeedsTree)? + "?>".len();
    require(end < 1 << 10 && roxmltree::Document::parse(&format!("{}<a/>", &text[..end])).is_ok())?;
    Ok(end)
}

impl<'a> Stream<'a> {
    pub fn read(text: &'a str, outline: &Outline, meter: &'a Meter) -> Result<Self, Halt> {
        require(text.len() < NONE as usize)?;
        let (namespace, shapes, entries, bounds, decoded, is_decoded, is_given_up) = Default::default();
        let mut stream = Self { text, namespace, shapes, entries, bounds, decoded, is_decoded, is_given_up, meter };
        let (mut open, mut offset) = (Vec::new(), after_declaration(text)?);
        while !open.is_empty() || stream.entries.is_empty() {
            let (start, first_bound) = (after_gap(text, offset)?, stream.bounds.len());
            stream.bounds.push(start as u32);
            offset = match stream.shapes.recognise(text, start, &mut stream.bounds) {
                Some(piece) => stream.add_entry(piece.root, first_bound, &mut open).map(|_| piece.end)?,
                None => stream.parse(start, outline, &mut open)?,
            };
            meter.scan(offset - start)?;
        }
        require(after_gap(text, offset)? == text.len())?;
        Ok(stream)
    }

    /// A piece, or a container's start or end tag. Returns where it ends.
    fn parse(&mut self, start: usize, outline: &Outline, open: &mut Vec<Open>) -> Result<usize, Halt> {
        let mut tokens = Tokens::new(self.text, start)?;
        let tag = tokens.tag()?;
        if tag.kind == TagKind::End {
            self.bounds.pop();
            require(open.pop().is_some_and(|it| self.name(self.at_entry(it.entry)) == tag.name))?;
            return Ok(tokens.offset());
        }
        let (is_root, is_container) =
            (open.is_empty(), tag.kind == TagKind::Start && outline.containers.contains(&tag.name));
        if is_root {
            self.read_namespace(&tag)?;
        }
        let (known_parts, first_bound) = (self.shapes.parts.len(), self.bounds.len() - 1);
        let draft = self.shapes.draft(self.text, start, self.meter);
        let (Shaped { root, end }, values) = if is_container {
            draft.of_start_tag(&tag, tokens.offset(), is_root)?
        } else {
            draft.of_element(tag, &mut tokens)?
        };
        require(has_plain_characters(&self.text[start..end]) && open.len() < MOST_DEPTH)?;
        require(!self.shapes.parts[known_parts..].iter().any(|part| (outline.needs_tree)(part.name)))?;
        self.meter.refund(size_of_val(&values[..]));
        for value in values {
            self.add_value(value)?;
        }
        let entry = self.add_entry(root, first_bound, open)?;
        if is_container {
            open.push(Open { entry, last_child: NONE });
        }
        Ok(end)
    }

    fn read_namespace(&mut self, root: &Tag<'a>) -> Result<(), Halt> {
        root.each_attribute(|name, value| {
            if name == "xmlns" {
                let uri = *self.namespace.insert(&self.text[value]);
                // XML reserves some of W3C's.
                require(!uri.is_empty() && !uri.contains('&') && !uri.contains("www.w3.org"))?;
            }
            Ok(())
        })
    }

    fn add_value(&mut self, value: Range<usize>) -> Result<(), Halt> {
        if let Cow::Owned(text) = decoded(&self.text[value.clone()])? {
            // The table may be half empty.
            self.meter.charge(text.len() + 2 * size_of::<(usize, String)>())?;
            self.is_decoded.grow_and_insert(self.bounds.len());
            self.decoded.insert(self.bounds.len(), text);
        }
        self.bounds.push(value.end as u32);
        Ok(())
    }

    /// Its bounds are the last ones. Returns its number.
    #[inline]
    fn add_entry(&mut self, root: u32, first_bound: usize, open: &mut [Open]) -> Result<u32, Halt> {
        self.meter.charge(size_of::<Entry>() + size_of_val(&self.bounds[first_bound..]))?;
        let (number, mut parent) = (self.entries.len() as u32, NONE);
        if let Some(container) = open.last_mut() {
            if let Some(sibling) = self.entries.get_mut(container.last_child as usize) {
                sibling.next_sibling = number;
            }
            (parent, container.last_child) = (container.entry, number);
        }
        self.entries.push(Entry { root, first_bound: first_bound as u32, parent, next_sibling: NONE });
        Ok(number)
    }

    #[inline]
    fn at_entry(&self, entry: u32) -> Position {
        Position { entry, part: self.entries[entry as usize].root }
    }

    #[inline]
    fn part(&self, at: Position) -> &Part<'a> {
        &self.shapes.parts[at.part as usize]
    }

    /// Where the element starts in the text.
    pub(super) fn offset(&self, at: Position) -> usize {
        let (entry, part) = (&self.entries[at.entry as usize], self.part(at));
        (self.bounds[(entry.first_bound + part.values_before) as usize] + part.bytes_before) as usize
    }

    #[inline]
    pub(super) fn name(&self, at: Position) -> &'a str {
        self.part(at).name
    }

    #[inline]
    pub(super) fn attributes(&self, at: Position) -> &[Slot<'a>] {
        let Range { start, end } = self.part(at).attributes;
        &self.shapes.slots[start as usize..end as usize]
    }

    #[inline]
    pub(super) fn value(&self, at: Position, slot: &Slot<'_>) -> &str {
        let before = self.entries[at.entry as usize].first_bound as usize + slot.number as usize;
        if self.is_decoded.contains(before + 1) {
            return &self.decoded[&(before + 1)];
        }
        &self.text[self.bounds[before] as usize + slot.markup.len()..self.bounds[before + 1] as usize]
    }

    #[inline]
    pub(super) fn text(&self, at: Position) -> Option<&str> {
        let part = Some(self.part(at)).filter(|part| part.has_text)?;
        Some(self.value(at, &self.shapes.slots[part.attributes.end as usize])).filter(|text| !text.is_empty())
    }

    #[inline]
    pub(super) fn first_child(&self, at: Position) -> Option<Position> {
        let part = self.part(at);
        if part.first_child != NONE {
            return Some(Position { part: part.first_child, ..at });
        }
        // A container's children are entries, and the first follows it.
        let is_container = part.parent == NONE && self.entries.get(at.entry as usize + 1)?.parent == at.entry;
        is_container.then(|| self.at_entry(at.entry + 1))
    }

    #[inline]
    pub(super) fn next_sibling(&self, at: Position) -> Option<Position> {
        self.related(at, |entry| entry.next_sibling, |part| part.next_sibling)
    }

    pub(super) fn parent(&self, at: Position) -> Option<Position> {
        self.related(at, |entry| entry.parent, |part| part.parent)
    }

    /// The outermost element of an entry has its relatives in the outline, and any other in the shape.
    #[inline]
    fn related(&self, at: Position, of_entry: fn(&Entry) -> u32, of_part: fn(&Part<'a>) -> u32) -> Option<Position> {
        let part = self.part(at);
        if part.parent == NONE {
            let entry = of_entry(&self.entries[at.entry as usize]);
            return (entry != NONE).then(|| self.at_entry(entry));
        }
        (of_part(part) != NONE).then(|| Position { part: of_part(part), ..at })
    }
}
