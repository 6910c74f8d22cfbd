//! Making a transition system from code, so that it is valid.

use super::{Edge, TransitionSystem};
use crate::error::{Error, Result};
use crate::model::{ActionIx, Names, StateIx, Step};

/// Builds a [`TransitionSystem`]. It has step semantics if some edge is not a single action;
/// [`TransitionSystem::set_semantics`] changes that.
///
/// ```
/// use unfire::{Semantics, SystemBuilder};
///
/// let mut builder = SystemBuilder::new("twice");
/// let (full, half, empty) = (builder.state("full")?, builder.state("half")?, builder.state("empty")?);
/// let a = builder.action("a")?;
/// builder.initial(full)?;
/// builder.edge(full, &[(a, 1)], half)?;
/// builder.edge(half, &[(a, 1)], empty)?;
/// builder.edge(full, &[(a, 2)], empty)?;
/// assert_eq!(builder.finish()?.semantics(), Semantics::Step);
/// # Ok::<(), unfire::Error>(())
/// ```
#[derive(Debug)]
pub struct SystemBuilder {
    system: TransitionSystem,
    edges: Vec<Edge>,
    state_ids: Names,
    action_ids: Names,
}

impl SystemBuilder {
    /// Starts a system without states.
    pub fn new(id: impl Into<String>) -> Self {
        let system = TransitionSystem::empty(id.into());
        Self { system, edges: Vec::new(), state_ids: Names::default(), action_ids: Names::default() }
    }

    /// Adds a state and returns its index. Fails if another state has the id.
    pub fn state(&mut self, id: &str) -> Result<usize> {
        claim(&mut self.state_ids, id)?;
        Ok(self.system.states.push_and_get_key(id.to_owned()).index())
    }

    /// Adds an action and returns its index. Fails if another action has the id.
    pub fn action(&mut self, id: &str) -> Result<usize> {
        claim(&mut self.action_ids, id)?;
        self.system.reverses.push(None);
        Ok(self.system.actions.push_and_get_key(id.to_owned()).index())
    }

    /// Makes a state one of the initial ones.
    pub fn initial(&mut self, state: usize) -> Result<()> {
        let state = self.known_state(state)?;
        self.system.initial.push(state);
        Ok(())
    }

    /// Adds an edge. `step` lists actions with their counts, and repeats add up. Equal edges merge.
    pub fn edge(&mut self, source: usize, step: &[(usize, u64)], target: usize) -> Result<()> {
        let source = self.known_state(source)?;
        let target = self.known_state(target)?;
        if step.iter().any(|&(action, _)| action >= self.system.actions.len()) {
            return Err(Error::Invalid("a step must consist of actions of its system".into()));
        }
        let step = Step::sum(step.iter().map(|&(action, times)| (ActionIx::new(action), times)))
            .ok_or_else(|| Error::Invalid("the counts of an action in a step add up to more than 64 bits".into()))?;
        let edge = Edge { source, step, target };
        self.system.has_steps |= edge.single().is_none();
        self.edges.push(edge);
        Ok(())
    }

    /// The finished system. Fails if no state is initial.
    pub fn finish(self) -> Result<TransitionSystem> {
        let mut system = self.system;
        if system.initial.is_empty() {
            return Err(Error::Invalid("a transition system needs an initial state".into()));
        }
        system.initial.sort_unstable();
        system.initial.dedup();
        system.set_edges(self.edges);
        Ok(system)
    }

    fn known_state(&self, state: usize) -> Result<StateIx> {
        if state >= self.system.states.len() {
            return Err(Error::Invalid(format!("the system has no state with the index {state}")));
        }
        Ok(StateIx::new(state))
    }
}

fn claim(ids: &mut Names, id: &str) -> Result<()> {
    if id.is_empty() {
        return Err(Error::Invalid("an id cannot be empty".into()));
    }
    if !ids.reserve(id) {
        return Err(Error::Invalid(format!("the id `{id}` is used twice")));
    }
    Ok(())
}
