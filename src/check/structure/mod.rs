//! The checker of structural proofs. It takes integer arithmetic and no search, and trusts nothing that it is given.
//!
//! [`proof`] goes through a proof's parts. Invariants give [`bounds`] and [`partners`]. Every other claim is a list of cases about the
//! [`solutions`] of the state equation, and [`cases`] checks that they leave none out. [`unreachable`] checks a no for an
//! unbounded net, and [`product`] a net's parts.
//!
//! The table of [`pairs`] is a proof of its own, on which [`sphere`], [`whole_firings`], [`shifts`] and [`backward_set`] rest.

mod backward_set;
mod bounds;
mod cases;
mod pairs;
mod partners;
mod product;
mod proof;
mod shifts;
mod solutions;
mod sphere;
mod unreachable;
mod whole_firings;

pub(crate) use backward_set::{ceilings, check_backward_set};
pub(crate) use bounds::Bounds;
pub(crate) use pairs::{Atoms, Pairs};
pub(crate) use product::check_product;
pub(crate) use proof::{CheckedCut, Facts, Mirrors};
pub(crate) use shifts::{Shift, Unthreatened};
pub(crate) use solutions::Solutions;
pub(crate) use sphere::{OnSphere, change_on_sphere, check_sphere};
pub(crate) use unreachable::{Zone, tokens_of};
pub(crate) use whole_firings::{Exclusions, Striking, check_whole_firings};
