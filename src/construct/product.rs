//! Planning the reverse of a product from the plans of its parts. Guards belong to one part, and actions of different
//! parts are taken for partners.

use super::plan::{ExactRead, Pin, Plan, Reverse};
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, ActionSet, ByAction, Mode, Scope, filled};
use crate::region::{Guard, Region};
use crate::space::{Concurrency, Part, Product};

/// There may be spanning actions only in mixed mode or without steps, where their mirrors need nothing.
pub(crate) fn plan_of_product(
    product: &Product,
    scope: &Scope,
    plans: &[&Plan],
    mode: Mode,
    budget: &Budget,
) -> Limited<Plan> {
    let mut whole = Plan::default();
    let mut lease = budget.lease(0)?;
    let mut is_planned: ByAction<bool> = filled(false, product.actions);
    for (number, (part, plan)) in product.parts.iter().zip(plans).enumerate() {
        budget.tick()?;
        lease.grow(2 * plan.reverses.iter().map(Reverse::bytes).sum::<usize>())?;
        lease.grow(plan.cuts.iter().map(Region::bytes).sum())?;
        whole.reverses.extend(plan.reverses.iter().map(|reverse| reverse_in_whole(reverse, number, part)));
        whole.cuts.extend(plan.cuts.iter().map(|cut| region_in_whole(cut, part)));
        plan.dead.iter().for_each(|action| whole.dead.insert(part.actions[action]));
        part.actions.iter().for_each(|&action| is_planned[action] = true);
    }
    for &action in &product.spanning {
        is_planned[action] = true;
        whole.reverses.push(Reverse::mirror(action));
    }
    for action in is_planned.keys().filter(|&action| !is_planned[action]) {
        whole.dead.insert(action);
        whole.reverses.push(Reverse { must_never_fire: true, ..Reverse::mirror(action) });
    }
    whole.reverses.retain(|reverse| scope.undoes(reverse.action));
    whole.reverses.sort_by_key(|reverse| reverse.action);
    whole.leases.push(lease);

    whole.allows_mixtures = mode == Mode::Mixed;
    if plans.iter().any(|plan| plan.concurrency.is_some()) {
        whole.concurrency = Some(concurrency(product, plans, !whole.allows_mixtures && scope.has_steps(), budget)?);
    }
    Ok(whole)
}

fn region_in_whole(region: &Region, part: &Part) -> Region {
    let effects = region.effects.iter().map(|(action, change)| (part.actions[action], change)).collect();
    let places = region.places.iter().filter_map(|(place, weight)| Some((*part.places.get(place)?, weight))).collect();
    Region { initial: region.initial, effects, places }
}

fn reverse_in_whole(reverse: &Reverse, number: usize, part: &Part) -> Reverse {
    let guard = |guard: &Guard| guard.with_region(region_in_whole(&guard.region, part));
    let read = |read: &ExactRead| ExactRead { place: part.places[read.place], ..*read };
    let pin = |pin: &Pin| Pin { reads: pin.reads.iter().map(read).collect(), part: number, ..*pin };
    Reverse {
        action: part.actions[reverse.action],
        guards: reverse.guards.iter().map(guard).collect(),
        pin: reverse.pin.as_ref().map(pin),
        ..*reverse
    }
}

/// Without mutexes, it only tells which reverses of one part may share a guard. A part whose plan does not say is then
/// taken to have all pairs.
fn concurrency(product: &Product, plans: &[&Plan], has_mutexes: bool, budget: &Budget) -> Limited<Concurrency> {
    let mut degree: ByAction<u64> = filled(0, product.actions);
    for (part, plan) in product.parts.iter().zip(plans) {
        for (own, &action) in part.actions.iter_enumerated() {
            degree[action] = plan.concurrency.as_ref().map_or(1, |concurrency| concurrency.degree[own]);
        }
    }
    let live: ActionSet = degree.keys().filter(|&action| has_mutexes && degree[action] > 0).collect();
    let mut whole = Concurrency::new(degree, budget)?;
    for (part, plan) in product.parts.iter().zip(plans) {
        let members: ActionSet = part.actions.iter().copied().collect();
        let mut of_other_parts = live.clone();
        of_other_parts -= &members;
        for (own, &action) in part.actions.iter_enumerated() {
            budget.tick()?;
            let in_whole =
                |partners: &ActionSet| partners.iter().map(|partner: ActionIx| part.actions[partner]).collect();
            let mut partners =
                plan.concurrency.as_ref().map_or_else(|| members.clone(), |known| in_whole(&known.partners[own]));
            if whole.degree[action] > 0 {
                partners |= &of_other_parts;
            }
            whole.set_partners(action, partners)?;
        }
    }
    Ok(whole)
}
