//! Case analyses: proofs that every integer solution of some linear equations falls into one of some cases.

use crate::model::index::index_type;

index_type! {
    /// An integer unknown.
    Variable
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum BoundSide {
    AtLeast,
    AtMost,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bound {
    pub variable: Variable,
    pub side: BoundSide,
    pub value: i128,
}

/// The solutions that meet all of these bounds.
pub(crate) type Case = Vec<Bound>;

/// A tree of case splits in which equal subtrees stand once. Each step *closes* a case: it shows that all solutions
/// in it lie in the given cases. The last step has no bounds, and so closes them all.
#[derive(Debug, Clone, Default)]
pub(crate) struct CaseAnalysis {
    pub steps: Vec<Closing>,
}

#[derive(Debug, Clone)]
pub(crate) struct Closing {
    pub case: Case,
    pub argument: Argument,
}

#[derive(Debug, Clone)]
pub(crate) enum Argument {
    /// The sum with these multipliers is the same for all solutions, but the bounds make it larger.
    Farkas(Vec<(Variable, i128)>),
    /// Each of these closed cases lacks one bound, which splits the solutions: those that meet it are closed, and the
    /// others go on to the next. The last one lacks none.
    Splits(Vec<Closed>),
}

/// A case that needs no more proof.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Closed {
    /// By its position among the given cases.
    Given(usize),
    /// By the position of its step.
    Earlier(usize),
}

impl Bound {
    pub fn at_least(variable: Variable, value: i128) -> Self {
        Self { variable, side: BoundSide::AtLeast, value }
    }

    pub fn at_most(variable: Variable, value: i128) -> Self {
        Self { variable, side: BoundSide::AtMost, value }
    }

    /// The bound that just the other integers meet. Its value must not be at an end of the type's range.
    pub fn negated(self) -> Self {
        match self.side {
            BoundSide::AtLeast => Self::at_most(self.variable, self.value - 1),
            BoundSide::AtMost => Self::at_least(self.variable, self.value + 1),
        }
    }

    pub fn is_met_by(self, value: i128) -> bool {
        match self.side {
            BoundSide::AtLeast => value >= self.value,
            BoundSide::AtMost => value <= self.value,
        }
    }
}

impl Closing {
    pub fn bytes(&self) -> usize {
        let argument = match &self.argument {
            Argument::Farkas(multipliers) => size_of_val(&multipliers[..]),
            Argument::Splits(splits) => size_of_val(&splits[..]),
        };
        size_of::<Self>() + size_of_val(&self.case[..]) + argument
    }
}

impl CaseAnalysis {
    pub fn bytes(&self) -> usize {
        self.steps.iter().map(Closing::bytes).sum()
    }
}
