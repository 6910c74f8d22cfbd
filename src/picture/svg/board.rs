//! Finding room for labels. A label never covers a shape or another label, and avoids lines where it can.

use super::geometry::{Frame, Segment};
use crate::limits::{Limited, Meter};
use crate::model::{Map, Position};

/// Frames are filed under the squares of this side that they touch.
const FRAME_SQUARE: f64 = 64.0;
/// Lines are recorded as the squares of this side that they run through.
const INK_SQUARE: f64 = 4.0;
/// A longer segment is recorded only near its ends.
const LONGEST_INKED: f64 = 1600.0;
/// A head is drawn over a label, and so does more harm than a line.
const LINE_INK: usize = 1;
const HEAD_INK: usize = 5;
const HEAD_SIDE: f64 = 10.0;
/// A square's entry in a table that may be half empty.
const BYTES_PER_SQUARE: usize = 56;
const BYTES_PER_FRAME: usize = 400;
/// Kept free around a label.
const PADDING: f64 = 1.0;
/// A spot is worth so much ink more than the next in the order of preference.
const PREFERENCE: usize = 1;
/// The turn between two spots of the spiral, which spreads them evenly.
const GOLDEN_ANGLE: f64 = 2.399_963;
/// The `n`th spot of the spiral lies `√n` times so far from its centre.
const SPIRAL_STEP: f64 = 9.0;
/// The spiral skips one spot more for every so many that it has passed, so that it soon leaves a crowd.
const SPIRAL_PATIENCE: usize = 32;

type Square = [i64; 2];

/// What is on the picture so far.
pub struct Board<'a> {
    frames: Map<Square, Vec<Frame>>,
    /// What it costs to cover each square.
    ink: Map<Square, usize>,
    spirals: usize,
    meter: &'a Meter,
}

fn square(point: Position, side: f64) -> Square {
    [point.x, point.y].map(|coordinate| (coordinate / side).floor() as i64)
}

fn squares(frame: Frame, side: f64) -> impl Iterator<Item = Square> {
    let [left, top] = square(frame.low, side);
    let [right, bottom] = square(frame.high, side);
    (top..=bottom).flat_map(move |y| (left..=right).map(move |x| [x, y]))
}

impl<'a> Board<'a> {
    pub fn new(meter: &'a Meter) -> Self {
        Self { frames: Map::default(), ink: Map::default(), spirals: 0, meter }
    }

    pub fn occupy(&mut self, frame: Frame) -> Limited<()> {
        self.meter.charge(BYTES_PER_FRAME)?;
        for square in squares(frame, FRAME_SQUARE) {
            self.frames.entry(square).or_default().push(frame);
        }
        Ok(())
    }

    pub fn draw(&mut self, path: &[Position]) -> Limited<()> {
        let before = self.ink.len();
        for segment in Segment::all_of(path) {
            let reach = segment.length().min(LONGEST_INKED) / 2.0;
            for step in 0..=(reach / INK_SQUARE).ceil() as usize {
                let along = reach.min(INK_SQUARE * step as f64);
                for point in [segment.move_point(segment.from, along, 0.0), segment.move_point(segment.to, -along, 0.0)]
                {
                    self.ink.entry(square(point, INK_SQUARE)).or_insert(LINE_INK);
                }
            }
        }
        let head = Frame::around(path[path.len() - 1], HEAD_SIDE, HEAD_SIDE);
        self.ink.extend(squares(head, INK_SQUARE).map(|square| (square, HEAD_INK)));
        self.meter.charge(BYTES_PER_SQUARE * (self.ink.len() - before))
    }

    /// Takes the free spot that hides the least of the lines. The preferred spots come first.
    pub fn claim_clearest(&mut self, spots: impl IntoIterator<Item = Frame>) -> Limited<Option<Frame>> {
        let free = spots.into_iter().enumerate().filter(|&(_, spot)| self.is_free(spot));
        let clearest = free.min_by_key(|&(rank, spot)| self.ink_under(spot) + PREFERENCE * rank);
        let Some((_, spot)) = clearest else { return Ok(None) };
        self.occupy(spot)?;
        Ok(Some(spot))
    }

    /// Takes a free spot near `wish`, on a spiral around it. It has no end, so it finds one.
    pub fn claim_near(&mut self, wish: Frame) -> Limited<Frame> {
        // Each spiral starts in another direction, or those of one centre would all try the same few spots.
        self.spirals += 1;
        let mut number = 1;
        loop {
            self.meter.tick()?;
            let radius = SPIRAL_STEP * (number as f64).sqrt();
            let angle = GOLDEN_ANGLE * (number + self.spirals) as f64;
            let spot = wish.moved(radius * angle.cos(), radius * angle.sin());
            if self.is_free(spot) {
                self.occupy(spot)?;
                return Ok(spot);
            }
            number += 1 + number / SPIRAL_PATIENCE;
        }
    }

    fn is_free(&self, spot: Frame) -> bool {
        let padded = spot.grown(PADDING);
        let mut near = squares(padded, FRAME_SQUARE).filter_map(|square| self.frames.get(&square)).flatten();
        !near.any(|&frame| frame.overlaps(padded))
    }

    fn ink_under(&self, spot: Frame) -> usize {
        squares(spot, INK_SQUARE).filter_map(|square| self.ink.get(&square)).sum()
    }
}
