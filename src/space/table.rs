//! Markings packed to the bits they need, in an arena with an index table.

use hashbrown::HashTable;

use crate::limits::{Budget, Lease, Limited};
use crate::model::Flow;

/// Where a place's count lies. No field spans two words.
#[derive(Debug, Clone, Copy, Default)]
pub struct Field {
    pub word: usize,
    pub shift: u32,
    pub width: u32,
    /// The largest count that fits.
    pub most: u64,
}

impl Field {
    #[inline]
    pub fn read(self, words: &[u64]) -> u64 {
        (words[self.word] >> self.shift) & self.most
    }

    pub fn mask(self) -> u64 {
        self.most << self.shift
    }
}

#[derive(Debug, Clone)]
pub struct Layout {
    pub fields: Vec<Field>,
    pub words: usize,
    /// For each word, the bit above each field: a carry or borrow into one has left its field.
    pub borders: Vec<u64>,
}

fn bits(count: u64) -> u32 {
    u64::BITS - count.leading_zeros()
}

impl Layout {
    fn new(mut widths: Vec<u32>) -> Self {
        let mut layout = Self { fields: Vec::with_capacity(widths.len()), words: 0, borders: Vec::new() };
        let mut rest = &mut widths[..];
        while !rest.is_empty() || layout.words == 0 {
            let mut used = 0;
            let fitting = rest.iter().take_while(|&&width| (used += width, used <= 64).1).count();
            let (word, later) = rest.split_at_mut(fitting);
            rest = later;
            // Spare bits cost nothing and save a repacking.
            let mut spare = 64 - word.iter().sum::<u32>();
            while spare > 0 {
                let Some(narrowest) = word.iter_mut().filter(|width| **width > 0).min() else { break };
                *narrowest += 1;
                spare -= 1;
            }
            let (mut shift, mut borders) = (0, 0);
            for &mut width in word {
                let most = u64::MAX.checked_shr(64 - width).unwrap_or(0);
                layout.fields.push(Field {
                    word: layout.words,
                    shift: if width == 0 { 0 } else { shift },
                    width,
                    most,
                });
                shift += width;
                borders |= 1u64.checked_shl(shift).unwrap_or(0);
            }
            layout.borders.push(borders);
            layout.words += 1;
        }
        layout
    }

    /// Appends the packed marking, or returns false if a count does not fit.
    fn pack(&self, marking: &[u64], out: &mut Vec<u64>) -> bool {
        if self.fields.iter().zip(marking).any(|(field, &count)| count > field.most) {
            return false;
        }
        let start = out.len();
        out.resize(start + self.words, 0);
        self.fields.iter().zip(marking).for_each(|(field, &count)| out[start + field.word] |= count << field.shift);
        true
    }

    pub fn unpack(&self, words: &[u64], marking: &mut Vec<u64>) {
        marking.clear();
        marking.extend(self.fields.iter().map(|field| field.read(words)));
    }

    pub fn covers(&self, large: &[u64], small: &[u64]) -> bool {
        large.iter().zip(small).zip(&self.borders).all(|((&large, &small), &borders)| holds(large, small, borders))
    }
}

/// Whether each field of `word` is at least that of `need`.
#[inline(always)]
pub fn holds(word: u64, need: u64, borders: u64) -> bool {
    let (rest, borrow) = word.overflowing_sub(need);
    !borrow & ((word ^ need ^ rest) & borders == 0)
}

#[inline(always)]
pub fn hash(words: &[u64]) -> u64 {
    words.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| {
        let product = u128::from(hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93).rotate_left(26)
    })
}

