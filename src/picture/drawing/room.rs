//! Fitting a file's own drawing to our shapes.

use crate::model::{Net, Position};
use crate::picture::layout::{ROOM_ACROSS, ROOM_DOWN};

/// Our shapes with their labels need this distance.
const WANTED_DISTANCE: f64 = 80.0;
/// One in so many nodes may be closer than that to another.
const CROWDED_SHARE: usize = 10;
/// A file's drawing that would have to grow this much has its nodes on top of each other.
const HOPELESS_SCALE: f64 = 8.0;
/// Shapes that are closer than this, both across and down, touch.
const TOUCHING: f64 = 40.0;
/// Nodes without a position are put only where both coordinates are positive, so the drawing starts here.
const MARGIN: f64 = 2.0 * WANTED_DISTANCE;

/// Scales up a drawing made for smaller shapes, or for a net without reverses. Nodes that lie on others lose their
/// positions, and all do if that is the rule.
pub fn make_room(net: &mut Net) {
    let points: Vec<Position> = net.nodes().filter_map(|node| net.look_of(node).position).collect();
    let scale = scale_for(&points).filter(|&scale| scale < HOPELESS_SCALE);
    let awaits_reverses = net.transitions.iter().any(|it| it.reverses.is_some() && it.look.position.is_none());
    let room = if awaits_reverses { [ROOM_ACROSS, ROOM_DOWN] } else { [1.0, 1.0] };
    let left = points.iter().map(|point| point.x).fold(f64::INFINITY, f64::min);
    let top = points.iter().map(|point| point.y).fold(f64::INFINITY, f64::min);
    let moved = |Position { x, y }: Position| {
        let scale = scale?;
        let [across, down] = room.map(|room| (room * scale).max(1.0));
        Some(Position { x: MARGIN + (x - left) * across, y: MARGIN + (y - top) * down })
    };

    let mut taken: Vec<Position> = Vec::new();
    for node in net.nodes() {
        let is_free = |spot: &Position| {
            taken.iter().all(|other| (other.x - spot.x).abs().max((other.y - spot.y).abs()) >= TOUCHING)
        };
        let look = net.look_mut(node);
        look.position = look.position.and_then(moved).filter(is_free);
        taken.extend(look.position);
    }
    for arc in net.arcs.iter_mut().filter(|arc| arc.look.has_detail()) {
        let bends = &mut arc.look.detail_mut().bends;
        *bends = bends.iter().copied().filter_map(moved).collect();
    }
}

/// That which gives most points the wanted distance. `None` if there are no points.
fn scale_for(points: &[Position]) -> Option<f64> {
    let to_nearest = |own: usize| {
        let others = (0..points.len()).filter(|&other| other != own);
        others.map(|other| points[own].distance(points[other])).fold(f64::INFINITY, f64::min)
    };
    let mut distances: Vec<f64> = (0..points.len()).map(to_nearest).collect();
    distances.sort_by(f64::total_cmp);
    let distance = distances.get(distances.len() / CROWDED_SHARE)?;
    Some(WANTED_DISTANCE / distance)
}
