//! Limits on the work for one net, and the running budget that enforces them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How sets of states are held.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Explicit for small nets, then whichever gets there first
    #[default]
    Auto,
    /// Every marking in a table; decides every bounded net that fits
    Explicit,
    /// Decision diagrams; for nets with far more states than memory
    Symbolic,
}

/// What one net may cost. Start from [`Limits::default`] and set fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Limits {
    /// Give up on a net with more states. [`Engine::Symbolic`] lists no states and ignores it.
    pub max_states: Option<u64>,
    /// Wall-clock time; two minutes by default.
    pub timeout: Option<Duration>,
    /// Bytes for states, diagrams and linear programs; 2 GiB by default.
    pub max_memory: u64,
    /// Threads; all cores by default. No result depends on it.
    pub jobs: usize,
    /// How states are held.
    pub engine: Engine,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_states: None,
            timeout: Some(Duration::from_secs(120)),
            max_memory: 2 << 30,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            engine: Engine::Auto,
        }
    }
}

/// Why a question stayed open.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The net has more states than allowed.
    #[error("the limit of {0} states was reached (--max-states)")]
    States(u64),
    /// Time ran out.
    #[error("the time limit of {} s was reached (--timeout)", .0.as_secs_f64())]
    Time(Duration),
    /// The work needs more bytes than allowed.
    #[error("the memory limit of {} was reached (--max-memory)", show_size(*.0))]
    Memory(u64),
    /// The named number outgrew its type.
    #[error("{0} would overflow")]
    Overflow(&'static str),
    /// No method applies, for the reason given.
    #[error("{0}")]
    Method(String),
}

pub(crate) type Limited<T> = Result<T, Limit>;

pub(crate) fn show_size(bytes: u64) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    match units.iter().find(|(shift, _)| bytes > 0 && bytes.trailing_zeros() >= *shift) {
        Some((shift, unit)) => format!("{} {unit}", bytes >> shift),
        None => format!("{bytes} bytes"),
    }
}

/// Diagram operations recurse once per place. Stack pages that are never touched cost nothing.
pub(crate) const STACK: usize = 256 << 20;

/// The cores that no net is using. Nets borrow them, so a slow net never queues behind another.
#[derive(Debug, Clone, Default)]
pub(crate) struct Cores(Arc<AtomicUsize>);

impl Cores {
    pub fn release(&self, count: usize) {
        self.0.fetch_add(count, Relaxed);
    }

    fn borrow(&self, wanted: usize) -> usize {
        let idle = self.0.fetch_update(Relaxed, Relaxed, |idle| Some(idle.saturating_sub(wanted)));
        idle.unwrap_or(0).min(wanted)
    }
}

/// The limits of one net while it is being worked on.
#[derive(Debug, Clone)]
pub(crate) struct Budget {
    pub limits: Limits,
    deadline: Option<Instant>,
    used: Arc<AtomicUsize>,
    cores: Cores,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        let cores = Cores::default();
        cores.release(limits.jobs.saturating_sub(1));
        Self::sharing(limits, cores)
    }

    pub fn sharing(limits: &Limits, cores: Cores) -> Self {
        let deadline = limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { limits: limits.clone(), deadline, used: Arc::default(), cores }
    }

    /// The same clock and memory, with another way to hold states.
    pub fn with_engine(&self, engine: Engine) -> Self {
        let mut budget = self.clone();
        budget.limits.engine = engine;
        budget
    }

    /// Costs about 30 ns, so inner loops call it every few thousand rounds.
    pub fn tick(&self) -> Limited<()> {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Limit::Time(self.limits.timeout.unwrap_or_default())),
            _ => Ok(()),
        }
    }

    #[inline]
    pub fn tick_at(&self, round: usize) -> Limited<()> {
        if round.is_multiple_of(1024) { self.tick() } else { Ok(()) }
    }

    pub fn admit_states(&self, count: usize) -> Limited<()> {
        // States are numbered in 32 bits, with room for one more batch.
        let most = self.limits.max_states.unwrap_or(u64::MAX).min(1 << 31);
        if count as u64 > most { Err(Limit::States(most)) } else { Ok(()) }
    }

    pub fn lease(&self, bytes: usize) -> Limited<Lease> {
        let mut lease = Lease { bytes: 0, used: self.used.clone(), most: self.limits.max_memory };
        lease.resize(bytes)?;
        Ok(lease)
    }

    /// Computes `job(0..count)` on this thread and on idle cores. Results are in order.
    pub fn map<T: Send>(&self, count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let helpers = self.cores.borrow(count.saturating_sub(1));
        if helpers == 0 {
            return (0..count).map(job).collect();
        }
        let next = AtomicUsize::new(0);
        let work = || -> Vec<(usize, T)> {
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                .take_while(|&i| i < count)
                .map(|i| (i, job(i)))
                .collect()
        };
        let mut done = std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).ok();
            let threads: Vec<_> = (0..helpers).filter_map(spawn).collect();
            let mut done = work();
            for thread in threads {
                done.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            done
        });
        self.cores.release(helpers);
        done.sort_unstable_by_key(|&(index, _)| index);
        done.into_iter().map(|(_, result)| result).collect()
    }

    /// Like [`Budget::map`], over consecutive ranges that cover `0..count`.
    pub fn map_ranges<T: Send>(
        &self,
        count: usize,
        size: usize,
        job: impl Fn(std::ops::Range<usize>) -> Limited<T> + Sync,
    ) -> Limited<Vec<T>> {
        let run = |i: usize| self.tick().and_then(|()| job(i * size..count.min((i + 1) * size)));
        self.map(count.div_ceil(size), run).into_iter().collect()
    }
}

/// Runs `job` on a stack deep enough for diagrams, whatever the caller's stack is.
pub(crate) fn with_stack<T: Send>(job: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, &job) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => job(),
    })
}

/// Bytes counted against a budget until dropped.
#[derive(Debug)]
pub(crate) struct Lease {
    bytes: usize,
    used: Arc<AtomicUsize>,
    most: u64,
}

impl Lease {
    /// Call it before allocating.
    pub fn resize(&mut self, bytes: usize) -> Limited<()> {
        let held = self.bytes;
        let fits =
            |used: usize| (used - held).checked_add(bytes).filter(|&sum| bytes <= held || sum as u64 <= self.most);
        self.used.fetch_update(Relaxed, Relaxed, fits).map_err(|_| Limit::Memory(self.most))?;
        self.bytes = bytes;
        Ok(())
    }

    pub fn shrink(&mut self, bytes: usize) {
        // Giving memory back cannot fail.
        let _ = self.resize(self.bytes.saturating_sub(bytes));
    }

    pub fn grow(&mut self, bytes: usize) -> Limited<()> {
        self.resize(self.bytes.saturating_add(bytes))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.used.fetch_sub(self.bytes, Relaxed);
    }
}
