//! The checker's sums. One that overflows ends the check without an answer.

use std::collections::BTreeMap;

use crate::limits::{Defect, Limited, Obligation, Stop};
use crate::model::Sparse;

pub(super) const TOO_LARGE: Stop = Stop::overflow("a number in a proof");

pub(super) fn require(holds: bool, rule: Obligation) -> Limited<()> {
    if holds { Ok(()) } else { Err(Defect::Unmet(rule).into()) }
}

/// `sum + factor·value`.
pub(super) fn add_product(sum: i128, factor: i128, value: i128) -> Limited<i128> {
    factor.checked_mul(value).and_then(|product| sum.checked_add(product)).ok_or(TOO_LARGE)
}

pub(crate) fn sum_of_products(mut pairs: impl Iterator<Item = (i128, i128)>) -> Limited<i128> {
    pairs.try_fold(0, |sum, (factor, value)| add_product(sum, factor, value))
}

/// The sum of some vectors, each with a factor.
pub(super) fn combination<'a, I: Copy + Ord + 'a>(
    parts: impl Iterator<Item = (i128, &'a Sparse<I, i128>)>,
) -> Limited<Sparse<I, i128>> {
    let mut sums = BTreeMap::new();
    for (factor, vector) in parts {
        for (index, value) in vector {
            let sum = sums.entry(index).or_insert(0);
            *sum = add_product(*sum, factor, value)?;
        }
    }
    Ok(sums.into_iter().collect())
}
