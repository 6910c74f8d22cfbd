//! Checking that all states lie on a sphere. None is then a mean of others, and so mixed holds.

use super::pairs::Pairs;
use crate::check::arithmetic::{combination, require};
use crate::evidence::pairs::Sphere;
use crate::limits::{Budget, Limited, Obligation};
use crate::model::{Action, Flow, PlaceIx};

/// What a sphere has shown beside that the net is bounded and mixed.
#[derive(Debug)]
pub(crate) struct OnSphere {
    /// No place ever holds two tokens.
    pub is_safe: bool,
    pub has_safe_axes: bool,
    /// No chosen action is ever enabled twice.
    pub steps_are_sets: bool,
}

/// What the action adds to `M(p)·(M(p) − 1)`, if that is the same wherever it fires.
pub(crate) fn change_on_sphere(pairs: &Pairs, action: &Action, place: PlaceIx) -> Option<i128> {
    if pairs.is_safe(place) {
        return Some(0);
    }
    let term = |tokens: u64| i128::from(tokens).checked_mul(i128::from(tokens) - 1);
    // The place then holds just what the action takes.
    pairs.most_before(action, place).filter(|&most| most <= action.takes(place))?;
    Some(term(action.gives(place))? - term(action.takes(place))?)
}

pub(crate) fn check_sphere(flow: &Flow, pairs: &Pairs, sphere: &Sphere, budget: &Budget) -> Limited<OnSphere> {
    let Sphere { is_axis, equations } = sphere;
    let is_place = |place: PlaceIx| place.index() < is_axis.len();
    require(
        is_axis.len() == flow.initial.len() && equations.iter().all(|sum| sum.support().all(is_place)),
        Obligation::Indices,
    )?;
    let live = || flow.actions.iter_enumerated().filter(|&(a, _)| !pairs.is_dead(a)).map(|(_, action)| action);
    for action in live() {
        budget.tick()?;
        let mut axes = action.effect.support().filter(|&place| is_axis[place]);
        let change = axes.try_fold(0i128, |sum, place| sum.checked_add(change_on_sphere(pairs, action, place)?));
        require(change == Some(0), Obligation::SphereIsKept)?;
    }

    let effects = flow.effects_by_place();
    let mut is_determined = is_axis.clone();
    for equation in equations {
        budget.tick()?;
        let changes = combination(equation.iter().map(|(place, weight)| (weight, &effects[place])))?;
        require(changes.support().all(|action| pairs.is_dead(action)), Obligation::EquationHolds)?;
        if let [other] = equation.support().filter(|&place| !is_axis[place]).collect::<Vec<_>>()[..] {
            is_determined[other] = true;
        }
    }
    require(!is_determined.contains(&false), Obligation::SphereDetermines)?;

    // A sphere has no three points on a line, so only an action without an effect could be enabled twice.
    let is_single =
        |action: &Action| !action.effect.is_empty() || action.pre.times(2).is_some_and(|twice| pairs.excludes(&twice));
    Ok(OnSphere {
        is_safe: flow.places().all(|place| pairs.is_safe(place)),
        has_safe_axes: flow.places().all(|place| !is_axis[place] || pairs.is_safe(place)),
        steps_are_sets: flow.repeatable().all(|(a, action)| pairs.is_dead(a) || is_single(action)),
    })
}
