//! What changed since an earlier report.

use std::collections::BTreeMap;

use super::record::Record;

/// One line for each net that is new, is gone, or changed in class or counts. A count that
/// only one of the runs computed is no change. With `partial`, the run covered only a shard.
pub fn changes(baseline: &[Record], records: &[Record], partial: bool) -> Vec<String> {
    let key = |record: &Record| (record.file.trim_start_matches("./").to_owned(), record.net.clone());
    let (mut before, mut lines): (BTreeMap<_, _>, _) =
        (baseline.iter().map(|record| (key(record), record)).collect(), Vec::new());
    for new in records {
        let Some(old) = before.remove(&key(new)) else {
            lines.push(format!("new: {}: {}", new.title(), new.class));
            continue;
        };
        let facts = |record: &Record| {
            let size = |size: Option<usize>| size.map(|size| size.to_string());
            let Record { states, edges, bound, .. } = record.clone();
            [
                Some(record.class.to_string()),
                size(record.places),
                size(record.transitions),
                size(record.arcs),
                states,
                edges,
                bound,
            ]
        };
        let names = ["class", "places", "transitions", "arcs", "states", "edges", "bound"];
        let both = names
            .iter()
            .zip(facts(old).into_iter().zip(facts(new)))
            .filter_map(|(name, (old, new))| Some((name, old?, new?)));
        let changed: Vec<String> =
            both.filter(|(_, old, new)| old != new).map(|(name, old, new)| format!("{name} {old} -> {new}")).collect();
        lines.extend((!changed.is_empty()).then(|| format!("changed: {}: {}", new.title(), changed.join(", "))));
    }
    lines.extend(
        before.into_values().filter(|_| !partial).map(|old| format!("gone: {}: was {}", old.title(), old.class)),
    );
    lines
}
