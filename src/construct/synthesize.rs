//! A checked net that solves a transition system.

use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::model::untyped::System;
use crate::model::{Flow, Net, NetBuilder, Semantics};
use crate::region::synthesis::{Inseparable, Synthesised, synthesise};
use crate::system::{axioms, graph};
use crate::verify::solves;

pub(crate) struct Solution {
    /// Marked for the first initial state. Its transitions are the system's actions, in order.
    pub net: Net,
    pub places: Vec<Synthesised>,
}

impl Solution {
    pub fn marking(&self, state: usize) -> Vec<u64> {
        self.places.iter().map(|place| place.tokens[state] as u64).collect()
    }
}

/// Under sequential semantics, steps of several actions are ignored. [`Error::Refused`] says why there is no solution.
pub(crate) fn synthesize(system: &System, semantics: Semantics, budget: &Budget) -> Result<Solution> {
    let mut system = system.clone();
    if semantics == Semantics::Sequential {
        graph::restrict(&mut system, graph::Restriction::Seq);
    }
    let refuse = |why: String| Err(Error::Refused(format!("no net solves the system: {why}")));
    budget.admit_states(system.states.len())?;
    if let Some(fault) = axioms::reachability(&system).or(axioms::sequentialisability(&system, budget)?) {
        return refuse(fault);
    }
    let mut places = match synthesise(&system, semantics, budget)? {
        Ok(places) => places,
        Err(inseparable) => return refuse(explain(&system, &inseparable)),
    };
    // The paper asks for an input place for every action.
    let sources: Vec<i64> =
        (0..system.actions.len()).map(|a| i64::from(places.iter().all(|place| place.pre[a] == 0))).collect();
    if sources.contains(&1) {
        places.push(Synthesised { tokens: vec![1; system.states.len()], effect: vec![0; sources.len()], pre: sources });
    }
    let mut builder = NetBuilder::new(system.id.clone());
    system.actions.iter().try_for_each(|action| builder.transition(action).map(drop))?;
    system
        .reverses
        .iter()
        .enumerate()
        .try_for_each(|(t, action)| action.map_or(Ok(()), |action| builder.reverses(t, action)))?;
    for (i, place) in places.iter().enumerate() {
        let id = builder.fresh(&format!("p{}", i + 1));
        let p = builder.place(&id, place.tokens[system.initial[0]] as u64)?;
        (0..place.pre.len()).try_for_each(|a| {
            builder.take_and_give(p, a, place.pre[a] as u64, (place.pre[a] + place.effect[a]) as u64)
        })?;
    }
    let solution = Solution { net: builder.finish(), places };
    let flow = Flow::of(&solution.net);
    for &start in &system.initial {
        if let Some(fault) = solves(&flow, &solution.marking(start), &system, start, semantics, budget)? {
            return Err(Error::Internal(format!("the synthesised net failed its check: {fault}")));
        }
    }
    Ok(solution)
}

fn explain(system: &System, inseparable: &Inseparable) -> String {
    match inseparable {
        Inseparable::States(a, b) => format!(
            "no place can separate the states {} and {}, since their firing counts are equal up to cycles",
            system.states[*a], system.states[*b]
        ),
        Inseparable::Step(state, step, parts) => {
            let (state, step) = (&system.states[*state], system.show_step(step));
            let mut text = format!(
                "no place can separate the state {state} from the step {step}, which must not be enabled there. \
                 In firing counts, up to cycles, {state} is this weighted mean of states:\n"
            );
            for (weight, other, own) in parts {
                let has = if own.is_empty() {
                    "where no place is negative".to_owned()
                } else {
                    format!("which enables {}", system.show_step(own))
                };
                text += &format!("  {weight} of {}, {has}\n", system.states[*other]);
            }
            text + &format!(
                "The same mean of those steps is at least {step}, so a place that allows them allows it too."
            )
        }
    }
}
