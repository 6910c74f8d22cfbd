//! What methods need, and what they prove.

/// The first group are results. The others are conditions, which no method is asked to bring about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fact {
    /// The verdicts that give the class.
    Verdicts,
    /// The class and the condition of each chosen action.
    EachAction,
    /// The answers for the properties that depend on the behaviour.
    Properties,
    /// The numbers of states and edges.
    Counts,
    /// The plan of a reversed net.
    Plan,
    /// Whether a given net reverses this one.
    Answer,
    /// All states, one by one.
    List,
    /// All states, as a decision diagram.
    Diagram,
    Pump,
    Bounded,
    /// The search for safe sets has ended, with or without them.
    SafeSets,
    /// A structural proof of mixed that has not been tried for the goal.
    FreshProof,
    PairTable,

    Ordinary,
    /// Not all actions are chosen, or each is asked about.
    SingleActionsMatter,
    SpecialArcs,
    /// The net falls into independent parts, which can serve the goal.
    Product,
    /// No pump is known.
    MayBeBounded,
    /// No bound is known.
    MayBeUnbounded,
    /// There is neither a list nor a diagram yet.
    NoStates,
    /// Mixed, set or split is open.
    MixedMayFail,
    SplitIsOpen,
    /// The sample has a witness that lacks only its cycles.
    EnclosedThreat,
    /// `--max-states` does not apply.
    NoLimitOnStates,
    /// It does not apply, or listing has ended for another reason.
    PastListing,
    /// The plan would not have fewer copies if the states were listed, or they are too many for that.
    NoBetterList,
    /// The net to be verified adds only mirrors, cuts and constant places, so a structural proof may cover it.
    OnlyCuts,
    /// It has some cuts.
    AddedCuts,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct FactSet(u32);

impl FactSet {
    pub fn of(facts: &[Fact]) -> Self {
        facts.iter().copied().collect()
    }

    pub fn contains(self, fact: Fact) -> bool {
        self.0 & 1 << fact as u32 != 0
    }

    pub fn includes(self, other: Self) -> bool {
        other.without(self).is_empty()
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl FromIterator<Fact> for FactSet {
    fn from_iter<T: IntoIterator<Item = Fact>>(facts: T) -> Self {
        Self(facts.into_iter().fold(0, |bits, fact| bits | 1 << fact as u32))
    }
}
