//! The behaviour of a net whose states are a decision diagram. Only the places serve as coordinates here, so a guard
//! that is found is sound, but its absence proves nothing until real cycles confirm it.

mod separation;

use separation::SymbolicSeparation;

use super::behaviour::{EnclosedThreat, WeightedState};
use super::coordinates::Coordinates;
use super::counters::Counters;
use super::cycles::Cycles;
use super::{Behaviour, Floor};
use crate::evidence::{Enabling, Hull, HullPart, Reached};
use crate::limits::{Budget, Defect, Engine, Limited, Obstacle};
use crate::model::{ActionIx, Flow, Marking, Tokens};
use crate::space::symbolic::Sets;
use crate::space::{Concurrency, ExplicitSpace, Explorer, SymbolicSpace};
use crate::verify::witness;

/// So many states are listed from the initial marking, for a short witness or for cycles. It takes well under a second.
const STATES_NEAR_START: usize = 1 << 17;
/// And so many from each other marking around which cycles are sought.
const STATES_NEAR_OTHERS: usize = 1 << 13;
/// Cycles are sought around an edge of each action, up to so many.
const MOST_ACTIONS_FOR_CYCLES: usize = 256;

pub struct SymbolicBehaviour<'a> {
    space: &'a SymbolicSpace,
    budget: &'a Budget,
    places: Coordinates,
}

impl<'a> SymbolicBehaviour<'a> {
    pub fn new(space: &'a SymbolicSpace, budget: &'a Budget) -> Self {
        Self { space, budget, places: Coordinates::of_places(&space.flow, |action| space.is_live(action), i64::MAX) }
    }

    /// Lists about so many states from a reachable marking.
    fn list_from(&self, initial: Marking, states: usize) -> Limited<ExplicitSpace> {
        let budget = self.budget.with_max_states(None);
        let mut explorer = Explorer::new(&Flow { initial, actions: self.flow().actions.clone() }, &budget)?;
        explorer.advance(states, &budget)?;
        Ok(explorer.space)
    }

    fn reached(&self, marking: Marking) -> Limited<Reached> {
        let run = self.space.run_to(&marking, self.budget)?.ok_or(Obstacle::NoRunToWitness)?;
        Ok(Reached { marking, run })
    }

    /// Given that some state covers `twice`, which is twice what `action` takes.
    fn find_double_enabling(&self, action: ActionIx, twice: &Tokens) -> Limited<Enabling> {
        // A witness near the start has a short run, which costs nothing to find.
        let near_start = self.list_from(self.flow().initial.clone(), STATES_NEAR_START)?;
        if let Some(enabling) = near_start.double_enabling(self.budget)? {
            return Ok(enabling);
        }
        drop(near_start);
        let mut sets = Sets::new(self.space, self.budget)?;
        let enabling = sets.covering(sets.all, twice)?;
        Ok(Enabling { state: self.reached(sets.pick(enabling))?, action })
    }

    /// The marking from which the step `action^floor` leads to the part.
    fn source_of(&self, action: ActionIx, part: &WeightedState<Marking>) -> Limited<Marking> {
        let mirror = self.flow().actions[action].mirror();
        let mut source = part.state.clone();
        for _ in 0..part.floor {
            mirror.fire_in_place(&mut source).ok_or(Defect::WitnessNotBuilt)?;
        }
        Ok(source)
    }

    /// Whether enough real cycles are found to confirm the hull. They are gathered by small explorations from the
    /// initial marking, from the markings `around` the witness, and from an edge of each action.
    fn is_confirmed_by_cycles(&self, hull: &Hull, around: Vec<Marking>) -> Limited<bool> {
        let flow = self.flow();
        let counters = Counters::beyond(&self.places, |action| self.is_live(action), self.budget)?;
        let mut cycles = Cycles::new(counters, self.budget)?;
        let holds = |cycles: &Cycles| {
            witness::hull_holds(flow, hull, &cycles.found, &|marking| self.space.contains(marking), self.budget)
        };
        cycles.absorb(&self.list_from(flow.initial.clone(), STATES_NEAR_START)?, self.budget)?;
        if holds(&cycles)? {
            return Ok(true);
        }
        let mut sets = Sets::new(self.space, self.budget)?;
        let live = flow.actions.keys().filter(|&action| self.is_live(action)).take(MOST_ACTIONS_FOR_CYCLES);
        let at_edges = live.map(|action| {
            let enabling = sets.covering(sets.all, &flow.actions[action].pre)?;
            Ok(sets.pick(enabling))
        });
        for start in around.into_iter().map(Limited::Ok).chain(at_edges) {
            let known = cycles.found.len();
            cycles.absorb(&self.list_from(start?, STATES_NEAR_OTHERS)?, self.budget)?;
            if cycles.found.len() > known && holds(&cycles)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Behaviour for SymbolicBehaviour<'_> {
    type State = Marking;
    type Separation<'s>
        = SymbolicSeparation<'s>
    where
        Self: 's;

    const ENGINE: Engine = Engine::Symbolic;

    fn flow(&self) -> &Flow {
        &self.space.flow
    }

    fn budget(&self) -> &Budget {
        self.budget
    }

    fn is_live(&self, action: ActionIx) -> bool {
        self.space.is_live(action)
    }

    fn threatened(&self) -> Limited<Vec<ActionIx>> {
        let covering = self.space.count_enabling(&self.flow().mirrors(), self.budget)?;
        Ok(covering.keys().filter(|&action| covering[action] != self.space.edges[action]).collect())
    }

    fn double_enabling(&self) -> Limited<Option<Enabling>> {
        for (a, action) in self.flow().actions.iter_enumerated() {
            self.budget.tick()?;
            if let Some(twice) = action.pre.times(2)
                && self.space.can_cover(&twice)
            {
                return witness::checked_enabling(self.flow(), self.find_double_enabling(a, &twice)?, 2).map(Some);
            }
        }
        Ok(None)
    }

    fn concurrency(&self) -> Limited<Concurrency> {
        self.space.concurrency(self.budget)
    }

    fn separation(&self, action: ActionIx, floor: Floor) -> Limited<SymbolicSeparation<'_>> {
        SymbolicSeparation::new(self.space, action, floor, self.budget)
    }

    fn place_coordinates(&self) -> &Coordinates {
        &self.places
    }

    fn all_coordinates(&self) -> Limited<&Coordinates> {
        Ok(&self.places)
    }

    fn witness(&self, action: ActionIx, enclosed: EnclosedThreat<Marking>) -> Limited<Hull> {
        let mut around = vec![enclosed.threat.clone()];
        let mut hull = Hull { action, threat: self.reached(enclosed.threat)?, parts: Vec::new(), face: None };
        for part in enclosed.parts {
            let Reached { marking: source, mut run } = self.reached(self.source_of(action, &part)?)?;
            run.extend((0..part.floor).map(|_| action));
            let state = Reached { marking: part.state, run };
            hull.parts.push(HullPart { weight: part.weight, state, floor: part.floor });
            around.push(source);
        }
        if self.is_confirmed_by_cycles(&hull, around)? { Ok(hull) } else { Err(Obstacle::NoRealCycles.into()) }
    }
}
