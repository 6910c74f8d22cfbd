//! The reference check: every step of both nets at every state, against the definition.

mod definition;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use definition::{Definition, KnownStates};

use super::{Pairing, Requirement};
use crate::evidence::{Deviation, Failure};
use crate::limits::{Budget, Lease, Limited, Phase, Stop};
use crate::model::{ByState, Map, Marking, Mode, StateIx, Step};
use crate::space::{ExplicitSpace, Exploration, Explorer, StateOrigin, SymbolicSpace};

/// A look near the start of a net that cannot be explored covers about so many states, and so many steps.
const STATES_NEAR_START: usize = 2000;
const STEPS_NEAR_START: usize = 1 << 18;
const STEPS_ON_DIAGRAM: usize = 1 << 20;
const ANY_NUMBER_OF_STEPS: usize = usize::MAX;
/// Exploring to a depth goes on by one part in so many at a time, so that it overshoots little.
const GROWTH_TO_DEPTH: usize = 8;
/// Besides its two copies, a marking has its entries in a list and a map.
const BYTES_PER_MARKING: usize = 128;

/// Checks every state of a complete space.
pub(super) fn check_all(
    pairing: &Pairing<'_>,
    space: &ExplicitSpace,
    requirement: Requirement,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    check_first(pairing, space, requirement, space.len(), ANY_NUMBER_OF_STEPS, budget)
}

/// Checks the states within `depth` firings of the initial one. Passing is no proof.
pub(super) fn check_to_depth(
    pairing: &Pairing<'_>,
    requirement: Requirement,
    depth: usize,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    let mut explorer = Explorer::new(&pairing.original, budget)?;
    explorer.ignore_pumps();
    // States are numbered breadth first, so each depth is a range of them. `within` is the end of the latest.
    let mut within = 1;
    for level in 0..=depth {
        while explorer.space.expanded < within {
            let known = explorer.space.len();
            // Pumps are ignored, so one is given only as the cause of a marking beyond 64 bits.
            if let Exploration::Unbounded(_) = explorer.advance(known + known / GROWTH_TO_DEPTH, budget)? {
                let checkable = explorer.space.expanded.min(within);
                let failure =
                    check_first(pairing, &explorer.space, requirement, checkable, ANY_NUMBER_OF_STEPS, budget)?;
                return failure.map(Some).ok_or(Stop::overflow("a token count"));
            }
        }
        let with_children = explorer.space.origins.raw.partition_point(|origin| origin.parent.index() < within);
        if level == depth || with_children == within {
            break;
        }
        within = with_children;
    }
    check_first(pairing, &explorer.space, requirement, within, ANY_NUMBER_OF_STEPS, budget)
}

/// Checks the first few states with a fixed amount of work. Passing is no proof.
pub(super) fn check_near_start(
    pairing: &Pairing<'_>,
    requirement: Requirement,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    let mut explorer = Explorer::new(&pairing.original, budget)?;
    explorer.ignore_pumps();
    // Short of memory or beyond the limit on states, the states that were expanded can still be checked.
    if let Err(stop) = explorer.advance(STATES_NEAR_START, budget)
        && stop.is_final()
    {
        return Err(stop);
    }
    check_first(pairing, &explorer.space, requirement, explorer.space.expanded, STEPS_NEAR_START, budget)
}

/// Checks so many of the first states, and gives up after listing `steps` steps.
pub(super) fn check_first(
    pairing: &Pairing<'_>,
    space: &ExplicitSpace,
    requirement: Requirement,
    states: usize,
    steps: usize,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    budget.begin(Phase::Verifying, Some(states));
    let definition = Definition::new(pairing, KnownStates::Listed(space), requirement, steps, budget);
    let mut markings = PairedMarkings::new(pairing, space, budget)?;
    for state in StateIx::all(states) {
        budget.tick()?;
        if let Some(deviation) =
            compare_steps(pairing, &definition, &space.table.marking(state), &markings.by_state[state])?
        {
            return Ok(Some(deviation.after(space.run(state))));
        }
        if let Some(failure) = markings.compare_targets(state)? {
            return Ok(Some(failure));
        }
        budget.advance(1);
    }
    Ok(None)
}

