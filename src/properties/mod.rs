//! Deciding the properties by which people sort nets.
//!
//! The [structural] ones need only the arcs. For the others the schedule gives turns to [walks](walk), and to what the
//! [list](listed) or the [diagram](drawn) of all states shows. Each reports observations, which [`Answers`] checks and
//! draws its conclusions from.

mod answers;
mod completion;
mod drawn;
mod listed;
mod structural;
mod walk;

pub(crate) use answers::{Answers, Observation};
pub(crate) use drawn::on_diagram;
pub(crate) use listed::on_list;
pub(crate) use walk::Walks;
