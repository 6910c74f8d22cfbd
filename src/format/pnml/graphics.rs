//! The standard's graphics, read so that they are valid when written again.

use super::xml::{Element, attribute, elements, push_attribute, tag};
use crate::model::Point;

/// What a `graphics` element holds.
#[derive(Default)]
pub struct Graphics {
    pub positions: Vec<Point>,
    pub offset: Option<Point>,
    pub size: Option<Point>,
    /// `fill`, `line` and `font` elements.
    pub style: String,
    /// Whether something had to be left out.
    pub incomplete: bool,
}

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

pub fn point(element: Element<'_>, x: &str, y: &str) -> Option<Point> {
    // ePNK leaves out a coordinate that is 0.
    let omitted = matches!(tag(element), "position" | "offset").then_some("0");
    let number =
        |name: &str| attribute(element, name).or(omitted)?.trim().parse::<f64>().ok().filter(|value| value.abs() < 1e9);
    // Validators take no more than about 18 digits.
    let tidy = |value: f64| if value.abs() < 1e-2 { (value * 1e12).round() / 1e12 + 0.0 } else { value };
    Some(Point { x: tidy(number(x)?), y: tidy(number(y)?) })
}

pub fn is_decimal(text: &str) -> bool {
    let digits = text.trim().strip_prefix(['+', '-']).unwrap_or(text.trim()).replacen('.', "", 1);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The nearest length that the standard allows: positive, with four digits, of which one may follow the point.
fn length(value: f64) -> Option<f64> {
    (value > 0.0)
        .then(|| if value < 999.9 { ((value * 10.0).round() / 10.0).max(0.1) } else { value.round().min(9999.0) })
}

/// Whether the standard allows the attribute with this value on a child of `graphics`.
pub fn is_standard(element: &str, name: &str, value: &str) -> bool {
    match (element, name) {
        ("position" | "offset", "x" | "y") | ("font", "rotation") => is_decimal(value),
        ("dimension", "x" | "y") | ("line", "width") => {
            is_decimal(value) && value.trim().parse().is_ok_and(|value| length(value) == Some(value))
        }
        ("fill" | "line", "color") | ("fill", "gradient-color") | ("font", "family" | "style" | "weight" | "size") => {
            true
        }
        ("fill", "image") => {
            !value.contains(['%', '[', ']']) && value.matches('#').count() < 2 && !value.starts_with(':')
        }
        ("fill", "gradient-rotation") => ["vertical", "horizontal", "diagonal"].contains(&value),
        ("line", "shape") => ["line", "curve"].contains(&value),
        ("line", "style") => ["solid", "dash", "dot"].contains(&value),
        ("font", "decoration") => ["underline", "overline", "line-through"].contains(&value),
        ("font", "align") => ["left", "center", "right"].contains(&value),
        _ => false,
    }
}

pub fn read(graphics: Element<'_>, owner: Owner) -> Graphics {
    let mut found = Graphics::default();
    for element in elements(graphics) {
        let name = tag(element);
        let kept = match name {
            _ if !owner.allows(name) => false,
            "position" => point(element, "x", "y").map(|point| found.positions.push(point)).is_some(),
            "offset" => (found.offset = point(element, "x", "y"), found.offset.is_some()).1,
            "dimension" => {
                found.size =
                    point(element, "x", "y").and_then(|size| Some(Point { x: length(size.x)?, y: length(size.y)? }));
                found.size.is_some()
            }
            _ if found.style.contains(&format!("<{name}")) => false,
            _ => {
                let standard = |attribute: &roxmltree::Attribute<'_, '_>| {
                    attribute.namespace().is_none() && is_standard(name, attribute.name(), attribute.value())
                };
                found.style.extend(["<", name]);
                element
                    .attributes()
                    .filter(standard)
                    .for_each(|attribute| push_attribute(attribute.name(), attribute.value(), &mut found.style));
                found.style += "/>";
                element.attributes().all(|attribute| standard(&attribute) || attribute.value().is_empty())
            }
        };
        found.incomplete |= !kept;
    }
    found
}
