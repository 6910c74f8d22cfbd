//! Planning split and ptr reverses, in which an action has several copies.
//!
//! 1. Each action's [threats] are sorted into the outer ones, which one set of guards blocks for all its copies, and the
//!    inner ones, which lie in the hull of `In(a)`.
//! 2. The maximal [steps] of the actions with inner threats are listed. A step is *bad* if one of its faces is.
//! 3. The faces of the good steps are [merged](take_group) into groups whose hulls stay free of threats. Each group gets guards,
//!    and as many copies as its action occurs in one step.
//! 4. Each bad step gets [pinned](pins) copies. There are none if split holds.
//!
//! That is for listed states. On diagrams the copies come from [pieces].

pub(super) mod pieces;
mod pins;
mod steps;
mod threats;

use steps::{ListedStep, list_steps};
use threats::Threats;

use super::guarded::dead_actions;
use super::plan::{ExactRead, Pin, Plan, Reverse};
use crate::limits::{Budget, Lease, Limit, Limited, Phase};
use crate::model::{ActionIx, ByAction, StateIx, Step, filled};
use crate::region::{Behaviour, Criteria, ExplicitBehaviour, Face, Guard, guard_group, take_group};

/// Without `may_pin`, split must hold, and no face is tested.
pub(super) fn plan(behaviour: &ExplicitBehaviour<'_>, may_pin: bool) -> Limited<Plan> {
    let budget = behaviour.budget();
    let concurrency = behaviour.concurrency()?;
    let threats = threats::sort_all(behaviour, &concurrency.degree, |_| true)?;
    let listed = list_steps(behaviour, &threats, may_pin)?;

    budget.begin(Phase::Guarding, Some(threats.len()));
    let mut parts = budget.try_map(threats.len(), |position| {
        let action = ActionIx::new(position);
        let copies = guarded_copies(behaviour, action, concurrency.degree[action], &threats, &listed.steps);
        budget.advance(1);
        copies
    })?;
    parts.push(pins::pinned_copies(behaviour, &listed.steps)?);

    let mut plan = Plan { concurrency: Some(concurrency), dead: dead_actions(behaviour), ..Plan::default() };
    for Copies { reverses, lease } in parts {
        plan.reverses.extend(reverses);
        plan.leases.push(lease);
    }
    for reverse in plan.reverses.iter_mut().filter(|reverse| reverse.pin.is_some()) {
        reverse.is_only_for_step = threats[reverse.action].inner.is_empty();
    }
    plan.reverses.sort_by_key(|reverse| reverse.action);
    Ok(plan)
}

/// The guards with which an action's copies undo every step.
pub(crate) enum SplitGuards {
    ForAllFaces(Vec<Guard>),
    /// Each face has one of the groups.
    InGroups(Vec<Vec<Guard>>),
}

/// For some live actions, in rising order, for which split holds. The other actions play no part.
pub(crate) fn guards_for_split(behaviour: &ExplicitBehaviour<'_>, actions: &[ActionIx]) -> Limited<Vec<SplitGuards>> {
    if actions.is_empty() {
        return Ok(Vec::new());
    }
    let single: ByAction<u64> = filled(1, behaviour.flow().actions.len());
    let threats = threats::sort_all(behaviour, &single, |action| actions.binary_search(&action).is_ok())?;
    let listed = list_steps(behaviour, &threats, false)?;
    let of_action = |&action: &ActionIx| {
        if threats[action].inner.is_empty() {
            return Ok(SplitGuards::ForAllFaces(threats[action].outer_guards.clone()));
        }
        let copies = guarded_copies(behaviour, action, 1, &threats, &listed.steps)?.reverses.into_iter();
        Ok(SplitGuards::InGroups(copies.filter(|copy| copy.slot == 0).map(|copy| copy.guards).collect()))
    };
    actions.iter().map(of_action).collect()
}

/// Reverses that count against the budget.
struct Copies {
    reverses: Vec<Reverse>,
    lease: Lease,
}

impl Copies {
    fn new(budget: &Budget) -> Limited<Self> {
        Ok(Self { reverses: Vec::new(), lease: budget.lease(0)? })
    }

    fn push(&mut self, reverse: Reverse) -> Limited<()> {
        // Twice, as it is moved into the plan's list and sorted there.
        self.lease.grow(2 * reverse.bytes())?;
        self.reverses.push(reverse);
        Ok(())
    }

    /// One copy for each occurrence of an action in each of these steps into the state, which the `reads` tell apart.
    fn pin<'s>(
        &mut self,
        state: StateIx,
        reads: &[ExactRead],
        steps: impl Iterator<Item = &'s Step>,
        budget: &Budget,
    ) -> Limited<()> {
        for (step_number, step) in steps.enumerate() {
            for (position, action) in step.occurrences().enumerate() {
                budget.tick_at(position)?;
                let pin = Pin { reads: reads.to_vec(), part: 0, state, step_number, position };
                self.push(Reverse { pin: Some(pin), ..Reverse::mirror(action) })?;
            }
        }
        Ok(())
    }
}

/// The copies of one action, other than the pinned ones. `degree` is the most that it occurs in one step.
fn guarded_copies(
    behaviour: &ExplicitBehaviour<'_>,
    action: ActionIx,
    degree: u64,
    threats: &ByAction<Threats>,
    steps: &[ListedStep],
) -> Limited<Copies> {
    let threats = &threats[action];
    let mut copies = Copies::new(behaviour.budget())?;
    if !behaviour.flow().scope.undoes(action) {
        return Ok(copies);
    }
    if !behaviour.is_live(action) {
        copies.push(Reverse { must_never_fire: threats.exist, ..Reverse::mirror(action) })?;
        return Ok(copies);
    }
    let mut fill_slots = |slots: u64, guards: &[Guard]| {
        for slot in 0..usize::try_from(slots).map_err(|_| Limit::Overflow("the number of copies"))? {
            behaviour.budget().tick_at(slot)?;
            let has_deep_guards = threats.has_deep_guards;
            copies.push(Reverse { slot, guards: guards.to_vec(), has_deep_guards, ..Reverse::mirror(action) })?;
        }
        Limited::Ok(())
    };
    if threats.inner.is_empty() {
        fill_slots(degree, &threats.outer_guards)?;
        return Ok(copies);
    }

    let good_steps = steps.iter().filter(|listed| !listed.is_bad && listed.step.contains(action));
    let mut faces: Vec<Face> = good_steps.map(|listed| Face::new(listed.target, &listed.step, action)).collect();
    let _faces = behaviour.budget().lease(faces.iter().map(Face::bytes).sum())?;
    while !faces.is_empty() {
        let group = take_group(behaviour, &mut faces, &threats.inner)?;
        let further_occurrences = group.iter().map(|face| face.others.get(action)).max().unwrap_or(0);
        let guards = guard_group(behaviour, group, &threats.all, &threats.inner, &threats.outer_guards)?;
        fill_slots(1 + further_occurrences, &guards)?;
    }
    Ok(copies)
}
