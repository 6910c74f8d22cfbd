//! A sample and a word for each style and head that needs explaining, below the picture.

use std::collections::BTreeSet;

use super::canvas::Canvas;
use super::geometry::Segment;
use super::owner;
use super::text::{TEXT_HEIGHT, Text};
use crate::model::Position;
use crate::picture::drawing::{Drawing, Head, MUTEX_NOTE_LEGEND, Style};

const SAMPLE_RADIUS: f64 = 8.0;
const SAMPLE_HALF_LENGTH: f64 = 10.0;
const BEFORE_WORD: f64 = 14.0;
const AROUND_WORD: f64 = 44.0;
const WORD_COLOUR: &str = "#555";

pub fn draw(canvas: &mut Canvas, drawing: &Drawing) {
    let bounds = canvas.bounds();
    let start = Position { x: bounds.low.x + SAMPLE_RADIUS, y: bounds.high.y + 2.0 * TEXT_HEIGHT };
    let mut centre = start;
    for style in drawing.shapes.iter().map(|shape| shape.style).collect::<BTreeSet<Style>>() {
        let Some(word) = style.legend() else { continue };
        canvas.set_owner(owner::of_legend(word, &[style]));
        if style == Style::Reverse {
            canvas.square(centre, SAMPLE_RADIUS, style.paint());
        } else {
            canvas.circle(centre, SAMPLE_RADIUS, style);
        }
        centre = draw_word(canvas, centre, word);
    }
    if drawing.shapes.iter().any(|shape| shape.is_silent) {
        canvas.set_owner(owner::of_legend("silent", &[]));
        canvas.square(centre, SAMPLE_RADIUS, Style::Plain.paint().filled());
        centre = draw_word(canvas, centre, "silent");
    }
    for head in drawing.links.iter().map(|link| link.head).collect::<BTreeSet<Head>>() {
        let Some(word) = head.legend() else { continue };
        canvas.set_owner(owner::of_legend(word, &[]));
        let [from, to] =
            [-SAMPLE_HALF_LENGTH, SAMPLE_HALF_LENGTH].map(|right| Position { x: centre.x + right, ..centre });
        canvas.path(&[from, to], Style::Plain);
        canvas.head(Segment { from, to }, head, Style::Plain.paint().line);
        centre = draw_word(canvas, centre, word);
    }
    if drawing.has_mutex_notes() {
        let text = Text::on_one_line(MUTEX_NOTE_LEGEND);
        canvas.set_owner(owner::of_legend("notes", &[Style::Mutex]));
        let top = Position { x: bounds.low.x + text.width() / 2.0, y: start.y + TEXT_HEIGHT };
        canvas.text(top, &text, Style::Mutex.paint().line);
    }
}

/// Beside the sample at `centre`. Returns the centre of the next sample.
fn draw_word(canvas: &mut Canvas, centre: Position, word: &str) -> Position {
    let text = Text::on_one_line(word);
    let top = Position { x: centre.x + BEFORE_WORD + text.width() / 2.0, y: centre.y - TEXT_HEIGHT / 2.0 };
    canvas.text(top, &text, WORD_COLOUR);
    Position { x: centre.x + text.width() + AROUND_WORD, ..centre }
}
