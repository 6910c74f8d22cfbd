//! Finding all states, or a pump: by listing them, or by saturation.

use std::sync::Arc;
use std::time::Duration;

use crate::check::structure::Pairs;
use crate::check::witness::{checked_enabling, checked_pump};
use crate::evidence::{Counts, Enabling, Pump};
use crate::limits::{Budget, Engine, Limit, Limited, Phase, Stop, work};
use crate::model::{Action, Flow};
use crate::schedule::knowledge::{Diagrams, Knowledge, Listed};
use crate::schedule::turn::{Grant, Next, Turn};
use crate::space::symbolic::{Attempt, Attempted, Portfolio, Winner};
use crate::space::{Exploration, Explorer, ReducedSpace};

/// When time has run out, the states found so far are searched for this much longer. A witness is mostly near the start.
const OVERTIME: Duration = Duration::from_millis(200);
/// The least that a listed state takes: one word of tokens, its slot in the index, and its origin.
const LEAST_BYTES_PER_STATE: f64 = 24.0;
/// While the net is known to have more states than can be listed by now, the search for a pump gets one part in so many
/// of the listing's work.
const SHARE_FOR_PUMPS: u64 = 8;
/// Beside other methods, a paused table may hold one part in so many of the memory.
const SHARE_OF_MEMORY: u64 = 2;
/// Reducing a net and finding its orders takes about so much for each arc. Sifting them takes far more, up to a limit.
const WORK_FOR_ORDERS_PER_ARC: u64 = 10_000;
const WORK_FOR_SIFTING_PER_ARC: u64 = 300_000;
const MOST_WORK_FOR_SIFTING: u64 = 1 << 29;
/// Orders are made anew if one action in so many turns out to be dead.
const SHARE_OF_DEAD_ACTIONS: usize = 20;
/// So many orders run side by side, even if the grant covers only the first.
const ORDERS_AT_ONCE: usize = 2;

/// How a turn of listing ended.
enum Listing {
    Paused(Box<Explorer>),
    Complete(Box<Explorer>, Counts),
    Unbounded(Pump),
    /// With a double enabling among the states found, if one was looked for.
    Stopped(Stop, Option<Enabling>),
}

pub(in crate::schedule) fn list<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let max_memory = knowledge.budget.limits.max_memory;
    let known_states = least_states(knowledge);
    if known_states * LEAST_BYTES_PER_STATE > max_memory as f64 && knowledge.is_bounded() {
        let give_up = move |(), knowledge: &mut Knowledge<'a>| {
            knowledge.paused.explorer = None;
            knowledge.has_listing_failed = true;
            Err(Limit::Memory(max_memory).into())
        };
        return vec![Turn::new(|budget| budget.begin(Phase::Listing, None), give_up)];
    }
    let mut work = grant.work;
    if let Some(explorer) = knowledge.paused.explorer.as_ref().filter(|_| !grant.is_unlimited()) {
        let is_in_vain = !grant.covers(explorer.work_to_reach(known_states));
        if is_in_vain {
            let for_pumps = ((grant.work + grant.spent) / SHARE_FOR_PUMPS).saturating_sub(grant.spent);
            work = if knowledge.is_bounded() { 0 } else { for_pumps };
        }
        let is_too_large = explorer.space.bytes() as u64 > max_memory / SHARE_OF_MEMORY;
        if is_too_large || work == 0 || !(Grant { work, ..grant }).is_worthwhile() {
            return Vec::new();
        }
    }
    let (flow, explorer) = (knowledge.flow, knowledge.paused.explorer.take());
    let wants_witness = knowledge.goal.wants_verdicts();
    let job = move |budget: &Budget| advance(flow, explorer, work, wants_witness, budget);
    vec![Turn::new(job, record_listing)]
}

/// Listing for an engine that does not use a list.
pub(in crate::schedule) fn seek_pump<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    const MOST_STATES: usize = 1 << 20;
    if !grant.is_worthwhile() {
        return Vec::new();
    }
    let (flow, explorer) = (knowledge.flow, knowledge.paused.explorer.take());
    let work = grant.work.min(grant.spent.max(knowledge.ledger.opening));
    let job = move |budget: &Budget| advance(flow, explorer, work, false, &budget.with_max_states(None));
    let record = |listing, knowledge: &mut Knowledge<'a>| match listing {
        Listing::Paused(explorer) if explorer.space.len() > MOST_STATES => Ok(Next::Ends),
        Listing::Complete(..) => Ok(Next::Ends),
        Listing::Stopped(stop, _) if !stop.is_final() => Ok(Next::Ends),
        listing => record_listing(listing, knowledge),
    };
    vec![Turn::new(job, record)]
}

