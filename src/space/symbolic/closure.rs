//! All that some actions lead to within a given set, by constrained saturation.
//!
//! It is [saturation](super::saturate) with a second node beside each, which says what may be added. With mirrors for actions
//! and the states for that bound, it gives the states from which a set can be reached.

use super::Sets;
use super::forest::{Branch, Built, EMPTY, FULL, Forest, Halt, NodeId};
use super::levels::{IDENTITY, NO_ACTION, Relation, RelationTerm};
use crate::limits::{Lease, Limited};
use crate::model::{Action, Map};

/// An entry of a hash table that has room to grow, and is copied when it does.
const BYTES_PER_RESULT: usize = 4 * size_of::<([u32; 3], NodeId)>();
/// A look into that table misses the processor's cache, and takes as long as so many calls.
const CALLS_PER_RESULT: usize = 2;

struct Closure<'a> {
    forest: &'a mut Forest,
    terms: &'a [RelationTerm],
    /// By level, the first terms of the actions that start there.
    starts: Vec<Vec<RelationTerm>>,
    results: Map<[u32; 3], NodeId>,
    lease: Lease,
}

/// A node that is being built. It has a child for each branch of its bound.
struct Draft {
    bound: NodeId,
    children: Vec<NodeId>,
    /// The positions of those that have grown since they were last fired.
    grown: Vec<usize>,
}

impl Sets {
    /// The markings of `bound` that the actions lead to from those of `set`, without leaving it. Each must be an action of
    /// the net that is not dead, or the mirror of one.
    pub fn closure(&mut self, set: NodeId, bound: NodeId, actions: &[Action]) -> Limited<NodeId> {
        let changing = actions.iter().filter(|action| !action.effect.is_empty());
        let each = changing.map(|action| self.levels.relation(action)).collect::<Limited<_>>()?;
        let mut rest = self.levels.unite(each);
        let mut starts = vec![Vec::new(); self.levels.places.len()];
        while let Some(&term) = self.levels.terms.get(rest as usize) {
            starts[term.level as usize].push(term);
            rest = term.alternative;
        }
        let lease = self.forest.budget.lease(0)?;
        let mut closure =
            Closure { forest: &mut self.forest, terms: &self.levels.terms, starts, results: Map::default(), lease };
        let built = closure.fire(set, bound, IDENTITY);
        self.forest.settle(built)
    }
}

impl Closure<'_> {
    /// The closure of what the relation leads to from `set` within `bound`.
    fn fire(&mut self, set: NodeId, bound: NodeId, relation: Relation) -> Built {
        if set == EMPTY || relation == NO_ACTION {
            return Ok(EMPTY);
        }
        if set == FULL || (set == bound && relation == IDENTITY) {
            return Ok(set);
        }
        if let Some(&result) = self.results.get(&[set, bound, relation]) {
            return Ok(result);
        }
        let level = self.forest.level(set);
        let mut draft = Draft { bound, children: vec![EMPTY; self.forest.span(bound).len()], grown: Vec::new() };
        self.forest.spend(CALLS_PER_RESULT + draft.children.len())?;
        for position in self.forest.span(set) {
            let source = self.forest.branch(position);
            let mut rest = relation;
            while let Some(&term) = self.terms.get(rest as usize).filter(|term| term.level as usize == level) {
                self.fire_term(&mut draft, source, term)?;
                rest = term.alternative;
            }
            self.add(&mut draft, source, rest)?;
        }
        let result = self.saturate(draft, level)?;
        self.lease.grow(BYTES_PER_RESULT).map_err(|stop| self.forest.halt(stop))?;
        self.results.insert([set, bound, relation], result);
        Ok(result)
    }

    fn saturate(&mut self, mut draft: Draft, level: usize) -> Built {
        while let Some(position) = draft.grown.pop() {
            let source = Branch { child: draft.children[position], ..self.forest.branches(draft.bound)[position] };
            for start in 0..self.starts[level].len() {
                self.fire_term(&mut draft, source, self.starts[level][start])?;
            }
        }
        let base = self.forest.stack.len();
        for (position, child) in self.forest.span(draft.bound).zip(draft.children) {
            self.forest.push(self.forest.branch(position).tokens, child);
        }
        self.forest.make(level, base)
    }

    fn fire_term(&mut self, draft: &mut Draft, source: Branch, term: RelationTerm) -> Result<(), Halt> {
        self.forest.spend(1)?;
        // The bound has no count that overflows.
        match source.tokens.checked_sub(term.pre).and_then(|left| left.checked_add(term.post)) {
            Some(tokens) => self.add(draft, Branch { tokens, ..source }, term.next),
            None => Ok(()),
        }
    }

    /// Adds what the relation makes of the branch's child, if the bound has a branch with its tokens.
    fn add(&mut self, draft: &mut Draft, Branch { tokens, child }: Branch, relation: Relation) -> Result<(), Halt> {
        let allowed = self.forest.branches(draft.bound);
        let Ok(position) = allowed.binary_search_by_key(&tokens, |branch| branch.tokens) else { return Ok(()) };
        let (old, bound) = (draft.children[position], allowed[position].child);
        if old == bound {
            return Ok(());
        }
        let more = self.fire(child, bound, relation)?;
        draft.children[position] = self.forest.union(old, more)?;
        if draft.children[position] != old && draft.grown.last() != Some(&position) {
            draft.grown.push(position);
        }
        Ok(())
    }
}
