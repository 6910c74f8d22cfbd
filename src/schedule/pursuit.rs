//! Pursuing a goal: choosing the turns of each round, until the goal is reached or no method is left.
//!
//! All methods are owed work in proportion to their shares and to one *level*. A round has the turns that are due at the
//! level, which rises whenever none is. Only work enters these choices, and neither the clock nor the number of threads.

use super::fact::{Fact, FactSet};
use super::knowledge::{Goal, Knowledge};
use super::ledger::Setback;
use super::round::{Entry, play};
use super::turn::{Grant, Method, Pace};
use crate::limits::work::UNLIMITED;
use crate::limits::{Budget, Engine, Limited, Stop};

/// The share that is owed just the level.
const SHARE_OF_LEVEL: u64 = 4;
/// A method that starts anew waits for so many times what it has spent.
const GROWTH_OF_RESTARTS: u64 = 3;
/// At this level every method has turned down all the work that it could ask for.
pub(super) const HIGHEST_LEVEL: u64 = 1 << 56;

/// How a pursuit ended, unless time ran out or the like.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Pursuit {
    Reached,
    /// The level has reached its cap. The pursuit can go on later.
    Paused,
    /// No method is left. With the reason, if one of them gave one.
    Failed(Option<Stop>),
}

/// Works towards the goal until the level would pass `cap`.
pub(super) fn pursue<'a>(
    methods: &'static [Method],
    knowledge: &mut Knowledge<'a>,
    goal: Goal,
    cap: u64,
    budget: &Budget,
) -> Limited<Pursuit> {
    if knowledge.goal != goal {
        // What a method did for one plan or mode says nothing about another.
        for method in
            methods.iter().filter(|method| FactSet::of(method.proves).meets(FactSet::of(&[Fact::Plan, Fact::Answer])))
        {
            knowledge.ledger.forget(method.name);
        }
        knowledge.aim_at(goal);
    }
    let mut level = knowledge.ledger.level.min(cap);
    while !knowledge.has_reached_goal() {
        budget.tick()?;
        let engine = budget.limits.engine;
        let entrants = entrants(methods, knowledge, engine);
        let is_alone = entrants.len() == 1 && cap == UNLIMITED;
        let mut entries = due_turns(methods, &entrants, knowledge, if is_alone { HIGHEST_LEVEL } else { level });
        while entries.is_empty() {
            if entrants.is_empty() || is_alone || level == HIGHEST_LEVEL {
                return Ok(Pursuit::Failed(reason(&knowledge.ledger.setbacks, budget)));
            }
            if level >= cap {
                return Ok(Pursuit::Paused);
            }
            level = (level + level.div_ceil(4)).min(cap).min(HIGHEST_LEVEL);
            entries = due_turns(methods, &entrants, knowledge, level);
        }
        knowledge.ledger.level = knowledge.ledger.level.max(level);
        let is_needed = |knowledge: &Knowledge<'a>, method: &Method| {
            !knowledge.has_reached_goal()
                && self::entrants(methods, knowledge, engine).iter().any(|entrant| entrant.name == method.name)
        };
        play(entries, knowledge, &is_needed, budget)?;
    }
    Ok(Pursuit::Reached)
}

/// The methods that can run now and may help, in the order of the table.
fn entrants(methods: &'static [Method], knowledge: &Knowledge<'_>, engine: Engine) -> Vec<&'static Method> {
    let known = knowledge.facts();
    let is_left =
        |method: &&Method| method.engines.contains(&engine) && !knowledge.ledger.account(method.name).has_ended;
    let left: Vec<&Method> = methods.iter().filter(is_left).collect();

    let ruled_out = knowledge.facts_ruled_out();
    let can_run = |method: &Method, facts: FactSet| facts.includes(FactSet::of(method.needs));
    let attainable = closure(known, &left, |facts, method| {
        can_run(method, facts).then(|| FactSet::of(method.proves).without(ruled_out))
    });

    let helps =
        |method: &Method, wanted: FactSet| can_run(method, attainable) && FactSet::of(method.proves).meets(wanted);
    let inputs = |method: &Method| FactSet::of(method.needs).with(FactSet::of(method.uses)).without(known);
    let wanted = closure(knowledge.lacks(), &left, |wanted, method| helps(method, wanted).then(|| inputs(method)));

    let mut entrants: Vec<&Method> = Vec::new();
    for method in left {
        if can_run(method, known) && helps(method, wanted) && entrants.iter().all(|other| other.name != method.name) {
            entrants.push(method);
        }
    }
    entrants
}

/// Adds what the methods give, until none gives more.
fn closure(mut facts: FactSet, methods: &[&Method], gives: impl Fn(FactSet, &Method) -> Option<FactSet>) -> FactSet {
    loop {
        let more = methods.iter().fold(facts, |facts, method| facts.with(gives(facts, method).unwrap_or_default()));
        if more == facts {
            return facts;
        }
        facts = more;
    }
}

fn due_turns<'a>(
    methods: &'static [Method],
    entrants: &[&'static Method],
    knowledge: &mut Knowledge<'a>,
    level: u64,
) -> Vec<Entry<'a>> {
    let opening = knowledge.ledger.opening;
    let mut entries = Vec::new();
    for &method in entrants {
        let account = knowledge.ledger.account(method.name);
        let owed = if level == HIGHEST_LEVEL { UNLIMITED } else { level * method.share / SHARE_OF_LEVEL };
        let work = match owed.min(method.most) {
            UNLIMITED => UNLIMITED,
            owed => owed.saturating_sub(account.spent),
        };
        let grant = Grant { work, spent: account.spent, last: account.last, methods };
        let is_due = match method.pace {
            Pace::Own => true,
            // A single step may need more than the last turn had.
            Pace::Resumes => grant.is_worthwhile() && work / 2 >= account.last,
            Pace::Restarts => work >= account.spent.saturating_mul(GROWTH_OF_RESTARTS),
        };
        if work == 0 || !is_due || level <= method.start * opening {
            continue;
        }
        let allowance = if method.pace == Pace::Own { UNLIMITED } else { work };
        entries.extend((method.turns)(knowledge, grant).into_iter().map(|turn| Entry { method, turn, allowance }));
        // Methods that do not wait for the opening are cheap, or likely to end the pursuit. They need no company.
        if level <= opening && !entries.is_empty() {
            break;
        }
    }
    entries
}

/// The last setback. If the diagram was there but did not serve, that is told too.
fn reason(setbacks: &[Setback], budget: &Budget) -> Option<Stop> {
    let (last, earlier) = setbacks.split_last()?;
    budget.end_in(last.phase);
    let on_diagram = earlier.iter().find(|setback| setback.was_on_diagram && !last.was_on_diagram);
    Some(Stop::of_both_engines(on_diagram.map(|setback| setback.stop.clone()), last.stop.clone()))
}
