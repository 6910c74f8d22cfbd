//! The listed states of both sides as one labelled graph.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::listing::Listing;
use crate::evidence::diff::DistinctionKind;
use crate::limits::{Limited, Meter, Stop};
use crate::model::Map;

pub const SILENT: u32 = 0;

/// A state that a search has come to, in its table and its queue.
const VISIT_BYTES: usize = 96;

#[derive(Clone, Copy)]
pub struct Move {
    pub label: u32,
    pub target: u32,
    /// As its side numbers it.
    pub number: u32,
}

pub struct Joint {
    /// For each side.
    pub initial: [Vec<u32>; 2],
    /// The states whose moves are not known.
    unexpanded: [Range<u32>; 2],
    /// No state that fewer moves lead to is among those.
    pub known_depth: usize,
    starts: Vec<usize>,
    moves: Vec<Move>,
    /// A transition system has none, and then those of the net play no part.
    final_states: FixedBitSet,
    labels: Vec<String>,
}

/// What the listed states show.
pub enum Finding {
    Same,
    Distinct(Play),
    /// More states are needed.
    Open,
}

/// A [`Distinction`](crate::Distinction) by the numbers of its labels and moves.
pub struct Play {
    pub kind: DistinctionKind,
    /// The side that has it.
    pub side: usize,
    pub labels: Vec<u32>,
    pub run: Vec<u32>,
    pub other_run: Vec<u32>,
}

impl Joint {
    pub fn new(listings: &[Listing<'_>; 2], meter: &Meter) -> Limited<Self> {
        let count = listings[0].len() + listings[1].len();
        u32::try_from(count).map_err(|_| Stop::overflow("the number of states"))?;
        meter.charge(count * size_of::<usize>())?;
        let mut joint = Self {
            initial: Default::default(),
            unexpanded: Default::default(),
            known_depth: listings[0].known_depth().min(listings[1].known_depth()),
            starts: Vec::with_capacity(count + 1),
            moves: Vec::new(),
            final_states: FixedBitSet::with_capacity(count),
            labels: vec![String::new()],
        };
        let mut numbers = Map::default();
        for (side, listing) in listings.iter().enumerate() {
            let offset = joint.starts.len();
            let labels = joint.number_labels(listing, &mut numbers, meter)?;
            listing.each_move(|source, number, target| {
                joint.starts.resize(offset + source + 1, joint.moves.len());
                let (label, target, number) = (labels[number], (offset + target) as u32, number as u32);
                meter.push(&mut joint.moves, Move { label, target, number })
            })?;
            joint.starts.resize(offset + listing.len(), joint.moves.len());
            joint.initial[side] = listing.initial_states().into_iter().map(|state| (offset + state) as u32).collect();
            joint.unexpanded[side] = (offset + listing.expanded()) as u32..(offset + listing.len()) as u32;
            if listings.iter().all(|listing| listing.net().is_some()) {
                joint.final_states.extend(listing.final_states(meter)?.iter().map(|state| offset + state.index()));
            }
        }
        joint.starts.push(joint.moves.len());
        Ok(joint)
    }

    /// The label of each move of the side.
    fn number_labels(
        &mut self,
        side: &Listing<'_>,
        numbers: &mut Map<String, u32>,
        meter: &Meter,
    ) -> Limited<Vec<u32>> {
        let mut of_moves = Vec::new();
        for label in side.labels() {
            if let Some(new) = label.as_deref().filter(|&label| !numbers.contains_key(label)) {
                meter.charge(VISIT_BYTES + 2 * new.len())?;
                numbers.insert(new.to_owned(), self.labels.len() as u32);
                self.labels.push(new.to_owned());
            }
            meter.push(&mut of_moves, label.map_or(SILENT, |label| numbers[&*label]))?;
        }
        Ok(of_moves)
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn moves(&self, state: u32) -> &[Move] {
        &self.moves[self.starts[state as usize]..self.starts[state as usize + 1]]
    }

    pub fn move_count(&self) -> usize {
        self.moves.len()
    }

    pub fn is_expanded(&self, state: u32) -> bool {
        !self.unexpanded.iter().any(|states| states.contains(&state))
    }

    pub fn is_final(&self, state: u32) -> bool {
        self.final_states.contains(state as usize)
    }

    pub fn has_final_states(&self) -> bool {
        !self.final_states.is_clear()
    }

    pub fn label(&self, label: u32) -> &str {
        &self.labels[label as usize]
    }

    /// A shortest such run of one side, by the numbers of its moves.
    pub fn run_for(&self, side: usize, wanted: Wanted<'_>, meter: &Meter) -> Limited<Option<Vec<u32>>> {
        // A position is a state, and the number of labels that have been seen.
        let mut queue: VecDeque<(u32, usize)> = self.initial[side].iter().map(|&state| (state, 0)).collect();
        let mut origins: Map<_, _> = queue.iter().map(|&position| (position, None)).collect();
        while let Some(position @ (state, seen)) = queue.pop_front() {
            if seen == wanted.labels.len() && (!wanted.is_complete || self.is_final(state)) {
                let backwards = std::iter::successors(origins[&position], |(earlier, _)| origins[earlier]);
                let mut run: Vec<u32> = backwards.map(|(_, number)| number).collect();
                run.reverse();
                return Ok(Some(run));
            }
            meter.spend(1 + self.moves(state).len())?;
            for step in self.moves(state) {
                let next = match step.label {
                    SILENT if wanted.skips_silent => (step.target, seen),
                    label if wanted.labels.get(seen) == Some(&label) => (step.target, seen + 1),
                    _ => continue,
                };
                if let Entry::Vacant(origin) = origins.entry(next) {
                    meter.charge(VISIT_BYTES)?;
                    origin.insert(Some((position, step.number)));
                    queue.push_back(next);
                }
            }
        }
        Ok(None)
    }
}

/// The runs that are looked for.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub labels: &'a [u32],
    /// Silent moves may come in between.
    pub skips_silent: bool,
    /// It must end in a final state.
    pub is_complete: bool,
}
