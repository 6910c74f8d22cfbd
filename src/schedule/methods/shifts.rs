//! Proving action by action that there is no threat. Each proof makes the next easier, as it may use that mirror.

use std::sync::Arc;

use super::proofs::offer_shifts;
use crate::check::structure::{Pairs, Unthreatened};
use crate::evidence::shift::ShiftProof;
use crate::limits::{Budget, Limited, Phase, Stop, work};
use crate::model::ActionIx;
use crate::schedule::knowledge::{Knowledge, Shifts};
use crate::schedule::passes::Passes;
use crate::schedule::turn::{Grant, Next, Turn};
use crate::structure::ShiftSearch;

/// The first and the largest allowance for one action.
const FIRST_WORK: u64 = 1 << 16;
const MOST_WORK: u64 = 1 << 29;

/// Those of one turn, which are kept only for a certificate.
type Proofs = Vec<(ActionIx, ShiftProof)>;

pub(in crate::schedule) fn prove<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let (flow, Some(pairs)) = (knowledge.flow, knowledge.pairs.clone().filter(|_| grant.is_worthwhile())) else {
        return Vec::new();
    };
    let mut shifts = knowledge.shifts.clone().unwrap_or_else(|| {
        let unchosen = flow.actions.keys().filter(|&action| !flow.scope.undoes(action));
        let live = flow.chosen().chain(unchosen).filter(|&action| !pairs.is_dead(action));
        Shifts { proved: Arc::new(Unthreatened::new(flow)), passes: Passes::new(live, FIRST_WORK, MOST_WORK) }
    });
    let mut proofs = knowledge.kept.as_ref().map(|_| Proofs::new());
    let job = move |budget: &Budget| (advance(&mut shifts, &mut proofs, &pairs, grant.work, budget), shifts, proofs);
    let record = |(outcome, shifts, proofs): (Limited<bool>, Shifts<'a>, Option<Proofs>),
                  knowledge: &mut Knowledge<'a>| {
        if let Some((kept, proofs)) = knowledge.kept.as_mut().zip(proofs) {
            kept.shifts.extend(proofs);
        }
        let count = knowledge.flow.actions.keys().filter(|&action| shifts.proved.contains(action)).count();
        knowledge.remark = Some(format!("{count} actions without a threat"));
        if let Some((each, pairs)) = knowledge.actions.as_mut().zip(knowledge.pairs.as_ref()) {
            each.by_shifts(&shifts.proved, pairs)?;
        }
        knowledge.shifts = Some(shifts);
        let has_more = Stop::optional(outcome)?.unwrap_or(false);
        offer_shifts(knowledge)?;
        Ok(if has_more { Next::GoesOn } else { Next::Ends })
    };
    vec![Turn::new(job, record)]
}

/// Whether some chosen action is left, and may still get its proof.
fn advance(
    Shifts { proved, passes }: &mut Shifts<'_>,
    proofs: &mut Option<Proofs>,
    pairs: &Pairs,
    allowance: u64,
    budget: &Budget,
) -> Limited<bool> {
    budget.begin(Phase::Proving, None);
    let proved = Arc::make_mut(proved);
    let (flow, takers) = (proved.flow, &proved.flow.takers());
    let is_open = |proved: &Unthreatened<'_>, action: ActionIx| !pairs.is_dead(action) && !proved.contains(action);
    let mut left = flow.chosen().filter(|&action| is_open(proved, action)).count();
    while left > 0 && !passes.have_ended() {
        if work::spent() >= allowance {
            return Ok(true);
        }
        let search = ShiftSearch { proved, pairs, takers };
        for (action, outcome) in passes.next_wave(|_| true, |action| search.prove(action, budget), budget)? {
            let Ok(Some(proof)) = outcome else {
                passes.repeat(action);
                continue;
            };
            proved.accept(action, &proof, pairs, budget)?;
            if let Some(proofs) = proofs {
                proofs.push((action, proof));
            }
            left -= usize::from(flow.scope.undoes(action));
        }
    }
    Ok(false)
}
