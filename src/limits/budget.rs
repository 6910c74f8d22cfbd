//! The clock and the memory of one net while it is being worked on.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use super::{Cores, Engine, Instant, Limit, Limited, Limits, Monitor, Phase, Progress, Stop, Turn, work};

/// A look at the clock costs about 30 ns. At this spacing that is lost in the cheapest loops, and the dearest
/// still end in time.
const ROUNDS_PER_TICK: usize = 256;
/// What a tick counts for, with the work around it that nothing else counts, and a round between two ticks.
const WORK_PER_TICK: u64 = 100;
const WORK_PER_ROUND: u64 = 20;
/// States are numbered in 32 bits, with room for one more batch.
const MAX_STATES: u64 = 1 << 31;

#[derive(Debug, Clone)]
pub(crate) struct Budget {
    pub limits: Limits,
    deadline: Option<Instant>,
    /// The nanoseconds that were spent [off the clock](Budget::off_the_clock).
    excused: Arc<AtomicU64>,
    memory: Arc<Memory>,
    cores: Cores,
    recall: Option<Arc<Recall>>,
    /// This net's own, where the monitor has the latest of any. It stays as it is once time has run out.
    progress: Monitor,
}

#[derive(Debug, Default)]
struct Memory {
    used: AtomicUsize,
    /// How often a lease was refused.
    refusals: AtomicUsize,
}

/// Ends some work that has become needless, and all work that it has started.
#[derive(Debug, Default)]
pub(crate) struct Recall {
    is_recalled: AtomicBool,
    outer: Option<Arc<Recall>>,
}

impl Recall {
    pub fn recall(&self) {
        self.is_recalled.store(true, Relaxed);
    }

    fn applies(&self) -> bool {
        std::iter::successors(Some(self), |recall| recall.outer.as_deref())
            .any(|recall| recall.is_recalled.load(Relaxed))
    }
}

impl Budget {
    /// The clock starts now.
    pub fn new(limits: &Limits) -> Self {
        let cores = Cores::default();
        cores.release(limits.jobs.saturating_sub(1));
        Self::sharing(limits, cores)
    }

    /// For one of several nets that are worked on at once.
    pub fn sharing(limits: &Limits, cores: Cores) -> Self {
        let deadline = limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self {
            limits: limits.clone(),
            deadline,
            excused: Arc::default(),
            memory: Arc::default(),
            cores,
            recall: None,
            progress: Monitor::default(),
        }
    }

    /// The same memory and cores, with a clock that starts now.
    pub fn restarted(&self) -> Self {
        Self { memory: self.memory.clone(), ..Self::sharing(&self.limits, self.cores.clone()) }
    }

    /// The same clock and memory, with another way to hold states.
    pub fn with_engine(&self, engine: Engine) -> Self {
        let mut budget = self.clone();
        budget.limits.engine = engine;
        budget
    }

    /// The same clock and memory, with another limit on states.
    pub fn with_max_states(&self, max_states: Option<u64>) -> Self {
        let mut budget = self.clone();
        budget.limits.max_states = max_states;
        budget
    }

    /// The same clock, with at most so many bytes beyond those in use now.
    pub fn with_room(&self, bytes: u64) -> Self {
        let mut budget = self.clone();
        budget.limits.max_memory =
            self.limits.max_memory.min(bytes.saturating_add(self.memory.used.load(Relaxed) as u64));
        budget
    }

    /// The same clock and memory, with a progress of its own, for work that can be recalled.
    pub fn for_turn(&self) -> (Self, Arc<Recall>) {
        let recall = Arc::new(Recall { is_recalled: AtomicBool::new(false), outer: self.recall.clone() });
        (Self { recall: Some(recall.clone()), progress: Monitor::default(), ..self.clone() }, recall)
    }

    /// How often memory was refused so far.
    pub fn refusals(&self) -> usize {
        self.memory.refusals.load(Relaxed)
    }

    /// The same memory with a later deadline, to make use of what was found when time ran out.
    pub fn with_overtime(&self, overtime: Duration) -> Self {
        Self { deadline: self.deadline.and_then(|deadline| deadline.checked_add(overtime)), ..self.clone() }
    }

    /// For a result that several jobs share. Whichever of them works it out, none is charged or cut short for it.
    pub fn uncounted<T>(&self, job: impl FnOnce() -> T) -> T {
        work::on_account(work::UNLIMITED, job).0
    }

