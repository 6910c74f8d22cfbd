//! Finding guards against the threats to one reverse: cheap candidates first, then a linear program.

use super::coordinates::{Coordinates, Direction, Point, difference, dot, gcd, value_at, weights};
use super::guard::Fit;
use super::program::{Program, Row, Solution, Unknown};
use super::terrain::{Inside, Low};
use super::{Floor, Ground, Guard, Terrain};
use crate::limits::{Limit, Limited};

/// What the reverse takes, and the highest sum among the threats aimed at.
const TAKES: Unknown = Unknown::Amount(0);
const CEILING: Unknown = Unknown::Amount(1);
/// Extreme states that are remembered, to try a candidate on before all states are visited.
const SAMPLES: usize = 256;
/// Actions whose guards are searched side by side, before they learn from each other.
const WAVE: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Care {
    /// Any guards will do: only their existence matters.
    Quick,
    /// Each guard becomes a place, so there should be few.
    Thorough,
}

#[derive(Clone)]
struct Sample<S> {
    state: S,
    floor: u64,
    point: Point,
}

pub struct Search<'a, G: Ground> {
    ground: &'a G,
    pub terrain: G::Terrain<'a>,
    pub guards: Vec<Guard>,
    care: Care,
    /// Directions that served other actions.
    known: &'a [Direction],
    coordinates: &'a Coordinates,
    ranges: Vec<(i128, i128)>,
    samples: Vec<Sample<G::State>>,
}

type Candidate = (Direction, Fit);
type Lp<'a, S> = Program<'a, (S, u64)>;

impl<'a, G: Ground> Search<'a, G> {
    pub fn new(ground: &'a G, terrain: G::Terrain<'a>, care: Care) -> Limited<Self> {
        let (coordinates, ranges) = (ground.coordinates(false)?, terrain.ranges());
        Ok(Self { ground, terrain, guards: Vec::new(), care, known: &[], coordinates, ranges, samples: Vec::new() })
    }

    /// Blocks threats until none is open, or one has no guard. That one stays open, and with `prove` comes with its proof.
    pub fn run(&mut self, prove: bool) -> Limited<Option<Inside<G::State>>> {
        while let Some(threat) = self.terrain.open_threat() {
            self.ground.budget().tick()?;
            let point = self.terrain.point(self.coordinates, &threat)?;
            let found = match self.cheap(&point)? {
                Some(found) => found,
                None => match self.solve(&threat, point, prove)? {
                    Ok(found) => found,
                    Err(inside) => {
                        let all = self.ground.coordinates(true)?;
                        if all.axes.len() == self.coordinates.axes.len() {
                            return Ok(Some(inside));
                        }
                        self.coordinates = all;
                        self.samples.clear();
                        continue;
                    }
                },
            };
            self.terrain.block(found.1.limit())?;
            self.guards.push(found.1.guard(found.0, self.coordinates)?);
        }
        Ok(None)
    }

    /// The guards without the needless ones.
    pub fn finish(mut self) -> Limited<Vec<Guard>> {
        if self.care == Care::Thorough && self.guards.len() > 1 {
            let counts =
                self.guards.iter().flat_map(|guard| &guard.direction).any(|w| w.0 as usize >= self.coordinates.places);
            self.terrain.prune(self.ground.coordinates(counts)?, &mut self.guards)?;
        }
        Ok(self.guards)
    }

    fn survey(&mut self, direction: &Direction) -> Limited<(Fit, Vec<Low<G::State>>)> {
        let lows = self.terrain.survey(self.coordinates, direction)?;
        Ok((Fit::new(&lows), lows))
    }

    fn remember(&mut self, low: &Low<G::State>) -> Limited<Sample<G::State>> {
        let sample = Sample {
            state: low.state.clone(),
            floor: low.floor,
            point: self.terrain.point(self.coordinates, &low.state)?,
        };
        if self.samples.len() >= SAMPLES {
            self.samples.drain(..SAMPLES / 4);
        }
        self.samples.push(sample.clone());
        Ok(sample)
    }

