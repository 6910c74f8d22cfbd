//! Searching backwards from one marking.

use std::collections::VecDeque;

use crate::limits::Limited;
use crate::model::{Action, Marking, Set};

/// Whether a marking that is not `known` is reachable, if a search backwards from it meets a known state, or ends
/// within so many markings. The initial marking must be known. `on_visit` may stop the search.
pub fn search_backwards(
    mirrors: &[Action],
    marking: &Marking,
    known: impl Fn(&Marking) -> bool,
    most: usize,
    on_visit: impl Fn() -> Limited<()>,
) -> Limited<Option<bool>> {
    let mut seen = Set::default();
    let mut open = VecDeque::from([marking.clone()]);
    while let Some(later) = open.pop_front() {
        on_visit()?;
        for mirror in mirrors.iter().filter(|mirror| mirror.is_enabled(&later)) {
            // Without all states, nothing is known of a marking that overflows.
            let Some(earlier) = mirror.fire(&later) else { return Ok(None) };
            if known(&earlier) {
                return Ok(Some(true));
            }
            if seen.insert(earlier.clone()) {
                open.push_back(earlier);
            }
            if seen.len() > most {
                return Ok(None);
            }
        }
    }
    Ok(Some(false))
}
