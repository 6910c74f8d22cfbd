//! The five ways to reverse steps.

use std::fmt;

/// A kind of reversal. For a bounded net each one implies the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// One reverse per action undoes every step; forward and reverse never fire together
    Direct,
    /// One reverse per action undoes every step and every part of a step
    Mixed,
    /// One reverse per action undoes the steps that are sets
    Set,
    /// As direct, with several reverses per action
    Split,
    /// As split, with exact read arcs
    Ptr,
}

impl Mode {
    /// The modes, strongest first.
    pub const ALL: &[Self] = &[Self::Direct, Self::Mixed, Self::Set, Self::Split, Self::Ptr];

    pub(crate) fn has_copies(self) -> bool {
        self >= Self::Split
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["direct", "mixed", "set", "split", "ptr"][*self as usize])
    }
}
