//! What the checker requires of evidence. `docs/certificates.md` has each under the same name.

/// Each is worded as its breach.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Obligation {
    #[error("it names a place, action or cut that does not exist, or has a vector out of order or with a zero")]
    Indices,
    #[error("the net is not that of the certificate")]
    NetIsSame,
    #[error("a transition of the net has no arc, or a special one")]
    NetIsInTheory,
    #[error("no action is chosen, or there is a reversed net that is not claimed to be right")]
    QuestionIsAnswered,
    #[error("the evidence does not give a claim")]
    ClaimFollows,

    // Witnesses.
    #[error("a run cannot fire, or does not lead to its marking")]
    RunFires,
    #[error("a witness is about an action or a step that is not to be undone")]
    ActionIsUndone,
    #[error("the action is not enabled twice")]
    EnabledTwice,
    #[error("a pump takes from a place on the whole, or does not add to its own")]
    PumpGains,
    #[error("a loop on the way to growing steps is not part of the run, or takes from a bounded place")]
    LoopLosesNothing,
    #[error("an input of the action does not grow without limit")]
    InputsGrow,
    #[error("the mirror is not enabled at the threat")]
    MirrorIsEnabled,
    #[error("nothing shows that the mirror leads from the threat to no state")]
    EscapeIsNoState,
    #[error("the weights of a mean are not positive, or do not add up to 1")]
    WeightsAreConvex,
    #[error("a run does not end with the step that its floor claims")]
    FloorIsStep,
    #[error("the mean of the floors is below 1")]
    MeanFloorIsOne,
    #[error("the step of a face is not enabled, or a part of the mean is not on that face")]
    PartsAreOnFace,
    #[error("the two runs of a cycle lead to different markings")]
    CycleCloses,
    #[error("the firing counts of the threat are not those of the mean, up to the cycles")]
    HullBalances,

    // Proofs from the structure.
    #[error("an action raises an invariant")]
    Invariant,
    #[error("an action changes the sum of an equation")]
    EquationHolds,
    #[error("an equation has several places that are not safe")]
    EquationDetermines,
    #[error("the initial marking breaks a cut")]
    CutHoldsInitially,
    #[error("a cut or a dead action has no case analysis")]
    EnclosureIsComplete,
    #[error("a case analysis does not end with all solutions")]
    AnalysisIsComplete,
    #[error("firings change a sum that should be constant")]
    SumIsConstant,
    #[error("the bounds of a case do not exceed a constant sum")]
    SumIsExceeded,
    #[error("a split cites a case that is not closed")]
    CaseIsClosed,
    #[error("a split is not on one bound")]
    SplitsOnOneBound,
    #[error("the last branch of some splits is open")]
    SplitsEndClosed,
    #[error("firing counts have a dead action")]
    CountsAreLive,
    #[error("firing counts have the wrong effect")]
    CountsHaveEffect,
    #[error("a lemma leads to no smaller solution")]
    LemmaDescends,
    #[error("a run does not undo its action")]
    RunUndoes,
    #[error("a solution is taken for a state without a descent")]
    CountsNeedDescent,
    #[error("an action has no proof for its mirror")]
    EveryMirrorIsCovered,
    #[error("the net is no marked graph")]
    MarkedGraph,
    #[error("the round does not fire each action once")]
    RoundFires,
    #[error("a threat is not one round of a pump after its action")]
    ThreatIsPumped,
    #[error("some zones lack the marking, or have the initial one")]
    ZonesSeparate,
    #[error("an action may lead into a zone from outside")]
    ZonesAreClosed,
    #[error("an action is in no part of a product, or in several")]
    PartsHaveAllActions,
    #[error("the parts of a product are not independent")]
    PartsAreIndependent,
    #[error("a pair table is not symmetric")]
    PairsAreSymmetric,
    #[error("a pair table lacks a pair of the initial marking")]
    PairsHoldInitially,
    #[error("an action leads to a pair that the table lacks")]
    PairsAreClosed,
    #[error("a move is not enabled, or is a mirror that has no proof")]
    MovesFire,
    #[error("some moves do not have the effect of their shift")]
    MovesShift,
    #[error("a shift rests on one that is not above it, or whose tokens it lacks")]
    ShiftIsAssumed,
    #[error("a last firing has no case")]
    LastFiringsAreComplete,
    #[error("an action may leave the sphere")]
    SphereIsKept,
    #[error("a place is neither an axis of the sphere nor determined by the axes")]
    SphereDetermines,
    #[error("an action is struck out that could fire by a fraction")]
    FiringIsWhole,
    #[error("an action is not struck out")]
    AllAreStruck,

    // All states.
    #[error("an added place holds different tokens after two runs to one state")]
    RegionHasOneValue,
    #[error("an added place would be negative at some state")]
    RegionIsNotNegative,
    #[error("an action that can fire changes a place that is not in the order")]
    OrderHasAllChanges,
    #[error("an added place is not the sum of places that is given for it")]
    RegionIsSum,
    #[error("a guard would block a reverse that must fire")]
    FloorIsMet,
    #[error("a mirror is enabled at a threat, and no guard blocks it")]
    ThreatsAreBlocked,

    // Reversed nets.
    #[error("the reversed net does not start with the original")]
    OriginalIsWhole,
    #[error("the reverses are not those of the chosen actions, or their number or arcs do not fit the mode")]
    ReversesFitMode,
    #[error("a reverse does not have the opposite effect of its action")]
    ReversesCancel,
    #[error("the reversed net has a step that the mode forbids")]
    StepsAreAllowed,
    #[error("the reversed net lacks a step that the mode asks for")]
    StepsArePresent,
    #[error("an action has several reverses, or one that is not its mirror on the places of the original")]
    ReversesAreMirrors,
    #[error("an added place is not known to be a region")]
    PlacesAreRegions,
    #[error("a reverse lacks a guard that the evidence needs")]
    ReversesAreGuarded,
    #[error("an added place is not known to hold enough for a self-loop")]
    LoopsAreBorne,
    #[error("two actions with self-loops on one added place may be in one step")]
    LoopsNeverMeet,
    #[error("a constant place may block a step that must be there")]
    MutexesHaveRoom,
    #[error("a reverse may fire together with an action, or with itself, against the mode")]
    MutexesExclude,
}
