//! The attributes by which the page to play finds, marks and hides the parts of a picture.

use crate::picture::drawing::{Drawing, Style};
use crate::picture::layout::{Line, Vertex};

pub fn of_shape(drawing: &Drawing, number: Vertex) -> String {
    format!(r#" data-node="{number}"{}"#, of_kinds(&[drawing.shapes[number].style]))
}

pub fn of_name(drawing: &Drawing, number: Vertex) -> String {
    format!(r#" data-name="{number}"{}"#, of_kinds(&[drawing.shapes[number].style]))
}

pub fn of_mutex_note(drawing: &Drawing, number: Vertex) -> String {
    format!(r#" data-note="{number}"{}"#, of_kinds(&[drawing.shapes[number].style, Style::Mutex]))
}

pub fn of_link(drawing: &Drawing, Line { from, to }: Line) -> String {
    format!(r#" data-ends="{from} {to}"{}"#, of_kinds(&[from, to].map(|end| drawing.shapes[end].style)))
}

pub fn of_legend(entry: &str, styles: &[Style]) -> String {
    format!(r#" data-legend="{entry}"{}"#, of_kinds(styles))
}

/// For a part that goes when any of these is hidden.
fn of_kinds(styles: &[Style]) -> String {
    let words: Vec<&str> = styles.iter().filter_map(|style| style.legend()).collect();
    if words.is_empty() { String::new() } else { format!(r#" data-kind="{}""#, words.join(" ")) }
}
