//! The size of a reachability graph.

use std::fmt;

use dashu_int::UBig;

use super::Pump;
use crate::limits::Engine;

/// A whole number of any size. It is displayed in decimal.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(pub(crate) UBig);

impl Count {
    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.0).ok()
    }

    /// The nearest floating-point number, which may be infinite.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }

    /// The bytes, least significant first, from which any library of big integers can make its own.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        self.0.to_le_bytes().into()
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(count.into())
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The size of a bounded net's sequential reachability graph.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The reachable markings.
    pub states: Count,
    /// The pairs of a state and an action that it enables.
    pub edges: Count,
    /// The most tokens in one place.
    pub bound: u64,
}

/// How many states a net has.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Size {
    /// Finitely many.
    #[non_exhaustive]
    Bounded {
        /// How many.
        counts: Counts,
        /// The engine that counted them.
        engine: Engine,
    },
    /// Infinitely many, as the pump shows.
    Unbounded(Pump),
}
