//! What a verdict rests on.

/// The criterion or theorem behind a yes or a no. It is displayed as the word that reports use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// Every place lies in a set that has at most one token and that no action adds to.
    SafeByInvariants,
    /// Exploration found no place with two tokens.
    Safe,
    /// Each mirror is enabled only where its action leads.
    NoThreats,
    /// Every threat has a guard, checked on all states.
    Guards,
    /// No threat lies in the hull of a face.
    Faces,
    /// Every step is a single action, so every face is a single state.
    NoConcurrency,
    /// Every bounded net has a ptr reverse.
    Bounded,
    /// Set holds and all steps are sets.
    NoDoubleEnabling,
    /// The net already has a mirror of every action.
    Mirrored,
    /// An action is enabled twice at once.
    DoubleEnabling,
    /// A threat lies in a hull; see [`Hull`](crate::Hull).
    Witness,
    /// Steps grow without limit.
    GrowingSteps,
    /// No net solves the transition system.
    Unsolvable,
    /// The verdict follows from that for another mode.
    Implied,
}
