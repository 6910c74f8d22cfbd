//! Verdicts from states, or from a pump.

use crate::classify::{self, Findings, Verdict};
use crate::limits::{Budget, Engine, Limited, Stop};
use crate::model::Mode;
use crate::region::{ExplicitBehaviour, GuardPurpose, SymbolicCriteria};
use crate::schedule::knowledge::{Knowledge, Purpose};
use crate::schedule::turn::{Grant, Next, Turn};

/// A turn that works on a copy of the findings. What it has proved counts even if it stops.
pub(super) fn deciding<'a, T: Send + 'a>(
    knowledge: &Knowledge<'a>,
    job: impl FnOnce(&mut Findings, &Budget) -> (Limited<Next>, T) + Send + 'a,
    keep: impl FnOnce(T, &mut Knowledge<'a>) -> Limited<()> + Send + 'a,
) -> Vec<Turn<'a>> {
    let mut findings = knowledge.findings.fork();
    let job = move |budget: &Budget| (job(&mut findings, budget), findings);
    let record = |((next, kept), mut findings): ((Limited<Next>, T), Findings), knowledge: &mut Knowledge<'a>| {
        let noted = findings.take_stop();
        knowledge.findings.merge(findings)?;
        keep(kept, knowledge)?;
        match (next, noted) {
            (Err(stop), _) if stop.is_final() => Err(stop),
            (_, Some(stop)) => Err(stop),
            (next, None) => next,
        }
    };
    vec![Turn::new(job, record)]
}

/// Guards that will become places are searched as such at once.
fn purpose_of_guards(knowledge: &Knowledge<'_>) -> GuardPurpose {
    let may_build_them = matches!(knowledge.purpose, Purpose::Reversing(None | Some(Mode::Direct | Mode::Mixed)));
    if may_build_them && knowledge.findings.verdict(Mode::Mixed) != Verdict::No {
        GuardPurpose::Building
    } else {
        GuardPurpose::Deciding
    }
}

pub(in crate::schedule) fn on_list<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let Some(list) = knowledge.list.clone() else { return Vec::new() };
    // Each action then looks for few guards as well, so the same search here keeps the cost near that of reversing.
    let asks_each = knowledge.actions.is_some();
    let purpose = if asks_each { GuardPurpose::Building } else { purpose_of_guards(knowledge) };
    let progress = knowledge.paused.take_list_progress();
    let job = move |findings: &mut Findings, budget: &Budget| {
        let behaviour = ExplicitBehaviour::new(&list.space, &progress, budget);
        let outcome =
            behaviour.and_then(|behaviour| classify::by_list(&behaviour, list.counts.bound, purpose, findings));
        (outcome.map(|()| Next::Ends), progress)
    };
    deciding(knowledge, job, |progress, knowledge| {
        knowledge.paused.on_list = progress;
        Ok(())
    })
}

pub(in crate::schedule) fn on_diagram<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let Some(diagram) = knowledge.diagram.clone() else { return Vec::new() };
    let (progress, purpose) = (std::mem::take(&mut knowledge.paused.on_diagram), purpose_of_guards(knowledge));
    let job = move |findings: &mut Findings, budget: &Budget| {
        let outcome = classify::by_diagram(&SymbolicCriteria::new(&diagram, &progress, budget), purpose, findings);
        (outcome.map(|()| Next::Ends), progress)
    };
    deciding(knowledge, job, |progress, knowledge| {
        knowledge.paused.on_diagram = progress;
        Ok(())
    })
}

/// A limit that stops this search leaves room for the other methods, which then give the reason.
pub(in crate::schedule) fn on_first_states<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let flow = knowledge.flow;
    let job = move |findings: &mut Findings, budget: &Budget| {
        (Stop::optional(classify::by_first_states(flow, budget, findings)).map(|_| Next::Ends), ())
    };
    deciding(knowledge, job, |(), _| Ok(()))
}

pub(in crate::schedule) fn on_coverability_tree<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    follow_pump(knowledge, Engine::Explicit)
}

pub(in crate::schedule) fn on_pump<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    follow_pump(knowledge, Engine::Structural)
}

fn follow_pump<'a>(knowledge: &Knowledge<'a>, engine: Engine) -> Vec<Turn<'a>> {
    let Some((pump, _)) = knowledge.pump.clone() else { return Vec::new() };
    let flow = knowledge.flow;
    let job = move |findings: &mut Findings, budget: &Budget| {
        let outcome = classify::by_pump(flow, &pump, engine, budget, findings);
        let has_ended = outcome.is_ok();
        (outcome.map(|()| Next::Ends), has_ended)
    };
    deciding(knowledge, job, |has_ended, knowledge| {
        knowledge.has_followed_pump = has_ended;
        // An earlier proof may give more now.
        let Some(facts) = knowledge.proved.clone() else { return Ok(()) };
        classify::by_proof(knowledge.flow, &facts, &knowledge.budget, &mut knowledge.findings)
    })
}
