//! Some states of a net, each with a run to it, and the firing rule on markings that list only their marked places.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use crate::check::structure::{Pairs, tokens_of};
use crate::evidence::Reached;
use crate::limits::{Budget, Lease, Limited};
use crate::model::{Action, ActionIx, ByAction, ByPlace, ByState, Effect, Flow, Marking, Run, StateIx, Tokens, filled};
use crate::space::StateOrigin;

/// Making a marking and looking it up, and that for each of its places.
const WORK_PER_MARKING: u64 = 300;
const WORK_PER_PLACE: u64 = 12;
const WORK_PER_TRIED_ACTION: u64 = 25;
/// Beside its tokens, a state has its entries in lists and in an index that double.
const BYTES_PER_STATE: usize = 120;

pub(super) struct States {
    markings: ByState<Tokens>,
    /// The entry of the initial state means nothing.
    origins: ByState<StateOrigin>,
    index: HashTable<StateIx>,
    lease: Lease,
}

/// The live actions of a net, or their mirrors. Each is tried only where its *key*, an input that few others have, is marked.
pub(super) struct Rules {
    pub actions: ByAction<Action>,
    by_key: ByPlace<Vec<ActionIx>>,
    keyless: Vec<ActionIx>,
}

fn hash(marking: &Tokens) -> u64 {
    foldhash::fast::FixedState::with_seed(0).hash_one(marking)
}

/// The marking with `times` the effect added; `None` if a count would be negative or too large.
pub(super) fn shifted(marking: &Tokens, effect: &Effect, times: i128, budget: &Budget) -> Option<Tokens> {
    budget.count(WORK_PER_MARKING + WORK_PER_PLACE * marking.len() as u64);
    let mut next = marking.clone();
    for (place, change) in effect {
        next.set(place, u64::try_from(i128::from(marking.get(place)) + times * change).ok()?);
    }
    Some(next)
}

pub(super) fn covers(marking: &Tokens, tokens: &Tokens) -> bool {
    tokens.iter().all(|(place, count)| marking.get(place) >= count)
}

impl States {
    /// With the initial state.
    pub fn new(flow: &Flow, budget: &Budget) -> Limited<Self> {
        let lease = budget.lease(0)?;
        let mut states = Self { markings: ByState::new(), origins: ByState::new(), index: HashTable::new(), lease };
        states.insert(tokens_of(&flow.initial), StateOrigin::default())?;
        Ok(states)
    }

    pub fn len(&self) -> usize {
        self.markings.len()
    }

    pub fn bytes(&self) -> usize {
        self.lease.bytes()
    }

    pub fn all(&self) -> impl Iterator<Item = StateIx> + use<> {
        StateIx::all(self.len())
    }

    pub fn marking(&self, state: StateIx) -> &Tokens {
        &self.markings[state]
    }

    pub fn find(&self, marking: &Tokens) -> Option<StateIx> {
        self.index.find(hash(marking), |&state| self.markings[state] == *marking).copied()
    }

    /// The state of the marking, and whether it is new.
    pub fn insert(&mut self, marking: Tokens, origin: StateOrigin) -> Limited<(StateIx, bool)> {
        if let Some(state) = self.find(&marking) {
            return Ok((state, false));
        }
        self.lease.grow(BYTES_PER_STATE + marking.bytes())?;
        let Self { markings, index, .. } = self;
        let state = markings.push_and_get_key(marking);
        index.insert_unique(hash(&markings[state]), state, |&other| hash(&markings[other]));
        self.origins.push(origin);
        Ok((state, true))
    }

    /// From the initial marking.
    pub fn run(&self, mut state: StateIx) -> Run {
        let mut backwards = Run::new();
        while state.index() > 0 {
            backwards.push(self.origins[state].action);
            state = self.origins[state].parent;
        }
        backwards.reverse();
        backwards
    }

    pub fn reached(&self, state: StateIx, flow: &Flow) -> Reached {
        let mut marking: Marking = filled(0, flow.initial.len());
        self.markings[state].return_to(&mut marking, 1);
        Reached { marking, run: self.run(state) }
    }
}

impl Rules {
    /// Those that change nothing are left out too.
    pub fn new(actions: &ByAction<Action>, flow: &Flow, pairs: &Pairs) -> Self {
        let mut users: ByPlace<usize> = filled(0, flow.initial.len());
        actions.iter().flat_map(|action| action.pre.support()).for_each(|place| users[place] += 1);
        let mut rules = Self { actions: actions.clone(), by_key: filled(Vec::new(), users.len()), keyless: Vec::new() };
        for (a, action) in
            actions.iter_enumerated().filter(|&(a, action)| !pairs.is_dead(a) && !action.effect.is_empty())
        {
            let key = action.pre.support().min_by_key(|&place| users[place]);
            key.map_or(&mut rules.keyless, |place| &mut rules.by_key[place]).push(a);
        }
        rules
    }

    pub fn enabled(&self, marking: &Tokens, budget: &Budget) -> Limited<Vec<ActionIx>> {
        let tried = || marking.support().flat_map(|place| &self.by_key[place]).chain(&self.keyless).copied();
        budget.spend(WORK_PER_TRIED_ACTION * tried().count() as u64)?;
        Ok(tried().filter(|&action| covers(marking, &self.actions[action].pre)).collect())
    }

    /// The action must be enabled. `None` if a count overflows.
    pub fn fire(&self, marking: &Tokens, action: ActionIx, budget: &Budget) -> Option<Tokens> {
        shifted(marking, &self.actions[action].effect, 1, budget)
    }
}
