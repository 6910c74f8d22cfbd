//! PNML: the standard, and the dialects that tools write.

mod arc_labels;
mod arcs;
mod arrange;
mod capacities;
mod coloured;
mod context;
mod delay;
mod dialects;
mod finals;
mod foreign;
mod give_back;
mod graphics;
mod instruction;
mod items;
mod kept;
mod labels;
mod node_labels;
mod nodes;
mod numbers;
mod nupn;
mod output;
mod read;
mod references;
mod referents;
mod spelling;
mod structure;
mod suspects;
mod tapaal;
#[cfg(test)]
mod tests;
mod unread;
mod validate;
mod vocabulary;
mod write;

pub(crate) use read::{read, recognises};
pub(super) use suspects::may_carry_meaning;
pub(crate) use validate::findings;
pub(crate) use write::write;

const NAMESPACE: &str = "http://www.pnml.org/version-2009/grammar/pnml";
const CORE: &str = "http://www.pnml.org/version-2009/grammar/pnmlcoremodel";
const PTNET: &str = "http://www.pnml.org/version-2009/grammar/ptnet";
const INHIBITOR_NET: &str = "http://www.pnml.org/version-2009/extensions/inhibitorptnet";
const RESET_NET: &str = "http://www.pnml.org/version-2009/extensions/resetptnet";
const RESET_INHIBITOR_NET: &str = "http://www.pnml.org/version-2009/extensions/resetinhibitorptnet";
/// No official type allows read arcs.
const PTR_NET: &str = "urn:unfire:pnml:ptrnet:1";
const TINA_NET: &str = "http://www.laas.fr/tina/tpn";
const PIPE_NET: &str = "P/T net";
/// The option that lists the points of an arc's path at which it curves, counted from 0 at its start.
const CURVE_POINTS: &str = "curve_points";
