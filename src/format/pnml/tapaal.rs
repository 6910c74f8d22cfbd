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

const PARTS_OF_A_SUM: [&str; 10] = [
    "text",
    "structure",
    "subterm",
    "add",
    "numberof",
    "numberconstant",
    "positive",
    "natural",
    "dotconstant",
    "useroperator",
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

/// The tokens that a coloured label of a net without colours stands for: a sum of multiples of the dot.
/// `None` for any other term.
pub fn dots(label: Element<'_>) -> Option<u64> {
    let parts = || label.descendants().skip(1).map(|part| (tag(part), part));
    let multiples = || parts().filter(|&(name, _)| name == "numberconstant");
    let dots = parts().filter(|&(name, _)| matches!(name, "dotconstant" | "useroperator")).count();
    let is_sum = parts().all(|(name, _)| PARTS_OF_A_SUM.contains(&name)) && multiples().count() >= dots.max(1);
    let mut numbers = multiples().map(|(_, multiple)| attribute(multiple, "value")?.trim().parse::<u64>().ok());
    numbers.try_fold(0_u64, |sum, number| sum.checked_add(number?)).filter(|_| is_sum)
}
