//! Firing actions on diagrams, and saturation: each node is closed under the actions
//! that start at its level before any node above it is built.

use super::forest::{Built, EMPTY, FULL, Forest, Halt, Id, Op};
use crate::limits::{Limit, Limited};
use crate::model::{Action, Flow, Map};

/// What an action does at one level. Equal tails are shared, and so are their cached results.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term {
    pub level: u32,
    pub pre: u32,
    pub post: u32,
    pub next: Chain,
}

/// An index of a term, or [`END`].
pub type Chain = u32;
pub const END: Chain = u32::MAX;
const TOO_MANY: Limit = Limit::Overflow("a token count of the symbolic engine, which has 32 bits,");

/// Which place each level holds. Places that never change have no level.
#[derive(Debug, Clone)]
pub struct Levels {
    pub places: Vec<usize>,
    pub of_place: Vec<Option<usize>>,
    pub initial: Vec<u64>,
    pub terms: Vec<Term>,
    known: Map<Term, Chain>,
}

impl Levels {
    pub fn new(flow: &Flow, places: &[usize]) -> Self {
        let mut of_place = vec![None; flow.initial.len()];
        places.iter().enumerate().for_each(|(level, &p)| of_place[p] = Some(level));
        Self {
            places: places.to_vec(),
            of_place,
            initial: flow.initial.clone(),
            terms: Vec::new(),
            known: Map::default(),
        }
    }

    /// Whether `set` has the marking, as far as the levels go.
    pub fn holds(&self, forest: &Forest, set: Id, marking: &[u64]) -> bool {
        let descend = |node: Id, &p: &usize| u32::try_from(marking[p]).map_or(EMPTY, |value| forest.child(node, value));
        self.places.iter().fold(set, descend) == FULL
    }

    /// `None` if the action is never enabled. It must not change a place without a level, unless it is dead.
    pub fn chain(&mut self, action: &Action) -> Limited<Option<Chain>> {
        let mut touched = Vec::new();
        for &(p, _) in action.pre.iter().chain(&action.post) {
            match self.of_place[p] {
                Some(level) => touched.push(level),
                None if action.takes(p) > self.initial[p] => return Ok(None),
                None => {}
            }
        }
        touched.sort_unstable();
        touched.dedup();
        let mut next = END;
        for &level in touched.iter().rev() {
            let place = self.places[level];
            let Ok(pre) = u32::try_from(action.takes(place)) else { return Ok(None) };
            let post = u32::try_from(action.gives(place)).map_err(|_| TOO_MANY)?;
            let term = Term { level: level as u32, pre, post, next };
            next = *self.known.entry(term).or_insert(self.terms.len() as Chain);
            self.terms.extend((next as usize == self.terms.len()).then_some(term));
        }
        Ok(Some(next))
    }
}

/// The markings that `chain` leads to from `node`. With `events`, saturated.
pub struct Firing<'a> {
    pub forest: &'a mut Forest,
    pub terms: &'a [Term],
    /// For each level, the actions whose top level it is. Empty for a plain image.
    pub events: &'a [Vec<Chain>],
}

impl Firing<'_> {
    fn shifted(&mut self, value: u32, term: Term) -> Result<u32, Halt> {
        (value - term.pre).checked_add(term.post).ok_or_else(|| self.forest.halt(TOO_MANY))
    }

    pub fn fire(&mut self, node: Id, chain: Chain) -> Built {
        if chain == END || node == EMPTY {
            return Ok(node);
        }
        let op = if self.events.is_empty() { Op::Image } else { Op::Fire };
        if let Some(result) = self.forest.recall(op, node, chain) {
            return Ok(result);
        }
        let (level, term, base) = (self.forest.level(node), self.terms[chain as usize], self.forest.stack.len());
        let term = if term.level as usize == level { term } else { Term { pre: 0, post: 0, next: chain, ..term } };
        let span = self.forest.span(node);
        self.forest.spend(1 + span.len() / 2)?;
        for index in span {
            let (value, child) = self.forest.edge(index);
            if value >= term.pre {
                let child = self.fire(child, term.next)?;
                if child != EMPTY {
                    let value = self.shifted(value, term)?;
                    self.forest.push(value, child);
                }
            }
        }
        let unchanged = self.forest.stack[base..] == *self.forest.edges(node);
        let result = if unchanged { self.forest.make(level, base)? } else { self.saturate(level, base)? };
        Ok(self.forest.remember(op, node, chain, result))
    }

    /// Closes the edges on the stack from `base` on, whose children are saturated, and makes them a node.
    fn saturate(&mut self, level: usize, base: usize) -> Built {
        let events = self.events.get(level).map_or(&[][..], |events| events);
        if events.is_empty() || self.forest.stack.len() == base {
            return self.forest.make(level, base);
        }
        let mut open: std::collections::VecDeque<u32> = self.forest.stack[base..].iter().map(|edge| edge.0).collect();
        let find = |forest: &Forest, value: u32| forest.stack[base..].binary_search_by_key(&value, |edge| edge.0);
        while let Some(value) = open.pop_front() {
            self.forest.spend(1 + events.len() / 4 + open.len() / 64)?;
            for &event in events {
                let term = self.terms[event as usize];
                let (true, Ok(source)) = (value >= term.pre, find(self.forest, value)) else { continue };
                let image = self.fire(self.forest.stack[base + source].1, term.next)?;
                if image == EMPTY {
                    continue;
                }
                let target = self.shifted(value, term)?;
                match find(self.forest, target) {
                    Ok(i) => {
                        let old = self.forest.stack[base + i].1;
                        let new = self.forest.union(old, image)?;
                        if new == old {
                            continue;
                        }
                        self.forest.stack[base + i].1 = new;
                    }
                    Err(i) => {
                        self.forest.spend((self.forest.stack.len() - base - i) / 64)?;
                        self.forest.stack.insert(base + i, (target, image));
                    }
                }
                if !open.contains(&target) {
                    open.push_back(target);
                }
            }
        }
        self.forest.make(level, base)
    }
}

/// The reachable markings.
pub fn saturate(flow: &Flow, levels: &mut Levels, forest: &mut Forest) -> Built {
    let mut events = vec![Vec::new(); levels.places.len()];
    for (action, may_fire) in flow.actions.iter().zip(flow.may_fire()) {
        if may_fire
            && !action.effect.is_empty()
            && let Some(chain) = levels.chain(action).map_err(|limit| forest.halt(limit))?
        {
            events[levels.terms[chain as usize].level as usize].push(chain);
        }
    }
    for events in &mut events {
        events.sort_unstable();
        events.dedup();
    }
    let mut firing = Firing { forest, terms: &levels.terms, events: &events };
    let mut node = FULL;
    for (level, &place) in levels.places.iter().enumerate().rev() {
        let tokens = u32::try_from(flow.initial[place]).map_err(|_| firing.forest.halt(TOO_MANY))?;
        firing.forest.push(tokens, node);
        node = firing.saturate(level, 0)?;
    }
    Ok(node)
}
