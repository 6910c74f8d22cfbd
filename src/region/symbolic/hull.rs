//! From a threat that the places of a diagram enclose, to a witness or to a counter that tells it apart.
//!
//! The firing counts of the threat and of the mean of its parts differ by a *gap*. The witness holds if real cycles
//! make up the gap. Small explorations and random edges find most cycles. After that, a counter that changes along the
//! gap is added to the diagram, where it either is a region or shows one more cycle.

use fastrand::Rng;

use super::behaviour::place_coordinates;
use super::reached;
use crate::check::witness::StatesHeld;
use crate::evidence::{Cycle, Hull, HullPart, Reached};
use crate::limits::{Budget, Defect, Draws, Limited, Phase};
use crate::model::{ActionIx, Flow, Marking, Run};
use crate::region::balance::{checked_hull, gap_in_firing_counts};
use crate::region::behaviour::{EnclosedThreat, WeightedState};
use crate::region::coordinates::Effects;
use crate::region::counters::Counters;
use crate::region::cycles::Cycles;
use crate::space::symbolic::{Counted, RunFinder, Sets};
use crate::space::{SymbolicSpace, first_states};

/// Cycles are sought among so many states from the initial marking, and so many from each marking of a witness.
const STATES_NEAR_START: usize = 1 << 14;
const STATES_NEAR_OTHERS: usize = 1 << 11;
/// Random edges are tried of so many actions, first of those that change the counter.
const ACTIONS_FOR_CHORDS: usize = 64;
const CHORDS_PER_ACTION: usize = 4;

pub enum Confirmation {
    /// It has been checked.
    Holds(Hull),
    /// The same states with one more counter, in which the threat differs from the mean.
    NeedsCounter(Box<SymbolicSpace>),
}

pub struct HullCheck<'a> {
    /// On the places of the net.
    space: &'a SymbolicSpace,
    /// Sought from the first hull on.
    cycles: Option<Cycles>,
    runs: RunFinder<'a>,
    random: Rng,
    budget: &'a Budget,
}

impl<'a> HullCheck<'a> {
    pub fn new(space: &'a SymbolicSpace, budget: &'a Budget) -> Limited<Self> {
        Ok(Self { space, cycles: None, runs: RunFinder::new(space, budget)?, random: Rng::with_seed(1), budget })
    }

    /// The threat and its parts are markings of `counted`, which has the same states with any counters so far.
    pub fn confirm(
        &mut self,
        counted: &SymbolicSpace,
        action: ActionIx,
        enclosed: EnclosedThreat<Marking>,
    ) -> Limited<Confirmation> {
        let (hull, mut around) = self.hull(action, enclosed)?;
        let mut cycles = self.cycles.take().map_or_else(|| self.cycles_near_start(), Ok)?;
        let (flow, gap) = (&self.space.flow, gap_in_firing_counts(&hull));
        while let Some(counter) = cycles.counters.changed_by(&gap)? {
            if let Some(start) = around.pop() {
                let from_there = Flow::new(start.marking, flow.actions.clone());
                cycles.absorb(&first_states(&from_there, STATES_NEAR_OTHERS, self.budget)?, &start.run, self.budget)?;
                continue;
            }
            self.budget.begin(Phase::Deciding, None);
            if let Some(cycle) = self.chord_changing(&counter)? {
                cycles.add(cycle)?;
                continue;
            }
            match counted.with_counter(&counter, self.budget)? {
                Counted::Region(with_counter) => {
                    self.cycles = Some(cycles);
                    return Ok(Confirmation::NeedsCounter(with_counter));
                }
                Counted::Cycle([one_way, other_way]) => cycles.add(Cycle { one_way, other_way })?,
            }
        }
        let is_reachable = |marking: &Marking| Some(self.space.contains(marking));
        checked_hull(flow, hull, &cycles.found, &is_reachable, StatesHeld::All, self.budget).map(Confirmation::Holds)
    }

    /// With the states around which its cycles are likely to be.
    fn hull(&mut self, action: ActionIx, enclosed: EnclosedThreat<Marking>) -> Limited<(Hull, Vec<Reached>)> {
        let places = self.space.flow.initial.len();
        let without_counters = |mut marking: Marking| {
            marking.truncate(places);
            marking
        };
        let threat = reached(&mut self.runs, without_counters(enclosed.threat))?;
        let mut around = vec![threat.clone()];
        let mut hull = Hull::new(action, threat, Vec::new(), None);
        let mirror = self.space.flow.actions[action].mirror();
        for WeightedState { weight, state, floor } in enclosed.parts {
            let marking = without_counters(state);
            let mut source = marking.clone();
            for _ in 0..floor {
                mirror.fire_in_place(&mut source).ok_or(Defect::WitnessNotBuilt)?;
            }
            let source = reached(&mut self.runs, source)?;
            let mut run = source.run.clone();
            run.extend((0..floor).map(|_| action));
            hull.parts.push(HullPart { weight, state: Reached { marking, run }, floor });
            around.push(source);
        }
        around.reverse();
        Ok((hull, around))
    }

    /// A cycle around which the counter changes, if one of some random edges closes one with the runs to its ends.
    fn chord_changing(&mut self, counter: &Effects) -> Limited<Option<Cycle>> {
        let Self { space, budget, .. } = *self;
        let count = |run: &Run| run.iter().map(|&action| i128::from(counter.get(action))).sum::<i128>();
        let mut sets = Sets::new(space, budget)?;
        let mut others: Vec<ActionIx> = space.flow.actions.keys().filter(|&action| space.is_live(action)).collect();
        self.random.mix(&mut others);
        for action in counter.support().chain(others).take(ACTIONS_FOR_CHORDS) {
            let sources = sets.covering(sets.all, &space.flow.actions[action].pre)?;
            for source in sets.sample(sources, &mut self.random).into_iter().take(CHORDS_PER_ACTION) {
                let target = space.flow.actions[action].fire(&source).ok_or(Defect::EdgeMissing)?;
                let mut one_way = reached(&mut self.runs, source)?.run;
                one_way.push(action);
                let other_way = reached(&mut self.runs, target)?.run;
                if count(&one_way) != count(&other_way) {
                    return Ok(Some(Cycle { one_way, other_way }));
                }
            }
        }
        Ok(None)
    }

    fn cycles_near_start(&self) -> Limited<Cycles> {
        let Self { space, budget, .. } = *self;
        let counters = Counters::beyond(&place_coordinates(space), |action| space.is_live(action), budget)?;
        let mut cycles = Cycles::new(counters, budget)?;
        cycles.absorb(&first_states(&space.flow, STATES_NEAR_START, budget)?, &[], budget)?;
        Ok(cycles)
    }
}
