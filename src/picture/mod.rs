//! Pictures of nets and transition systems, a page to play a net, and positions for the nodes that have none.

pub(crate) mod dot;
pub(crate) mod drawing;
pub(crate) mod layout;
pub(crate) mod page;
pub(crate) mod svg;
pub(crate) mod tikz;
