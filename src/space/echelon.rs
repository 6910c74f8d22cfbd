//! Exact linear algebra on sparse integer vectors, without fractions.

use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::limits::{Budget, Limited};
use crate::model::Map;

/// Indices in rising order, without zeros.
pub type Vector = Vec<(usize, IBig)>;

/// Sums the entries with equal indices.
pub fn vector<T: Into<IBig>>(entries: impl IntoIterator<Item = (usize, T)>) -> Vector {
    let mut sums = std::collections::BTreeMap::<usize, IBig>::new();
    entries.into_iter().for_each(|(index, value)| *sums.entry(index).or_default() += value.into());
    sums.into_iter().filter(|(_, value)| !value.is_zero()).collect()
}

/// `a·x - b·y`.
pub fn combine(a: &IBig, x: &Vector, b: &IBig, y: &Vector) -> Vector {
    let (mut sum, mut y) = (Vec::with_capacity(x.len() + y.len()), y.iter().peekable());
    for (index, value) in x {
        while let Some((earlier, other)) = y.next_if(|(other, _)| other < index) {
            sum.push((*earlier, -(b * other)));
        }
        let other = y.next_if(|(other, _)| other == index).map_or(IBig::ZERO, |(_, other)| b * other);
        sum.push((*index, a * value - other));
    }
    sum.extend(y.map(|(index, other)| (*index, -(b * other))));
    sum.retain(|(_, value)| !value.is_zero());
    sum
}

/// Divided by the greatest common divisor of its entries.
pub fn primitive(mut x: Vector) -> Vector {
    let mut divisor = UBig::ZERO;
    for (_, value) in &x {
        divisor = divisor.gcd(value.unsigned_abs());
        if divisor.is_one() {
            return x;
        }
    }
    let divisor = IBig::from(divisor);
    x.iter_mut().for_each(|(_, value)| *value /= &divisor);
    x
}

/// A basis of a rational span. Indices from `width` on are only carried along, to record how a vector was combined.
#[derive(Debug)]
pub struct Echelon {
    rows: Map<usize, Vector>,
    width: usize,
}

impl Echelon {
    pub fn new(width: usize) -> Self {
        Self { rows: Map::default(), width }
    }

    pub fn is_pivot(&self, index: usize) -> bool {
        self.rows.contains_key(&index)
    }

    fn reduce(&self, mut x: Vector, budget: &Budget) -> Limited<Vector> {
        while let Some(row) = x.first().and_then(|(lead, _)| self.rows.get(lead)) {
            budget.tick()?;
            x = primitive(combine(&row[0].1, &x, &x[0].1, row));
        }
        Ok(x)
    }

    pub fn insert(&mut self, x: Vector, budget: &Budget) -> Limited<()> {
        let x = self.reduce(x, budget)?;
        if let Some(&(lead, _)) = x.first().filter(|(lead, _)| *lead < self.width) {
            self.rows.insert(lead, x);
        }
        Ok(())
    }

    /// If `x` is in the span, what is left of its carried entries.
    pub fn express(&self, x: Vector, budget: &Budget) -> Limited<Option<Vector>> {
        Ok(Some(self.reduce(x, budget)?).filter(|rest| rest.first().is_none_or(|(lead, _)| *lead >= self.width)))
    }
}
