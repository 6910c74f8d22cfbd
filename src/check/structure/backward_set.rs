//! Checking that some markings are no states, with the table of pairs.

use super::pairs::Pairs;
use super::unreachable::{Zone, tokens_of};
use crate::check::arithmetic::require;
use crate::evidence::proof::ZoneExtent;
use crate::limits::{Budget, Limited, Obligation};
use crate::model::{ByPlace, Flow, Set, Tokens};

/// For each place that no live action adds to, its initial tokens. The others have no ceiling.
pub(crate) fn ceilings(flow: &Flow, pairs: &Pairs) -> ByPlace<u64> {
    let mut ceilings = flow.initial.clone();
    for (_, action) in flow.actions.iter_enumerated().filter(|&(action, _)| !pairs.is_dead(action)) {
        action.effect.iter().filter(|&(_, change)| change > 0).for_each(|(place, _)| ceilings[place] = u64::MAX);
    }
    ceilings
}

/// None of the markings is a state: the initial one is not among them, and whatever leads to one of them is among them
/// too, or breaks the table or a ceiling.
pub(crate) fn check_backward_set(flow: &Flow, pairs: &Pairs, markings: &[Tokens], budget: &Budget) -> Limited<()> {
    let ceilings = ceilings(flow, pairs);
    let is_impossible = |tokens: &Tokens| !tokens.fits_in(&ceilings) || pairs.excludes(tokens);
    let set: Set<&Tokens> = markings.iter().collect();
    require(!set.contains(&tokens_of(&flow.initial)), Obligation::ZonesSeparate)?;
    for later in markings.iter().filter(|later| !is_impossible(later)) {
        budget.spend(flow.actions.len() as u64)?;
        for (_, action) in flow.actions.iter_enumerated().filter(|&(action, _)| !pairs.is_dead(action)) {
            let Some(earlier) = (Zone { tokens: later, extent: ZoneExtent::Exactly }).before(action)? else { continue };
            require(set.contains(&earlier) || is_impossible(&earlier), Obligation::ZonesAreClosed)?;
        }
    }
    Ok(())
}
