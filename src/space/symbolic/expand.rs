//! From the diagram of a core to that of its net: each level becomes those of its group's places, and the
//! redundant places get theirs.

use super::forest::{Branch, Built, FIRST_INNER, FULL, Forest, NodeId};
use super::levels::{Levels, TOO_MANY_TOKENS};
use super::reachable::Diagram;
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ByPlace, Map, Marking, PlaceIx};
use crate::space::reduction::{Group, GroupIx, Reduction, Redundant, add_product};

/// An entry among the known expansions, beside its branches.
const BYTES_PER_EXPANSION: usize = 128;

struct Expansion<'a> {
    reduction: &'a Reduction,
    level_of: &'a ByPlace<Option<usize>>,
    forest: Forest,
    /// For the first of some members of a pool, and the choices of them all.
    known: Map<(GroupIx, Vec<Branch>), NodeId>,
    lease: Lease,
}

/// `initial` is the net's.
pub(super) fn expand(core: &Diagram, reduction: &Reduction, initial: &Marking, budget: &Budget) -> Limited<Diagram> {
    let group_at = |level: usize| reduction.group_of[core.levels.places[level]];
    let mut order = Vec::new();
    for group in (0..core.levels.places.len()).filter_map(group_at) {
        list_places(reduction, group, &mut order);
    }
    let levels = Levels::new(initial, &order);
    let forest = Forest::new(order.len(), budget)?;
    let lease = budget.lease(size_of::<NodeId>() * core.forest.len())?;
    let mut expansion = Expansion { reduction, level_of: &levels.of_place, forest, known: Map::default(), lease };
    let mut expanded = vec![FULL; core.forest.len()];
    for node in FIRST_INNER..=core.root {
        let with_child = |branch: &Branch| Branch { child: expanded[branch.child as usize], ..*branch };
        let choices: Vec<Branch> = core.forest.branches(node).iter().map(with_child).collect();
        let built =
            group_at(core.forest.level(node)).map_or(Ok(choices[0].child), |group| expansion.group(group, &choices));
        expanded[node as usize] = expansion.forest.settle(built)?;
    }
    let Expansion { forest, .. } = expansion;
    let mut diagram = Diagram { forest, levels, root: expanded[core.root as usize] }.compacted(budget)?;
    for redundant in &reduction.redundant {
        diagram = Insertion::run(&diagram, redundant, budget)?;
    }
    Ok(diagram)
}

fn list_places(reduction: &Reduction, group: GroupIx, order: &mut Vec<PlaceIx>) {
    match &reduction.groups[group] {
        Group::Place(place) => order.push(*place),
        Group::Pool(members) | Group::Twins(members) => {
            for &member in members {
                list_places(reduction, member, order);
            }
        }
    }
}

impl Expansion<'_> {
    /// Each choice is a value of the group, and what may follow it below the group's places.
    fn group(&mut self, group: GroupIx, choices: &[Branch]) -> Built {
        self.forest.spend(1 + choices.len())?;
        match &self.reduction.groups[group] {
            Group::Place(place) => {
                let base = self.forest.stack.len();
                self.forest.stack.extend_from_slice(choices);
                self.forest.make(self.level_of[*place].unwrap_or_default(), base)
            }
            Group::Pool(members) => self.members(members, choices),
            Group::Twins(members) => {
                let mut of_lead = choices.to_vec();
                for Branch { tokens: value, child } in &mut of_lead {
                    for &twin in members[1..].iter().rev() {
                        let raised = self.reduction.surplus[twin].saturating_add((*value).into());
                        let tokens = u32::try_from(raised).map_err(|_| self.forest.halt(TOO_MANY_TOKENS))?;
                        *child = self.group(twin, &[Branch { tokens, child: *child }])?;
                    }
                }
                self.group(members[0], &of_lead)
            }
        }
    }

    /// The first member takes any share of a value, and the others the rest.
    fn members(&mut self, members: &[GroupIx], choices: &[Branch]) -> Built {
        let (first, others) = (members[0], &members[1..]);
        if others.is_empty() {
            return self.group(first, choices);
        }
        let key = (first, choices.to_vec());
        if let Some(&node) = self.known.get(&key) {
            return Ok(node);
        }
        let mut of_first = Vec::new();
        for share in 0..=choices.last().map_or(0, |choice| choice.tokens) {
            self.forest.spend(1 + choices.len())?;
            let less_share = |choice: &Branch| Some(Branch { tokens: choice.tokens.checked_sub(share)?, ..*choice });
            let rest: Vec<Branch> = choices.iter().filter_map(less_share).collect();
            of_first.push(Branch { tokens: share, child: self.members(others, &rest)? });
        }
        let node = self.group(first, &of_first)?;
        self.lease.grow(BYTES_PER_EXPANSION + size_of_val(choices)).map_err(|stop| self.forest.halt(stop))?;
        self.known.insert(key, node);
        Ok(node)
    }
}

