//! Checking that a net solves a transition system.

use crate::limits::{Budget, Limited};
use crate::model::untyped::System;
use crate::model::{Flow, Map, Semantics};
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
    let mut markings: Map<usize, Vec<u64>> = Map::from_iter([(start, marking.to_vec())]);
    let mut owners = crate::model::Set::from_iter([marking.to_vec()]);
    let (mut open, all): (_, Vec<usize>) = (vec![start], (0..flow.actions.len()).collect());
    while let Some(state) = open.pop() {
        budget.tick()?;
        let (marking, edges, name) = (markings[&state].clone(), system.edges_from(state), &system.states[state]);
        let mut steps = 0;
        if semantics == Semantics::Sequential {
            steps = flow.actions.iter().filter(|action| action.degree(&marking) > 0).count();
        } else {
            let most = edges.iter().flat_map(|edge| &edge.step).map(|&(_, times)| times).max().unwrap_or(0);
            each_step(&flow.actions, &all, &marking, most + 1, &mut |step| {
                (steps += usize::from(!step.is_empty()), budget.tick_at(steps)).1
            })?;
        }
        if steps != edges.len() || edges.windows(2).any(|pair| pair[0].step == pair[1].step) {
            return Ok(Some(format!(
                "the net enables {steps} steps at {name}, where the system has {} edges",
                edges.len()
            )));
        }
        for edge in edges {
            let mut next = Some(marking.clone());
            for taking in [true, false] {
                for &(a, times) in &edge.step {
                    for &(p, weight) in if taking { &flow.actions[a].pre } else { &flow.actions[a].post } {
                        next = next.and_then(|mut next| {
                            let amount = weight.checked_mul(times)?;
                            next[p] =
                                if taking { next[p].checked_sub(amount)? } else { next[p].checked_add(amount)? };
                            Some(next)
                        });
                    }
                }
            }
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
