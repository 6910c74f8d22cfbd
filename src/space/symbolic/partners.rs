//! Which actions may be in one step, from one pass over the diagram rather than a search for each pair.
//!
//! Before a step, a state covers the inputs of all its actions, and afterwards their outputs. So two actions are never
//! in one step if no state meets one *claim* of each, where a claim is what an action has to do with one group.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::ReducedSpace;
use super::forest::{FULL, NodeId};
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, ActionSet, ByAction, KeptApart, Map, PlaceIx};
use crate::space::Concurrency;
use crate::space::reduction::Demand;

/// An input of some actions and an output of others, within the group of one place of the core.
struct Claim {
    place: PlaceIx,
    demand: Demand,
    /// The tokens that the place must have.
    least: u64,
    /// For inputs, and for outputs.
    sides: [KeptApart; 2],
}

impl ReducedSpace {
    /// The degrees are exact. There may be partners that only three places together keep apart.
    pub fn concurrency(&self, budget: &Budget) -> Limited<Concurrency> {
        let actions = &self.flow.actions;
        if !self.flow.scope.has_steps() {
            return Concurrency::sequential(actions.keys().map(|action| self.core.is_live(action)), budget);
        }
        let degree: ByAction<u64> = budget.try_map(actions.len(), |a| self.degree(ActionIx::new(a), budget))?.into();
        let mut claims = self.claims(budget)?;
        let _claims = budget.lease(claims.len() * (4 * ActionSet::default().bytes() + actions.len() / 4))?;
        for alike in claims.chunk_by_mut(|one, other| one.place == other.place) {
            self.exclude_within_group(alike, budget)?;
        }
        self.exclude_across_levels(&mut claims, budget)?;
        let exclusions: Vec<KeptApart> = claims.into_iter().flat_map(|claim| claim.sides).collect();
        Concurrency::without(degree, &exclusions, budget)
    }

    /// Whether every step is known to be a single action. Only the pairs that `concurrency` has left are looked at.
    pub fn is_sequential(&self, concurrency: &Concurrency, budget: &Budget) -> Limited<bool> {
        for (a, partners) in concurrency.partners.iter_enumerated() {
            for b in partners.iter().take_while(|&b| b <= a) {
                budget.tick()?;
                if self.may_fire_together(a, b) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// A no is exact.
    fn may_fire_together(&self, a: ActionIx, b: ActionIx) -> bool {
        self.flow.actions[a].pre_with(&self.flow.actions[b]).is_some_and(|both| self.can_cover(&both))
    }

    /// Those of the live actions, by place.
    fn claims(&self, budget: &Budget) -> Limited<Vec<Claim>> {
        let mut users = BTreeMap::<(PlaceIx, Demand), [ActionSet; 2]>::new();
        for (a, action) in self.flow.actions.iter_enumerated().filter(|&(a, _)| self.core.is_live(a)) {
            budget.tick()?;
            for (side, tokens) in [&action.pre, &action.post].into_iter().enumerate() {
                for key in self.reduction.demands(tokens).into_iter().flatten() {
                    users.entry(key).or_default()[side].insert(a);
                }
            }
        }
        let as_claim = |((place, demand), users): ((PlaceIx, Demand), [ActionSet; 2])| Claim {
            least: self.reduction.least_tokens(place, &demand).unwrap_or(0),
            place,
            demand,
            sides: users.map(|users| KeptApart { users, excluded: ActionSet::default() }),
        };
        Ok(users.into_iter().map(as_claim).collect())
    }

    fn exclude_within_group(&self, claims: &mut [Claim], budget: &Budget) -> Limited<()> {
        let place = claims[0].place;
        for one in 0..claims.len() {
            budget.tick()?;
            for other in one..claims.len() {
                let both = Demand::sum(claims[one].demand.iter().chain(&claims[other].demand));
                let least = both.and_then(|both| self.reduction.least_tokens(place, &both));
                if least.is_none_or(|least| least > self.core.most(place)) {
                    exclude(claims, one, other);
                }
            }
        }
        Ok(())
    }

    /// From the bottom up, each node gets the set of the claims that some path below it meets.
    fn exclude_across_levels(&self, claims: &mut [Claim], budget: &Budget) -> Limited<()> {
        let diagram = &self.core.diagram;
        let mut claims_at = vec![Vec::new(); diagram.levels.places.len()];
        for (number, claim) in claims.iter().enumerate() {
            if let Some(level) = diagram.levels.of_place[claim.place] {
                claims_at[level].push(number);
            }
        }
        let none = FixedBitSet::with_capacity(claims.len());
        let widest = self.core.nodes_by_level.iter().map(Vec::len).max().unwrap_or(0);
        let _sets = budget.lease(2 * widest * (2 * size_of::<FixedBitSet>() + claims.len() / 8))?;
        let mut met_below: Map<NodeId, FixedBitSet> = Map::from_iter([(FULL, none.clone())]);
        let mut lower = none.clone();
        for (nodes, here) in self.core.nodes_by_level.iter().zip(&mut claims_at).rev() {
            here.sort_by_key(|&claim| claims[claim].least);
            // By the number of this level's claims that a branch meets, those that are met below it.
            let mut met_with = vec![none.clone(); here.len() + 1];
            let mut met_here = Map::default();
            for (round, &node) in nodes.iter().enumerate() {
                budget.tick_at(round)?;
                let mut met = none.clone();
                let mut count = 0;
                for branch in diagram.forest.branches(node) {
                    count = here.partition_point(|&claim| claims[claim].least <= branch.tokens.into());
                    met_with[count].union_with(&met_below[&branch.child]);
                    met.union_with(&met_below[&branch.child]);
                }
                met.extend(here[..count].iter().copied());
                met_here.insert(node, met);
            }
            let mut never_met = lower.clone();
            for (&claim, met) in here.iter().zip(&met_with[1..]).rev() {
                never_met.difference_with(met);
                for other in never_met.ones() {
                    exclude(claims, claim, other);
                }
            }
            lower.extend(here.iter().copied());
            met_below = met_here;
        }
        Ok(())
    }
}

/// No state meets both claims.
fn exclude(claims: &mut [Claim], one: usize, other: usize) {
    for side in 0..2 {
        for (own, foreign) in [(one, other), (other, one)] {
            let mut excluded = std::mem::take(&mut claims[own].sides[side].excluded);
            excluded |= &claims[foreign].sides[side].users;
            claims[own].sides[side].excluded = excluded;
        }
    }
}