    /// Tells the monitor of work outside the schedule as if it were a turn.
    pub fn as_turn<T>(&self, net: &str, method: &'static str, job: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let (result, work) = work::on_account(work::UNLIMITED, job);
        self.limits.monitor.tell(|| Turn {
            net: net.into(),
            method,
            work,
            time: start.elapsed(),
            outcome: String::new(),
        });
        result
    }

    /// Runs `job` within the same memory, while the clock stands still.
    pub fn off_the_clock<T>(&self, job: impl FnOnce(&Self) -> T) -> T {
        let start = Instant::now();
        let result = job(&Self { deadline: None, ..self.clone() });
        self.excused.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    /// Fails once time has run out, the work was cancelled, or the turn is over.
    pub fn tick(&self) -> Limited<()> {
        self.spend(0)
    }

    /// [`Budget::tick`] after so many units of [work].
    pub fn spend(&self, units: u64) -> Limited<()> {
        let is_allowed = work::add(units.saturating_add(WORK_PER_TICK));
        if self.limits.monitor.is_cancelled() {
            return Err(Limit::Cancelled.into());
        }
        if let Some(deadline) = self.deadline
            && let Some(overdue) = Instant::now().checked_duration_since(deadline)
            && overdue >= Duration::from_nanos(self.excused.load(Relaxed))
        {
            return Err(Limit::Time(self.limits.timeout.unwrap_or_default()).into());
        }
        if is_allowed && !self.recall.as_deref().is_some_and(Recall::applies) { Ok(()) } else { Err(Stop::TurnOver) }
    }

    /// Counts work that is too small for a look at the clock.
    #[inline]
    pub fn count(&self, units: u64) {
        work::add(units);
    }

    /// [`Budget::tick`] for inner loops, which count their rounds.
    #[inline]
    pub fn tick_at(&self, round: usize) -> Limited<()> {
        if !round.is_multiple_of(ROUNDS_PER_TICK) {
            return Ok(());
        }
        self.spend(WORK_PER_ROUND * round.min(ROUNDS_PER_TICK) as u64)
    }

    /// Tells the monitor that a phase of `total` items starts.
    pub fn begin(&self, phase: Phase, total: Option<usize>) {
        if self.tick().is_ok() {
            self.progress.begin(phase, total);
        }
        self.limits.monitor.begin(phase, total);
    }

    /// Notes the phase in which a turn has ended, for the message about a limit.
    pub fn end_in(&self, phase: Phase) {
        self.progress.begin(phase, None);
    }

    /// Tells the monitor that more items of the phase are done.
    pub fn advance(&self, items: usize) {
        self.progress.advance(items);
        self.limits.monitor.advance(items);
    }

    /// How far the work on this net has come.
    pub fn progress(&self) -> Progress {
        self.progress.progress()
    }

    pub fn admit_states(&self, count: usize) -> Limited<()> {
        let most = self.limits.max_states.unwrap_or(MAX_STATES).min(MAX_STATES);
        if count as u64 > most { Err(Limit::States(most).into()) } else { Ok(()) }
    }

    pub fn lease(&self, bytes: usize) -> Limited<Lease> {
        let mut lease = Lease { bytes: 0, memory: self.memory.clone(), most: self.limits.max_memory };
        lease.resize(bytes)?;
        Ok(lease)
    }

    /// Computes `job(0..count)` on this thread and on idle cores. Results are in order. The caller counts the work.
    pub fn side_by_side<T: Send>(&self, count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
        self.cores.map(count, job)
    }

    /// The same for jobs that can stop, whose work counts as this thread's. Gives the stop of the first job that did.
    pub fn try_map<T: Send>(&self, count: usize, job: impl Fn(usize) -> Limited<T> + Sync) -> Limited<Vec<T>> {
        self.map_until(count, job, |_| false)
    }

    /// Like [`Budget::try_map`], over consecutive ranges of at most `size` that cover `0..count`.
    pub fn map_ranges<T: Send>(
        &self,
        count: usize,
        size: usize,
        job: impl Fn(Range<usize>) -> Limited<T> + Sync,
    ) -> Limited<Vec<T>> {
        self.try_map(count.div_ceil(size), |number| job(number * size..count.min((number + 1) * size)))
    }

    /// The find of the first job that has one, whatever the number of threads.
    pub fn find_first<T: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> Limited<Option<T>> + Sync,
    ) -> Limited<Option<T>> {
        Ok(self.map_until(count, job, Option::is_some)?.pop().flatten())
    }

