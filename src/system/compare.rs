//! Inclusion of transition systems: a bijection of the states that keeps the initial ones and every edge.

use crate::limits::{Budget, Limited};
use crate::model::Map;
use crate::model::untyped::{Step, System};

/// Why `small` is not included in `large`, or nothing if it is. Actions are matched by id.
///
/// For reachable deterministic systems there is one candidate for each state. Otherwise this backtracks.
pub fn excluded(
    small: &crate::model::TransitionSystem,
    large: &crate::model::TransitionSystem,
    budget: &Budget,
) -> Limited<Option<String>> {
    let small = &System::from(small);
    let large = &System::from(large);
    for (what, own, other) in [
        ("states", small.states.len(), large.states.len()),
        ("initial states", small.initial.len(), large.initial.len()),
    ] {
        if own != other {
            return Ok(Some(format!(
                "inclusion matches states one to one, but it has {own} {what}, and the other {other}"
            )));
        }
    }
    let index: Map<&str, usize> = large.actions.iter().map(String::as_str).zip(0..).collect();
    let mut steps = Vec::new();
    for edge in &small.edges {
        let renamed = edge
            .step
            .iter()
            .map(|&(a, times)| Some((*index.get(small.actions[a].as_str())?, times)))
            .collect::<Option<Step>>();
        let Some(mut step) = renamed else {
            return Ok(Some(format!("the other lacks an action of its edge {}", small.show_edge(edge))));
        };
        step.sort_unstable();
        steps.push(step);
    }
    let (mut around, mut into) = (vec![Vec::new(); small.states.len()], vec![Vec::new(); large.states.len()]);
    small
        .edges
        .iter()
        .enumerate()
        .for_each(|(e, edge)| [edge.source, edge.target].iter().for_each(|&state| around[state].push(e)));
    large.edges.iter().for_each(|edge| into[edge.target].push(edge));
    let order = small.spanning_forest();
    let (mut image, mut used) = (vec![None::<usize>; order.len()], vec![false; order.len()]);
    let mut choices: Vec<Vec<usize>> = Vec::new();
    let mut lease = budget.lease(0)?;
    let mut furthest = (0, String::new());
    while let Some(&(state, origin)) = order.get(choices.len()) {
        let mut candidates: Vec<usize> =
            match origin.and_then(|(parent, e, sign)| Some((image[parent]?, &steps[e], sign))) {
                Some((parent, step, 1)) => large.edges_with(parent, step).iter().map(|edge| edge.target).collect(),
                Some((parent, step, _)) => {
                    into[parent].iter().filter(|edge| edge.step == *step).map(|edge| edge.source).collect()
                }
                None if small.initial.contains(&state) => large.initial.clone(),
                None => (0..order.len()).collect(),
            };
        let mut lacking = origin.map(|(_, e, _)| e);
        candidates.retain(|&candidate| {
            let end = |s: usize| if s == state { Some(candidate) } else { image[s] };
            let lost = |&e: &usize| match (end(small.edges[e].source), end(small.edges[e].target)) {
                (Some(source), Some(target)) => {
                    large.edges_with(source, &steps[e]).iter().all(|edge| edge.target != target)
                }
                _ => false,
            };
            !used[candidate]
                && small.initial.contains(&state) == large.initial.contains(&candidate)
                && around[state].iter().copied().find(lost).inspect(|&e| lacking = Some(e)).is_none()
        });
        if candidates.is_empty() && choices.len() >= furthest.0 {
            let what = lacking.map_or_else(
                || format!("state {}", small.states[state]),
                |e| format!("edge {}", small.show_edge(&small.edges[e])),
            );
            furthest = (choices.len(), format!("its {what} has no counterpart"));
        }
        candidates.shrink_to_fit();
        lease.grow(8 * candidates.capacity())?;
        choices.push(candidates);
        loop {
            budget.tick()?;
            let depth = choices.len();
            let Some(candidates) = choices.last_mut() else { return Ok(Some(furthest.1)) };
            let slot = &mut image[order[depth - 1].0];
            slot.iter().for_each(|&old| used[old] = false);
            *slot = candidates.pop();
            if let Some(chosen) = *slot {
                used[chosen] = true;
                break;
            }
            lease.shrink(8 * choices.pop().map_or(0, |tried| tried.capacity()));
        }
    }
    Ok(None)
}
