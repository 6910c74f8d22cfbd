//! The turns that work on the properties.

use crate::evidence::property::{Ground, Property, Sign};
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, PlaceIx};
use crate::properties::{self, Observation, Walks};
use crate::schedule::knowledge::Knowledge;
use crate::schedule::observations::observe;
use crate::schedule::turn::{Grant, Next, Turn};

/// A turn of walks is at least so long, since the schedule's own work is not counted.
const LEAST_WORK: u64 = 1 << 20;

fn record_with(
    ground: Ground,
    next: Next,
) -> impl FnOnce(Limited<Vec<Observation>>, &mut Knowledge<'_>) -> Limited<Next> {
    move |found, knowledge| {
        observe(knowledge, found?.into_iter().map(|observation| (observation, ground)))?;
        Ok(next)
    }
}

pub(in crate::schedule) fn on_list<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let (Some(list), Some(answers)) = (knowledge.list.clone(), &knowledge.properties) else { return Vec::new() };
    let wanted = answers.wanted();
    vec![Turn::new(
        move |budget| properties::on_list(&list.space, &wanted, budget),
        record_with(Ground::Listing, Next::Ends),
    )]
}

pub(in crate::schedule) fn on_diagram<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let (Some(diagram), Some(answers)) = (knowledge.diagram.clone(), &knowledge.properties) else { return Vec::new() };
    let wanted = answers.wanted();
    let job = move |budget: &Budget| properties::on_diagram(&diagram, &wanted, budget);
    vec![Turn::new(job, record_with(Ground::Diagram, Next::GoesOn))]
}

pub(in crate::schedule) fn by_walks<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let Some(wanted) = knowledge.properties.as_ref().map(|answers| answers.wanted()) else { return Vec::new() };
    if !Walks::may_help(&wanted) || grant.work < LEAST_WORK {
        return Vec::new();
    }
    let (flow, paused) = (knowledge.flow, knowledge.paused.walks.take());
    // What another method finds meanwhile may make the rest needless.
    let work = grant.work.min(grant.spent.max(LEAST_WORK));
    let job = move |budget: &Budget| {
        let mut walks = paused.map_or_else(|| Walks::new(flow, budget).map(Box::new), Ok)?;
        let found = walks.advance(&wanted, work, budget)?;
        Ok((walks, found))
    };
    let record = |outcome: Limited<_>, knowledge: &mut Knowledge<'a>| {
        let (walks, found): (_, Vec<_>) = outcome?;
        knowledge.paused.walks = Some(walks);
        observe(knowledge, found)?;
        Ok(Next::GoesOn)
    };
    vec![Turn::new(job, record)]
}

/// A transition that needs no token is always enabled, and one whose input no firing can mark is dead.
pub(in crate::schedule) fn by_structure<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let flow = knowledge.flow;
    let job = move |budget: &Budget| {
        budget.tick()?;
        let mut found = Vec::new();
        if flow.actions.iter().any(|action| action.pre.is_empty() && action.tests.is_empty()) {
            found.push(Observation::Holds(Property::Deadlock, false));
        }
        let may_fire = flow.may_fire();
        let mut is_unmarked: Vec<bool> = vec![true; flow.initial.len()];
        for place in flow.markable_places() {
            is_unmarked[place.index()] = false;
        }
        let dead_actions = flow.actions.keys().filter(|&action| !may_fire[action]).collect();
        found.extend(dead_nodes(dead_actions, flow.places().filter(|place| is_unmarked[place.index()]).collect()));
        Ok(found)
    };
    vec![Turn::new(job, record_with(Ground::Structure, Next::Ends))]
}

pub(in crate::schedule) fn by_pair_table<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let (flow, Some(pairs)) = (knowledge.flow, knowledge.pairs.clone()) else { return Vec::new() };
    let job = move |budget: &Budget| {
        budget.tick()?;
        let dead_actions = flow.actions.keys().filter(|&action| pairs.is_dead(action)).collect();
        let mut found = dead_nodes(dead_actions, flow.places().filter(|&place| pairs.most(place) == Some(0)).collect());
        if flow.places().all(|place| pairs.is_safe(place)) {
            found.extend([Property::Safe, Property::Bounded].map(|property| Observation::Holds(property, true)));
        }
        Ok(found)
    };
    vec![Turn::new(job, record_with(Ground::PairTable, Next::Ends))]
}

fn dead_nodes(actions: Vec<ActionIx>, places: Vec<PlaceIx>) -> Vec<Observation> {
    let signs = [
        (!actions.is_empty()).then_some(Sign::DeadActions(actions)),
        (!places.is_empty()).then_some(Sign::DeadPlaces(places)),
    ];
    signs.into_iter().flatten().map(Observation::Sign).collect()
}
