//! The schedule with stub methods.

use std::sync::{Arc, Mutex};

use super::fact::Fact;
use super::knowledge::{Goal, Knowledge, Purpose};
use super::pursuit::{Pursuit, pursue};
use super::turn::{Grant, Method, Next, Pace, Turn};
use crate::classify::{self, Verdict};
use crate::evidence::{Enabling, Reached};
use crate::limits::work::UNLIMITED;
use crate::limits::{self, Budget, Defect, Engine, Limit, Limited, Limits, Stop};
use crate::model::{ActionIx, Flow, Marking, Mode, Net};

const OPENING: u64 = 10_000;
/// What the method that succeeds needs in one turn.
const WORK_OF_PROOF: u64 = 1_000_000;
const MEMORY: u64 = 1 << 20;

const STUB: Method = Method {
    name: "",
    engines: &[Engine::Auto],
    needs: &[],
    uses: &[],
    proves: &[Fact::Verdicts],
    share: 4,
    start: 1,
    most: UNLIMITED,
    pace: Pace::Restarts,
    turns: |_, _| Vec::new(),
};
const SUCCEEDS: Method = Method { name: "succeeds", turns: succeeds, ..STUB };
const NEVER_ENDS: Method = Method { name: "never ends", turns: never_ends, ..STUB };
const HOARDS: Method = Method { name: "hoards", turns: hoards, pace: Pace::Own, ..STUB };

/// It needs half of the memory too.
fn succeeds<'a>(_: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let job = |budget: &Budget| {
        let _memory = budget.lease(MEMORY as usize / 2)?;
        (0..1000).try_for_each(|_| budget.spend(WORK_OF_PROOF / 1000))
    };
    vec![Turn::new(job, |outcome, knowledge| {
        outcome.and_then(|()| classify::by_safety(1, &mut knowledge.findings)).map(|()| Next::Ends)
    })]
}

fn never_ends<'a>(_: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let job = |budget: &Budget| loop {
        budget.tick()?;
    };
    vec![Turn::new(job, |outcome, _| outcome)]
}

fn hoards<'a>(_: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let job = |budget: &Budget| {
        let mut lease = budget.lease(0)?;
        loop {
            lease.grow(16)?;
        }
    };
    vec![Turn::new(job, |outcome, _| outcome)]
}

fn cancels<'a>(_: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let job = |budget: &Budget| {
        budget.limits.monitor.cancel();
        budget.tick().map(|()| Next::GoesOn)
    };
    vec![Turn::new(job, |outcome, _| outcome)]
}

/// It refutes direct, and leaves the class open.
fn refutes<'a>(_: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let enabling = Enabling::new(Reached { marking: Marking::new(), run: Vec::new() }, ActionIx::new(0));
    vec![Turn::new(|_| (), |(), knowledge| knowledge.findings.has_double_enabling(enabling, None).map(|()| Next::Ends))]
}

/// It proves what [`Fact::SafeSets`] stands for.
fn prepares<'a>(_: &mut Knowledge<'a>, _: Grant) -> Vec<Turn<'a>> {
    let record = |(), knowledge: &mut Knowledge<'a>| {
        knowledge.safe_sets = Some(Vec::new());
        Ok(Next::Ends)
    };
    vec![Turn::new(|_| (), record)]
}

struct Outcome {
    pursuit: Limited<Pursuit>,
    direct: Verdict,
    turns: Vec<limits::Turn>,
}

impl Outcome {
    fn work_of(&self, method: &str) -> u64 {
        self.turns.iter().filter(|turn| turn.method == method).map(|turn| turn.work).sum()
    }

    fn course(&self) -> Vec<(&str, u64, &str)> {
        self.turns.iter().map(|turn| (turn.method, turn.work, turn.outcome.as_str())).collect()
    }
}

fn run(methods: &'static [Method], jobs: usize, cap: u64) -> Outcome {
    let budget = Budget::new(&Limits { jobs, max_memory: MEMORY, ..Limits::without_clock() });
    let turns = Arc::new(Mutex::new(Vec::new()));
    let told = turns.clone();
    budget.limits.monitor.on_turn(move |turn| told.lock().unwrap().push(turn.clone()));
    let (net, flow) = (Net::default(), Flow::default());
    let mut knowledge = Knowledge::new(&net, &flow, Purpose::Classifying, OPENING, &budget).unwrap();
    let pursuit = pursue(methods, &mut knowledge, Goal::Class, cap, &budget);
    let turns = turns.lock().unwrap().clone();
    Outcome { pursuit, direct: knowledge.findings.verdict(Mode::Direct), turns }
}

