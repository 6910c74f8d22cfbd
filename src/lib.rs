//! Decide how the concurrent steps of a Petri net can be undone, build the net that undoes them, and check it.
//!
//! From a file to a reversed net:
//!
//! ```
//! use unfire::{Class, Limits, Mode};
//!
//! let limits = Limits::default();
//! let net = unfire::read_net("corpus/paper/one-spike.apt")?.net;
//!
//! let classification = unfire::classify(&net, &limits);
//! assert_eq!(classification.class(), Class::Set);
//! println!("{}", classification.explanation());
//!
//! // `None` asks for the strongest mode that holds.
//! let reversed = unfire::reverse(&net, None, &limits)?;
//! unfire::verify(&net, &reversed, Mode::Set, &limits)?;
//! assert!(unfire::reverse(&net, Some(Mode::Mixed), &limits).is_err());
//!
//! let folder = tempfile::tempdir()?;
//! unfire::write_net(folder.path().join("reversed.pnml"), &reversed)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The modes are those of de Frutos Escrig, Koutny and Mikulski, *Investigating Reversibility of
//! Steps in Petri Nets*, Fundamenta Informaticae 183 (2021).

// The command has one exception, in `cli::heap`.
#![cfg_attr(not(feature = "cli"), forbid(unsafe_code))]
// Some parts serve only the command. The default build still reports what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "bindings")]
mod batch;
#[cfg(feature = "bindings")]
#[doc(hidden)]
pub mod bindings;
mod certificate;
mod certify;
mod check;
mod classify;
#[cfg(feature = "cli")]
mod cli;
mod coloured;
mod construct;
mod diff;
mod error;
mod evidence;
mod export;
mod format;
mod isomorphism;
mod limits;
mod model;
#[cfg(feature = "bindings")]
mod operations;
mod paths;
mod picture;
mod prepare;
mod properties;
mod questions;
mod region;
mod schedule;
mod space;
mod structure;
mod system;
mod verify;
mod wording;

pub use certificate::Certificate;
pub use classify::{ActionClassification, Class, Classification, Properties, Verdict};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run, run_with};
pub use construct::synthesize::{Solution, synthesize};
pub use construct::{Construction, Minimality, Pruning, Reversal, ReverseOptions, Sizes};
pub use diff::{Fingerprints, MatchBy, compare_nets, diff_nets, fingerprints};
pub use error::{Diagnostic, Error, Result};
pub use evidence::diff::{Change, Comparison, Difference, Distinction, DistinctionKind, Exclusion, NetComparison};
pub use evidence::proof::Cut;
pub use evidence::property::Property;
pub use evidence::system::{BrokenAxiom, DivergingPaths, IndivisibleStep, InseparableStep, Unsolvable, WeightedStep};
pub use evidence::{
    Basis, Count, Counts, Enabling, Hull, HullCycle, HullPart, Pump, PumpedThreat, Reached, Size, Witness,
};
pub use export::{Exported, Target, export, export_system, write_net};
pub use format::{
    Dialect, Format, Imported, ImportedSystem, Warning, WarningKind, parse_net, parse_system, read_net, read_net_within,
};
pub use limits::{Engine, Limit, Limits, Monitor, Phase, Progress, Turn};
pub use model::{
    Arc, ArcKind, Chosen, Edge, Mode, Net, NetBuilder, Place, Role, Rule, Semantics, SystemBuilder, Transition,
    TransitionSystem,
};
pub use prepare::loop_special_arcs;
pub use questions::{
    ClassifyOptions, Counting, Mirrored, Proved, add_mirrors, check, check_reversed, classify, classify_with,
    count_states, lift, properties, reverse, reverse_with, verify, verify_literally, verify_with,
};
pub use system::axioms::broken_axioms;
pub use system::compare::diff_systems;
pub use system::graph::{ReachabilityGraph, reachability_graph};
pub use system::restrict::Restriction;
pub use system::reverse::reverse_system;
pub use verify::{Check, Pair, VerifyOptions};

/// Runs the example in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
