//! Turning what the engines find into verdicts. Each `by_` function adds what it can prove to the [`Findings`]. The
//! schedule says which of them runs when.

pub(crate) mod actions;
mod bounded;
mod classification;
mod findings;
mod product;
mod properties;
mod small_witness;
mod states;
mod structural;
mod unbounded;

pub(crate) use classification::WordedWitness;
pub use classification::{ActionClassification, Class, Classification, Verdict};
pub(crate) use findings::Findings;
pub(crate) use product::{DecidedPart, by_parts, counts_of_product};
pub use properties::Properties;
pub(crate) use small_witness::by_first_states;
pub(crate) use states::{by_diagram, by_list};
pub(crate) use structural::{by_proof, by_safety, by_sphere, by_whole_firings};
pub(crate) use unbounded::by_pump;
