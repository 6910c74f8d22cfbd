//! The numbers that the formats for people share.

use std::collections::BTreeMap;

use crate::batch::record::Record;
use crate::classify::Class;
use crate::model::Mode;

/// Nobody reads more digits than this.
const MOST_DIGITS: usize = 12;

#[derive(Default)]
pub struct Tally {
    pub(super) nets_by_class: BTreeMap<Class, usize>,
    /// Their class does not say which modes hold.
    modes_of_unbounded: BTreeMap<Mode, usize>,
}

impl Tally {
    pub fn add(&mut self, record: &Record) {
        *self.nets_by_class.entry(record.class).or_default() += 1;
        for mode in record.verdicts.holding().filter(|_| record.class == Class::Unbounded) {
            *self.modes_of_unbounded.entry(mode).or_default() += 1;
        }
    }

    pub fn count(&self) -> usize {
        self.nets_by_class.values().sum()
    }

    pub fn summary(&self) -> String {
        let modes: Vec<String> =
            self.modes_of_unbounded.iter().map(|(mode, count)| format!("{mode} holds for {count}")).collect();
        let entry = |(&class, count): (&Class, &usize)| match class {
            Class::Unbounded if !modes.is_empty() => format!("{count} {class} ({})", modes.join(", ")),
            _ => format!("{count} {class}"),
        };
        let classes: Vec<String> = self.nets_by_class.iter().map(entry).collect();
        let noun = if self.count() == 1 { "net" } else { "nets" };
        format!("{} {noun}: {}", self.count(), classes.join(", "))
    }
}

/// Long counts as `1.04e16`.
pub fn short(count: &str) -> String {
    match count.parse::<f64>() {
        Ok(value) if count.len() > MOST_DIGITS && value.is_finite() => format!("{value:.2e}"),
        _ => count.to_owned(),
    }
}
