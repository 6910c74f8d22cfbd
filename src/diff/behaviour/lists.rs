//! Numbers for lists, so that equal lists have the same.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::limits::{Limited, Meter, Stop};

/// A list's end, and its entry in a table that has room to grow.
const BYTES_PER_LIST: usize = 2 * size_of::<usize>() + 3 * size_of::<u32>();

pub struct Lists<'a, T> {
    items: Vec<T>,
    /// After a leading 0.
    ends: Vec<usize>,
    numbers: HashTable<u32>,
    meter: &'a Meter,
    charged: usize,
}

impl<'a, T: Copy + Eq + Hash> Lists<'a, T> {
    pub fn new(meter: &'a Meter) -> Self {
        Self { items: Vec::new(), ends: vec![0], numbers: HashTable::new(), meter, charged: 0 }
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn get(&self, number: u32) -> &[T] {
        &self.items[self.ends[number as usize]..self.ends[number as usize + 1]]
    }

    /// A new list gets the next one.
    pub fn number(&mut self, list: &[T]) -> Limited<u32> {
        self.meter.spend(1 + list.len())?;
        let hash = FixedState::default().hash_one(list);
        if let Some(&number) = self.numbers.find(hash, |&number| self.get(number) == list) {
            return Ok(number);
        }
        let number = u32::try_from(self.len()).map_err(|_| Stop::overflow("the number of sets of states"))?;
        // The items may be copied as they grow.
        let bytes = BYTES_PER_LIST + 2 * size_of_val(list);
        self.meter.charge(bytes)?;
        self.charged += bytes;
        self.items.extend_from_slice(list);
        self.ends.push(self.items.len());
        let Self { items, ends, numbers, .. } = self;
        let hash_of = |&it: &u32| FixedState::default().hash_one(&items[ends[it as usize]..ends[it as usize + 1]]);
        numbers.insert_unique(hash, number, hash_of);
        Ok(number)
    }
}

impl<T> Drop for Lists<'_, T> {
    fn drop(&mut self) {
        self.meter.refund(self.charged);
    }
}
