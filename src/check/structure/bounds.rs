//! What invariants prove: bounds of places, dead actions, degrees, and actions that never fire together.

use super::pairs::Pairs;
use crate::check::arithmetic::{add_product, combination, require, sum_of_products};
use crate::limits::{Budget, Lease, Limited, Obligation};
use crate::model::{ActionIx, ByAction, ByPlace, Effect, Flow, Map, PlaceIx, Set, Tokens, filled};

/// Checked upper bounds on the tokens of all states.
#[derive(Debug)]
pub(crate) struct Bounds {
    /// For each invariant, its sum in the initial marking, which no state exceeds.
    totals: Vec<i128>,
    /// For each place, the invariants that weigh it.
    shares: ByPlace<Vec<InvariantShare>>,
    /// Tokens that a case analysis has shown no state to cover.
    uncoverable: Set<Tokens>,
    /// The most tokens of the places that safe ones determine.
    determined: Map<PlaceIx, i128>,
    /// The most tokens that a table of pairs allows.
    by_table: Map<PlaceIx, i128>,
    pub dead: ByAction<bool>,
    lease: Lease,
}

/// What a place, or some tokens, weigh in one invariant.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InvariantShare {
    pub invariant: usize,
    pub weight: i128,
}

impl Bounds {
    /// By induction, all invariants hold together: while they do, no dead action fires, and no other raises a sum.
    pub fn check(flow: &Flow, invariants: &[Tokens], budget: &Budget) -> Limited<Self> {
        let entries: usize = invariants.iter().map(Tokens::len).sum();
        let lease = budget.lease(2 * size_of::<InvariantShare>() * entries)?;
        let mut shares: ByPlace<Vec<InvariantShare>> = filled(Vec::new(), flow.initial.len());
        let mut totals = Vec::new();
        for (invariant, weights) in invariants.iter().enumerate() {
            budget.tick_at(invariant)?;
            require(weights.support().all(|place| place.index() < shares.len()), Obligation::Indices)?;
            let initial = weights.iter().map(|(place, weight)| (weight.into(), flow.initial[place].into()));
            totals.push(sum_of_products(initial)?);
            for (place, weight) in weights {
                shares[place].push(InvariantShare { invariant, weight: weight.into() });
            }
        }
        let mut bounds = Self {
            totals,
            shares,
            uncoverable: Set::default(),
            determined: Map::default(),
            by_table: Map::default(),
            dead: ByAction::new(),
            lease,
        };
        for action in &flow.actions {
            budget.tick()?;
            let is_dead = bounds.times(&action.pre)? == Some(0);
            let gains = bounds.weigh(action.effect.iter())?;
            require(is_dead || gains.iter().all(|gain| gain.weight <= 0), Obligation::Invariant)?;
            bounds.dead.push(is_dead);
        }
        Ok(bounds)
    }

    /// With the bounds and the dead actions of the table too.
    pub fn with_table(&self, pairs: &Pairs, budget: &Budget) -> Limited<Self> {
        Ok(Self {
            lease: budget.lease(self.lease.bytes())?,
            totals: self.totals.clone(),
            shares: self.shares.clone(),
            uncoverable: self.uncoverable.clone(),
            determined: self.determined.clone(),
            by_table: self.shares.keys().filter_map(|place| Some((place, pairs.most(place)?.into()))).collect(),
            dead: self.dead.iter_enumerated().map(|(action, &is_dead)| is_dead || pairs.is_dead(action)).collect(),
        })
    }

    /// The claim must have been checked.
    pub(super) fn exclude(&mut self, tokens: Tokens) {
        self.uncoverable.insert(tokens);
    }

    /// Each equation gives one place as an affine function of safe ones, and so bounds it.
    pub(super) fn add_equations(&mut self, flow: &Flow, equations: &[Effect], budget: &Budget) -> Limited<()> {
        if equations.is_empty() {
            return Ok(());
        }
        let effects = flow.effects_by_place();
        let is_safe = self.safe_places()?;
        for equation in equations {
            budget.tick()?;
            require(equation.support().all(|place| place.index() < is_safe.len()), Obligation::Indices)?;
            let changes = combination(equation.iter().map(|(place, weight)| (weight, &effects[place])))?;
            require(changes.support().all(|action| self.dead[action]), Obligation::EquationHolds)?;
            let (safe, others): (Vec<_>, Vec<_>) = equation.iter().partition(|&(place, _)| is_safe[place]);
            require(others.len() <= 1, Obligation::EquationDetermines)?;
            // A safe place changes by one token at most.
            let variation = sum_of_products(safe.iter().map(|&(_, weight)| (weight.signum(), weight)))?;
            for (place, weight) in others {
                let most = add_product(flow.initial[place].into(), weight.signum(), variation / weight)?;
                self.determined.insert(place, most);
            }
        }
        Ok(())
    }

