//! Firing actions on diagrams, and saturation: each node is closed under the actions
//! that start at its level before any node above it is built.

use std::collections::VecDeque;

use super::cache::{Call, Operation};
use super::forest::{Branch, Built, EMPTY, FULL, Forest, Halt, NodeId};
use super::levels::{Chain, END, Levels, TOO_MANY_TOKENS, Term};
use crate::limits::Limited;
use crate::model::Flow;

/// Work is counted in calls. So many of these smaller things take about as long as one.
const BRANCHES_PER_CALL: usize = 2;
const ACTIONS_PER_CALL: usize = 4;
const MOVES_PER_CALL: usize = 64;

/// The reachable markings.
pub(super) fn saturate(flow: &Flow, levels: &mut Levels, forest: &mut Forest) -> Limited<NodeId> {
    let mut starting_at = vec![Vec::new(); levels.places.len()];
    for (action, may_fire) in flow.actions.iter().zip(flow.may_fire()) {
        if may_fire
            && !action.effect.is_empty()
            && let Some(chain) = levels.chain(action)?
        {
            starting_at[levels.terms[chain as usize].level as usize].push(chain);
        }
    }
    for chains in &mut starting_at {
        chains.sort_unstable();
        chains.dedup();
    }
    let mut firing = Firing { forest, terms: &levels.terms, starting_at: &starting_at };
    let mut node = FULL;
    for (level, &place) in levels.places.iter().enumerate().rev() {
        let tokens = u32::try_from(flow.initial[place]).map_err(|_| TOO_MANY_TOKENS)?;
        firing.forest.push(tokens, node);
        let built = firing.saturate(level, 0);
        node = firing.forest.settle(built)?;
    }
    Ok(node)
}

/// The markings that `chain` leads to from `set`.
pub(super) fn image(forest: &mut Forest, levels: &Levels, set: NodeId, chain: Chain) -> Limited<NodeId> {
    let built = Firing { forest, terms: &levels.terms, starting_at: &[] }.fire(set, chain);
    forest.settle(built)
}

struct Firing<'a> {
    forest: &'a mut Forest,
    terms: &'a [Term],
    /// For each level, the actions whose top level it is. Empty for a plain image.
    starting_at: &'a [Vec<Chain>],
}

impl Firing<'_> {
    fn fire(&mut self, node: NodeId, chain: Chain) -> Built {
        if chain == END || node == EMPTY {
            return Ok(node);
        }
        let operation = if self.starting_at.is_empty() { Operation::Image } else { Operation::SaturatedImage };
        let call = Call { operation, node, argument: chain };
        if let Some(result) = self.forest.cache.recall(call) {
            return Ok(result);
        }
        let level = self.forest.level(node);
        let mut term = self.terms[chain as usize];
        if term.level as usize != level {
            // The action leaves this level alone.
            term = Term { pre: 0, post: 0, next: chain, ..term };
        }
        let span = self.forest.span(node);
        self.forest.spend(1 + span.len() / BRANCHES_PER_CALL)?;
        let base = self.forest.stack.len();
        for position in span {
            let Branch { tokens, child } = self.forest.branch(position);
            if tokens < term.pre {
                continue;
            }
            let image = self.fire(child, term.next)?;
            if image != EMPTY {
                let tokens = self.tokens_after(tokens, term)?;
                self.forest.push(tokens, image);
            }
        }
        let is_unchanged = self.forest.stack[base..] == *self.forest.branches(node);
        let result = if is_unchanged { self.forest.make(level, base)? } else { self.saturate(level, base)? };
        self.forest.cache.remember(call, result);
        Ok(result)
    }

    fn tokens_after(&mut self, tokens: u32, term: Term) -> Result<u32, Halt> {
        (tokens - term.pre).checked_add(term.post).ok_or_else(|| self.forest.halt(TOO_MANY_TOKENS))
    }

    /// Closes the branches on the stack from `base` on, whose children are saturated, and makes them a node.
    fn saturate(&mut self, level: usize, base: usize) -> Built {
        let chains = self.starting_at.get(level).map_or(&[][..], Vec::as_slice);
        if chains.is_empty() || self.forest.stack.len() == base {
            return self.forest.make(level, base);
        }
        let mut changed: VecDeque<u32> = self.forest.stack[base..].iter().map(|branch| branch.tokens).collect();
        while let Some(tokens) = changed.pop_front() {
            self.forest.spend(1 + chains.len() / ACTIONS_PER_CALL + changed.len() / MOVES_PER_CALL)?;
            for &chain in chains {
                let term = self.terms[chain as usize];
                if tokens < term.pre {
                    continue;
                }
                let Ok(source) = self.position(base, tokens) else { continue };
                let image = self.fire(self.forest.stack[source].child, term.next)?;
                if image == EMPTY {
                    continue;
                }
                let target = self.tokens_after(tokens, term)?;
                if self.merge(base, Branch { tokens: target, child: image })? && !changed.contains(&target) {
                    changed.push_back(target);
                }
            }
        }
        self.forest.make(level, base)
    }

    /// Where on the stack the node that starts at `base` has its branch for `tokens`, or else would have it.
    #[inline]
    fn position(&self, base: usize, tokens: u32) -> Result<usize, usize> {
        match self.forest.stack[base..].binary_search_by_key(&tokens, |branch| branch.tokens) {
            Ok(found) => Ok(base + found),
            Err(vacant) => Err(base + vacant),
        }
    }

    /// Adds a branch's markings to the node that starts at `base`. False if it had them all.
    #[inline]
    fn merge(&mut self, base: usize, branch: Branch) -> Result<bool, Halt> {
        match self.position(base, branch.tokens) {
            Ok(position) => {
                let old = self.forest.stack[position].child;
                let new = self.forest.union(old, branch.child)?;
                self.forest.stack[position].child = new;
                Ok(new != old)
            }
            Err(position) => {
                self.forest.spend((self.forest.stack.len() - position) / MOVES_PER_CALL)?;
                self.forest.stack.insert(position, branch);
                Ok(true)
            }
        }
    }
}
