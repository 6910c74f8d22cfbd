//! The behaviour of a net whose states are listed.

mod faces;
mod groups;
mod separation;

use std::sync::Arc;

pub use faces::{Suspect, bad_face, suspects};
pub use groups::{guard_group, take_group};
pub use separation::{ExplicitSeparation, Face};

use super::balance::{IsReachable, checked_hull};
use super::behaviour::{EnclosedThreat, WeightedState};
use super::coordinates::{Coordinates, Point};
use super::counters::Counters;
use super::criteria::{Guarded, Threatened};
use super::cycles::Cycles;
use super::search::{FinishedWaves, guard_actions};
use super::{Behaviour, Criteria, Floor, Guard, GuardPurpose};
use crate::check::witness::{self, StatesHeld};
use crate::evidence::{Enabling, Hull, HullPart, Reached};
use crate::limits::{Budget, Defect, Engine, Limited, Shared};
use crate::model::{ActionIx, ByAction, Flow, Map, StateIx};
use crate::space::{Concurrency, ExplicitSpace, Predecessors};

/// A place that changes by more at a time would cost floating point its precision, so a counter stands in for it.
const LARGEST_CHANGE_OF_AXIS: i64 = 1 << 16;

pub struct ExplicitBehaviour<'a> {
    pub space: &'a ExplicitSpace,
    pub predecessors: Predecessors<'a>,
    budget: &'a Budget,
    places: Coordinates,
    progress: &'a ListProgress,
    /// What is known of the other markings, if only the first states are listed.
    beyond_list: Option<&'a IsReachable<'a>>,
}

/// What the searches on one list have found so far. It is kept from turn to turn.
#[derive(Default)]
pub struct ListProgress {
    facts: Arc<ListFacts>,
    waves: FinishedWaves,
}

/// What any search may need of a list, and none is charged for.
#[derive(Default)]
struct ListFacts {
    /// Found only when the places are not enough.
    complete: Shared<CompleteCoordinates>,
    /// For each action, the number of states that cover its outputs.
    covering: Shared<ByAction<u64>>,
    doubling: Shared<Map<ActionIx, StateIx>>,
}

impl ListProgress {
    /// For another search on the same list.
    pub fn another(&self) -> Self {
        Self { facts: self.facts.clone(), waves: FinishedWaves::default() }
    }
}

/// Coordinates that span all regions, and the cycles that show that there are no more.
struct CompleteCoordinates {
    coordinates: Coordinates,
    cycles: Cycles,
}

impl<'a> ExplicitBehaviour<'a> {
    pub fn new(space: &'a ExplicitSpace, progress: &'a ListProgress, budget: &'a Budget) -> Limited<Self> {
        let predecessors = Predecessors::new(space, budget)?;
        let places = Coordinates::of_places(&space.flow, |action| space.edges[action] > 0, LARGEST_CHANGE_OF_AXIS);
        Ok(Self { space, predecessors, budget, places, progress, beyond_list: None })
    }

    /// For a list of only the first states. A witness found among them holds for the net, but guards prove nothing.
    pub fn of_first_states(
        space: &'a ExplicitSpace,
        beyond_list: &'a IsReachable<'a>,
        progress: &'a ListProgress,
        budget: &'a Budget,
    ) -> Limited<Self> {
        Ok(Self { beyond_list: Some(beyond_list), ..Self::new(space, progress, budget)? })
    }

    fn complete(&self) -> Limited<&CompleteCoordinates> {
        self.progress.facts.complete.get_or_find(|| self.find_counters())
    }

    fn has_threat(&self, action: ActionIx) -> Limited<bool> {
        let covering = self.progress.facts.covering.get_or_find(|| self.predecessors.count_covering(self.budget))?;
        Ok(covering[action] != self.space.edges[action])
    }

    fn find_counters(&self) -> Limited<CompleteCoordinates> {
        let counters = Counters::beyond(&self.places, |action| self.is_live(action), self.budget)?;
        let mut cycles = Cycles::new(counters, self.budget)?;
        cycles.absorb(self.space, &[], self.budget)?;
        let mut coordinates = self.places.clone();
        for counter in cycles.counters.effects()? {
            coordinates.add_axis(counter);
        }
        Ok(CompleteCoordinates { coordinates, cycles })
    }

    fn point(&self, coordinates: &Coordinates, state: StateIx) -> Limited<Point> {
        coordinates.point(&self.space.table.marking(state), &self.space.flow.initial, || self.space.run(state))
    }

    /// Whether the action's mirror leads from the state, at which it is enabled, to a marking that is not listed and
    /// is known to be unreachable.
    fn is_known_threat(&self, state: StateIx, action: ActionIx) -> bool {
        let Some(is_reachable) = self.beyond_list else { return true };
        let earlier = self.predecessors.mirrors[action].fire(&self.space.table.marking(state));
        earlier.is_some_and(|earlier| is_reachable(&earlier) == Some(false))
    }

