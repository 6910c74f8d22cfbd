//! The net that is being classified, with its states once a method has asked for them.

use super::Counting;
use crate::limits::{Budget, Defect, Engine, Limited, Stop};
use crate::model::{Flow, Net};
use crate::space::{Explored, explore, explore_cheaply};

/// The least that a listed state takes: one word of tokens, its slot in the index, and its origin.
const LEAST_BYTES_PER_STATE: u64 = 24;

pub(super) struct Subject<'a> {
    net: &'a Net,
    pub flow: Flow,
    pub budget: &'a Budget,
    explored: Option<Explored>,
}

impl<'a> Subject<'a> {
    pub fn new(net: &'a Net, budget: &'a Budget) -> Self {
        Self { net, flow: Flow::of(net), budget, explored: None }
    }

    /// Explores the states, unless that was done before.
    pub fn explore_once(&mut self) -> &Explored {
        self.flow_and_states().1
    }

    pub fn flow_and_states(&mut self) -> (&Flow, &Explored) {
        let explored = self.explored.get_or_insert_with(|| explore(self.net, &self.flow, self.budget));
        (&self.flow, explored)
    }

    /// Whether the states are held as diagrams, and listing them is both allowed and not hopeless.
    pub fn may_list_instead(&mut self) -> bool {
        let limits = &self.budget.limits;
        let Explored::Symbolic(space) = self.explore_once() else { return false };
        limits.engine == Engine::Auto && space.counts.states <= (limits.max_memory / LEAST_BYTES_PER_STATE).into()
    }

    /// Replaces the diagrams by listed states. If that stops, the diagrams stay.
    pub fn list_instead(&mut self) -> Limited<()> {
        let listed = explore(self.net, &self.flow, &self.budget.with_engine(Engine::Explicit));
        if let Explored::Stopped { stop, .. } = listed {
            return Err(stop);
        }
        if listed.counts() != self.explore_once().counts() {
            return Err(Defect::CountsDisagree.into());
        }
        self.explored = Some(listed);
        Ok(())
    }

    /// The states. If no method has needed them, they are explored now as far as `counting` asks.
    pub fn into_counted(self, counting: Counting) -> Limited<Option<Explored>> {
        let explored = match (self.explored, counting) {
            (Some(explored), _) => explored,
            (None, Counting::Always) => explore(self.net, &self.flow, self.budget),
            (None, Counting::Cheap) => explore_cheaply(self.net, &self.flow, self.budget),
            (None, Counting::Never) => return Ok(None),
        };
        match explored {
            Explored::Stopped { stop: defect @ Stop::Defect(_), .. } => Err(defect),
            explored => Ok(Some(explored)),
        }
    }
}
