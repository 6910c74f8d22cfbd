//! The solutions of a net's state equation, and the cases that each kind of claim about them allows.
//!
//! The variables are the firings of each action, the tokens of each place, and the *slack* of each cut: how far its
//! sum is above its least. None is negative, and dead actions do not fire. The prover states its queries with these
//! same functions, but the checker never takes a case from it.

use std::collections::BTreeMap;

use crate::check::arithmetic::{TOO_LARGE, combination, require, sum_of_products};
use crate::evidence::cases::{Bound, Case, Variable};
use crate::evidence::proof::{AffineForm, Cut, FiringCounts, Lemma, Way};
use crate::limits::{Limited, Obligation};
use crate::model::{ActionIx, ByAction, Effect, Flow, PlaceIx, Tokens};

#[derive(Debug, Clone)]
pub(crate) struct Solutions<'a> {
    pub flow: &'a Flow,
    pub dead: ByAction<bool>,
    pub cuts: Vec<Cut>,
    /// For all variables, in their order.
    definitions: Vec<AffineForm>,
}

/// What a run needs at its start, and what it changes.
pub(crate) struct RunSummary {
    pub needs: Effect,
    pub effect: Effect,
}

impl<'a> Solutions<'a> {
    pub fn new(flow: &'a Flow, dead: ByAction<bool>) -> Self {
        let of_live = |effects: FiringCounts| effects.iter().filter(|&(action, _)| !dead[action]).collect();
        let firings = flow.actions.keys().map(|action| (0, FiringCounts::single(action, 1)));
        let tokens = flow.initial.iter().map(|&tokens| i128::from(tokens)).zip(flow.effects_by_place());
        let define = |(initial, effects)| AffineForm { initial, effects: of_live(effects) };
        let definitions = firings.chain(tokens).map(define).collect();
        Self { flow, dead, cuts: Vec::new(), definitions }
    }

    /// Gives the cut its slack. Whether it holds is for [`Solutions::enclosure_claims`] to ask.
    pub fn add_cut(&mut self, cut: Cut) -> Limited<()> {
        require(cut.weights.support().all(|place| place.index() < self.flow.initial.len()), Obligation::Indices)?;
        let places = || cut.weights.iter().map(|(place, weight)| (weight, self.definition(self.tokens(place))));
        let sum = sum_of_products(places().map(|(weight, place)| (weight, place.initial)))?;
        let initial = sum.checked_sub(cut.least).ok_or(TOO_LARGE)?;
        require(initial >= 0, Obligation::CutHoldsInitially)?;
        let effects = combination(places().map(|(weight, place)| (weight, &place.effects)))?;
        // The claims about a cut negate its effects.
        if effects.values().any(|effect| effect == i128::MIN) {
            return Err(TOO_LARGE);
        }
        self.definitions.push(AffineForm { initial, effects });
        self.cuts.push(cut);
        Ok(())
    }

    pub fn live(&self) -> impl Iterator<Item = ActionIx> {
        self.dead.keys().filter(|&action| !self.dead[action])
    }

    pub fn variables(&self) -> usize {
        self.definitions.len()
    }

    pub fn firings(&self, action: ActionIx) -> Variable {
        Variable::new(action.index())
    }

    pub fn tokens(&self, place: PlaceIx) -> Variable {
        Variable::new(self.flow.actions.len() + place.index())
    }

    pub fn slack(&self, cut: usize) -> Variable {
        Variable::new(self.flow.actions.len() + self.flow.initial.len() + cut)
    }

    pub fn definition(&self, variable: Variable) -> &AffineForm {
        &self.definitions[variable.index()]
    }

    /// The cases in which a marking does not cover the tokens.
    pub fn lacking(&self, tokens: &Tokens) -> Vec<Case> {
        tokens.iter().map(|(place, count)| vec![Bound::at_most(self.tokens(place), i128::from(count) - 1)]).collect()
    }

    /// Lists of cases that must each hold all solutions. Then every enabled action leads from a solution to a solution.
    pub fn enclosure_claims(&self, claimed_dead: &[ActionIx]) -> impl Iterator<Item = Vec<Case>> {
        let disabled = |action: ActionIx| self.lacking(&self.flow.actions[action].pre);
        let of_cuts = (0..self.cuts.len()).map(|cut| self.slack(cut)).flat_map(move |slack| {
            let takers = self.definition(slack).effects.iter().filter(|&(_, change)| change < 0);
            takers.map(move |(action, change)| {
                let mut cases = disabled(action);
                cases.push(vec![Bound::at_least(slack, -change)]);
                cases
            })
        });
        claimed_dead.iter().map(move |&action| disabled(action)).chain(of_cuts)
    }

