//! Playing one round. Its turns run side by side if there are idle cores, but are recorded in their order. So the
//! knowledge is always the same as if they had run one after another.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::fact::Fact;
use super::knowledge::Knowledge;
use super::ledger::Setback;
use super::observations::take_bounds;
use super::turn::{Method, Next, Record, Turn};
use crate::limits::{self, Budget, Instant, Limited, Phase, Recall, Stop, work};

/// Paused work that holds less than one part in so many of the memory is not worth dropping.
const SHARE_WORTH_FREEING: u64 = 16;

pub(super) struct Entry<'a> {
    pub method: &'static Method,
    pub turn: Turn<'a>,
    pub allowance: u64,
}

pub(super) type IsNeeded<'n, 'a> = dyn Fn(&Knowledge<'a>, &Method) -> bool + Sync + 'n;

enum Slot<'a> {
    Waiting(Turn<'a>),
    Running(Arc<Recall>),
    Taken(Taken<'a>),
    /// Recorded, or no longer needed.
    Done,
}

/// A turn that has run, and waits for those before it.
struct Taken<'a> {
    record: Record<'a>,
    work: u64,
    time: Duration,
    phase: Phase,
    /// Memory was refused while it ran.
    lacked_memory: bool,
}

struct Round<'r, 'a> {
    knowledge: &'r mut Knowledge<'a>,
    methods: Vec<&'static Method>,
    slots: Vec<Slot<'a>>,
    /// Whether two turns have run at once.
    has_overlapped: bool,
    work: u64,
    /// What ends the whole pursuit.
    stop: Option<Stop>,
    is_needed: &'r IsNeeded<'r, 'a>,
    budget: &'r Budget,
}

/// A turn is dropped as soon as its method is not needed.
pub(super) fn play<'a>(
    entries: Vec<Entry<'a>>,
    knowledge: &mut Knowledge<'a>,
    is_needed: &IsNeeded<'_, 'a>,
    budget: &Budget,
) -> Limited<()> {
    // The round may itself be a part of a turn.
    let allowances: Vec<u64> = entries.iter().map(|entry| entry.allowance.min(work::left())).collect();
    let (methods, slots) = entries.into_iter().map(|entry| (entry.method, Slot::Waiting(entry.turn))).unzip();
    let is_crowded = knowledge.ledger.is_crowded;
    let round =
        Mutex::new(Round { knowledge, methods, slots, has_overlapped: false, work: 0, stop: None, is_needed, budget });
    let take = |position: usize| {
        let (own_budget, recall) = budget.for_turn();
        let Some(turn) = lock(&round).start(position, recall) else { return };
        let (start, refusals) = (Instant::now(), budget.refusals());
        let (record, work) = work::on_account(allowances[position], || turn.take(&own_budget));
        let (phase, lacked_memory) = (own_budget.progress().phase, budget.refusals() > refusals);
        lock(&round).finish(position, Taken { record, work, time: start.elapsed(), phase, lacked_memory });
    };
    if is_crowded {
        (0..allowances.len()).for_each(take);
    } else {
        budget.side_by_side(allowances.len(), take);
    }
    let round = round.into_inner().unwrap_or_else(PoisonError::into_inner);
    budget.count(round.work);
    round.stop.map_or(Ok(()), Err)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Round<'_, 'a> {
    fn start(&mut self, position: usize, recall: Arc<Recall>) -> Option<Turn<'a>> {
        let Slot::Waiting(turn) = std::mem::replace(&mut self.slots[position], Slot::Done) else { return None };
        self.has_overlapped |= self.slots.iter().any(|slot| matches!(slot, Slot::Running(_) | Slot::Taken(_)));
        self.slots[position] = Slot::Running(recall);
        Some(turn)
    }

    /// Records all turns that have no unfinished one before them.
    fn finish(&mut self, position: usize, taken: Taken<'a>) {
        if matches!(self.slots[position], Slot::Running(_)) {
            self.slots[position] = Slot::Taken(taken);
        }
        while let Some(first) = self.slots.iter().position(|slot| !matches!(slot, Slot::Done))
            && matches!(self.slots[first], Slot::Taken(_))
            && let Slot::Taken(taken) = std::mem::replace(&mut self.slots[first], Slot::Done)
        {
            if taken.lacked_memory && self.make_room() {
                self.tell(self.methods[first], &taken, taken.work, || "short of memory; it will have more room".into());
            } else {
                self.record(self.methods[first], taken);
            }
            self.drop_turns(|round, method| round.stop.is_some() || !(round.is_needed)(round.knowledge, method));
        }
    }

    /// Whether others took memory that a turn can have when it is repeated.
    fn make_room(&mut self) -> bool {
        if self.budget.tick().is_err_and(|stop| stop != Stop::TurnOver) {
            return false;
        }
        let has_much_paused =
            self.knowledge.paused.bytes() as u64 > self.budget.limits.max_memory / SHARE_WORTH_FREEING;
        if has_much_paused {
            self.knowledge.paused.free_memory();
        }
        self.knowledge.ledger.is_crowded |= self.has_overlapped;
        has_much_paused || self.has_overlapped
    }

    fn record(&mut self, method: &'static Method, mut taken: Taken<'a>) {
        let before = self.knowledge.summary();
        let record = std::mem::replace(&mut taken.record, Box::new(|_| Ok(Next::GoesOn)));
        let (next, work_of_record) = work::on_account(work::UNLIMITED, || {
            let next = record(self.knowledge);
            self.knowledge.share_findings().and_then(|()| take_bounds(self.knowledge)).and(next)
        });
        let work = taken.work.saturating_add(work_of_record);
        self.work = self.work.saturating_add(work);
        if taken.phase != Phase::Waiting {
            self.budget.end_in(taken.phase);
        }

        let mut account = self.knowledge.ledger.account(method.name);
        (account.spent, account.last) = (account.spent.saturating_add(work), work);
        match &next {
            Ok(Next::GoesOn) | Err(Stop::TurnOver) => {}
            Ok(Next::Replans) => self.drop_turns(|_, other| other.name == method.name),
            Ok(Next::Ends) => account.has_ended = true,
            Err(stop) if stop.is_final() => self.stop = Some(stop.clone()),
            Err(stop) => {
                account.has_ended = true;
                let was_on_diagram = method.needs.contains(&Fact::Diagram);
                let setback = Setback { method: method.name, stop: stop.clone(), phase: taken.phase, was_on_diagram };
                self.knowledge.ledger.setbacks.push(setback);
            }
        }
        self.knowledge.ledger.update(account);

        let remark = std::mem::take(&mut self.knowledge.remark);
        self.tell(method, &taken, work, || {
            let mut news = self.knowledge.summary().news_since(&before);
            news.extend(remark.into_iter().chain(next.err().map(|stop| stop.to_string())));
            news.join("; ")
        });
    }

    fn tell(&self, method: &Method, taken: &Taken<'a>, work: u64, outcome: impl FnOnce() -> String) {
        let net = self.knowledge.net.id();
        let turn = || limits::Turn { net: net.into(), method: method.name, work, time: taken.time, outcome: outcome() };
        self.budget.limits.monitor.tell(turn);
    }

    fn drop_turns(&mut self, is_needless: impl Fn(&Self, &Method) -> bool) {
        for position in 0..self.slots.len() {
            if !matches!(self.slots[position], Slot::Done)
                && is_needless(self, self.methods[position])
                && let Slot::Running(recall) = std::mem::replace(&mut self.slots[position], Slot::Done)
            {
                recall.recall();
            }
        }
    }
}
