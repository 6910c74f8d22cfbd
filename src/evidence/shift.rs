//! Proofs that one action has no threat. `structure::shifts` finds them, and `check::structure::shifts` checks them.

use crate::model::ActionIx;

/// A firing of an action, or of its mirror if that is known to lead from states to states.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Move {
    pub action: ActionIx,
    pub is_mirror: bool,
}

/// Proves a *shift*: every state that covers certain tokens is still a state after a certain change.
#[derive(Debug, Clone)]
pub(crate) enum ShiftProof {
    /// These moves make the change, and need no other tokens. They may come `after` the change of a shift that is
    /// being proved further up, which is given by its depth.
    Moves { after: Option<usize>, moves: Vec<Move> },
    /// By induction on the run to the state, with a case for each last firing that matters.
    LastFirings {
        /// They make the change at the initial marking, if that covers the tokens.
        from_start: Vec<Move>,
        cases: Vec<ShiftProof>,
    },
}
