//! Checking that every point of a face with whole tokens has whole firing counts. It is then a state of the face, and
//! no threat, so split holds if the net is bounded.

use super::bounds::Bounds;
use super::pairs::Pairs;
use crate::check::arithmetic::require;
use crate::evidence::pairs::Strike;
use crate::limits::{Budget, Limited, Obligation};
use crate::model::{Action, ActionIx, ByAction, ByPlace, Flow, PlaceIx, Sparse, Tokens};

const WORK_PER_PAIR: u64 = 500;

/// What is known of the tokens that no state has.
#[derive(Clone, Copy)]
pub(crate) struct Exclusions<'a> {
    pub pairs: &'a Pairs,
    pub bounds: Option<&'a Bounds>,
}

/// The actions that may still have fired by a fraction.
pub(crate) struct Striking<'a> {
    flow: &'a Flow,
    exclusions: Exclusions<'a>,
    changers: ByPlace<Sparse<ActionIx, i128>>,
    pub is_left: ByAction<bool>,
}

impl Exclusions<'_> {
    fn exclude(self, tokens: &Tokens) -> Limited<bool> {
        Ok(self.pairs.excludes(tokens) || self.bounds.map(|bounds| bounds.times(tokens)).transpose()? == Some(Some(0)))
    }

    /// A step covers the inputs of all its actions before it fires, and their outputs afterwards.
    fn keep_apart(self, one: &Action, other: &Action) -> Limited<bool> {
        for (own, others) in [(&one.pre, &other.pre), (&one.post, &other.post)] {
            if Tokens::sum(own.iter().chain(others)).map_or(Ok(false), |both| self.exclude(&both))? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl<'a> Striking<'a> {
    /// It starts without the actions that are dead or change nothing, and those that change a safe place: a step
    /// changes such a place at most once.
    pub fn new(flow: &'a Flow, exclusions: Exclusions<'a>, budget: &Budget) -> Limited<Self> {
        let is_safe: ByPlace<bool> =
            flow.places().map(|place| exclusions.exclude(&Tokens::single(place, 2))).collect::<Limited<_>>()?;
        let mut is_left = ByAction::new();
        for (a, action) in flow.actions.iter_enumerated() {
            budget.tick()?;
            let is_dead = exclusions.pairs.is_dead(a) || exclusions.bounds.is_some_and(|bounds| bounds.dead[a]);
            is_left.push(!is_dead && !action.effect.is_empty() && !action.effect.support().any(|place| is_safe[place]));
        }
        Ok(Self { flow, exclusions, changers: flow.effects_by_place(), is_left })
    }

    /// Whether the action alone, of those that are left and could be in its step, changes the place, and by one token.
    pub fn allows(&self, action: ActionIx, place: PlaceIx, budget: &Budget) -> Limited<bool> {
        if self.changers[place].get(action).abs() != 1 {
            return Ok(false);
        }
        budget.spend(self.changers[place].len() as u64)?;
        for other in self.changers[place].support().filter(|&other| other != action && self.is_left[other]) {
            budget.spend(WORK_PER_PAIR)?;
            if !self.exclusions.keep_apart(&self.flow.actions[action], &self.flow.actions[other])? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

pub(crate) fn check_whole_firings(
    flow: &Flow,
    exclusions: Exclusions<'_>,
    strikes: &[Strike],
    budget: &Budget,
) -> Limited<()> {
    let mut striking = Striking::new(flow, exclusions, budget)?;
    for &Strike { action, place } in strikes {
        require(action.index() < flow.actions.len() && place.index() < flow.initial.len(), Obligation::Indices)?;
        require(striking.allows(action, place, budget)?, Obligation::FiringIsWhole)?;
        striking.is_left[action] = false;
    }
    require(!striking.is_left.contains(&true), Obligation::AllAreStruck)
}