#[test]
fn a_method_that_never_ends_gets_only_its_share() {
    for methods in [&[NEVER_ENDS, SUCCEEDS], &[SUCCEEDS, NEVER_ENDS]] {
        let outcome = run(methods, 1, UNLIMITED);
        assert_eq!((&outcome.pursuit, outcome.direct), (&Ok(Pursuit::Reached), Verdict::Yes));
        assert!((WORK_OF_PROOF / 8..8 * WORK_OF_PROOF).contains(&outcome.work_of("never ends")));
        assert_eq!(run(methods, 4, UNLIMITED).course(), outcome.course());
    }
}

#[test]
fn a_method_that_is_left_alone_is_not_cut_short() {
    let outcome = run(&[SUCCEEDS], 1, UNLIMITED);
    assert_eq!((outcome.pursuit, outcome.turns.len()), (Ok(Pursuit::Reached), 1));
    assert!(outcome.turns[0].outcome.contains("direct yes"));
}

#[test]
fn a_cap_ends_even_a_method_that_never_does() {
    let outcome = run(&[NEVER_ENDS], 1, WORK_OF_PROOF);
    assert_eq!(outcome.pursuit, Ok(Pursuit::Paused));
    assert!((1..=WORK_OF_PROOF + 1).contains(&outcome.work_of("never ends")));
}

#[test]
fn a_method_that_runs_out_of_memory_leaves_it_to_the_others() {
    for jobs in [1, 4].repeat(20) {
        for methods in [&[HOARDS, SUCCEEDS], &[SUCCEEDS, HOARDS]] {
            assert_eq!(run(methods, jobs, UNLIMITED).direct, Verdict::Yes);
        }
    }
    assert_eq!(run(&[HOARDS], 1, UNLIMITED).pursuit, Ok(Pursuit::Failed(Some(Limit::Memory(MEMORY).into()))));
}

#[test]
fn cancelling_ends_all_methods_and_keeps_what_was_proved() {
    const METHODS: &[Method] = &[
        Method { name: "refutes", turns: refutes, start: 0, ..STUB },
        Method { name: "cancels", turns: cancels, ..STUB },
        Method { pace: Pace::Own, ..NEVER_ENDS },
    ];
    for jobs in [1, 4] {
        let outcome = run(METHODS, jobs, UNLIMITED);
        assert_eq!((outcome.pursuit, outcome.direct), (Err(Limit::Cancelled.into()), Verdict::No));
    }
}

#[test]
fn a_turn_beside_the_one_that_succeeds_is_recalled() {
    const METHODS: &[Method] = &[Method { pace: Pace::Own, ..SUCCEEDS }, Method { pace: Pace::Own, ..NEVER_ENDS }];
    let outcome = run(METHODS, 4, UNLIMITED);
    assert_eq!((outcome.work_of("never ends"), outcome.pursuit), (0, Ok(Pursuit::Reached)));
}

#[test]
fn two_methods_that_disagree_are_a_defect() {
    const METHODS: &[Method] = &[Method { name: "refutes", turns: refutes, ..STUB }, SUCCEEDS];
    for jobs in [1, 4] {
        assert_eq!(
            run(METHODS, jobs, UNLIMITED).pursuit,
            Err(Stop::Defect(Defect::OppositeVerdicts { mode: "direct" }))
        );
    }
}

#[test]
fn only_methods_that_are_allowed_and_can_help_take_part() {
    const METHODS: &[Method] = &[
        Method { name: "of another engine", engines: &[Engine::Symbolic], ..NEVER_ENDS },
        Method { name: "for another goal", proves: &[Fact::Plan], ..NEVER_ENDS },
        Method { name: "lacks its needs", needs: &[Fact::PairTable, Fact::List], ..NEVER_ENDS },
        Method { name: "serves only that", proves: &[Fact::PairTable], ..NEVER_ENDS },
        Method { needs: &[Fact::SafeSets], ..SUCCEEDS },
        Method { name: "prepares", proves: &[Fact::SafeSets], turns: prepares, ..STUB },
    ];
    let methods: Vec<&str> = run(METHODS, 1, UNLIMITED).turns.iter().map(|turn| turn.method).collect();
    assert_eq!(methods, ["prepares", "succeeds"]);
}
