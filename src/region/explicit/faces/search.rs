//! Searching the faces for an action that start at one state: those of the steps whose `s + a` it is.
//!
//! The search first pretends that all of a suspect's actions are concurrent. Only if their hull then encloses the
//! threat does it branch, on a conflict among the actions that the enclosure uses.

use super::Suspect;
use super::parallelotope::{Parallelotope, WeightedVertex};
use super::suspects::drop_lone_changers;
use crate::evidence::{EnabledStep, Hull, HullPart, Reached};
use crate::limits::{Defect, Limited};
use crate::model::{ActionIx, Marking, StateIx, Step};
use crate::region::{Behaviour, ExplicitBehaviour};

struct FaceSearch<'a> {
    behaviour: &'a ExplicitBehaviour<'a>,
    action: ActionIx,
    start: StateIx,
    threat: StateIx,
    /// The tokens that `action` leaves for the others of its step.
    spare: Marking,
}

/// A set of actions whose hull encloses the threat, but which is no step.
struct Branching {
    actions: Vec<ActionIx>,
    /// The members of a conflict that are still to be left out in turn, the next one last.
    conflict: Vec<ActionIx>,
}

/// A witness, not yet checked, that the suspect lies in a face that starts at `start`, a state of `In(action)`.
pub(super) fn bad_face_at(
    behaviour: &ExplicitBehaviour<'_>,
    action: ActionIx,
    start: StateIx,
    suspect: &Suspect,
) -> Limited<Option<Hull>> {
    let table = &behaviour.space.table;
    if !table.agree_outside(start, suspect.threat, &suspect.changed) {
        return Ok(None);
    }
    let mut spare = table.marking(start);
    behaviour.flow().actions[action].post.take_from(&mut spare, 1);
    FaceSearch { behaviour, action, start, threat: suspect.threat, spare }.search(suspect.actions.clone())
}

impl FaceSearch<'_> {
    fn search(&self, mut actions: Vec<ActionIx>) -> Limited<Option<Hull>> {
        let mut branchings: Vec<Branching> = Vec::new();
        let mut lease = self.behaviour.budget.lease(0)?;
        loop {
            self.behaviour.budget.tick()?;
            if let Some(vertices) = self.enclose(&mut actions)? {
                let mut used: Vec<ActionIx> = vertices.iter().flat_map(|vertex| &vertex.actions).copied().collect();
                used.sort_unstable();
                used.dedup();
                if self.is_step(&used) {
                    return self.witness(vertices, &used).map(Some);
                }
                lease.grow(2 * size_of_val(&actions[..]))?;
                branchings.push(Branching { actions, conflict: self.least_conflict(used)? });
            }
            actions = loop {
                let Some(branching) = branchings.last_mut() else { return Ok(None) };
                if let Some(left_out) = branching.conflict.pop() {
                    break without(&branching.actions, left_out);
                }
                lease.shrink(2 * size_of_val(&branching.actions[..]));
                branchings.pop();
            };
        }
    }

    /// Drops the actions that can play no part, and encloses the threat by the rest if they can.
    fn enclose(&self, actions: &mut Vec<ActionIx>) -> Limited<Option<Vec<WeightedVertex>>> {
        actions.retain(|&other| self.is_step(&[other]));
        if !Parallelotope::of_actions(self.behaviour, self.start, actions).box_contains(self.threat) {
            return Ok(None);
        }
        drop_lone_changers(self.behaviour, actions)?;
        Parallelotope::of_actions(self.behaviour, self.start, actions).combination(self.threat)
    }

    /// Whether these actions can join `action` in one step.
    fn is_step(&self, others: &[ActionIx]) -> bool {
        let step: Step = others.iter().map(|&other| (other, 1)).collect();
        self.behaviour.flow().pre_of_step(&step).is_some_and(|tokens| tokens.fits_in(&self.spare))
    }

    /// A part of `conflict` that is no step, though each smaller one is. It is in falling order.
    fn least_conflict(&self, mut conflict: Vec<ActionIx>) -> Limited<Vec<ActionIx>> {
        for member in conflict.clone() {
            self.behaviour.budget.tick()?;
            let fewer = without(&conflict, member);
            if !self.is_step(&fewer) {
                conflict = fewer;
            }
        }
        conflict.reverse();
        Ok(conflict)
    }

    /// The face is bad by now, so a failure here is our fault and must not pass for a good face.
    fn witness(&self, vertices: Vec<WeightedVertex>, others: &[ActionIx]) -> Limited<Hull> {
        let ExplicitBehaviour { space, predecessors, .. } = self.behaviour;
        let source = predecessors.source_of_all(self.start, [self.action]).ok_or(Defect::WitnessNotBuilt)?;
        let source = space.reached(source);
        let mut parts = Vec::new();
        for WeightedVertex { weight, actions: mut fired } in vertices {
            fired.push(self.action);
            let marking = space.flow.replay(&source.marking, &fired).ok_or(Defect::WitnessNotBuilt)?;
            let run = [&source.run[..], &fired].concat();
            parts.push(HullPart { weight, state: Reached { marking, run }, floor: 1 });
        }
        let step = others.iter().map(|&other| (other, 1)).collect::<Step>().with(self.action);
        let face = Some(EnabledStep { source, step });
        Ok(Hull::new(self.action, space.reached(self.threat), parts, face))
    }
}

fn without(actions: &[ActionIx], left_out: ActionIx) -> Vec<ActionIx> {
    actions.iter().copied().filter(|&action| action != left_out).collect()
}
