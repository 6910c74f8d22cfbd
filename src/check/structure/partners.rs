//! Which actions are never in one step, as far as checked bounds can tell.

use std::collections::BTreeMap;

use super::bounds::Bounds;
use crate::limits::{Budget, Lease, Limited};
use crate::model::{Action, ActionSet, Flow, KeptApart, PlaceIx, Set, Tokens};

/// An action's entry in the set for one invariant, in a list that has just doubled.
const BYTES_PER_USER: usize = 4;

/// Something whose tokens have a bound. A place may have one of its own, beyond what its invariants give.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Holder {
    Invariant(usize),
    Place(PlaceIx),
}

impl Bounds {
    /// The lease counts what is given.
    pub fn kept_apart(&self, flow: &Flow, lease: &mut Lease, budget: &Budget) -> Limited<Vec<KeptApart>> {
        // A step covers the inputs of all its actions before it fires, and their outputs afterwards.
        let sides: [fn(&Action) -> &Tokens; 2] = [|action| &action.pre, |action| &action.post];
        let mut exclusions = Vec::new();
        for side in sides {
            let mut seen = Set::default();
            let places = flow.actions.iter().flat_map(|action| side(action).support());
            let shared: Set<Holder> = places.filter(|&place| !seen.insert(place)).map(Holder::Place).collect();
            // By what holds the tokens, and by what they weigh in it.
            let mut users = BTreeMap::<Holder, BTreeMap<i128, ActionSet>>::new();
            for (a, action) in flow.actions.iter_enumerated() {
                budget.tick()?;
                let shares =
                    self.load(side(action))?.into_iter().map(|it| (Holder::Invariant(it.invariant), it.weight));
                let counts = side(action).iter().map(|(place, count)| (Holder::Place(place), count.into()));
                for (holder, weight) in shares.chain(counts.filter(|(holder, _)| shared.contains(holder))) {
                    lease.grow(BYTES_PER_USER)?;
                    users.entry(holder).or_default().entry(weight).or_default().insert(a);
                }
            }
            for (holder, by_weight) in users {
                let total = match holder {
                    Holder::Invariant(invariant) => Some(self.total(invariant)),
                    Holder::Place(place) => self.most(place)?,
                };
                let Some(total) = total else { continue };
                // The heavier an action is, the more others it leaves no room for.
                let mut heaviest_first = by_weight.iter().rev().peekable();
                let mut excluded = ActionSet::default();
                for (weight, users) in &by_weight {
                    budget.tick()?;
                    let room = total - weight;
                    while let Some((_, others)) = heaviest_first.next_if(|&(&other, _)| other > room) {
                        excluded |= others;
                    }
                    lease.grow(users.bytes() + excluded.bytes())?;
                    exclusions.push(KeptApart { users: users.clone(), excluded: excluded.clone() });
                }
            }
        }
        Ok(exclusions)
    }
}
