//! Finding invariants that bound places: weights whose sum no action raises, unless it needs more than the sum.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::equation::Equation;
use super::work::Work;
use crate::check::sum_of_products;
use crate::limits::{Lease, Limited};
use crate::model::{ActionIx, ByAction, ByPlace, Flow, Map, Net, PlaceIx, Set, Sparse, Tokens, filled};
use crate::space::invariants::safe_sets_beside;

/// A place counts as unbounded if the state equation gives it so many times the net's initial tokens, or this least total.
const MOST_GROWTH: i128 = 1 << 24;
const LEAST_TOTAL: i128 = 1 << 16;

/// The invariants found so far, and what they show.
pub(super) struct Invariants<'a> {
    flow: &'a Flow,
    effects: ByPlace<Sparse<ActionIx, i128>>,
    takers: ByPlace<Sparse<ActionIx, u64>>,
    pub found: Vec<Tokens>,
    pub dead: ByAction<bool>,
    /// The most tokens of each place.
    pub most: ByPlace<Option<i128>>,
    lease: Lease,
}

impl<'a> Invariants<'a> {
    /// Starts with the places that can never be marked.
    pub fn new(flow: &'a Flow, work: &Work<'_>) -> Limited<Self> {
        work.budget.tick()?;
        let effects = flow.effects_by_place();
        work.budget.tick()?;
        let mut invariants = Self {
            flow,
            effects,
            takers: flow.takers(),
            found: Vec::new(),
            dead: filled(false, flow.actions.len()),
            most: filled(None, flow.initial.len()),
            lease: work.budget.lease(0)?,
        };
        work.budget.tick()?;
        let markable: Set<PlaceIx> = flow.markable_places().into_iter().collect();
        invariants.offer_set(flow.places().filter(|place| !markable.contains(place)), work)?;
        Ok(invariants)
    }

    pub fn unsafe_places(&self) -> impl Iterator<Item = PlaceIx> {
        self.flow.places().filter(|&place| !self.is_safe(place))
    }

    pub fn is_safe(&self, place: PlaceIx) -> bool {
        self.most[place].is_some_and(|most| most <= 1)
    }

    /// The places of the units from the root down to each leaf. The file only suggests that they hold one token.
    pub fn offer_unit_paths(&mut self, net: &Net, work: &Work<'_>) -> Limited<()> {
        for leaf in (0..net.units.len()).filter(|&unit| net.units[unit].subunits.is_empty()) {
            let path: Vec<usize> = std::iter::successors(Some(leaf), |&unit| net.units[unit].parent).collect();
            work.spend(path.len())?;
            self.offer_set(path.iter().flat_map(|&unit| net.units[unit].places.iter().copied()), work)?;
        }
        Ok(())
    }

    /// Sets that are grown from the places without a safe one. See [`safe_sets_beside`] for `steps`.
    pub fn offer_grown_sets(&mut self, steps: usize, work: &Work<'_>) -> Limited<()> {
        let covered = self.flow.places().map(|place| self.is_safe(place)).collect();
        safe_sets_beside(self.flow, covered, steps, work.budget)?
            .into_iter()
            .try_for_each(|set| self.offer_set(set, work))
    }

    /// Each connected part of the net as a whole, which serves if no action makes more tokens than it uses.
    pub fn offer_components(&mut self, work: &Work<'_>) -> Limited<()> {
        let mut joined = UnionFind::<usize>::new(self.flow.initial.len());
        for action in self.flow.actions.keys().filter(|&action| !self.dead[action]) {
            let changed = self.flow.actions[action].effect.support();
            for (one, other) in changed.clone().zip(changed.skip(1)) {
                joined.union(one.index(), other.index());
            }
        }
        let mut components: BTreeMap<usize, Vec<PlaceIx>> = BTreeMap::new();
        for place in self.flow.places() {
            components.entry(joined.find_mut(place.index())).or_default().push(place);
        }
        components.into_values().try_for_each(|places| self.offer_set(places, work))
    }

    pub fn offer_set(&mut self, places: impl IntoIterator<Item = PlaceIx>, work: &Work<'_>) -> Limited<()> {
        self.offer(places.into_iter().map(|place| (place, 1)).collect(), work).map(drop)
    }

    /// Keeps the weights if they are an invariant, and says whether they are.
    fn offer(&mut self, weights: Tokens, work: &Work<'_>) -> Limited<bool> {
        if weights.is_empty() || self.is_raised(&weights, work)? {
            return Ok(false);
        }
        let total = self.total(&weights)?;
        for (place, weight) in &weights {
            let most = total / i128::from(weight);
            self.most[place] = Some(self.most[place].map_or(most, |known| known.min(most)));
        }
        let takers = |place: PlaceIx| self.takers[place].iter().map(|(action, takes)| (action, takes.into()));
        for (action, taken) in weigh(&weights, takers, work)? {
            self.dead[action] |= taken > total;
        }
        self.lease.grow(weights.bytes())?;
        self.found.push(weights);
        Ok(true)
    }

