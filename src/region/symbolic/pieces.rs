//! Split on diagrams, without listing steps or faces.
//!
//! The *variation* of a sum of places bounds how much the other actions of a step can change it, and so how much it
//! varies on a face. If `In(a)` is divided along such a sum, into halves that overlap by its variation, each face lies
//! within one half. So a copy for each piece will do, once the hull of every piece is free of threats. A piece is
//! divided wherever it encloses a threat. If no sum can divide it, it is *stuck*: one of its faces may be bad, and only
//! pinned copies are sure to serve.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::SymbolicCriteria;
use super::behaviour::SymbolicBehaviour;
use super::separation::{SymbolicSeparation, weights_of};
use crate::limits::{Limited, Obstacle, Phase, Stop};
use crate::model::{ActionIx, ActionSet, Marking, PlaceIx};
use crate::region::behaviour::EnclosedThreat;
use crate::region::coordinates::{Axis, Direction, Effects, Point, axis_of, dot};
use crate::region::null_space::NullSpace;
use crate::region::{Behaviour, Floor, Guard, GuardPurpose, GuardSearch, Proof, Separation};
use crate::space::Concurrency;
use crate::space::echelon::vector;
use crate::space::symbolic::{Extreme, Inequality, Linear, NodeId};

/// Halves that overlap much may multiply without end, so the search for one action gives up after so many pieces.
const MOST_PIECES: usize = 1024;
const NODES_BEFORE_RESTART: usize = 1 << 16;

#[derive(Default)]
pub struct Pieces {
    /// The guards of each piece, among them the sums that bound it.
    pub guarded: Vec<Vec<Guard>>,
    /// The states of the pieces that are stuck.
    pub stuck: Vec<Marking>,
}

/// A part of `In(a)` that is still to be looked at.
struct Piece {
    /// It has the states of `In(a)` at which each of these sums is at least so much.
    bounds: BTreeMap<Direction, i128>,
    /// Those of the guards of the piece that it is a half of.
    inherited: Vec<Direction>,
}

/// All of `In(a)` and its threats, in the sets of the present search, and how large those may grow.
struct Undivided {
    entered: NodeId,
    threats: NodeId,
    most_nodes: usize,
}

/// A sum along which pieces may be divided.
struct DividingSum {
    direction: Direction,
    variation: i128,
}

struct PieceSearch<'a> {
    behaviour: &'a SymbolicBehaviour<'a>,
    concurrency: &'a Concurrency,
    action: ActionIx,
    most_stuck: usize,
}

impl SymbolicCriteria<'_> {
    /// The pieces of each of these live actions. It gives up if more than so many states of one are stuck.
    pub fn pieces(
        &self,
        actions: &[ActionIx],
        concurrency: &Concurrency,
        most_stuck: usize,
        purpose: GuardPurpose,
    ) -> Limited<Vec<Pieces>> {
        let on_core = SymbolicBehaviour::new(&self.space.core, &self.cut_set(purpose)?.cuts, self.budget);
        let cuts = self.cuts_in_whole(purpose)?;
        let concurrency = &concurrency.among_chosen(&self.space.flow.scope, self.budget)?;
        self.budget.begin(Phase::Guarding, Some(actions.len()));
        self.budget.try_map(actions.len(), |position| {
            let divide = |behaviour: &SymbolicBehaviour<'_>, most_stuck: usize| {
                PieceSearch { behaviour, concurrency, action: actions[position], most_stuck }.divide(purpose)
            };
            let is_whole = self.space.is_whole();
            let pieces = match divide(&on_core, if is_whole { most_stuck } else { 0 }) {
                Err(Stop::Obstacle(Obstacle::SplitNeedsListing)) if !is_whole => {
                    divide(&SymbolicBehaviour::new(self.space.whole(self.budget)?, &cuts, self.budget), most_stuck)
                }
                outcome => outcome.map(|Pieces { guarded, stuck }| Pieces {
                    guarded: guarded.into_iter().map(|guards| self.guards_in_whole(guards)).collect(),
                    stuck,
                }),
            };
            self.budget.advance(1);
            pieces
        })
    }
}

impl<'a> PieceSearch<'a> {
    /// The sets of earlier pieces are never freed, so the search is started anew whenever they have piled up.
    fn start(&self, purpose: GuardPurpose) -> Limited<(GuardSearch<'a, SymbolicBehaviour<'a>>, Undivided)> {
        let problem = self.behaviour.separation(self.action, Floor::Once)?;
        let most_nodes = NODES_BEFORE_RESTART + 2 * problem.sets.size();
        let all = Undivided { entered: problem.entered, threats: problem.threats, most_nodes };
        Ok((GuardSearch::new(self.behaviour, problem, purpose)?, all))
    }

