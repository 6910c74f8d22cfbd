//! Reading [plain XML](super::tokens) without a tree of the whole.
//!
//! A first pass makes an *outline*: where the containers stand, such as nets and pages, and each *piece* in them, such as a
//! place or an arc. A piece is parsed when the reader comes to it, and only the latest is kept.

use std::borrow::Cow;
use std::cell::{Cell, Ref, RefCell};
use std::ops::Range;

use memchr::memmem::Finder;
use typed_arena::Arena;

use super::tokens::{NotPlain, Tag, TagKind, Tokens, decoded, has_plain_characters, require};
use crate::limits::{Meter, Stop};

/// Far below the limit that the tree's parser enforces, for containers and within a piece.
const MOST_DEPTH: usize = 200;
const NONE: u32 = u32::MAX;

/// The names of a format's elements, as far as the outline needs them.
pub struct Outline {
    pub containers: &'static [&'static str],
    /// There are many of these, and none stands in another of its name. So the first pass only looks for their end tags.
    pub leaps: &'static [&'static str],
}

/// An entry of the outline, and an element within that. The first is the entry's own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    entry: u32,
    element: u32,
}

/// A container or a piece.
struct Entry {
    start: u32,
    /// Where a piece ends. 0 for a container.
    end: u32,
    parent: u32,
    next_sibling: u32,
    name_length: u8,
    /// Whether all of its text has been found plain.
    is_checked: Cell<bool>,
}

struct Parsed<'a> {
    name: &'a str,
    text: Option<&'a str>,
    attributes: Range<u32>,
    parent: u32,
    next_sibling: u32,
}

/// The entry that was parsed last.
#[derive(Default)]
struct Window<'a> {
    entry: Option<u32>,
    /// Otherwise it has only the start tag.
    is_whole: bool,
    elements: Vec<Parsed<'a>>,
    attributes: Vec<(&'a str, &'a str)>,
    /// The most that it has held, which the meter counts.
    bytes: usize,
}

pub struct Stream<'a> {
    text: &'a str,
    /// That of all elements.
    pub namespace: Option<&'a str>,
    entries: Vec<Entry>,
    window: RefCell<Window<'a>>,
    /// The texts and values that are not slices of the source.
    decoded: &'a Arena<u8>,
    /// Once this is set, every element seems empty, and what the reader makes of that must be dropped.
    is_given_up: Cell<bool>,
    stop: RefCell<Option<Stop>>,
    meter: &'a Meter,
}

impl Position {
    pub const ROOT: Self = Self { entry: 0, element: 0 };
}

impl<'a> Stream<'a> {
    /// It may be given up at once.
    pub fn new(text: &'a str, outline: &Outline, decoded: &'a Arena<u8>, meter: &'a Meter) -> Self {
        let (window, is_given_up, stop) = Default::default();
        let mut stream = Self { text, namespace: None, entries: Vec::new(), window, decoded, is_given_up, stop, meter };
        if stream.make_outline(outline).is_err() {
            stream.give_up();
        }
        stream
    }

    pub fn give_up(&self) {
        self.is_given_up.set(true);
    }

    pub fn is_given_up(&self) -> bool {
        self.is_given_up.get()
    }

    /// Parses what the reader has passed over. Gives whether all is plain, or the limit that was reached.
    pub fn finish(&self) -> Result<bool, Stop> {
        for (number, entry) in (0..).zip(&self.entries) {
            if !entry.is_checked.get() && !self.is_given_up() {
                self.load(number, true);
            }
        }
        self.stop.take().map_or(Ok(!self.is_given_up()), Err)
    }

    /// A limit ends the stream too.
    fn within_limits(&self, outcome: Result<(), Stop>) -> Result<(), NotPlain> {
        outcome.map_err(|stop| {
            self.stop.replace(Some(stop));
            NotPlain
        })
    }