/// Slice equality without the call to `memcmp`, which costs more than a few words do.
#[inline(always)]
pub fn same(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// A set of markings, numbered in the order they were added.
#[derive(Debug)]
pub struct Table {
    pub layout: Layout,
    /// The widths that were asked for; the layout may have given more.
    widths: Vec<u32>,
    arena: Vec<u64>,
    index: HashTable<u32>,
    lease: Lease,
    /// Fields copied by repacking so far.
    repacked: usize,
}

impl Table {
    /// A table that holds the initial marking.
    pub fn new(flow: &Flow, budget: &Budget) -> Limited<Self> {
        let mut widths: Vec<u32> = flow.initial.iter().map(|&count| bits(count)).collect();
        for (action, _) in flow.actions.iter().zip(flow.may_fire()).filter(|(_, may_fire)| *may_fire) {
            action.post.iter().for_each(|&(p, weight)| widths[p] = widths[p].max(bits(weight)));
        }
        let (layout, mut arena) = (Layout::new(widths.clone()), Vec::new());
        layout.pack(&flow.initial, &mut arena);
        let mut table = Self { layout, widths, arena, index: HashTable::new(), lease: budget.lease(0)?, repacked: 0 };
        table.reindex(56, budget)?;
        Ok(table)
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    #[inline(always)]
    pub fn state(&self, state: usize) -> &[u64] {
        &self.arena[state * self.layout.words..][..self.layout.words]
    }

    pub fn states(&self) -> std::slice::ChunksExact<'_, u64> {
        self.arena.chunks_exact(self.layout.words)
    }

    #[inline]
    pub fn tokens(&self, state: usize, place: usize) -> u64 {
        self.layout.fields[place].read(self.state(state))
    }

    pub fn marking(&self, state: usize) -> Vec<u64> {
        let mut marking = Vec::new();
        self.layout.unpack(self.state(state), &mut marking);
        marking
    }

    #[inline(always)]
    pub fn find(&self, words: &[u64]) -> Option<usize> {
        self.find_hashed(hash(words), words)
    }

    #[inline(always)]
    pub fn find_hashed(&self, hash: u64, words: &[u64]) -> Option<usize> {
        let equal = |&state: &u32| same(&self.arena[state as usize * words.len()..][..words.len()], words);
        self.index.find(hash, equal).map(|&state| state as usize)
    }

    pub fn find_marking(&self, marking: &[u64]) -> Option<usize> {
        let mut words = Vec::new();
        self.layout.pack(marking, &mut words).then(|| self.find(&words))?
    }

    /// Adds a marking that is not in the table.
    #[inline]
    pub fn push(&mut self, words: &[u64], budget: &Budget) -> Limited<()> {
        if self.index.len() == self.index.capacity() {
            self.reindex(2 * self.len(), budget)?;
        }
        let (state, arena) = (self.len() as u32, &self.arena);
        self.index.insert_unique(hash(words), state, |&s| hash(&arena[s as usize * words.len()..][..words.len()]));
        self.arena.extend_from_slice(words);
        Ok(())
    }

    /// Rebuilt from the arena: that reads in order, and never holds two index tables at once.
    fn reindex(&mut self, capacity: usize, budget: &Budget) -> Limited<()> {
        self.lease.resize(capacity * (8 * self.layout.words + 6))?;
        self.index = HashTable::new();
        self.index = HashTable::with_capacity(capacity);
        let (arena, words) = (&self.arena, self.layout.words);
        for (state, packed) in arena.chunks_exact(words).enumerate() {
            self.index.insert_unique(hash(packed), state as u32, |&s| hash(&arena[s as usize * words..][..words]));
        }
        budget.tick()
    }

    /// Repacks every state so that the given markings fit too. Rules must be compiled again.
    pub fn widen(&mut self, markings: &[Vec<u64>], budget: &Budget) -> Limited<()> {
        let mut grown = 0;
        for marking in markings {
            for (p, &count) in marking.iter().enumerate() {
                self.widths[p] = self.widths[p].max(bits(count));
                if count > self.layout.fields[p].most {
                    grown = grown.max(bits(count));
                }
            }
        }
        let size = self.len() * self.widths.len();
        self.repacked += size;
        // Places that outgrow their fields one by one would otherwise cost a repacking each.
        let all_at_once = self.repacked > (1 << 22) + 4 * size;
        let mut widths = self.widths.clone();
        for (width, seen) in widths.iter_mut().zip(self.maxima()) {
            *width = if all_at_once && *width > 0 { grown.max(*width) } else { *width }.max(bits(seen));
        }
        self.widths.clone_from(&widths);
        let layout = Layout::new(widths);
        let _copy = budget.lease(8 * layout.words * self.len())?;
        let (mut arena, mut marking) = (Vec::with_capacity(layout.words * self.len()), Vec::new());
        for (state, words) in self.states().enumerate() {
            budget.tick_at(state)?;
            self.layout.unpack(words, &mut marking);
            layout.pack(&marking, &mut arena);
        }
        let capacity = self.index.capacity();
        self.lease.resize(capacity * (8 * layout.words + 6))?;
        (self.layout, self.arena) = (layout, arena);
        self.reindex(capacity, budget)
    }

    /// The most tokens that each place holds.
    pub fn maxima(&self) -> Vec<u64> {
        self.ranges(0..self.len()).into_iter().map(|(_, most)| most).collect()
    }

    /// The fewest and the most tokens that each place holds in the given states.
    pub fn ranges(&self, states: impl Iterator<Item = usize>) -> Vec<(u64, u64)> {
        let Layout { fields, words, borders } = &self.layout;
        let (mut least, mut most, mut masks) = (vec![u64::MAX; *words], vec![0; *words], vec![Vec::new(); *words]);
        fields.iter().for_each(|field| masks[field.word].push(field.mask()));
        for state in states {
            for (i, &word) in self.state(state).iter().enumerate() {
                if !(holds(most[i], word, borders[i]) && holds(word, least[i], borders[i])) {
                    most[i] = masks[i].iter().fold(0, |all, &mask| all | (word & mask).max(most[i] & mask));
                    least[i] = masks[i].iter().fold(0, |all, &mask| all | (word & mask).min(least[i] & mask));
                }
            }
        }
        fields.iter().map(|field| (field.read(&least), field.read(&most))).collect()
    }
}
