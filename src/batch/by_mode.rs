//! The fields of a record that have a value for each mode.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::classify::Verdict;
use crate::model::Mode;

/// One value for each mode.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
pub struct ByMode<T> {
    pub direct: T,
    pub mixed: T,
    pub set: T,
    pub split: T,
    pub ptr: T,
}

impl<T> ByMode<T> {
    pub fn new(value: impl Fn(Mode) -> T) -> Self {
        Self {
            direct: value(Mode::Direct),
            mixed: value(Mode::Mixed),
            set: value(Mode::Set),
            split: value(Mode::Split),
            ptr: value(Mode::Ptr),
        }
    }

    pub fn all(&self) -> [&T; 5] {
        [&self.direct, &self.mixed, &self.set, &self.split, &self.ptr]
    }
}

impl ByMode<Verdict> {
    /// No method decides split or ptr for an unbounded net without one of the other three.
    pub(super) fn are_all_that_can_be_known_when_unbounded(&self) -> bool {
        let [direct, mixed, set, split, ptr] = self.all().map(|&verdict| verdict != Verdict::Unknown);
        direct && mixed && set && (self.direct == Verdict::No || (split && ptr))
    }

    /// The number of those that are yes or no.
    pub(super) fn known(&self) -> usize {
        self.all().into_iter().filter(|&&verdict| verdict != Verdict::Unknown).count()
    }

    /// The modes that hold, strongest first.
    pub fn holding(&self) -> impl Iterator<Item = Mode> {
        let modes = Mode::ALL.iter().zip(self.all());
        modes.filter(|(_, verdict)| **verdict == Verdict::Yes).map(|(&mode, _)| mode)
    }
}
