//! Searching an order in which all actions can be struck out, for split by whole firings.

use crate::check::structure::{Exclusions, Striking};
use crate::evidence::pairs::Strike;
use crate::limits::{Budget, Limited, Phase};
use crate::model::Flow;

/// `None` if some actions are left. To strike one out never stands in the way of another, so any order will do.
pub(crate) fn strike_out_actions(
    flow: &Flow,
    exclusions: Exclusions<'_>,
    budget: &Budget,
) -> Limited<Option<Vec<Strike>>> {
    budget.begin(Phase::Proving, None);
    let mut striking = Striking::new(flow, exclusions, budget)?;
    let mut strikes = Vec::new();
    while striking.is_left.contains(&true) {
        let before = strikes.len();
        for (action, arcs) in flow.actions.iter_enumerated() {
            for place in arcs.effect.support() {
                if striking.is_left[action] && striking.allows(action, place, budget)? {
                    striking.is_left[action] = false;
                    strikes.push(Strike { action, place });
                }
            }
        }
        if strikes.len() == before {
            return Ok(None);
        }
    }
    Ok(Some(strikes))
}
