//! The clock. WebAssembly has none of its own, so there the host gives one.

use std::sync::OnceLock;
use std::time::Duration;

static HOST_CLOCK: OnceLock<fn() -> Duration> = OnceLock::new();

/// For WebAssembly in a browser, where time stands still without it. `now` counts from any start. The first call counts.
pub fn set_clock(now: fn() -> Duration) {
    HOST_CLOCK.get_or_init(|| now);
}

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub(crate) use std::time::Instant;

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub(crate) use hosted::Instant;

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
mod hosted {
    use super::{Duration, HOST_CLOCK};

    #[derive(Debug, Clone, Copy)]
    pub struct Instant(Duration);

    impl Instant {
        pub fn now() -> Self {
            Self(HOST_CLOCK.get().map_or(Duration::ZERO, |now| now()))
        }

        pub fn checked_add(self, duration: Duration) -> Option<Self> {
            self.0.checked_add(duration).map(Self)
        }

        pub fn checked_duration_since(self, earlier: Self) -> Option<Duration> {
            self.0.checked_sub(earlier.0)
        }

        pub fn elapsed(self) -> Duration {
            Self::now().0.saturating_sub(self.0)
        }
    }
}
