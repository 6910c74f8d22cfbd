//! Index types, so that a place cannot be taken for an action or a state, and the tables that they index.

use typed_index_collections::TiVec;

/// Defines a 32-bit index. Half the size of `usize` matters in tables with an entry for each state.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            /// The limits on inputs and on states keep every index far below 2^32.
            #[inline(always)]
            pub const fn new(index: usize) -> Self {
                debug_assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// The first `count` indices.
            #[inline]
            pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count).map(Self::new)
            }
        }

        impl From<usize> for $name {
            #[inline(always)]
            fn from(index: usize) -> Self {
                Self::new(index)
            }
        }

        impl From<$name> for usize {
            #[inline(always)]
            fn from(index: $name) -> Self {
                index.index()
            }
        }
    };
}

pub(crate) use index_type;

index_type! {
    /// The position of a place in its net.
    PlaceIx
}

index_type! {
    /// The position of an action, or of any other transition, in its net or transition system.
    ActionIx
}

index_type! {
    /// The position of a state in its state space or transition system.
    StateIx
}

pub(crate) type ByPlace<T> = TiVec<PlaceIx, T>;
pub(crate) type ByAction<T> = TiVec<ActionIx, T>;
pub(crate) type ByState<T> = TiVec<StateIx, T>;

/// The tokens of every place.
pub(crate) type Marking = ByPlace<u64>;
/// Actions that fire one after another.
pub(crate) type Run = Vec<ActionIx>;

/// A table with `count` equal entries.
pub(crate) fn filled<I, T: Clone>(value: T, count: usize) -> TiVec<I, T> {
    vec![value; count].into()
}