/// The net has at least about so many states.
fn least_states(knowledge: &Knowledge<'_>) -> f64 {
    match (knowledge.counts(), &knowledge.paused.diagrams) {
        (Some((counts, _)), _) => counts.states.to_f64(),
        (None, Some(Diagrams::Competing { portfolio, .. })) => portfolio.states_seen(),
        (None, Some(Diagrams::Counting { winner, .. })) => winner.states_of_core(),
        (None, None) => 0.0,
    }
}

fn advance(flow: &Flow, explorer: Option<Box<Explorer>>, work: u64, wants_witness: bool, budget: &Budget) -> Listing {
    let mut explorer = match explorer.map_or_else(|| Explorer::new(flow, budget).map(Box::new), Ok) {
        Ok(explorer) => explorer,
        Err(stop) => return Listing::Stopped(stop, None),
    };
    let stop = match explorer.advance_by(work, budget) {
        Ok(Exploration::Paused) => return Listing::Paused(explorer),
        Ok(Exploration::Unbounded(pump)) => return Listing::Unbounded(pump),
        Ok(Exploration::Complete) => match explorer.space.counts(budget) {
            Ok(counts) => return Listing::Complete(explorer, counts),
            Err(stop) => stop,
        },
        Err(stop) => stop,
    };
    let enabling = wants_witness.then(|| explorer.space.double_enabling(&budget.with_overtime(OVERTIME)).ok());
    Listing::Stopped(stop, enabling.flatten().flatten())
}

fn record_listing(listing: Listing, knowledge: &mut Knowledge<'_>) -> Limited<Next> {
    match listing {
        Listing::Paused(explorer) => {
            knowledge.remark = Some(format!("{} states so far", explorer.space.len()));
            knowledge.paused.explorer = Some(explorer);
            return Ok(Next::GoesOn);
        }
        Listing::Complete(explorer, counts) => {
            knowledge.compare_counts(&counts)?;
            knowledge.list = Some(Arc::new(Listed { space: explorer.space, counts }));
        }
        // Special arcs are beyond the check of pumps, and no verdict rests on one there.
        Listing::Unbounded(pump) if !knowledge.flow.is_ordinary() => knowledge.accept_pump(pump, Engine::Explicit)?,
        Listing::Unbounded(pump) => knowledge.accept_pump(checked_pump(knowledge.flow, pump)?, Engine::Explicit)?,
        Listing::Stopped(stop, enabling) => {
            if let Some(enabling) = enabling {
                knowledge.findings.has_double_enabling(checked_enabling(knowledge.flow, enabling, 2)?, None)?;
            }
            knowledge.has_listing_failed |= !stop.is_final() && !matches!(stop, Stop::Limit(Limit::States(_)));
            return Err(stop);
        }
    }
    Ok(Next::Ends)
}

/// First the orders are made, then they compete, and last the winner's states are counted.
pub(in crate::schedule) fn saturate<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let dead = knowledge.pairs.as_ref().map_or(0, |pairs| pairs.dead_actions());
    let actions = knowledge.flow.actions.len();
    match &mut knowledge.paused.diagrams {
        Some(Diagrams::Competing { portfolio, dead_actions })
            if dead - *dead_actions <= actions / SHARE_OF_DEAD_ACTIONS =>
        {
            compete(portfolio, grant)
        }
        Some(Diagrams::Counting { winner, spent }) => count(knowledge.flow, winner.clone(), *spent, grant),
        _ => make_orders(knowledge, grant),
    }
}

