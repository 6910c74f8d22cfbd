//! Which actions may be in one step, as far as checked bounds can tell.

use crate::check::structure::Bounds;
use crate::limits::{Budget, Limited};
use crate::model::{ByAction, Flow};
use crate::space::Concurrency;

/// `None` if the bounds do not limit the size of steps.
pub(crate) fn concurrency_within(bounds: &Bounds, flow: &Flow, budget: &Budget) -> Limited<Option<Concurrency>> {
    if !flow.scope.has_steps() {
        return Concurrency::sequential(bounds.dead.iter().map(|&is_dead| !is_dead), budget).map(Some);
    }
    let narrow = |degrees: ByAction<i128>| degrees.into_iter().map(|degree| degree.try_into().ok()).collect();
    let Some(degrees) = bounds.degrees(flow, budget)?.and_then(narrow) else { return Ok(None) };
    let mut lease = budget.lease(0)?;
    Concurrency::without(degrees, &bounds.kept_apart(flow, &mut lease, budget)?, budget).map(Some)
}
