//! TINA's `.net`, and its drawings, `.ndr`. Nodes are declared by their first mention, and declarations add up.

mod drawing;
mod priorities;
mod read;
mod spelling;
mod write;

pub(crate) use drawing::{read as read_drawing, recognises as recognises_drawing};
pub(crate) use priorities::adopt as adopt_priorities;
pub(crate) use read::read;
pub(crate) use write::write;

use super::Tool;
use super::tool::NameRules;
use crate::model::{Condition, Origin};

const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "nt", "pr", "lb"];
/// The option for the `nt` lines, as they were written. Priorities pass through it on their way to the transitions.
const LINES: &str = "tina_lines";

pub(super) const TOOL: Tool = Tool {
    max_tokens: u64::MAX,
    max_weight: u64::MAX,
    has_read_arcs: true,
    max_inhibitor_weight: u64::MAX,
    origin: Some(Origin::Tina),
    obeys: &[Condition::Time, Condition::Priority],
    ..Tool::basic("TINA", NameRules::ONE_LINE)
};

pub(super) fn recognises(text: &str) -> bool {
    KEYWORDS.iter().any(|keyword| text.strip_prefix(keyword).is_some_and(|rest| rest.starts_with([' ', '\t', '{'])))
}
