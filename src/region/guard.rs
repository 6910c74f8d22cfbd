//! Guards: regions that hold enough for a reverse wherever it must fire, and too little at some threats.

use super::behaviour::Minimum;
use super::coordinates::{Coordinates, Direction, Effects, TOO_LARGE, gcd};
use crate::check::structure::{CheckedCut, Mirrors};
use crate::limits::Limited;
use crate::model::{PlaceIx, Sparse};

/// A place, given by its initial tokens and by what each action adds to it.
#[derive(Debug, Clone)]
pub struct Region {
    pub initial: u64,
    pub effects: Effects,
    /// The weighted places that it was made from, where the search for its [formula](super::formulas) starts.
    pub places: Sparse<PlaceIx, i64>,
}

impl Region {
    /// The cuts of a proof that must be places.
    pub fn of_guards(mirrors: &Mirrors) -> Limited<Vec<Self>> {
        let region = |CheckedCut { cut, slack, .. }: &CheckedCut| {
            let places = cut.weights.iter().map(|(place, weight)| (place, weight.try_into().unwrap_or(0))).collect();
            let effects = slack.effects.iter().map(|(action, change)| Some((action, change.try_into().ok()?)));
            Some(Self { initial: slack.initial.try_into().ok()?, effects: effects.collect::<Option<_>>()?, places })
        };
        mirrors.cuts.iter().filter(|cut| cut.is_guard).map(|cut| region(cut).ok_or(TOO_LARGE)).collect()
    }

    pub fn bytes(&self) -> usize {
        self.effects.bytes() + self.places.bytes()
    }
}

#[derive(Debug, Clone)]
pub struct Guard {
    pub region: Region,
    /// What the guarded reverse takes.
    pub takes: u64,
    pub(super) direction: Direction,
    /// The guard blocks the states whose weighted sum is below this.
    pub(super) cutoff: i128,
}

/// The best guard in a direction, before it is turned into a place.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub direction: Direction,
    /// The least sum of any state.
    least: i128,
    /// What a reverse may take.
    takes: Fraction,
}

#[derive(Debug, Clone, Copy)]
struct Fraction {
    numerator: i128,
    /// Positive.
    denominator: i128,
}

impl Fraction {
    fn is_below(self, other: Self) -> Limited<bool> {
        let own = self.numerator.checked_mul(other.denominator).ok_or(TOO_LARGE)?;
        Ok(own < other.numerator.checked_mul(self.denominator).ok_or(TOO_LARGE)?)
    }

    fn reduced(self) -> Self {
        let divisor = gcd(self.numerator, self.denominator);
        Self { numerator: self.numerator / divisor, denominator: self.denominator / divisor }
    }
}

impl Guard {
    /// The same place under other numbers of the actions. No search can go on with it.
    pub fn with_region(&self, region: Region) -> Self {
        Self { region, direction: Direction::default(), ..*self }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.region.bytes() + self.direction.bytes()
    }
}

impl Candidate {
    /// Lowering a region only helps a guard, so its least value is made 0. Then a reverse may take
    /// the least of `tokens / floor`.
    pub fn new<S>(direction: Direction, minima: &[Minimum<S>]) -> Limited<Self> {
        let least = minima.iter().map(|minimum| minimum.sum).min().unwrap_or(0);
        let mut takes: Option<Fraction> = None;
        for minimum in minima.iter().filter(|minimum| minimum.floor > 0) {
            let share = Fraction { numerator: minimum.sum - least, denominator: minimum.floor.into() };
            takes = match takes {
                Some(smaller) if !share.is_below(smaller)? => Some(smaller),
                _ => Some(share),
            };
        }
        let takes = takes.map_or(Fraction { numerator: 0, denominator: 1 }, Fraction::reduced);
        Ok(Self { direction, least, takes })
    }

    /// For the least sum of all states. If it was made without that, no floor may be above 1.
    pub fn lower_to(&mut self, least: i128) {
        self.takes.numerator += (self.least - least) * self.takes.denominator;
        self.least = least;
    }

    /// It blocks the states whose weighted sum is below this.
    pub fn cutoff(&self) -> i128 {
        let Fraction { numerator, denominator } = self.takes;
        self.least + (numerator + denominator - 1) / denominator
    }

    /// Scales it so that the reverse takes a whole number of tokens.
    pub fn into_guard(self, coordinates: &Coordinates) -> Limited<Guard> {
        let narrow = |value: i128| i64::try_from(value).map_err(|_| TOO_LARGE);
        let scaled = |value: i128| narrow(value.checked_mul(self.takes.denominator).ok_or(TOO_LARGE)?);
        let count = |value: i64| u64::try_from(value).map_err(|_| TOO_LARGE);
        let mut effects = Effects::default();
        for (action, change) in coordinates.effects(&self.direction)?.into_iter_enumerated() {
            if change != 0 {
                effects.set(action, scaled(change.into())?);
            }
        }
        let mut places = Sparse::default();
        for (axis, weight) in self.direction.iter().filter(|&(axis, _)| !coordinates.is_counter(axis)) {
            // Only the formula would suffer from a weight that does not fit.
            places.set(PlaceIx::new(axis as usize), scaled(weight.into()).unwrap_or(0));
        }
        Ok(Guard {
            region: Region { initial: count(scaled(-self.least)?)?, effects, places },
            takes: count(narrow(self.takes.numerator)?)?,
            cutoff: self.cutoff(),
            direction: self.direction,
        })
    }
}
