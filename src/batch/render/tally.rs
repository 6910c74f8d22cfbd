//! The numbers that the formats for people share.

use std::collections::BTreeMap;

use crate::batch::record::Record;
use crate::classify::Class;

/// Nobody reads more digits than this.
const MOST_DIGITS: usize = 12;

pub fn nets_by_class(records: &[Record]) -> BTreeMap<Class, usize> {
    let mut counts = BTreeMap::new();
    for record in records {
        *counts.entry(record.class).or_default() += 1;
    }
    counts
}

pub fn summary(records: &[Record]) -> String {
    let classes: Vec<String> = nets_by_class(records).iter().map(|(class, count)| format!("{count} {class}")).collect();
    let noun = if records.len() == 1 { "net" } else { "nets" };
    format!("{} {noun}: {}", records.len(), classes.join(", "))
}

/// Long counts as `1.04e16`.
pub fn short(count: &str) -> String {
    match count.parse::<f64>() {
        Ok(value) if count.len() > MOST_DIGITS && value.is_finite() => format!("{value:.2e}"),
        _ => count.to_owned(),
    }
}
