//! The elements of a net's nodes or arcs, between their gathering and their reading.

use crate::format::xml::{Element, Elements};
use crate::limits::{Limited, Meter};

/// The element of a node or an arc, and where it stands.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub element: Element<'a>,
    pub page: usize,
    pub scope: usize,
}

/// Siblings that follow each other, and so are on one page and in one scope.
#[derive(Clone, Copy)]
struct Row<'a> {
    first: Item<'a>,
    length: usize,
}

/// Most files list all their arcs in one row, so this takes next to no memory.
#[derive(Default)]
pub struct Items<'a> {
    rows: Vec<Row<'a>>,
    /// The element that would lengthen the last row.
    expected: Option<Element<'a>>,
}

impl<'a> Items<'a> {
    pub fn push(&mut self, item: Item<'a>, meter: &Meter) -> Limited<()> {
        match self.rows.last_mut() {
            Some(row) if self.expected == Some(item.element) => row.length += 1,
            _ => meter.push(&mut self.rows, Row { first: item, length: 1 })?,
        }
        self.expected = item.element.next_sibling();
        meter.tick()
    }

    pub fn len(&self) -> usize {
        self.rows.iter().map(|row| row.length).sum()
    }

    /// Once all are there.
    pub fn sort_by_scope(&mut self) {
        self.rows.sort_by_key(|row| row.first.scope);
    }

    pub fn iter(&self) -> impl Iterator<Item = Item<'a>> {
        self.rows.iter().flat_map(|&Row { first, length }| {
            Elements::starting_at(first.element).take(length).map(move |element| Item { element, ..first })
        })
    }
}
