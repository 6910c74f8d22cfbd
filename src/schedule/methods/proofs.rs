//! The structural prover's turns. Nothing that it finds counts before the checker has accepted it.

use std::sync::Arc;

use crate::check::structure::Facts;
use crate::classify;
use crate::evidence::proof::StructuralProof;
use crate::limits::{Budget, Engine, Limited, Stop};
use crate::schedule::knowledge::{Knowledge, Purpose};
use crate::schedule::turn::{Grant, Next, Turn};
use crate::structure::{ProofGoal, Prover, prove_safe_quickly};

/// A tableau is many small blocks, which the allocator keeps once they are freed. The large tables of other methods
/// cannot use those, so beside them the prover gets one part in so many of the memory.
const SHARE_OF_MEMORY: u64 = 4;

/// A net that its units and safe sets prove safe is direct. The prover starts from them.
pub(in crate::schedule) fn safe_sets<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let (net, flow) = (knowledge.net, knowledge.flow);
    let search = move |budget: &Budget| {
        let Some(proof) = prove_safe_quickly(net, flow, budget)? else { return Ok(None) };
        let bound = Facts::check(flow, &proof, budget)?.bounds.most_in_any_place()?;
        Ok(bound.filter(|&bound| bound <= 1).map(|bound| (proof, bound)))
    };
    let record = |found: Limited<Option<(StructuralProof, i128)>>, knowledge: &mut Knowledge<'a>| {
        // A limit that stops this search stops the others too, which give the reason.
        let (proof, bound) = Stop::optional(found)?.flatten().unzip();
        if let Some((kept, proof)) = knowledge.kept.as_mut().zip(proof.as_ref()) {
            kept.keep(None, proof.clone());
        }
        knowledge.safe_sets = Some(proof.map(|proof| proof.invariants).unwrap_or_default());
        bound.map_or(Ok(()), |bound| classify::by_safety(bound, &mut knowledge.findings))?;
        Ok(Next::Ends)
    };
    vec![Turn::new(search, record)]
}

pub(in crate::schedule) fn prove<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let goal =
        if matches!(knowledge.purpose, Purpose::Classifying) { ProofGoal::Class } else { ProofGoal::Reversal(&[]) };
    take_turn(knowledge, grant, goal, |knowledge| &mut knowledge.paused.prover)
}

/// The first prover takes the same turns as when it built a net, and so finds the same cuts. For a net from elsewhere,
/// this one starts from the places that were added.
pub(in crate::schedule) fn prove_with_added_cuts<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let Some(cuts) = knowledge.claim().and_then(|claim| claim.cuts()) else { return Vec::new() };
    take_turn(knowledge, grant, ProofGoal::Reversal(cuts), |knowledge| &mut knowledge.paused.prover_with_cuts)
}

type Seat<'a> = for<'k> fn(&'k mut Knowledge<'a>) -> &'k mut Option<Box<Prover<'a>>>;

fn take_turn<'a>(knowledge: &mut Knowledge<'a>, grant: Grant, goal: ProofGoal<'a>, seat: Seat<'a>) -> Vec<Turn<'a>> {
    if seat(knowledge).as_ref().is_some_and(|prover| !grant.covers(prover.work_of_next_turn(grant.last))) {
        return Vec::new();
    }
    let Knowledge { net, flow, .. } = *knowledge;
    let mut prover = seat(knowledge).take().unwrap_or_else(|| {
        let safe_sets = knowledge.safe_sets.clone().unwrap_or_default();
        Box::new(Prover::new(net, flow, goal, safe_sets, knowledge.ledger.opening))
    });
    prover.is_unbounded = knowledge.pump.is_some();
    let job = move |budget: &Budget| {
        let has_all_memory = grant.is_unlimited() || budget.limits.engine == Engine::Structural;
        let shares = if has_all_memory { 1 } else { SHARE_OF_MEMORY };
        let proof = prover.next_proof(&budget.with_room(budget.limits.max_memory / shares));
        let facts = proof.and_then(|proof| Ok((Facts::check(flow, &proof, budget)?, proof)));
        (prover, facts)
    };
    let record = move |(prover, facts): (Box<Prover<'a>>, Limited<(Facts, StructuralProof)>),
                       knowledge: &mut Knowledge<'a>| {
        knowledge.limit_of_prover = prover.limit.clone();
        match facts {
            Ok((facts, proof)) => {
                if let Some(kept) = &mut knowledge.kept {
                    kept.keep(None, proof);
                }
                accept(Arc::new(facts), knowledge)?;
                offer_shifts(knowledge)?;
            }
            // The other methods may have room, and then give the reason.
            Err(Stop::Limit(limit)) if !Stop::Limit(limit.clone()).is_final() => {
                knowledge.limit_of_prover = Some(limit)
            }
            Err(Stop::Obstacle(_)) => {}
            Err(stop) => return Err(stop),
        }
        if prover.has_ended() {
            return Ok(Next::Ends);
        }
        *seat(knowledge) = Some(prover);
        Ok(Next::GoesOn)
    };
    vec![Turn::new(job, record)]
}

fn accept(facts: Arc<Facts>, knowledge: &mut Knowledge<'_>) -> Limited<()> {
    if let Some(pump) = &facts.pump {
        knowledge.accept_pump(pump.clone(), Engine::Structural)?;
    }
    if facts.mirrors.is_some() {
        knowledge.fresh_proofs.push(facts.clone());
    }
    knowledge.proved = Some(facts.clone());
    let Knowledge { flow, budget, findings, actions, .. } = knowledge;
    classify::by_proof(flow, &facts, budget, findings)?;
    Stop::optional(actions.as_mut().map_or(Ok(()), |each| each.by_proof(flow, &facts, findings, budget))).map(drop)
}

/// Once all chosen actions have their shifts, those are a proof of mixed, with the best bounds so far.
pub(super) fn offer_shifts(knowledge: &mut Knowledge<'_>) -> Limited<()> {
    let Knowledge { flow, budget, shifts: Some(shifts), pairs: Some(pairs), .. } = &*knowledge else { return Ok(()) };
    if !flow.chosen().all(|action| pairs.is_dead(action) || shifts.proved.contains(action)) {
        return Ok(());
    }
    let by_safe_sets = || {
        let proof =
            StructuralProof { invariants: knowledge.safe_sets.clone().unwrap_or_default(), ..Default::default() };
        Facts::check(flow, &proof, budget).map(Arc::new)
    };
    let facts = knowledge.proved.clone().map_or_else(by_safe_sets, Ok);
    match Stop::optional(facts.and_then(|facts| facts.with_shifts(&shifts.proved, pairs, budget)))?.flatten() {
        Some(facts) => accept(Arc::new(facts), knowledge),
        None => Ok(()),
    }
}
