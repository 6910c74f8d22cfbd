//! All properties from the list of the states. States are numbered breadth first, so each run is a shortest one.

use fixedbitset::FixedBitSet;

use super::answers::{Observation, Wanted};
use crate::evidence::property::{Property, Sign};
use crate::limits::{Budget, Defect, Limited, Meter, Phase};
use crate::model::{ActionIx, ByState, PlaceIx, StateIx, filled};
use crate::space::ExplicitSpace;

/// A state's number in the search for components, once its component is complete.
const DONE: u32 = u32::MAX;
const WORK_PER_EDGE: u64 = 40;

/// What the *bottom* components show: those that no edge leaves. Every run can end in one.
#[derive(Default)]
struct Bottoms {
    /// The first state of one without the initial state.
    without_return: Option<StateIx>,
    /// The first state of one in which an action is never enabled, with that action.
    losing: Option<(StateIx, ActionIx)>,
    /// The first state of one other than the completed workflow.
    stuck: Option<StateIx>,
}

/// A state on the path of Tarjan's search.
struct Frame {
    state: StateIx,
    number: u32,
    /// Its successors that are still to be followed lie on their stack from here on.
    first_successor: usize,
}

pub fn on_list(space: &ExplicitSpace, wanted: &Wanted, budget: &Budget) -> Limited<Vec<Observation>> {
    budget.begin(Phase::Deciding, None);
    let mut found = Vec::new();
    let sink = wanted.completion.as_ref().map(|it| it.sink);
    let completed = wanted.completion.as_ref().and_then(|it| space.table.find_marking(&it.marking));
    let (deadlock, fault) = first_faults(space, sink, completed, budget)?;
    let deadlock = deadlock.map(|state| Sign::Deadlock(space.reached(state)));
    let has_deadlock = deadlock.is_some();
    // A deadlock after the start settles liveness and the return.
    let needs_components = !has_deadlock || space.len() == 1 || (sink.is_some() && fault.is_none());
    let mut is_sound = fault.is_none();
    found.push(deadlock.map_or(Observation::Holds(Property::Deadlock, false), Observation::Sign));
    found.extend(fault.map(Observation::Sign));

    let dead: Vec<ActionIx> = space.edges.keys().filter(|&action| space.edges[action] == 0).collect();
    let bottoms = if needs_components { bottoms(space, completed, budget)? } else { Bottoms::default() };
    if let Some(state) = bottoms.stuck.filter(|_| sink.is_some()) {
        found.push(Observation::Sign(Sign::Stuck(space.reached(state))));
        is_sound = false;
    }
    is_sound &= dead.is_empty();
    found.push(if dead.is_empty() {
        Observation::Holds(Property::QuasiLive, true)
    } else {
        Observation::Sign(Sign::DeadActions(dead))
    });
    if is_sound && sink.is_some() {
        found.push(Observation::Holds(Property::Sound, true));
    }
    if needs_components {
        let lost = bottoms.losing.map(|(state, action)| Sign::Lost(space.reached(state), action));
        found.push(lost.map_or(Observation::Holds(Property::Live, true), Observation::Sign));
        let away = bottoms.without_return.map(|state| Sign::NoReturn(space.reached(state)));
        found.push(away.map_or(Observation::Holds(Property::Cyclic, true), Observation::Sign));
    }
    found.extend(of_tokens(space, budget)?);
    Ok(found)
}

/// The first state that enables nothing, and for a workflow the first that shows a fault by itself.
fn first_faults(
    space: &ExplicitSpace,
    sink: Option<PlaceIx>,
    completed: Option<StateIx>,
    budget: &Budget,
) -> Limited<(Option<StateIx>, Option<Sign>)> {
    let (mut deadlock, mut fault, mut enabled) = (None, None, Vec::new());
    for state in space.states() {
        space.forward.tick_at(state.index(), budget)?;
        space.forward.enabled(space.table.words(state), &mut enabled);
        if enabled.is_empty() {
            deadlock.get_or_insert(state);
        }
        if let Some(sink) = sink.filter(|_| fault.is_none() && Some(state) != completed) {
            if space.table.tokens(state, sink) > 0 {
                fault = Some(Sign::Leftovers(space.reached(state)));
            } else if enabled.is_empty() {
                fault = Some(Sign::Deadlock(space.reached(state)));
            }
        }
        if deadlock.is_some() && (sink.is_none() || fault.is_some()) {
            break;
        }
    }
    Ok((deadlock, fault))
}

