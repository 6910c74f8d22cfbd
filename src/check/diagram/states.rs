//! The diagram of the states, and the bounds that it gives.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::forest::{EMPTY, FULL, Forest, Node, Relation, Term, child};
use crate::check::arithmetic::require;
use crate::check::established::Established;
use crate::limits::{Budget, Lease, Limited, Obligation, Obstacle};
use crate::model::{Action, ActionSet, ByAction, ByPlace, Flow, KeptApart, Map, Marking, PlaceIx, Set, Tokens, filled};

/// The recursion takes a few frames for each level.
const MOST_LEVELS: usize = 50_000;
const WORK_PER_NODE: u64 = 50;
const BYTES_PER_NODE: usize = 64;

pub(in crate::check) struct Diagram<'a> {
    pub(super) flow: &'a Flow,
    pub(super) forest: Forest<'a>,
    pub(super) root: Node,
    /// A place without a level keeps its initial tokens.
    pub(super) level_of: ByPlace<Option<usize>>,
    pub(super) order: Vec<PlaceIx>,
    nodes_by_level: Vec<Vec<Node>>,
    most: Marking,
    pub(super) degrees: ByAction<u64>,
    pub(super) budget: &'a Budget,
    lease: Lease,
}

impl<'a> Diagram<'a> {
    /// The actions that change a place without a level are left out, and must then turn out to be dead.
    pub fn new(flow: &'a Flow, order: &[PlaceIx], budget: &'a Budget) -> Limited<Self> {
        if order.len() > MOST_LEVELS {
            return Err(Obstacle::TooManyLevelsToCheck(MOST_LEVELS).into());
        }
        let mut level_of: ByPlace<Option<usize>> = filled(None, flow.initial.len());
        for (level, &place) in order.iter().enumerate() {
            require(level_of[place].replace(level).is_none(), Obligation::Indices)?;
        }
        let mut diagram = Self {
            flow,
            forest: Forest::new(order.len(), budget)?,
            root: FULL,
            level_of,
            order: order.to_vec(),
            nodes_by_level: Vec::new(),
            most: flow.initial.clone(),
            degrees: ByAction::new(),
            budget,
            lease: budget.lease(0)?,
        };
        diagram.saturate()?;
        diagram.sort_nodes()?;
        for action in &flow.actions {
            let degree = diagram.times(&action.pre)?;
            require(degree == 0 || diagram.changes_only_levels(action), Obligation::OrderHasAllChanges)?;
            diagram.degrees.push(degree);
        }
        Ok(diagram)
    }

    fn changes_only_levels(&self, action: &Action) -> bool {
        action.effect.support().all(|place| self.level_of[place].is_some())
    }

    fn saturate(&mut self) -> Limited<()> {
        let flow = self.flow;
        for action in flow.actions.iter().filter(|action| !action.effect.is_empty()) {
            self.budget.tick()?;
            let lacks = |(place, takes): (PlaceIx, u64)| self.level_of[place].is_none() && flow.initial[place] < takes;
            if self.changes_only_levels(action)
                && !action.pre.iter().any(lacks)
                && let Some(first) = self.relation(action)?
            {
                let term = self.forest.terms[first as usize];
                self.forest.starts[term.level].push(term);
            }
        }
        for (level, &place) in self.order.iter().enumerate().rev() {
            self.root = self.forest.saturate(level, vec![(flow.initial[place], self.root)])?;
        }
        Ok(())
    }

    /// What the action does on the levels.
    pub(super) fn relation(&mut self, action: &Action) -> Limited<Relation> {
        let touched = action.pre.support().chain(action.post.support());
        let places: BTreeMap<usize, PlaceIx> =
            touched.filter_map(|place| Some((self.level_of[place]?, place))).collect();
        places.into_iter().rev().try_fold(None, |next, (level, place)| {
            self.forest.relation(Term { level, takes: action.takes(place), gives: action.gives(place), next })
        })
    }

    fn sort_nodes(&mut self) -> Limited<()> {
        let mut nodes = vec![self.root];
        for &place in &self.order {
            self.budget.spend(WORK_PER_NODE * nodes.len() as u64)?;
            self.lease.grow(BYTES_PER_NODE * nodes.len())?;
            let branches = || nodes.iter().flat_map(|&node| self.forest.branches(node).iter());
            self.most[place] = branches().map(|&(tokens, _)| tokens).max().unwrap_or(0);
            let below: Set<Node> = branches().map(|&(_, below)| below).collect();
            self.nodes_by_level.push(std::mem::replace(&mut nodes, below.into_iter().collect()));
        }
        Ok(())
    }

    pub fn contains(&self, marking: &Marking) -> bool {
        let is_kept = |place: PlaceIx| self.level_of[place].is_some() || marking[place] == self.flow.initial[place];
        let end = self.order.iter().fold(self.root, |node, &place| child(self.forest.branches(node), marking[place]));
        end != EMPTY && self.flow.places().all(is_kept)
    }

