//! Exact linear programs, and linear integer constraints with case splits. Nothing here knows of nets.

mod cover;
mod row;
mod tableau;
#[cfg(test)]
mod tests;
mod transcript;

pub(super) use cover::{CaseSolver, CoverOutcome, Domain};
pub(super) use tableau::{Farkas, Tableau};

use super::work::Work;
use crate::evidence::cases::{Bound, Variable};
use crate::limits::Limited;

/// The programs that [`integer_solution`] may solve. It is only asked for small corrections.
const MOST_BRANCHES: usize = 200;

/// A solution in integers with a low `objective`, by depth-first branching. `None` does not mean that there is none.
pub(super) fn integer_solution(tableau: Tableau, objective: Variable, work: &Work<'_>) -> Limited<Option<Tableau>> {
    let mut open = vec![tableau];
    for _ in 0..MOST_BRANCHES {
        let Some(mut above) = open.pop() else { break };
        if above.solve(Some(objective), work)?.is_err() {
            continue;
        }
        let Some(variable) = above.fractional().find(|&variable| variable != objective) else { return Ok(Some(above)) };
        let split = Bound::at_most(variable, above.value(variable).floor());
        let mut below = above.copy(work)?;
        below.set(split, work)?;
        above.set(split.negated(), work)?;
        // Rounding up comes first, since a multiple of a solution is often one too.
        open.extend([below, above]);
    }
    Ok(None)
}
