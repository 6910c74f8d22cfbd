//! TINA's `.net`. Nodes are declared by their first mention, and declarations add up.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

pub(super) const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "nt", "pr", "lb"];
/// The option for a transition's time interval.
const INTERVAL: &str = "tina_interval";
/// The option for the `pr` and `nt` lines, as they were written.
const LINES: &str = "tina_lines";

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}
