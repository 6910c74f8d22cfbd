//! LoLA's place/transition nets.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

use super::Tool;
use super::tool::NameRules;

const KEYWORDS: [&str; 9] = ["PLACE", "MARKING", "TRANSITION", "CONSUME", "PRODUCE", "SAFE", "STRONG", "WEAK", "FAIR"];
/// A high-level net starts with one of these.
const HIGH_LEVEL: [&str; 3] = ["SORT", "CONSTANT", "FUNCTION"];
/// LoLA 1 lets a task follow the net.
const TASKS: [&str; 3] = ["FORMULA", "ANALYSE", "AUTOMATON"];
/// The option for `SAFE k`, which promises a bound and enforces none.
const SAFE: &str = "lola_safe";
/// The option for a fairness assumption, whose value is one of [`STRENGTHS`].
const FAIRNESS: &str = "lola_fairness";
const STRENGTHS: [&str; 2] = ["STRONG", "WEAK"];

/// A slash could start a comment, and a formula could not name a place that is a number.
const IDS: NameRules = NameRules {
    allows: |c| in_word(c) && c != '/',
    is_well_formed: |id| !id.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()),
    reserved: &KEYWORDS,
    ..NameRules::IDENTIFIER
};
/// LoLA holds a weight in 16 bits, and wraps a larger one without a word.
pub(super) const TOOL: Tool =
    Tool { max_weight: u16::MAX as u64, needs_both_kinds_of_node: true, ..Tool::basic("LoLA", IDS) };

pub(super) fn recognises(text: &str) -> bool {
    let word = text.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
    word == "PLACE" || HIGH_LEVEL.contains(&word)
}

fn in_word(c: char) -> bool {
    !c.is_whitespace() && !c.is_control() && !matches!(c, ',' | ';' | ':' | '(' | ')' | '{' | '}')
}
