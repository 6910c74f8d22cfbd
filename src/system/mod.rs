//! Questions about step transition systems, and the systems that nets and reversal give.

pub mod axioms;
pub mod compare;
pub mod graph;
pub mod home;
