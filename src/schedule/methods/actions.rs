//! The answers for single actions. Each method goes through the open ones in [passes](Passes).

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use crate::check::structure::Facts;
use crate::check::witness::checked_enabling;
use crate::classify::actions::{self, ActionFindings};
use crate::classify::{self, Verdict};
use crate::evidence::Enabling;
use crate::evidence::proof::StructuralProof;
use crate::limits::work::{self, UNLIMITED};
use crate::limits::{Budget, Engine, Limited, Phase, Stop};
use crate::model::{ActionIx, Mode};
use crate::region::{Criteria, DiagramProgress, ExplicitBehaviour, Formulas, SymbolicCriteria};
use crate::schedule::knowledge::Knowledge;
use crate::schedule::passes::Passes;
use crate::schedule::turn::{Grant, Next, Turn};
use crate::structure::{ProofGoal, Prover, double_enablings};

/// The first allowance of an action: for each listed state, for each node of a diagram, and at least.
const WORK_PER_STATE: u64 = 1 << 12;
const WORK_PER_NODE: u64 = 1 << 11;
const LEAST_WORK_ON_LIST: u64 = 1 << 30;
const LEAST_WORK_ON_DIAGRAM: u64 = 1 << 26;
/// The first and the largest allowance for an action's own proof, or its own coverability tree.
const WORK_WITHOUT_STATES: (u64, u64) = (1 << 25, 1 << 32);
/// The provers that run beside other methods may each hold one part in so many of the memory.
const SHARE_OF_MEMORY: u64 = 8;

/// What one turn works on: copies of the open actions' findings.
struct Open {
    actions: BTreeMap<ActionIx, Mutex<ActionFindings>>,
    passes: Passes,
    work: u64,
    /// The last proof of each action's own prover, if a certificate is wanted.
    proofs: BTreeMap<ActionIx, StructuralProof>,
}

impl Open {
    /// Goes on until the turn's work is used up. What an attempt has proved counts even if it is cut short.
    fn attempt(&mut self, budget: &Budget, attempt: impl Fn(&mut ActionFindings) -> Limited<()> + Sync) -> Limited<()> {
        let Self { actions, passes, .. } = self;
        let known = |action: ActionIx| actions[&action].lock().unwrap_or_else(PoisonError::into_inner);
        while !passes.have_ended() && work::spent() < self.work {
            let is_open = |action: ActionIx| actions.contains_key(&action) && !known(action).is_settled();
            for (action, outcome) in passes.next_wave(is_open, |action| attempt(&mut known(action)), budget)? {
                known(action).findings.note(outcome)?;
            }
        }
        Ok(())
    }
}

/// `name` tells the passes of the methods apart.
fn one_by_one<'a>(
    knowledge: &Knowledge<'a>,
    grant: Grant,
    name: &'static str,
    (first, most): (u64, u64),
    job: impl FnOnce(&mut Open, &Budget) -> Limited<()> + Send + 'a,
) -> Vec<Turn<'a>> {
    let Some(each) = knowledge.actions.as_ref().filter(|_| grant.is_worthwhile()) else { return Vec::new() };
    let actions: BTreeMap<_, _> = each.open().map(|known| (known.action, Mutex::new(known.fork()))).collect();
    let passes = knowledge.paused.passes.get(name).cloned();
    let passes = passes.unwrap_or_else(|| Passes::new(actions.keys().copied(), first, most));
    let mut open = Open { actions, passes, work: grant.work, proofs: BTreeMap::new() };
    let record = move |(outcome, open): (Limited<()>, Open), knowledge: &mut Knowledge<'a>| {
        if let Some(each) = &mut knowledge.actions {
            for fork in open.actions.into_values() {
                each.merge(fork.into_inner().unwrap_or_else(PoisonError::into_inner))?;
            }
        }
        if let Some(kept) = &mut knowledge.kept {
            for (action, proof) in open.proofs {
                kept.keep(Some(action), proof);
            }
        }
        let next = if open.passes.have_ended() { Next::Ends } else { Next::GoesOn };
        knowledge.paused.passes.insert(name, open.passes);
        outcome.map(|()| next)
    };
    vec![Turn::new(move |budget| (job(&mut open, budget), open), record)]
}

pub(in crate::schedule) fn on_list<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let Some(list) = knowledge.list.clone() else { return Vec::new() };
    let progress = knowledge.paused.on_list.another();
    let first = LEAST_WORK_ON_LIST.max(WORK_PER_STATE * list.space.len() as u64);
    one_by_one(knowledge, grant, "list", (first, UNLIMITED), move |open, budget| {
        let behaviour = ExplicitBehaviour::new(&list.space, &progress, budget)?;
        let formulas = Formulas::new(&list.space.flow, |action| behaviour.is_live(action), budget)?;
        open.attempt(budget, |known| actions::by_list(&behaviour, &formulas, known))
    })
}

