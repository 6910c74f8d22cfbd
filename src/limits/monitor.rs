//! Watching and cancelling a long call from another thread.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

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
            Self::Verifying => "verifying",
            Self::Proving => "looking for a structural proof",
            Self::Synthesizing => "synthesizing",
            Self::Unfolding => "unfolding",
            Self::Writing => "writing the net",
        })
    }
}
