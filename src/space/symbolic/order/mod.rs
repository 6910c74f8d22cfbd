//! Variable orders. Places that an action or an invariant ties together should be close.
//!
//! The places that can change are the vertices of a [hypergraph]. Several [recipes](Heuristic) each order it, and
//! the results are ranked by the span of the edges. Before them go a few that are made [narrow] for the net's equations.

mod blocks;
mod equations;
mod force;
mod hypergraph;
mod narrow;
mod sift;
mod sloan;
#[cfg(test)]
mod tests;
mod ties;

use hypergraph::{Hypergraph, Order, VertexIx, positions};
use narrow::Forecast;
use ties::Ties;

use crate::limits::{Budget, Draws, Limited};
use crate::model::{Flow, Net, PlaceIx};

/// Spans underrate blocks, which keep exclusive places together. So their order is ranked just behind the best.
const BLOCKS_HANDICAP: f64 = 1.01;
/// An order in its less promising direction is ranked as if its span were this much longer.
const FLIPPED_HANDICAP: f64 = 1.15;
/// Shuffled starts help small nets only. Together they may have so many pins, and there are at most so many.
const PINS_FOR_SHUFFLES: usize = 20_000;
const MOST_SHUFFLES: usize = 8;
/// Equations are held with a weight for every vertex, which is too dear for a larger net.
const MOST_VERTICES_FOR_EQUATIONS: usize = 600;
/// So many orders come from the forecast. Its starts may have so many pairs of vertices between them.
const NARROW_ORDERS: usize = 3;
const PAIRS_FOR_NARROWING: usize = 200_000;
const MOST_NARROWING_STARTS: usize = 64;
/// Each order, in both directions, as vertices and as places.
const ORDERS_KEPT: usize = 4 * (Heuristic::ALL.len() + NARROW_ORDERS);

/// A way to make an order. Of two with the same span, the earlier is tried first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Heuristic {
    /// FORCE and sifting from several starts, with the safe sets as edges beside the actions.
    RefinedWithSafeSets,
    /// The same with the actions alone.
    Refined,
    /// Each unit, or else each safe set, is kept together.
    Blocks,
    Sloan,
    /// FORCE alone, from the order of the file.
    Forced,
    /// The order of the file.
    Listed,
    /// By the numbers in the ids, which in a generated net tell the process or the colour.
    Numbered,
}

impl Heuristic {
    const ALL: [Self; 7] = [
        Self::RefinedWithSafeSets,
        Self::Refined,
        Self::Blocks,
        Self::Sloan,
        Self::Forced,
        Self::Listed,
        Self::Numbered,
    ];
}

/// Orders of the places that can change, top level first, the most promising first.
pub fn candidates(net: &Net, flow: &Flow, budget: &Budget) -> Limited<Vec<Vec<PlaceIx>>> {
    let ties = Ties::of(net, flow, budget)?;
    let vertices = ties.places.len();
    let _orders = budget.lease(ORDERS_KEPT * vertices * size_of::<VertexIx>())?;
    let of_actions = Hypergraph::new(vertices, &ties.actions, &[], budget)?;
    let with_safe_sets = Hypergraph::new(vertices, &ties.actions, &ties.safe_sets, budget)?;

    let listed = ties.listed_order();
    let sloan = sloan::order(&of_actions, budget)?;
    let orders = budget.try_map(Heuristic::ALL.len(), |number| match Heuristic::ALL[number] {
        Heuristic::RefinedWithSafeSets => refine_best(&with_safe_sets, &listed, &sloan, budget),
        Heuristic::Refined => refine_best(&of_actions, &listed, &sloan, budget),
        Heuristic::Blocks => blocks::order(&of_actions, &ties, budget),
        Heuristic::Sloan => Ok(sloan.clone()),
        Heuristic::Forced => force::improve(&with_safe_sets, listed.clone(), budget),
        Heuristic::Listed => Ok(listed.clone()),
        Heuristic::Numbered => Ok(ties.numbered_order(net)),
    })?;

    let mut ranked = Vec::new();
    if vertices <= MOST_VERTICES_FOR_EQUATIONS {
        let forecast = Forecast::new(&of_actions, &ties, flow, budget)?;
        for order in narrowest(&forecast, &orders, budget)? {
            ranked.extend(both_directions(order, &ties));
        }
    }
    for order in rank(orders, &with_safe_sets, &ties, budget)? {
        if !ranked.contains(&order) {
            ranked.push(order);
        }
    }
    Ok(ranked.iter().map(|order| order.iter().map(|&vertex| ties.places[vertex]).collect()).collect())
}