/// Gives a redundant place a level, just below the last place of its sum.
struct Insertion<'a> {
    old: &'a Diagram,
    redundant: &'a Redundant,
    level: usize,
    forest: Forest,
    /// By node and the sum so far, which below the new level is 0.
    known: Map<(NodeId, u64), NodeId>,
    lease: Lease,
}

impl<'a> Insertion<'a> {
    fn run(old: &'a Diagram, redundant: &'a Redundant, budget: &Budget) -> Limited<Diagram> {
        let Levels { places, of_place, initial, .. } = &old.levels;
        let level = redundant.weights.support().filter_map(|place| of_place[place]).max().map_or(0, |last| last + 1);
        let order = [&places[..level], &[redundant.place], &places[level..]].concat();
        let mut constant = redundant.weights.iter().filter(|&(place, _)| of_place[place].is_none());
        let start =
            constant.try_fold(redundant.surplus, |sum, (place, weight)| add_product(sum, weight, initial[place]))?;
        let forest = Forest::new(order.len(), budget)?;
        let mut insertion = Self { old, redundant, level, forest, known: Map::default(), lease: budget.lease(0)? };
        let built = insertion.with_sum(old.root, start);
        let root = insertion.forest.settle(built)?;
        Ok(Diagram { forest: insertion.forest, levels: Levels::new(initial, &order), root })
    }

    fn with_sum(&mut self, node: NodeId, sum: u64) -> Built {
        if self.old.forest.level(node) != self.level {
            return self.rebuild(node, sum);
        }
        let tokens = u32::try_from(sum).map_err(|_| self.forest.halt(TOO_MANY_TOKENS))?;
        let below = self.rebuild(node, 0)?;
        let base = self.forest.stack.len();
        self.forest.push(tokens, below);
        self.forest.make(self.level, base)
    }

    fn rebuild(&mut self, node: NodeId, sum: u64) -> Built {
        if node == FULL {
            return Ok(FULL);
        }
        if let Some(&built) = self.known.get(&(node, sum)) {
            return Ok(built);
        }
        let Diagram { forest: old, levels, .. } = self.old;
        let level = old.level(node);
        let weight = self.redundant.weights.get(levels.places[level]);
        self.forest.spend(1 + old.branches(node).len())?;
        let base = self.forest.stack.len();
        for &Branch { tokens, child } in old.branches(node) {
            let sum = add_product(sum, weight, tokens.into()).map_err(|stop| self.forest.halt(stop))?;
            let child = self.with_sum(child, sum)?;
            self.forest.push(tokens, child);
        }
        let built = self.forest.make(level + usize::from(level >= self.level), base)?;
        self.lease.grow(BYTES_PER_EXPANSION).map_err(|stop| self.forest.halt(stop))?;
        self.known.insert((node, sum), built);
        Ok(built)
    }
}
