//! Checking a given net against the original, with whatever is there first.

use std::sync::Arc;

use crate::limits::work::UNLIMITED;
use crate::limits::{Budget, Defect, Engine, Limited, Obstacle, Stop};
use crate::model::{ByAction, Flow, Mode, Net};
use crate::schedule::knowledge::{Answer, Goal, Knowledge, Purpose, Source};
use crate::schedule::ledger::OPENING;
use crate::schedule::pursuit::{Pursuit, pursue};
use crate::schedule::turn::{Grant, Method, Next, Turn};
use crate::space::ReducedSpace;
use crate::verify::{self, Answers, Claim, Requirement};

fn checking<'a>(
    knowledge: &Knowledge<'a>,
    source: Source,
    check: impl FnOnce(&'a Claim<'a>, Mode, &Budget) -> Limited<Answers> + Send + 'a,
) -> Vec<Turn<'a>> {
    let (Some(claim), Goal::Answer(mode)) = (knowledge.claim(), knowledge.goal) else { return Vec::new() };
    let record = move |answers: Limited<Answers>, knowledge: &mut Knowledge<'a>| {
        for (mode, failure) in answers? {
            knowledge.accept_answer(Answer { mode, failure, source })?;
        }
        if source != Source::Proof {
            return Ok(Next::Ends);
        }
        // A later proof may cover what these do not.
        knowledge.fresh_proofs.clear();
        Ok(Next::GoesOn)
    };
    vec![Turn::new(move |budget| check(claim, mode, budget), record)]
}

pub(in crate::schedule) fn on_list<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let Some(list) = knowledge.list.clone() else { return Vec::new() };
    checking(knowledge, Source::List, move |claim, mode, budget| {
        Ok(vec![(mode, verify::check_listed(&claim.pairing, &list.space, Requirement::Mode(mode), budget)?)])
    })
}

pub(in crate::schedule) fn on_diagram<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let Some(diagram) = knowledge.diagram.clone() else { return Vec::new() };
    checking(knowledge, Source::Diagram, move |claim, mode, budget| {
        let explore = |net: &Net, flow: &Flow| diagram_of(grant.methods, net, flow, budget);
        Ok(vec![(mode, verify::check_on_diagram(&claim.pairing, &diagram, Requirement::Mode(mode), &explore, budget)?)])
    })
}

/// The symbolic check adds counters to a net, and needs the diagram of that. `None` if it is unbounded.
pub(in crate::schedule) fn diagram_of(
    methods: &'static [Method],
    net: &Net,
    flow: &Flow,
    budget: &Budget,
) -> Limited<Option<Arc<ReducedSpace>>> {
    let budget = &budget.with_engine(Engine::Symbolic);
    let mut knowledge = Knowledge::new(net, flow, Purpose::Classifying, OPENING / 16, budget)?;
    match pursue(methods, &mut knowledge, Goal::States, UNLIMITED, budget)? {
        Pursuit::Reached => Ok(knowledge.diagram.take()),
        Pursuit::Failed(Some(stop)) => Err(stop),
        Pursuit::Failed(None) | Pursuit::Paused => Err(Obstacle::NotCounted.into()),
    }
}

/// It can give no yes, but a failure near the start is an answer all the same. The prover may use up the time on an
/// unbounded net, so the other modes have their look beside it.
pub(in crate::schedule) fn near_start<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let is_unbounded = knowledge.pump.is_some();
    let is_open = |&mode: &Mode| is_unbounded && knowledge.answer(mode).is_none();
    let open: Vec<Mode> = Mode::ALL.iter().copied().filter(is_open).collect();
    checking(knowledge, Source::NearStart, move |claim, mode, budget| {
        let look = |mode: Mode| {
            let answer = verify::check_unbounded(&claim.pairing, Requirement::Mode(mode), budget)?;
            Limited::Ok(answer.map(|failure| (mode, failure)))
        };
        let mut answers = Answers::from_iter(look(mode)?);
        if answers.is_empty() && claim.cuts().is_some() {
            for other in open.into_iter().filter(|&other| other != mode) {
                answers.extend(look(other)?);
            }
        }
        Ok(answers)
    })
}

pub(in crate::schedule) fn by_proof<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let proofs = knowledge.fresh_proofs.clone();
    checking(knowledge, Source::Proof, move |claim, _, budget| {
        for facts in proofs {
            if let Some(answers) = Stop::optional(claim.answers_by_facts(&facts, budget))?.flatten() {
                return Ok(answers);
            }
        }
        Ok(Answers::new())
    })
}

/// For each action of a part, the most times that it occurs in one step. Mixed needs none.
pub(in crate::schedule) fn degrees(
    part: &Knowledge<'_>,
    source: Source,
    mode: Mode,
    budget: &Budget,
) -> Limited<ByAction<u64>> {
    if mode == Mode::Mixed {
        return Ok(ByAction::new());
    }
    let concurrency = match (source, &part.list, &part.diagram, &part.proved) {
        (Source::Proof, .., Some(facts)) => {
            verify::concurrency_within(&facts.bounds, part.flow, budget)?.ok_or(Obstacle::LargestStepUnknown)?
        }
        (_, Some(list), ..) => list.space.concurrency(budget)?,
        (_, _, Some(diagram), _) => diagram.concurrency(budget)?,
        _ => return Err(Defect::GoalNotReached.into()),
    };
    Ok(concurrency.degree)
}
