//! The line on a terminal that shows the phase of a long run, and how far it has come.

use std::io::IsTerminal;
use std::sync::LazyLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::limits::{Monitor, Phase};
use crate::wording;

/// A shorter run shows nothing.
const DELAY: Duration = Duration::from_secs(1);
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);

/// All output goes around it. Its prefix is the phase, and a run over many files gives it a length and a message.
pub static LINE: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{elapsed} {prefix}").unwrap_or_else(|_| ProgressStyle::default_spinner());
    ProgressBar::hidden().with_style(style)
});

/// Shows the monitor's progress while `job` runs.
pub fn during<T>(monitor: &Monitor, job: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return job();
    }
    LINE.reset_elapsed();
    let (running, finished) = mpsc::channel::<()>();
    let redraw = move || {
        let mut pause = DELAY;
        while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            pause = REDRAW_INTERVAL;
            let progress = monitor.progress();
            // Until then the user may be typing the input.
            if progress.phase != Phase::Waiting || LINE.position() > 0 {
                if LINE.is_hidden() {
                    LINE.set_draw_target(ProgressDrawTarget::stderr());
                }
                LINE.set_prefix(wording::progress(progress));
            }
        }
        LINE.finish_and_clear();
    };
    std::thread::scope(|scope| {
        // Without a thread there is no line, and the job runs all the same.
        let _ = std::thread::Builder::new().spawn_scoped(scope, redraw);
        let _running = running;
        job()
    })
}
