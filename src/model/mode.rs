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

    /// What its reversed net allows.
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Direct => "One reverse per action undoes every step; forward and reverse never fire together",
            Self::Mixed => "One reverse per action undoes every step and every part of a step",
            Self::Set => "One reverse per action undoes the steps that are sets",
            Self::Split => "As direct, with several reverses per action",
            Self::Ptr => "As split, with exact read arcs",
        }
    }

    /// The same for a reader who knows no other mode.
    pub(crate) fn in_plain_words(self) -> &'static str {
        match self {
            Self::Direct => {
                "Every step can be undone at once, by one reverse for each action. Forward and reverse never fire together."
            }
            Self::Mixed => {
                "Every step, and every part of one, can be undone by one reverse for each action. Forward and reverse may fire together."
            }
            Self::Set => {
                "Every step in which no action occurs twice can be undone at once, by one reverse for each action. Other steps are undone in turns."
            }
            Self::Split => "Every step can be undone at once, but an action may need several reverses.",
            Self::Ptr => {
                "Every step can be undone at once, by several reverses for an action, which may test for exact numbers of tokens."
            }
        }
    }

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