pub(in crate::schedule) fn on_diagram<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let Some(diagram) = knowledge.diagram.clone() else { return Vec::new() };
    let first = LEAST_WORK_ON_DIAGRAM.max(WORK_PER_NODE * diagram.core.size() as u64);
    one_by_one(knowledge, grant, "diagram", (first, UNLIMITED), move |open, budget| {
        let progress = DiagramProgress::default();
        let criteria = SymbolicCriteria::new(&diagram, &progress, budget);
        let formulas = Formulas::new(&diagram.flow, |action| criteria.is_live(action), budget)?;
        open.attempt(budget, |known| actions::by_diagram(&criteria, &formulas, known))
    })
}

/// A prover of its own for each action, which need not cover the others.
pub(in crate::schedule) fn by_own_proofs<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    let Knowledge { net, flow, .. } = *knowledge;
    let (safe_sets, is_unbounded) = (knowledge.safe_sets.clone().unwrap_or_default(), knowledge.pump.is_some());
    let (opening, keeps_proofs) = (knowledge.ledger.opening, knowledge.kept.is_some());
    let prove = move |known: &mut ActionFindings, proofs: &Mutex<BTreeMap<_, _>>, budget: &Budget| {
        let own = flow.narrowed_to(known.action);
        let mut prover = Prover::new(net, &own, ProofGoal::Reversal(&[]), safe_sets.clone(), opening);
        prover.is_unbounded = is_unbounded;
        while !prover.has_ended() && !known.is_settled() {
            let proof = prover.next_proof(&budget.with_room(budget.limits.max_memory / SHARE_OF_MEMORY))?;
            let facts = Facts::check(&own, &proof, budget)?;
            if keeps_proofs {
                proofs.lock().unwrap_or_else(PoisonError::into_inner).insert(known.action, proof);
            }
            known.by_own_proof(&own, &facts, budget)?;
        }
        Ok(())
    };
    one_by_one(knowledge, grant, "proofs", WORK_WITHOUT_STATES, move |open, budget| {
        let proofs = Mutex::default();
        // The other methods may have more room, and then give the reason.
        let outcome =
            open.attempt(budget, |known| Stop::optional(prove(known, &proofs, budget)).and_then(|_| budget.tick()));
        open.proofs = proofs.into_inner().unwrap_or_else(PoisonError::into_inner);
        outcome
    })
}

pub(in crate::schedule) fn on_coverability_trees<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    follow_pump(knowledge, grant, Engine::Explicit)
}

pub(in crate::schedule) fn on_pump<'a>(knowledge: &mut Knowledge<'a>, grant: Grant) -> Vec<Turn<'a>> {
    follow_pump(knowledge, grant, Engine::Structural)
}

fn follow_pump<'a>(knowledge: &Knowledge<'a>, grant: Grant, engine: Engine) -> Vec<Turn<'a>> {
    let (flow, Some((pump, _))) = (knowledge.flow, knowledge.pump.clone()) else { return Vec::new() };
    one_by_one(knowledge, grant, "pump", WORK_WITHOUT_STATES, move |open, budget| {
        open.attempt(budget, |known| {
            let own = flow.narrowed_to(known.action);
            if own.is_mirrored() {
                known.is_mirrored(engine)?;
            }
            classify::by_pump(&own, &pump, engine, budget, &mut known.findings)
        })
    })
}

/// One survey looks for the double enablings of all actions.
pub(in crate::schedule) fn by_walks<'a>(knowledge: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let flow = knowledge.flow;
    let open = knowledge.actions.iter().flat_map(|each| each.open());
    let is_sought = |known: &&ActionFindings| known.findings.verdict(Mode::Direct) == Verdict::Unknown;
    let sought: Vec<ActionIx> = open.filter(is_sought).map(|known| known.action).collect();
    let job = move |budget: &Budget| {
        if sought.is_empty() || !flow.scope.has_steps() {
            return Ok(Vec::new());
        }
        budget.begin(Phase::Deciding, None);
        double_enablings(flow, &sought, budget)?.into_iter().map(|found| checked_enabling(flow, found, 2)).collect()
    };
    let record = |found: Limited<Vec<Enabling>>, knowledge: &mut Knowledge<'a>| {
        if let Some((found, each)) = Stop::optional(found)?.zip(knowledge.actions.as_mut()) {
            found.into_iter().try_for_each(|enabling| each.has_double_enabling(enabling))?;
        }
        Ok(Next::Ends)
    };
    vec![Turn::new(job, record)]
}
