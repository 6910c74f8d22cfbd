//! A partition of the numbers below some bound into cells, which can be split and merged back.

use crate::limits::{Limited, Meter};

/// Cells are numbered in the order in which they were made. When one is split, its largest part keeps the number, so
/// an element changes its cell at most log n times.
///
/// The numbers depend only on the keys, not on the elements. Stored shapes rest on that order, so a change to it needs a
/// new version of them.
#[derive(Debug)]
pub struct Partition {
    /// Cell by cell.
    elements: Vec<u32>,
    positions: Vec<u32>,
    cell_of: Vec<u32>,
    cells: Vec<Cell>,
}

#[derive(Debug, Clone, Copy)]
struct Cell {
    start: u32,
    size: u32,
    /// The cell that it was split off.
    parent: u32,
}

/// An element of a cell, with what tells it from the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Keyed {
    pub cell: u32,
    pub key: u64,
    pub element: u32,
}

impl Keyed {
    /// Into the order that [`Partition::split`] needs.
    pub fn sort(list: &mut [Self]) {
        list.sort_unstable_by_key(|keyed| (keyed.cell, keyed.key));
    }
}

impl Partition {
    /// With one cell.
    pub fn new(count: usize, meter: &Meter) -> Limited<Self> {
        meter.charge(count * (3 * size_of::<u32>() + size_of::<Cell>()))?;
        let all: Vec<u32> = (0..count as u32).collect();
        let mut cells = Vec::with_capacity(count);
        cells.push(Cell { start: 0, size: count as u32, parent: 0 });
        Ok(Self { elements: all.clone(), positions: all, cell_of: vec![0; count], cells })
    }

    pub fn cell_count(&self) -> u32 {
        self.cells.len() as u32
    }

    #[inline]
    pub fn cell_of(&self, element: u32) -> u32 {
        self.cell_of[element as usize]
    }

    /// In no fixed order.
    #[inline]
    pub fn members(&self, cell: u32) -> &[u32] {
        let Cell { start, size, .. } = self.cells[cell as usize];
        &self.elements[start as usize..][..size as usize]
    }

    #[inline]
    pub fn size(&self, cell: u32) -> usize {
        self.cells[cell as usize].size as usize
    }

    pub fn parent(&self, cell: u32) -> u32 {
        self.cells[cell as usize].parent
    }

    pub fn keyed(&self, element: u32, key: u64) -> Keyed {
        Keyed { cell: self.cell_of(element), key, element }
    }

    /// Splits each cell by the keys. Those of its elements that are not listed form one more part.
    pub fn split(&mut self, sorted: &[Keyed]) {
        for of_one_cell in sorted.chunk_by(|a, b| a.cell == b.cell) {
            self.split_cell(of_one_cell);
        }
    }

    fn split_cell(&mut self, sorted: &[Keyed]) {
        let parent = sorted[0].cell;
        let Cell { mut start, size, .. } = self.cells[parent as usize];
        let unlisted = size - sorted.len() as u32;
        if unlisted == 0 && sorted[0].key == sorted[sorted.len() - 1].key {
            return;
        }
        for (position, keyed) in (start + unlisted..).zip(sorted) {
            self.move_to(keyed.element, position);
        }
        let listed_sizes = sorted.chunk_by(|a, b| a.key == b.key).map(|part| part.len() as u32);
        let sizes = std::iter::once(unlisted).chain(listed_sizes).filter(|&size| size > 0);
        let mut largest = sizes.clone().max();
        for size in sizes {
            if largest.take_if(|largest| *largest == size).is_some() {
                let cell = &mut self.cells[parent as usize];
                (cell.start, cell.size) = (start, size);
            } else {
                let cell = Cell { start, size, parent };
                self.assign(cell, self.cell_count());
                self.cells.push(cell);
            }
            start += size;
        }
    }

    fn move_to(&mut self, element: u32, position: u32) {
        let (vacated, displaced) = (self.positions[element as usize], self.elements[position as usize]);
        self.elements.swap(vacated as usize, position as usize);
        self.positions[displaced as usize] = vacated;
        self.positions[element as usize] = position;
    }

    fn assign(&mut self, range: Cell, cell: u32) {
        for &element in &self.elements[range.start as usize..][..range.size as usize] {
            self.cell_of[element as usize] = cell;
        }
    }

    /// Undoes all splits since there were so many cells.
    pub fn merge_back_to(&mut self, cell_count: u32) {
        while self.cell_count() > cell_count
            && let Some(cell) = self.cells.pop()
        {
            self.assign(cell, cell.parent);
            let parent = &mut self.cells[cell.parent as usize];
            parent.start = parent.start.min(cell.start);
            parent.size += cell.size;
        }
    }
}
