//! Deciding split reversibility from the threats, without listing steps.
//!
//! A threat in the hull of a face is `s + a + Σ t(b)·b` with every `t(b)` strictly between 0 and 1,
//! once the whole parts are fired. So it has tokens on both sides of each such `b`, and each place
//! that one `b` changes by one token is changed by another as well. Few actions pass both tests.

use dashu_ratio::RBig;

use super::coordinates::{difference, dot, weights};
use super::program::{Program, Row, Unknown};
use super::{Care, Explicit, Face, Floor, Ground, Hull, Located, Search};
use crate::limits::Limited;
use crate::model::untyped::{Step, System};
use crate::model::{Action, Map};
use crate::space::echelon::vector;

/// Vertices of a face, each with its weight and the actions that lead to it from the corner.
type Vertices = Vec<(RBig, Vec<usize>)>;

/// The actions that can have a fractional share in a threat.
pub struct Suspect {
    pub threat: usize,
    actions: Vec<usize>,
    /// The bits of the places that they leave alone.
    fixed: Vec<u64>,
}

/// Drops the actions that alone change some place by one token, until none is left to drop.
fn peel(actions: &[Action], set: &mut Vec<usize>) {
    let mut changers = Map::<usize, usize>::default();
    set.iter().flat_map(|&b| &actions[b].effect).for_each(|&(p, _)| *changers.entry(p).or_default() += 1);
    loop {
        let before = set.len();
        set.retain(|&b| {
            let alone = actions[b].effect.iter().any(|&(p, change)| change.abs() == 1 && changers[&p] == 1);
            actions[b]
                .effect
                .iter()
                .filter(|_| alone)
                .for_each(|(p, _)| _ = changers.entry(*p).and_modify(|count| *count -= 1));
            !alone
        });
        if set.len() == before {
            return;
        }
    }
}

/// The threats to `action` that could lie in the hull of a face.
pub fn suspects(ground: &Explicit<'_>, action: usize, threats: &[u32]) -> Limited<Vec<Suspect>> {
    let (space, actions) = (ground.space, &ground.flow().actions);
    let moving: Vec<usize> =
        (0..actions.len()).filter(|&b| ground.is_live(b) && !actions[b].effect.is_empty()).collect();
    let between = |&b: &usize| {
        let (b, a) = (&actions[b], &actions[action]);
        let places: std::collections::BTreeSet<usize> = b.pre.iter().chain(&b.post).map(|&(p, _)| p).collect();
        let least = |p: usize| b.takes(p).min(b.gives(p)).saturating_add(u64::from(b.takes(p) != b.gives(p)));
        Action::new(places.into_iter().map(|p| (p, least(p).saturating_add(a.gives(p)))).collect(), Vec::new())
    };
    let rules = space.compile(&moving.iter().map(between).collect::<Vec<_>>());
    let (mut found, mut set, mut lease) = (Vec::new(), Vec::new(), ground.budget().lease(0)?);
    for (i, threat) in threats.iter().map(|&threat| threat as usize).enumerate() {
        ground.budget().tick_at(i)?;
        rules.enabled(space.table.state(threat), &mut set);
        set.iter_mut().for_each(|b| *b = moving[*b]);
        peel(actions, &mut set);
        if !set.is_empty() {
            let mut fixed = vec![u64::MAX; space.table.layout.words];
            for field in set.iter().flat_map(|&b| &actions[b].effect).map(|&(p, _)| space.table.layout.fields[p]) {
                fixed[field.word] &= !field.mask();
            }
            lease.grow(64 + 8 * (set.len() + fixed.len()))?;
            found.push(Suspect { threat, actions: set.clone(), fixed });
        }
    }
    Ok(found)
}

/// A checked witness that `action` cannot be split, if there is one.
pub fn bad_face(ground: &Explicit<'_>, action: usize) -> Limited<Option<Hull>> {
    let mut terrain = ground.terrain(action, Floor::Once)?;
    let suspects = suspects(ground, action, &terrain.threats)?;
    terrain.open = suspects.iter().map(|suspect| suspect.threat as u32).collect();
    let (table, mut search) = (&ground.space.table, Search::new(ground, terrain, Care::Quick)?);
    while let Some(inside) = search.run(false)? {
        search.terrain.open.remove(0);
        let suspect = &suspects[suspects.partition_point(|suspect| suspect.threat < inside.threat as usize)];
        let threat = table.state(suspect.threat);
        for &(_, corner) in &search.terrain.floors {
            let words = table.state(corner as usize);
            if words.iter().zip(threat).zip(&suspect.fixed).any(|((a, b), fixed)| (a ^ b) & fixed != 0) {
                continue;
            }
            let mut rest = table.marking(corner as usize);
            ground.flow().actions[action].post.iter().for_each(|&(p, weight)| rest[p] -= weight);
            let cube = Cube { ground, action, corner: corner as usize, threat: suspect.threat, rest };
            if let Some(hull) = cube.search(suspect.actions.clone())? {
                return ground.checked(hull).map(Some);
            }
        }
    }
    Ok(None)
}

/// Whether the threat seems to lie in the hull of the face. A no is exact.
pub fn spoils(ground: &Explicit<'_>, suspect: &Suspect, face: &Face) -> Limited<bool> {
    if !face.others.iter().any(|(b, _)| suspect.actions.contains(b)) {
        return Ok(false);
    }
    let sides: Vec<_> = face.others.iter().map(|&(b, count)| (b, -(count as i64))).collect();
    Ok(within_box(ground, face.apex, &sides, suspect.threat)
        && enclose(ground, face.apex, &sides, suspect.threat, false)?.is_some())
}

