//! Graphviz DOT.

use super::drawing::{Drawing, Head, Link, MUTEX_NOTE_LEGEND, Paint, Shape, Style};
use crate::limits::{Limited, Meter};

const DEFAULTS: &str = "  rankdir=LR;
  forcelabels=true;
  node [fontname=\"Helvetica\", fontsize=11, style=filled];
  edge [fontname=\"Helvetica\", fontsize=10];
";

pub fn write(drawing: &Drawing, meter: &Meter) -> Limited<String> {
    let mut text = format!("digraph {} {{\n{DEFAULTS}", quoted(&drawing.title));
    if drawing.has_mutex_notes() {
        text += &format!("  label={};\n", quoted(MUTEX_NOTE_LEGEND));
    }
    for (number, shape) in drawing.shapes.iter().enumerate() {
        meter.append(&mut text, &node(number, shape))?;
    }
    for link in &drawing.links {
        meter.append(&mut text, &edge(link))?;
    }
    Ok(text + "}\n")
}

fn node(number: usize, shape: &Shape) -> String {
    let Paint { line, fill } = shape.paint();
    let label = match shape.tokens {
        0 if !shape.mutex_note.is_empty() => format!("{}\n{}", shape.label, shape.mutex_note),
        0 => shape.label.clone(),
        tokens @ 1..=3 => format!("{}\n{}", shape.label, "●".repeat(tokens as usize)),
        tokens => format!("{}\n{tokens} ●", shape.label),
    };
    let form = if shape.is_box {
        "box"
    } else if shape.style.has_two_rings() {
        "doublecircle"
    } else {
        "circle"
    };
    let font = if shape.is_silent { ", fontcolor=white" } else { "" };
    format!("  n{number} [shape={form}, label={}, color=\"{line}\", fillcolor=\"{fill}\"{font}];\n", quoted(&label))
}

fn edge(link: &Link) -> String {
    let head = match link.head {
        Head::Arrow => "",
        Head::Both => ", dir=both",
        Head::Read => ", arrowhead=dot",
        Head::Exact => ", arrowhead=box",
        Head::Inhibitor => ", arrowhead=odot",
        Head::Reset => ", arrowhead=normalnormal",
    };
    let label = if link.label.is_empty() { String::new() } else { format!(", label={}", quoted(&link.label)) };
    let dashes = if link.style == Style::Reverse { ", style=dashed" } else { "" };
    let colour = link.style.paint().line;
    let ends = format!("n{} -> n{}", link.line.from, link.line.to);
    format!("  {ends} [color=\"{colour}\", fontcolor=\"{colour}\"{dashes}{head}{label}];\n")
}

/// Graphviz reads backslash escapes and HTML entities even in quoted strings.
fn quoted(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{}\"", text.replace(char::is_control, " "))
}
