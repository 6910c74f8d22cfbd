//! The budgets of the nets of one file.

use crate::format::Entry;
use crate::limits::Budget;

/// Gives each entry its turn. The first is on the clock that ran while the file was read, and each later one has its
/// own. The entries that wait count against the memory.
pub fn take_turns<T>(entries: Vec<Entry>, reading: &Budget, mut job: impl FnMut(Entry, &Budget) -> T) -> Vec<T> {
    let waiting_bytes = entries.iter().skip(1).map(Entry::bytes).sum();
    // This fails only for a file so small that it is read under any limit.
    let mut waiting = reading.lease(waiting_bytes).ok();
    let mut results = Vec::new();
    for entry in entries {
        if results.is_empty() {
            results.push(job(entry, reading));
            continue;
        }
        if let Some(lease) = &mut waiting {
            lease.shrink(entry.bytes());
        }
        results.push(job(entry, &reading.restarted()));
    }
    results
}
