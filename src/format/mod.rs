//! Reading and writing. There is one module per format, and formats meet only in the model.
//! `table.rs` lists them.

mod action_marks;
mod aldebaran;
mod apt;
mod assembly;
pub(crate) mod atomic;
mod detect;
mod greatspn;
mod ids;
mod ina;
mod interval;
mod lola;
mod marks;
mod notes;
mod pep;
mod petrify;
mod plain;
pub(crate) mod pnml;
mod read;
mod scanner;
pub(crate) mod source;
mod table;
mod tally;
mod tina;
mod tool;
mod warning;
mod woflan;
mod xml;

pub(crate) use detect::{format_of, is_foreign, may_be_unread_model, starts_like_a_format};
use read::ENTRY_BYTES;
pub(crate) use read::{Content, Entry, NET_FLAG, narrow, parse, select};
pub use read::{Imported, ImportedSystem, parse_net, parse_system, read_net, read_net_within};
pub(crate) use source::Source;
pub use table::Format;
pub(crate) use table::{NetWriter, extension_of};
pub(crate) use tool::{Keeps, Tool};
pub use warning::{Warning, WarningKind};

/// How PNML is written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PnmlStyle {
    pub dialect: Dialect,
    /// The net is sorted, and converting the text again must give the same.
    pub is_canonical: bool,
    /// Nodes without a position get one, even if the tool needs none.
    pub is_drawn: bool,
}

/// The tool that PNML is written for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The standard, with pages and every kind of arc
    #[default]
    Iso,
    /// TINA: read and inhibitor arcs
    Tina,
    /// TAPAAL: inhibitor arcs
    Tapaal,
    /// GreatSPN: inhibitor arcs
    Greatspn,
    /// PIPE: inhibitor arcs of weight 1
    Pipe,
    /// ProM and pm4py: reset arcs, inhibitor arcs of weight 1, final markings
    Prom,
    /// The standard, on one page with ordinary arcs only
    Plain,
}
