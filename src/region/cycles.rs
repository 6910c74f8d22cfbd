//! The undirected cycles of a graph, and the counters that are constant around all of them.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::coordinates::{Coordinates, TOO_LARGE};
use crate::limits::{Budget, Limited};
use crate::space::Space;
use crate::space::echelon::{Echelon, Vector, combine, primitive, vector};

#[derive(Debug)]
pub struct Cycles {
    /// The firing counts around real cycles, each independent of those before.
    pub found: Vec<Vector>,
    /// A basis of the effects that add up to zero around them.
    counters: Vec<Vector>,
}

impl Cycles {
    /// Starts with one counter for each of these actions.
    pub fn new(actions: impl Iterator<Item = usize>) -> Self {
        Self { found: Vec::new(), counters: actions.map(|a| vec![(a, IBig::ONE)]).collect() }
    }

    /// Starts with counters for just the live actions whose counts the places do not give away.
    pub fn beyond(places: &Coordinates, live: &[bool], budget: &Budget) -> Limited<Self> {
        let mut rows = Echelon::new(live.len());
        places.axes.iter().try_for_each(|effects| rows.insert(vector(effects.iter().copied()), budget))?;
        Ok(Self::new((0..live.len()).filter(|&a| live[a] && !rows.is_pivot(a))))
    }

    pub fn counters(&self) -> Limited<Vec<Vec<(usize, i64)>>> {
        let small = |(a, value): &(usize, IBig)| i64::try_from(value).map(|value| (*a, value)).map_err(|_| TOO_LARGE);
        self.counters.iter().map(|counter| counter.iter().map(small).collect()).collect()
    }

    /// Trades one counter for the cycle, unless all are constant around it.
    pub fn add(&mut self, cycle: Vector) {
        let count = |a: usize| cycle.binary_search_by_key(&a, |(a, _)| *a).ok().map(|i| &cycle[i].1);
        let dot = |counter: &Vector| counter.iter().filter_map(|(a, value)| Some(count(*a)? * value)).sum::<IBig>();
        let mut dots: Vec<IBig> = self.counters.iter().map(dot).collect();
        let changing = (0..dots.len()).filter(|&i| !dots[i].is_zero());
        let Some(i) = changing.min_by_key(|&i| ((&dots[i]).unsigned_abs(), self.counters[i].len())) else { return };
        let (pivot, around) = (self.counters.remove(i), dots.remove(i));
        for (counter, dot) in self.counters.iter_mut().zip(dots).filter(|(_, dot)| !dot.is_zero()) {
            *counter = primitive(combine(&around, counter, &dot, &pivot));
        }
        self.found.push(cycle);
    }

    /// Adds the cycles among the expanded states of `space`. Afterwards each counter is, checked
    /// exactly, a function of the state. One random mix of all counters finds the cycles cheaply first.
    pub fn absorb(&mut self, space: &Space, budget: &Budget) -> Limited<()> {
        let (mut random, mut from) = (fastrand::Rng::with_seed(3), 0);
        while !self.counters.is_empty() {
            let mut mix = vec![0i64; space.fired.len()];
            for counter in self.counters()? {
                let factor = random.i64(..) | 1;
                counter.iter().for_each(|&(a, value)| mix[a] = mix[a].wrapping_add(factor.wrapping_mul(value)));
            }
            let open = match open_edge(space, &mix, 1, from, |a, b| Some(a.wrapping_add(b)), budget)? {
                Some(edge) => Some(edge),
                None => self.open_edge_exactly(space, budget)?,
            };
            let Some((source, action, target)) = open else { break };
            let signed = |state: usize, sign: i64| space.run(state).into_iter().map(move |a| (a, sign));
            self.add(vector(signed(source, 1).chain([(action, 1)]).chain(signed(target, -1))));
            from = source;
        }
        Ok(())
    }

    fn open_edge_exactly(&self, space: &Space, budget: &Budget) -> Limited<Option<(usize, usize, usize)>> {
        for block in self.counters()?.chunks(((1 << 24) / space.len()).clamp(1, 64)) {
            let mut effects = vec![0; block.len() * space.fired.len()];
            for (i, counter) in block.iter().enumerate() {
                counter.iter().for_each(|&(a, value)| effects[a * block.len() + i] = value);
            }
            if let Some(edge) = open_edge(space, &effects, block.len(), 0, i64::checked_add, budget)? {
                return Ok(Some(edge));
            }
        }
        Ok(None)
    }

    /// Whether `counts` is a rational combination of the real cycles.
    pub fn span(&self, counts: Vector, budget: &Budget) -> Limited<bool> {
        let mut rows = Echelon::new(usize::MAX);
        if !counts.is_empty() {
            self.found.iter().try_for_each(|cycle| rows.insert(cycle.clone(), budget))?;
        }
        Ok(rows.express(counts, budget)?.is_some())
    }
}

/// The first edge from state `from` on along which some of `width` counters disagrees with its sum along the tree.
fn open_edge(
    space: &Space,
    effects: &[i64],
    width: usize,
    from: usize,
    add: impl Fn(i64, i64) -> Option<i64>,
    budget: &Budget,
) -> Limited<Option<(usize, usize, usize)>> {
    let _values = budget.lease(8 * width * space.len())?;
    let (mut values, mut enabled, mut scratch) = (vec![0i64; width], Vec::new(), Vec::new());
    budget.tick()?;
    for source in from..space.expanded {
        budget.tick_at(source)?;
        space.forward.enabled(space.table.state(source), &mut enabled);
        for &action in &enabled {
            let Some(target) = space.follow(&space.forward, source, action, &mut scratch) else { continue };
            for &(parent, via) in space.origins.get(values.len() / width..=target.max(source)).unwrap_or_default() {
                for i in 0..width {
                    values.push(
                        add(values[parent as usize * width + i], effects[via as usize * width + i]).ok_or(TOO_LARGE)?,
                    );
                }
            }
            for i in 0..width {
                if add(values[source * width + i], effects[action * width + i]).ok_or(TOO_LARGE)?
                    != values[target * width + i]
                {
                    return Ok(Some((source, action, target)));
                }
            }
        }
    }
    Ok(None)
}
