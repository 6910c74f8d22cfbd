//! Comparing what two nets or transition systems can do.
//!
//! Nets that are equal by label need no states. Otherwise more and more states of both are listed, nearest first, until a
//! run tells the two apart or all are there. So a difference near the start is found in a huge or infinite graph too.

mod bisimulation;
mod graph;
mod listing;
mod lists;
mod traces;

pub use listing::Actor;

use graph::{Finding, Joint, Play, SILENT};
use listing::Listing;

use super::matching::Matching;
use super::parts::{Sense, differing_statements, statements};
use super::renaming::{self, FEW_DEAD_ENDS};
use crate::evidence::diff::{Difference, Distinction, DistinctionKind, NetComparison};
use crate::limits::{Budget, Defect, Limit, Limited, Meter, Obstacle, Phase};
use crate::model::{Net, Semantics};

/// The first look is at so many states of each side, and each later one at so many times more.
const FIRST_STATES: usize = 256;
const GROWTH: usize = 16;
/// An infinite graph is not listed beyond so many states.
const MOST_OF_INFINITE: usize = 1 << 20;

/// By bisimilarity, unless it is `by_traces`.
pub fn compare_behaviour(actors: [Actor<'_>; 2], by_traces: bool, budget: &Budget) -> Limited<NetComparison> {
    budget.begin(Phase::Comparing, None);
    let mut comparison = NetComparison::default();
    if let [Actor::Net(first), Actor::Net(second)] = actors {
        let _nets = budget.lease(first.bytes() + second.bytes())?;
        let by_id = Matching::by_id([first, second], budget)?;
        if let Some((_, equal)) = renaming::equal(&by_id, Sense::Labelled, FEW_DEAD_ENDS, budget)? {
            return Ok(equal);
        }
        comparison.uncompared = conditions_by_label([first, second], budget)?;
    }
    let has_steps = actors.iter().any(|actor| matches!(actor, Actor::System(system) if system.has_steps));
    let semantics = if has_steps { Semantics::Step } else { Semantics::Sequential };
    let mut listings = [Listing::new(actors[0], semantics, budget)?, Listing::new(actors[1], semantics, budget)?];
    let mut states = FIRST_STATES;
    loop {
        let is_cut_short = listings[0].advance(states, budget)? | listings[1].advance(states, budget)?;
        budget.begin(Phase::Comparing, None);
        let meter = &Meter::new(budget)?;
        let joint = Joint::new(&listings, meter)?;
        let finding =
            if by_traces { traces::compare(&joint, meter)? } else { bisimulation::compare(&joint, false, meter)? };
        match finding {
            Finding::Distinct(play) => {
                comparison.differences.push(Difference::Run(replayed(&play, &joint, &listings)?))
            }
            Finding::Same if !by_traces => comparison.uncompared.extend(completion(&joint, &listings, meter)?),
            Finding::Same => {}
            Finding::Open if is_cut_short => return Err(Limit::States(budget.limits.max_states.unwrap_or(0)).into()),
            Finding::Open if states >= MOST_OF_INFINITE && listings.iter().any(Listing::is_infinite) => {
                return Err(Obstacle::InfiniteGraph(states).into());
            }
            Finding::Open => {
                states = states.saturating_mul(GROWTH);
                continue;
            }
        }
        return Ok(comparison);
    }
}

/// For bisimilar graphs: what tells them apart if final markings count too.
fn completion(joint: &Joint, listings: &[Listing<'_>; 2], meter: &Meter) -> Limited<Option<Difference>> {
    if !joint.has_final_states() {
        return Ok(None);
    }
    match bisimulation::compare(joint, true, meter)? {
        Finding::Distinct(play) => Ok(Some(Difference::Run(replayed(&play, joint, listings)?))),
        Finding::Same | Finding::Open => Ok(None),
    }
}

fn replayed(play: &Play, joint: &Joint, listings: &[Listing<'_>; 2]) -> Limited<Distinction> {
    let (own, other) = (&listings[play.side], &listings[1 - play.side]);
    let must_complete = matches!(play.kind, DistinctionKind::Completion | DistinctionKind::FinalChoice);
    if !own.can_fire(&play.run, must_complete) || !other.can_fire(&play.other_run, false) {
        return Err(Defect::ComparisonRejected.into());
    }
    Ok(Distinction {
        kind: play.kind,
        is_of_first: play.side == 0,
        labels: play.labels.iter().map(|&label| (label != SILENT).then(|| joint.label(label).to_owned())).collect(),
        run: own.ids(&play.run),
        other_run: other.ids(&play.other_run),
    })
}

/// No node stands for another here, so they go by their labels, and by their ids too where labels repeat.
fn conditions_by_label(nets: [&Net; 2], budget: &Budget) -> Limited<Vec<Difference>> {
    if !nets.iter().any(|net| net.has_conditions()) {
        return Ok(Vec::new());
    }
    let meter = &Meter::new(budget)?;
    let of_net = |net: &Net| {
        let titles = net.titles();
        statements(net, |node| titles.of(node).to_string(), |title| title, meter)
    };
    Ok(differing_statements([of_net(nets[0])?, of_net(nets[1])?], |label| label).collect())
}
