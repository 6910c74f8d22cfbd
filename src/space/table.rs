//! Markings packed to the bits they need, in an arena with an index table.

use super::index::Index;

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
    /// For each bit, its field's mask and place.
    pub fn owners(&self) -> Vec<(u64, u32)> {
        let mut owners = vec![(0, 0); 64 * self.words];
        for (field, p) in self.fields.iter().zip(0..) {
            owners[64 * field.word + field.shift as usize..][..field.width as usize].fill((field.mask(), p));
        }
        owners
    }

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
        (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93).rotate_left(32)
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
    index: Index,
    len: usize,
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
        let mut table =
            Self { layout, widths, arena, index: Index::default(), len: 1, lease: budget.lease(0)?, repacked: 0 };
        table.reindex(48, budget)?;
        Ok(table)
    }

    pub fn len(&self) -> usize {
        self.len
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
        self.probe(words).ok()
    }

    #[inline(always)]
    fn probe(&self, words: &[u64]) -> Result<usize, usize> {
        self.index.probe(hash(words), |state| same(&self.arena[state * words.len()..][..words.len()], words))
    }

    /// Makes the next look-ups of these markings, of `size` words each, quick.
    #[inline(always)]
    pub fn fetch(&self, markings: &[u64], size: usize) {
        self.index.fetch(markings.chunks_exact(size).map(hash));
    }

    pub fn find_marking(&self, marking: &[u64]) -> Option<usize> {
        let mut words = Vec::new();
        self.layout.pack(marking, &mut words).then(|| self.find(&words))?
    }

    /// Adds a marking, or gives its number if it is there already.
    #[inline(always)]
    pub fn insert(&mut self, words: &[u64], budget: &Budget) -> Limited<Option<usize>> {
        if self.len == self.index.capacity() {
            self.reindex(2 * self.len, budget)?;
        }
        let slot = match self.probe(words) {
            Ok(state) => return Ok(Some(state)),
            Err(slot) => slot,
        };
        self.index.fill(slot, hash(words), self.len);
        self.arena.extend_from_slice(words);
        self.len += 1;
        Ok(None)
    }

    /// Rebuilt from the arena: that reads in order, and never holds two index tables at once.
    #[cold]
    fn reindex(&mut self, capacity: usize, budget: &Budget) -> Limited<()> {
        self.lease.resize(capacity * (8 * self.layout.words + Index::BYTES_PER_STATE))?;
        self.index = Index::default();
        self.index = Index::with_capacity(capacity);
        for (state, hash) in self.arena.chunks_exact(self.layout.words).map(hash).enumerate() {
            let (Ok(slot) | Err(slot)) = self.index.probe(hash, |_| false);
            self.index.fill(slot, hash, state);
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
        let (mut arena, owners) = (vec![0; layout.words * self.len()], self.layout.owners());
        // Wide nets are sparse, so only the marked places are visited.
        for (state, (old, new)) in self.states().zip(arena.chunks_exact_mut(layout.words)).enumerate() {
            budget.tick_at(state)?;
            for (i, mut marked) in old.iter().copied().enumerate() {
                while marked != 0 {
                    let (mask, p) = owners[64 * i + marked.trailing_zeros() as usize];
                    let (from, to) = (self.layout.fields[p as usize], layout.fields[p as usize]);
                    new[to.word] |= from.read(old) << to.shift;
                    marked &= !mask;
                }
            }
        }
        let capacity = self.index.capacity();
        self.lease.resize(capacity * (8 * layout.words + Index::BYTES_PER_STATE))?;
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