    /// A threshold on one place or its complement, a guard of another action, or a clause.
    fn cheap(&mut self, threat: &Point) -> Limited<Option<Candidate>> {
        let mut literals: Vec<(u32, i64, bool)> = Vec::new();
        for (axis, &(low, high)) in
            (0..).zip(&self.ranges).filter(|&(axis, _)| !self.coordinates.axes[axis as usize].is_empty())
        {
            let value = i128::from(value_at(threat, axis));
            literals.extend((value <= low && value < high).then_some((axis, 1, value < low)));
            literals.extend((value >= high && value > low).then_some((axis, -1, value > high)));
        }
        literals.sort_by_key(|&(axis, ..)| self.coordinates.costs[axis as usize]);
        let thresholds = literals.iter().filter(|literal| literal.2).map(|&(axis, sign, _)| vec![(axis, sign)]).take(3);
        let usable =
            |direction: &&Direction| direction.iter().all(|&(axis, _)| (axis as usize) < self.coordinates.axes.len());
        let candidates: Vec<Direction> =
            thresholds.chain(self.known.iter().rev().filter(usable).take(400).cloned()).collect();
        let mut surveys = 0;
        for direction in candidates {
            let value = dot(&direction, threat);
            let beaten = self.samples.iter().any(|sample| sample.floor > 0 && dot(&direction, &sample.point) <= value);
            let reach = |&(axis, weight): &(u32, i64)| {
                let (low, high) = self.ranges.get(axis as usize).copied().unwrap_or((-(1 << 60), 1 << 60));
                i128::from(weight).saturating_mul(if weight > 0 { high } else { low })
            };
            if beaten || direction.iter().map(reach).fold(0, i128::saturating_add) <= value || surveys == 6 {
                continue;
            }
            surveys += 1;
            if let Some(fit) = self.attempt(&direction, value)?
                && (self.care == Care::Quick || self.terrain.unblocked(fit.limit(), false, &[])?.is_none())
            {
                return Ok(Some((direction, fit)));
            }
        }
        if self.care == Care::Quick { self.clause(threat, &literals) } else { Ok(None) }
    }

    /// The best guard in a direction, if it blocks a state with this value.
    fn attempt(&mut self, direction: &Direction, value: i128) -> Limited<Option<Fit>> {
        let (fit, lows) = self.survey(direction)?;
        if value < fit.limit() {
            return Ok(Some(fit));
        }
        for low in lows.iter().filter(|low| low.floor > 0 && low.value <= value).take(4) {
            self.remember(low)?;
        }
        Ok(None)
    }

    /// A few places in which the threat is extreme, such that every state with a floor differs from it in one.
    fn clause(&mut self, threat: &Point, literals: &[(u32, i64, bool)]) -> Limited<Option<Candidate>> {
        let mut last = Direction::new();
        for _ in 0..8 {
            let differs =
                |sample: &Sample<G::State>, axis: u32| value_at(&sample.point, axis) != value_at(threat, axis);
            let mut alike: Vec<_> = self.samples.iter().rev().filter(|sample| sample.floor > 0).take(64).collect();
            let mut direction = Direction::new();
            while !alike.is_empty() || direction.is_empty() {
                let told =
                    |&&(axis, ..): &&(u32, i64, bool)| alike.iter().filter(|sample| differs(sample, axis)).count();
                let Some(&(axis, sign, _)) =
                    literals.iter().rev().max_by_key(told).filter(|l| alike.is_empty() || told(l) > 0)
                else {
                    return Ok(None);
                };
                direction.push((axis, sign));
                alike.retain(|sample| !differs(sample, axis));
            }
            direction.sort_unstable();
            if direction == last {
                break;
            }
            if let Some(fit) = self.attempt(&direction, dot(&direction, threat))? {
                return Ok(Some((direction, fit)));
            }
            last = direction;
        }
        Ok(None)
    }

    /// With the threat as origin, a guard is a solution of `w·x(s) - ceiling - takes·(floor(s) - 1) ≥ 1`.
    fn row(sample: &Sample<G::State>, origin: &Point) -> Row<(G::State, u64)> {
        let mut terms = difference(&sample.point, origin);
        terms.push((CEILING, -1));
        terms.extend((sample.floor != 1).then_some((TAKES, 1 - sample.floor as i64)));
        Row { terms, least: 1, tag: (sample.state.clone(), sample.floor) }
    }

