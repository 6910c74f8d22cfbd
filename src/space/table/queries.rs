//! Reading and comparing the markings of a table, whatever their encoding.

use super::layout::word_covers;
use super::{Table, sparse};
use crate::limits::{Budget, Limited};
use crate::model::{ByPlace, Marking, PlaceIx, StateIx, filled};

/// Holds one state's marking after another. With a sparse table, a change costs only the marked places.
#[derive(Debug, Default)]
pub struct MarkingBuffer {
    /// Whoever changes it must change it back.
    pub marking: Marking,
    state: Option<StateIx>,
}

/// A set of places, in the form in which its table compares markings quickest.
#[derive(Debug)]
pub struct PlaceMask(Vec<u64>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TokenRange {
    pub least: u64,
    pub most: u64,
}

impl PlaceMask {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

impl Table {
    pub fn marking(&self, state: StateIx) -> Marking {
        let mut buffer = MarkingBuffer::default();
        self.load(state, &mut buffer);
        buffer.marking
    }

    /// The buffer must not be used with another table.
    pub fn load(&self, state: StateIx, buffer: &mut MarkingBuffer) {
        if !self.is_sparse() {
            return self.layout.unpack(self.words(state), &mut buffer.marking);
        }
        match buffer.state.replace(state) {
            Some(earlier) => self.each_marked(earlier, |place, _| buffer.marking[place] = 0),
            None => buffer.marking = filled(0, self.widths.len()),
        }
        self.each_marked(state, |place, tokens| buffer.marking[place] = tokens);
    }

    pub(super) fn each_marked(&self, state: StateIx, mut visit: impl FnMut(PlaceIx, u64)) {
        let words = self.words(state);
        if self.is_sparse() {
            for (place, tokens) in sparse::entries(words) {
                visit(place, tokens);
            }
            return;
        }
        for (position, &word) in words.iter().enumerate() {
            self.layout
                .each_marked_in_word(position, word, |place| visit(place, self.layout.fields[place].read(words)));
        }
    }

    /// Whether `large` has at least the tokens of `small` in every place.
    pub fn covers(&self, large: StateIx, small: StateIx) -> bool {
        let (large, small) = (self.words(large), self.words(small));
        if self.is_sparse() { sparse::covers(large, small) } else { self.layout.covers(large, small) }
    }

    pub fn mask(&self, places: impl Iterator<Item = PlaceIx>) -> PlaceMask {
        if self.is_sparse() {
            let mut numbers: Vec<u64> = places.map(|place| place.index() as u64).collect();
            numbers.sort_unstable();
            return PlaceMask(numbers);
        }
        let mut bits = vec![0; self.layout.words];
        for field in places.map(|place| self.layout.fields[place]) {
            bits[field.word] |= field.mask();
        }
        PlaceMask(bits)
    }

    /// Whether the two states have the same tokens in all places but those of the mask.
    pub fn agree_outside(&self, a: StateIx, b: StateIx, PlaceMask(mask): &PlaceMask) -> bool {
        let (a, b) = (self.words(a), self.words(b));
        if self.is_sparse() {
            let is_outside = |&(place, _): &(PlaceIx, u64)| mask.binary_search(&(place.index() as u64)).is_err();
            return sparse::entries(a).filter(is_outside).eq(sparse::entries(b).filter(is_outside));
        }
        a.iter().zip(b).zip(mask).all(|((a, b), mask)| (a ^ b) & !mask == 0)
    }

    /// The most tokens that each place holds.
    pub fn maxima(&self, budget: &Budget) -> Limited<ByPlace<u64>> {
        Ok(self.ranges(StateIx::all(self.len), budget)?.into_iter().map(|range| range.most).collect())
    }

    /// The fewest and the most tokens that each place holds in the given states, of which there is at least one.
    pub fn ranges(&self, states: impl Iterator<Item = StateIx>, budget: &Budget) -> Limited<ByPlace<TokenRange>> {
        if self.is_sparse() { self.sparse_ranges(states, budget) } else { self.packed_ranges(states, budget) }
    }

    fn sparse_ranges(&self, states: impl Iterator<Item = StateIx>, budget: &Budget) -> Limited<ByPlace<TokenRange>> {
        let mut ranges: ByPlace<TokenRange> = filled(TokenRange { least: u64::MAX, most: 0 }, self.widths.len());
        let mut times_marked: ByPlace<usize> = filled(0, self.widths.len());
        let mut count = 0;
        for state in states {
            budget.tick_at(count)?;
            count += 1;
            self.each_marked(state, |place, tokens| {
                let range = &mut ranges[place];
                range.least = range.least.min(tokens);
                range.most = range.most.max(tokens);
                times_marked[place] += 1;
            });
        }
        for (range, times) in ranges.iter_mut().zip(times_marked) {
            if times < count {
                range.least = 0;
            }
        }
        Ok(ranges)
    }

    /// Compares whole words, and looks at their fields only where one sets a record.
    fn packed_ranges(&self, states: impl Iterator<Item = StateIx>, budget: &Budget) -> Limited<ByPlace<TokenRange>> {
        let layout = &self.layout;
        let mut masks = vec![Vec::new(); layout.words];
        for field in &layout.fields {
            masks[field.word].push(field.mask());
        }
        let mut least = vec![u64::MAX; layout.words];
        let mut most = vec![0; layout.words];
        for (round, state) in states.enumerate() {
            budget.tick_at(round)?;
            for (i, &word) in self.words(state).iter().enumerate() {
                let borders = layout.borders[i];
                if !(word_covers(most[i], word, borders) && word_covers(word, least[i], borders)) {
                    most[i] = masks[i].iter().fold(0, |all, &mask| all | (word & mask).max(most[i] & mask));
                    least[i] = masks[i].iter().fold(0, |all, &mask| all | (word & mask).min(least[i] & mask));
                }
            }
        }
        Ok(layout
            .fields
            .iter()
            .map(|field| TokenRange { least: field.read(&least), most: field.read(&most) })
            .collect())
    }
}
