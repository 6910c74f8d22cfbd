//! Pictures of nets and transition systems, and positions for the nodes that have none.

pub(crate) mod dot;
pub(crate) mod drawing;
pub(crate) mod layout;
pub(crate) mod svg;
