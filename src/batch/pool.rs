//! Working through inputs in parallel, with results in input order.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError, mpsc};

use indicatif::{ProgressBar, ProgressStyle};

pub use super::archive::unpack;
use super::input::Input;
use crate::error::{Error, Result};
use crate::limits::{Budget, Cores, Limits, STACK};

/// Each worker reserves a deep stack, and the address space is not endless.
const MOST_WORKERS: usize = 256;
/// Half of a modest machine, for a system that does not say how much it has.
const ASSUMED_SHARE: u64 = 8 << 30;

/// So many results may wait in memory for their turn.
const MOST_WAITING: usize = 64;

pub struct Pool {
    pub limits: Limits,
    /// No more nets run at once than fit into half of the memory at their limit.
    pub is_cautious: bool,
    /// Its owner draws it, and keeps the phase in its prefix.
    pub bar: ProgressBar,
}

/// What takes the results, on the calling thread.
pub trait Sink<T> {
    /// Sees each result as soon as it is ready.
    fn ready(&mut self, _result: &T) -> Result<()> {
        Ok(())
    }

    /// May move a result out of memory, as many are waiting behind a slow input.
    fn put_aside(&mut self, _result: &mut T) {}

    /// Gets the results in the order of the inputs.
    fn next(&mut self, result: T) -> Result<()>;
}

struct Finished<T> {
    position: usize,
    result: T,
}

impl Pool {
    /// It shows no progress.
    pub fn silent(limits: Limits, is_cautious: bool) -> Self {
        Self { limits, is_cautious, bar: ProgressBar::hidden() }
    }

    /// Runs `job` on every input and every member of an archive, each with a budget of its own.
    pub fn run<T: Send>(
        &self,
        inputs: Vec<Input>,
        job: impl Fn(Input, &Budget) -> T + Sync,
        sink: &mut impl Sink<T>,
    ) -> Result<()> {
        self.run_on(inputs, unpack, |input| &input.name, job, sink)
    }

    /// The same for any items. `unpack` turns each into one or more, when its turn comes.
    pub fn run_on<I: Send, T: Send>(
        &self,
        items: Vec<I>,
        unpack: impl Fn(I) -> Vec<I> + Sync,
        name: impl Fn(&I) -> &str + Sync,
        job: impl Fn(I, &Budget) -> T + Sync,
        sink: &mut impl Sink<T>,
    ) -> Result<()> {
        let bar = self.show_files(items.len());
        let members = items.into_iter().flat_map(|item| {
            let members = unpack(item);
            bar.inc_length(members.len() as u64 - 1);
            members
        });
        let queue = Mutex::new(members.enumerate());
        let take_next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let workers = self.workers();
        let cores = Cores::default();
        cores.release(self.limits.jobs.saturating_sub(workers));
        let work = |sender: mpsc::SyncSender<Finished<T>>| {
            while let Some((position, input)) = take_next() {
                bar.set_message(name(&input).replace(char::is_control, " "));
                let result = job(input, &Budget::sharing(&self.limits, cores.clone()));
                if sender.send(Finished { position, result }).is_err() {
                    break;
                }
            }
            cores.release(1);
        };

        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(MOST_WAITING);
            for sender in std::iter::repeat_n(sender, workers) {
                let worker = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || work(sender));
                worker.map_err(|error| Error::io("a worker thread", error))?;
            }
            deliver_in_order(receiver, bar, sink)
        })
    }

    /// The phase is that of the latest net, so it is shown only while nets come one at a time.
    fn show_files(&self, files: usize) -> &ProgressBar {
        let template = match self.workers() {
            1 => "{bar:30} {pos}/{len} {elapsed} {prefix}: {wide_msg}",
            _ => "{bar:30} {pos}/{len} {elapsed} {wide_msg}",
        };
        if files > 1
            && let Ok(style) = ProgressStyle::with_template(template)
        {
            self.bar.set_style(style);
        }
        self.bar.set_length(files as u64);
        &self.bar
    }

    fn workers(&self) -> usize {
        let mut workers = self.limits.jobs;
        if self.is_cautious {
            let fitting = memory_to_share().unwrap_or(ASSUMED_SHARE) / self.limits.max_memory.max(1);
            workers = workers.min(fitting as usize);
        }
        workers.clamp(1, MOST_WORKERS)
    }
}

fn deliver_in_order<T>(
    receiver: mpsc::Receiver<Finished<T>>,
    bar: &ProgressBar,
    sink: &mut impl Sink<T>,
) -> Result<()> {
    let mut waiting = BTreeMap::new();
    let mut next = 0;
    for Finished { position, mut result } in receiver {
        bar.inc(1);
        sink.ready(&result)?;
        if waiting.len() >= MOST_WAITING && position != next {
            sink.put_aside(&mut result);
        }
        waiting.insert(position, result);
        while let Some(result) = waiting.remove(&next) {
            sink.next(result)?;
            next += 1;
        }
    }
    Ok(())
}

/// Half of the machine's memory, or of its control group's, where the system says.
fn memory_to_share() -> Option<u64> {
    let info = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes: u64 = info.strip_prefix("MemTotal:")?.split_whitespace().next()?.parse().ok()?;
    let machine = kibibytes.checked_mul(1024)?;
    let group = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    Some(machine.min(group.unwrap_or(machine)) / 2)
}
