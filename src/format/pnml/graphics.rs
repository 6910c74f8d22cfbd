//! The standard's graphics, read so that they are valid when written again.

use super::spelling::push_attribute;
use crate::error::Result;
use crate::format::xml::{Element, attribute, elements, tag};
use crate::limits::Meter;
use crate::model::{Dimension, Position};

/// Validators take no more than about 18 digits, so a coordinate below this is rounded to [`FINEST_PARTS`].
const TINY_COORDINATE: f64 = 1e-2;
const FINEST_PARTS: f64 = 1e12;

/// What a `graphics` element holds.
#[derive(Default)]
pub struct Graphics {
    pub positions: Vec<Position>,
    pub offset: Option<Position>,
    pub size: Option<Dimension>,
    /// `fill`, `line` and `font` elements.
    pub style: String,
    /// Whether something had to be left out.
    pub is_incomplete: bool,
}

/// What a `graphics` element belongs to. Pages are drawn like nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Node,
    Arc,
    Label,
}

impl Owner {
    pub fn allows(self, child: &str) -> bool {
        match self {
            Self::Node => matches!(child, "position" | "dimension" | "fill" | "line"),
            Self::Arc => matches!(child, "position" | "line"),
            Self::Label => matches!(child, "offset" | "fill" | "line" | "font"),
        }
    }
}

pub fn read(element: Element<'_>, owner: Owner, meter: &Meter) -> Result<Graphics> {
    let mut graphics = Graphics::default();
    let mut styles = Vec::new();
    for part in elements(element) {
        meter.tick()?;
        let name = tag(part);
        if !owner.allows(name) || styles.contains(&name) {
            graphics.is_incomplete = true;
            continue;
        }
        match name {
            "position" => match position(part, "x", "y") {
                Some(position) => graphics.positions.push(position),
                None => graphics.is_incomplete = true,
            },
            "offset" => {
                graphics.offset = position(part, "x", "y");
                graphics.is_incomplete |= graphics.offset.is_none();
            }
            "dimension" => {
                graphics.size = dimension(part);
                graphics.is_incomplete |= graphics.size.is_none();
            }
            _ => {
                styles.push(name);
                graphics.add_style(part);
            }
        }
    }
    Ok(graphics)
}

impl Graphics {
    fn add_style(&mut self, element: Element<'_>) {
        let name = tag(element);
        self.style.extend(["<", name]);
        for attribute in element.attributes() {
            if attribute.namespace().is_none() && is_standard(name, attribute.name(), attribute.value()) {
                push_attribute(attribute.name(), attribute.value(), &mut self.style);
            } else if !attribute.value().is_empty() {
                self.is_incomplete = true;
            }
        }
        self.style += "/>";
    }
}

/// `x` and `y` name the attributes.
pub fn position(element: Element<'_>, x: &str, y: &str) -> Option<Position> {
    Some(Position { x: coordinate(element, x)?, y: coordinate(element, y)? })
}

fn coordinate(element: Element<'_>, name: &str) -> Option<f64> {
    let value: f64 = match attribute(element, name) {
        Some(text) => text.trim().parse().ok()?,
        // ePNK leaves out a coordinate that is 0.
        None if matches!(tag(element), "position" | "offset") => 0.0,
        None => return None,
    };
    if value.abs() < TINY_COORDINATE {
        // Adding 0 turns -0 into 0.
        return Some((value * FINEST_PARTS).round() / FINEST_PARTS + 0.0);
    }
    (value.abs() < Position::MAX_COORDINATE).then_some(value)
}

fn dimension(element: Element<'_>) -> Option<Dimension> {
    Some(Dimension { width: length(coordinate(element, "x")?)?, height: length(coordinate(element, "y")?)? })
}

/// The nearest length that the standard allows: positive, with four digits, of which one may follow the point.
fn length(value: f64) -> Option<f64> {
    if value <= 0.0 {
        None
    } else if value < 999.9 {
        Some(((value * 10.0).round() / 10.0).max(0.1))
    } else {
        Some(value.round().min(9999.0))
    }
}

fn is_decimal(text: &str) -> bool {
    let text = text.trim();
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text).replacen('.', "", 1);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_length(text: &str) -> bool {
    is_decimal(text) && text.trim().parse().is_ok_and(|value| length(value) == Some(value))
}

fn is_uri(text: &str) -> bool {
    !text.contains(['%', '[', ']']) && text.matches('#').count() < 2 && !text.starts_with(':')
}

/// Whether the standard allows the attribute with this value on a child of `graphics`.
pub fn is_standard(element: &str, name: &str, value: &str) -> bool {
    match (element, name) {
        ("position" | "offset", "x" | "y") | ("font", "rotation") => is_decimal(value),
        ("dimension", "x" | "y") | ("line", "width") => is_length(value),
        ("fill" | "line", "color") | ("fill", "gradient-color") => true,
        ("fill", "image") => is_uri(value),
        ("fill", "gradient-rotation") => matches!(value, "vertical" | "horizontal" | "diagonal"),
        ("line", "shape") => matches!(value, "line" | "curve"),
        ("line", "style") => matches!(value, "solid" | "dash" | "dot"),
        ("font", "family" | "style" | "weight" | "size") => true,
        ("font", "decoration") => matches!(value, "underline" | "overline" | "line-through"),
        ("font", "align") => matches!(value, "left" | "center" | "right"),
        _ => false,
    }
}
