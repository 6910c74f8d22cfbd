//! Checking that a net solves a transition system.

use crate::limits::{Budget, Limited};
use crate::model::untyped::System;
use crate::model::{ActionIx, Flow, Map, Marking, Semantics};
use crate::space::steps::each_step;

/// Walks the system from `start` and the net from `marking` together. Gives the first difference, if any.
/// Action `i` of the system is action `i` of the net.
pub(crate) fn solves(
    flow: &Flow,
    marking: &[u64],
    system: &System,
    start: usize,
    semantics: Semantics,
    budget: &Budget,
) -> Limited<Option<String>> {
    let marking = Marking::from(marking.to_vec());
    let mut markings: Map<usize, Marking> = Map::from_iter([(start, marking.clone())]);
    let mut owners = crate::model::Set::from_iter([marking]);
    let mut open = vec![start];
    while let Some(state) = open.pop() {
        budget.tick()?;
        let (marking, edges, name) = (markings[&state].clone(), system.edges_from(state), &system.states[state]);
        let mut steps = 0;
        if semantics == Semantics::Sequential {
            steps = flow.actions.iter().filter(|action| action.degree(&marking) > 0).count();
        } else {
            let most = edges.iter().flat_map(|edge| &edge.step).map(|&(_, times)| times).max().unwrap_or(0);
            let _ = each_step::<()>(&flow.actions, flow.actions.keys(), &marking, most + 1, |step| {
                steps += usize::from(!step.is_empty());
                budget.tick_at(steps).map(std::ops::ControlFlow::Continue)
            })?;
        }
        if steps != edges.len() || edges.windows(2).any(|pair| pair[0].step == pair[1].step) {
            return Ok(Some(format!(
                "the net enables {steps} steps at {name}, where the system has {} edges",
                edges.len()
            )));
        }
        for edge in edges {
            let next = flow.fire_step(&marking, &edge.step.iter().map(|&(a, n)| (ActionIx::new(a), n)).collect());
            let agrees = next.is_some_and(|next| match markings.get(&edge.target) {
                Some(known) => *known == next,
                None => {
                    open.push(edge.target);
                    markings.insert(edge.target, next.clone());
                    owners.insert(next)
                }
            });
            if !agrees {
                return Ok(Some(format!("the net does not follow the edge {}", system.show_edge(edge))));
            }
        }
    }
    Ok(None)
}
