//! Regions: the places that a behaviour allows. They are the affine functions of the firing
//! counts modulo the cycles of the graph. `docs/method.md` derives the criteria.

mod coordinates;
mod cycles;
mod explicit;
pub mod faces;
mod guard;
mod program;
mod search;
mod simplex;
mod symbolic;
pub mod synthesis;
mod terrain;
mod witness;

pub use explicit::{Explicit, Face};
pub use guard::{Guard, Region};
pub use search::{Care, Search, guard_all};
pub use symbolic::Symbolic;
pub use terrain::{Floor, Ground, Terrain};
pub use witness::{Hull, Located};
