//! Nets and step transition systems, valid by construction. No input or output happens here.

mod action_set;
mod arc_index;
mod builder;
mod bytes;
mod complement;
mod conditions;
mod escape;
mod flow;
mod formula;
pub(crate) mod index;
mod isolated;
mod kept;
mod labels;
mod look;
mod mode;
mod names;
mod net;
mod scope;
mod sparse;
mod start;
mod system;
mod theory;
mod undo_if;
mod unfolding;
mod units;

pub(crate) use action_set::{ActionSet, KeptApart};
pub use builder::NetBuilder;
pub(crate) use bytes::block_bytes;
pub(crate) use complement::Capacity;
pub(crate) use conditions::{Carrier, Condition, StatedCondition, option};
pub(crate) use flow::{Action, Effect, Flow, Test};
pub use formula::Rule;
pub(crate) use formula::{Formula, Sum};
pub(crate) use index::{ActionIx, ByAction, ByPlace, ByState, Marking, PlaceIx, Run, StateIx, filled};
pub(crate) use kept::{Kept, Origin, Topic};
pub(crate) use labels::{Title, Titles};
pub(crate) use look::{Dimension, LabelLook, Look, Page, Position, Reference, Through};
pub use mode::Mode;
pub(crate) use names::Names;
pub use net::{Arc, ArcKind, Net, Place, Role, Transition};
pub(crate) use net::{Node, show_multiset};
pub use scope::Chosen;
pub(crate) use scope::{Recorded, Scope};
pub(crate) use sparse::{Multiset, Sparse, Step, Tokens};
pub(crate) use system::{Annotations, SpanningForest, TreeEdge, TreeState};
pub use system::{Edge, Semantics, SystemBuilder, TransitionSystem};
pub(crate) use theory::{refusal_of_isolated, require_supported};
pub(crate) use undo_if::{UndoIf, simplified};
pub(crate) use unfolding::Unfolding;
pub(crate) use units::{DeclaredUnit, Unit};

/// Seeded alike in every run, so that equal inputs give equal outputs.
pub(crate) type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;
pub(crate) type Set<K> = std::collections::HashSet<K, foldhash::fast::FixedState>;
