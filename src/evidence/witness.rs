//! The proofs of a no, and of unboundedness.

use std::ops::Range;

use dashu_int::ops::UnsignedAbs;
use dashu_ratio::RBig;

use super::Count;
use crate::model::{ActionIx, Marking, PlaceIx, Run, Step};

/// The proof of a no, or of unboundedness. Its numbers are indices into [`Net::places`](crate::Net::places) and
/// [`Net::transitions`](crate::Net::transitions).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Witness {
    /// An action is enabled twice at once, which rules out direct.
    DoubleEnabling(Enabling),
    /// An action can be enabled any number of times at once, which rules out set. The state enables it three times.
    GrowingSteps(Enabling),
    /// No place can block a reverse at some threat.
    Hull(Hull),
    /// The net is unbounded.
    Pump(Pump),
    /// A pump leads from where a reverse must fire to where it must not, which rules out every mode but ptr.
    PumpedThreat(PumpedThreat),
}

/// A reachable marking, with a run to it.
#[derive(Debug, Clone)]
pub struct Reached {
    pub(crate) marking: Marking,
    pub(crate) run: Run,
}

/// A state that enables an action several times at once.
#[derive(Debug, Clone)]
pub struct Enabling {
    pub(crate) state: Reached,
    pub(crate) action: ActionIx,
    /// For growing steps.
    pub(crate) growth: Option<Growth>,
}

/// Shows that some places hold any number of tokens at once.
#[derive(Debug, Clone)]
pub(crate) struct Growth {
    pub run: Run,
    /// The stretches of the run that can be repeated, in the order of their ends.
    pub loops: Vec<Range<usize>>,
}

/// In firing counts modulo cycles, a threat is a weighted mean of states whose mean floor is at least 1.
/// Any place holds the same mean of its tokens, so none can block the reverse at the threat.
#[derive(Debug, Clone)]
pub struct Hull {
    pub(crate) action: ActionIx,
    pub(crate) threat: Reached,
    pub(crate) parts: Vec<HullPart>,
    /// For split: the step on whose face for the action all parts lie.
    pub(crate) face: Option<EnabledStep>,
    /// With these factors, their firing counts add up to those of the mean less those of the threat.
    pub(crate) cycles: Vec<(RBig, Cycle)>,
}

/// One state of a weighted mean.
#[derive(Debug, Clone)]
pub struct HullPart {
    pub(crate) weight: RBig,
    /// Its run ends with the step `action^floor`.
    pub(crate) state: Reached,
    pub(crate) floor: u64,
}

/// Two runs from the initial marking to one state. Its firing counts are those of the one less those of the other.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct HullCycle {
    /// A numerator and a denominator.
    pub factor: (Count, Count),
    /// Transitions that lead to the state.
    pub one_way: Vec<usize>,
    /// Others that do.
    pub other_way: Vec<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct EnabledStep {
    pub source: Reached,
    pub step: Step,
}

/// An undirected cycle of the graph: two runs from the initial marking to one state.
#[derive(Debug, Clone)]
pub(crate) struct Cycle {
    pub one_way: Run,
    pub other_way: Run,
}

/// After a prefix, a cycle can fire again and again, and adds tokens to a place each time.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pump {
    pub(crate) prefix: Run,
    pub(crate) cycle: Run,
    pub(crate) place: PlaceIx,
}

/// An action enables a pump, and one round of the pump ends in a threat to that action. A pump takes from no place on
/// the whole, so the reverse stays enabled.
#[derive(Debug, Clone)]
pub struct PumpedThreat {
    pub(crate) action: ActionIx,
    /// Its prefix ends with the action.
    pub(crate) pump: Pump,
    pub(crate) threat: Reached,
}

fn indices(run: &[ActionIx]) -> Vec<usize> {
    run.iter().map(|action| action.index()).collect()
}

/// The engines give only positive ones.
fn fraction(value: &RBig) -> (Count, Count) {
    (Count(value.numerator().unsigned_abs()), Count(value.denominator().clone()))
}

impl Witness {
    /// The action whose reverse it is about. A pump has none.
    pub(crate) fn action(&self) -> Option<ActionIx> {
        match self {
            Self::DoubleEnabling(enabling) | Self::GrowingSteps(enabling) => Some(enabling.action),
            Self::Hull(Hull { action, .. }) | Self::PumpedThreat(PumpedThreat { action, .. }) => Some(*action),
            Self::Pump(_) => None,
        }
    }

    /// The token counts in all its markings.
    pub(crate) fn counts(&self) -> usize {
        match self {
            Self::DoubleEnabling(enabling) | Self::GrowingSteps(enabling) => enabling.state.marking.len(),
            Self::Hull(hull) => hull.threat.marking.len() * (1 + hull.parts.len()),
            Self::Pump(_) => 0,
            Self::PumpedThreat(pumped) => pumped.threat.marking.len(),
        }
    }