    /// All cycles among the edges in use are known here, so a witness that does not hold is our fault.
    fn checked(&self, hull: Hull) -> Limited<Hull> {
        let is_reachable = |marking: &_| match (self.space.table.find_marking(marking), self.beyond_list) {
            (None, Some(is_reachable)) => is_reachable(marking),
            (found, _) => Some(found.is_some()),
        };
        let cycles = &self.complete()?.cycles.found;
        let held = if self.beyond_list.is_some() { StatesHeld::Some } else { StatesHeld::All };
        checked_hull(self.flow(), hull, cycles, &is_reachable, held, self.budget)
    }

    fn witness(&self, action: ActionIx, enclosed: EnclosedThreat<StateIx>) -> Limited<Hull> {
        let parts = enclosed.parts.into_iter().map(|part| self.hull_part(action, part)).collect::<Limited<_>>()?;
        self.checked(Hull::new(action, self.space.reached(enclosed.threat), parts, None))
    }

    /// With a run that ends in the step `action^floor`.
    fn hull_part(&self, action: ActionIx, part: WeightedState<StateIx>) -> Limited<HullPart> {
        let spike = || (0..part.floor).map(|_| action);
        let source = self.predecessors.source_of_all(part.state, spike()).ok_or(Defect::WitnessNotBuilt)?;
        let mut run = self.space.run(source);
        run.extend(spike());
        let state = Reached { marking: self.space.table.marking(part.state), run };
        Ok(HullPart { weight: part.weight, state, floor: part.floor })
    }
}

impl Behaviour for ExplicitBehaviour<'_> {
    type State = StateIx;
    type Separation<'s>
        = ExplicitSeparation<'s>
    where
        Self: 's;

    const ENGINE: Engine = Engine::Explicit;

    fn flow(&self) -> &Flow {
        &self.space.flow
    }

    fn budget(&self) -> &Budget {
        self.budget
    }

    fn separation(&self, action: ActionIx, floor: Floor) -> Limited<ExplicitSeparation<'_>> {
        ExplicitSeparation::of_action(self, action, floor)
    }

    fn place_coordinates(&self) -> &Coordinates {
        &self.places
    }

    fn all_coordinates(&self) -> Limited<&Coordinates> {
        Ok(&self.complete()?.coordinates)
    }
}

impl Criteria for ExplicitBehaviour<'_> {
    const ENGINE: Engine = Engine::Explicit;

    fn net(&self) -> &Flow {
        self.flow()
    }

    fn is_live(&self, action: ActionIx) -> bool {
        self.space.edges[action] > 0
    }

    fn threatened(&self, _: GuardPurpose) -> Limited<Threatened> {
        let mut actions = Vec::new();
        for action in self.flow().chosen() {
            actions.extend(self.has_threat(action)?.then_some(action));
        }
        Ok(Threatened { cuts: Vec::new(), actions })
    }

    fn double_enabling(&self) -> Limited<Option<Enabling>> {
        let found = self.space.double_enabling(self.budget)?;
        found.map(|enabling| witness::checked_enabling(self.flow(), enabling, 2)).transpose()
    }

    fn concurrency(&self) -> Limited<Concurrency> {
        self.space.concurrency(self.budget)
    }

    fn guards(&self, actions: &[ActionIx], floor: Floor, purpose: GuardPurpose) -> Limited<Guarded<Limited<Hull>>> {
        Ok(guard_actions(self, &self.progress.waves, actions, floor, purpose)?
            .with_witness(|action, enclosed| self.witness(action, enclosed)))
    }

    fn double_enabling_of(&self, action: ActionIx) -> Limited<Option<Enabling>> {
        let doubling =
            self.progress.facts.doubling.get_or_find(|| self.space.doubling_states(usize::MAX, self.budget))?;
        let found = doubling.get(&action).map(|&state| Enabling::new(self.space.reached(state), action));
        found.map(|enabling| witness::checked_enabling(self.flow(), enabling, 2)).transpose()
    }

    fn own_guards(&self, action: ActionIx, floor: Floor, purpose: GuardPurpose) -> Limited<Guarded<Limited<Hull>>> {
        if !self.has_threat(action)? {
            return Ok(Guarded { guards: vec![Vec::new()], unguardable: None, lease: self.budget.lease(0)? });
        }
        Ok(guard_actions(self, &FinishedWaves::default(), &[action], floor, purpose)?
            .with_witness(|action, enclosed| self.witness(action, enclosed)))
    }

    fn guards_in_groups(&self, action: ActionIx) -> Limited<Vec<Vec<Guard>>> {
        groups::guard_in_groups(self, action)
    }
}
