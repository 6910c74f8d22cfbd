//! Floors and threats on an explicit state space. A region is evaluated on all states by one
//! pass down the search tree, whatever the number of coordinates.

use std::sync::OnceLock;

use super::coordinates::{Coordinates, Direction, Point, TOO_LARGE};
use super::cycles::Cycles;
use super::terrain::{Inside, Low};
use super::{Floor, Ground, Guard, Hull, Located, Terrain};
use crate::limits::{Budget, Lease, Limit, Limited};
use crate::model::Flow;
use crate::model::untyped::Step;
use crate::space::steps::Income;
use crate::space::{Concurrency, Space};

pub struct Explicit<'a> {
    pub space: &'a Space,
    pub income: Income<'a>,
    budget: &'a Budget,
    places: Coordinates,
    /// Found only when the places are not enough.
    all: OnceLock<Limited<(Coordinates, Cycles)>>,
}

/// The states `apex - β` for all `β ≤ others`: where one reverse of a step into `apex` must be enabled.
#[derive(Debug, Clone)]
pub struct Face {
    pub apex: usize,
    pub others: Step,
}

/// The terrain of one reverse, as lists of states.
pub struct Listed<'a> {
    ground: &'a Explicit<'a>,
    /// Floor and state, in rising order, where the floor is positive.
    pub floors: Vec<(u32, u32)>,
    /// Further states with floor 1.
    pub faces: Vec<Face>,
    pub threats: Vec<u32>,
    pub open: Vec<u32>,
    values: Vec<i64>,
    _lease: Lease,
}

impl<'a> Explicit<'a> {
    pub fn new(space: &'a Space, budget: &'a Budget) -> Self {
        let live: Vec<bool> = space.fired.iter().map(|&edges| edges > 0).collect();
        let places = Coordinates::of_places(&space.flow, &live, 1 << 16);
        Self { space, income: Income::new(space), budget, places, all: OnceLock::new() }
    }

    fn all(&self) -> Limited<&(Coordinates, Cycles)> {
        let find = || {
            let live: Vec<bool> = self.space.fired.iter().map(|&edges| edges > 0).collect();
            let mut cycles = Cycles::beyond(&self.places, &live, self.budget)?;
            cycles.absorb(self.space, self.budget)?;
            Ok((self.places.clone().with(cycles.counters()?), cycles))
        };
        self.all.get_or_init(find).as_ref().map_err(Limit::clone)
    }

    pub fn locate(&self, state: usize) -> Located {
        Located { marking: self.space.table.marking(state), run: self.space.run(state) }
    }

    pub(super) fn point(&self, coordinates: &Coordinates, state: usize) -> Limited<Point> {
        coordinates.point(&self.space.table.marking(state), &self.space.flow.initial, || self.space.run(state))
    }

    pub(super) fn checked(&self, hull: Hull) -> Limited<Hull> {
        let is_reachable = |marking: &[u64]| self.space.table.find_marking(marking).is_some();
        match hull.holds(&self.space.flow, is_reachable, &self.all()?.1, self.budget)? {
            true => Ok(hull),
            false => Err(Limit::Method("a witness failed its exact check".into())),
        }
    }

    /// A terrain whose floor is 1 on the faces.
    pub fn on_faces(&self, faces: Vec<Face>, threats: Vec<u32>) -> Limited<Listed<'_>> {
        let lease = self.budget.lease(8 * (self.space.len() + threats.len()))?;
        Ok(Listed {
            ground: self,
            floors: Vec::new(),
            faces,
            open: threats.clone(),
            threats,
            values: Vec::new(),
            _lease: lease,
        })
    }
}