    /// The length of all its runs together.
    pub(crate) fn firings(&self) -> usize {
        match self {
            Self::DoubleEnabling(enabling) | Self::GrowingSteps(enabling) => enabling.state.run.len(),
            Self::Hull(hull) => {
                let of_parts = hull.parts.iter().map(|part| part.state.run.len());
                let of_cycles = hull.cycles.iter().map(|(_, cycle)| cycle.one_way.len() + cycle.other_way.len());
                hull.threat.run.len() + of_parts.chain(of_cycles).sum::<usize>()
            }
            Self::Pump(pump) => pump.prefix.len() + pump.cycle.len(),
            Self::PumpedThreat(pumped) => 2 * pumped.threat.run.len(),
        }
    }
}

impl Cycle {
    /// The number of each action on the way round, with 1 where it is walked forwards and -1 where backwards.
    pub fn firing_counts(&self) -> impl Iterator<Item = (usize, i64)> {
        let forwards = self.one_way.iter().map(|action| (action.index(), 1));
        forwards.chain(self.other_way.iter().map(|action| (action.index(), -1)))
    }

    pub fn bytes(&self) -> usize {
        let actions = self.one_way.capacity() + self.other_way.capacity();
        size_of::<Self>() + size_of::<ActionIx>() * actions
    }
}

impl Reached {
    /// The tokens of each place.
    pub fn marking(&self) -> &[u64] {
        &self.marking.raw
    }

    /// Transitions that lead there from the initial marking.
    pub fn run(&self) -> Vec<usize> {
        indices(&self.run)
    }
}

impl Enabling {
    pub(crate) fn new(state: Reached, action: ActionIx) -> Self {
        Self { state, action, growth: None }
    }

    /// The state.
    pub fn state(&self) -> &Reached {
        &self.state
    }

    /// The transition that it enables.
    pub fn action(&self) -> usize {
        self.action.index()
    }
}

impl Hull {
    /// Without its cycles yet.
    pub(crate) fn new(action: ActionIx, threat: Reached, parts: Vec<HullPart>, face: Option<EnabledStep>) -> Self {
        Self { action, threat, parts, face, cycles: Vec::new() }
    }

    /// The transition whose reverse cannot be blocked.
    pub fn action(&self) -> usize {
        self.action.index()
    }

    /// The state at which that reverse must not fire.
    pub fn threat(&self) -> &Reached {
        &self.threat
    }

    /// The states of which the threat is a weighted mean.
    pub fn parts(&self) -> &[HullPart] {
        &self.parts
    }

    /// In firing counts, the mean less the threat is the sum of these, each times its factor.
    pub fn cycles(&self) -> Vec<HullCycle> {
        let shown = |(factor, Cycle { one_way, other_way }): &(RBig, Cycle)| HullCycle {
            factor: fraction(factor),
            one_way: indices(one_way),
            other_way: indices(other_way),
        };
        self.cycles.iter().map(shown).collect()
    }

    /// If the witness rules out split: the step on whose face all parts lie, as transitions with their counts.
    pub fn step(&self) -> Option<Vec<(usize, u64)>> {
        let face = self.face.as_ref()?;
        Some(face.step.iter().map(|(action, times)| (action.index(), times)).collect())
    }

    /// If the witness rules out split: the state that enables [`Hull::step`].
    pub fn source(&self) -> Option<&Reached> {
        self.face.as_ref().map(|face| &face.source)
    }
}

impl HullPart {
    /// The numerator and denominator of the weight. The weights of a hull are positive and add up to 1.
    pub fn weight(&self) -> (Count, Count) {
        fraction(&self.weight)
    }

    /// The state.
    pub fn state(&self) -> &Reached {
        &self.state
    }

    /// How many times at once the reverse must be enabled there.
    pub fn floor(&self) -> u64 {
        self.floor
    }
}

impl Pump {
    /// Transitions that lead from the initial marking to the start of the cycle.
    pub fn prefix(&self) -> Vec<usize> {
        indices(&self.prefix)
    }

    /// The transitions that can be repeated for ever.
    pub fn cycle(&self) -> Vec<usize> {
        indices(&self.cycle)
    }

    /// A place that gains tokens each time.
    pub fn place(&self) -> usize {
        self.place.index()
    }
}

impl PumpedThreat {
    /// The transition whose reverse cannot be blocked.
    pub fn action(&self) -> usize {
        self.action.index()
    }

    /// The pump, whose prefix ends with that transition.
    pub fn pump(&self) -> &Pump {
        &self.pump
    }

    /// The state after one round of the pump, at which the reverse must not fire.
    pub fn threat(&self) -> &Reached {
        &self.threat
    }
}
