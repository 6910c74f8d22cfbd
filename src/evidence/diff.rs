//! What differs between two nets, or between two transition systems.

use crate::model::{ArcKind, Edge};

/// A part in which two nets differ. Nodes go by the text that they were [matched by](crate::MatchBy).
/// It displays as a line of `unfire diff`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Difference {
    /// A place.
    Place {
        /// Which one.
        place: String,
        /// Its initial tokens.
        tokens: Change<u64>,
    },
    /// A transition.
    Transition {
        /// Which one.
        transition: String,
        /// The transition that it is marked to undo, if any.
        reverses: Change<Option<String>>,
    },
    /// An arc.
    Arc {
        /// What it does.
        kind: ArcKind,
        /// Its place.
        place: String,
        /// Its transition.
        transition: String,
        /// Its weight.
        weight: Change<u64>,
    },
    /// A final marking.
    FinalMarking {
        /// Its places with their tokens.
        tokens: Vec<(String, u64)>,
        /// Which net has it.
        presence: Change<()>,
    },
}

/// What each of two nets says about one part.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change<T> {
    /// Only the first net has the part.
    Removed(T),
    /// Only the second net has it.
    Added(T),
    /// Both have it: what the first says, and what the second does.
    Changed(T, T),
}

impl<T> Change<T> {
    pub(crate) fn map<U>(self, convert: impl Fn(T) -> U) -> Change<U> {
        match self {
            Self::Removed(first) => Change::Removed(convert(first)),
            Self::Added(second) => Change::Added(convert(second)),
            Self::Changed(first, second) => Change::Changed(convert(first), convert(second)),
        }
    }
}

/// Whether each of two transition systems is included in the other: whether a bijection of the states keeps the
/// initial ones and every edge.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// Why the first is not included in the second; `None` if it is.
    pub first_excluded: Option<Exclusion>,
    /// Why the second is not included in the first; `None` if it is.
    pub second_excluded: Option<Exclusion>,
}

impl Comparison {
    /// Whether each is included in the other.
    pub fn is_isomorphic(&self) -> bool {
        self.first_excluded.is_none() && self.second_excluded.is_none()
    }
}

/// Why a transition system is not included in another. Edges and states are its own.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exclusion {
    /// The numbers of states differ.
    StateCount {
        /// The system's.
        own: usize,
        /// The other's.
        other: usize,
    },
    /// The numbers of initial states differ.
    InitialStateCount {
        /// The system's.
        own: usize,
        /// The other's.
        other: usize,
    },
    /// The other system lacks an action of this edge.
    MissingAction(Edge),
    /// The bijection that got furthest has no counterpart for this edge.
    UnmatchedEdge(Edge),
    /// The same for the state with this index.
    UnmatchedState(usize),
}
