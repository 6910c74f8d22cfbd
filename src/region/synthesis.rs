//! Region synthesis: places that tell a transition system's states apart and forbid its missing steps.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::coordinates::{TOO_LARGE, direction_of};
use super::program::{Program, Row, Solution, Unknown};
use crate::limits::{Budget, Limited};
use crate::model::untyped::{Step, System};
use crate::model::{ActionIx, Map, Semantics};
use crate::space::echelon::vector;

type Point = Vec<(u32, i64)>;

fn difference(a: &Point, b: &Point) -> Vec<(Unknown, i64)> {
    super::coordinates::difference(&a.iter().copied().collect(), &b.iter().copied().collect())
}

fn weights(solution: &Solution) -> Limited<Vec<(u32, i64)>> {
    Ok(direction_of(solution)?.iter().collect())
}

fn basis_of(counters: &super::counters::Counters) -> Limited<Counters> {
    let plain = |effects: &super::coordinates::Effects| effects.iter().map(|(a, value)| (a.index(), value)).collect();
    Ok(counters.effects()?.iter().map(plain).collect())
}

/// A place of the solution.
#[derive(Debug, Clone)]
pub struct Synthesised {
    /// By state.
    pub tokens: Vec<i64>,
    /// By action.
    pub pre: Vec<i64>,
    pub effect: Vec<i64>,
}

/// Why no net solves the system.
#[derive(Debug)]
pub enum Inseparable {
    /// Every region has the same tokens at both.
    States(usize, usize),
    /// Every region allows the step at the state, which is this mean of states with steps that they have.
    Step(usize, Step, Vec<(RBig, usize, Step)>),
}

struct Synthesis<'a> {
    system: &'a System,
    /// The counters, then one axis for each connected part.
    counters: Vec<Vec<(usize, i64)>>,
    points: Vec<Point>,
    edges_of: Vec<Vec<usize>>,
    places: Vec<Synthesised>,
    budget: &'a Budget,
}

/// The system must be reachable and, under step semantics, sequentialisable.
pub fn synthesise(
    system: &System,
    semantics: Semantics,
    budget: &Budget,
) -> Limited<Result<Vec<Synthesised>, Inseparable>> {
    let (counters, points) = coordinates(system, budget)?;
    let mut lease = budget.lease(points.iter().map(|point| 24 + 16 * point.len()).sum())?;
    let mut families = Vec::new();
    for &start in &system.initial {
        let family = members(&system.reachable_from(&[start]));
        budget.tick().and_then(|()| lease.grow(8 * family.capacity()))?;
        families.push(family);
    }
    if let Some((a, b)) = twins(&families, |state| &points[state], budget)? {
        return Ok(Err(Inseparable::States(a, b)));
    }
    let mut edges_of = vec![Vec::new(); system.actions.len()];
    system.edges.iter().enumerate().for_each(|(e, edge)| edge.step.iter().for_each(|&(a, _)| edges_of[a].push(e)));
    let mut synthesis = Synthesis { system, counters, points, edges_of, places: Vec::new(), budget };
    let problems = missing_steps(system, semantics, budget)?;
    lease.grow(problems.iter().map(|(_, states)| 16 * states.len()).sum())?;
    for (step, states) in &problems {
        budget.tick()?;
        let mut open: Vec<usize> =
            states.iter().copied().filter(|&s| !synthesis.places.iter().any(|place| place.forbids(s, step))).collect();
        (0..synthesis.places.len()).for_each(|place| synthesis.tighten(place, step, &mut open));
        while !open.is_empty() {
            lease.grow(8 * system.states.len())?;
            match synthesis.separate(step, &open)? {
                Ok(place) => synthesis.places.push(place),
                Err(inseparable) => return Ok(Err(inseparable)),
            }
            synthesis.tighten(synthesis.places.len() - 1, step, &mut open);
        }
    }
    while let Some((a, b)) = synthesis.alike(&families, None)? {
        budget.tick()?;
        let axis = difference(&synthesis.points[a], &synthesis.points[b])[0].0;
        let place = synthesis.place(&Solution::from_iter([(axis, 1)]), &[])?;
        synthesis.places.push(place);
    }
    synthesis.drop_needless(&problems, &families)?;
    Ok(Ok(synthesis.places))
}

fn members(set: &[bool]) -> Vec<usize> {
    (0..set.len()).filter(|&i| set[i]).collect()
}

/// Two states with equal keys that are reachable from one initial state.
fn twins<K: std::hash::Hash + Eq>(
    families: &[Vec<usize>],
    key: impl Fn(usize) -> K,
    budget: &Budget,
) -> Limited<Option<(usize, usize)>> {
    for family in families {
        budget.tick()?;
        let mut seen = Map::with_capacity_and_hasher(family.len(), Default::default());
        if let Some(pair) = family.iter().find_map(|&state| Some((seen.insert(key(state), state)?, state))) {
            return Ok(Some(pair));
        }
    }
    Ok(None)
}

