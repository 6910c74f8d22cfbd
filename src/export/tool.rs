//! What each tool can say.

use crate::format::{Dialect, Format};

/// APT and LoLA count in signed 32-bit integers.
const MAX_INT: u64 = i32::MAX as u64;

pub struct Tool {
    /// As messages spell it.
    pub name: &'static str,
    pub has_read_arcs: bool,
    pub has_reset_arcs: bool,
    /// 0 if it has no inhibitor arcs.
    pub max_inhibitor_weight: u64,
    pub max_number: u64,
}

impl Tool {
    pub fn of(format: Format, dialect: Dialect) -> Self {
        match format {
            Format::Pnml => Self::of_dialect(dialect),
            Format::Apt | Format::Lola => Self { max_number: MAX_INT, ..Self::ordinary(format.title()) },
            Format::Tina => Self::of_dialect(Dialect::Tina),
            Format::Dot | Format::Svg => Self::of_dialect(Dialect::Iso),
        }
    }

    fn of_dialect(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Iso => Self { has_read_arcs: true, has_reset_arcs: true, ..Self::with_inhibitors("PNML") },
            Dialect::Tina => Self { has_read_arcs: true, ..Self::with_inhibitors("TINA") },
            Dialect::Tapaal => Self::with_inhibitors("TAPAAL"),
            Dialect::Greatspn => Self::with_inhibitors("GreatSPN"),
            Dialect::Pipe => Self { max_inhibitor_weight: 1, ..Self::ordinary("PIPE") },
            Dialect::Prom => Self { has_reset_arcs: true, max_inhibitor_weight: 1, ..Self::ordinary("ProM") },
            Dialect::Plain => Self::ordinary("plain PNML"),
        }
    }

    fn ordinary(name: &'static str) -> Self {
        Self { name, has_read_arcs: false, has_reset_arcs: false, max_inhibitor_weight: 0, max_number: u64::MAX }
    }

    fn with_inhibitors(name: &'static str) -> Self {
        Self { max_inhibitor_weight: u64::MAX, ..Self::ordinary(name) }
    }
}
