//! Watching and cancelling a long call from another thread.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A handle on the calls that run under some [`Limits`](crate::Limits). Its clones refer to the same calls.
///
/// ```
/// use unfire::{Error, Limit, Limits};
///
/// let net = unfire::read_net("corpus/paper/one-spike.apt")?.net;
/// let limits = Limits::default();
/// let monitor = limits.monitor.clone();
///
/// // Another thread would poll `monitor.progress()`, and cancel when the user asks.
/// monitor.cancel();
/// assert!(matches!(unfire::reverse(&net, None, &limits), Err(Error::Undecided(Limit::Cancelled))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Monitor(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    progress: Mutex<Progress>,
    listener: Mutex<Option<Listener>>,
}

#[derive(Clone)]
struct Listener(Arc<dyn Fn(&Turn) + Send + Sync>);

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}

/// A stretch of work by one method. It is displayed as the line that `unfire -v` prints. The names of methods and the
/// wording may change between releases.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Turn {
    /// The id of the net, and for a part of it the part's number too.
    pub net: String,
    /// The method, such as `listing`.
    pub method: &'static str,
    /// The same on every machine. A unit is about a nanosecond.
    pub work: u64,
    /// Wall-clock time.
    pub time: Duration,
    /// What it proved, or why it stopped. Empty if there is nothing new.
    pub outcome: String,
}

/// How far a call has come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub phase: Phase,
    /// How many of the phase's items are done.
    pub done: u64,
    /// How many items there are, where that is known.
    pub total: Option<u64>,
}

/// A part of the work on one net. Phases may come back, as when the engines take turns.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Nothing has started yet.
    #[default]
    Waiting,
    /// Looking for invariants.
    Invariants,
    /// Listing states. The items are states.
    Listing,
    /// Building the decision diagram of the states.
    Saturating,
    /// Applying the criteria for the modes.
    Deciding,
    /// Searching guards. The items are actions.
    Guarding,
    /// Building the reversed net.
    Building,
    /// Checking a reversed net. The items are states or, for the symbolic engine, actions and places.
    Verifying,
    /// Looking for a proof from the net's structure.
    Proving,
    /// Writing a net as text.
    Writing,
    /// Finding places that solve a transition system. The items are steps that must not be enabled.
    Synthesizing,
    /// Unfolding a coloured net.
    Unfolding,
    /// Searching for the smallest reversed net.
    Minimising,
    /// Comparing two nets.
    Comparing,
}

impl Monitor {
    /// Ends every call under these limits soon, and every later one at once, with [`Limit::Cancelled`](crate::Limit).
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Whether [`Monitor::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// The latest progress of any call under these limits.
    pub fn progress(&self) -> Progress {
        *self.lock()
    }

    /// Has `listener` called after each turn of a method, on the thread that took it. It replaces an earlier one.
    pub fn on_turn(&self, listener: impl Fn(&Turn) + Send + Sync + 'static) {
        *self.0.listener.lock().unwrap_or_else(PoisonError::into_inner) = Some(Listener(Arc::new(listener)));
    }

    /// The turn is described only if someone listens.
    pub(crate) fn tell(&self, turn: impl FnOnce() -> Turn) {
        let listener = self.0.listener.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if let Some(Listener(listener)) = listener {
            listener(&turn());
        }
    }

    pub(crate) fn begin(&self, phase: Phase, total: Option<usize>) {
        *self.lock() = Progress { phase, done: 0, total: total.map(|total| total as u64) };
    }

    pub(crate) fn advance(&self, items: usize) {
        self.lock().done += items as u64;
    }

    fn lock(&self) -> MutexGuard<'_, Progress> {
        self.0.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Display for Turn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { net, method, work, time, outcome } = self;
        let line =
            format!("{net}: {method:<23} work {:>8.1} M {:>7.3} s  {outcome}", *work as f64 / 1e6, time.as_secs_f64());
        f.write_str(line.trim_end())
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Waiting => "waiting",
            Self::Invariants => "looking for invariants",
            Self::Listing => "listing states",
            Self::Saturating => "building decision diagrams",
            Self::Deciding => "deciding",
            Self::Guarding => "searching guards",
            Self::Building => "building the reversed net",
            Self::Minimising => "searching the smallest net",
            Self::Comparing => "comparing",
            Self::Verifying => "verifying",
            Self::Proving => "looking for a structural proof",
            Self::Synthesizing => "synthesizing",
            Self::Unfolding => "unfolding",
            Self::Writing => "writing the net",
        })
    }
}
