//! The time interval of a transition, which all of TINA's formats have.

use std::fmt;

use crate::model::{Look, option};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Interval {
    pub start: End,
    /// `None` if the transition may wait for ever.
    pub end: Option<End>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct End {
    pub time: u64,
    pub is_open: bool,
}

impl Interval {
    /// That of a transition which may fire at any time.
    pub const ALWAYS: Self = Self { start: End { time: 0, is_open: false }, end: None };

    /// From the spelling of `.net`, without blanks: `[2,5[`, `]0,w[`.
    pub fn parse(text: &str) -> Option<Self> {
        let (start, end) = text.strip_prefix(['[', ']'])?.strip_suffix(['[', ']'])?.split_once(',')?;
        let start = End { time: start.parse().ok()?, is_open: text.starts_with(']') };
        let end = if end == "w" { None } else { Some(End { time: end.parse().ok()?, is_open: text.ends_with('[') }) };
        Some(Self { start, end })
    }

    pub fn of(look: &Look) -> Option<Self> {
        Self::parse(look.option(option::TINA_INTERVAL)?)
    }

    /// The times that lie in both.
    pub fn meet(self, other: Self) -> Self {
        let start = std::cmp::max_by_key(self.start, other.start, |start| (start.time, start.is_open));
        let end = self.end.into_iter().chain(other.end).min_by_key(|end| (end.time, !end.is_open));
        Self { start, end }
    }

    pub fn is_empty(self) -> bool {
        let Self { start, end } = self;
        end.is_some_and(|end| end.time < start.time || (end.time == start.time && (start.is_open || end.is_open)))
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{},", if self.start.is_open { ']' } else { '[' }, self.start.time)?;
        match self.end {
            Some(End { time, is_open }) => write!(f, "{time}{}", if is_open { '[' } else { ']' }),
            None => f.write_str("w["),
        }
    }
}
