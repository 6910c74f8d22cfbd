//! Working through inputs in parallel, with results in input order.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError, mpsc};

use indicatif::{ProgressBar, ProgressStyle};

use super::inputs::Input;
use crate::error::{Error, Result};
use crate::limits::{Cores, Limits, STACK};

/// Half of the machine's memory, or of its control group's, where the system says.
fn memory_to_share() -> Option<u64> {
    let info = std::fs::read_to_string("/proc/meminfo").ok()?;
    let total = info.strip_prefix("MemTotal:")?.split_whitespace().next()?.parse::<u64>().ok()?.checked_mul(1024)?;
    let group = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    Some(total.min(group.unwrap_or(total)) / 2)
}

/// Turns a panic into an error, so that one net cannot stop the others.
pub fn isolated<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(job)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Internal(message.unwrap_or("a panic").to_owned()))
    })
}

/// Runs `job` on every input and member of an archive. `early` sees each result when it is ready, and `emit` in order.
/// With `cautious`, no more nets run at once than fit into half of the memory at their limit.
pub fn run<T: Send>(
    inputs: Vec<Input>,
    limits: &Limits,
    cautious: bool,
    job: impl Fn(Input, &Cores) -> T + Sync,
    mut early: impl FnMut(&T) -> Result<()>,
    mut emit: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let fitting = cautious.then(|| memory_to_share().unwrap_or(8 << 30) / limits.max_memory.max(1));
    let workers = limits.jobs.min(fitting.map_or(usize::MAX, |count| count as usize)).clamp(1, 256);
    // The bar draws only on a terminal.
    let bar = if inputs.len() > 1 { ProgressBar::new(inputs.len() as u64) } else { ProgressBar::hidden() };
    bar.set_style(
        ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar()),
    );
    if !bar.is_hidden() {
        bar.enable_steady_tick(std::time::Duration::from_millis(500));
    }
    let unpack = |input: Input| {
        let members = input.unpack();
        bar.inc_length(members.len() as u64 - 1);
        members
    };
    let (queue, cores) = (Mutex::new(inputs.into_iter().flat_map(unpack).enumerate()), Cores::default());
    cores.release(limits.jobs.saturating_sub(workers));
    let outcome = std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, workers) {
            let (queue, cores, job, bar) = (&queue, &cores, &job, &bar);
            let work = move || {
                let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
                while let Some((position, input)) = next() {
                    bar.set_message(input.name.replace(char::is_control, " "));
                    if sender.send((position, job(input, cores))).is_err() {
                        break;
                    }
                }
                cores.release(1);
            };
            std::thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, work)
                .map_err(|error| Error::io("a worker thread", error))?;
        }
        let (mut waiting, mut next) = (BTreeMap::new(), 0);
        for (position, result) in receiver {
            bar.inc(1);
            early(&result)?;
            waiting.insert(position, result);
            while let Some(result) = waiting.remove(&next) {
                bar.suspend(|| emit(result))?;
                next += 1;
            }
        }
        Ok(())
    });
    bar.finish_and_clear();
    outcome
}
