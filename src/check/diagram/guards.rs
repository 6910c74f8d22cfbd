//! The check of guards on the diagram. Each region must be a sum of places, so that its needs are inequalities.

use super::forest::{EMPTY, Node, Operation, Relation, Sum};
use super::states::Diagram;
use crate::check::arithmetic::{add_product, combination, require, sum_of_products};
use crate::evidence::states::{AddedRegion, Guarded, GuardedAction, Need, StatesProof};
use crate::limits::{Defect, Limited, Obligation};
use crate::model::{Action, ActionIx, Effect, Map, Marking, PlaceIx};

/// Each batch of actions costs a pass over the diagram, but the escapes of many unlike actions make a large one.
const MOST_BATCHES: usize = 128;

/// The weighted tokens are at least `least`.
#[derive(Clone, Copy)]
struct Inequality<'p> {
    weights: &'p Effect,
    least: i128,
}

impl Diagram<'_> {
    /// No action may be guarded on faces.
    pub fn check_guards(&mut self, proof: &StatesProof) -> Limited<()> {
        let effects = self.flow.effects_by_place();
        let mut cuts = Vec::new();
        for region in &proof.regions {
            self.budget.tick()?;
            let sum =
                region.sum.as_ref().filter(|sum| sum.divisor > 0).ok_or(Defect::Unmet(Obligation::RegionIsSum))?;
            let of_places = sum.weights.iter().map(|(place, weight)| (weight, &effects[place]));
            let difference = combination(of_places.chain([(-i128::from(sum.divisor), &region.form.effects)]))?;
            require(difference.support().all(|action| self.degrees[action] == 0), Obligation::RegionIsSum)?;
            let cut = self.holding(region, 0)?;
            require(self.all_meet(self.root, cut)?, Obligation::RegionIsNotNegative)?;
            cuts.push(cut);
        }
        let mut by_cuts_alone = Vec::new();
        for guarded in &proof.guarded {
            if self.degrees[guarded.action] == 0 {
                let is_never_enabled = self.times(&self.flow.actions[guarded.action].post)? == 0;
                require(is_never_enabled, Obligation::ThreatsAreBlocked)?;
            } else if guarded.groups.iter().all(Vec::is_empty) {
                by_cuts_alone.push(guarded.action);
            } else {
                let own = guarded.groups.iter().flatten().map(|&need| self.check_floor(proof, guarded, need));
                let own = own.collect::<Limited<Vec<_>>>()?;
                self.check_escapes(&[guarded.action], &[&cuts[..], &own].concat())?;
            }
        }
        by_cuts_alone.sort_by_key(|&action| self.flow.actions[action].effect.support().map(|p| self.level_of[p]).min());
        let size = by_cuts_alone.len().div_ceil(MOST_BATCHES).max(1);
        by_cuts_alone.chunks(size).try_for_each(|batch| self.check_escapes(batch, &cuts))
    }

    /// That the region holds so many tokens.
    fn holding<'p>(&self, region: &'p AddedRegion, tokens: i128) -> Limited<Inequality<'p>> {
        let sum = region.sum.as_ref().ok_or(Defect::Unmet(Obligation::RegionIsSum))?;
        let initial = weigh(&sum.weights, &self.flow.initial)?;
        let least = add_product(initial, sum.divisor.into(), add_product(tokens, -1, region.form.initial)?)?;
        Ok(Inequality { weights: &sum.weights, least })
    }

    /// The same inequality on the levels alone.
    fn on_levels(&self, Inequality { weights, mut least }: Inequality<'_>) -> Limited<(Sum, i128)> {
        let mut by_level = Vec::new();
        for (place, weight) in weights {
            let Some(level) = self.level_of[place] else {
                least = add_product(least, weight, -i128::from(self.flow.initial[place]))?;
                continue;
            };
            by_level.resize(by_level.len().max(level + 1), 0);
            by_level[level] = weight;
        }
        Ok((Sum::new(by_level, self.budget)?, least))
    }

    fn all_meet(&self, set: Node, inequality: Inequality<'_>) -> Limited<bool> {
        let (mut sum, least) = self.on_levels(inequality)?;
        Ok(self.forest.range(&mut sum, set, 0)?.0 >= least)
    }

    /// Before each spike that counts, the region holds what its reverses leave there. Gives that for a single one, which
    /// a guarded reverse therefore leaves at an escape too.
    fn check_floor<'p>(
        &mut self,
        proof: &'p StatesProof,
        guarded: &GuardedAction,
        need: Need,
    ) -> Limited<Inequality<'p>> {
        let (flow, region) = (self.flow, &proof.regions[need.region]);
        let left = add_product(need.tokens, -1, region.form.effects.get(guarded.action))?;
        let has_spikes = guarded.floor == Guarded::InDepth && flow.scope.has_steps() && left > 0;
        for times in 1..=if has_spikes { self.degrees[guarded.action] } else { 1 } {
            self.budget.tick()?;
            // Some state covers these tokens, so they fit.
            let test =
                self.relation(&Action::testing(flow.actions[guarded.action].pre.times(times).unwrap_or_default()))?;
            let sources = self.forest.fire(Operation::Image, self.root, 0, test)?;
            let needed = self.holding(region, add_product(0, times.into(), left)?)?;
            require(self.all_meet(sources, needed)?, Obligation::FloorIsMet)?;
        }
        self.holding(region, left)
    }

    /// Each marking to which the mirror of one of these live actions leads from a threat breaks an inequality.
    fn check_escapes(&mut self, actions: &[ActionIx], inequalities: &[Inequality<'_>]) -> Limited<()> {
        let mut mirrors: Vec<(usize, Relation)> = Vec::new();
        for &action in actions {
            let relation = self.relation(&self.flow.actions[action].mirror())?;
            mirrors.extend(relation.map(|first| (self.forest.terms[first as usize].level, relation)));
        }
        mirrors.sort_unstable();
        let mut escapes = self.escapes(self.root, 0, &mirrors, &mut Map::default())?;
        while escapes != EMPTY {
            let escape = self.first_marking(escapes);
            let mut broken = None;
            for &inequality in inequalities.iter().rev() {
                if broken.is_none() && weigh(inequality.weights, &escape)? < inequality.least {
                    broken = Some(inequality);
                }
            }
            let (mut sum, least) = self.on_levels(broken.ok_or(Defect::Unmet(Obligation::ThreatsAreBlocked))?)?;
            escapes = self.forest.restrict(&mut sum, escapes, 0, least)?;
        }
        Ok(())
    }

    /// What the mirrors, each with its first level, make of the node's markings, less those markings.
    fn escapes(
        &mut self,
        node: Node,
        level: usize,
        mirrors: &[(usize, Relation)],
        known: &mut Map<Node, Node>,
    ) -> Limited<Node> {
        if mirrors.is_empty() {
            return Ok(EMPTY);
        }
        if let Some(&escapes) = known.get(&node) {
            return Ok(escapes);
        }
        self.forest.visit(node)?;
        let (here, lower) = mirrors.split_at(mirrors.partition_point(|&(first, _)| first == level));
        let mut branches = self.forest.branches(node).to_vec();
        for (_, below) in &mut branches {
            *below = self.escapes(*below, level + 1, lower, known)?;
        }
        let mut escapes = self.forest.make(branches)?;
        for &(_, mirror) in here {
            let image = self.forest.fire(Operation::Image, node, level, mirror)?;
            let outside = self.forest.combine(Operation::Minus, image, node)?;
            escapes = self.forest.combine(Operation::Union, escapes, outside)?;
        }
        known.insert(node, escapes);
        Ok(escapes)
    }

    fn first_marking(&self, mut node: Node) -> Marking {
        let mut marking = self.flow.initial.clone();
        for &place in &self.order {
            (marking[place], node) = self.forest.branches(node)[0];
        }
        marking
    }
}

fn weigh(weights: &Effect, marking: &Marking) -> Limited<i128> {
    sum_of_products(weights.iter().map(|(place, weight): (PlaceIx, i128)| (weight, marking[place].into())))
}
