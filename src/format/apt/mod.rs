//! The APT format, for nets and transition systems. We read all that APT reads, and write only what it reads.

mod read;
mod syntax;
mod write;

pub(crate) use read::read;
pub(crate) use write::{write_net, write_system};

/// The most options on one object.
pub(crate) const MAX_OPTIONS: usize = 1000;
