//! Witnesses. Every run is replayed on the net, and every equation is checked in exact numbers.

use dashu_ratio::RBig;

use super::arithmetic::{TOO_LARGE, require};
use crate::evidence::{Cycle, EnabledStep, Enabling, Growth, Hull, HullPart, Pump, Reached};
use crate::limits::{Budget, Limited, Obligation, Stop};
use crate::model::{ActionIx, ByPlace, Flow, Map, Marking, Mode, PlaceIx, Step, filled};

/// How many of a net's states are held.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StatesHeld {
    All,
    Some,
}

impl StatesHeld {
    /// For a marking with more than 64 bits in a place. All states that are held fit, so it is none of those. Whether it
    /// is one of the others is not known.
    pub fn rule_out_oversized(self) -> Limited<()> {
        if self == Self::All { Ok(()) } else { Err(Stop::overflow("a token count")) }
    }
}

/// The state after the run.
pub(crate) fn replay(flow: &Flow, run: &[ActionIx]) -> Limited<Marking> {
    let mut marking = flow.initial.clone();
    for action in run.iter().map(|&action| &flow.actions[action]) {
        require(action.is_enabled(&marking), Obligation::RunFires)?;
        action.fire_in_place(&mut marking).ok_or(TOO_LARGE)?;
    }
    Ok(marking)
}

pub(crate) fn check_reached(flow: &Flow, state: &Reached) -> Limited<()> {
    require(replay(flow, &state.run)? == state.marking, Obligation::RunFires)
}

/// Passes the witness on if its state is reached and enables its action so many times at once.
pub(crate) fn checked_enabling(flow: &Flow, enabling: Enabling, times: u64) -> Limited<Enabling> {
    let Enabling { state, action, .. } = &enabling;
    require(flow.scope.undoes_in_steps(*action), Obligation::ActionIsUndone)?;
    check_reached(flow, state)?;
    require(flow.actions[*action].degree(&state.marking) >= times, Obligation::EnabledTwice)?;
    Ok(enabling)
}

/// Passes the pump on if it can fire once, takes from no place on the whole, and adds to its own.
/// The net must have ordinary arcs.
pub(crate) fn checked_pump(flow: &Flow, pump: Pump) -> Limited<Pump> {
    let before = replay(flow, &pump.prefix)?;
    // In 128 bits, since the cycle may end beyond 64.
    let mut gain: ByPlace<i128> = filled(0, before.len());
    for action in pump.cycle.iter().map(|&action| &flow.actions[action]) {
        let has = |(place, weight): (PlaceIx, u64)| i128::from(before[place]) + gain[place] >= weight.into();
        require(action.pre.iter().all(has), Obligation::RunFires)?;
        for (place, change) in &action.effect {
            gain[place] += change;
        }
    }
    require(gain.iter().all(|&gain| gain >= 0) && gain[pump.place] > 0, Obligation::PumpGains)?;
    Ok(pump)
}

/// A replay in which `None` stands for any number of tokens. A loop that takes from no other place can be repeated,
/// and so gives that to the places that it adds to.
pub(crate) fn check_growth(flow: &Flow, action: ActionIx, growth: &Growth, budget: &Budget) -> Limited<()> {
    require(flow.scope.undoes_in_steps(action), Obligation::ActionIsUndone)?;
    let arcs = |stretch| growth.run.get(stretch).map(|run: &[ActionIx]| run.iter().map(|&it| &flow.actions[it]));
    let mut tokens: ByPlace<Option<i128>> = flow.initial.iter().map(|&count| Some(count.into())).collect();
    let mut fired = 0;
    // An empty loop at the end fires the rest of the run.
    for stretch in growth.loops.iter().cloned().chain(std::iter::once(growth.run.len()..growth.run.len())) {
        let (ahead, repeated) = (arcs(fired..stretch.end), arcs(stretch.clone()));
        require(ahead.is_some() && repeated.is_some(), Obligation::LoopLosesNothing)?;
        budget.spend(stretch.len() as u64)?;
        for next in ahead.into_iter().flatten() {
            let has = |(place, weight): (PlaceIx, u64)| tokens[place].is_none_or(|count| count >= weight.into());
            require(next.pre.iter().all(has), Obligation::RunFires)?;
            for (place, change) in &next.effect {
                tokens[place] = tokens[place].map(|count| count + change);
            }
        }
        fired = stretch.end;
        let mut gains = Map::<PlaceIx, i128>::default();
        for (place, change) in repeated.into_iter().flatten().flat_map(|next| &next.effect) {
            *gains.entry(place).or_default() += change;
        }
        require(
            gains.iter().all(|(&place, &gain)| gain >= 0 || tokens[place].is_none()),
            Obligation::LoopLosesNothing,
        )?;
        for (place, _) in gains.into_iter().filter(|&(_, gain)| gain > 0) {
            tokens[place] = None;
        }
    }
    require(flow.actions[action].pre.support().all(|place| tokens[place].is_none()), Obligation::InputsGrow)
}

/// A checked hull rules out this mode and the stronger ones. If the action leads to every part, the mean meets the floor
/// of set too.
pub(crate) fn weakest_refuted(hull: &Hull) -> Mode {
    match hull.face {
        Some(_) => Mode::Split,
        None if hull.parts.iter().all(|part| part.floor > 0) => Mode::Set,
        None => Mode::Mixed,
    }
}

