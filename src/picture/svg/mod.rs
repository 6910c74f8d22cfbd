//! SVG, with no outside program. It has no ids or styles, so several can stand in one HTML page.

mod canvas;
mod geometry;
mod route;

use std::collections::BTreeSet;

pub use canvas::escape;
use canvas::{Canvas, HALF_CHARACTER, TEXT_HEIGHT};
use geometry::{RADIUS, Segment};
use route::Router;

use super::drawing::{Drawing, Head, Link, Shape, Style};
use crate::limits::{Limited, Meter};
use crate::model::Position;

/// In characters. A link's label may be a list of steps.
const LONGEST_NAME: usize = 20;
const LONGEST_LINK_LABEL: usize = 40;
/// Where along its path a link's label may go, the best first.
const LABEL_SPOTS: [f64; 5] = [0.5, 0.35, 0.65, 0.22, 0.78];
/// Beside its own width, a label keeps this far from the middle of another.
const LABEL_CLEARANCE: f64 = 18.0;
/// A link's curve, heads and label, as text.
const BYTES_PER_LINK: usize = 1200;

pub fn write(drawing: &Drawing, meter: &Meter) -> Limited<String> {
    let mut canvas = Canvas::default();
    let mut router = Router::new(drawing);
    let mut label_centres: Vec<Position> = drawing.shapes.iter().map(name_centre).collect();
    for link in &drawing.links {
        meter.charge(BYTES_PER_LINK)?;
        meter.scan(size_of_val(&label_centres[..]))?;
        let path = router.route(link);
        draw_link(&mut canvas, link, &path);
        if !link.label.is_empty() {
            let centre = label_centre(&link.label, &path, &label_centres);
            canvas.text(centre, &link.label, link.style.paint().line, LONGEST_LINK_LABEL);
            label_centres.push(centre);
        }
    }
    for shape in &drawing.shapes {
        canvas.outline(shape.position, RADIUS, shape.is_box, shape.style);
        canvas.tokens(shape.position, shape.tokens);
        canvas.text(name_centre(shape), &shape.label, shape.style.paint().line, LONGEST_NAME);
    }
    draw_legend(&mut canvas, drawing);
    Ok(canvas.finish(&drawing.title))
}

fn name_centre(shape: &Shape) -> Position {
    Position { y: shape.position.y + RADIUS + 0.75 * TEXT_HEIGHT, ..shape.position }
}

fn draw_link(canvas: &mut Canvas, link: &Link, path: &[Position]) {
    let colour = link.style.paint().line;
    canvas.path(path, link.style);
    canvas.head(Segment { from: path[path.len() - 2], to: path[path.len() - 1] }, link.head, colour);
    if link.head == Head::Both {
        canvas.head(Segment { from: path[1], to: path[0] }, Head::Arrow, colour);
    }
}

/// The first spot on the path that is clear of the `others`, or else its middle.
fn label_centre(label: &str, path: &[Position], others: &[Position]) -> Position {
    let along = |share: f64| {
        let place = share * (path.len() - 1) as f64;
        Segment { from: path[place as usize], to: path[place as usize + 1] }.at(place.fract())
    };
    let clearance = HALF_CHARACTER * label.chars().count().min(LONGEST_LINK_LABEL) as f64 + LABEL_CLEARANCE;
    let is_clear = |spot: &Position| {
        others.iter().all(|other| (other.x - spot.x).abs() > clearance || (other.y - spot.y).abs() > TEXT_HEIGHT)
    };
    LABEL_SPOTS.into_iter().map(along).find(is_clear).unwrap_or(along(LABEL_SPOTS[0]))
}

/// One row below the picture, with a sample and a word for each style and head that needs explaining.
fn draw_legend(canvas: &mut Canvas, drawing: &Drawing) {
    const SAMPLE_RADIUS: f64 = 8.0;
    const SAMPLE_HALF_LENGTH: f64 = 10.0;
    let bounds = canvas.bounds();
    let mut centre = Position { x: bounds.low.x + SAMPLE_RADIUS, y: bounds.high.y + 2.0 * TEXT_HEIGHT };
    for style in drawing.shapes.iter().map(|shape| shape.style).collect::<BTreeSet<Style>>() {
        let Some(word) = style.legend() else { continue };
        canvas.outline(centre, SAMPLE_RADIUS, style == Style::Reverse, style);
        centre = draw_word(canvas, centre, word);
    }
    for head in drawing.links.iter().map(|link| link.head).collect::<BTreeSet<Head>>() {
        let Some(word) = head.legend() else { continue };
        let sample = Segment {
            from: Position { x: centre.x - SAMPLE_HALF_LENGTH, ..centre },
            to: Position { x: centre.x + SAMPLE_HALF_LENGTH, ..centre },
        };
        canvas.stroke(sample, "#222");
        canvas.head(sample, head, "#222");
        centre = draw_word(canvas, centre, word);
    }
}

/// Beside the sample at `centre`. Returns the centre of the next sample.
fn draw_word(canvas: &mut Canvas, centre: Position, word: &str) -> Position {
    const BEFORE_WORD: f64 = 14.0;
    const AROUND_WORD: f64 = 44.0;
    let half_width = HALF_CHARACTER * word.len() as f64;
    canvas.text(Position { x: centre.x + BEFORE_WORD + half_width, ..centre }, word, "#555", LONGEST_NAME);
    Position { x: centre.x + (2.0 * half_width + AROUND_WORD), ..centre }
}