    fn solve(&mut self, threat: &G::State, point: Point, prove: bool) -> Limited<Result<Candidate, Inside<G::State>>> {
        let mut program = Program::new(&self.coordinates.costs, self.ground.budget());
        program.rows.extend(self.samples.iter().map(|sample| Self::row(sample, &point)));
        let mut aims = vec![point];
        let mut found = loop {
            if let Some(found) = self.separate(&mut program, &aims)? {
                break found;
            }
            let last_try = self.ground.coordinates(true)?.axes.len() == self.coordinates.axes.len();
            if !(prove && last_try) {
                return Ok(Err(Inside { threat: threat.clone(), parts: Vec::new() }));
            }
            if let Some(parts) = program.certify()? {
                let parts = parts.into_iter().map(|(weight, (state, floor))| (weight, state.clone(), *floor)).collect();
                return Ok(Err(Inside { threat: threat.clone(), parts }));
            }
        };
        // Aim the same guard at more threats, for as long as that mostly works.
        let (rounds, failures) = if self.care == Care::Quick { (8, 2) } else { (64, 8) };
        let mut rejected = Vec::new();
        for _ in 0..rounds {
            let Some(other) = self.terrain.unblocked(found.1.limit(), rejected.len() > 1, &rejected)? else { break };
            let (snapshot, point) = (program.snapshot(), self.terrain.point(self.coordinates, &other)?);
            let mut terms = difference(&aims[0], &point);
            terms.push((CEILING, 1));
            program.rows.push(Row { terms, least: 0, tag: (other.clone(), 0) });
            aims.push(point);
            match self.separate(&mut program, &aims) {
                Ok(Some(wider)) if wider.0.iter().all(|weight| weight.1.abs() <= 1 << 12) => found = wider,
                Ok(_) | Err(Limit::Overflow(_)) => {
                    program.restore(snapshot);
                    aims.pop();
                    rejected.push(other);
                    self.survey(&found.0)?;
                    if rejected.len() == failures {
                        break;
                    }
                }
                Err(limit) => return Err(limit),
            }
        }
        Ok(Ok(found))
    }

    /// Adds the most violated states to the program until its direction blocks all `aims`, or it has no solution.
    fn separate(&mut self, program: &mut Lp<'a, G::State>, aims: &[Point]) -> Limited<Option<Candidate>> {
        while let Some(solution) = program.solve()? {
            let mut direction = weights(&solution);
            let divisor = direction.iter().fold(0, |all, weight| gcd(all, weight.1.unsigned_abs().into())).max(1);
            direction.iter_mut().for_each(|weight| weight.1 /= divisor as i64);
            let (fit, lows) = self.survey(&direction)?;
            if aims.iter().all(|aim| dot(&direction, aim) < fit.limit()) {
                return Ok(Some((direction, fit)));
            }
            let origin = dot(&direction, &aims[0]);
            for low in most_violated(&lows, &solution, |value| (value - origin).saturating_mul(divisor as i128))? {
                program.rows.push(Self::row(&self.remember(low)?, &aims[0]));
            }
        }
        Ok(None)
    }
}

fn most_violated<'l, S>(
    lows: &'l [Low<S>],
    solution: &Solution,
    sum: impl Fn(i128) -> i128,
) -> Limited<Vec<&'l Low<S>>> {
    let amount = |unknown: Unknown| i128::from(solution.get(&unknown).copied().unwrap_or(0));
    let slack =
        |low: &Low<S>| sum(low.value).saturating_sub(amount(CEILING) + amount(TAKES) * (i128::from(low.floor) - 1) + 1);
    // With floors of 0 and 1 only, raising the region meets every floor of 0.
    let deep = lows.iter().any(|low| low.floor > 1);
    let mut violated: Vec<_> = lows.iter().filter(|low| (deep || low.floor > 0) && slack(low) < 0).collect();
    violated.sort_by_key(|low| slack(low));
    violated.truncate(8);
    if violated.is_empty() { Err(super::coordinates::TOO_LARGE) } else { Ok(violated) }
}

/// For each action its guards, up to the first action with a threat that has none.
pub struct Guarded<S> {
    pub guards: Vec<Vec<Guard>>,
    pub inside: Option<Inside<S>>,
}

/// Searches guards for live `actions`, in waves. Results do not depend on the number of threads.
pub fn guard_all<G: Ground>(ground: &G, actions: &[usize], floor: Floor, care: Care) -> Limited<Guarded<G::State>> {
    let (mut guards, mut known) = (Vec::new(), Vec::<Direction>::new());
    for wave in actions.chunks(WAVE) {
        let failed = std::sync::atomic::AtomicUsize::new(usize::MAX);
        let results = ground.budget().map(wave.len(), |i| {
            if failed.load(std::sync::atomic::Ordering::Relaxed) < i {
                return Ok((None, Vec::new()));
            }
            let mut search = Search::new(ground, ground.terrain(wave[i], floor)?, care)?;
            search.known = &known;
            match search.run(true)? {
                None => Ok((None, search.finish()?)),
                inside => Ok((failed.fetch_min(i, std::sync::atomic::Ordering::Relaxed), (inside, Vec::new())).1),
            }
        });
        for result in results {
            let (inside, found): (_, Vec<Guard>) = result?;
            if inside.is_some() {
                return Ok(Guarded { guards, inside });
            }
            for guard in &found {
                if !known.iter().rev().take(400).any(|direction| *direction == guard.direction) {
                    known.push(guard.direction.clone());
                }
            }
            guards.push(found);
        }
    }
    Ok(Guarded { guards, inside: None })
}
