//! Proofs from a net's structure. `structure` finds them, and `check::structure` checks them.

use dashu_int::ops::Gcd;

use super::cases::CaseAnalysis;
use super::{Enabling, Pump, PumpedThreat};
use crate::model::{ActionIx, ByAction, Effect, PlaceIx, Run, Sparse, Tokens};

/// How often each action fires. A difference of two has negative entries.
pub(crate) type FiringCounts = Sparse<ActionIx, i128>;

/// A variable or a place, as an affine function of the firings of live actions.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct AffineForm {
    pub initial: i128,
    pub effects: FiringCounts,
}

/// All that the structural engine found out about a net. None of it counts before it is checked.
#[derive(Debug, Clone, Default)]
pub(crate) struct StructuralProof {
    /// Weights of places, whose sum no action raises unless it needs more than the sum.
    pub invariants: Vec<Tokens>,
    pub uncoverable: Option<Uncoverable>,
    /// Sums that no action changes, each of safe places and one other place, which it so determines.
    pub equations: Vec<Effect>,
    pub mixed: Option<MixedProof>,
    pub double_enabling: Option<Enabling>,
    pub pump: Option<Pump>,
    /// With the proof that the mirror leads from the threat to no state.
    pub pumped_threat: Option<(PumpedThreat, Unreachable)>,
}

/// A linear inequality that every reachable marking meets: its weighted tokens add up to at least some number.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cut {
    pub(crate) weights: Sparse<PlaceIx, i128>,
    pub(crate) least: i128,
}

/// Shows that every state is a *solution*: it has firing counts without dead actions, at which every cut holds.
#[derive(Debug, Clone, Default)]
pub(crate) struct Enclosure {
    /// Beyond those that the invariants show to be dead.
    pub dead: Vec<ActionIx>,
    pub cuts: Vec<Cut>,
    /// That no solution enables a dead action, and that no action breaks a cut. The checker sets their order.
    pub analyses: Vec<CaseAnalysis>,
}

/// Shows that no state covers certain tokens.
#[derive(Debug, Clone, Default)]
pub(crate) struct Uncoverable {
    pub enclosure: Enclosure,
    pub claims: Vec<(Tokens, CaseAnalysis)>,
}

/// Shows that the mirrors lead from states to states only, so that they give the mixed reverse.
#[derive(Debug, Clone)]
pub(crate) enum MixedProof {
    /// The net is a marked graph, and this run fires each action once.
    MarkedGraph(Run),
    Solutions(MirrorProof),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct MirrorProof {
    pub enclosure: Enclosure,
    /// The positions of the cuts that must be places, to block mirrors.
    pub guards: Vec<usize>,
    pub descent: Option<Descent>,
    /// `None` for an action that is dead or changes nothing.
    pub undoings: ByAction<Option<Undoing>>,
}

/// Shows that every solution is a state: some lemma applies to each one but the initial.
#[derive(Debug, Clone)]
pub(crate) struct Descent {
    pub lemmas: Vec<Lemma>,
    pub analysis: CaseAnalysis,
}

/// A solution that has these `counts`, and the tokens in which `run` ends, is reached by that run from a smaller one.
///
/// A *last firing* has one action in both. A *T-invariant* has no run. Any other lemma is a *detour*.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Lemma {
    pub counts: FiringCounts,
    pub run: Run,
}

/// Shows that one of some ways applies wherever an action's mirror is enabled.
#[derive(Debug, Clone)]
pub(crate) struct Undoing {
    pub ways: Vec<Way>,
    pub analysis: CaseAnalysis,
}

/// Why a mirror leads to a state.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Way {
    /// This run has the mirror's effect.
    Run(Run),
    /// These counts have the action's effect, so a solution remains without them. It needs a [`Descent`].
    Counts(FiringCounts),
}

/// Shows that no state lies in some *zones*: the initial marking does not, and no action enters them from outside.
#[derive(Debug, Clone)]
pub(crate) struct Unreachable {
    pub extent: ZoneExtent,
    pub zones: Vec<Tokens>,
    /// For each zone, and each live action that can lead into it.
    pub entries: Vec<ZoneEntry>,
}

/// Which markings the tokens of a zone stand for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ZoneExtent {
    Exactly,
    AtLeast,
}

/// Where an action leads into a zone from.
#[derive(Debug, Clone)]
pub(crate) enum ZoneEntry {
    /// From the zone at this position.
    From(usize),
    /// From no solution.
    Impossible(CaseAnalysis),
}

/// The actions that may fire, in parts that change no place in common.
#[derive(Debug, Clone)]
pub(crate) struct Partition {
    pub parts: Vec<Vec<ActionIx>>,
    /// Actions that change nothing, and read places of several parts.
    pub spanning: Vec<ActionIx>,
}

impl AffineForm {
    /// The common divisor of its effects, or 1 if there are none.
    pub fn unit(&self) -> i128 {
        let gcd = |divisor: u128, effect: i128| divisor.gcd(effect.unsigned_abs());
        i128::try_from(self.effects.values().fold(0, gcd)).unwrap_or(1).max(1)
    }

    /// Divided by its unit. It is negative after just the same firings.
    pub fn reduced(&self) -> Self {
        let unit = self.unit();
        let effects = self.effects.iter().map(|(action, effect)| (action, effect / unit)).collect();
        Self { initial: self.initial.div_euclid(unit), effects }
    }
}

impl Cut {
    /// Indices into [`Net::places`](crate::Net::places), each with its weight, which may be negative.
    pub fn weights(&self) -> Vec<(usize, i128)> {
        self.weights.iter().map(|(place, weight)| (place.index(), weight)).collect()
    }

    /// The least that the weighted tokens add up to.
    pub fn least(&self) -> i128 {
        self.least
    }
}

impl StructuralProof {
    /// Those of its case analyses, which are most of a large proof.
    pub fn bytes(&self) -> usize {
        let mut analyses: Vec<&CaseAnalysis> = Vec::new();
        if let Some(Uncoverable { enclosure, claims }) = &self.uncoverable {
            analyses.extend(enclosure.analyses.iter().chain(claims.iter().map(|(_, analysis)| analysis)));
        }
        if let Some(MixedProof::Solutions(proof)) = &self.mixed {
            analyses.extend(&proof.enclosure.analyses);
            analyses.extend(proof.descent.iter().map(|descent| &descent.analysis));
            analyses.extend(proof.undoings.iter().flatten().map(|undoing| &undoing.analysis));
        }
        analyses.into_iter().map(CaseAnalysis::bytes).sum()
    }
}