    fn total(&self, weights: &Tokens) -> Limited<i128> {
        sum_of_products(weights.iter().map(|(place, weight)| (weight.into(), self.flow.initial[place].into())))
    }

    /// Whether an action that is not dead raises the sum.
    fn is_raised(&self, weights: &Tokens, work: &Work<'_>) -> Limited<bool> {
        let total = self.total(weights)?;
        for (action, gain) in weigh(weights, |place| self.effects[place].iter(), work)? {
            let taken =
                self.flow.actions[action].pre.iter().map(|(place, takes)| (weights.get(place).into(), takes.into()));
            if gain > 0 && !self.dead[action] && sum_of_products(taken)? <= total {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Proves those of the places safe that a linear program can. One invariant mostly serves many.
    pub fn prove_safe(&mut self, places: &[PlaceIx], unfired: &[ActionIx], work: &Work<'_>) -> Limited<()> {
        self.search(unfired, work, |invariants, equation| {
            let mut are_all_safe = true;
            for &place in places {
                are_all_safe &=
                    invariants.is_safe(place) || invariants.exclude(&Tokens::single(place, 1), 2, equation)?;
            }
            Ok(are_all_safe)
        })
    }

    /// Bounds all places or, failing that, the inputs of all actions. It ends at the first that has no bound.
    pub fn prove_bounded(&mut self, unfired: &[ActionIx], work: &Work<'_>) -> Limited<()> {
        let flow = self.flow;
        let too_many =
            flow.initial.iter().map(|&tokens| i128::from(tokens)).sum::<i128>().max(LEAST_TOTAL) * MOST_GROWTH;
        self.search(unfired, work, |invariants, equation| {
            for place in flow.places() {
                if invariants.most[place].is_none()
                    && !invariants.exclude(&Tokens::single(place, 1), too_many, equation)?
                {
                    return Ok(false);
                }
            }
            Ok(true)
        })?;
        self.search(&[], work, |invariants, equation| {
            for (a, action) in flow.actions.iter_enumerated() {
                let is_open = !invariants.dead[a] && action.pre.support().all(|place| invariants.most[place].is_none());
                if is_open && !invariants.exclude(&action.pre, too_many, equation)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// Lowers each bound to the least that a linear program gives. That makes mutexes smaller, and fewer.
    pub fn tighten(&mut self, work: &Work<'_>) -> Limited<()> {
        self.search(&[], work, |invariants, equation| {
            for place in invariants.flow.places() {
                while let Some(most @ 2..) = invariants.most[place]
                    && invariants.exclude(&Tokens::single(place, 1), most, equation)?
                {}
            }
            Ok(true)
        })
    }

    /// Runs the queries, and again while they fail and more of the `unfired` actions turn out to be dead.
    fn search(
        &mut self,
        unfired: &[ActionIx],
        work: &Work<'_>,
        queries: impl Fn(&mut Self, &mut Equation<'_>) -> Limited<bool>,
    ) -> Limited<()> {
        loop {
            let mut equation = Equation::new(self.flow, &self.dead, &[], work)?;
            if queries(self, &mut equation)? {
                return Ok(());
            }
            for &action in unfired {
                if !self.dead[action] {
                    self.exclude(&self.flow.actions[action].pre, 1, &mut equation)?;
                }
            }
            if self.dead == equation.solutions.dead {
                return Ok(());
            }
        }
    }

    /// Whether it found an invariant by which no state has so many `times` the tokens.
    fn exclude(&mut self, tokens: &Tokens, times: i128, equation: &mut Equation<'_>) -> Limited<bool> {
        match equation.invariant_against(tokens, times)? {
            Some(weights) => self.offer(weights, equation.work),
            None => Ok(false),
        }
    }
}

/// For each action, the weighted sum of its entries in the `rows` of the places.
fn weigh<R: Iterator<Item = (ActionIx, i128)>>(
    weights: &Tokens,
    rows: impl Fn(PlaceIx) -> R,
    work: &Work<'_>,
) -> Limited<Map<ActionIx, i128>> {
    let mut sums: Map<ActionIx, i128> = Map::default();
    for (place, weight) in weights {
        for (action, entry) in rows(place) {
            work.spend(4)?;
            let sum = sums.entry(action).or_default();
            *sum = sum_of_products([(1, *sum), (weight.into(), entry)].into_iter())?;
        }
    }
    Ok(sums)
}
