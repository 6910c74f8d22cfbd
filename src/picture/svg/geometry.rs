//! Points and segments.

use crate::model::Position;

/// The size of a shape: a circle's radius.
pub const RADIUS: f64 = 17.0;
/// Half the side of a box, as a share of the radius of a circle that looks as large.
pub const BOX_SHARE: f64 = 0.8;
/// Stands in for the length of a segment that has none.
const TINY: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct Segment {
    pub from: Position,
    pub to: Position,
}

impl Segment {
    /// `from` at 0, and `to` at 1.
    pub fn at(self, share: f64) -> Position {
        let Self { from, to } = self;
        Position { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share }
    }

    pub fn middle(self) -> Position {
        self.at(0.5)
    }

    pub fn length(self) -> f64 {
        self.from.distance(self.to)
    }

    /// `point`, moved by `along` in the segment's direction and by `across` to its left.
    pub fn move_point(self, point: Position, along: f64, across: f64) -> Position {
        let length = self.length().max(TINY);
        let x = (self.to.x - self.from.x) / length;
        let y = (self.to.y - self.from.y) / length;
        Position { x: point.x + along * x + across * y, y: point.y + along * y - across * x }
    }

    pub fn distance_to(self, point: Position) -> f64 {
        let Self { from, to } = self;
        let projection = (point.x - from.x) * (to.x - from.x) + (point.y - from.y) * (to.y - from.y);
        let share = projection / self.length().powi(2).max(TINY);
        self.at(share.clamp(0.0, 1.0)).distance(point)
    }
}

/// The least rectangle around some points.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub low: Position,
    pub high: Position,
}

impl Frame {
    pub fn of(point: Position) -> Self {
        Self { low: point, high: point }
    }

    pub fn include(&mut self, point: Position) {
        self.low = Position { x: self.low.x.min(point.x), y: self.low.y.min(point.y) };
        self.high = Position { x: self.high.x.max(point.x), y: self.high.y.max(point.y) };
    }
}