    /// The solution in which nothing has fired.
    pub fn initial_case(&self) -> Case {
        self.live().map(|action| Bound::at_most(self.firings(action), 0)).collect()
    }

    /// The solutions that the lemma shows to be reached from a smaller one.
    pub fn lemma_case(&self, lemma: &Lemma) -> Limited<Case> {
        let run = self.summary(&lemma.run)?;
        let mut case = self.case_of_taking(&lemma.counts, &run.effect)?;
        require(sum_of_products(lemma.counts.values().map(|count| (1, count)))? >= 1, Obligation::LemmaDescends)?;
        case.extend(self.covering(&combination([(1, &run.needs), (1, &run.effect)].into_iter())?));
        Ok(case)
    }

    /// The cases in which the action's mirror is disabled, by the net's places or by those of the `guards`.
    pub fn blocked_cases(&self, action: ActionIx, guards: &[usize]) -> Vec<Case> {
        let mut cases = self.lacking(&self.flow.actions[action].post);
        for slack in guards.iter().map(|&cut| self.slack(cut)) {
            let takes = self.definition(slack).effects.get(action);
            if takes > 0 {
                cases.push(vec![Bound::at_most(slack, takes - 1)]);
            }
        }
        cases
    }

    /// The solutions at which the way does what the action's mirror does, if that is enabled.
    pub fn way_case(&self, action: ActionIx, way: &Way) -> Limited<Case> {
        let effect = &self.flow.actions[action].effect;
        match way {
            Way::Counts(counts) => self.case_of_taking(counts, effect),
            Way::Run(run) => {
                let run = self.summary(run)?;
                require(combination([(1, &run.effect), (1, effect)].into_iter())?.is_empty(), Obligation::RunUndoes)?;
                Ok(self.covering(&run.needs).collect())
            }
        }
    }

    /// Where `counts`, which must have this `effect`, can be taken away and leave no firings and no slack negative.
    fn case_of_taking(&self, counts: &FiringCounts, effect: &Effect) -> Limited<Case> {
        require(counts.support().all(|action| self.dead.get(action) == Some(&false)), Obligation::CountsAreLive)?;
        require(self.effect_of(counts)? == *effect, Obligation::CountsHaveEffect)?;
        let mut case: Case =
            counts.iter().map(|(action, count)| Bound::at_least(self.firings(action), count)).collect();
        for slack in (0..self.cuts.len()).map(|cut| self.slack(cut)) {
            let effects = &self.definition(slack).effects;
            let (short, long) = if counts.len() < effects.len() { (counts, effects) } else { (effects, counts) };
            let gain = sum_of_products(short.iter().map(|(action, value)| (value, long.get(action))))?;
            case.push(Bound::at_least(slack, gain));
        }
        case.retain(|bound| bound.value > 0);
        Ok(case)
    }

    fn covering(&self, tokens: &Effect) -> impl Iterator<Item = Bound> {
        tokens.iter().map(|(place, count)| Bound::at_least(self.tokens(place), count))
    }

    pub fn effect_of(&self, counts: &FiringCounts) -> Limited<Effect> {
        combination(counts.iter().map(|(action, count)| (count, &self.flow.actions[action].effect)))
    }

    /// A run in memory has fewer than 2^62 firings of 2^64 tokens each, so these sums fit.
    pub fn summary(&self, run: &[ActionIx]) -> Limited<RunSummary> {
        require(run.iter().all(|action| action.index() < self.flow.actions.len()), Obligation::Indices)?;
        let mut needs: BTreeMap<PlaceIx, i128> = BTreeMap::new();
        let mut effect: BTreeMap<PlaceIx, i128> = BTreeMap::new();
        for action in run.iter().map(|&action| &self.flow.actions[action]) {
            for (place, takes) in &action.pre {
                let needed = needs.entry(place).or_default();
                *needed = (i128::from(takes) - effect.get(&place).unwrap_or(&0)).max(*needed);
            }
            for (place, change) in &action.effect {
                *effect.entry(place).or_default() += change;
            }
        }
        Ok(RunSummary { needs: needs.into_iter().collect(), effect: effect.into_iter().collect() })
    }
}
