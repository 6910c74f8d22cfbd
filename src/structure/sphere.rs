//! Searching the axes of a sphere on which all states lie.

use super::safety::equations;
use super::work::Work;
use crate::check::structure::{Pairs, change_on_sphere};
use crate::evidence::pairs::Sphere;
use crate::limits::{Budget, Limited, Phase};
use crate::model::{Action, ByAction, ByPlace, Flow};

/// It starts from all places, and drops the unsafe axes of each action that may leave the sphere. The axes that are left
/// must determine the other places.
pub(crate) fn find_sphere(flow: &Flow, pairs: &Pairs, budget: &Budget) -> Limited<Option<Sphere>> {
    budget.begin(Phase::Proving, None);
    let dead: ByAction<bool> = flow.actions.keys().map(|action| pairs.is_dead(action)).collect();
    let live = || flow.actions.iter().zip(&dead).filter(|(_, is_dead)| !**is_dead).map(|(action, _)| action);
    let mut is_axis: ByPlace<bool> = flow.places().map(|place| pairs.most(place).is_some()).collect();
    for action in live() {
        budget.tick()?;
        for place in action.effect.support() {
            is_axis[place] &= change_on_sphere(pairs, action, place).is_some();
        }
    }
    loop {
        let mut is_kept = true;
        for action in live() {
            budget.tick()?;
            if !stays_on_sphere(pairs, action, &is_axis) {
                is_kept = false;
                for place in action.effect.support() {
                    is_axis[place] &= pairs.is_safe(place);
                }
            }
        }
        if is_kept {
            break;
        }
    }
    let equations = equations(flow, &dead, &is_axis, &Work::new(u64::MAX, budget))?;
    Ok(equations.map(|equations| Sphere { is_axis, equations }))
}

fn stays_on_sphere(pairs: &Pairs, action: &Action, is_axis: &ByPlace<bool>) -> bool {
    let mut axes = action.effect.support().filter(|&place| is_axis[place]);
    axes.try_fold(0i128, |sum, place| sum.checked_add(change_on_sphere(pairs, action, place)?)) == Some(0)
}