    fn safe_places(&self) -> Limited<ByPlace<bool>> {
        let is_safe =
            |place: PlaceIx| Ok(self.times_by_proofs(&Tokens::single(place, 1))?.is_some_and(|most| most <= 1));
        self.shares.keys().map(is_safe).collect()
    }

    /// Whether every place is safe, or determined by safe ones.
    pub fn has_safe_coordinates(&self) -> Limited<bool> {
        Ok(self
            .safe_places()?
            .iter_enumerated()
            .all(|(place, &is_safe)| is_safe || self.determined.contains_key(&place)))
    }

    /// The most times that a state covers the tokens; `None` if no bound is known.
    pub fn times(&self, tokens: &Tokens) -> Limited<Option<i128>> {
        let by_places = [&self.determined, &self.by_table]
            .into_iter()
            .flat_map(|most| tokens.iter().filter_map(|(place, count)| Some(most.get(&place)? / i128::from(count))));
        Ok(by_places.chain(self.times_by_proofs(tokens)?).min())
    }

    fn times_by_proofs(&self, tokens: &Tokens) -> Limited<Option<i128>> {
        let by_invariants = self.load(tokens)?.iter().map(|load| self.totals[load.invariant] / load.weight).min();
        let is_excluded = |times: &u64| tokens.times(*times).is_some_and(|many| self.is_excluded(&many));
        let by_cases = [1, 2].into_iter().find(is_excluded).map(|times| i128::from(times) - 1);
        Ok(by_invariants.into_iter().chain(by_cases).min())
    }

    fn is_excluded(&self, tokens: &Tokens) -> bool {
        let has_too_many = |(place, count)| count >= 2 && self.uncoverable.contains(&Tokens::single(place, 2));
        !self.uncoverable.is_empty() && (self.uncoverable.contains(tokens) || tokens.iter().any(has_too_many))
    }

    /// The most tokens that the place holds.
    pub fn most(&self, place: PlaceIx) -> Limited<Option<i128>> {
        self.times(&Tokens::single(place, 1))
    }

    /// The most tokens that any place holds.
    pub fn most_in_any_place(&self) -> Limited<Option<i128>> {
        let mut most = 0;
        for place in self.shares.keys() {
            let Some(tokens) = self.most(place)? else { return Ok(None) };
            most = most.max(tokens);
        }
        Ok(Some(most))
    }

    /// For each action, a bound on its degree; `None` if some action has none.
    pub fn degrees(&self, flow: &Flow, budget: &Budget) -> Limited<Option<ByAction<i128>>> {
        let mut degrees = ByAction::new();
        for action in flow.actions.keys() {
            budget.tick_at(action.index())?;
            let Some(degree) = self.degree(flow, action)? else { return Ok(None) };
            degrees.push(degree);
        }
        Ok(Some(degrees))
    }

    pub fn degree(&self, flow: &Flow, action: ActionIx) -> Limited<Option<i128>> {
        // A spike covers its inputs so many times before it fires, and its outputs afterwards.
        let arcs = &flow.actions[action];
        let limits = [self.dead[action].then_some(0), self.times(&arcs.pre)?, self.times(&arcs.post)?];
        Ok(limits.into_iter().chain([(!flow.scope.has_steps()).then_some(1)]).flatten().min())
    }

    /// Whether the reverse of a dead action could fire somewhere, unless a place blocks it.
    pub fn needs_blocking(&self, flow: &Flow, action: ActionIx) -> Limited<bool> {
        let arcs = &flow.actions[action];
        Ok(self.dead[action] && !arcs.effect.is_empty() && self.times(&arcs.post)? != Some(0))
    }

    /// What the tokens weigh in each invariant, in rising order of invariants.
    pub fn load(&self, tokens: &Tokens) -> Limited<Vec<InvariantShare>> {
        self.weigh(tokens.iter().map(|(place, count)| (place, count.into())))
    }

    /// What the initial marking weighs in an invariant. No state weighs more.
    pub(super) fn total(&self, invariant: usize) -> i128 {
        self.totals[invariant]
    }

    fn weigh(&self, tokens: impl Iterator<Item = (PlaceIx, i128)>) -> Limited<Vec<InvariantShare>> {
        let mut sums: Map<usize, i128> = Map::default();
        for (place, count) in tokens {
            for share in &self.shares[place] {
                let sum = sums.entry(share.invariant).or_default();
                *sum = add_product(*sum, share.weight, count)?;
            }
        }
        let mut shares: Vec<InvariantShare> =
            sums.into_iter().map(|(invariant, weight)| InvariantShare { invariant, weight }).collect();
        shares.sort_unstable_by_key(|share| share.invariant);
        Ok(shares)
    }
}
