//! The criteria on a net whose states are a decision diagram.
//!
//! 1. [Cuts](cuts) on the diagram of the core block the threats of all actions at once. A safe net needs no more.
//! 2. The actions that they leave get guards of their own. Those are sought on the core too, since a guard of the core
//!    is one of the net.
//! 3. A threat that has none there is looked at again on all places, and then with [counters](hull), until it has a
//!    guard or real cycles confirm that it has none.
//! 4. For split, the states that an action leads to are divided into [pieces].

mod behaviour;
mod cuts;
mod hull;
mod pieces;
mod separation;

use std::sync::{Mutex, OnceLock, PoisonError};

use behaviour::SymbolicBehaviour;
use cuts::{CutProgress, CutSet};
use hull::{Confirmation, HullCheck};
pub use pieces::Pieces;

use super::criteria::{Guarded, Threatened, Unguardable};
use super::search::{FinishedWaves, guard_actions};
use super::{Criteria, Floor, Guard, GuardPurpose};
use crate::check::witness;
use crate::evidence::{Enabling, Hull, Reached};
use crate::limits::{Budget, Engine, Limited, Obstacle, Shared};
use crate::model::{ActionIx, Flow, Map, Marking, StateIx, Tokens};
use crate::space::symbolic::{Inequality, RunFinder, Sets};
use crate::space::{Concurrency, ExplicitSpace, ReducedSpace, SymbolicSpace, first_states};

/// So many states are listed in turn for a short witness of double enabling. It takes well under a second.
const STATES_NEAR_START: [usize; 2] = [1 << 10, 1 << 17];
/// And so many for the witnesses of all single actions.
const STATES_FOR_ALL_ACTIONS: usize = 1 << 13;

pub struct SymbolicCriteria<'a> {
    pub space: &'a ReducedSpace,
    pub budget: &'a Budget,
    progress: &'a DiagramProgress,
}

/// What the searches on one diagram have found so far. It is kept from turn to turn.
#[derive(Default)]
pub struct DiagramProgress {
    /// The first states, in which single actions look for a short witness.
    near_start: Shared<(ExplicitSpace, Map<ActionIx, StateIx>)>,
    cuts: Mutex<CutProgress>,
    /// For deciding, and for building.
    cut_sets: [OnceLock<CutSet>; 2],
    on_core: FinishedWaves,
    on_whole: FinishedWaves,
}

impl<'a> SymbolicCriteria<'a> {
    pub fn new(space: &'a ReducedSpace, progress: &'a DiagramProgress, budget: &'a Budget) -> Self {
        Self { space, budget, progress }
    }

    /// Runs a search that leaves all threats to guards, and shares nothing with others.
    pub fn without_cuts<T>(&self, search: impl FnOnce(&SymbolicCriteria<'_>) -> Limited<T>) -> Limited<T> {
        let cut_sets = [CutSet::none(self.budget)?.into(), CutSet::none(self.budget)?.into()];
        let progress = DiagramProgress { cut_sets, ..DiagramProgress::default() };
        search(&SymbolicCriteria::new(self.space, &progress, self.budget))
    }

    fn cut_set(&self, purpose: GuardPurpose) -> Limited<&CutSet> {
        let known = &self.progress.cut_sets[purpose as usize];
        if let Some(cut_set) = known.get() {
            return Ok(cut_set);
        }
        let mut progress = self.progress.cuts.lock().unwrap_or_else(PoisonError::into_inner);
        let found = CutSet::against_escapes(&self.space.core, &mut progress, purpose, self.budget)?;
        Ok(known.get_or_init(|| found))
    }

    fn cuts_in_whole(&self, purpose: GuardPurpose) -> Limited<Vec<Inequality>> {
        Ok(self.cut_set(purpose)?.cuts.iter().map(|cut| self.space.in_whole(cut)).collect())
    }

    /// For guards that were found on the core.
    fn guards_in_whole(&self, mut guards: Vec<Guard>) -> Vec<Guard> {
        for guard in &mut guards {
            guard.region.places = self.space.weights_in_whole(&guard.region.places);
        }
        guards
    }

    /// Given that some state covers `twice`, which is twice what `action` takes.
    fn find_double_enabling(&self, action: ActionIx, twice: &Tokens) -> Limited<Enabling> {
        // A witness near the start has a short run, which costs nothing to find.
        let flow = &self.space.flow;
        for states in STATES_NEAR_START {
            if let Some(enabling) = first_states(flow, states, self.budget)?.double_enabling(self.budget)? {
                return Ok(enabling);
            }
        }
        self.double_enabling_in_diagram(action, twice)
    }

    fn double_enabling_in_diagram(&self, action: ActionIx, twice: &Tokens) -> Limited<Enabling> {
        let whole = self.space.whole(self.budget)?;
        let mut sets = Sets::new(whole, self.budget)?;
        let enabling = sets.covering(sets.all, twice)?;
        Ok(Enabling::new(reached(&mut RunFinder::new(whole, self.budget)?, sets.pick(enabling))?, action))
    }

    /// Goes on with the first action that `guarded` lacks, on all places of the net and with ever more counters.
    fn guard_in_whole(
        &self,
        mut guarded: Guarded<Limited<Hull>>,
        actions: &[ActionIx],
        floor: Floor,
        purpose: GuardPurpose,
    ) -> Limited<Guarded<Limited<Hull>>> {
        let whole = self.space.whole(self.budget)?;
        let cuts = self.cuts_in_whole(purpose)?;
        let mut check = HullCheck::new(whole, self.budget)?;
        let mut counted: Option<(Box<SymbolicSpace>, FinishedWaves)> = None;
        loop {
            let (space, waves) =
                counted.as_ref().map_or((whole, &self.progress.on_whole), |(space, waves)| (space, waves));
            let behaviour = SymbolicBehaviour::new(space, &cuts, self.budget);
            let found = guard_actions(&behaviour, waves, &actions[guarded.guards.len()..], floor, purpose)?;
            let bytes = found.lease.bytes();
            drop(found.lease);
            guarded.lease.grow(bytes)?;
            guarded.guards.extend(found.guards);
            let Some(Unguardable { action, witness: enclosed }) = found.unguardable else {
                return Ok(guarded);
            };
            let witness = match check.confirm(space, action, enclosed) {
                Ok(Confirmation::NeedsCounter(with_counter)) => {
                    counted = Some((with_counter, FinishedWaves::default()));
                    continue;
                }
                Ok(Confirmation::Holds(hull)) => Ok(hull),
                Err(stop) => Err(stop),
            };
            guarded.unguardable = Some(Unguardable { action, witness });
            return Ok(guarded);
        }
    }
}

fn reached(runs: &mut RunFinder<'_>, marking: Marking) -> Limited<Reached> {
    let run = runs.run_to(&marking)?.ok_or(Obstacle::NoRunToWitness)?;
    Ok(Reached { marking, run })
}

impl Criteria for SymbolicCriteria<'_> {
    const ENGINE: Engine = Engine::Symbolic;