fn of_tokens(space: &ExplicitSpace, budget: &Budget) -> Limited<[Observation; 2]> {
    let maxima = space.table.maxima(budget)?;
    let dead: Vec<PlaceIx> = maxima.keys().filter(|&place| maxima[place] == 0).collect();
    let of_dead = if dead.is_empty() {
        Observation::Holds(Property::DeadPlaces, false)
    } else {
        Observation::Sign(Sign::DeadPlaces(dead))
    };
    let crowded: Vec<PlaceIx> = maxima.keys().filter(|&place| maxima[place] > 1).collect();
    for state in space.states().take_while(|_| !crowded.is_empty()) {
        budget.spend(crowded.len() as u64)?;
        if let Some(&place) = crowded.iter().find(|&&place| space.table.tokens(state, place) > 1) {
            return Ok([of_dead, Observation::Sign(Sign::Crowded(space.reached(state), place))]);
        }
    }
    Ok([of_dead, Observation::Holds(Property::Safe, true)])
}

/// By Tarjan's algorithm, without recursion.
fn bottoms(space: &ExplicitSpace, completed: Option<StateIx>, budget: &Budget) -> Limited<Bottoms> {
    let meter = Meter::new(budget)?;
    meter.charge(space.len() * (size_of::<u32>() + size_of::<StateIx>() + size_of::<Frame>()))?;
    // For each state on the stack, the least number that it is known to lead to. 0 is unvisited.
    let mut lowest: ByState<u32> = filled(0, space.len());
    let mut has_exit = FixedBitSet::with_capacity(space.len());
    let (mut path, mut stack) = (Vec::<Frame>::new(), Vec::new());
    let (mut successors, mut enabled, mut scratch) = (vec![ExplicitSpace::INITIAL], Vec::new(), Vec::new());
    let (mut bottoms, mut visited) = (Bottoms::default(), 0);
    loop {
        // A successor stays on its stack until it has been searched, and is then taken in.
        let top = path.last().map(|frame| (frame.state, frame.first_successor));
        match (successors[top.map_or(0, |(_, first)| first)..].last().copied(), top) {
            (Some(state), _) if lowest[state] == 0 => {
                visited += 1;
                lowest[state] = visited;
                stack.push(state);
                path.push(Frame { state, number: visited, first_successor: successors.len() });
                space.forward.enabled(space.table.words(state), &mut enabled);
                budget.spend(space.forward.work_at(space.table.words(state)) + WORK_PER_EDGE * enabled.len() as u64)?;
                for &action in &enabled {
                    meter.push(
                        &mut successors,
                        space.successor(state, action, &mut scratch).ok_or(Defect::EdgeMissing)?,
                    )?;
                }
            }
            (Some(successor), Some((state, _))) => {
                successors.pop();
                meter.refund(size_of::<StateIx>());
                lowest[state] = lowest[state].min(lowest[successor]);
                if lowest[successor] == DONE {
                    has_exit.insert(state.index());
                }
            }
            (_, None) => return Ok(bottoms),
            (None, Some((state, _))) => {
                if path.pop().is_some_and(|frame| frame.number == lowest[state]) {
                    let first = stack.iter().rposition(|&member| member == state).ok_or(Defect::EdgeMissing)?;
                    if stack[first..].iter().all(|member| !has_exit.contains(member.index())) {
                        bottoms.take_in(&stack[first..], space, completed, budget)?;
                    }
                    for member in stack.drain(first..) {
                        lowest[member] = DONE;
                    }
                }
            }
        }
    }
}

impl Bottoms {
    fn take_in(
        &mut self,
        members: &[StateIx],
        space: &ExplicitSpace,
        completed: Option<StateIx>,
        budget: &Budget,
    ) -> Limited<()> {
        let Some(&first) = members.iter().min() else { return Ok(()) };
        let earlier = |known: Option<StateIx>| Some(known.map_or(first, |known| known.min(first)));
        if first != ExplicitSpace::INITIAL {
            self.without_return = earlier(self.without_return);
        }
        if !completed.is_some_and(|completed| members.contains(&completed)) {
            self.stuck = earlier(self.stuck);
        }
        if self.losing.is_some_and(|(state, _)| state < first) {
            return Ok(());
        }
        let mut is_enabled = FixedBitSet::with_capacity(space.flow.actions.len());
        for (position, &member) in members.iter().enumerate() {
            space.forward.tick_at(position, budget)?;
            space.forward.each_enabled(space.table.words(member), |action| is_enabled.insert(action.index()));
        }
        if let Some(action) = is_enabled.zeroes().next() {
            self.losing = Some((first, ActionIx::new(action)));
        }
        Ok(())
    }
}
