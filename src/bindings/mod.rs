//! The commands as calls on nets in memory, for the Python package. This is not part of the stable interface.
//!
//! Options, results and the parts of a net cross as JSON. The package only turns that into Python's objects.

mod analysis;
mod call;
mod comparing;
mod files;
mod net_parts;
mod options;
mod subject;
mod survey;
mod system_parts;

pub use call::Call;
pub use subject::Subject;

pub use crate::cli::run_with as run_command;
