//! What TAPAAL's own files say about a node, in attributes, where other tools have children.

use super::graphics;
use crate::format::xml::{Element, attribute, tag};
use crate::model::{Look, Position};

/// With `distribution`, they say how long a transition of a stochastic net waits.
pub const STOCHASTIC_ATTRIBUTES: [&str; 13] = [
    "value",
    "weight",
    "firingMode",
    "a",
    "b",
    "c",
    "rate",
    "mean",
    "stddev",
    "shape",
    "scale",
    "logMean",
    "logStddev",
];
/// The attributes that say nothing about the behaviour, with the values that are not worth keeping.
const HARMLESS_ATTRIBUTES: [(&str, &str); 6] = [
    ("angle", "0"),
    ("displayName", "true"),
    ("infiniteServer", "false"),
    ("timed", "false"),
    ("urgent", "false"),
    ("player", "0"),
];

/// The default of a harmless attribute; `None` for any other.
pub fn default_of(key: &str) -> Option<&'static str> {
    HARMLESS_ATTRIBUTES.iter().find(|&&(known, _)| known == key).map(|&(_, default)| default)
}

pub fn read_positions(node: Element<'_>, look: &mut Look) {
    look.position = graphics::position(node, "positionX", "positionY");
    let offset = |x: &str, y: &str| graphics::position(node, x, y).filter(|&offset| offset != Position::default());
    if let Some(offset) = offset("nameOffsetX", "nameOffsetY") {
        look.detail_mut().name.offset = Some(offset);
    }
    if let Some(offset) = offset("markingOffsetX", "markingOffsetY") {
        look.detail_mut().value.offset = Some(offset);
    }
}

/// The tokens that the coloured marking of an uncoloured place stands for: a sum of multiples of the dot.
pub fn dots(marking: Element<'_>) -> Option<u64> {
    let mut multiples = marking.descendants().filter(|part| part.is_element() && tag(*part) == "numberconstant");
    multiples.try_fold(0_u64, |sum, multiple| sum.checked_add(attribute(multiple, "value")?.trim().parse().ok()?))
}
