//! The bases of verdicts in words.

use std::fmt;

use crate::evidence::Basis;

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SafeByInvariants => "safe-by-invariants",
            Self::Safe => "safe",
            Self::NoThreats => "no-threats",
            Self::Guards => "guards",
            Self::Faces => "faces",
            Self::NoConcurrency => "no-concurrency",
            Self::Bounded => "bounded",
            Self::NoDoubleEnabling => "no-double-enabling",
            Self::Mirrored => "mirrored",
            Self::DoubleEnabling => "double-enabling",
            Self::Witness => "witness",
            Self::GrowingSteps => "growing-steps",
            Self::Unsolvable => "unsolvable",
            Self::Implied => "implied",
        })
    }
}

/// The argument for each basis of a yes. That for a no is its witness.
const ARGUMENTS: &[(Basis, &str)] = &[
    (Basis::SafeByInvariants, "invariants prove the net safe, and every safe net is direct"),
    (Basis::Safe, "no place ever holds two tokens, and every safe net is direct"),
    (Basis::NoThreats, "the mirror of an action is enabled only where that action leads"),
    (Basis::Guards, "added places can block each mirror wherever it would misfire"),
    (Basis::NoDoubleEnabling, "set holds, and no action is ever enabled twice at once"),
    (Basis::Faces, "for every step, added places can tell where its reverses must fire from where they must not"),
    (Basis::NoConcurrency, "no two actions ever fire together, so a copy for each state would do"),
    (Basis::Bounded, "the net is bounded, so copies can be pinned to single markings"),
    (Basis::Mirrored, "the net has a mirror of every action already"),
];

/// Why a mode holds, given the word for its basis in a report. `None` for a word of a later release.
pub(crate) fn argument(word: &str) -> Option<&'static str> {
    ARGUMENTS.iter().find(|(basis, _)| basis.to_string() == word).map(|&(_, argument)| argument)
}