/// The faces for `action` that have `corner` as their lowest vertex.
struct Cube<'a> {
    ground: &'a Explicit<'a>,
    action: usize,
    corner: usize,
    threat: usize,
    /// The tokens that `action` leaves for the others of its step.
    rest: Vec<u64>,
}

impl Cube<'_> {
    fn is_step(&self, set: &[usize]) -> bool {
        let actions = &self.ground.flow().actions;
        let total = |p: usize| set.iter().map(|&b| u128::from(actions[b].takes(p))).sum::<u128>();
        set.iter().flat_map(|&b| &actions[b].pre).all(|&(p, _)| total(p) <= self.rest[p].into())
    }

    /// First pretends that all of `set` is concurrent, and branches on a conflict only if that encloses the threat.
    fn search(&self, mut set: Vec<usize>) -> Limited<Option<Hull>> {
        self.ground.budget().tick()?;
        set.retain(|&b| self.is_step(&[b]));
        if !within_box(self.ground, self.corner, &set.iter().map(|&b| (b, 1)).collect::<Vec<_>>(), self.threat) {
            return Ok(None);
        }
        peel(&self.ground.flow().actions, &mut set);
        let sides: Vec<_> = set.iter().map(|&b| (b, 1)).collect();
        let Some(parts) = enclose(self.ground, self.corner, &sides, self.threat, true)? else { return Ok(None) };
        let mut used: Vec<usize> = parts.iter().flat_map(|(_, fired)| fired.iter().copied()).collect();
        used.sort_unstable();
        used.dedup();
        if self.is_step(&used) {
            return Ok(self.hull(parts, &used));
        }
        for b in used.clone() {
            let fewer: Vec<usize> = used.iter().copied().filter(|&c| c != b).collect();
            if !self.is_step(&fewer) {
                used = fewer;
            }
        }
        for b in used {
            if let Some(hull) = self.search(set.iter().copied().filter(|&c| c != b).collect())? {
                return Ok(Some(hull));
            }
        }
        Ok(None)
    }

    fn hull(&self, parts: Vertices, used: &[usize]) -> Option<Hull> {
        let flow = self.ground.flow();
        let source = self.ground.locate(self.ground.income.source(self.corner, self.action, &mut Vec::new())?);
        let part = |(weight, mut fired): (RBig, Vec<usize>)| {
            fired.push(self.action);
            let marking = flow.replay(&source.marking, &fired)?;
            Some((weight, Located { marking, run: [&source.run[..], &fired].concat() }, 1))
        };
        let parts = parts.into_iter().map(part).collect::<Option<_>>()?;
        let step: Step = System::with(&used.iter().map(|&b| (b, 1)).collect::<Step>(), self.action);
        Some(Hull { action: self.action, threat: self.ground.locate(self.threat), parts, step: Some((source, step)) })
    }
}

/// Whether each place's count at the threat lies between its extremes on `corner + Σ [0, 1]·times·b`.
fn within_box(ground: &Explicit<'_>, corner: usize, sides: &[(usize, i64)], threat: usize) -> bool {
    let table = &ground.space.table;
    let mut reach = Map::<usize, (i128, i128)>::default();
    for &(b, times) in sides {
        for &(p, change) in &ground.flow().actions[b].effect {
            let (range, change) = (reach.entry(p).or_default(), change.saturating_mul(times.into()));
            *range = (range.0.saturating_add(change.min(0)), range.1.saturating_add(change.max(0)));
        }
    }
    (0..table.layout.fields.len()).all(|p| {
        let gap = i128::from(table.tokens(threat, p)) - i128::from(table.tokens(corner, p));
        gap == 0 || reach.get(&p).is_some_and(|&(low, high)| (low..=high).contains(&gap))
    })
}

/// If the threat lies in `corner + Σ [0, 1]·times·b`, with `prove` the weights of the vertices, each named by its sides.
fn enclose(
    ground: &Explicit<'_>,
    corner: usize,
    sides: &[(usize, i64)],
    threat: usize,
    prove: bool,
) -> Limited<Option<Vertices>> {
    let coordinates = ground.coordinates(true)?;
    let gap = difference(&ground.point(coordinates, corner)?, &ground.point(coordinates, threat)?);
    let gap: Vec<_> =
        gap.into_iter().filter_map(|(unknown, value)| Some((unknown.axis()? as usize, i128::from(value)))).collect();
    let mut program = Program::new(&[], ground.budget());
    loop {
        let Some(solution) = program.solve()? else {
            if !prove {
                return Ok(Some(Vec::new()));
            }
            match program.certify()? {
                Some(parts) => {
                    return Ok(Some(parts.into_iter().map(|(weight, fired)| (weight, Vec::clone(fired))).collect()));
                }
                None => continue,
            }
        };
        let direction = weights(&solution);
        let lowering =
            || sides.iter().filter(|&&(b, times)| dot(&direction, &coordinates.moves[b]).signum() as i64 * times < 0);
        let moves = lowering().flat_map(|&(b, times)| {
            coordinates.moves[b]
                .iter()
                .map(move |&(axis, change)| (axis as usize, i128::from(change) * i128::from(times)))
        });
        let term = |(axis, value)| {
            Ok((Unknown::Axis(axis as u32), i64::try_from(value).map_err(|_| super::coordinates::TOO_LARGE)?))
        };
        let terms = vector(gap.iter().copied().chain(moves)).into_iter().map(term).collect::<Limited<_>>()?;
        let lowest = Row { terms, least: 1, tag: lowering().map(|&(b, _)| b).collect::<Vec<_>>() };
        if lowest.slack(&solution) >= 0 {
            return Ok(None);
        }
        program.rows.push(lowest);
    }
}
