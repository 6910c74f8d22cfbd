//! All states, listed one by one, and the check of guards at each of them.

use super::arithmetic::{TOO_LARGE, add_product, require, sum_of_products};
use super::established::Established;
use super::steps::each_step;
use super::structure::tokens_of;
use crate::evidence::proof::AffineForm;
use crate::evidence::states::{Guarded, GuardedAction, Need, StatesProof};
use crate::limits::{Budget, Lease, Limited, Obligation};
use crate::model::{ActionIx, ActionSet, ByAction, Flow, KeptApart, Map, Marking, Step, Tokens, filled};

/// Its entries in the table and on the stack, which may just have doubled.
const BYTES_PER_STATE: usize = 200;
const WORK_PER_NODE: u64 = 5;

pub(super) struct Listing<'a> {
    flow: &'a Flow,
    /// Each state, with the tokens of the regions there.
    states: Map<Tokens, Vec<u64>>,
    budget: &'a Budget,
    _lease: Lease,
}

impl<'a> Listing<'a> {
    pub fn new(flow: &'a Flow, regions: &[&AffineForm], budget: &'a Budget) -> Limited<Self> {
        let tokens = |value: i128| {
            require(value >= 0, Obligation::RegionIsNotNegative)?;
            u64::try_from(value).map_err(|_| TOO_LARGE)
        };
        let initial = regions.iter().map(|region| tokens(region.initial)).collect::<Limited<Vec<u64>>>()?;
        let mut states = Map::from_iter([(tokens_of(&flow.initial), initial)]);
        let (mut open, mut lease) = (vec![tokens_of(&flow.initial)], budget.lease(0)?);
        while let Some(state) = open.pop() {
            let (marking, values) = (marking_of(flow, &state, budget)?, states[&state].clone());
            for (action, arcs) in flow.actions.iter_enumerated().filter(|(_, arcs)| arcs.is_enabled(&marking)) {
                budget.spend(WORK_PER_NODE * (state.len() + regions.len()) as u64)?;
                let next = state.changed_by(&arcs.effect).ok_or(TOO_LARGE)?;
                let changed = regions.iter().zip(&values).map(|(region, &value)| (value, region.effects.get(action)));
                let after = changed.map(|(value, change)| tokens(add_product(value.into(), 1, change)?));
                let after = after.collect::<Limited<Vec<u64>>>()?;
                if let Some(known) = states.get(&next) {
                    require(*known == after, Obligation::RegionHasOneValue)?;
                    continue;
                }
                budget.admit_states(states.len() + 1)?;
                lease.grow(BYTES_PER_STATE + 2 * next.bytes() + size_of::<u64>() * after.capacity())?;
                open.push(next.clone());
                states.insert(next, after);
            }
        }
        Ok(Self { flow, states, budget, _lease: lease })
    }

    pub fn contains(&self, tokens: &Tokens) -> bool {
        self.states.contains_key(tokens)
    }

    /// Visits each state, in both forms, with the tokens of the regions.
    pub fn each_state(&self, mut visit: impl FnMut(&Tokens, &Marking, &[u64]) -> Limited<()>) -> Limited<()> {
        self.states
            .iter()
            .try_for_each(|(state, values)| visit(state, &marking_of(self.flow, state, self.budget)?, values))
    }

    pub fn check_guards(&self, proof: &StatesProof) -> Limited<()> {
        let mut lease = self.budget.lease(0)?;
        let mut all = Vec::new();
        for guarded in &proof.guarded {
            let mut groups = Vec::new();
            for group in &guarded.groups {
                self.budget.tick()?;
                let needs = proof.needs(guarded.action, group);
                lease.grow(size_of_val(&needs[..]))?;
                groups.push(needs);
            }
            all.push(GuardedAction { groups, ..*guarded });
        }
        let on_faces: Vec<&GuardedAction> = all.iter().filter(|it| it.floor == Guarded::OnFaces).collect();
        self.each_state(|state, marking, values| {
            for guarded in &all {
                self.check_floor(proof, guarded, marking, values)?;
                self.check_threat(guarded, state, marking, values)?;
            }
            if on_faces.is_empty() {
                return Ok(());
            }
            let chosen = self.flow.chosen().map(|action| (action, &self.flow.actions[action]));
            each_step(chosen, marking, self.budget, |step| {
                let mut in_step = on_faces.iter().filter(|guarded| step.contains(guarded.action));
                in_step.try_for_each(|guarded| check_face(proof, guarded, step, values))?;
                Ok(self.flow.scope.has_steps())
            })
        })
    }

