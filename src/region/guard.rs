//! Guards: regions that hold enough for a reverse wherever it must fire, and too little at some threats.

use super::coordinates::{Coordinates, Direction, TOO_LARGE, gcd};
use super::terrain::Low;
use crate::limits::Limited;

/// A place, given by its initial tokens and by what each action adds to it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Region {
    pub initial: u64,
    pub effects: Vec<(usize, i64)>,
}

#[derive(Debug, Clone)]
pub struct Guard {
    pub region: Region,
    /// What the guarded reverse takes.
    pub takes: u64,
    pub(super) direction: Direction,
    /// The guard blocks the states whose weighted sum is below this.
    pub(super) limit: i128,
}

/// The best guard in a direction, before it is turned into a place.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fit {
    least: i128,
    /// What a reverse may take, as a fraction.
    takes: (i128, i128),
}

impl Fit {
    /// Lowering a region only helps a guard, so its least value is made 0. Then a reverse may take
    /// the least of `tokens / floor`.
    pub fn new<S>(lows: &[Low<S>]) -> Self {
        let least = lows.iter().map(|low| low.value).min().unwrap_or(0);
        let shares = lows.iter().filter(|low| low.floor > 0).map(|low| (low.value - least, i128::from(low.floor)));
        let takes = shares.min_by(|a, b| a.0.saturating_mul(b.1).cmp(&b.0.saturating_mul(a.1))).unwrap_or((0, 1));
        let divisor = gcd(takes.0 as u128, takes.1 as u128) as i128;
        Self { least, takes: (takes.0 / divisor, takes.1 / divisor) }
    }

    pub fn limit(self) -> i128 {
        self.least + (self.takes.0 + self.takes.1 - 1) / self.takes.1
    }

    pub fn guard(self, direction: Direction, coordinates: &Coordinates) -> Limited<Guard> {
        let scaled =
            |value: i128| value.checked_mul(self.takes.1).and_then(|value| i64::try_from(value).ok()).ok_or(TOO_LARGE);
        let changing = coordinates.effects(&direction)?.into_iter().enumerate().filter(|&(_, change)| change != 0);
        let effects = changing.map(|(a, change)| Ok((a, scaled(change.into())?))).collect::<Limited<_>>()?;
        let takes = i64::try_from(self.takes.0).map_err(|_| TOO_LARGE)? as u64;
        Ok(Guard {
            region: Region { initial: scaled(-self.least)? as u64, effects },
            takes,
            direction,
            limit: self.limit(),
        })
    }
}