    fn divide(&self, purpose: GuardPurpose) -> Limited<Pieces> {
        let mut dividers = Vec::new();
        let mut open = vec![Piece { bounds: BTreeMap::new(), inherited: Vec::new() }];
        let (mut search, mut all) = self.start(purpose)?;
        let mut pieces = Pieces::default();
        let mut lease = self.behaviour.budget().lease(0)?;
        for _ in 0..MOST_PIECES {
            let Some(piece) = open.pop() else { return Ok(pieces) };
            if search.problem.sets.size() > all.most_nodes {
                drop(search);
                (search, all) = self.start(purpose)?;
            }
            let mut states = all.entered;
            for (direction, &least) in &piece.bounds {
                states = search
                    .problem
                    .sets
                    .meeting(states, &Inequality { weights: weights_of(direction).collect(), least })?;
            }
            search.restart(|problem| (problem.entered, problem.open) = (states, all.threats))?;
            for direction in piece.bounds.keys() {
                search.impose(direction.clone())?;
            }
            // The bounds stay even if they block no threat, since they show the verifier where the piece is.
            let bounds = std::mem::take(&mut search.guards);
            search.problem.threats = search.problem.open;
            for direction in &piece.inherited {
                search.impose(direction.clone())?;
            }
            let Some(enclosed) = search.block_threats(Proof::Exact)? else {
                let guards = [bounds, search.finish()?].concat();
                lease.grow(guards.iter().map(Guard::bytes).sum())?;
                pieces.guarded.push(guards);
                continue;
            };
            let inherited: Vec<Direction> = search.finish()?.into_iter().map(|guard| guard.direction).collect();
            if dividers.is_empty() {
                dividers = self.dividers()?;
            }
            if let Some(halves) = self.halve(&search.problem, &enclosed, &dividers)? {
                for (direction, least) in halves {
                    let mut bounds = piece.bounds.clone();
                    bounds.insert(direction, least);
                    open.push(Piece { bounds, inherited: inherited.clone() });
                }
            } else {
                let states = search.problem.sets.list(states, self.most_stuck - pieces.stuck.len())?;
                pieces.stuck.extend(states.ok_or(Obstacle::SplitNeedsListing)?);
            }
        }
        Err(Obstacle::SplitNeedsListing.into())
    }

    /// Divides the piece midway between the threat's parts, so that neither half has them all. Failing that, a piece
    /// that may be pinned is made as small as it can be. Each half is given by its new bound.
    fn halve(
        &self,
        problem: &SymbolicSeparation<'_>,
        enclosed: &EnclosedThreat<Marking>,
        dividers: &[DividingSum],
    ) -> Limited<Option<[(Direction, i128); 2]>> {
        let point = |state: &Marking| problem.point(self.behaviour.place_coordinates(), state);
        let threat = point(&enclosed.threat)?;
        let parts: Vec<Point> = enclosed.parts.iter().map(|part| point(&part.state)).collect::<Limited<_>>()?;
        let (sets, states) = (&problem.sets, problem.entered);
        for divider in dividers {
            let values = parts.iter().map(|part| dot(&divider.direction, part));
            let (least, most) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
            if most - least > divider.variation {
                let last_below = (least + most + divider.variation - 1).div_euclid(2);
                return Ok(Some(divider.halves(last_below)));
            }
        }
        for divider in dividers.iter().filter(|_| self.most_stuck > 0) {
            let mut sum = Linear::new(sets, weights_of(&divider.direction))?;
            let (least, most) = (sum.value(sets, states, Extreme::Least)?, sum.value(sets, states, Extreme::Greatest)?);
            if most - least > divider.variation {
                let last_below = dot(&divider.direction, &threat).clamp(least + divider.variation, most - 1);
                return Ok(Some(divider.halves(last_below)));
            }
        }
        Ok(None)
    }

    /// A basis of the sums that no partner changes, and then the single places, the least variation first. Of equals,
    /// those with more tokens go first, as they set more apart.
    fn dividers(&self) -> Limited<Vec<DividingSum>> {
        let (space, budget) = (self.behaviour.space, self.behaviour.budget());
        let coordinates = self.behaviour.place_coordinates();
        let mut frozen = NullSpace::new(coordinates.places().map(PlaceIx::index), budget)?;
        for partner in self.concurrency.partners[self.action].iter() {
            budget.tick()?;
            let effect = &space.flow.actions[partner].effect;
            frozen.close(&vector(effect.iter().map(|(place, change)| (place.index(), change))))?;
        }
        let without_variation = |direction| DividingSum { direction, variation: 0 };
        let mut dividers: Vec<DividingSum> =
            frozen.sums(|axis| axis as Axis)?.into_iter().map(without_variation).collect();
        for place in coordinates.places() {
            budget.tick()?;
            let effects = &coordinates.axes[place.index()];
            let variation = self.most_change(effects, 1).saturating_add(self.most_change(effects, -1));
            if variation > 0 {
                dividers.push(DividingSum { direction: Direction::single(axis_of(place), 1), variation });
            }
        }
        let most_tokens =
            |divider: &DividingSum| weights_of(&divider.direction).map(|(place, _)| space.most(place)).max();
        dividers.sort_by_key(|divider| (divider.variation, Reverse(most_tokens(divider))));
        Ok(dividers)
    }

    /// A bound on what the other actions of a step can add to a place, or with a `sign` of -1 take from it. Of some
    /// actions that are never in one step, only the heaviest counts.
    fn most_change(&self, effects: &Effects, sign: i64) -> i128 {
        let Concurrency { degree, partners, .. } = self.concurrency;
        let mut groups: Vec<(ActionSet, i128)> = Vec::new();
        for (other, change) in effects {
            if change.signum() != sign || !partners[self.action].contains(other) {
                continue;
            }
            let total = i128::from(change.unsigned_abs()) * i128::from(degree[other] - u64::from(other == self.action));
            match groups.iter_mut().find(|(members, _)| members.is_disjoint(&partners[other])) {
                Some((members, heaviest)) => {
                    members.insert(other);
                    *heaviest = total.max(*heaviest);
                }
                None => groups.push((ActionSet::from_iter([other]), total)),
            }
        }
        groups.into_iter().map(|(_, heaviest)| heaviest).fold(0, i128::saturating_add)
    }
}

impl DividingSum {
    /// The states whose sum is at most `last_below`, and those from the variation before the next value on.
    fn halves(&self, last_below: i128) -> [(Direction, i128); 2] {
        let opposite = self.direction.iter().map(|(axis, weight)| (axis, -weight)).collect();
        [(self.direction.clone(), last_below + 1 - self.variation), (opposite, -last_below)]
    }
}
