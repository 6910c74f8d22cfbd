//! Positions for the nodes that have none. Those that have one never move.

mod complete;
mod crowd;
mod grid;
mod layers;
mod pages;
mod rank;

pub use complete::{ROOM_ACROSS, ROOM_DOWN, complete};
pub use grid::fill_grid;
pub use layers::{Arrangement, lay_out};
pub use pages::flatten;

use crate::model::{Look, Net};

/// Larger nets cannot be read as a picture, and are not laid out.
pub const MAX_NODES: usize = 2000;

/// The number of a node, a reference or a state.
pub type Vertex = usize;

/// An arc or an edge, by its ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line {
    pub from: Vertex,
    pub to: Vertex,
}

impl Line {
    pub fn turned(self) -> Self {
        Self { from: self.to, to: self.from }
    }
}

/// Those of the nodes, then those of the references.
fn looks_mut(net: &mut Net) -> impl Iterator<Item = &mut Look> {
    let places = net.places.iter_mut().map(|place| &mut place.look);
    let transitions = net.transitions.iter_mut().map(|transition| &mut transition.look);
    places.chain(transitions).chain(net.references.iter_mut().map(|reference| &mut reference.look))
}
