//! Finding the pump of an unbounded net among the states listed so far.

use super::{ExplicitSpace, StateOrigin};
use crate::evidence::Pump;
use crate::limits::{Budget, Limited};
use crate::model::{ActionIx, Flow, PlaceIx, StateIx};

/// The sampled paths have one state between them for so many that are listed,
const STATES_PER_SAMPLED_STATE: usize = 16;
/// but at least this many.
const FEWEST_SAMPLED_STATES: usize = 1 << 12;
/// All pairs are tried on at least this much of the deepest path.
const SHORTEST_FULL_SEARCH: usize = 64;
/// Only special arcs make a covering pair fail to be a pump, and replaying many would cost too much.
const MOST_REPLAYS: usize = 32;

/// Looks for a state that covers one of its ancestors, at a cost of a fraction of the states found.
///
/// Every long enough path of an unbounded net holds such a pair (König and Dickson), so trying
/// all pairs on an ever longer start of the deepest path is complete. The samples make it quick.
pub(super) fn search(space: &ExplicitSpace, budget: &Budget) -> Limited<Option<Pump>> {
    let count = space.len();
    let deepest = space.path(StateIx::new(count - 1));
    let samples = ((count / STATES_PER_SAMPLED_STATE).max(FEWEST_SAMPLED_STATES) / deepest.len()).clamp(1, count);
    let state_of = |sample: u64| StateIx::new((sample * count as u64 / samples as u64 - 1) as usize);
    let sampled_paths = (1..=samples as u64).map(|sample| space.path(state_of(sample)));
    let longest_start = deepest.len().min(count.isqrt().max(SHORTEST_FULL_SEARCH));
    let starts_of_deepest = (2..=longest_start).map(|length| deepest[..length].to_vec());

    let mut replays = 0;
    for path in sampled_paths.chain(starts_of_deepest) {
        budget.tick()?;
        let Some((&last, ancestors)) = path.split_last() else { continue };
        let Some(covered) = ancestors.iter().rposition(|&ancestor| space.table.covers(last, ancestor)) else {
            continue;
        };
        let run = space.run(last);
        if let Some(pump) = replayed(&space.flow, &run[..covered], &run[covered..]) {
            return Ok(Some(pump));
        }
        replays += 1;
        if replays == MOST_REPLAYS {
            break;
        }
    }
    Ok(None)
}

/// A short pump that ends with this firing.
pub(super) fn ending_with(space: &ExplicitSpace, firing: StateOrigin, budget: &Budget) -> Limited<Option<Pump>> {
    let mut run = space.run(firing.parent);
    run.push(firing.action);
    for cut in (0..run.len()).rev().take(MOST_REPLAYS) {
        budget.tick()?;
        if let Some(pump) = replayed(&space.flow, &run[..cut], &run[cut..]) {
            return Ok(Some(pump));
        }
    }
    Ok(None)
}

/// Replays the runs, and gives the pump only if they are one.
fn replayed(flow: &Flow, prefix: &[ActionIx], cycle: &[ActionIx]) -> Option<Pump> {
    let before = flow.replay(&flow.initial, prefix)?;
    // The last firing may be the one that overflows, so it is made in 128 bits.
    let (&last, all_but_last) = cycle.split_last()?;
    let almost = flow.replay(&before, all_but_last)?;
    let last = &flow.actions[last];
    if !last.is_enabled(&almost) {
        return None;
    }
    let gain = |place: PlaceIx| {
        let rest = if last.resets.contains(&place) { 0 } else { almost[place] - last.takes(place) };
        i128::from(rest) + i128::from(last.gives(place)) - i128::from(before[place])
    };
    // More tokens may shut an inhibitor arc, or be lost to a reset.
    let is_repeatable = cycle.iter().map(|&action| &flow.actions[action]).all(|action| {
        action.tests.iter().all(|test| test.most == u64::MAX || gain(test.place) == 0)
            && action.resets.iter().all(|&place| gain(place) == 0)
    });
    if !is_repeatable || flow.places().any(|place| gain(place) < 0) {
        return None;
    }
    let place = flow.places().find(|&place| gain(place) > 0)?;
    Some(Pump { prefix: prefix.to_vec(), cycle: cycle.to_vec(), place })
}
