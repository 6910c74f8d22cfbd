//! Version 1 of the format. Its JSON Schema in `schemas/` is generated from these types, and `docs/certificates.md` says
//! what each field means.

mod basics;
mod document;
mod proof;

pub use basics::*;
pub use document::*;
pub use proof::*;

/// Any change to the format makes a new version, since a checker must understand all that it accepts.
pub const VERSION: u64 = 1;
pub const FORMAT: &str = "unfire-certificate";
