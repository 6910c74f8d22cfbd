//! Which place each level of a diagram holds, and actions as what they do to each level.

use super::forest::{EMPTY, FULL, Forest, NodeId};
use crate::limits::{Limited, Stop};
use crate::model::{Action, ByPlace, Flow, Map, Marking, PlaceIx, filled};

pub(super) const TOO_MANY_TOKENS: Stop = Stop::overflow("a token count of the symbolic engine, which has 32 bits,");

/// What an action does at one level. Equal tails are shared, and so are their cached results.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub level: u32,
    pub pre: u32,
    pub post: u32,
    /// What it does further down.
    pub next: Chain,
}

/// The position of a term, or [`END`].
pub(super) type Chain = u32;
pub(super) const END: Chain = u32::MAX;

#[derive(Debug, Clone)]
pub(super) struct Levels {
    /// By level, from the top.
    pub places: Vec<PlaceIx>,
    /// Places that never change have no level.
    pub of_place: ByPlace<Option<usize>>,
    pub initial: Marking,
    pub terms: Vec<Term>,
    chains: Map<Term, Chain>,
}

impl Levels {
    pub fn new(flow: &Flow, order: &[PlaceIx]) -> Self {
        let mut of_place: ByPlace<Option<usize>> = filled(None, flow.initial.len());
        for (level, &place) in order.iter().enumerate() {
            of_place[place] = Some(level);
        }
        let initial = flow.initial.clone();
        Self { places: order.to_vec(), of_place, initial, terms: Vec::new(), chains: Map::default() }
    }

    /// Whether `set` has the marking, as far as the levels go.
    pub fn contains(&self, forest: &Forest, set: NodeId, marking: &Marking) -> bool {
        let mut node = set;
        for &place in &self.places {
            node = u32::try_from(marking[place]).map_or(EMPTY, |tokens| forest.child(node, tokens));
        }
        node == FULL
    }

    /// `None` if the action is never enabled. It must not change a place without a level, unless it is dead.
    pub fn chain(&mut self, action: &Action) -> Limited<Option<Chain>> {
        let mut touched = Vec::new();
        for place in action.pre.support().chain(action.post.support()) {
            match self.of_place[place] {
                Some(level) => touched.push(level),
                None if action.takes(place) > self.initial[place] => return Ok(None),
                None => {}
            }
        }
        if touched.iter().any(|&level| action.takes(self.places[level]) > u32::MAX.into()) {
            return Ok(None);
        }
        touched.sort_unstable();
        touched.dedup();
        let mut next = END;
        for &level in touched.iter().rev() {
            let place = self.places[level];
            let narrow = |tokens: u64| u32::try_from(tokens).map_err(|_| TOO_MANY_TOKENS);
            let (pre, post) = (narrow(action.takes(place))?, narrow(action.gives(place))?);
            next = self.intern(Term { level: level as u32, pre, post, next });
        }
        Ok(Some(next))
    }

    fn intern(&mut self, term: Term) -> Chain {
        *self.chains.entry(term).or_insert_with(|| {
            self.terms.push(term);
            (self.terms.len() - 1) as Chain
        })
    }
}
