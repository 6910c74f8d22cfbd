//! Where the lines run and the labels stand, for SVG and TikZ alike.

use super::board::Board;
use super::geometry::outline;
use super::labels::{self, Spot};
use super::route::{MOST_LINKS_TO_AVOID, Router};
use super::text::Text;
use crate::limits::{Limited, Meter};
use crate::model::Position;
use crate::picture::drawing::Drawing;

/// A link's curve, heads and label, as points and as text.
const BYTES_PER_LINK: usize = 1800;

pub struct Arrangement<'a> {
    /// By link.
    pub paths: Vec<Vec<Position>>,
    /// By shape.
    pub names: Vec<Name<'a>>,
    /// Each with the number of its link.
    pub link_labels: Vec<(usize, Text<'a>, Spot)>,
}

pub struct Name<'a> {
    pub text: Text<'a>,
    /// That of its mutexes, which stands below.
    pub note: Text<'a>,
    pub spot: Spot,
}

impl<'a> Arrangement<'a> {
    /// Labels come last, so that they can keep off the shapes and the lines.
    pub fn of(drawing: &'a Drawing, meter: &Meter) -> Limited<Self> {
        let mut board = Board::new(meter);
        for shape in &drawing.shapes {
            board.occupy(outline(shape))?;
        }

        let mut router = Router::new(drawing);
        let mut paths = Vec::new();
        for link in &drawing.links {
            meter.charge(BYTES_PER_LINK)?;
            meter.scan(size_of_val(&drawing.shapes[..]))?;
            let path = router.route(link);
            if drawing.links.len() <= MOST_LINKS_TO_AVOID {
                board.draw(&path)?;
            }
            paths.push(path);
        }

        let mut names = Vec::new();
        for shape in &drawing.shapes {
            let (text, note) = (Text::wrapped(&shape.label), Text::wrapped(&shape.mutex_note));
            names.push(Name { spot: labels::beside_shape(&mut board, shape, &[&text, &note])?, text, note });
        }
        let mut link_labels = Vec::new();
        for (number, link) in drawing.links.iter().enumerate().filter(|(_, link)| !link.label.is_empty()) {
            let text = Text::wrapped(&link.label);
            let spot = labels::on_path(&mut board, &paths[number], &text)?;
            link_labels.push((number, text, spot));
        }
        Ok(Self { paths, names, link_labels })
    }
}

impl Name<'_> {
    /// The middle of the note's upper edge.
    pub fn top_of_note(&self) -> Position {
        Position { y: self.spot.frame.low.y + self.text.height(), ..self.spot.frame.centre() }
    }
}
