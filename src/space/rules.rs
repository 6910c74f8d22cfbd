//! Actions compiled to arithmetic on whole words of a packed marking.

use super::table::{Field, Layout, holds};
use crate::model::Action;

/// What an action does to one word.
#[derive(Debug, Clone, Copy, Default)]
struct Part {
    word: usize,
    pre: u64,
    post: u64,
    reset: u64,
    borders: u64,
}

#[derive(Debug, Clone, Default)]
struct Rule {
    /// Those that take something come first.
    parts: Vec<Part>,
    taking: usize,
    gates: Vec<(Field, u64, u64)>,
    /// It takes more than a field can hold.
    never: bool,
    /// It gives more than a field can hold.
    overflows: bool,
}

#[derive(Debug, Clone)]
pub struct Rules {
    rules: Vec<Rule>,
    /// For a few plain actions on one word: what each takes and gives, and the word's borders.
    narrow: Option<(Vec<[u64; 2]>, u64)>,
    /// For each word, the fields of the places that are some action's key.
    key_masks: Vec<u64>,
    /// See [`Layout::owners`].
    owners: Vec<(u64, u32)>,
    /// For each place, the actions that are tried only where it is marked.
    keyed: Vec<Vec<u32>>,
    unkeyed: Vec<u32>,
}

impl Rule {
    fn new(action: &Action, layout: &Layout) -> Self {
        let mut rule = Self::default();
        let mut parts = std::collections::BTreeMap::<usize, Part>::new();
        let mut edit = |field: Field, change: &dyn Fn(&mut Part)| {
            let blank = Part { word: field.word, borders: layout.borders[field.word], ..Part::default() };
            change(parts.entry(field.word).or_insert(blank));
        };
        for &(p, weight) in &action.pre {
            let field = layout.fields[p];
            rule.never |= weight > field.most;
            edit(field, &|part| part.pre |= (weight & field.most) << field.shift);
        }
        for &(p, weight) in &action.post {
            let field = layout.fields[p];
            rule.overflows |= weight > field.most;
            edit(field, &|part| part.post |= (weight & field.most) << field.shift);
        }
        for &p in &action.resets {
            edit(layout.fields[p], &|part| part.reset |= layout.fields[p].mask());
        }
        rule.parts = parts.into_values().collect();
        rule.parts.sort_by_key(|part| part.pre == 0);
        rule.taking = rule.parts.partition_point(|part| part.pre != 0);
        rule.gates = action.gates.iter().map(|&(p, least, most)| (layout.fields[p], least, most)).collect();
        rule
    }
}

impl Rules {
    /// `initial` only guides the choice of keys.
    pub fn new(actions: &[Action], layout: &Layout, initial: &[u64]) -> Self {
        let rules: Vec<Rule> = actions.iter().map(|action| Rule::new(action, layout)).collect();
        let mut takers = vec![0usize; layout.fields.len()];
        actions.iter().flat_map(|action| &action.pre).for_each(|&(p, _)| takers[p] += 1);
        let mut compiled = Self {
            narrow: None,
            key_masks: vec![0; layout.words],
            owners: layout.owners(),
            keyed: vec![Vec::new(); layout.fields.len()],
            unkeyed: Vec::new(),
            rules: Vec::new(),
        };
        for (a, action) in actions.iter().enumerate().filter(|&(a, _)| !rules[a].never) {
            // A place that starts empty and has few takers is seldom marked in vain.
            let Some(key) = action.pre.iter().map(|&(p, _)| p).min_by_key(|&p| (initial[p] > 0, takers[p])) else {
                compiled.unkeyed.push(a as u32);
                continue;
            };
            let field = layout.fields[key];
            compiled.keyed[key].push(a as u32);
            compiled.key_masks[field.word] |= field.mask();
        }
        let plain = |rule: &Rule| {
            !rule.never && !rule.overflows && rule.gates.is_empty() && rule.parts.iter().all(|part| part.reset == 0)
        };
        if layout.words == 1 && rules.len() <= 64 && rules.iter().all(plain) {
            let sides = |rule: &Rule| rule.parts.first().map_or([0, 0], |part| [part.pre, part.post]);
            compiled.narrow = Some((rules.iter().map(sides).collect(), layout.borders[0]));
        }
        Self { rules, ..compiled }
    }

    #[inline(always)]
    pub fn enables(&self, words: &[u64], action: usize) -> bool {
        let rule = &self.rules[action];
        !rule.never
            && rule.parts[..rule.taking].iter().all(|part| holds(words[part.word], part.pre, part.borders))
            && rule.gates.iter().all(|&(field, least, most)| (least..=most).contains(&field.read(words)))
    }

    /// The enabled actions as bits, if the net is narrow enough. Testing all without a branch beats mispredicting a few.
    #[inline(always)]
    pub fn enabled_bits(&self, words: &[u64]) -> Option<u64> {
        let (sides, borders) = self.narrow.as_ref()?;
        Some(sides.iter().rev().fold(0, |bits, side| bits << 1 | u64::from(holds(words[0], side[0], *borders))))
    }

    #[inline(always)]
    pub fn each_enabled(&self, words: &[u64], mut visit: impl FnMut(usize)) {
        if let Some(enabled) = self.enabled_bits(words) {
            return ones(enabled).for_each(visit);
        }
        let mut test = |actions: &[u32]| {
            for &action in actions {
                if self.enables(words, action as usize) {
                    visit(action as usize);
                }
            }
        };
        test(&self.unkeyed);
        for (i, (&word, &keys)) in words.iter().zip(&self.key_masks).enumerate() {
            let mut marked = word & keys;
            while marked != 0 {
                let (mask, place) = self.owners[64 * i + marked.trailing_zeros() as usize];
                marked &= !mask;
                test(&self.keyed[place as usize]);
            }
        }
    }

    /// The enabled actions, in rising order.
    pub fn enabled(&self, words: &[u64], actions: &mut Vec<usize>) {
        actions.clear();
        self.each_enabled(words, |action| actions.push(action));
        actions.sort_unstable();
    }

    /// Fires an enabled action in place. False if a count does not fit; `words` is then spoilt.
    #[inline(always)]
    pub fn fire(&self, words: &mut [u64], action: usize) -> bool {
        if let (Some((sides, borders)), [word]) = (&self.narrow, &mut *words) {
            let [pre, post] = sides[action];
            let rest = word.wrapping_sub(pre);
            let (sum, carry) = rest.overflowing_add(post);
            *word = sum;
            return !carry & ((rest ^ post ^ sum) & borders == 0);
        }
        let rule = &self.rules[action];
        let mut fits = !rule.overflows;
        for part in &rule.parts {
            let rest = words[part.word].wrapping_sub(part.pre) & !part.reset;
            let (sum, carry) = rest.overflowing_add(part.post);
            fits &= !carry & ((rest ^ part.post ^ sum) & part.borders == 0);
            words[part.word] = sum;
        }
        fits
    }
}

/// The positions of the set bits, in rising order.
#[inline(always)]
pub fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}
