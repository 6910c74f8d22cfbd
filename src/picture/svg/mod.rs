//! SVG, with no outside program. It has no ids or styles, so several can stand in one HTML page.

mod board;
mod canvas;
mod geometry;
mod labels;
mod legend;
mod owner;
mod route;
mod text;

use board::Board;
use canvas::Canvas;
pub use canvas::{escape, is_forbidden};
use geometry::{RADIUS, Segment, outline};
use labels::Spot;
use route::{MOST_LINKS_TO_AVOID, Router};
use text::Text;

use super::drawing::{Drawing, Head, Link, Style};
use super::layout::Vertex;
use crate::limits::{Limited, Meter};
use crate::model::Position;

/// A link's curve, heads and label, as points and as text.
const BYTES_PER_LINK: usize = 1800;

/// Labels come last, so that they can keep off the shapes and the lines.
pub fn write(drawing: &Drawing, meter: &Meter) -> Limited<String> {
    let mut canvas = Canvas::default();
    let mut board = Board::new(meter);
    for (number, shape) in drawing.shapes.iter().enumerate() {
        draw_shape(&mut canvas, drawing, number);
        board.occupy(outline(shape))?;
    }

    let mut router = Router::new(drawing);
    let mut paths = Vec::new();
    for link in &drawing.links {
        meter.charge(BYTES_PER_LINK)?;
        meter.scan(size_of_val(&drawing.shapes[..]))?;
        let path = router.route(link);
        canvas.set_owner(owner::of_link(drawing, link.line));
        draw_link(&mut canvas, link, &path);
        if drawing.links.len() <= MOST_LINKS_TO_AVOID {
            board.draw(&path)?;
        }
        paths.push(path);
    }

    for number in 0..drawing.shapes.len() {
        draw_name(&mut canvas, &mut board, drawing, number)?;
    }
    for (link, path) in drawing.links.iter().zip(&paths).filter(|(link, _)| !link.label.is_empty()) {
        let text = Text::wrapped(&link.label);
        let spot = labels::on_path(&mut board, path, &text)?;
        canvas.set_owner(owner::of_link(drawing, link.line));
        draw_label(&mut canvas, &spot, &text, link.style);
    }
    legend::draw(&mut canvas, drawing);
    Ok(canvas.finish(&drawing.title))
}

fn draw_shape(canvas: &mut Canvas, drawing: &Drawing, number: Vertex) {
    let shape = &drawing.shapes[number];
    canvas.set_owner(owner::of_shape(drawing, number));
    if shape.is_box {
        canvas.square(shape.position, RADIUS, shape.paint());
    } else {
        canvas.circle(shape.position, RADIUS, shape.style);
        canvas.tokens(shape.position, shape.tokens);
    }
}

fn draw_link(canvas: &mut Canvas, link: &Link, path: &[Position]) {
    let colour = link.style.paint().line;
    canvas.path(path, link.style);
    canvas.head(Segment { from: path[path.len() - 2], to: path[path.len() - 1] }, link.head, colour);
    if link.head == Head::Both {
        canvas.head(Segment { from: path[1], to: path[0] }, Head::Arrow, colour);
    }
}

/// With the note of its mutexes below it.
fn draw_name(canvas: &mut Canvas, board: &mut Board<'_>, drawing: &Drawing, number: Vertex) -> Limited<()> {
    let shape = &drawing.shapes[number];
    let name = Text::wrapped(&shape.label);
    let note = Text::wrapped(&shape.mutex_note);
    let spot = labels::beside_shape(board, shape, &[&name, &note])?;
    canvas.set_owner(owner::of_name(drawing, number));
    draw_label(canvas, &spot, &name, shape.style);
    canvas.set_owner(owner::of_mutex_note(drawing, number));
    let below_name = Position { y: spot.frame.low.y + name.height(), ..spot.frame.centre() };
    canvas.text(below_name, &note, Style::Mutex.paint().line);
    Ok(())
}

fn draw_label(canvas: &mut Canvas, spot: &Spot, text: &Text<'_>, style: Style) {
    let colour = style.paint().line;
    if let Some(leader) = spot.leader {
        canvas.leader(leader, colour);
    }
    canvas.text(Position { y: spot.frame.low.y, ..spot.frame.centre() }, text, colour);
}
