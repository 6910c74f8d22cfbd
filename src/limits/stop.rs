//! Why a computation ended without its answer.

use super::{Limit, Obligation};

pub(crate) type Limited<T> = Result<T, Stop>;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Stop {
    /// More time, memory or bits would have been needed.
    #[error("{0}")]
    Limit(#[from] Limit),
    /// The method cannot go on, though another might.
    #[error("{0}")]
    Obstacle(#[from] Obstacle),
    /// We found a fault of our own. No verdict and no net may be given out.
    #[error("{0}")]
    Defect(#[from] Defect),
    /// The turn has used up its work, or is no longer needed. Only the schedule sees this.
    #[error("the turn is over")]
    TurnOver,
}

/// What a method cannot do. Users see these as [`Limit::Method`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Obstacle {
    #[error("the states were not counted within the work allowed")]
    NotCounted,
    #[error("a graph is infinite, and no run of its first {0} states tells the two apart")]
    InfiniteGraph(usize),
    #[error("the net is unbounded, so its steps cannot all be listed")]
    InfinitelyManyStates,
    #[error("steps are not defined for a net with reset arcs")]
    StepsWithResets,
    #[error("a decision diagram grew too large")]
    DiagramTooLarge,
    #[error("the symbolic engine takes at most {0} places that change")]
    TooManyLevels(usize),
    #[error("no run to the marking of a witness was found")]
    NoRunToWitness,
    #[error("on diagrams, a threat lies too close to the steps around it to tell them apart")]
    SplitNeedsListing,
    #[error("{symbolic}, and on listing the states {explicit}")]
    BothEngines { symbolic: Box<Stop>, explicit: Box<Stop> },
    #[error("the net is unbounded, and no known criterion decides the other modes")]
    NoCriterionWhenUnbounded,
    #[error("the net is unbounded, and no walk or argument has settled this")]
    NoArgumentWhenUnbounded,
    #[error("no argument that needs no states has settled this action")]
    ActionNotSettled,
    #[error("the structural engine found no proof within the work allowed")]
    ProofNotFinished,
    #[error("splitting at fractions does not come to an end")]
    EndlessSplits,
    #[error("the structural engine found no cuts to build the net from; --engine auto tries the other engines too")]
    NoProofToBuildFrom,
    #[error(
        "the structural engine lists no states, and no proof gives the answer; --engine auto tries the other engines too"
    )]
    StructureListsNothing,
    #[error("the net is unbounded, and no proof was found from which to build its reverse")]
    NoProofWhenUnbounded,
    #[error("the net is unbounded, and this engine decides no more; --engine auto tries the others too")]
    UnboundedForOneEngine,
    #[error("this construction needs a bounded net")]
    ConstructionNeedsBound,
    #[error("this construction needs the explicit engine")]
    ConstructionNeedsListing,
    #[error("the largest step is not known")]
    LargestStepUnknown,
    #[error("a step has over 16 million actions, too many to list")]
    StepTooLarge,
    #[error("the checker's diagrams take at most {0} places")]
    TooManyLevelsToCheck(usize),
    #[error("the firings of the runs have more than {0} arcs between them, too many to replay")]
    RunsTooLong(u64),
    #[error("there are too many steps to list")]
    TooManySteps,
    #[error("the search takes at most {most} {things}, and this net has more")]
    TooLargeToSearch { most: usize, things: &'static str },
    #[error("the search needs listed states, and this net is unbounded")]
    SearchNeedsBound,
    #[error("the search needs listed states, and these were not listed")]
    SearchNeedsListing,
    #[error("some step has too many choices of copies to try them all")]
    TooManyChoices,
    #[error("a transition without an input place has infinitely many steps")]
    InfinitelyManySteps,
    #[error("a step of this net, which has special arcs, leads to a marking that no run reaches")]
    StepLeavesGraph,
    #[error("a face that seemed free of threats has no guard")]
    FaceWithoutGuard,
    #[error(
        "the original net is unbounded, so its states cannot all be checked; `unfire verify --depth N` checks those near the start"
    )]
    UnboundedOriginal,
    #[error("whether a reverse may fire depends on whether {marking} is reachable, which is not known")]
    ReachabilityUnknown { marking: String },
    #[error("the symbolic check cannot handle {0}; --engine explicit can, if the states fit")]
    SymbolicCheck(SymbolicGap),
    #[error("the net was built but not verified, as {0}; --unverified writes it all the same")]
    NotVerified(Limit),
}

