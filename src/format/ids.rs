//! Ids as a format can write them.

use super::{Tool, Warning, WarningKind};
use crate::error::Result;
use crate::limits::Meter;
use crate::model::{Names, Net, block_bytes};

/// An id's entries in the list of written ids and in the table of those taken, without its text.
const ENTRY_BYTES: usize = 88;

/// What it takes to give out an id.
pub fn id_bytes(id: &str) -> usize {
    ENTRY_BYTES + 2 * block_bytes(id.len())
}

/// Those that `mend` leaves alone stay. The result does not depend on the order of the ids.
pub fn rename(ids: &[&str], names: &mut Names, mend: impl Fn(&str) -> String, meter: &Meter) -> Result<Vec<String>> {
    let mut written = Vec::with_capacity(ids.len());
    let mut changed = Vec::new();
    for (index, &id) in ids.iter().enumerate() {
        meter.charge(id_bytes(id))?;
        let mended = mend(id);
        if mended != id || !names.reserve(id) {
            changed.push(index);
        }
        written.push(mended);
    }
    changed.sort_by_key(|&index| ids[index]);
    for index in changed {
        meter.tick()?;
        written[index] = names.fresh(&written[index]);
    }
    Ok(written)
}

/// Says once which ids a format could not keep.
pub fn warn_of_renaming(ids: &[&str], written: &[String], tool: &Tool, warnings: &mut Vec<Warning>) {
    let mut changed = ids.iter().zip(written).filter(|(old, new)| old != new && !old.is_empty());
    let Some((old, new)) = changed.next() else { return };
    let more = match changed.count() {
        0 => String::new(),
        count => format!(", and {count} more ids likewise"),
    };
    let message = format!("`{old}` is written as `{new}` for {}{more}; the file records the originals", tool.name);
    warnings.push(Warning::new(WarningKind::Renamed, message));
}

/// The ids of a net's nodes for a tool, in the order of [`Net::nodes`].
pub fn of_nodes(net: &Net, tool: &Tool, meter: &Meter, warnings: &mut Vec<Warning>) -> Result<Vec<String>> {
    let ids: Vec<&str> = net.nodes().map(|node| net.id_of(node)).collect();
    let written = rename(&ids, &mut Names::default(), |id| tool.ids.mend(id), meter)?;
    warn_of_renaming(&ids, &written, tool, warnings);
    Ok(written)
}
