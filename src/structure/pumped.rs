//! Refuting mixed for an unbounded net, by a pump that leads from where an action has just fired to a threat.
//!
//! Candidates come from the first few states: a pump that an action enables. The mirror would then undo the action
//! and keep what was pumped. A backward search tries to show that this marking is not reachable.

use super::equation::{Equation, QueryAnswer};
use super::work::Work;
use crate::check::structure::{Zone, tokens_of};
use crate::evidence::proof::{Unreachable, ZoneEntry, ZoneExtent};
use crate::evidence::{Pump, PumpedThreat, Reached};
use crate::limits::{Lease, Limited};
use crate::model::{ActionIx, Flow, Marking, Run, Set, Tokens};

/// A witness is mostly near the start. These bound the states, the pumps, and the zones for one candidate.
const MOST_STATES: usize = 3000;
const MOST_PUMPS: usize = 200;
const MOST_ZONES: usize = 200;

/// The first states, breadth first.
struct Neighbourhood<'a> {
    flow: &'a Flow,
    states: Vec<NearState>,
    seen: Set<Tokens>,
    /// No two have the same actions.
    cycles: Vec<Run>,
    lease: Lease,
}

struct NearState {
    marking: Marking,
    tokens: Tokens,
    /// The position of the state before, and the action between the two.
    origin: Option<(usize, ActionIx)>,
}

pub(super) fn find(equation: &mut Equation<'_>) -> Limited<Option<(PumpedThreat, Unreachable)>> {
    let (flow, work) = (equation.flow(), equation.work);
    let near = Neighbourhood::explore(flow, work)?;
    let mut tried: Set<Tokens> = Set::default();
    for (position, state) in near.states.iter().enumerate() {
        let Some((parent, action)) = state.origin.filter(|&(_, action)| flow.scope.undoes(action)) else { continue };
        for cycle in &near.cycles {
            work.spend(cycle.len() + state.marking.len())?;
            let Some(pumped) = flow.replay(&state.marking, cycle) else { continue };
            let is_enabled_before = flow.replay(&near.states[parent].marking, cycle).is_some();
            let Some(undone) = flow.actions[action].mirror().fire(&pumped).filter(|_| !is_enabled_before) else {
                continue;
            };
            let undone = tokens_of(&undone);
            if near.seen.contains(&undone) || !tried.insert(undone.clone()) {
                continue;
            }
            for extent in [ZoneExtent::AtLeast, ZoneExtent::Exactly] {
                let Some(proof) = near.prove_unreachable(&undone, extent, equation)? else { continue };
                let place = flow.places().find(|&place| pumped[place] > state.marking[place]).unwrap_or_default();
                let pump = Pump { prefix: near.run_between(0, position), cycle: cycle.clone(), place };
                let threat = Reached { marking: pumped, run: [&pump.prefix[..], cycle].concat() };
                return Ok(Some((PumpedThreat { action, pump, threat }, proof)));
            }
        }
    }
    Ok(None)
}

impl<'a> Neighbourhood<'a> {
    fn explore(flow: &'a Flow, work: &Work<'_>) -> Limited<Self> {
        let mut near =
            Self { flow, states: Vec::new(), seen: Set::default(), cycles: Vec::new(), lease: work.budget.lease(0)? };
        near.add(flow.initial.clone(), None, work)?;
        let mut next = 0;
        while next < near.states.len() && near.states.len() < MOST_STATES {
            work.spend(flow.actions.len())?;
            for (a, action) in flow.actions.iter_enumerated() {
                if let Some(marking) = action.fire(&near.states[next].marking) {
                    near.add(marking, Some((next, a)), work)?;
                }
            }
            next += 1;
        }
        Ok(near)
    }

    /// A new state that covers one on its run closes a pump.
    fn add(&mut self, marking: Marking, origin: Option<(usize, ActionIx)>, work: &Work<'_>) -> Limited<()> {
        work.spend(marking.len())?;
        let tokens = tokens_of(&marking);
        if !self.seen.insert(tokens.clone()) {
            return Ok(());
        }
        self.lease.grow(2 * size_of::<NearState>() + size_of_val(&marking.raw[..]) + 3 * tokens.bytes())?;
        let position = self.states.len();
        self.states.push(NearState { marking, tokens, origin });
        let mut ancestors =
            std::iter::successors(origin, |&(state, _)| self.states[state].origin).map(|(state, _)| state);
        let covered = ancestors.find(|&ancestor| self.states[ancestor].tokens.fits_in(&self.states[position].marking));
        if let Some(cycle) = covered.map(|ancestor| self.run_between(ancestor, position))
            && self.cycles.len() < MOST_PUMPS
            && !self.cycles.contains(&cycle)
        {
            self.cycles.push(cycle);
        }
        Ok(())
    }

    fn run_between(&self, ancestor: usize, mut state: usize) -> Run {
        let mut run = Run::new();
        while state != ancestor
            && let Some((parent, action)) = self.states[state].origin
        {
            run.push(action);
            state = parent;
        }
        run.reverse();
        run
    }

    /// Collects the zones that lead to the marking, but for those without a solution. It gives up at a known state.
    fn prove_unreachable(
        &self,
        marking: &Tokens,
        extent: ZoneExtent,
        equation: &mut Equation<'_>,
    ) -> Limited<Option<Unreachable>> {
        let mut proof = Unreachable { extent, zones: vec![marking.clone()], entries: Vec::new() };
        let live: Vec<ActionIx> = equation.solutions.live().collect();
        let mut next = 0;
        while let Some(tokens) = proof.zones.get(next).cloned() {
            next += 1;
            let zone = Zone { tokens: &tokens, extent };
            equation.work.spend(self.states.len() + 4 * live.len())?;
            if proof.zones.len() > MOST_ZONES || self.states.iter().any(|state| zone.contains(&state.tokens)) {
                return Ok(None);
            }
            for &action in &live {
                let Some(before) = zone.before(&self.flow.actions[action])? else { continue };
                equation.work.spend(2 * proof.zones.len())?;
                let known = proof.zones.iter().position(|tokens| Zone { tokens, extent }.contains(&before));
                if let Some(known) = known {
                    proof.entries.push(ZoneEntry::From(known));
                } else if let QueryAnswer::Covered(analysis) =
                    equation.ask(Zone { tokens: &before, extent }.outside(&equation.solutions))?
                {
                    proof.entries.push(ZoneEntry::Impossible(analysis));
                } else {
                    proof.entries.push(ZoneEntry::From(proof.zones.len()));
                    proof.zones.push(before);
                }
            }
        }
        Ok(Some(proof))
    }
}
