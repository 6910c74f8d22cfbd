//! Finding the cycles that make a hull's equation balance in plain firing counts.

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::check::witness::{StatesHeld, check_hull};
use crate::evidence::{Cycle, Hull, Reached};
use crate::limits::{Budget, Limited};
use crate::model::{Flow, Marking};
use crate::space::echelon::{Echelon, Vector, common_denominator, vector};

/// Says whether a marking is among all the states of the net, if that is known.
pub(crate) type IsReachable<'a> = dyn Fn(&Marking) -> Option<bool> + Sync + 'a;

/// The mean of the parts' firing counts less those of the threat, scaled to integers.
pub(super) fn gap_in_firing_counts(hull: &Hull) -> Vector {
    let scale = scale_of_gap(hull);
    let mut terms = Vec::new();
    let mut add = |state: &Reached, factor: &IBig| {
        let counts = vector(state.run.iter().map(|action| (action.index(), 1)));
        terms.extend(counts.into_iter().map(|(action, count)| (action, count * factor)));
    };
    add(&hull.threat, &-&scale);
    for part in &hull.parts {
        add(&part.state, (&part.weight * RBig::from(scale.clone())).numerator());
    }
    vector(terms)
}

fn scale_of_gap(hull: &Hull) -> IBig {
    common_denominator(hull.parts.iter().map(|part| &part.weight))
}

/// The hull with those of the cycles that make up its gap, once it has passed the checker.
pub(super) fn checked_hull(
    flow: &Flow,
    mut hull: Hull,
    cycles: &[Cycle],
    is_reachable: &IsReachable<'_>,
    held: StatesHeld,
    budget: &Budget,
) -> Limited<Hull> {
    hull.cycles = cycles_for_gap(&hull, cycles, flow.actions.len(), budget)?;
    check_hull(flow, &hull, is_reachable, held, budget)?;
    Ok(hull)
}

/// None if they do not make it up.
fn cycles_for_gap(hull: &Hull, cycles: &[Cycle], actions: usize, budget: &Budget) -> Limited<Vec<(RBig, Cycle)>> {
    let mut gap = gap_in_firing_counts(hull);
    if gap.is_empty() {
        return Ok(Vec::new());
    }
    // Beyond the actions, each vector has an entry of its own, which tells how often it was used.
    let mut span = Echelon::new(actions);
    for (number, cycle) in cycles.iter().enumerate() {
        span.insert(vector(cycle.firing_counts().chain([(actions + number, 1)])), budget)?;
    }
    gap.push((actions + cycles.len(), IBig::ONE));
    let mut uses = span.express(gap, budget)?.unwrap_or_default();
    let Some((_, of_gap)) = uses.pop() else { return Ok(Vec::new()) };
    let divisor = RBig::from(-of_gap * scale_of_gap(hull));
    let with_positive_factor = |(index, times): (usize, IBig)| {
        let (factor, Cycle { one_way, other_way }) = (RBig::from(times) / &divisor, cycles[index - actions].clone());
        match factor > RBig::ZERO {
            true => (factor, Cycle { one_way, other_way }),
            false => (-factor, Cycle { one_way: other_way, other_way: one_way }),
        }
    };
    Ok(uses.into_iter().map(with_positive_factor).collect())
}
