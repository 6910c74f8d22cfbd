//! The sparse encoding of markings: two words, a place and its tokens, for each marked place in rising order.
//! A net with very many places and few tokens would otherwise need room for all places in every state.

use crate::model::{Action, Marking, PlaceIx};

pub(super) const WORDS_PER_ENTRY: usize = 2;

pub(super) fn entries(words: &[u64]) -> impl Iterator<Item = (PlaceIx, u64)> {
    pairs(words).iter().map(|&[place, tokens]| (PlaceIx::new(place as usize), tokens))
}

fn pairs(words: &[u64]) -> &[[u64; WORDS_PER_ENTRY]] {
    words.as_chunks().0
}

/// The number of the place's entry, or else the number that it would have.
fn position(words: &[u64], place: PlaceIx) -> Result<usize, usize> {
    pairs(words).binary_search_by_key(&(place.index() as u64), |&[place, _]| place)
}

pub(super) fn encode(marking: &Marking) -> Vec<u64> {
    let marked = marking.iter_enumerated().filter(|(_, tokens)| **tokens > 0);
    marked.flat_map(|(place, &tokens)| [place.index() as u64, tokens]).collect()
}

pub(super) fn tokens(words: &[u64], place: PlaceIx) -> u64 {
    position(words, place).map_or(0, |entry| pairs(words)[entry][1])
}

fn set_tokens(words: &mut Vec<u64>, place: PlaceIx, tokens: u64) {
    match position(words, place).map(|entry| entry * WORDS_PER_ENTRY).map_err(|entry| entry * WORDS_PER_ENTRY) {
        Ok(start) if tokens == 0 => drop(words.drain(start..start + WORDS_PER_ENTRY)),
        Ok(start) => words[start + 1] = tokens,
        Err(_) if tokens == 0 => {}
        Err(start) => drop(words.splice(start..start, [place.index() as u64, tokens])),
    }
}

pub(super) fn covers(large: &[u64], small: &[u64]) -> bool {
    entries(small).all(|(place, count)| count <= tokens(large, place))
}

pub(super) fn enables(words: &[u64], action: &Action) -> bool {
    action.pre.iter().all(|(place, weight)| weight <= tokens(words, place))
        && action.tests.iter().all(|test| test.allows(tokens(words, test.place)))
}

/// Fires an enabled action in place. False if a count overflows; `words` is then of no use.
pub(super) fn fire(words: &mut Vec<u64>, action: &Action) -> bool {
    // Backwards, so that a wide action moves few entries.
    for (place, weight) in action.pre.iter().rev() {
        set_tokens(words, place, tokens(words, place) - weight);
    }
    for &place in &action.resets {
        set_tokens(words, place, 0);
    }
    for (place, weight) in &action.post {
        let Some(sum) = tokens(words, place).checked_add(weight) else { return false };
        set_tokens(words, place, sum);
    }
    true
}
