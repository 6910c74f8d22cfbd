//! Counting the ways to spread a value over a group, so that its places have at least some tokens.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};

use super::{Group, GroupIx, Reduction, TOO_MANY_TOKENS};
use crate::limits::{Budget, Limited, Obstacle};
use crate::model::{Multiset, PlaceIx, Tokens};

/// A count in a table, with a few words of digits.
const BYTES_PER_COUNT: usize = size_of::<UBig>() + 64;
/// A pool with groups among its members has an entry for each value. With so many, counting takes a few seconds.
const LARGEST_TABLE: u64 = 1 << 16;
const TABLES_AT_ONCE: usize = 4;

/// The least tokens in some places of one group. The places of a pool are alike, so their demands are added up, and
/// stand under the pool's number.
pub type Demand = Multiset<GroupIx>;

pub struct Spreads<'a> {
    pub reduction: &'a Reduction,
    pub budget: &'a Budget,
}

impl Reduction {
    /// The tokens as a demand on the group of each place of the core, in rising order. `None` if a sum overflows.
    pub fn demands(&self, tokens: &Tokens) -> Option<Vec<(PlaceIx, Demand)>> {
        let mut entries = Vec::new();
        for (place, count) in tokens.iter().filter(|&(place, _)| self.group_of[self.core_place[place]].is_some()) {
            let own = GroupIx::new(place.index());
            let pool = self.parents[own].filter(|&parent| matches!(self.groups[parent], Group::Pool(_)));
            entries.push((self.core_place[place], pool.unwrap_or(own), count));
        }
        entries.sort_unstable();
        let as_demand = |entries: &[(PlaceIx, GroupIx, u64)]| {
            Some((entries[0].0, Demand::sum(entries.iter().map(|&(_, group, count)| (group, count)))?))
        };
        entries.chunk_by(|one, other| one.0 == other.0).map(as_demand).collect()
    }

    /// The least tokens in a place of the core that have a spread which meets the demand. `None` if they overflow.
    pub fn least_tokens(&self, place: PlaceIx, demand: &Demand) -> Option<u64> {
        let top = self.group_of[place]?;
        // A group comes after its parts, so the first one is always complete.
        let mut values: BTreeMap<GroupIx, u64> = demand.iter().collect();
        while let Some((group, value)) = values.pop_first() {
            let Some(parent) = self.parents[group].filter(|_| group != top) else { return Some(value) };
            let known = values.entry(parent).or_default();
            *known = match self.groups[parent] {
                Group::Twins(_) => value.saturating_sub(self.surplus[group]).max(*known),
                Group::Pool(_) | Group::Place(_) => known.checked_add(value)?,
            };
        }
        Some(0)
    }

    /// The most tokens that one place has in a spread of `value`.
    pub fn most_tokens(&self, group: GroupIx, value: u64) -> Limited<u64> {
        match &self.groups[group] {
            Group::Place(_) => Ok(value),
            Group::Pool(members) | Group::Twins(members) => members.iter().try_fold(0, |most, &member| {
                let own = value.checked_add(self.surplus[member]).ok_or(TOO_MANY_TOKENS)?;
                Ok(self.most_tokens(member, own)?.max(most))
            }),
        }
    }
}

impl Spreads<'_> {
    /// For each of the `values`, which rise, the number of its spreads that meet the demand.
    pub fn count(&self, group: GroupIx, demand: &Demand, values: &[u64]) -> Limited<Vec<UBig>> {
        self.budget.tick()?;
        match &self.reduction.groups[group] {
            Group::Place(_) => Ok(values.iter().map(|&value| UBig::from(value >= demand.get(group))).collect()),
            Group::Twins(members) => {
                let mut products = vec![UBig::ONE; values.len()];
                for &member in members {
                    let raise = |value: &u64| value.checked_add(self.reduction.surplus[member]).ok_or(TOO_MANY_TOKENS);
                    let raised: Vec<u64> = values.iter().map(raise).collect::<Limited<_>>()?;
                    for (product, count) in products.iter_mut().zip(self.count(member, demand, &raised)?) {
                        *product *= count;
                    }
                }
                Ok(products)
            }
            Group::Pool(members) => self.count_in_pool(members, demand.get(group), demand, values),
        }
    }

    /// The members that are places have `reserved` tokens between them from the start.
    fn count_in_pool(&self, members: &[GroupIx], reserved: u64, demand: &Demand, values: &[u64]) -> Limited<Vec<UBig>> {
        let is_compound = |member: &GroupIx| !matches!(self.reduction.groups[*member], Group::Place(_));
        let compounds: Vec<GroupIx> = members.iter().copied().filter(is_compound).collect();
        let places = (members.len() - compounds.len()) as u64;
        let free = values.iter().map(|value| value.checked_sub(reserved));
        let Some((&first, others)) = compounds.split_first() else {
            return free.map(|free| free.map_or(Ok(UBig::ZERO), |free| self.shares(free, places))).collect();
        };

        let most = values.last().map_or(0, |value| value.saturating_sub(reserved));
        if most > LARGEST_TABLE {
            return Err(Obstacle::NotCounted.into());
        }
        let _tables = self.budget.lease((most as usize + 1) * TABLES_AT_ONCE * BYTES_PER_COUNT)?;
        let all_values: Vec<u64> = (0..=most).collect();
        let mut table = self.count(first, demand, &all_values)?;
        for &member in others {
            table = self.convolve(&table, &self.count(member, demand, &all_values)?)?;
        }
        // One more place takes whatever the others leave.
        for _ in 0..places {
            self.budget.tick()?;
            add_up(&mut table);
        }
        Ok(free.map(|free| free.map_or(UBig::ZERO, |free| table[free as usize].clone())).collect())
    }

    /// The ways to share so many tokens among so many places: `tokens + places - 1` choose `tokens`.
    fn shares(&self, tokens: u64, places: u64) -> Limited<UBig> {
        let (few, many) = (tokens.min(places - 1), tokens.max(places - 1));
        let mut ways = UBig::ONE;
        for chosen in 1..=few {
            self.budget.tick_at(chosen as usize)?;
            ways = ways * (u128::from(many) + u128::from(chosen)) / chosen;
        }
        Ok(ways)
    }

    /// The tables are polynomials from some value on, so after a few rounds of differences most of one is 0. As many
    /// rounds of sums undo that on the result.
    fn convolve(&self, one: &[UBig], other: &[UBig]) -> Limited<Vec<UBig>> {
        let mut differences: Vec<IBig> = other.iter().cloned().map(IBig::from).collect();
        let mut rounds = 0;
        while differences.iter().filter(|entry| !entry.is_zero()).count() > 2 * rounds + 2 {
            self.budget.tick()?;
            let mut before = IBig::ZERO;
            for entry in &mut differences {
                let difference = &*entry - &before;
                before = std::mem::replace(entry, difference);
            }
            rounds += 1;
        }
        let mut table = vec![IBig::ZERO; one.len()];
        for (shift, factor) in differences.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
            self.budget.tick()?;
            for (sum, count) in table[shift..].iter_mut().zip(one) {
                *sum += factor * count;
            }
        }
        for _ in 0..rounds {
            self.budget.tick()?;
            add_up(&mut table);
        }
        Ok(table.into_iter().map(UnsignedAbs::unsigned_abs).collect())
    }
}

/// Replaces each entry by the sum of those up to it.
fn add_up<T: for<'a> AddAssign<&'a T>>(table: &mut [T]) {
    for position in 1..table.len() {
        let (before, rest) = table.split_at_mut(position);
        rest[0] += &before[position - 1];
    }
}