/// FORCE and then sifting, from the two given orders and from a few shuffles. The first with the least span wins.
fn refine_best(graph: &Hypergraph, listed: &Order, sloan: &Order, budget: &Budget) -> Limited<Order> {
    let refine = |start: Order| sift::improve(graph, force::improve(graph, start, budget)?, budget);
    let mut starts = vec![sloan.clone()];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..(PINS_FOR_SHUFFLES / (graph.pins() + 1)).min(MOST_SHUFFLES) {
        let mut shuffled = listed.clone();
        random.mix(&mut shuffled);
        starts.push(shuffled);
    }
    let mut best = refine(listed.clone())?;
    for start in starts {
        let order = refine(start)?;
        if graph.span(&order) < graph.span(&best) {
            best = order;
        }
    }
    Ok(best)
}

/// The few orders with the least forecast, after sifting from the best of the given ones and from some shuffles.
fn narrowest(forecast: &Forecast<'_>, orders: &[Order], budget: &Budget) -> Limited<Vec<Order>> {
    let by_cost = |orders: Vec<Order>| {
        let with_cost = |order: Order| ProposedOrder { cost: forecast.cost(&order), order };
        let mut proposed: Vec<ProposedOrder> = orders.into_iter().map(with_cost).collect();
        proposed.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        proposed.dedup_by(|a, b| a.cost == b.cost);
        proposed.into_iter().map(|proposed| proposed.order)
    };
    let affordable = ((PAIRS_FOR_NARROWING as u64 / ((orders[0].len() as u64).pow(2) + 1)) as usize)
        .clamp(NARROW_ORDERS, MOST_NARROWING_STARTS);
    let mut starts: Vec<Order> = by_cost(orders.to_vec()).take(affordable).collect();
    let mut random = fastrand::Rng::with_seed(2);
    for _ in orders.len()..affordable {
        let mut shuffled = orders[0].clone();
        random.mix(&mut shuffled);
        starts.push(force::improve(forecast.graph, shuffled, budget)?);
    }
    let narrowed = budget.try_map(starts.len(), |start| forecast.improve(starts[start].clone(), budget))?;
    Ok(by_cost(narrowed).take(NARROW_ORDERS).collect())
}

struct ProposedOrder {
    cost: f64,
    order: Order,
}

/// The order of each recipe in both directions, the cheapest first, and without repeats.
fn rank(orders: Vec<Order>, graph: &Hypergraph, ties: &Ties, budget: &Budget) -> Limited<Vec<Order>> {
    let least_span = orders.iter().map(|order| graph.span(order)).fold(f64::INFINITY, f64::min);
    let mut candidates = Vec::new();
    for (recipe, order) in Heuristic::ALL.into_iter().zip(orders) {
        budget.tick()?;
        let cost = if recipe == Heuristic::Blocks { least_span * BLOCKS_HANDICAP } else { graph.span(&order) };
        let [order, flipped] = both_directions(order, ties);
        candidates.push(ProposedOrder { cost, order });
        candidates.push(ProposedOrder { cost: cost * FLIPPED_HANDICAP, order: flipped });
    }
    candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut ranked = Vec::new();
    for candidate in candidates {
        if !ranked.contains(&candidate.order) {
            ranked.push(candidate.order);
        }
    }
    Ok(ranked)
}

/// Saturation likes actions low, so the direction with the lower tops goes first.
fn both_directions(order: Order, ties: &Ties) -> [Order; 2] {
    let flipped: Order = order.iter().rev().copied().collect();
    if distance_from_top(&order, ties) < distance_from_top(&flipped, ties) {
        [flipped, order]
    } else {
        [order, flipped]
    }
}

/// The number of levels above each action, summed.
fn distance_from_top(order: &Order, ties: &Ties) -> usize {
    let position = positions(order);
    ties.actions.iter().filter_map(|action| action.iter().map(|&vertex| position[vertex]).min()).sum()
}
