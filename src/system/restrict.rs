//! Keeping only some of a system's steps.

use crate::model::{Edge, Semantics, TransitionSystem};

/// The steps that [`TransitionSystem::restrict`] keeps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restriction {
    /// Single actions
    Seq,
    /// Steps in which no action occurs twice
    Set,
    /// Steps of one action, any number of times
    Spike,
}

impl TransitionSystem {
    /// Drops the edges with other steps. The semantics stays, so a step that is dropped is then forbidden.
    pub fn restrict(&mut self, restriction: Restriction) {
        self.edges.retain(match restriction {
            Restriction::Seq => Edge::is_sequential,
            Restriction::Set => Edge::is_set,
            Restriction::Spike => Edge::is_spike,
        });
    }

    /// Under sequential semantics the steps of several actions are dropped. Under step semantics those that the
    /// system lacks are forbidden.
    pub fn set_semantics(&mut self, semantics: Semantics) {
        self.has_steps = semantics == Semantics::Step;
        if semantics == Semantics::Sequential {
            self.restrict(Restriction::Seq);
        }
    }
}
