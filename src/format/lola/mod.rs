//! LoLA's place/transition nets.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

const KEYWORDS: [&str; 9] = ["PLACE", "MARKING", "TRANSITION", "CONSUME", "PRODUCE", "SAFE", "STRONG", "WEAK", "FAIR"];
/// A high-level net starts with one of these.
pub(super) const HIGH_LEVEL: [&str; 3] = ["SORT", "CONSTANT", "FUNCTION"];
/// The option for `SAFE k`, which promises a bound and enforces none.
const SAFE: &str = "lola_safe";
/// The option for a fairness assumption, whose value is one of [`STRENGTHS`].
const FAIRNESS: &str = "lola_fairness";
const STRENGTHS: [&str; 2] = ["STRONG", "WEAK"];

fn in_word(c: char) -> bool {
    !c.is_whitespace() && !c.is_control() && !matches!(c, ',' | ';' | ':' | '(' | ')' | '{' | '}')
}
