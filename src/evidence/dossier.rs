//! What a certificate holds, as the checker sees it: a net, claims about it, and their evidence.

use std::sync::Arc;

use super::pairs::{PairTable, Sphere, Strike};
use super::proof::{AffineForm, FiringCounts, Partition, StructuralProof};
use super::property::Property;
use super::shift::ShiftProof;
use super::states::StatesProof;
use super::{Enabling, Growth, Hull, Pump};
use crate::model::{ActionIx, ByAction, ByPlace, Flow, Mode, Net, Run, Tokens};

#[derive(Debug)]
pub(crate) struct Dossier {
    /// Its scope is the question.
    pub net: NamedFlow,
    pub reversed: Option<ReversedNet>,
    pub claims: Vec<FiledClaim>,
    /// Each item may rest on those before it.
    pub evidence: Vec<Evidence>,
}

#[derive(Debug)]
pub(crate) struct NamedFlow {
    pub places: ByPlace<String>,
    pub transitions: ByAction<String>,
    pub flow: Flow,
}

/// It starts with the places and transitions of the original.
#[derive(Debug)]
pub(crate) struct ReversedNet {
    pub mode: Mode,
    pub net: NamedFlow,
    /// For each further transition, the action that it undoes.
    pub undoes: Vec<ActionIx>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Statement {
    Bounded,
    /// The mode holds for one action, or else for all chosen ones.
    Holds(Mode, Option<ActionIx>),
    /// The reversed net reverses the original in its mode.
    Reversed,
    Has(RunProperty),
}

/// The properties that a single run can decide.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum RunProperty {
    Deadlock,
    Safe,
    Sound,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct FiledClaim {
    pub statement: Statement,
    pub is_true: bool,
    /// Its evidence could not be written or checked within the limits.
    pub rests_on_engine: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum Evidence {
    Pump(Pump),
    DoubleEnabling(Enabling),
    GrowingSteps(ActionIx, Growth),
    Hull(Hull),
    /// To a state with a fault.
    Reaches(Run),
    /// Its proof of mixed may be for `only` one action.
    Structure {
        only: Option<ActionIx>,
        proof: Arc<StructuralProof>,
    },
    Pairs(Arc<PairTable>),
    Sphere(Sphere),
    WholeFirings(Vec<Strike>),
    Shifts(Vec<(ActionIx, ShiftProof)>),
    BackwardSet(Vec<Tokens>),
    /// Some actions have their mirrors in the net.
    Mirrored,
    States(StatesProof),
    /// With the evidence for each part, in the part's own numbers.
    Parts(Partition, Vec<Vec<Evidence>>),
    ReversedByForm,
    ReversedByDefinition,
}

impl RunProperty {
    pub const ALL: [Self; 3] = [Self::Deadlock, Self::Safe, Self::Sound];

    pub fn property(self) -> Property {
        match self {
            Self::Deadlock => Property::Deadlock,
            Self::Safe => Property::Safe,
            Self::Sound => Property::Sound,
        }
    }
}

impl NamedFlow {
    pub fn of(net: &Net) -> Self {
        Self {
            places: net.places.iter().map(|place| place.id.clone()).collect(),
            transitions: net.transitions.iter().map(|transition| transition.id.clone()).collect(),
            flow: Flow::of(net),
        }
    }
}

impl ReversedNet {
    /// Each reverse as a transition, with its action.
    pub fn reverses(&self) -> impl Iterator<Item = (ActionIx, ActionIx)> {
        let first = self.net.flow.actions.len() - self.undoes.len();
        (first..).map(ActionIx::new).zip(self.undoes.iter().copied())
    }

    /// The places that the original lacks, as its actions change them.
    pub fn added_places(&self, original: &Flow) -> Vec<AffineForm> {
        let larger = &self.net.flow;
        let added = larger.initial.iter().zip(larger.effects_by_place()).skip(original.initial.len());
        let form = |(&initial, effects): (&u64, FiringCounts)| AffineForm {
            initial: initial.into(),
            effects: effects.iter().filter(|(transition, _)| transition.index() < original.actions.len()).collect(),
        };
        added.map(form).collect()
    }
}

impl Evidence {
    /// As a certificate names it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Pump(_) => "pump",
            Self::DoubleEnabling(_) => "double_enabling",
            Self::GrowingSteps(..) => "growing_steps",
            Self::Hull(_) => "hull",
            Self::Reaches(_) => "reaches",
            Self::Structure { .. } => "structure",
            Self::Pairs(_) => "pairs",
            Self::Sphere(_) => "sphere",
            Self::WholeFirings(_) => "whole_firings",
            Self::Shifts(_) => "shifts",
            Self::BackwardSet(_) => "backward_set",
            Self::Mirrored => "mirrored",
            Self::States(_) => "states",
            Self::Parts(..) => "parts",
            Self::ReversedByForm => "reversed_by_form",
            Self::ReversedByDefinition => "reversed_by_definition",
        }
    }
}
