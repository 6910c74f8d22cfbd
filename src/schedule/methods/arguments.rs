//! The pair table, and the arguments that rest on it. A limit that stops one of them leaves room for the other methods,
//! which then give the reason.

use std::sync::Arc;

use crate::check::structure::{Exclusions, OnSphere, Pairs, check_sphere, check_whole_firings};
use crate::classify::{self, Verdict};
use crate::evidence::Hull;
use crate::evidence::pairs::{Sphere, Strike};
use crate::limits::{Budget, Engine, Limited, Stop};
use crate::model::Mode;
use crate::region::{Sample, Sought};
use crate::schedule::knowledge::Knowledge;
use crate::schedule::turn::{Grant, Next, Turn};
use crate::structure::{PairSearch, find_sphere, strike_out_actions};

/// The table, and the sample, may each hold one part in so many of the memory.
const SHARE_OF_MEMORY: u64 = 4;

pub(in crate::schedule) fn pair_table<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    if !grant.is_worthwhile() {
        return Vec::new();
    }
    let (flow, paused) = (knowledge.flow, knowledge.paused.pair_search.take());
    let job = move |budget: &Budget| {
        let room = budget.limits.max_memory / SHARE_OF_MEMORY;
        let mut search = paused.map_or_else(|| PairSearch::new(flow, room, budget).map(Box::new), Ok)?;
        if !search.advance_by(grant.work, budget)? {
            return Ok(Err(search));
        }
        Pairs::check(flow, search.into_table().into(), budget).map(Ok)
    };
    let record = |outcome: Limited<Result<Pairs, Box<PairSearch<'a>>>>, knowledge: &mut Knowledge<'a>| {
        match Stop::optional(outcome)? {
            Some(Ok(pairs)) => {
                knowledge.remark = Some(format!("{} dead actions", pairs.dead_actions()));
                knowledge.pairs = Some(Arc::new(pairs));
            }
            Some(Err(search)) => {
                knowledge.paused.pair_search = Some(search);
                return Ok(Next::GoesOn);
            }
            // The table is too large. Shifts can often do without it.
            None if knowledge.single_actions_matter() => {
                knowledge.pairs = Some(Arc::new(Pairs::without_atoms(knowledge.flow, &knowledge.budget)?));
            }
            None => {}
        }
        Ok(Next::Ends)
    };
    vec![Turn::new(job, record)]
}

pub(in crate::schedule) fn sphere<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let (flow, Some(pairs)) = (knowledge.flow, knowledge.pairs.clone()) else { return Vec::new() };
    let job = move |budget: &Budget| {
        find_sphere(flow, &pairs, budget)?
            .map(|sphere| Ok((check_sphere(flow, &pairs, &sphere, budget)?, sphere)))
            .transpose()
    };
    let record = |found: Limited<Option<(OnSphere, Sphere)>>, knowledge: &mut Knowledge<'a>| {
        if let Some((shown, sphere)) = Stop::optional(found)?.flatten() {
            classify::by_sphere(&shown, &mut knowledge.findings)?;
            if let Some(kept) = &mut knowledge.kept {
                kept.sphere = Some(sphere);
            }
        }
        Ok(Next::Ends)
    };
    vec![Turn::new(job, record)]
}

pub(in crate::schedule) fn whole_firings<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let (flow, Some(pairs), proved) = (knowledge.flow, knowledge.pairs.clone(), knowledge.proved.clone()) else {
        return Vec::new();
    };
    let job = move |budget: &Budget| {
        let exclusions = Exclusions { pairs: &pairs, bounds: proved.as_ref().map(|facts| &facts.bounds) };
        strike_out_actions(flow, exclusions, budget)?
            .map(|strikes| check_whole_firings(flow, exclusions, &strikes, budget).map(|()| strikes))
            .transpose()
    };
    let record = |checked: Limited<Option<Vec<Strike>>>, knowledge: &mut Knowledge<'a>| {
        if let Some(strikes) = Stop::optional(checked)?.flatten() {
            classify::by_whole_firings(&mut knowledge.findings)?;
            if let Some(kept) = &mut knowledge.kept {
                kept.strikes = Some(strikes);
            }
        }
        Ok(Next::Ends)
    };
    vec![Turn::new(job, record)]
}

/// Each turn doubles the sample, and searches it for a witness.
pub(in crate::schedule) fn sample<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let (flow, Some(pairs)) = (knowledge.flow, knowledge.pairs.clone()) else { return Vec::new() };
    if !grant.covers(2 * grant.last) {
        return Vec::new();
    }
    let is_open = |mode: Mode| knowledge.findings.verdict(mode) == Verdict::Unknown;
    let sought = Sought { hull: is_open(Mode::Set), face: is_open(Mode::Split) && flow.scope.has_steps() };
    if !sought.hull && !sought.face {
        return vec![Turn::new(|_| (), |(), _| Ok(Next::Ends))];
    }
    let paused = knowledge.paused.sample.take();
    let job = move |budget: &Budget| {
        let room = budget.limits.max_memory / SHARE_OF_MEMORY;
        let mut sample = paused.map_or_else(|| Sample::new(flow, pairs, room, budget).map(Box::new), Ok)?;
        let hull = sample.grow_and_search(sought, budget)?;
        Ok((sample, hull))
    };
    let record = |outcome: Limited<(Box<Sample<'a>>, Option<Hull>)>, knowledge: &mut Knowledge<'a>| {
        let Some((sample, hull)) = Stop::optional(outcome)? else { return Ok(Next::Ends) };
        knowledge.remark = Some(format!("{} states; unconfirmed witnesses: {}", sample.len(), sample.candidates()));
        knowledge.has_enclosed_threat = sample.candidates() > 0;
        let has_more = sample.can_grow() || hull.is_some();
        hull.map_or(Ok(()), |hull| knowledge.findings.has_hull(Engine::Explicit, hull))?;
        knowledge.paused.sample = has_more.then_some(sample);
        Ok(if has_more { Next::GoesOn } else { Next::Ends })
    };
    vec![Turn::new(job, record)]
}
