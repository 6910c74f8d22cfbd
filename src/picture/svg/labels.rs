//! Where each label goes: beside its shape or on its link, or else nearby, with a thin line to it.

use super::board::Board;
use super::geometry::{Frame, Segment, outline};
use super::text::Text;
use crate::limits::Limited;
use crate::model::Position;
use crate::picture::drawing::Shape;

/// The sides of a shape on which its name may stand, as steps right and down. The best comes first.
const SIDES: [[f64; 2]; 8] =
    [[0.0, 1.0], [0.0, -1.0], [1.0, 0.0], [-1.0, 0.0], [1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]];
/// Between a shape and its name.
const NAME_GAP: f64 = 3.0;
/// Where along its path a link's label may go, the best first.
const SHARES: [f64; 11] = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82, 0.1, 0.9];
/// A link's label stays so far from the ends of the path, where the heads are.
const HEAD_ROOM: f64 = 16.0;

pub struct Spot {
    pub frame: Frame,
    /// From the label to what it is about, if it had to stand apart.
    pub leader: Option<Segment>,
}

/// For the texts, one below the other.
pub fn beside_shape(board: &mut Board<'_>, shape: &Shape, texts: &[&Text<'_>]) -> Limited<Spot> {
    let width = texts.iter().map(|text| text.width()).fold(0.0, f64::max);
    let height = texts.iter().map(|text| text.height()).sum();
    let centred = Frame::around(shape.position, width, height);
    let reach = outline(shape).width() / 2.0 + NAME_GAP;
    let spots = SIDES.map(|[right, down]| centred.moved(right * (reach + width / 2.0), down * (reach + height / 2.0)));
    match board.claim_clearest(spots)? {
        Some(frame) => Ok(Spot { frame, leader: None }),
        None => apart(board, centred),
    }
}

pub fn on_path(board: &mut Board<'_>, path: &[Position], text: &Text<'_>) -> Limited<Spot> {
    let length: f64 = Segment::all_of(path).map(Segment::length).sum();
    let margin = HEAD_ROOM.min(length / 2.0);
    let at = |share: f64| {
        let centre = point_after(path, margin + share * (length - 2.0 * margin));
        Frame::around(centre, text.width(), text.height())
    };
    match board.claim_clearest(SHARES.map(at))? {
        Some(frame) => Ok(Spot { frame, leader: None }),
        None => apart(board, at(SHARES[0])),
    }
}

fn apart(board: &mut Board<'_>, wish: Frame) -> Limited<Spot> {
    let frame = board.claim_near(wish)?;
    Ok(Spot { frame, leader: Some(Segment { from: frame.centre(), to: wish.centre() }) })
}

fn point_after(path: &[Position], mut distance: f64) -> Position {
    for segment in Segment::all_of(path) {
        if distance <= segment.length() {
            return segment.move_point(segment.from, distance, 0.0);
        }
        distance -= segment.length();
    }
    path[path.len() - 1]
}