/// `is_reachable` says whether a marking is a state, if that is known.
pub(crate) fn check_hull(
    flow: &Flow,
    hull: &Hull,
    is_reachable: &dyn Fn(&Marking) -> Option<bool>,
    held: StatesHeld,
    budget: &Budget,
) -> Limited<()> {
    require(is_in_scope(flow, hull), Obligation::ActionIsUndone)?;
    check_threat(flow, hull, is_reachable, held)?;
    let (mut weights, mut mean_floor) = (RBig::ZERO, RBig::ZERO);
    for part in &hull.parts {
        budget.tick()?;
        require(part.weight > RBig::ZERO, Obligation::WeightsAreConvex)?;
        check_reached(flow, &part.state)?;
        require(has_floor(flow, hull.action, part), Obligation::FloorIsStep)?;
        weights += &part.weight;
        mean_floor += &part.weight * RBig::from(part.floor);
    }
    require(weights == RBig::ONE, Obligation::WeightsAreConvex)?;
    require(mean_floor >= RBig::ONE, Obligation::MeanFloorIsOne)?;
    if let Some(face) = &hull.face {
        check_reached(flow, &face.source)?;
        require(lies_on_face(flow, hull, face), Obligation::PartsAreOnFace)?;
    }
    check_balance(flow, hull, budget)
}

/// All that the witness takes to be undone is to be undone.
fn is_in_scope(flow: &Flow, hull: &Hull) -> bool {
    let needs_steps = hull.face.is_some() || hull.parts.iter().any(|part| part.floor > 1);
    let mut undone = hull.face.iter().flat_map(|face| face.step.support()).chain([hull.action]);
    undone.all(|action| flow.scope.undoes(action)) && (flow.scope.has_steps() || !needs_steps)
}

/// The mirror is enabled at the threat, and leads to a marking that is not reachable.
fn check_threat(
    flow: &Flow,
    hull: &Hull,
    is_reachable: &dyn Fn(&Marking) -> Option<bool>,
    held: StatesHeld,
) -> Limited<()> {
    let mirror = flow.actions[hull.action].mirror();
    check_reached(flow, &hull.threat)?;
    require(mirror.is_enabled(&hull.threat.marking), Obligation::MirrorIsEnabled)?;
    match mirror.fire(&hull.threat.marking) {
        Some(escape) => require(is_reachable(&escape) == Some(false), Obligation::EscapeIsNoState),
        None => held.rule_out_oversized(),
    }
}

/// The part's run ends with `action^floor`, and that is a step.
fn has_floor(flow: &Flow, action: ActionIx, part: &HullPart) -> bool {
    let run = &part.state.run;
    let Some(cut) = usize::try_from(part.floor).ok().and_then(|floor| run.len().checked_sub(floor)) else {
        return false;
    };
    let (before, spike) = run.split_at(cut);
    spike.iter().all(|&fired| fired == action)
        && flow.replay(&flow.initial, before).is_some_and(|source| flow.actions[action].degree(&source) >= part.floor)
}

/// The step is enabled at its source, and each part is reached from there by a part of it that ends with the action.
fn lies_on_face(flow: &Flow, hull: &Hull, EnabledStep { source, step }: &EnabledStep) -> bool {
    let is_vertex = |part: &HullPart| {
        let Some(fired) = part.state.run.strip_prefix(&source.run[..]) else { return false };
        let counts = firing_counts(fired);
        fired.last() == Some(&hull.action)
            && counts.is_some_and(|counts| counts.iter().all(|(action, times)| times <= step.get(action)))
    };
    flow.pre_of_step(step).is_some_and(|tokens| tokens.fits_in(&source.marking)) && hull.parts.iter().all(is_vertex)
}

fn firing_counts(run: &[ActionIx]) -> Option<Step> {
    Step::sum(run.chunk_by(PartialEq::eq).map(|row| (row[0], row.len() as u64)))
}

/// In firing counts, the mean less the threat is a sum of real cycles.
fn check_balance(flow: &Flow, hull: &Hull, budget: &Budget) -> Limited<()> {
    let mut runs: Vec<(RBig, &[ActionIx])> = vec![(RBig::NEG_ONE, &hull.threat.run)];
    runs.extend(hull.parts.iter().map(|part| (part.weight.clone(), &part.state.run[..])));
    for (factor, Cycle { one_way, other_way }) in &hull.cycles {
        budget.tick()?;
        require(replay(flow, one_way)? == replay(flow, other_way)?, Obligation::CycleCloses)?;
        runs.extend([(-factor, &one_way[..]), (factor.clone(), &other_way[..])]);
    }
    let mut balance = Map::<ActionIx, RBig>::default();
    for (factor, run) in runs {
        for (action, count) in &firing_counts(run).ok_or(TOO_LARGE)? {
            budget.tick()?;
            *balance.entry(action).or_default() += &factor * RBig::from(count);
        }
    }
    require(balance.values().all(RBig::is_zero), Obligation::HullBalances)
}

#[cfg(test)]
mod tests;