    /// After the largest spike that counts, each guard holds enough for as many reverses.
    fn check_floor(
        &self,
        proof: &StatesProof,
        guarded: &GuardedAction,
        marking: &Marking,
        values: &[u64],
    ) -> Limited<()> {
        let degree = self.flow.actions[guarded.action].degree(marking);
        let times = match guarded.floor {
            Guarded::InDepth if self.flow.scope.has_steps() => degree,
            Guarded::InDepth | Guarded::Once => degree.min(1),
            Guarded::OnFaces => 0,
        };
        for &Need { region, tokens } in guarded.groups.iter().flatten().filter(|_| times > 0) {
            let gain = add_product(proof.regions[region].form.effects.get(guarded.action), -1, tokens)?;
            require(add_product(values[region].into(), times.into(), gain)? >= 0, Obligation::FloorIsMet)?;
        }
        Ok(())
    }

    fn check_threat(&self, guarded: &GuardedAction, state: &Tokens, marking: &Marking, values: &[u64]) -> Limited<()> {
        let arcs = &self.flow.actions[guarded.action];
        let is_met = |needs: &Vec<Need>| needs.iter().all(|need| i128::from(values[need.region]) >= need.tokens);
        if !arcs.post.fits_in(marking) || !guarded.groups.iter().any(is_met) {
            return Ok(());
        }
        self.budget.spend(WORK_PER_NODE * state.len() as u64)?;
        // A marking whose counts overflow is no state.
        let is_state = state.exchanged(&arcs.post, &arcs.pre).is_some_and(|earlier| self.contains(&earlier));
        require(is_state, Obligation::ThreatsAreBlocked)
    }

    /// The exact bounds, degrees and partners.
    pub fn report(&self, known: &mut Established<'_>) -> Limited<()> {
        self.report_bounds(known)?;
        known.add_apart(|lease| {
            lease.grow(self.flow.actions.len() * ActionSet::from_iter(self.flow.actions.keys()).bytes())?;
            self.kept_apart()
        })
    }

    pub fn report_bounds(&self, known: &mut Established<'_>) -> Limited<()> {
        let actions = &self.flow.actions;
        let (mut most, mut degrees): (Marking, ByAction<u64>) = (self.flow.initial.clone(), filled(0, actions.len()));
        self.each_state(|state, marking, _| {
            for (place, count) in state {
                most[place] = count.max(most[place]);
            }
            for (degree, arcs) in degrees.iter_mut().zip(actions) {
                *degree = arcs.degree(marking).max(*degree);
            }
            Ok(())
        })?;
        known.bound_exactly(&most, &degrees);
        Ok(())
    }

    fn kept_apart(&self) -> Limited<Vec<KeptApart>> {
        let actions = &self.flow.actions;
        let mut apart: ByAction<ActionSet> = filled(actions.keys().collect(), actions.len());
        self.each_state(|_, marking, _| {
            let enabled: Vec<ActionIx> = actions.keys().filter(|&action| actions[action].is_enabled(marking)).collect();
            for &one in &enabled {
                self.budget.spend(WORK_PER_NODE * enabled.len() as u64)?;
                for &other in &enabled {
                    let both = || actions[one].pre_with(&actions[other]);
                    if apart[one].contains(other) && both().is_some_and(|tokens| tokens.fits_in(marking)) {
                        apart[one].remove(other);
                    }
                }
            }
            Ok(())
        })?;
        let alone = |(action, excluded)| KeptApart { users: ActionSet::from_iter([action]), excluded };
        Ok(apart.into_iter_enumerated().map(alone).collect())
    }
}

fn marking_of(flow: &Flow, state: &Tokens, budget: &Budget) -> Limited<Marking> {
    budget.spend(WORK_PER_NODE * (flow.initial.len() + flow.actions.len()) as u64)?;
    let mut marking = filled(0, flow.initial.len());
    state.return_to(&mut marking, 1);
    Ok(marking)
}

/// Some group holds on the whole face. A region is least there once the action and all that lower it have fired.
fn check_face(proof: &StatesProof, guarded: &GuardedAction, step: &Step, values: &[u64]) -> Limited<()> {
    let others = step.without(guarded.action);
    for needs in &guarded.groups {
        let mut holds = true;
        for &Need { region, tokens } in needs {
            let effects = &proof.regions[region].form.effects;
            let losses = others.iter().map(|(other, times)| (times.into(), effects.get(other).min(0)));
            let start = [(1, values[region].into()), (1, effects.get(guarded.action))];
            holds = holds && sum_of_products(losses.chain(start))? >= tokens;
        }
        if holds {
            return Ok(());
        }
    }
    require(false, Obligation::FloorIsMet)
}