impl Ground for Explicit<'_> {
    type State = u32;
    type Terrain<'t>
        = Listed<'t>
    where
        Self: 't;

    fn flow(&self) -> &Flow {
        &self.space.flow
    }

    fn budget(&self) -> &Budget {
        self.budget
    }

    fn is_live(&self, action: usize) -> bool {
        self.space.fired[action] > 0
    }

    fn threatened(&self) -> Limited<Vec<usize>> {
        let covering = self.space.count_enabling(&self.income.mirrors, self.budget)?;
        Ok((0..covering.len()).filter(|&a| covering[a] != self.space.fired[a]).collect())
    }

    fn double_enabling(&self) -> Limited<Option<(Located, usize)>> {
        Ok(self.space.double_enabling().map(|(state, action)| (self.locate(state), action)))
    }

    fn concurrency(&self) -> Limited<Concurrency> {
        self.space.concurrency(self.budget)
    }

    fn terrain(&self, action: usize, floor: Floor) -> Limited<Listed<'_>> {
        let mut terrain = self.on_faces(Vec::new(), Vec::new())?;
        let _lists = self.budget.lease(12 * self.space.len())?;
        let (table, mut scratch) = (&self.space.table, Vec::new());
        let mut sources = vec![u32::MAX; self.space.len()];
        for (state, words) in table.states().enumerate() {
            self.budget.tick_at(state)?;
            if self.income.backward.enables(words, action) {
                match self.income.source(state, action, &mut scratch) {
                    Some(source) => (sources[state] = source as u32, terrain.floors.push((1, state as u32))).1,
                    None => terrain.threats.push(state as u32),
                }
            }
        }
        if floor == Floor::Depth {
            // depth(s) = min(how often s covers post(a), 1 + depth(s - a)), found along chains of a.
            let post = &self.space.flow.actions[action].post;
            let covers =
                |s: usize| post.iter().map(|&(p, weight)| table.tokens(s, p) / weight).min().unwrap_or(u64::MAX);
            let (mut depths, mut chain) = (vec![0u32; self.space.len()], Vec::new());
            for (depth, state) in &mut terrain.floors {
                let mut at = *state as usize;
                while depths[at] == 0 && sources[at] != u32::MAX && sources[at] as usize != at {
                    chain.push(at);
                    at = sources[at] as usize;
                }
                for s in chain.drain(..).rev() {
                    depths[s] = covers(s).min(u64::from(depths[sources[s] as usize]) + 1) as u32;
                }
                // An action without effect has no threats, so its depth is never needed.
                *depth = depths[*state as usize].max(1);
            }
            terrain.floors.sort_unstable();
        }
        terrain.open.clone_from(&terrain.threats);
        terrain._lease.grow(8 * (terrain.floors.len() + terrain.threats.len()))?;
        Ok(terrain)
    }

    fn coordinates(&self, all: bool) -> Limited<&Coordinates> {
        if all { Ok(&self.all()?.0) } else { Ok(&self.places) }
    }

    fn witness(&self, action: usize, inside: Inside<u32>) -> Limited<Hull> {
        let part = |(weight, state, floor): (_, u32, u64)| {
            let earlier = |state: usize, _| self.income.source(state, action, &mut Vec::new()).unwrap_or(state);
            let mut run = self.space.run((0..floor).fold(state as usize, earlier));
            run.extend((0..floor).map(|_| action));
            (weight, Located { marking: self.space.table.marking(state as usize), run }, floor)
        };
        let parts = inside.parts.into_iter().map(part).collect();
        self.checked(Hull { action, threat: self.locate(inside.threat as usize), parts, step: None })
    }
}

impl Listed<'_> {
    /// Fills `values`. Gives each action's effect, and a state with the least value.
    fn evaluate(&mut self, coordinates: &Coordinates, direction: &Direction) -> Limited<(Vec<i64>, usize)> {
        let (effects, origins) = (coordinates.effects(direction)?, &self.ground.space.origins);
        self.ground.budget.tick()?;
        self.values.resize(origins.len(), 0);
        let (values, mut least) = (&mut self.values[..], (0, 0));
        for (state, &(parent, via)) in origins.iter().enumerate().skip(1) {
            let Some(sum) = values[parent as usize].checked_add(effects[via as usize]) else { return Err(TOO_LARGE) };
            values[state] = sum;
            if sum < least.0 {
                std::hint::cold_path();
                least = (sum, state);
            }
        }
        Ok((effects, least.1))
    }

    fn least_on(&self, face: &Face, effects: &[i64]) -> i128 {
        let undone = face.others.iter().map(|&(b, count)| i128::from(count) * i128::from(effects[b].max(0)));
        i128::from(self.values[face.apex]) - undone.sum::<i128>()
    }

    /// For each face, by how much the guard's sum stays above that at `threat` on all of it.
    pub fn margins(&mut self, guard: &Guard, threat: u32, faces: &[Face]) -> Limited<Vec<i128>> {
        let (effects, _) = self.evaluate(self.ground.coordinates(true)?, &guard.direction)?;
        Ok(faces.iter().map(|face| self.least_on(face, &effects) - i128::from(self.values[threat as usize])).collect())
    }
}

