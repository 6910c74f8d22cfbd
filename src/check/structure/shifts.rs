//! Checking that an action has no threat, by [shifts](ShiftProof). `docs/structure.md` has the argument.

use super::pairs::Pairs;
use super::unreachable::tokens_of;
use crate::check::arithmetic::{TOO_LARGE, combination, require};
use crate::evidence::shift::{Move, ShiftProof};
use crate::limits::{Budget, Limited, Obligation};
use crate::model::{Action, ActionIx, ByAction, ByPlace, Effect, Flow, Sparse, Tokens, filled};

const WORK_PER_CASE: u64 = 300;

/// Says that every state with the `covered` tokens is still a state after the `change`, which takes no other tokens.
#[derive(Debug, Clone)]
pub(crate) struct Shift {
    pub covered: Tokens,
    pub change: Effect,
}

/// The actions whose mirrors are known to lead from states to states only.
#[derive(Clone)]
pub(crate) struct Unthreatened<'a> {
    pub flow: &'a Flow,
    pub initial: Tokens,
    pub givers: ByPlace<Sparse<ActionIx, u64>>,
    is_proved: ByAction<bool>,
}

impl Shift {
    /// That the action has no threat.
    pub fn of_mirror(action: &Action) -> Self {
        Self { covered: action.post.clone(), change: action.mirror().effect }
    }

    /// `None` if the tokens do not have those that it covers, or a count would not fit.
    pub fn applied_to(&self, tokens: &Tokens) -> Option<Tokens> {
        tokens.covers(&self.covered).then(|| tokens.changed_by(&self.change))?
    }
}

impl<'a> Unthreatened<'a> {
    pub fn new(flow: &'a Flow) -> Self {
        let is_proved = filled(false, flow.actions.len());
        Self { flow, initial: tokens_of(&flow.initial), givers: flow.givers(), is_proved }
    }

    pub fn contains(&self, action: ActionIx) -> bool {
        self.is_proved[action]
    }

    /// Adds the action. A proof that fails is a [`Defect`](crate::limits::Defect).
    pub fn accept(&mut self, action: ActionIx, proof: &ShiftProof, pairs: &Pairs, budget: &Budget) -> Limited<()> {
        self.check(Shift::of_mirror(&self.flow.actions[action]), proof, &mut Vec::new(), pairs, budget)?;
        self.is_proved[action] = true;
        Ok(())
    }

    /// The tokens after the move; `None` if it is not allowed, or not enabled.
    pub fn after(&self, tokens: &Tokens, Move { action, is_mirror }: Move) -> Option<Tokens> {
        let Action { pre, post, .. } = self.flow.actions.get(action)?;
        let (takes, gives) = if is_mirror { (post, pre) } else { (pre, post) };
        (tokens.covers(takes) && (!is_mirror || self.is_proved[action])).then(|| tokens.exchanged(takes, gives))?
    }

    /// For each last firing that matters and is possible, the shift that gives the same state from before that firing.
    ///
    /// Any other firing had the covered tokens before it, and needs none that the change takes. So it can come after
    /// the change instead.
    pub fn last_firings(&self, shift: &Shift, pairs: &Pairs, budget: &Budget) -> Limited<Vec<Shift>> {
        let mut actions: Vec<ActionIx> = Vec::new();
        for place in shift.covered.support() {
            let matters = |&b: &ActionIx| self.flow.actions[b].effect.get(place) > 0 || shift.change.get(place) < 0;
            actions.extend(self.givers[place].support().filter(matters));
        }
        actions.sort_unstable();
        actions.dedup();
        let mut cases = Vec::new();
        for action in actions.into_iter().filter(|&action| !pairs.is_dead(action)) {
            budget.spend(WORK_PER_CASE)?;
            let Action { pre, post, effect, .. } = &self.flow.actions[action];
            let rest = || shift.covered.iter().map(|(place, count)| (place, count.saturating_sub(post.get(place))));
            let with_rest = |tokens: &Tokens| Tokens::sum(rest().chain(tokens)).ok_or(TOO_LARGE);
            let covered = with_rest(pre)?;
            if !pairs.excludes(&covered) && !pairs.excludes(&with_rest(post)?) {
                cases.push(Shift { covered, change: combination([(1, &shift.change), (1, effect)].into_iter())? });
            }
        }
        Ok(cases)
    }

    /// The shifts `above` hold by induction, as each case is about a state with a shorter run.
    fn check(
        &self,
        shift: Shift,
        proof: &ShiftProof,
        above: &mut Vec<Shift>,
        pairs: &Pairs,
        budget: &Budget,
    ) -> Limited<()> {
        budget.tick()?;
        match proof {
            ShiftProof::Moves { after: None, moves } => self.check_moves(&shift.covered, moves, &shift, &shift.covered),
            ShiftProof::Moves { after: Some(depth), moves } => {
                let start = above.get(*depth).and_then(|assumed| assumed.applied_to(&shift.covered));
                require(start.is_some(), Obligation::ShiftIsAssumed)?;
                self.check_moves(&start.unwrap_or_default(), moves, &shift, &shift.covered)
            }
            ShiftProof::LastFirings { from_start, cases } => {
                if self.initial.covers(&shift.covered) {
                    self.check_moves(&self.initial, from_start, &shift, &self.initial)?;
                }
                let needed = self.last_firings(&shift, pairs, budget)?;
                require(needed.len() == cases.len(), Obligation::LastFiringsAreComplete)?;
                above.push(shift);
                for (earlier, case) in needed.into_iter().zip(cases) {
                    self.check(earlier, case, above, pairs, budget)?;
                }
                above.pop();
                Ok(())
            }
        }
    }

    /// The moves lead from `start` to what the shift makes of `tokens`.
    fn check_moves(&self, start: &Tokens, moves: &[Move], shift: &Shift, tokens: &Tokens) -> Limited<()> {
        let end = moves.iter().try_fold(start.clone(), |tokens, &next| self.after(&tokens, next));
        require(end.is_some(), Obligation::MovesFire)?;
        require(end == shift.applied_to(tokens), Obligation::MovesShift)
    }
}
