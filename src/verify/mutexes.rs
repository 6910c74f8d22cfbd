//! Whether the constant places of a net leave just its forward steps, and the reverse steps that the mode has.
//!
//! The other places must already see to it that every step undoes some part of a step of the original. So two
//! transitions can meet only if their actions are partners, and whole sets of actions are ruled out at a time.
//!
//! Each occurrence of an action in a step is undone by a copy from a *slot* of its own. Copies in one slot never meet.

use std::collections::hash_map::Entry;

use super::Pairing;
use super::roles::{ConstantPlace, PlaceRoles};
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, ActionSet, ByAction, Map, Mode, Step, filled};
use crate::space::Concurrency;

pub(super) struct Meetings<'a> {
    pairing: &'a Pairing<'a>,
    roles: &'a PlaceRoles,
    pub concurrency: &'a Concurrency,
    /// By transition, for the reverses that are not pinned.
    pub slots: ByAction<usize>,
    /// By transition, the constant places on which a reverse has a self-loop.
    constants_of: ByAction<Vec<usize>>,
    budget: &'a Budget,
}

impl<'a> Meetings<'a> {
    /// The copies of an action that can occur twice are in one slot if they have the same constant places.
    pub fn new(
        pairing: &'a Pairing<'a>,
        roles: &'a PlaceRoles,
        concurrency: &'a Concurrency,
        budget: &'a Budget,
    ) -> Self {
        let mut constants_of: ByAction<Vec<usize>> = filled(Vec::new(), pairing.meanings.len());
        for (number, place) in roles.constants.iter().enumerate() {
            for reverse in place.reverse.support() {
                constants_of[reverse].push(number);
            }
        }
        let mut slots: ByAction<usize> = filled(0, pairing.meanings.len());
        for (_, copies) in roles.copies.iter_enumerated().filter(|&(action, _)| concurrency.degree[action] > 1) {
            let mut known: Map<&[usize], usize> = Map::default();
            for &copy in copies {
                let next = known.len();
                slots[copy] = *known.entry(&constants_of[copy]).or_insert(next);
            }
        }
        Self { pairing, roles, concurrency, slots, constants_of, budget }
    }

    /// For any mode but mixed, given that each copy occurs at most once in the steps that must be there.
    pub fn mutexes_fit(&self, mode: Mode) -> Limited<bool> {
        for place in self.roles.constants.iter().filter(|place| !place.is_original) {
            if !self.allows_forward_steps(place) || !self.allows_reverse_steps(place)? {
                return Ok(false);
            }
        }
        self.blocks_all_else(mode)
    }

    /// Whether no two of these live actions and reverses are needed in one step, other than an action and its reverse.
    pub fn never_meet(&self, forward: &Step, reverse: &Step) -> Limited<bool> {
        let mut slot_of: Map<ActionIx, usize> = Map::default();
        for copy in reverse.support() {
            if *slot_of.entry(self.pairing.meanings[copy].action).or_insert(self.slots[copy]) != self.slots[copy] {
                return Ok(false);
            }
        }
        let mut others: ActionSet = forward.support().chain(slot_of.into_keys()).collect();
        for action in others.clone().iter() {
            self.budget.tick()?;
            others.remove(action);
            if !others.is_disjoint(&self.concurrency.partners[action]) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn allows_forward_steps(&self, place: &ConstantPlace) -> bool {
        let load = |(action, weight): (ActionIx, u64)| u128::from(weight) * u128::from(self.concurrency.degree[action]);
        place.forward.iter().map(load).fold(0, u128::saturating_add) <= place.tokens.into()
    }

    /// Either all reverses fit at once, or each fits alone and no two meet.
    fn allows_reverse_steps(&self, place: &ConstantPlace) -> Limited<bool> {
        let is_live = |&(copy, _): &(ActionIx, u64)| self.concurrency.degree[self.pairing.meanings[copy].action] > 0;
        let users: Step = place.reverse.iter().filter(is_live).collect();
        if users.size() <= place.tokens.into() {
            return Ok(true);
        }
        Ok(users.values().all(|weight| weight <= place.tokens) && self.never_meet(&Step::default(), &users)?)
    }

    /// Each reverse is in conflict on some place with every partner of its action, and for set with itself if it is one.
    fn blocks_all_else(&self, mode: Mode) -> Limited<bool> {
        // By constant place and the weight of a reverse on it, the actions that it leaves no room for.
        let mut kept_out: Map<(usize, u64), ActionSet> = Map::default();
        let mut lease = self.budget.lease(0)?;
        for (action, copies) in self.roles.copies.iter_enumerated() {
            for &copy in copies {
                self.budget.tick()?;
                let mut rivals = self.concurrency.partners[action].clone();
                let mut may_repeat = mode == Mode::Set && rivals.contains(action);
                for &number in &self.constants_of[copy] {
                    let place = &self.roles.constants[number];
                    let own = place.reverse.get(copy);
                    let is_too_much = |other: u64| u128::from(own) + u128::from(other) > place.tokens.into();
                    may_repeat &= !is_too_much(own);
                    rivals -= match kept_out.entry((number, own)) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => {
                            let heavy = place.forward.iter().filter(|&(_, weight)| is_too_much(weight));
                            let heavy: ActionSet = heavy.map(|(rival, _)| rival).collect();
                            lease.grow(heavy.bytes())?;
                            &*new.insert(heavy)
                        }
                    };
                }
                if may_repeat || !rivals.is_empty() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
