//! Positions for a net of any size, for tools that need them.

use super::crowd::GAP;
use super::looks_mut;
use crate::model::{Net, Position};

/// Puts the nodes that have no position on a square grid, below those that have one.
pub fn fill_grid(net: &mut Net) {
    let step = 2.0 * GAP;
    let top = looks_mut(net).filter_map(|look| look.position).fold(0.0, |top, position| position.y.max(top));
    let columns = looks_mut(net).filter(|look| look.position.is_none()).count().isqrt() + 1;
    for (index, look) in looks_mut(net).filter(|look| look.position.is_none()).enumerate() {
        let (row, column) = (index / columns + 1, index % columns + 1);
        look.position = Some(Position { x: step * column as f64, y: top + step * row as f64 }.rounded());
    }
}
