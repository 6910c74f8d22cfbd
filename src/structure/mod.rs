//! The structural engine, which lists no states. It only finds proofs; `check::structure` decides whether they count.
//!
//! [`prover`] has the order of the arguments:
//!
//! 1. Short [walks](walk) show what is worth proving, and find double enabling and pumps.
//! 2. [Invariants](invariants) bound the places. They may prove the net [safe](safety), or its coordinates.
//! 3. [Mixed](mixed) follows from the [local] arguments, or from queries about the [mirrors]. Those learn [cuts],
//!    [T-invariants](counts) and [detours](detour) from each solution of the state [equation] that is not yet covered. In an unbounded
//!    net, a [pumped] threat may refute mixed first.
//! 4. Double enabling that no walk has found is shown to be [uncoverable].
//!
//! All queries go to the [solver]. [`parts`] splits a product, whose parts any engine may then decide.
//!
//! Apart from the prover, the table of [pairs] gives three arguments: states on a [sphere], split by [whole_firings], and
//! [shifts] for single actions without a threat.

mod counts;
mod cuts;
mod detour;
mod equation;
mod invariants;
mod local;
mod mirrors;
mod mixed;
mod pairs;
pub(crate) mod parts;
mod prover;
mod pumped;
mod safety;
mod shifts;
mod solver;
mod sphere;
#[cfg(test)]
mod tests;
mod uncoverable;
mod walk;
mod whole_firings;
mod work;

pub(crate) use pairs::PairSearch;
pub(crate) use prover::{ProofGoal, Prover};
pub(crate) use safety::prove_safe_quickly;
pub(crate) use shifts::ShiftSearch;
pub(crate) use sphere::find_sphere;
pub(crate) use walk::double_enablings;
pub(crate) use whole_firings::strike_out_actions;
