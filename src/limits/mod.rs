//! Limits on the work for one net, and the running budget that enforces them.

mod budget;
mod clock;
mod draws;
mod meter;
mod monitor;
mod obligation;
mod shared;
mod stop;
mod threads;
pub(crate) mod work;

use std::fmt;
use std::time::Duration;

pub(crate) use budget::{Budget, Lease, Recall};
pub(crate) use clock::Instant;
pub use clock::set_clock;
pub(crate) use draws::Draws;
pub(crate) use meter::{Meter, unlimited};
pub use monitor::{Monitor, Phase, Progress, Turn};
pub(crate) use obligation::Obligation;
pub(crate) use shared::Shared;
pub(crate) use stop::{Defect, Limited, Obstacle, Stop, SymbolicGap};
pub(crate) use threads::{Cores, STACK, with_stack};

/// How the behaviour of a net is worked out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Explicit for small nets, then all three in turns
    #[default]
    Auto,
    /// Every marking in a table; decides every bounded net that fits
    Explicit,
    /// Decision diagrams; for nets with far more states than memory
    Symbolic,
    /// Proofs from the net's structure, without states; for nets with many tokens, and unbounded ones
    Structural,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Explicit => "explicit",
            Self::Symbolic => "symbolic",
            Self::Structural => "structural",
        })
    }
}

/// What one net may cost. Start from [`Limits::default`] and set fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Limits {
    /// Give up on a net with more states. [`Engine::Symbolic`] and [`Engine::Structural`] list none, and ignore it.
    pub max_states: Option<u64>,
    /// Wall-clock time; two minutes by default.
    pub timeout: Option<Duration>,
    /// Bytes for the net and all work on it; 2 GiB by default.
    pub max_memory: u64,
    /// Threads; all cores by default. No result depends on it.
    pub jobs: usize,
    /// How the behaviour is worked out.
    pub engine: Engine,
    /// Shows the progress of calls under these limits, and can cancel them. Clones of the limits share it.
    pub monitor: Monitor,
}

impl Limits {
    /// Whether the states are to be listed up to [`Limits::max_states`], and no further.
    pub(crate) fn limits_states(&self) -> bool {
        self.max_states.is_some() && matches!(self.engine, Engine::Auto | Engine::Explicit)
    }
}

#[cfg(test)]
impl Limits {
    /// No test may depend on how fast the machine is.
    pub(crate) fn without_clock() -> Self {
        Self { timeout: None, ..Self::default() }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_states: None,
            timeout: Some(Duration::from_secs(120)),
            max_memory: 2 << 30,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            engine: Engine::Auto,
            monitor: Monitor::default(),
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
    /// [`Monitor::cancel`] was called.
    #[error("the work was cancelled")]
    Cancelled,
}

/// As in `512M` or `8G`.
pub(crate) fn parse_size(text: &str) -> Result<u64, &'static str> {
    const ADVICE: &str = "give a size such as 512M or 8G";
    let text = text.trim().to_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit: u64 = match text[number.len()..].trim_end_matches('b').trim_end_matches('i') {
        "" => 1,
        "k" => 1 << 10,
        "m" => 1 << 20,
        "g" => 1 << 30,
        "t" => 1 << 40,
        _ => return Err(ADVICE),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| ADVICE)? * unit as f64;
    if bytes >= 1.0 { Ok(bytes as u64) } else { Err(ADVICE) }
}

/// In the largest unit that divides it.
fn show_size(bytes: u64) -> String {
    for (shift, unit) in [(30, "GiB"), (20, "MiB"), (10, "KiB")] {
        if bytes > 0 && bytes.trailing_zeros() >= shift {
            return format!("{} {unit}", bytes >> shift);
        }
    }
    format!("{bytes} bytes")
}
