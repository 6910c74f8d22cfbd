//! Mutexes join most pairs of concurrent transitions, and their arcs would bury the net. They are all self-loops, so
//! a short note at each transition says the same.

use std::collections::BTreeMap;

use super::{Drawing, Head, Link, Style};
use crate::model::Position;
use crate::picture::layout::Vertex;

pub const MUTEX_NOTE_LEGEND: &str = "m1: takes and gives back a token of mutex1; 3×m1: three of them";

/// So many are still easy to follow as lines.
const MOST_DRAWN_LINKS: usize = 4;
/// Between the mutexes in their rows, and between those and the net.
const SPACING: f64 = 90.0;
const SHORTEST_ROW: usize = 6;

impl Drawing {
    pub fn has_mutex_notes(&self) -> bool {
        self.shapes.iter().any(|shape| !shape.mutex_note.is_empty())
    }

    /// Puts notes in the place of the mutexes' links, if those are many. Returns the mutexes that are left without links.
    pub(super) fn fold_mutexes(&mut self) -> Vec<Vertex> {
        let numbers = self.numbers_of_mutexes();
        let is_folded = |link: &mut Link| numbers.contains_key(&link.line.from);
        if self.links.iter().filter(|link| numbers.contains_key(&link.line.from)).count() <= MOST_DRAWN_LINKS {
            return Vec::new();
        }
        let mut loops = BTreeMap::<(Vertex, String), Vec<usize>>::new();
        for link in self.links.extract_if(.., is_folded) {
            loops.entry((link.line.to, link.label)).or_default().push(numbers[&link.line.from]);
        }
        for ((transition, weight), mutexes) in loops {
            let note = &mut self.shapes[transition].mutex_note;
            let space = if note.is_empty() { "" } else { " " };
            let times = if weight.is_empty() { "" } else { "×" };
            *note += &format!("{space}{weight}{times}m{}", show_ranges(mutexes));
        }
        for (&mutex, number) in &numbers {
            let label = &mut self.shapes[mutex].label;
            if *label != format!("mutex{number}") {
                *label += &format!(" (m{number})");
            }
        }
        numbers.into_keys().collect()
    }

    /// Counted from 1. A place that is marked as a mutex but has other arcs than self-loops keeps its lines.
    fn numbers_of_mutexes(&self) -> BTreeMap<Vertex, usize> {
        let mutexes = (0..self.shapes.len()).filter(|&shape| self.shapes[shape].style == Style::Mutex);
        let mut numbers: BTreeMap<Vertex, usize> = mutexes.zip(1..).collect();
        for link in self.links.iter().filter(|link| link.head != Head::Both) {
            numbers.remove(&link.line.from);
            numbers.remove(&link.line.to);
        }
        numbers
    }

    /// Moves the shapes, whose numbers rise, into rows below all else.
    pub(super) fn set_below(&mut self, moved: &[Vertex]) {
        let staying = self.shapes.iter().enumerate().filter(|(number, _)| moved.binary_search(number).is_err());
        let bends = self.links.iter().flat_map(|link| &link.bends).copied();
        let points: Vec<Position> = staying.map(|(_, shape)| shape.position).chain(bends).collect();
        let left = points.iter().map(|point| point.x).reduce(f64::min).unwrap_or_default();
        let right = points.iter().map(|point| point.x).fold(left, f64::max);
        let bottom = points.iter().map(|point| point.y).reduce(f64::max).unwrap_or_default();
        let in_a_row = SHORTEST_ROW.max(((right - left) / SPACING) as usize);
        for (index, &shape) in moved.iter().enumerate() {
            let (row, column) = (index / in_a_row + 1, index % in_a_row);
            self.shapes[shape].position =
                Position { x: left + SPACING * column as f64, y: bottom + SPACING * row as f64 };
        }
    }
}

/// As in `1–3,5,6`.
fn show_ranges(mut numbers: Vec<usize>) -> String {
    numbers.sort_unstable();
    let show = |run: &[usize]| match run {
        [first, _, .., last] => format!("{first}–{last}"),
        _ => run.iter().map(usize::to_string).collect::<Vec<_>>().join(","),
    };
    numbers.chunk_by(|one, next| one + 1 == *next).map(show).collect::<Vec<_>>().join(",")
}
