//! Sets of actions.

use std::ops::{BitOrAssign, SubAssign};

use roaring::RoaringBitmap;

use super::ActionIx;

/// A set's own size and that of its first block.
const BYTES_PER_SET: usize = 100;

/// A list if it is sparse, and bits if it is dense, so that sets are combined without a visit to each member.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ActionSet(RoaringBitmap);

/// Some actions, each of which is never in a step with any of the `excluded`, other than itself.
pub(crate) struct KeptApart {
    pub users: ActionSet,
    pub excluded: ActionSet,
}

impl ActionSet {
    pub fn insert(&mut self, action: ActionIx) {
        self.0.insert(action.index() as u32);
    }

    pub fn remove(&mut self, action: ActionIx) {
        self.0.remove(action.index() as u32);
    }

    pub fn contains(&self, action: ActionIx) -> bool {
        self.0.contains(action.index() as u32)
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.0.is_disjoint(&other.0)
    }

    /// How many of its actions the other lacks.
    pub fn count_beyond(&self, other: &Self) -> u64 {
        self.0.difference_len(&other.0)
    }

    pub fn len(&self) -> u64 {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// In rising order.
    pub fn iter(&self) -> impl Iterator<Item = ActionIx> {
        self.0.iter().map(|action| ActionIx::new(action as usize))
    }

    pub fn bytes(&self) -> usize {
        BYTES_PER_SET + self.0.serialized_size()
    }
}

impl FromIterator<ActionIx> for ActionSet {
    fn from_iter<T: IntoIterator<Item = ActionIx>>(actions: T) -> Self {
        Self(actions.into_iter().map(|action| action.index() as u32).collect())
    }
}

impl BitOrAssign<&Self> for ActionSet {
    fn bitor_assign(&mut self, other: &Self) {
        self.0 |= &other.0;
    }
}

impl SubAssign<&Self> for ActionSet {
    fn sub_assign(&mut self, other: &Self) {
        self.0 -= &other.0;
    }
}
