//! The properties from the diagram of the states, the cheapest first. A fault counts only once a run to it is found.

use super::answers::{Observation, Wanted};
use super::completion::Completion;
use crate::evidence::Reached;
use crate::evidence::property::{Property, Sign};
use crate::limits::{Budget, Limited, Obstacle, Phase};
use crate::model::{Action, ActionIx, PlaceIx, Tokens};
use crate::space::ReducedSpace;
use crate::space::symbolic::{EMPTY, NodeId, RunFinder, Sets, SymbolicSpace};

struct Study<'a> {
    space: &'a SymbolicSpace,
    sets: Sets,
    runs: RunFinder<'a>,
    /// The actions that are not dead, and their mirrors.
    forward: Vec<Action>,
    backward: Vec<Action>,
}

/// Answers at least one more property. The schedule draws the conclusions before it asks again.
pub fn on_diagram(space: &ReducedSpace, wanted: &Wanted, budget: &Budget) -> Limited<Vec<Observation>> {
    budget.begin(Phase::Deciding, None);
    // A run against soundness says more than a dead transition does, so that waits.
    if wanted.has(Property::QuasiLive) && wanted.completion.is_none() {
        return Ok(vec![of_dead_actions(&space.core)]);
    }
    let whole = space.whole(budget)?;
    if wanted.has(Property::DeadPlaces) {
        let dead: Vec<PlaceIx> = whole.flow.places().filter(|&place| whole.most(place) == 0).collect();
        let none = Observation::Holds(Property::DeadPlaces, false);
        return Ok(vec![if dead.is_empty() { none } else { Observation::Sign(Sign::DeadPlaces(dead)) }]);
    }
    let mut study = Study::new(whole, budget)?;
    if let Some(completion) = &wanted.completion {
        return study.soundness(completion);
    }
    Ok(vec![if wanted.has(Property::Deadlock) {
        study.deadlock(EMPTY)?.map_or(Observation::Holds(Property::Deadlock, false), Observation::Sign)
    } else if wanted.has(Property::Safe) {
        study.crowded()?.map_or(Observation::Holds(Property::Safe, true), Observation::Sign)
    } else if wanted.has(Property::Cyclic) {
        return study.return_to_start();
    } else {
        study.loss()?.map_or(Observation::Holds(Property::Live, true), Observation::Sign)
    }])
}

fn of_dead_actions(space: &SymbolicSpace) -> Observation {
    let dead: Vec<ActionIx> = space.flow.actions.keys().filter(|&action| !space.is_live(action)).collect();
    if dead.is_empty() {
        Observation::Holds(Property::QuasiLive, true)
    } else {
        Observation::Sign(Sign::DeadActions(dead))
    }
}

impl<'a> Study<'a> {
    fn new(space: &'a SymbolicSpace, budget: &'a Budget) -> Limited<Self> {
        let alive = space.flow.actions.iter_enumerated().filter(|&(action, _)| space.is_live(action));
        let forward: Vec<Action> = alive.map(|(_, action)| action.clone()).collect();
        let backward = forward.iter().map(Action::mirror).collect();
        Ok(Self { space, sets: Sets::new(space, budget)?, runs: RunFinder::new(space, budget)?, forward, backward })
    }

    /// Some state of the set, with a run to it; `None` if the set is empty.
    fn reach(&mut self, set: NodeId) -> Limited<Option<Reached>> {
        if set == EMPTY {
            return Ok(None);
        }
        let marking = self.sets.pick(set);
        let run = self.runs.run_to(&marking)?.ok_or(Obstacle::NoRunToWitness)?;
        Ok(Some(Reached { marking, run }))
    }

    /// Those from which no state of the set can be reached.
    fn cut_off_from(&mut self, set: NodeId) -> Limited<NodeId> {
        let leading_there = self.sets.closure(set, self.sets.all, &self.backward)?;
        self.sets.minus(self.sets.all, leading_there)
    }

    fn deadlock(&mut self, excepted: NodeId) -> Limited<Option<Sign>> {
        let mut dead = self.sets.minus(self.sets.all, excepted)?;
        for action in &self.forward {
            let enabling = self.sets.covering(dead, &action.pre)?;
            dead = self.sets.minus(dead, enabling)?;
        }
        Ok(self.reach(dead)?.map(Sign::Deadlock))
    }

    fn crowded(&mut self) -> Limited<Option<Sign>> {
        let Some(place) = self.space.flow.places().find(|&place| self.space.most(place) > 1) else { return Ok(None) };
        let states = self.sets.covering(self.sets.all, &Tokens::single(place, 2))?;
        Ok(self.reach(states)?.map(|state| Sign::Crowded(state, place)))
    }

    /// A net that can always return is live unless an action is dead.
    fn return_to_start(&mut self) -> Limited<Vec<Observation>> {
        let start = self.sets.single(&self.space.flow.initial)?;
        let away = self.cut_off_from(start)?;
        let is_live = self.forward.len() == self.space.flow.actions.len();
        Ok(match self.reach(away)? {
            Some(state) => vec![Observation::Sign(Sign::NoReturn(state))],
            None => vec![Observation::Holds(Property::Cyclic, true), Observation::Holds(Property::Live, is_live)],
        })
    }

    /// Looks at one bottom component after another, until every state leads to one that was looked at.
    fn loss(&mut self) -> Limited<Option<Sign>> {
        let mut open = self.sets.all;
        while open != EMPTY {
            let bottom = self.bottom_within(open)?;
            for (number, action) in self.space.flow.actions.iter_enumerated() {
                if self.sets.covering(bottom, &action.pre)? == EMPTY {
                    return Ok(self.reach(bottom)?.map(|state| Sign::Lost(state, number)));
                }
            }
            let settled = self.sets.closure(bottom, open, &self.backward)?;
            open = self.sets.minus(open, settled)?;
        }
        Ok(None)
    }

    /// A component that no edge leaves, within a set that none leaves.
    fn bottom_within(&mut self, mut closed: NodeId) -> Limited<NodeId> {
        loop {
            let state = self.sets.single(&self.sets.pick(closed))?;
            let ahead = self.sets.closure(state, closed, &self.forward)?;
            let returning = self.sets.closure(state, ahead, &self.backward)?;
            if returning == ahead {
                return Ok(ahead);
            }
            closed = self.sets.minus(ahead, returning)?;
        }
    }

    fn soundness(&mut self, Completion { sink, marking }: &Completion) -> Limited<Vec<Observation>> {
        let completed = if self.space.contains(marking) { self.sets.single(marking)? } else { EMPTY };
        let marking_sink = self.sets.covering(self.sets.all, &Tokens::single(*sink, 1))?;
        let improper = self.sets.minus(marking_sink, completed)?;
        if let Some(state) = self.reach(improper)? {
            return Ok(vec![Observation::Sign(Sign::Leftovers(state))]);
        }
        let stuck = self.cut_off_from(completed)?;
        if stuck != EMPTY {
            let deadlock = self.deadlock(completed)?;
            let fault = if deadlock.is_some() { deadlock } else { self.reach(stuck)?.map(Sign::Stuck) };
            return Ok(fault.into_iter().map(Observation::Sign).collect());
        }
        Ok(match of_dead_actions(self.space) {
            dead @ Observation::Sign(_) => vec![dead],
            alive => vec![alive, Observation::Holds(Property::Sound, true)],
        })
    }
}
