//! Floors and threats as decision diagrams. Only the places serve as coordinates here, so a guard
//! that is found is sound, but its absence proves nothing until real cycles confirm it.

use dashu_int::UBig;

use super::coordinates::{Coordinates, Direction, Point};
use super::cycles::Cycles;
use super::terrain::{Inside, Low};
use super::{Floor, Ground, Guard, Hull, Located, Terrain};
use crate::limits::{Budget, Limit, Limited};
use crate::model::Flow;
use crate::space::symbolic::{EMPTY, Id, Linear, Reach, Sets};
use crate::space::{Concurrency, Explorer, Space};

pub struct Symbolic<'a> {
    reach: &'a Reach,
    budget: &'a Budget,
    live: Vec<bool>,
    places: Coordinates,
}

pub struct Diagrams<'a> {
    initial: &'a [u64],
    sets: Sets,
    /// The states whose floor is at least 1, at least 2, and so on.
    floors: Vec<Id>,
    threats: Id,
    open: Id,
    sum: Linear,
}

impl<'a> Symbolic<'a> {
    pub fn new(reach: &'a Reach, budget: &'a Budget) -> Self {
        let live: Vec<bool> = reach.fired.iter().map(|edges| *edges != UBig::ZERO).collect();
        Self { reach, budget, places: Coordinates::of_places(&reach.flow, &live, i64::MAX), live }
    }

    /// About so many states around a reachable marking.
    fn explore_from(&self, initial: Vec<u64>, states: usize) -> Limited<Space> {
        let mut budget = self.budget.clone();
        budget.limits.max_states = None;
        let mut explorer = Explorer::new(&Flow { initial, actions: self.reach.flow.actions.clone() }, &budget)?;
        explorer.advance(states, &budget)?;
        Ok(explorer.space)
    }

    fn locate(&self, marking: Vec<u64>) -> Limited<Located> {
        let run = self.reach.run_to(&marking, self.budget)?;
        Ok(Located {
            marking,
            run: run.ok_or_else(|| Limit::Method("no run to the marking of a witness was found".into()))?,
        })
    }
}

impl Ground for Symbolic<'_> {
    type State = Vec<u64>;
    type Terrain<'t>
        = Diagrams<'t>
    where
        Self: 't;

    fn flow(&self) -> &Flow {
        &self.reach.flow
    }

    fn budget(&self) -> &Budget {
        self.budget
    }

    fn is_live(&self, action: usize) -> bool {
        self.live[action]
    }

    fn threatened(&self) -> Limited<Vec<usize>> {
        let covering = self.reach.count_enabling(&self.reach.flow.mirrors(), self.budget)?;
        Ok((0..covering.len()).filter(|&a| covering[a] != self.reach.fired[a]).collect())
    }

    fn double_enabling(&self) -> Limited<Option<(Located, usize)>> {
        let flow = &self.reach.flow;
        for (a, action) in flow.actions.iter().enumerate() {
            self.budget.tick()?;
            if let Some(twice) = action.pre_with(action).filter(|twice| self.reach.can_cover(twice)) {
                // A witness near the start has a short run, which costs nothing to find.
                let near = self.explore_from(flow.initial.clone(), 1 << 17)?;
                if let Some((state, a)) = near.double_enabling() {
                    return Ok(Some((Located { marking: near.table.marking(state), run: near.run(state) }, a)));
                }
                let mut sets = Sets::new(self.reach, self.budget)?;
                let set = sets.covering(sets.all, &twice)?;
                return Ok(Some((self.locate(sets.pick(set))?, a)));
            }
        }
        Ok(None)
    }

    fn concurrency(&self) -> Limited<Concurrency> {
        self.reach.concurrency(self.budget)
    }

    fn terrain(&self, action: usize, floor: Floor) -> Limited<Diagrams<'_>> {
        let (mut sets, action) = (Sets::new(self.reach, self.budget)?, &self.reach.flow.actions[action]);
        let mut floors = vec![sets.image(sets.all, action)?];
        while floor == Floor::Depth && !action.effect.is_empty() {
            let times = floors.len() as u64 + 1;
            let tokens = action.post.iter().map(|&(p, weight)| (p, weight.saturating_mul(times))).collect();
            let after = sets.image(floors[floors.len() - 1], action)?;
            match sets.covering(after, &tokens)? {
                EMPTY => break,
                deeper => floors.push(deeper),
            }
        }
        let covering = sets.covering(sets.all, &action.post)?;
        let (threats, sum) = (sets.minus(covering, floors[0])?, Linear::new(&sets, []));
        Ok(Diagrams { initial: &self.reach.flow.initial, sets, floors, threats, open: threats, sum })
    }

    fn coordinates(&self, _: bool) -> Limited<&Coordinates> {
        Ok(&self.places)
    }

    /// Real cycles are gathered by small explorations around the witness and around an edge of each action.
    fn witness(&self, action: usize, inside: Inside<Vec<u64>>) -> Limited<Hull> {
        let flow = &self.reach.flow;
        let mut hull = Hull { action, threat: self.locate(inside.threat)?, parts: Vec::new(), step: None };
        let mut starts = vec![flow.initial.clone(), hull.threat.marking.clone()];
        let mirror = flow.actions[action].mirror();
        for (weight, marking, floor) in inside.parts {
            let source = (0..floor).fold(marking.clone(), |marking, _| mirror.fire(&marking).unwrap_or(marking));
            let mut run = self.locate(source.clone())?.run;
            run.extend((0..floor).map(|_| action));
            hull.parts.push((weight, Located { marking, run }, floor));
            starts.push(source);
        }
        let mut sets = Sets::new(self.reach, self.budget)?;
        for a in (0..self.live.len()).filter(|&a| self.live[a]).take(256) {
            let enabling = sets.covering(sets.all, &flow.actions[a].pre)?;
            starts.push(sets.pick(enabling));
        }
        let (mut cycles, mut checked) = (Cycles::beyond(&self.places, &self.live, self.budget)?, usize::MAX);
        for (i, initial) in starts.into_iter().enumerate() {
            cycles.absorb(&self.explore_from(initial, if i == 0 { 1 << 17 } else { 1 << 13 })?, self.budget)?;
            let learnt = std::mem::replace(&mut checked, cycles.found.len()) != checked;
            if learnt && hull.holds(flow, |marking| self.reach.contains(marking), &cycles, self.budget)? {
                return Ok(hull);
            }
        }
        Err(Limit::Method(
            "a threat has no guard over the net's places, but no real cycles were found that rule out other places"
                .into(),
        ))
    }
}