type Counters = Vec<Vec<(usize, i64)>>;

/// Firing counts modulo cycles: the counters, and each state's value on them and on its part's axis.
fn coordinates(system: &System, budget: &Budget) -> Limited<(Counters, Vec<Point>)> {
    let (forest, states) = (system.spanning_forest(), system.states.len());
    let mut parents = vec![None; states];
    forest.iter().for_each(|&(state, origin)| parents[state] = origin);
    let counts = |e: usize, sign: i64| {
        system.edges[e].step.iter().map(move |&(a, times)| (a, i128::from(times) * i128::from(sign)))
    };
    let path = |state: usize, sign: i64| {
        std::iter::successors(parents[state], |&(parent, ..)| parents[parent])
            .flat_map(move |(_, e, own)| counts(e, sign * own))
    };
    let (mut cycles, mut columns) = (
        super::counters::Counters::new(ActionIx::all(system.actions.len()), budget)?,
        Map::<Vec<(usize, i64)>, Vec<i64>>::default(),
    );
    let mut lease = budget.lease(0)?;
    // Checks one counter at a time on every edge, until all have passed.
    while let Some(counter) = basis_of(&cycles)?.into_iter().find(|counter| !columns.contains_key(counter)) {
        budget.tick()?;
        let mut effects = vec![0i128; system.actions.len()];
        counter.iter().for_each(|&(a, value)| effects[a] = value.into());
        let along = |e: usize, sign: i64| {
            counts(e, sign).map(|(a, times)| times.saturating_mul(effects[a])).fold(0, i128::saturating_add)
        };
        let mut values = vec![0i64; states];
        for &(state, origin) in &forest {
            let value = origin.map_or(0, |(parent, e, sign)| along(e, sign).saturating_add(values[parent].into()));
            values[state] =
                i64::try_from(value).ok().filter(|value| value.unsigned_abs() < 1 << 60).ok_or(TOO_LARGE)?;
        }
        let open =
            |&e: &usize| i128::from(values[system.edges[e].target] - values[system.edges[e].source]) != along(e, 1);
        match (0..system.edges.len()).find(open) {
            Some(e) => cycles.close(&vector(
                path(system.edges[e].source, 1).chain(counts(e, 1)).chain(path(system.edges[e].target, -1)),
            ))?,
            None => (lease.grow(8 * states)?, _ = columns.insert(counter, values)).1,
        }
    }
    let (counters, mut points, mut part) = (basis_of(&cycles)?, vec![Point::new(); states], 0);
    for (axis, counter) in (0..).zip(&counters) {
        points
            .iter_mut()
            .zip(&columns[counter])
            .filter(|(_, value)| **value != 0)
            .for_each(|(point, &value)| point.push((axis, value)));
    }
    for &(state, origin) in &forest {
        part += u32::from(origin.is_none());
        points[state].extend((part > 1).then_some((counters.len() as u32 + part, 1)));
    }
    Ok((counters, points))
}

/// Each step that is missing somewhere although all its smaller steps are there, with those states. Small steps first.
fn missing_steps(system: &System, semantics: Semantics, budget: &Budget) -> Limited<Vec<(Step, Vec<usize>)>> {
    let mut missing: BTreeMap<Step, Vec<usize>> = BTreeMap::new();
    let (mut absent, mut lease) = (vec![Vec::new(); system.actions.len()], budget.lease(0)?);
    for state in 0..system.states.len() {
        budget.tick()?;
        lease.grow(8 * system.actions.len())?;
        let edges = system.edges_from(state);
        let enabled: Vec<usize> = edges.iter().filter_map(|edge| edge.single()).collect();
        (0..absent.len()).filter(|a| enabled.binary_search(a).is_err()).for_each(|a| absent[a].push(state));
        let has = |step: &Step| edges.binary_search_by(|edge| edge.step.cmp(step)).is_ok();
        for edge in edges.iter().filter(|_| semantics == Semantics::Step) {
            for &a in enabled.iter().filter(|&&a| edge.step.last().is_some_and(|&(last, _)| a >= last)) {
                let step = System::with(&edge.step, a);
                if !has(&step) && step.iter().all(|&(b, _)| has(&System::without(&step, b))) {
                    missing.entry(step).or_default().push(state);
                }
            }
        }
    }
    let singles = absent.into_iter().enumerate().map(|(a, states)| (vec![(a, 1)], states));
    let mut problems: Vec<_> = singles.chain(missing).collect();
    problems.sort_by_key(|(step, _)| step.len());
    Ok(problems)
}

