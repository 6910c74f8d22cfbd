//! Showing that a marking is no state: a search backwards from it ends without meeting one.

use std::collections::VecDeque;

use super::states::Rules;
use crate::check::structure::{Pairs, ceilings, tokens_of};
use crate::evidence::Hull;
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, ByPlace, Flow, Set, Tokens};

/// Beside its tokens, a marking is in a set and in a queue.
const BYTES_PER_MARKING: usize = 128;

pub(super) struct Backwards {
    pub mirrors: Rules,
    ceilings: ByPlace<u64>,
}

/// The markings that can lead to the escape of a hull's threat, unless they are more than `most`.
pub(crate) fn backward_set(
    flow: &Flow,
    pairs: &Pairs,
    hull: &Hull,
    most: usize,
    budget: &Budget,
) -> Limited<Option<Vec<Tokens>>> {
    Backwards::new(flow, pairs).close(&tokens_of(&hull.threat.marking), hull.action, |_| false, pairs, most, budget)
}

impl Backwards {
    pub fn new(flow: &Flow, pairs: &Pairs) -> Self {
        Self { mirrors: Rules::new(&flow.mirrors(), flow, pairs), ceilings: ceilings(flow, pairs) }
    }

    /// The marking to which the action's mirror leads from `threat`, and all that can lead there, unless they are more
    /// than `most` or have a state among them. Markings that break the table or a ceiling are left out.
    pub fn close(
        &self,
        threat: &Tokens,
        action: ActionIx,
        is_state: impl Fn(&Tokens) -> bool,
        pairs: &Pairs,
        most: usize,
        budget: &Budget,
    ) -> Limited<Option<Vec<Tokens>>> {
        let Some(escape) = self.mirrors.fire(threat, action, budget) else { return Ok(None) };
        let is_impossible = |marking: &Tokens, action: ActionIx| {
            let changed = || self.mirrors.actions[action].effect.support();
            changed().any(|place| marking.get(place) > self.ceilings[place]) || pairs.excludes_with(marking, changed())
        };
        if is_impossible(&escape, action) {
            return Ok(Some(vec![escape]));
        }
        let mut lease = budget.lease(0)?;
        let mut seen = Set::from_iter([escape.clone()]);
        let mut open = VecDeque::from([escape]);
        let mut closed = Vec::new();
        while let Some(later) = open.pop_front() {
            if seen.len() > most || is_state(&later) {
                return Ok(None);
            }
            for action in self.mirrors.enabled(&later, budget)? {
                let Some(earlier) = self.mirrors.fire(&later, action, budget) else { return Ok(None) };
                if !is_impossible(&earlier, action) && !seen.contains(&earlier) {
                    lease.grow(BYTES_PER_MARKING + 2 * earlier.bytes())?;
                    seen.insert(earlier.clone());
                    open.push_back(earlier);
                }
            }
            closed.push(later);
        }
        Ok(Some(closed))
    }
}
