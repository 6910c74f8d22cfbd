//! The checker. It trusts nothing that it is given, and searches for nothing but the states of the net.
//! `docs/certificates.md` has each rule, under the name of its [`Obligation`](crate::limits::Obligation).
//!
//! A [`Checker`] takes the items of evidence in turn. Each is checked by its own rules, and adds to what is
//! [established](established). A claim is proved if it follows from that.
//!
//! - [`witness`] and [`structure`] have the rules that an ordinary run passes its witnesses and proofs through too.
//! - [`faults`] has what the end of a run shows about deadlocks, safety and soundness.
//! - [`listing`] and [`diagram`] work out all states, and check guards on them.
//! - [`reversed`] checks a reversed net, and [`same_net`] that a certificate is about the given one.

mod arithmetic;
mod checker;
mod diagram;
mod established;
mod faults;
mod listing;
mod reversed;
pub(crate) mod same_net;
mod steps;
pub(crate) mod structure;
pub(crate) mod witness;

pub(crate) use arithmetic::sum_of_products;
pub(crate) use checker::Checker;
