//! What differs between two nets, or between two transition systems.

use crate::model::{ArcKind, Edge};

/// The result of [`compare_nets`](crate::compare_nets).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NetComparison {
    /// None if the nets are equal in the sense that was asked for.
    pub differences: Vec<Difference>,
    /// What else differs, though that sense leaves it out: labels, priorities, times and conditions on data.
    pub uncompared: Vec<Difference>,
    /// By structure and by label: the id of each node of the first net with that of its partner in the second. If the
    /// nets differ, it is the best matching that was found.
    pub mapping: Vec<(String, String)>,
}

/// A part in which two nets differ. Nodes go by their names if they were [matched by](crate::MatchBy) those. Otherwise
/// they go by their ids, and a pair by that of the first net.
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
    /// The label of a transition.
    #[non_exhaustive]
    Label {
        /// Which one.
        transition: String,
        /// `None` if it is silent.
        label: Change<Option<String>>,
    },
    /// The name of a place.
    #[non_exhaustive]
    PlaceName {
        /// Which one.
        place: String,
        /// Its name, or else its id.
        name: Change<String>,
    },
    /// Something that decides when a transition fires, and that the analysis ignores.
    #[non_exhaustive]
    Condition {
        /// `priority`, `time`, `data-guard`, or `parameter` for something that those depend on.
        topic: &'static str,
        /// The place that states it. With a transition it is their arc, and with neither the net.
        place: Option<String>,
        /// The transition that states it. Where behaviour is compared, this is a label.
        transition: Option<String>,
        /// What it says.
        text: Change<String>,
    },
    /// A run that tells the two apart.
    Run(Distinction),
}

/// A shortest run that tells two nets apart.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Distinction {
    /// What one of the nets has.
    pub kind: DistinctionKind,
    /// Whether that is the first net.
    pub is_of_first: bool,
    /// The labels of the run. `None` is a silent transition, which a trace leaves out.
    pub labels: Vec<Option<String>>,
    /// The ids of the transitions that fire in the net that has it.
    pub run: Vec<String>,
    /// For a choice: those that fire in the other net in answer.
    pub other_run: Vec<String>,
}

/// What one net has, and the other lacks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DistinctionKind {
    /// A run with these labels. The other has one for all but the last.
    Trace,
    /// A run with these labels that ends in a final marking.
    Completion,
    /// The last label, in the state that its run has come to. Whichever transitions are chosen to answer the labels, such a
    /// pair of states can be forced, and these answers put it off longest.
    Choice,
    /// Like a choice, where its run has come to a final marking, and that of the other has not.
    FinalChoice,
}

impl Difference {
    /// As reports spell it.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Place { .. } => "place",
            Self::Transition { .. } => "transition",
            Self::Arc { .. } => "arc",
            Self::FinalMarking { .. } => "final-marking",
            Self::Label { .. } => "label",
            Self::PlaceName { .. } => "name",
            Self::Condition { topic, .. } => topic,
            Self::Run(_) => "run",
        }
    }

    /// Its place and its transition, as far as it has one of each.
    pub(crate) fn nodes(&self) -> [Option<&str>; 2] {
        match self {
            Self::Place { place, .. } | Self::PlaceName { place, .. } => [Some(place), None],
            Self::Transition { transition, .. } | Self::Label { transition, .. } => [None, Some(transition)],
            Self::Arc { place, transition, .. } => [Some(place), Some(transition)],
            Self::Condition { place, transition, .. } => [place.as_deref(), transition.as_deref()],
            Self::FinalMarking { .. } | Self::Run(_) => [None, None],
        }
    }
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
