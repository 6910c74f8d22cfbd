//! Finding a free spot among the nodes of a page.

use crate::limits::{Limited, Meter};
use crate::model::{Map, Position};

/// The least distance between an added node and any other, and the margin of the page.
pub const GAP: f64 = 54.0;
/// Wider than any gap that is asked for, so that only the cells around a spot need a look.
const CELL: f64 = 2.0 * GAP;

/// The spots in use.
#[derive(Default)]
pub struct Crowd(Map<Cell, Vec<Position>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell {
    x: i64,
    y: i64,
}

impl Cell {
    fn of(spot: Position) -> Self {
        Self { x: (spot.x / CELL).floor() as i64, y: (spot.y / CELL).floor() as i64 }
    }

    /// Itself and the eight around it.
    fn neighbourhood(self) -> impl Iterator<Item = Self> {
        (-1..=1).flat_map(move |y| (-1..=1).map(move |x| Self { x: self.x + x, y: self.y + y }))
    }
}

impl Crowd {
    pub fn add(&mut self, spot: Position) {
        let spots = self.0.entry(Cell::of(spot)).or_default();
        if !spots.contains(&spot) {
            spots.push(spot);
        }
    }

    /// Takes the free spot nearest to `wish`, on square rings around it.
    pub fn claim(&mut self, wish: Position, gap: f64, meter: &Meter) -> Limited<Position> {
        let wish = Position { x: wish.x.max(GAP), y: wish.y.max(GAP) };
        let mut radius = 0;
        loop {
            for offset in ring(radius) {
                meter.tick()?;
                let spot =
                    Position { x: wish.x + offset.x as f64 * gap / 2.0, y: wish.y + offset.y as f64 * gap / 2.0 };
                if self.is_free(spot, gap) {
                    self.add(spot);
                    return Ok(spot);
                }
            }
            radius += 1;
        }
    }

    fn is_free(&self, spot: Position, gap: f64) -> bool {
        let mut others = Cell::of(spot).neighbourhood().filter_map(|cell| self.0.get(&cell)).flatten();
        spot.x >= GAP
            && spot.y >= GAP
            && others.all(|other| (other.x - spot.x).abs().max((other.y - spot.y).abs()) >= gap)
    }
}

/// The nearest first. Among equals, below comes before above and right before left.
fn ring(radius: i64) -> Vec<Cell> {
    let on_each_side = |along| [[along, radius], [along, -radius], [radius, along], [-radius, along]];
    let mut cells: Vec<Cell> = (-radius..=radius).flat_map(on_each_side).map(|[x, y]| Cell { x, y }).collect();
    cells.sort_by_key(|&Cell { x, y }| (x * x + y * y, x.abs(), -y, -x));
    cells
}