    /// The most times that a state covers the tokens.
    pub(super) fn times(&self, tokens: &Tokens) -> Limited<u64> {
        let mut by_level: Vec<(usize, u64)> =
            tokens.iter().filter_map(|(place, count)| Some((self.level_of[place]?, count))).collect();
        by_level.sort_unstable();
        let ceiling = tokens.times_in(&self.most);
        let Some(&(first, _)) = by_level.first().filter(|_| ceiling > 0) else { return Ok(ceiling) };
        let (mut times, mut known) = (0, Map::default());
        for &node in &self.nodes_by_level[first] {
            if times < ceiling {
                times = times.max(self.times_below(node, first, &by_level, ceiling, &mut known)?);
            }
        }
        Ok(times)
    }

    /// For the tokens on this level and the lower ones, and up to the `ceiling`.
    fn times_below(
        &self,
        node: Node,
        level: usize,
        tokens: &[(usize, u64)],
        ceiling: u64,
        known: &mut Map<Node, u64>,
    ) -> Limited<u64> {
        let Some(&(next_level, count)) = tokens.first() else { return Ok(ceiling) };
        if let Some(&times) = known.get(&node) {
            return Ok(times);
        }
        self.forest.visit(node)?;
        let mut times = 0;
        for &(held, below) in self.forest.branches(node).iter().rev() {
            let (here, rest) = if next_level == level { (held / count, &tokens[1..]) } else { (ceiling, tokens) };
            if here.min(ceiling) > times {
                times = times.max(here.min(self.times_below(below, level + 1, rest, ceiling, known)?));
            }
        }
        known.insert(node, times);
        Ok(times)
    }

    /// The exact bounds and degrees, and the actions that two places keep apart.
    pub fn report(&self, known: &mut Established<'_>) -> Limited<()> {
        known.bound_exactly(&self.most, &self.degrees);
        known.add_apart(|lease| self.kept_apart(lease))
    }

    /// A step covers the inputs of all its actions before it fires, and their outputs afterwards. An *atom* says that a
    /// place has at least some tokens.
    fn kept_apart(&self, lease: &mut Lease) -> Limited<Vec<KeptApart>> {
        let mut users = BTreeMap::<(PlaceIx, u64), [ActionSet; 2]>::new();
        for (action, arcs) in self.flow.actions.iter_enumerated() {
            for (side, tokens) in [&arcs.pre, &arcs.post].into_iter().enumerate() {
                for atom in tokens {
                    users.entry(atom).or_default()[side].insert(action);
                }
            }
        }
        let atoms: Vec<(PlaceIx, u64)> = users.keys().copied().collect();
        let widest = self.nodes_by_level.iter().map(Vec::len).max().unwrap_or(0);
        let _sets = self.budget.lease((atoms.len() + 2 * widest) * (BYTES_PER_NODE + atoms.len() / 8))?;
        let met_below = self.atoms_met_below(&atoms)?;
        let are_apart = |one: usize, other: usize| {
            let ((place, count), (other_place, other_count)) = (atoms[one], atoms[other]);
            if place == other_place {
                return count.checked_add(other_count).is_none_or(|both| both > self.most[place]);
            }
            let have_levels = self.level_of[place].is_some() && self.level_of[other_place].is_some();
            have_levels && !met_below[one].contains(other) && !met_below[other].contains(one)
        };
        let mut apart = Vec::new();
        for (one, own) in users.values().enumerate() {
            self.budget.spend(WORK_PER_NODE * atoms.len() as u64)?;
            for side in (0..2).filter(|&side| !own[side].is_empty()) {
                let mut excluded = ActionSet::default();
                for (_, others) in users.values().enumerate().filter(|&(other, _)| are_apart(one, other)) {
                    excluded |= &others[side];
                }
                lease.grow(own[side].bytes() + excluded.bytes())?;
                apart.push(KeptApart { users: own[side].clone(), excluded });
            }
        }
        Ok(apart)
    }

    /// For each atom, those on lower levels that some state meets together with it. The atoms are in rising order.
    fn atoms_met_below(&self, atoms: &[(PlaceIx, u64)]) -> Limited<Vec<FixedBitSet>> {
        let none = FixedBitSet::with_capacity(atoms.len());
        let mut together = vec![none.clone(); atoms.len()];
        let mut met_from = Map::from_iter([(FULL, none.clone())]);
        for (nodes, &place) in self.nodes_by_level.iter().zip(&self.order).rev() {
            let first = atoms.partition_point(|&atom| atom < (place, 0));
            let mut met_from_here = Map::default();
            for &node in nodes {
                let mut met = none.clone();
                for (tokens, below) in self.forest.branches(node).iter() {
                    self.budget.spend(WORK_PER_NODE + atoms.len() as u64 / 64)?;
                    let here = first..atoms.partition_point(|&atom| atom <= (place, *tokens));
                    for others in &mut together[here.clone()] {
                        others.union_with(&met_from[below]);
                    }
                    met.union_with(&met_from[below]);
                    met.insert_range(here);
                }
                met_from_here.insert(node, met);
            }
            met_from = met_from_here;
        }
        Ok(together)
    }
}
