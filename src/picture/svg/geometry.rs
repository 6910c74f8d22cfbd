//! Segments and rectangles.

use crate::model::Position;
use crate::picture::drawing::Shape;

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
    pub fn all_of(path: &[Position]) -> impl Iterator<Item = Self> {
        path.windows(2).map(|ends| Self { from: ends[0], to: ends[1] })
    }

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

/// An upright rectangle.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub low: Position,
    pub high: Position,
}

impl Frame {
    pub fn around(Position { x, y }: Position, width: f64, height: f64) -> Self {
        let low = Position { x: x - width / 2.0, y: y - height / 2.0 };
        Self { low, high: Position { x: low.x + width, y: low.y + height } }
    }

    pub fn width(self) -> f64 {
        self.high.x - self.low.x
    }

    pub fn height(self) -> f64 {
        self.high.y - self.low.y
    }

    pub fn centre(self) -> Position {
        Segment { from: self.low, to: self.high }.middle()
    }

    pub fn moved(self, right: f64, down: f64) -> Self {
        let [low, high] = [self.low, self.high].map(|corner| Position { x: corner.x + right, y: corner.y + down });
        Self { low, high }
    }

    /// By so much on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self::around(self.centre(), self.width() + 2.0 * margin, self.height() + 2.0 * margin)
    }

    /// The least one around both.
    pub fn joined(self, other: Self) -> Self {
        Self {
            low: Position { x: self.low.x.min(other.low.x), y: self.low.y.min(other.low.y) },
            high: Position { x: self.high.x.max(other.high.x), y: self.high.y.max(other.high.y) },
        }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.low.x < other.high.x && other.low.x < self.high.x && self.low.y < other.high.y && other.low.y < self.high.y
    }
}

/// The square that a shape fills.
pub fn outline(shape: &Shape) -> Frame {
    let side = 2.0 * if shape.is_box { RADIUS * BOX_SHARE } else { RADIUS };
    Frame::around(shape.position, side, side)
}