impl Terrain for Listed<'_> {
    type State = u32;

    fn point(&self, coordinates: &Coordinates, state: &u32) -> Limited<Point> {
        self.ground.point(coordinates, *state as usize)
    }

    fn ranges(&self) -> Vec<(i128, i128)> {
        let space = self.ground.space;
        let states =
            self.floors.iter().map(|&(_, state)| state as usize).chain(self.faces.iter().map(|face| face.apex));
        let ranges = space.table.ranges(states).into_iter().zip(&space.flow.initial);
        ranges
            .map(|((low, high), &start)| (i128::from(low) - i128::from(start), i128::from(high) - i128::from(start)))
            .collect()
    }

    fn survey(&mut self, coordinates: &Coordinates, direction: &Direction) -> Limited<Vec<Low<u32>>> {
        let (effects, lowest) = self.evaluate(coordinates, direction)?;
        let low =
            |state: u32, floor: u32| Low { state, floor: floor.into(), value: self.values[state as usize].into() };
        let mut lows = vec![low(lowest as u32, 0)];
        // Several lows from different parts of the graph make the program converge in fewer passes.
        let mut rest = &self.floors[..];
        while let Some(&(floor, _)) = rest.first() {
            let size = rest.partition_point(|entry| entry.0 == floor).min(self.floors.len().div_ceil(8));
            let lowest = rest[..size].iter().min_by_key(|&&(_, state)| self.values[state as usize]);
            lows.extend(lowest.map(|&(floor, state)| low(state, floor)));
            rest = &rest[size..];
        }
        for faces in self.faces.chunks(self.faces.len().div_ceil(8).max(1)) {
            let Some(face) = faces.iter().min_by_key(|face| self.least_on(face, &effects)) else { continue };
            let undone =
                face.others.iter().filter(|&&(b, _)| effects[b] > 0).flat_map(|&(b, count)| (0..count).map(move |_| b));
            let vertex = undone
                .fold(face.apex, |state, b| self.ground.income.source(state, b, &mut Vec::new()).unwrap_or(state));
            lows.push(low(vertex as u32, 1));
        }
        Ok(lows)
    }

    fn open_threat(&self) -> Option<u32> {
        self.open.first().copied()
    }

    fn unblocked(&mut self, limit: i128, near: bool, rejected: &[u32]) -> Limited<Option<u32>> {
        let value = |state: &u32| self.values[*state as usize];
        let left =
            self.open.iter().copied().filter(|state| i128::from(value(state)) >= limit && !rejected.contains(state));
        Ok(if near { left.min_by_key(value) } else { left.max_by_key(value) })
    }

    fn block(&mut self, limit: i128) -> Limited<()> {
        self.open.retain(|&state| i128::from(self.values[state as usize]) >= limit);
        Ok(())
    }

    fn prune(&mut self, coordinates: &Coordinates, guards: &mut Vec<Guard>) -> Limited<()> {
        let _bits = self.ground.budget.lease(guards.len() * self.threats.len() / 8)?;
        let (mut blockers, mut blocked) = (vec![0u32; self.threats.len()], Vec::new());
        for guard in guards.iter() {
            self.evaluate(coordinates, &guard.direction)?;
            let mut bits = vec![0u64; self.threats.len().div_ceil(64)];
            for i in (0..blockers.len()).filter(|&i| i128::from(self.values[self.threats[i] as usize]) < guard.limit) {
                bits[i / 64] |= 1 << (i % 64);
            }
            blockers.iter_mut().enumerate().for_each(|(i, count)| *count += (bits[i / 64] >> (i % 64) & 1) as u32);
            blocked.push(bits);
        }
        let mut order: Vec<usize> = (0..guards.len()).collect();
        order.sort_by_key(|&g| blocked[g].iter().map(|word| word.count_ones()).sum::<u32>());
        let mut needed = vec![true; guards.len()];
        for g in order {
            let mine = || (0..self.threats.len()).filter(|i| blocked[g][i / 64] >> (i % 64) & 1 == 1);
            if mine().all(|i| blockers[i] > 1) {
                mine().for_each(|i| blockers[i] -= 1);
                needed[g] = false;
            }
        }
        let mut needed = needed.into_iter();
        guards.retain(|_| needed.next().unwrap_or(true));
        Ok(())
    }
}
