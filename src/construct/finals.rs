//! Final markings of an augmented net.

use dashu_int::IBig;

use crate::error::Result;
use crate::limits::Budget;
use crate::model::{Flow, Net};
use crate::space::echelon::{Echelon, vector};

/// Gives the added places the tokens that they hold after firing counts that lead to each final
/// marking of `net`. A marking that no firing counts lead to is left as it was.
pub(super) fn keep_final_markings(net: &Net, mut reversed: Net, budget: &Budget) -> Result<Net> {
    if net.final_markings.is_empty() {
        return Ok(reversed);
    }
    let (flow, places) = (Flow::of(&reversed), net.places.len());
    // Each action's effect on the original's places, with that on the added ones carried along.
    let mut effects = Echelon::new(places);
    for action in &flow.actions[..net.transitions.len()] {
        effects.insert(vector(action.effect.iter().copied()), budget)?;
    }
    for marking in &mut reversed.final_markings {
        let start = (0..places).map(|p| (p, -i128::from(flow.initial[p])));
        let gap = marking.iter().map(|&(p, tokens)| (p, i128::from(tokens))).chain(start);
        let Some(mut rest) = effects.express(vector(gap.chain([(flow.initial.len(), 1)])), budget)? else { continue };
        let scale = rest.pop().map_or(IBig::ONE, |(_, scale)| scale);
        for q in places..flow.initial.len() {
            let gained = rest.iter().find(|(other, _)| *other == q).map_or(IBig::ZERO, |(_, value)| -value / &scale);
            marking.extend(
                u64::try_from(gained + flow.initial[q]).ok().filter(|&tokens| tokens > 0).map(|tokens| (q, tokens)),
            );
        }
    }
    Ok(reversed)
}