fn make_orders<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let arcs = knowledge.net.arcs().len() as u64;
    if !grant.covers(WORK_FOR_ORDERS_PER_ARC * arcs + MOST_WORK_FOR_SIFTING.min(WORK_FOR_SIFTING_PER_ARC * arcs)) {
        return Vec::new();
    }
    knowledge.paused.diagrams = None;
    let (net, flow, pairs) = (knowledge.net, knowledge.flow, knowledge.pairs.clone());
    let job = move |budget: &Budget| {
        let dead_actions = pairs.as_ref().map_or(0, |pairs| pairs.dead_actions());
        let portfolio = match pairs.filter(|_| dead_actions > 0) {
            Some(pairs) => Portfolio::new(net, &without_dead_actions(flow, &pairs), budget),
            None => Portfolio::new(net, flow, budget),
        };
        Ok(Diagrams::Competing { portfolio: Box::new(portfolio?), dead_actions })
    };
    let record = |diagrams: Limited<Diagrams>, knowledge: &mut Knowledge<'a>| {
        knowledge.paused.diagrams = Some(diagrams?);
        knowledge.remark = Some("variable orders".into());
        Ok(Next::GoesOn)
    };
    vec![Turn::new(job, record)]
}

/// They keep their inputs, and so stay dead, but no longer tie places together or stand in the way of a reduction.
fn without_dead_actions(flow: &Flow, pairs: &Pairs) -> Flow {
    let inert =
        |(a, action): (_, &Action)| if pairs.is_dead(a) { Action::testing(action.pre.clone()) } else { action.clone() };
    Flow::new(flow.initial.clone(), flow.actions.iter_enumerated().map(inert).collect()).within(flow.scope.clone())
}

fn compete<'a>(portfolio: &mut Portfolio, grant: Grant) -> Vec<Turn<'a>> {
    let due: Vec<u64> = portfolio.work_due().collect();
    let (mut count, mut work) = (0, 0u64);
    for some in due.chunks(ORDERS_AT_ONCE) {
        work = work.saturating_add(some.iter().sum());
        count += if grant.covers(work) { some.len() } else { 0 };
    }
    let as_turn = |attempt: Attempt| {
        let number = attempt.number;
        let record = move |outcome, knowledge: &mut Knowledge<'a>| {
            let Some(Diagrams::Competing { portfolio, .. }) = &mut knowledge.paused.diagrams else {
                return Ok(Next::GoesOn);
            };
            knowledge.remark = Some(format!("order {}: {}", number + 1, describe(&outcome)));
            if let Some(winner) = portfolio.record(number, outcome)? {
                knowledge.paused.diagrams = Some(Diagrams::Counting { winner: Arc::new(winner), spent: 0 });
                return Ok(Next::Replans);
            }
            Ok(Next::GoesOn)
        };
        Turn::new(move |budget| attempt.run(budget), record)
    };
    portfolio.attempts(count).into_iter().map(as_turn).collect()
}

fn describe(outcome: &Limited<Attempted>) -> String {
    match outcome {
        Ok(Attempted::Finished(diagram)) => format!("finished with {} nodes", diagram.size()),
        Ok(Attempted::Paused { states, .. }) => format!("{states:.1e} states so far"),
        Err(stop) if stop.is_final() => "stopped".into(),
        Err(stop) => stop.to_string(),
    }
}

/// With very many tokens, counting can take far longer than saturating did. It starts anew if it is cut short.
fn count<'a>(flow: &'a Flow, winner: Arc<Winner>, spent: u64, grant: Grant) -> Vec<Turn<'a>> {
    const LEAST_GROWTH: u64 = 3;
    if grant.work < LEAST_GROWTH * spent {
        return Vec::new();
    }
    // The diagram has cost too much to be kept waiting by a small grant.
    let allowance = grant.work.saturating_add(grant.spent).min(work::left());
    let job = move |budget: &Budget| {
        let (space, work) = work::on_account(allowance, || winner.count(flow, budget));
        budget.count(work);
        (space, work)
    };
    let record = |(space, work): (Limited<ReducedSpace>, u64), knowledge: &mut Knowledge<'a>| {
        if let Some(Diagrams::Counting { spent, .. }) = &mut knowledge.paused.diagrams {
            *spent += work;
        }
        let space = space?;
        knowledge.compare_counts(&space.counts)?;
        knowledge.paused.diagrams = None;
        knowledge.diagram = Some(Arc::new(space));
        Ok(Next::Ends)
    };
    vec![Turn::new(job, record)]
}