/// What the symbolic check leaves to the explicit one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SymbolicGap {
    #[error("copies or read arcs of this form")]
    Copies,
    #[error("a net whose places do not determine the original's by linear equations")]
    NonlinearPlaces,
    #[error("places that change the forward behaviour")]
    ChangedBehaviour,
    #[error("such large weights")]
    LargeWeights,
    #[error("the search for a run to a difference")]
    NoRun,
}

/// Users see these as [`Error::Internal`](crate::Error::Internal).
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Defect {
    #[error("two methods gave opposite verdicts for {mode}")]
    OppositeVerdicts { mode: &'static str },
    #[error("the {rejecting} check rejects a net that the {accepting} check accepts")]
    ChecksDisagree { rejecting: &'static str, accepting: &'static str },
    #[error("the two engines found different numbers of states or edges")]
    CountsDisagree,
    #[error("the states have more tokens in a place than invariants allow")]
    BoundsDisagree,
    #[error("a net that was built from a proof does not fit it")]
    NetDoesNotFitProof,
    #[error("a reduction failed the check of its premises")]
    ReductionRejected,
    #[error("a part of a product could not be made a net")]
    PartNotBuilt,
    #[error("a witness could not be built")]
    WitnessNotBuilt,
    #[error("the multipliers of a linear program failed their exact check")]
    MultipliersRejected,
    #[error("a witness or a proof failed its exact check: {0}")]
    Unmet(Obligation),
    #[error("a threat has no guard, although the mode holds")]
    GuardMissing,
    #[error("an edge that must exist is not in the state space")]
    EdgeMissing,
    #[error("a turn was cut short, and taken for an answer")]
    TurnNotResumed,
    #[error("the schedule has not found what it said it had")]
    GoalNotReached,
    #[error("a net that was built part by part does not divide into those parts")]
    NetDoesNotFitParts,
    #[error("the result of a comparison failed its check")]
    ComparisonRejected,
}

impl Stop {
    /// `what` names the number that outgrew its type.
    pub const fn overflow(what: &'static str) -> Self {
        Self::Limit(Limit::Overflow(what))
    }

    /// Listing the states stopped after the diagrams had, if they had.
    pub fn of_both_engines(symbolic: Option<Self>, explicit: Self) -> Self {
        match symbolic {
            Some(symbolic) if !explicit.stands_alone() => {
                Obstacle::BothEngines { symbolic: Box::new(symbolic), explicit: Box::new(explicit) }.into()
            }
            _ => explicit,
        }
    }

    /// Whether callers must see this stop as it is, and not as a part of a longer reason.
    pub fn stands_alone(&self) -> bool {
        matches!(self, Self::Limit(Limit::Cancelled) | Self::Defect(_))
    }

    /// Whether the work at hand must end, so that no other way is worth a try.
    pub fn is_final(&self) -> bool {
        matches!(self, Self::Limit(Limit::Time(_) | Limit::Cancelled) | Self::Defect(_) | Self::TurnOver)
    }

    /// The limit as users see it. A defect is no limit.
    pub fn into_limit(self) -> Result<Limit, Defect> {
        match self {
            Self::Limit(limit) => Ok(limit),
            Self::Obstacle(obstacle) => Ok(Limit::Method(obstacle.to_string())),
            Self::Defect(defect) => Err(defect),
            Self::TurnOver => Err(Defect::TurnNotResumed),
        }
    }

    /// For work that can be done without: `None` if it stopped. Only a defect and the end of a turn are passed on.
    pub fn optional<T>(outcome: Limited<T>) -> Limited<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(stop @ (Self::Defect(_) | Self::TurnOver)) => Err(stop),
            Err(_) => Ok(None),
        }
    }
}