impl Synthesised {
    fn needs(&self, step: &[(usize, u64)]) -> i128 {
        step.iter().map(|&(a, times)| i128::from(self.pre[a]) * i128::from(times)).sum()
    }

    fn forbids(&self, state: usize, step: &[(usize, u64)]) -> bool {
        i128::from(self.tokens[state]) < self.needs(step)
    }
}

impl Synthesis<'_> {
    fn values(&self, solution: &Solution) -> Limited<Vec<i64>> {
        let direction = weights(solution)?;
        let mut dense = vec![0i128; direction.last().map_or(0, |&(axis, _)| axis as usize + 1)];
        direction.iter().for_each(|&(axis, weight)| dense[axis as usize] = weight.into());
        let sum = |point: &Point| {
            point.iter().filter_map(|&(axis, value)| Some(dense.get(axis as usize)? * i128::from(value))).sum::<i128>()
        };
        self.points
            .iter()
            .map(|point| i64::try_from(sum(point)).ok().filter(|value| value.unsigned_abs() < 1 << 60).ok_or(TOO_LARGE))
            .collect()
    }

    /// The lowest region with these weights. Actions outside `step` take only what they use up.
    fn place(&self, solution: &Solution, step: &[(usize, u64)]) -> Limited<Synthesised> {
        let mut effect = vec![0i64; self.system.actions.len()];
        for (axis, weight) in weights(solution)? {
            for &(a, value) in self.counters.get(axis as usize).into_iter().flatten() {
                effect[a] = weight
                    .checked_mul(value)
                    .and_then(|term| effect[a].checked_add(term))
                    .filter(|e| e.unsigned_abs() < 1 << 60)
                    .ok_or(TOO_LARGE)?;
            }
        }
        let mut pre: Vec<i64> = effect.iter().map(|&change| (-change).max(0)).collect();
        step.iter()
            .for_each(|&(a, _)| pre[a] = pre[a].max(solution.get(&Unknown::Amount(a as u32)).copied().unwrap_or(0)));
        let mut place = Synthesised { tokens: self.values(solution)?, pre, effect };
        let spare =
            self.system.edges.iter().map(|edge| i128::from(place.tokens[edge.source]) - place.needs(&edge.step));
        let least = spare.chain(place.tokens.iter().map(|&tokens| tokens.into())).min().unwrap_or(0);
        let least = i64::try_from(least).ok().filter(|least| least.unsigned_abs() < 1 << 61).ok_or(TOO_LARGE)?;
        place.tokens.iter_mut().for_each(|tokens| *tokens -= least);
        Ok(place)
    }

    /// Lets the step's actions take more from an existing place, if that forbids it at open states and blocks no edge.
    fn tighten(&mut self, place: usize, step: &Step, open: &mut Vec<usize>) {
        let place = &mut self.places[place];
        open.retain(|&state| !place.forbids(state, step));
        for &(a, times) in step {
            let Some(lowest) = open.iter().map(|&state| i128::from(place.tokens[state])).min() else { return };
            let (needs, mut room) = (place.needs(step), i128::from(i64::MAX / 4));
            let useful = |room: i128| needs + room * i128::from(times) > lowest;
            for edge in self.edges_of[a].iter().map(|&e| &self.system.edges[e]) {
                let count = edge.step.iter().find(|&&(b, _)| a == b).map_or(1, |&(_, count)| count);
                room = room.min((i128::from(place.tokens[edge.source]) - place.needs(&edge.step)) / i128::from(count));
                if !useful(room) {
                    break;
                }
            }
            let within = open
                .iter()
                .map(|&state| i128::from(place.tokens[state]))
                .filter(|&tokens| tokens < needs + room * i128::from(times));
            if let Some(highest) = within.max() {
                place.pre[a] += ((highest - needs) / i128::from(times) + 1) as i64;
                open.retain(|&state| !place.forbids(state, step));
            }
        }
    }

    /// A region that forbids `step` at the first open state, and at as many others as come easily.
    /// Rows say `w·(x(s) - x(state)) + pre·(step - β) - slack ≥ 1` for each step `β` at `s` over the same actions.
    fn separate(&self, step: &Step, open: &[usize]) -> Limited<Result<Synthesised, Inseparable>> {
        let (state, slack) = (open[0], Unknown::Amount(u32::MAX));
        let count = |step: &Step, a: usize| step.iter().find(|&&(b, _)| a == b).map_or(0, |&(_, times)| times as i64);
        let over_step = |edge: &&crate::model::untyped::Edge| edge.step.iter().all(|&(a, _)| count(step, a) > 0);
        let edges = step.iter().flat_map(|&(a, _)| {
            self.edges_of[a].iter().map(|&e| &self.system.edges[e]).filter(move |edge| edge.step[0].0 == a)
        });
        let empty = Step::new();
        let mut demands: Vec<(usize, &Step)> = edges.filter(over_step).map(|edge| (edge.source, &edge.step)).collect();
        demands.extend((0..self.points.len()).map(|s| (s, &empty)));
        let mut program = Program::new(&[], self.budget);
        let (mut best, mut snapshot, mut rejected) = (None, None, Vec::new());
        loop {
            let Some(solution) = program.solve()? else {
                match snapshot.take() {
                    Some((earlier, aim)) => (program.restore(earlier), rejected.push(aim)).1,
                    None => {
                        if let Some(parts) = program.certify()? {
                            let parts = parts
                                .into_iter()
                                .map(|(weight, &(s, own)): (_, &(usize, &Step))| (weight, s, own.clone()))
                                .collect();
                            return Ok(Err(Inseparable::Step(state, step.clone(), parts)));
                        }
                    }
                }
                if rejected.len() >= 2 { break } else { continue }
            };
            let values = self.values(&solution)?;
            let amount = |unknown| i128::from(solution.get(&unknown).copied().unwrap_or(0));
            let pre: Vec<(usize, i128)> = step.iter().map(|&(a, _)| (a, amount(Unknown::Amount(a as u32)))).collect();
            let needs = |own: &Step| pre.iter().map(|&(a, pre)| pre * i128::from(count(own, a))).sum::<i128>();
            let ceiling = i128::from(values[state]) + amount(slack);
            let base = needs(step) - ceiling - 1;
            let spare =
                |&(s, own): &(usize, &Step)| i128::from(values[s]) + base - if own.is_empty() { 0 } else { needs(own) };
            let worst = demands
                .chunks(demands.len().div_ceil(6))
                .filter_map(|chunk| chunk.iter().min_by_key(|demand| spare(demand)));
            let before = program.rows.len();
            for &(s, own) in worst.filter(|demand| spare(demand) < 0) {
                let mut terms = difference(&self.points[s], &self.points[state]);
                terms.extend(
                    step.iter()
                        .map(|&(a, times)| (Unknown::Amount(a as u32), times as i64 - count(own, a)))
                        .filter(|term| term.1 != 0),
                );
                terms.push((slack, -1));
                program.rows.push(Row { terms, least: 1, tag: (s, own) });
            }
            if program.rows.len() > before {
                continue;
            }
            let aim = open
                .iter()
                .copied()
                .filter(|s| i128::from(values[*s]) > ceiling && !rejected.contains(s))
                .min_by_key(|&s| values[s]);
            best = Some(solution);
            let Some(aim) = aim.filter(|_| program.rows.len() < 200) else { break };
            snapshot = Some((program.snapshot(), aim));
            let mut terms = difference(&self.points[state], &self.points[aim]);
            terms.push((slack, 1));
            program.rows.push(Row { terms, least: 0, tag: (aim, &empty) });
        }
        let place = self.place(&best.unwrap_or_default(), step)?;
        if place.forbids(state, step) { Ok(Ok(place)) } else { Err(TOO_LARGE) }
    }

    /// Two states that the places, less one, do not tell apart.
    fn alike(&self, families: &[Vec<usize>], without: Option<usize>) -> Limited<Option<(usize, usize)>> {
        let places = || self.places.iter().enumerate().filter(|(i, _)| Some(*i) != without).map(|(_, place)| place);
        twins(families, |state| places().map(|place| place.tokens[state]).collect::<Vec<_>>(), self.budget)
    }

    fn drop_needless(&mut self, problems: &[(Step, Vec<usize>)], families: &[Vec<usize>]) -> Limited<()> {
        // The most tangled places are tried first.
        self.places.sort_by_key(|place| {
            place
                .pre
                .iter()
                .zip(&place.effect)
                .map(|(&pre, &effect)| i128::from(pre) * 2 + i128::from(effect))
                .sum::<i128>()
        });
        for i in (0..self.places.len()).rev() {
            self.budget.tick()?;
            let by_others = |state: usize, step: &Step| {
                self.places.iter().enumerate().any(|(j, other)| i != j && other.forbids(state, step))
            };
            let relevant = problems.iter().filter(|(step, _)| self.places[i].needs(step) > 0);
            let needed = relevant
                .into_iter()
                .any(|(step, states)| states.iter().any(|&s| self.places[i].forbids(s, step) && !by_others(s, step)));
            if !needed && self.alike(families, Some(i))?.is_none() {
                self.places.remove(i);
            }
        }
        Ok(())
    }
}
