//! The commands as calls on nets in memory, for the Python package and the workbench. This is not part of the stable interface.
//!
//! Options, results and the parts of a net cross as JSON. The other side only turns that into its own objects.

mod analysis;
mod call;
#[cfg(feature = "cli")]
mod comparing;
mod files;
mod net_parts;
mod options;
mod showing;
mod subject;
#[cfg(feature = "cli")]
mod survey;
mod system_parts;

pub use call::Call;
pub use showing::vocabulary;
pub use subject::Subject;

pub use crate::limits::set_clock;
