//! Graphviz DOT.

use super::drawing::{Drawing, Head, Style};

/// Graphviz reads backslash escapes and HTML entities even in quoted strings.
fn quoted(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{}\"", text.replace(char::is_control, " "))
}

pub fn write(drawing: &Drawing) -> String {
    let mut text = format!("digraph {} {{\n  rankdir=LR;\n  forcelabels=true;\n", quoted(&drawing.title));
    text +=
        "  node [fontname=\"Helvetica\", fontsize=11, style=filled];\n  edge [fontname=\"Helvetica\", fontsize=10];\n";
    for (i, shape) in drawing.shapes.iter().enumerate() {
        let (_, line, fill) = shape.style.looks();
        let label = match shape.tokens {
            0 => shape.label.clone(),
            tokens @ 1..=3 => format!("{}\n{}", shape.label, "●".repeat(tokens as usize)),
            tokens => format!("{}\n{tokens} ●", shape.label),
        };
        let form = match shape.style {
            _ if shape.is_box => "box",
            Style::Mutex | Style::Initial => "doublecircle",
            _ => "circle",
        };
        text += &format!("  n{i} [shape={form}, label={}, color=\"{line}\", fillcolor=\"{fill}\"];\n", quoted(&label));
    }
    for link in &drawing.links {
        let head = match link.head {
            Head::Arrow => "",
            Head::Both => ", dir=both",
            Head::Read => ", arrowhead=dot",
            Head::Exact => ", arrowhead=box",
            Head::Inhibitor => ", arrowhead=odot",
            Head::Reset => ", arrowhead=normalnormal",
        };
        let label = if link.label.is_empty() { String::new() } else { format!(", label={}", quoted(&link.label)) };
        let dashed = if link.style == Style::Reverse { ", style=dashed" } else { "" };
        let colour = link.style.looks().1;
        text += &format!(
            "  n{} -> n{} [color=\"{colour}\", fontcolor=\"{colour}\"{dashed}{head}{label}];\n",
            link.from, link.to
        );
    }
    text + "}\n"
}
