//! The properties by which people sort nets, and what an answer rests on.

use std::fmt;

use super::{Pump, Reached};
use crate::model::{ActionIx, Node, PlaceIx};

/// Defines [`Property`] from one table of variants, words and meanings.
macro_rules! properties {
    ($($variant:ident = $word:literal => $meaning:literal,)+) => {
        /// Something that a net has or lacks. The definitions are those of the Model Checking Contest, where it has one.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Property {
            $(#[doc = $meaning] $variant,)+
        }

        impl Property {
            /// The structural ones first.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// As reports spell it.
            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }

            pub(crate) fn meaning(self) -> &'static str {
                match self {
                    $(Self::$variant => $meaning,)+
                }
            }
        }
    };
}

properties! {
    Ordinary = "ordinary" => "Every arc is an input or an output of weight 1",
    SimpleFreeChoice = "simple_free_choice" => "Transitions that share an input place have no other",
    ExtendedFreeChoice = "extended_free_choice" => "Transitions that share an input place share all",
    StateMachine = "state_machine" => "Every transition has one input place and one output place",
    MarkedGraph = "marked_graph" => "Every place has one input transition and one output transition",
    Connected = "connected" => "Arcs join every two nodes, in either direction",
    StronglyConnected = "strongly_connected" => "A path leads from every node to every other",
    SourcePlace = "source_place" => "Some place has no input transition",
    SinkPlace = "sink_place" => "Some place has no output transition",
    SourceTransition = "source_transition" => "Some transition has no input place",
    SinkTransition = "sink_transition" => "Some transition has no output place",
    LoopFree = "loop_free" => "No input place of a transition is an output place of it",
    Conservative = "conservative" => "Every transition gives as many tokens as it takes",
    Subconservative = "subconservative" => "No transition gives more tokens than it takes",
    WorkflowNet = "workflow_net" => "Every node is on a path from the only source place to the only sink place",
    Deadlock = "deadlock" => "Some state enables no transition",
    Live = "live" => "From every state, every transition can come to fire",
    QuasiLive = "quasi_live" => "Every transition fires in some run",
    Cyclic = "cyclic" => "From every state, the initial marking can be reached again",
    Safe = "safe" => "No state has two tokens on a place",
    Bounded = "bounded" => "There are finitely many states",
    DeadPlaces = "dead_places" => "Some place has no token in any state",
    Sound = "sound" => "A workflow net that can always complete, leaves no token behind, and has no dead transition",
}

impl Property {
    /// Whether the arcs alone decide it.
    pub fn is_structural(self) -> bool {
        self < Self::Deadlock
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

/// The method that an answer rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ground {
    Structure,
    Listing,
    Diagram,
    Walk,
    /// Places that are empty after a walk, and that no transition can mark again.
    Siphon,
    Proof,
    PairTable,
    Pump,
}

/// What shows that a net has a fault. Each answers several properties.
#[derive(Debug, Clone)]
pub(crate) enum Sign {
    Deadlock(Reached),
    /// The place holds two tokens or more.
    Crowded(Reached, PlaceIx),
    Pump(Pump),
    DeadActions(Vec<ActionIx>),
    DeadPlaces(Vec<PlaceIx>),
    /// The action can never fire from there on.
    Lost(Reached, ActionIx),
    /// The initial marking cannot be reached from there.
    NoReturn(Reached),
    /// The sink has a token, and there are others.
    Leftovers(Reached),
    /// The workflow cannot complete from there.
    Stuck(Reached),
    NoWorkflow(Misshape),
}

/// Why no method can tell whether a workflow net is sound.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Hindrance {
    /// The net's marking is not the source's token. A complement may stand for an inhibitor arc, and then fits only that one.
    ComplementsOfOtherStart,
    FalseComplement,
}

/// Why a net is no workflow net.
#[derive(Debug, Clone)]
pub(crate) enum Misshape {
    /// Not one.
    Sources(Vec<PlaceIx>),
    Sinks(Vec<PlaceIx>),
    /// It is on no path from the source to the sink.
    Astray(Node),
}

#[derive(Debug, Clone)]
pub(crate) struct Answer {
    pub holds: bool,
    pub ground: Ground,
    pub sign: Option<Sign>,
}

impl Ground {
    /// As reports spell it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Structure => "structure",
            Self::Listing => "listing",
            Self::Diagram => "diagram",
            Self::Walk => "walk",
            Self::Siphon => "siphon",
            Self::Proof => "proof",
            Self::PairTable => "pair-table",
            Self::Pump => "pump",
        }
    }
}

impl Sign {
    pub fn state(&self) -> Option<&Reached> {
        match self {
            Self::Deadlock(state)
            | Self::Crowded(state, _)
            | Self::Lost(state, _)
            | Self::NoReturn(state)
            | Self::Leftovers(state)
            | Self::Stuck(state) => Some(state),
            Self::Pump(_) | Self::DeadActions(_) | Self::DeadPlaces(_) | Self::NoWorkflow(_) => None,
        }
    }

    /// Those that it names.
    pub fn nodes(&self) -> Vec<Node> {
        match self {
            Self::Crowded(_, place) | Self::Pump(Pump { place, .. }) => vec![Node::Place(place.index())],
            Self::DeadActions(actions) => actions.iter().map(|action| Node::Transition(action.index())).collect(),
            Self::DeadPlaces(places) | Self::NoWorkflow(Misshape::Sources(places) | Misshape::Sinks(places)) => {
                places.iter().map(|place| Node::Place(place.index())).collect()
            }
            Self::Lost(_, action) => vec![Node::Transition(action.index())],
            Self::NoWorkflow(Misshape::Astray(node)) => vec![*node],
            Self::Deadlock(_) | Self::NoReturn(_) | Self::Leftovers(_) | Self::Stuck(_) => Vec::new(),
        }
    }
}
