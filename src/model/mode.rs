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

    /// The modes that this one implies for a bounded net, strongest first.
    pub(crate) fn weaker(self) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |&mode| mode > self)
    }

    /// The modes that imply this one for a bounded net, strongest first.
    pub(crate) fn stronger(self) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |&mode| mode < self)
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Mixed => "mixed",
            Self::Set => "set",
            Self::Split => "split",
            Self::Ptr => "ptr",
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}