/// Whether the two nets have the same steps at some states of a diagram, each given with the reversed net's marking.
/// It gives up after a fixed amount of work.
pub(super) fn steps_agree(
    pairing: &Pairing<'_>,
    space: &SymbolicSpace,
    mode: Mode,
    states: &[(Marking, Marking)],
    budget: &Budget,
) -> Limited<bool> {
    let definition =
        Definition::new(pairing, KnownStates::Diagram(space), Requirement::Mode(mode), STEPS_ON_DIAGRAM, budget);
    for (state, marking) in states {
        budget.tick()?;
        if compare_steps(pairing, &definition, state, marking)?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Compares the steps that the definition allows at the original's marking with those at the reversed net's.
fn compare_steps(
    pairing: &Pairing<'_>,
    definition: &Definition<'_>,
    original: &Marking,
    reversed: &Marking,
) -> Limited<Option<Deviation>> {
    let allowed = definition.allowed_steps(original)?;
    let mut unseen: BTreeSet<&Step> = allowed.steps.iter().collect();
    // One more than any allowed count is enough to show that a transition without an input place fires too often.
    let cap = allowed.steps.iter().flat_map(Step::values).max().unwrap_or(0) + 1;
    let transitions = &pairing.reversed.actions;
    let extra = definition.each_move(transitions, transitions.keys(), reversed, cap, |step| {
        definition.spend()?;
        let letters = definition.letters_of(step);
        if allowed.steps.contains(&letters) {
            unseen.remove(&letters);
        } else if !definition.is_beyond_source_cap(&letters, &allowed) {
            return Ok(ControlFlow::Break(step.clone()));
        }
        Ok(ControlFlow::Continue(()))
    })?;
    if let ControlFlow::Break(mut step) = extra {
        let is_extra = |step: &Step| !allowed.steps.contains(&definition.letters_of(step));
        loop {
            let Some(smaller) = step.support().map(|transition| step.without(transition)).find(is_extra) else { break };
            step = smaller;
        }
        return Ok(Some(Deviation::Extra(step)));
    }
    let missing =
        unseen.into_iter().filter(|letters| definition.is_required(letters)).min_by_key(|letters| letters.size());
    Ok(missing.map(|letters| definition.missing(letters)))
}

/// The reversed net's marking at each state, made by firing the original's search tree as far as it is needed.
struct PairedMarkings<'a> {
    pairing: &'a Pairing<'a>,
    space: &'a ExplicitSpace,
    by_state: ByState<Marking>,
    states: Map<Marking, StateIx>,
    budget: &'a Budget,
    lease: Lease,
}

impl<'a> PairedMarkings<'a> {
    fn new(pairing: &'a Pairing<'a>, space: &'a ExplicitSpace, budget: &'a Budget) -> Limited<Self> {
        let initial = &pairing.reversed.initial;
        let by_state = vec![initial.clone()].into();
        let states = Map::from_iter([(initial.clone(), ExplicitSpace::INITIAL)]);
        Ok(Self { pairing, space, by_state, states, budget, lease: budget.lease(0)? })
    }

    /// Effects add up, so steps lead to the right markings if single transitions do.
    fn compare_targets(&mut self, state: StateIx) -> Limited<Option<Failure>> {
        let (pairing, space) = (self.pairing, self.space);
        let mut scratch = Vec::new();
        for (transition, arcs) in pairing.reversed.actions.iter_enumerated() {
            if !arcs.is_enabled(&self.by_state[state]) {
                continue;
            }
            self.budget.tick()?;
            let meaning = pairing.meanings[transition];
            let arrives = if meaning.undoes {
                pairing.cancels(transition)
            } else if let Some(target) = space.successor(state, meaning.action, &mut scratch) {
                if let Some(merged) = self.extend_to(target)? {
                    return Ok(Some(merged));
                }
                arcs.fire(&self.by_state[state]).as_ref() == Some(&self.by_state[target])
            } else {
                true
            };
            if !arrives {
                return Ok(Some(Deviation::WrongTarget(transition).after(space.run(state))));
            }
        }
        Ok(None)
    }

    /// Fails if two states get the same marking.
    fn extend_to(&mut self, target: StateIx) -> Limited<Option<Failure>> {
        while self.by_state.next_key() <= target {
            let state = self.by_state.next_key();
            let StateOrigin { parent, action } = self.space.origins[state];
            let transition = self.pairing.forward[action];
            let marking = self.pairing.reversed.actions[transition].fire(&self.by_state[parent]);
            let marking = marking.ok_or(Stop::overflow("a token count"))?;
            self.lease.grow(2 * size_of_val(&marking.raw[..]) + BYTES_PER_MARKING)?;
            if let Some(other) = self.states.insert(marking.clone(), state) {
                return Ok(Some(Deviation::Merged(self.space.run(other)).after(self.space.run(state))));
            }
            self.by_state.push(marking);
        }
        Ok(None)
    }
}