    /// The results in order, up to the first that `is_last`. Jobs after that one, or after a stop, are not started.
    pub fn map_until<T: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> Limited<T> + Sync,
        is_last: impl Fn(&T) -> bool + Sync,
    ) -> Limited<Vec<T>> {
        let last = AtomicUsize::new(usize::MAX);
        let allowance = work::left();
        let finished_work = std::sync::Mutex::new(FinishedWork::default());
        let lock = || finished_work.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let mut outcomes = self.side_by_side(count, |number| {
            if number > last.load(Relaxed) {
                return None;
            }
            let left =
                if allowance == work::UNLIMITED { allowance } else { allowance.saturating_sub(lock().before(number)) };
            let (outcome, spent) = work::on_account(left, || self.tick().and_then(|()| job(number)));
            if allowance != work::UNLIMITED {
                lock().add(number, spent);
            }
            if outcome.as_ref().map_or(true, &is_last) {
                last.fetch_min(number, Relaxed);
            }
            Some((outcome, spent))
        });
        outcomes.truncate(last.into_inner().saturating_add(1));
        let counted = |(outcome, spent)| if work::add(spent) { outcome } else { Err(Stop::TurnOver) };
        outcomes.into_iter().flatten().map(counted).collect()
    }
}

/// The work of the jobs that have ended.
#[derive(Default)]
struct FinishedWork {
    sum: u64,
    /// One more than the highest number of those jobs.
    end: usize,
}

impl FinishedWork {
    fn add(&mut self, number: usize, work: u64) {
        self.sum = self.sum.saturating_add(work);
        self.end = self.end.max(number + 1);
    }

    /// At most the work of the jobs before this one.
    fn before(&self, number: usize) -> u64 {
        if self.end <= number { self.sum } else { 0 }
    }
}

/// Bytes counted against a budget until dropped.
#[derive(Debug)]
pub(crate) struct Lease {
    bytes: usize,
    memory: Arc<Memory>,
    most: u64,
}

impl Lease {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// An empty one under the same limit.
    pub fn another(&self) -> Self {
        Self { bytes: 0, memory: self.memory.clone(), most: self.most }
    }

    /// Call it before allocating.
    pub fn resize(&mut self, bytes: usize) -> Limited<()> {
        let is_shrinking = bytes <= self.bytes;
        let update = |used: usize| {
            let total = (used - self.bytes).checked_add(bytes)?;
            (is_shrinking || total as u64 <= self.most).then_some(total)
        };
        if self.memory.used.fetch_update(Relaxed, Relaxed, update).is_err() {
            self.memory.refusals.fetch_add(1, Relaxed);
            return Err(Limit::Memory(self.most).into());
        }
        self.bytes = bytes;
        Ok(())
    }

    pub fn grow(&mut self, bytes: usize) -> Limited<()> {
        let total = self.bytes.checked_add(bytes).ok_or(Limit::Memory(self.most))?;
        self.resize(total)
    }

    pub fn shrink(&mut self, bytes: usize) {
        let returned = bytes.min(self.bytes);
        self.memory.used.fetch_sub(returned, Relaxed);
        self.bytes -= returned;
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.memory.used.fetch_sub(self.bytes, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn where_a_turn_ends_does_not_depend_on_the_threads() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut cut_short = 0;
        for _ in 0..200 {
            let costs: Vec<u64> = (0..12).map(|_| random.u64(..10_000)).collect();
            let (wanted, allowance) = (random.usize(..16), random.u64(..80_000));
            let search = |jobs| {
                let budget = Budget::new(&Limits { jobs, ..Limits::without_clock() });
                let job = |number: usize| budget.spend(costs[number]).map(|()| (number == wanted).then_some(number));
                work::on_account(allowance, || budget.find_first(costs.len(), job))
            };
            assert_eq!(search(1), search(4));
            cut_short += usize::from(search(1).0 == Err(Stop::TurnOver));
        }
        assert!((40..160).contains(&cut_short), "{cut_short}");
    }

    #[test]
    fn time_off_the_clock_is_given_back() {
        let budget = Budget::new(&Limits { timeout: Some(Duration::ZERO), ..Limits::default() });
        assert!(budget.tick().is_err());
        let pause = Duration::from_millis(20);
        budget.off_the_clock(|paused| {
            std::thread::sleep(pause);
            assert!(paused.tick().is_ok());
        });
        assert!(Duration::from_nanos(budget.excused.load(Relaxed)) >= pause);

        // An hour stands for a pause that is longer than all the work around it.
        budget.excused.store(Duration::from_secs(3600).as_nanos() as u64, Relaxed);
        assert!(budget.tick().is_ok());
    }
}
