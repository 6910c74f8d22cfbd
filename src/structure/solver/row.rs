//! A row of the tableau, in integers without a common divisor.

use std::cmp::Ordering;

use dashu_int::ops::Gcd;

use crate::evidence::cases::Variable;
use crate::limits::Limited;
use crate::structure::work::TOO_LARGE;

#[derive(Debug, Clone, Copy)]
pub(super) struct RowTerm {
    pub variable: Variable,
    pub factor: i64,
}

/// `scale·basic` is a constant plus the terms. Their variables have integer values, so no fraction is ever needed.
#[derive(Debug, Clone)]
pub(super) struct TableauRow {
    pub basic: Variable,
    /// Positive.
    pub scale: i64,
    /// In rising order of variable.
    pub terms: Vec<RowTerm>,
    /// `scale·basic` at the present values.
    pub sum: i128,
}

/// The first number must not be 0.
#[inline]
pub(super) fn gcd(a: i128, b: i128) -> i128 {
    a.unsigned_abs().gcd(b.unsigned_abs()) as i128
}

/// `sum + factor·value`.
#[inline]
pub(super) fn add_product(sum: i128, factor: i64, value: i128) -> Limited<i128> {
    value.checked_mul(factor.into()).and_then(|product| sum.checked_add(product)).ok_or(TOO_LARGE)
}

/// The least `i64` is left out, so that every factor can be negated.
#[inline]
pub(super) fn narrow(value: i128) -> Limited<i64> {
    if value.unsigned_abs() <= i64::MAX as u128 { Ok(value as i64) } else { Err(TOO_LARGE) }
}

impl TableauRow {
    #[inline]
    pub fn factor(&self, variable: Variable) -> i64 {
        self.terms.binary_search_by_key(&variable, |term| term.variable).map_or(0, |found| self.terms[found].factor)
    }

    /// How the basic variable's value compares with `value`.
    #[inline]
    pub fn compare(&self, value: i128) -> Ordering {
        // A product that saturates is still on the right side of the sum.
        if self.scale == 1 { self.sum.cmp(&value) } else { self.sum.cmp(&value.saturating_mul(self.scale.into())) }
    }

    /// The same equation, solved for `entering`. That had the value `old`, and moves until the basic variable is `target`.
    pub fn solved_for(&self, entering: Variable, old: i128, target: i128) -> Limited<Self> {
        let factor = self.factor(entering);
        let sign = factor.signum();
        let others = self.terms.iter().filter(|term| term.variable != entering);
        let mut terms: Vec<RowTerm> = others.map(|term| RowTerm { factor: -sign * term.factor, ..*term }).collect();
        let position = terms.partition_point(|term| term.variable < self.basic);
        terms.insert(position, RowTerm { variable: self.basic, factor: sign * self.scale });
        let moved = add_product(add_product(0, -1, self.sum)?, self.scale, target)?;
        let sum = add_product(0, sign, add_product(moved, factor, old)?)?;
        Ok(Self { basic: entering, scale: factor.abs(), terms, sum })
    }

    /// Puts `source` in place of its basic variable, which counted here with the value `old`.
    /// `on_new` hears of each variable that joins the row.
    pub fn substitute(&mut self, source: &Self, old: i128, on_new: impl FnMut(Variable)) -> Limited<()> {
        let factor = self.factor(source.basic);
        let common = gcd(factor.into(), source.scale.into()) as i64;
        let (own, other) = (source.scale / common, factor / common);
        let scale = i128::from(own) * i128::from(self.scale);
        let sum = add_product(add_product(0, own, add_product(self.sum, -factor, old)?)?, other, source.sum)?;
        let wide = self.merged(own, source, other, on_new);

        // The equations have a solution in integers, so whatever divides all factors divides the sum too.
        let mut divisor = scale;
        for &(_, factor) in &wide {
            if divisor == 1 {
                break;
            }
            divisor = gcd(divisor, factor);
        }
        let reduced = |value: i128| if divisor == 1 { value } else { value / divisor };
        self.scale = narrow(reduced(scale))?;
        self.sum = reduced(sum);
        self.terms.clear();
        if self.terms.capacity() > 2 * wide.len() {
            self.terms = Vec::new();
        }
        self.terms.reserve_exact(wide.len());
        for (variable, factor) in wide {
            self.terms.push(RowTerm { variable, factor: narrow(reduced(factor))? });
        }
        Ok(())
    }

    /// `own` times these terms plus `other` times those of `source`, without its basic variable.
    fn merged(&self, own: i64, source: &Self, other: i64, mut on_new: impl FnMut(Variable)) -> Vec<(Variable, i128)> {
        let times = |multiplier: i64, term: &RowTerm| i128::from(multiplier) * i128::from(term.factor);
        let mut merged = Vec::with_capacity(self.terms.len() + source.terms.len());
        let mut kept = self.terms.iter().filter(|term| term.variable != source.basic).peekable();
        for added in &source.terms {
            while let Some(term) = kept.next_if(|term| term.variable < added.variable) {
                merged.push((term.variable, times(own, term)));
            }
            let mut sum = times(other, added);
            match kept.next_if(|term| term.variable == added.variable) {
                Some(term) => sum += times(own, term),
                None => on_new(added.variable),
            }
            if sum != 0 {
                merged.push((added.variable, sum));
            }
        }
        merged.extend(kept.map(|term| (term.variable, times(own, term))));
        merged
    }
}
