//! Regions: the places that a behaviour allows. They are the affine functions of the firing
//! counts modulo the cycles of the graph. `docs/method.md` derives the criteria.
//!
//! An engine offers its states as a [`Behaviour`]. The [`search`] for guards is the same for all engines,
//! and so are the [`Criteria`] that rest on it.

mod balance;
mod behaviour;
mod coordinates;
mod counters;
mod criteria;
mod cycles;
mod explicit;
mod formulas;
mod guard;
mod null_space;
mod program;
mod sample;
mod search;
mod simplex;
mod symbolic;
pub mod synthesis;

pub(crate) use balance::IsReachable;
pub(crate) use behaviour::{Behaviour, Floor, Separation};
pub(crate) use criteria::Criteria;
pub use explicit::{ExplicitBehaviour, Face, ListProgress, Suspect, bad_face, guard_group, suspects, take_group};
pub(crate) use formulas::Formulas;
pub use guard::{Guard, Region};
pub(crate) use program::{Assignment, Program, ProgramRow, Unknown};
pub(crate) use sample::{Sample, Sought, backward_set};
pub use search::{GuardPurpose, GuardSearch, Proof};
pub use symbolic::{DiagramProgress, Pieces, SymbolicCriteria};