    fn make_outline(&mut self, outline: &Outline) -> Result<(), NotPlain> {
        require(self.text.len() < NONE as usize && has_plain_characters(self.text))?;
        let leap = |name: &&'static str| (*name, Finder::new(&format!("</{name}>")).into_owned());
        let leaps: Vec<(&str, Finder<'_>)> = outline.leaps.iter().map(leap).collect();
        let mut tokens = Tokens::new(self.text, self.after_declaration()?);
        // Each with its last child so far.
        let mut open: Vec<(u32, u32)> = Vec::new();
        while !open.is_empty() || self.entries.is_empty() {
            let tag = tokens.tag()?;
            require(tag.text_before.is_none() && open.len() < MOST_DEPTH)?;
            if tag.kind == TagKind::End {
                require(open.pop().is_some_and(|(entry, _)| self.name(Position { entry, element: 0 }) == tag.name))?;
                continue;
            }
            let is_container = tag.kind == TagKind::Start && outline.containers.contains(&tag.name);
            if !is_container && tag.kind == TagKind::Start {
                match leaps.iter().find(|(name, _)| *name == tag.name) {
                    Some((_, end_tag)) => {
                        let distance = end_tag.find(&self.text.as_bytes()[tokens.offset..]).ok_or(NotPlain)?;
                        tokens.offset += distance + end_tag.needle().len();
                    }
                    None => self.pass_content(&mut tokens)?,
                }
            }
            let number = self.entries.len() as u32;
            let parent = match open.last_mut() {
                Some((parent, last_child)) => {
                    if let Some(sibling) = self.entries.get_mut(std::mem::replace(last_child, number) as usize) {
                        sibling.next_sibling = number;
                    }
                    *parent
                }
                None => self.read_namespace(&tag).map(|()| NONE)?,
            };
            if is_container {
                open.push((number, NONE));
            }
            let (start, end) = (tag.offset as u32, if is_container { 0 } else { tokens.offset as u32 });
            let name_length = tag.name.len().try_into().map_err(|_| NotPlain)?;
            self.within_limits(self.meter.charge(size_of::<Entry>()))?;
            self.entries.push(Entry {
                start,
                end,
                parent,
                next_sibling: NONE,
                name_length,
                is_checked: Cell::new(false),
            });
        }
        tokens.pass_gap()?;
        require(tokens.offset == self.text.len())
    }

    /// The tree's parser says whether the declaration is right.
    fn after_declaration(&self) -> Result<usize, NotPlain> {
        if !self.text.starts_with("<?xml ") {
            return Ok(0);
        }
        let end = self.text.find("?>").ok_or(NotPlain)? + "?>".len();
        require(end < 1 << 10 && roxmltree::Document::parse(&format!("{}<a/>", &self.text[..end])).is_ok())?;
        Ok(end)
    }

    fn read_namespace(&mut self, root: &Tag<'a>) -> Result<(), NotPlain> {
        root.each_attribute(|name, value| {
            if name == "xmlns" {
                // XML reserves some of W3C's.
                let Cow::Borrowed(uri) = value else { return Err(NotPlain) };
                require(self.namespace.replace(uri).is_none() && !uri.is_empty() && !uri.contains("www.w3.org"))?;
            }
            Ok(())
        })
    }

    /// Up to the end of the element that has just started.
    fn pass_content(&self, tokens: &mut Tokens<'a>) -> Result<(), NotPlain> {
        let mut depth = 1usize;
        while depth > 0 {
            self.within_limits(self.meter.tick())?;
            match tokens.tag()?.kind {
                TagKind::Start => depth += 1,
                TagKind::End => depth -= 1,
                TagKind::Empty => {}
            }
        }
        Ok(())
    }

    /// The window with this entry, of which at least the start tag is parsed.
    #[inline]
    fn window(&self, entry: u32, needs_whole: bool) -> Ref<'_, Window<'a>> {
        let window = self.window.borrow();
        if window.entry == Some(entry) && (window.is_whole || !needs_whole) {
            return window;
        }
        drop(window);
        self.load(entry, needs_whole);
        self.window.borrow()
    }

    fn load(&self, entry: u32, needs_whole: bool) {
        let window = &mut *self.window.borrow_mut();
        window.elements.clear();
        window.attributes.clear();
        (window.entry, window.is_whole) = (Some(entry), needs_whole);
        if self.is_given_up() || self.parse(entry, window).is_err() {
            self.give_up();
            window.elements.clear();
        }
    }

    fn parse(&self, number: u32, window: &mut Window<'a>) -> Result<(), NotPlain> {
        let entry = &self.entries[number as usize];
        let mut tokens = Tokens::new(self.text, entry.start as usize);
        // The element that is open, the last child that it has closed, and where its content starts.
        let (mut open, mut last_closed, mut content_start, mut depth) = (NONE, NONE, 0, 0);
        loop {
            let tag = tokens.tag()?;
            if tag.kind == TagKind::End {
                let element =
                    window.elements.get_mut(open as usize).filter(|it| it.name == tag.name).ok_or(NotPlain)?;
                if last_closed == NONE && content_start < tag.offset {
                    let raw = &self.text[content_start..tag.offset];
                    require(tag.text_before.is_some() || !raw.contains('<'))?;
                    element.text = Some(self.kept(decoded(raw)?)?);
                } else {
                    require(tag.text_before.is_none())?;
                }
                (last_closed, open, depth) = (open, element.parent, depth - 1);
            } else {
                require(tag.text_before.is_none() && depth < MOST_DEPTH)?;
                let element = self.add_element(&tag, open, number == 0, window)?;
                if let Some(sibling) = window.elements.get_mut(last_closed as usize) {
                    sibling.next_sibling = element;
                }
                if tag.kind == TagKind::Start {
                    (open, last_closed, content_start, depth) = (element, NONE, tokens.offset, depth + 1);
                } else {
                    last_closed = element;
                }
            }
            let is_container = entry.end == 0;
            if open == NONE || is_container {
                window.is_whole = true;
                entry.is_checked.set(true);
                return require(is_container || tokens.offset == entry.end as usize);
            }
            if !window.is_whole {
                return Ok(());
            }
        }
    }

    /// Only the root may declare the namespace.
    fn add_element(
        &self,
        tag: &Tag<'a>,
        parent: u32,
        is_of_root: bool,
        window: &mut Window<'a>,
    ) -> Result<u32, NotPlain> {
        let first = window.attributes.len();
        tag.each_attribute(|name, value| {
            if name == "xmlns" {
                return require(is_of_root && parent == NONE);
            }
            require(window.attributes[first..].iter().all(|&(earlier, _)| earlier != name))?;
            window.attributes.push((name, self.kept(value)?));
            Ok(())
        })?;
        let attributes = first as u32..window.attributes.len() as u32;
        window.elements.push(Parsed { name: tag.name, text: None, attributes, parent, next_sibling: NONE });
        let bytes = size_of_val(&window.elements[..]) + size_of_val(&window.attributes[..]);
        self.within_limits(self.meter.charge(bytes.saturating_sub(window.bytes)))?;
        window.bytes = window.bytes.max(bytes);
        Ok(window.elements.len() as u32 - 1)
    }

    #[inline]
    fn kept(&self, text: Cow<'a, str>) -> Result<&'a str, NotPlain> {
        match text {
            Cow::Borrowed(text) => Ok(text),
            Cow::Owned(text) => {
                self.within_limits(self.meter.charge(text.len())).map(|()| &*self.decoded.alloc_str(&text))
            }
        }
    }

    /// What `get` says of an element. `None` once the stream is given up.
    #[inline]
    fn look<T>(&self, at: Position, needs_whole: bool, get: impl FnOnce(&Parsed<'a>) -> T) -> Option<T> {
        self.window(at.entry, needs_whole || at.element > 0).elements.get(at.element as usize).map(get)
    }

    #[inline]
    pub(super) fn name(&self, at: Position) -> &'a str {
        if at.element > 0 {
            return self.look(at, true, |element| element.name).unwrap_or_default();
        }
        let Entry { start, name_length, .. } = self.entries[at.entry as usize];
        &self.text[start as usize + 1..][..name_length.into()]
    }

    #[inline]
    pub(super) fn attributes(&self, at: Position) -> Range<u32> {
        self.look(at, false, |element| element.attributes.clone()).unwrap_or_default()
    }

    /// Its name and its value.
    #[inline]
    pub(super) fn attribute(&self, at: Position, number: u32) -> Option<(&'a str, &'a str)> {
        self.window(at.entry, at.element > 0).attributes.get(number as usize).copied()
    }

    #[inline]
    pub(super) fn text(&self, at: Position) -> Option<&'a str> {
        self.look(at, true, |element| element.text)?
    }

    #[inline]
    pub(super) fn first_child(&self, at: Position) -> Option<Position> {
        if self.entries[at.entry as usize].end == 0 {
            let next = self.entries.get(at.entry as usize + 1)?;
            return (next.parent == at.entry).then_some(Position { entry: at.entry + 1, element: 0 });
        }
        let next = Position { element: at.element + 1, ..at };
        self.look(next, true, |element| element.parent == at.element)?.then_some(next)
    }

    #[inline]
    pub(super) fn next_sibling(&self, at: Position) -> Option<Position> {
        self.related(at, |entry| entry.next_sibling, |element| element.next_sibling)
    }

    pub(super) fn parent(&self, at: Position) -> Option<Position> {
        self.related(at, |entry| entry.parent, |element| element.parent)
    }

    /// An entry's own element has its relatives in the outline, and any other in the piece.
    #[inline]
    fn related(
        &self,
        at: Position,
        of_entry: fn(&Entry) -> u32,
        of_element: fn(&Parsed<'a>) -> u32,
    ) -> Option<Position> {
        let relative = match at.element {
            0 => Position { entry: of_entry(&self.entries[at.entry as usize]), element: 0 },
            _ => Position { element: self.look(at, true, of_element)?, ..at },
        };
        (relative.entry != NONE && relative.element != NONE).then_some(relative)
    }
}
