//! The checker of structural proofs. It takes integer arithmetic and no search, and trusts nothing that it is given.
//!
//! [`proof`] goes through a proof's parts. Invariants give [`bounds`] and [`partners`]. Every other claim is a list of cases about the
//! [`solutions`] of the state equation, and [`cases`] checks that they leave none out. [`unreachable`] checks a no for an
//! unbounded net, and [`product`] a net's parts.

mod arithmetic;
mod bounds;
mod cases;
mod partners;
mod product;
mod proof;
mod solutions;
mod unreachable;

pub(crate) use arithmetic::sum_of_products;
pub(crate) use product::check_product;
pub(crate) use proof::{CheckedCut, Facts, Mirrors};
pub(crate) use solutions::{AffineForm, Solutions};
pub(crate) use unreachable::{Zone, tokens_of};

use crate::evidence::proof::StructuralProof;
use crate::limits::Limited;

/// A prover, as the checker sees it.
pub(crate) trait ProofSource {
    /// All that it has found after one more turn; `None` once it can do no more.
    fn next_proof(&mut self) -> Limited<Option<StructuralProof>>;
}