    fn net(&self) -> &Flow {
        &self.space.flow
    }

    fn is_live(&self, action: ActionIx) -> bool {
        self.space.core.is_live(action)
    }

    fn threatened(&self, purpose: GuardPurpose) -> Limited<Threatened> {
        let cut_set = self.cut_set(purpose)?;
        let mut actions = cut_set.left_to_guards.clone();
        for a in self.space.flow.chosen().filter(|&a| !self.is_live(a)) {
            self.budget.tick()?;
            if self.space.can_cover(&self.space.flow.actions[a].post) {
                actions.push(a);
            }
        }
        actions.sort_unstable();
        let mut cuts = cut_set.regions(&self.space.core, self.budget)?;
        cuts.iter_mut().for_each(|cut| cut.places = self.space.weights_in_whole(&cut.places));
        Ok(Threatened { cuts, actions })
    }

    fn double_enabling(&self) -> Limited<Option<Enabling>> {
        let flow = &self.space.flow;
        for (a, action) in flow.repeatable() {
            self.budget.tick()?;
            if let Some(twice) = action.pre.times(2)
                && self.space.can_cover(&twice)
            {
                return witness::checked_enabling(flow, self.find_double_enabling(a, &twice)?, 2).map(Some);
            }
        }
        Ok(None)
    }

    fn concurrency(&self) -> Limited<Concurrency> {
        self.space.concurrency(self.budget)
    }

    fn guards(&self, actions: &[ActionIx], floor: Floor, purpose: GuardPurpose) -> Limited<Guarded<Limited<Hull>>> {
        let mut on_core = Guarded { guards: Vec::new(), unguardable: None, lease: self.budget.lease(0)? };
        if !self.space.is_whole() {
            let behaviour = SymbolicBehaviour::new(&self.space.core, &self.cut_set(purpose)?.cuts, self.budget);
            // A threat without a guard in the core proves nothing.
            let found = guard_actions(&behaviour, &self.progress.on_core, actions, floor, purpose)?;
            let guards = found.guards.into_iter().map(|guards| self.guards_in_whole(guards)).collect();
            on_core = Guarded { guards, unguardable: None, lease: found.lease };
        }
        if on_core.guards.len() == actions.len() {
            return Ok(on_core);
        }
        self.guard_in_whole(on_core, actions, floor, purpose)
    }

    fn double_enabling_of(&self, action: ActionIx) -> Limited<Option<Enabling>> {
        let flow = &self.space.flow;
        let twice = flow.actions[action].pre.times(2).filter(|_| flow.scope.undoes_in_steps(action));
        let Some(twice) = twice.filter(|twice| self.space.can_cover(twice)) else { return Ok(None) };
        let (near_start, doubling) = self.progress.near_start.get_or_find(|| {
            let space = first_states(flow, STATES_FOR_ALL_ACTIONS, self.budget)?;
            space.doubling_states(usize::MAX, self.budget).map(|doubling| (space, doubling))
        })?;
        let enabling = match doubling.get(&action) {
            Some(&state) => Enabling::new(near_start.reached(state), action),
            None => self.double_enabling_in_diagram(action, &twice)?,
        };
        witness::checked_enabling(flow, enabling, 2).map(Some)
    }

    fn own_guards(&self, action: ActionIx, floor: Floor, purpose: GuardPurpose) -> Limited<Guarded<Limited<Hull>>> {
        self.without_cuts(|alone| alone.guards(&[action], floor, purpose))
    }

    fn guards_in_groups(&self, action: ActionIx) -> Limited<Vec<Vec<Guard>>> {
        let singly = Concurrency::sequential(self.net().actions.keys().map(|a| self.is_live(a)), self.budget)?;
        let pieces = self.without_cuts(|alone| alone.pieces(&[action], &singly, 0, GuardPurpose::Building))?;
        Ok(pieces.into_iter().flat_map(|pieces| pieces.guarded).collect())
    }
}
