//! Proving that one action has no threat: by moves that undo it, or else by going back through the last firings, ever
//! deeper, until moves are found for each case.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::check::structure::{Pairs, Shift, Unthreatened};
use crate::evidence::shift::{Move, ShiftProof};
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, ByPlace, PlaceIx, Set, Sparse, Tokens};

/// In turn, how many last firings a proof may go back, and how many markings one search for moves may visit.
const EFFORTS: [(usize, usize); 7] = [(1, 16), (2, 32), (3, 64), (4, 128), (6, 256), (8, 1024), (12, 4096)];
/// From a marking with more marked places, only the tokens that are not wanted in the end are moved.
const MOST_PLACES_TO_MOVE: usize = 24;
const WORK_PER_MOVE: u64 = 15;
const WORK_PER_MARKING: u64 = 300;
const WORK_PER_PLACE: u64 = 25;

pub(crate) struct ShiftSearch<'a> {
    pub proved: &'a Unthreatened<'a>,
    pub pairs: &'a Pairs,
    pub takers: &'a ByPlace<Sparse<ActionIx, u64>>,
}

/// A marking that the search for moves has met, and how: after which earlier one, by which move.
struct Visit {
    tokens: Tokens,
    origin: Option<(usize, Move)>,
}

impl ShiftSearch<'_> {
    /// `None` proves nothing. With more mirrors to move by, there may be a proof later.
    pub fn prove(&self, action: ActionIx, budget: &Budget) -> Limited<Option<ShiftProof>> {
        for (depth, markings) in EFFORTS {
            let shift = Shift::of_mirror(&self.proved.flow.actions[action]);
            if let Some(proof) = self.prove_shift(shift, &mut Vec::new(), depth, markings, budget)? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    fn prove_shift(
        &self,
        shift: Shift,
        above: &mut Vec<Shift>,
        depth: usize,
        markings: usize,
        budget: &Budget,
    ) -> Limited<Option<ShiftProof>> {
        let Some(goal) = shift.applied_to(&shift.covered) else { return Ok(None) };
        let assumed = above.iter().enumerate().filter_map(|(at, it)| Some((Some(at), it.applied_to(&shift.covered)?)));
        for (after, start) in [(None, shift.covered.clone())].into_iter().chain(assumed) {
            if let Some(moves) = self.moves_between(start, &goal, markings, budget)? {
                return Ok(Some(ShiftProof::Moves { after, moves }));
            }
        }
        if above.len() == depth {
            return Ok(None);
        }

        let mut from_start = Vec::new();
        if self.proved.initial.covers(&shift.covered) {
            let Some(goal) = shift.applied_to(&self.proved.initial) else { return Ok(None) };
            let Some(moves) = self.moves_between(self.proved.initial.clone(), &goal, markings, budget)? else {
                return Ok(None);
            };
            from_start = moves;
        }
        let needed = self.proved.last_firings(&shift, self.pairs, budget)?;
        above.push(shift);
        let prove_case = |earlier| self.prove_shift(earlier, above, depth, markings, budget).transpose();
        let cases: Option<Limited<Vec<ShiftProof>>> = needed.into_iter().map(prove_case).collect();
        above.pop();
        Ok(cases.transpose()?.map(|cases| ShiftProof::LastFirings { from_start, cases }))
    }

    /// The markings nearest to the goal go first, and of those the earliest.
    fn moves_between(&self, start: Tokens, goal: &Tokens, most: usize, budget: &Budget) -> Limited<Option<Vec<Move>>> {
        let mut lease = budget.lease(0)?;
        let mut open = BinaryHeap::from([Reverse((distance(&start, goal), 0))]);
        let mut seen = Set::from_iter([start.clone()]);
        let mut visits = vec![Visit { tokens: start, origin: None }];
        while let Some(Reverse((left, position))) = open.pop() {
            if left == 0 {
                let edges = std::iter::successors(visits[position].origin, |&(earlier, _)| visits[earlier].origin);
                let mut moves: Vec<Move> = edges.map(|(_, made)| made).collect();
                moves.reverse();
                return Ok(Some(moves));
            }
            if visits.len() > most {
                break;
            }
            let tokens = visits[position].tokens.clone();
            let candidates = self.candidates(&tokens, goal);
            budget.spend(WORK_PER_MOVE * candidates.len() as u64)?;
            for made in candidates {
                let Some(next) = self.proved.after(&tokens, made) else { continue };
                budget.count(WORK_PER_MARKING + WORK_PER_PLACE * next.len() as u64);
                if seen.insert(next.clone()) {
                    lease.grow(4 * size_of::<Visit>() + 2 * next.bytes())?;
                    open.push(Reverse((distance(&next, goal), visits.len())));
                    visits.push(Visit { tokens: next, origin: Some((position, made)) });
                }
            }
        }
        Ok(None)
    }

    /// The moves that take from a marked place, some of them several times.
    fn candidates(&self, tokens: &Tokens, goal: &Tokens) -> Vec<Move> {
        let may_move =
            |&(place, count): &(PlaceIx, u64)| tokens.len() <= MOST_PLACES_TO_MOVE || count > goal.get(place);
        let mut moves = Vec::new();
        for (place, _) in tokens.iter().filter(may_move) {
            let live = self.takers[place].support().filter(|&action| !self.pairs.is_dead(action));
            moves.extend(live.map(|action| Move { action, is_mirror: false }));
            let proved = self.proved.givers[place].support().filter(|&action| self.proved.contains(action));
            moves.extend(proved.map(|action| Move { action, is_mirror: true }));
        }
        moves
    }
}

fn distance(tokens: &Tokens, goal: &Tokens) -> u128 {
    let beyond = |these: &Tokens, those: &Tokens| -> u128 {
        these.iter().map(|(place, count)| u128::from(count.saturating_sub(those.get(place)))).sum()
    };
    beyond(tokens, goal) + beyond(goal, tokens)
}
