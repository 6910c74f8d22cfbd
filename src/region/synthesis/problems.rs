//! The separation problems between states and steps.

use std::collections::BTreeMap;

use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByAction, Edge, Semantics, StateIx, Step, TransitionSystem, filled};

/// A state in a list that may have room for twice its length.
const BYTES_PER_STATE: usize = 2 * size_of::<StateIx>();
/// A problem in a B-tree and then in a list, and the allocator's least blocks for its step and its states.
const BYTES_PER_PROBLEM: usize = 3 * size_of::<MissingStep>() + 64;

/// A step, and the states that lack it although they have all smaller steps.
pub struct MissingStep {
    pub step: Step,
    pub states: Vec<StateIx>,
}

/// The steps of few actions come first. `lease` grows by what the result takes.
pub fn missing_steps(
    system: &TransitionSystem,
    semantics: Semantics,
    lease: &mut Lease,
    budget: &Budget,
) -> Limited<Vec<MissingStep>> {
    let mut problems = missing_actions(system, lease, budget)?;
    if semantics == Semantics::Step {
        problems.extend(missing_larger_steps(system, lease, budget)?);
    }
    problems.sort_by_key(|problem| problem.step.len());
    Ok(problems)
}

/// In rising order.
fn single_actions(edges: &[Edge]) -> Vec<ActionIx> {
    edges.iter().filter_map(Edge::single).collect()
}

fn missing_actions(system: &TransitionSystem, lease: &mut Lease, budget: &Budget) -> Limited<Vec<MissingStep>> {
    lease.grow(BYTES_PER_PROBLEM * system.actions.len())?;
    let mut lacking: ByAction<Vec<StateIx>> = filled(Vec::new(), system.actions.len());
    for state in system.states.keys() {
        budget.tick()?;
        lease.grow(BYTES_PER_STATE * system.actions.len())?;
        let enabled = single_actions(system.edges_from(state));
        for (action, states) in lacking.iter_mut_enumerated() {
            if enabled.binary_search(&action).is_err() {
                states.push(state);
            }
        }
    }
    let problem = |(action, states)| MissingStep { step: Step::single(action, 1), states };
    Ok(lacking.into_iter_enumerated().map(problem).collect())
}

/// Each such step is found once: as a step that the state has, with an action that is not before any of its own.
fn missing_larger_steps(system: &TransitionSystem, lease: &mut Lease, budget: &Budget) -> Limited<Vec<MissingStep>> {
    let mut lacking: BTreeMap<Step, Vec<StateIx>> = BTreeMap::new();
    for edges in system.edges.chunk_by(|a, b| a.source == b.source) {
        let enabled = single_actions(edges);
        let has = |step: &Step| edges.binary_search_by(|edge| edge.step.cmp(step)).is_ok();
        for edge in edges {
            budget.tick()?;
            let Some(last) = edge.step.support().next_back() else { continue };
            for &action in enabled.iter().filter(|&&action| action >= last) {
                let step = edge.step.with(action);
                if has(&step) || !step.support().all(|part| has(&step.without(part))) {
                    continue;
                }
                if !lacking.contains_key(&step) {
                    lease.grow(BYTES_PER_PROBLEM + 2 * step.len() * size_of::<(ActionIx, u64)>())?;
                }
                lease.grow(BYTES_PER_STATE)?;
                lacking.entry(step).or_default().push(edge.source);
            }
        }
    }
    Ok(lacking.into_iter().map(|(step, states)| MissingStep { step, states }).collect())
}
