//! SVG, with no outside program. It has no ids or styles, so several can stand in one HTML page.

mod arrangement;
mod board;
mod canvas;
mod geometry;
mod labels;
mod legend;
mod owner;
mod route;
mod text;

pub(super) use arrangement::{Arrangement, Name};
use canvas::Canvas;
pub use canvas::{escape, is_forbidden};
use geometry::{RADIUS, Segment};
pub(super) use labels::Spot;
pub(super) use text::Text;

use super::drawing::{Drawing, Head, Link, Style};
use super::layout::Vertex;
use crate::limits::{Limited, Meter};
use crate::model::Position;

pub fn write(drawing: &Drawing, meter: &Meter) -> Limited<String> {
    let Arrangement { paths, names, link_labels } = Arrangement::of(drawing, meter)?;
    let mut canvas = Canvas::default();
    for number in 0..drawing.shapes.len() {
        draw_shape(&mut canvas, drawing, number);
    }
    for (link, path) in drawing.links.iter().zip(&paths) {
        meter.tick()?;
        canvas.set_owner(owner::of_link(drawing, link.line));
        draw_link(&mut canvas, link, path);
    }
    for (number, name) in names.iter().enumerate() {
        draw_name(&mut canvas, drawing, number, name);
    }
    for (number, text, spot) in &link_labels {
        let link = &drawing.links[*number];
        canvas.set_owner(owner::of_link(drawing, link.line));
        draw_label(&mut canvas, spot, text, link.style);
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

fn draw_name(canvas: &mut Canvas, drawing: &Drawing, number: Vertex, name: &Name<'_>) {
    canvas.set_owner(owner::of_name(drawing, number));
    draw_label(canvas, &name.spot, &name.text, drawing.shapes[number].style);
    canvas.set_owner(owner::of_mutex_note(drawing, number));
    canvas.text(name.top_of_note(), &name.note, Style::Mutex.paint().line);
}

fn draw_label(canvas: &mut Canvas, spot: &Spot, text: &Text<'_>, style: Style) {
    let colour = style.paint().line;
    if let Some(leader) = spot.leader {
        canvas.leader(leader, colour);
    }
    canvas.text(Position { y: spot.frame.low.y, ..spot.frame.centre() }, text, colour);
}