impl Diagrams<'_> {
    fn sum_of(&self, direction: &Direction) -> Linear {
        Linear::new(&self.sets, direction.iter().map(|&(axis, weight)| (axis as usize, weight)))
    }
}

impl Terrain for Diagrams<'_> {
    type State = Vec<u64>;

    fn point(&self, coordinates: &Coordinates, state: &Vec<u64>) -> Limited<Point> {
        coordinates.point(state, self.initial, Vec::new)
    }

    fn ranges(&self) -> Vec<(i128, i128)> {
        let ranges = self.sets.ranges(self.floors[0]).into_iter().zip(self.initial);
        ranges
            .map(|((low, high), &start)| (i128::from(low) - i128::from(start), i128::from(high) - i128::from(start)))
            .collect()
    }

    fn survey(&mut self, _: &Coordinates, direction: &Direction) -> Limited<Vec<Low<Vec<u64>>>> {
        self.sum = self.sum_of(direction);
        let sets = [self.sets.all].into_iter().chain(self.floors.iter().copied());
        let low = |(set, floor)| Low {
            value: self.sum.least(&self.sets, set),
            state: self.sum.extreme(&self.sets, set, false),
            floor,
        };
        Ok(sets.zip(0..).map(low).collect())
    }

    fn open_threat(&self) -> Option<Vec<u64>> {
        (self.open != EMPTY).then(|| self.sets.pick(self.open))
    }

    fn unblocked(&mut self, limit: i128, near: bool, rejected: &[Vec<u64>]) -> Limited<Option<Vec<u64>>> {
        if self.sum.greatest(&self.sets, self.open) < limit {
            return Ok(None);
        }
        let highest = self.sum.extreme(&self.sets, self.open, true);
        if !near && !rejected.contains(&highest) {
            return Ok(Some(highest));
        }
        let left = self.sum.at_least(&mut self.sets, self.open, limit)?;
        let candidates = [self.sum.extreme(&self.sets, left, false), self.sets.pick(left), highest];
        Ok(candidates.into_iter().find(|state| !rejected.contains(state)))
    }

    fn block(&mut self, limit: i128) -> Limited<()> {
        self.open = self.sum.at_least(&mut self.sets, self.open, limit)?;
        Ok(())
    }

    /// Last guard first: it was aimed at what the others left, and often covers them too.
    fn prune(&mut self, _: &Coordinates, guards: &mut Vec<Guard>) -> Limited<()> {
        let mut open = self.threats;
        for i in (0..guards.len()).rev() {
            let left = self.sum_of(&guards[i].direction).at_least(&mut self.sets, open, guards[i].limit)?;
            if std::mem::replace(&mut open, left) == left {
                guards.remove(i);
            }
        }
        Ok(())
    }
}
