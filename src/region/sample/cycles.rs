//! The cycles that witnesses need. They are sought breadth first, from all states on a witness's own runs at once.

use fastrand::Rng;

use super::states::{Rules, States};
use crate::evidence::{Cycle, Hull};
use crate::limits::{Budget, Defect, Lease, Limited, Stop};
use crate::model::{ActionIx, ByAction, ByState, Flow, Set, StateIx};
use crate::region::balance::gap_in_firing_counts;
use crate::space::StateOrigin;
use crate::space::echelon::{Echelon, vector};

const WORK_PER_FIRING: u64 = 30;
const BYTES_PER_SUM: usize = 24;

pub(super) struct Surroundings<'a> {
    flow: &'a Flow,
    states: States,
    /// The edges of so many of the first states have been followed.
    expanded: usize,
    /// A random number for each action, and for each state their sum along its run. The two runs of a cycle differ in
    /// that sum unless they have the same firing counts, so it tells cycles apart without a look at them.
    keys: ByAction<u64>,
    sums: ByState<u64>,
    seen: Set<u64>,
    span: Echelon,
    /// Each is independent of those before.
    pub cycles: Vec<Cycle>,
    lease: Lease,
}

impl<'a> Surroundings<'a> {
    pub fn new(flow: &'a Flow, budget: &Budget) -> Limited<Self> {
        let mut random = Rng::with_seed(1);
        Ok(Self {
            flow,
            states: States::new(flow, budget)?,
            expanded: 0,
            keys: flow.actions.iter().map(|_| random.u64(..)).collect(),
            sums: vec![0].into(),
            seen: Set::from_iter([0]),
            span: Echelon::new(flow.actions.len()),
            cycles: Vec::new(),
            lease: budget.lease(0)?,
        })
    }

    pub fn bytes(&self) -> usize {
        self.states.bytes() + self.lease.bytes()
    }

    /// Starts anew from the runs of this witness. The cycles are kept.
    pub fn move_to(&mut self, hull: &Hull, rules: &Rules, budget: &Budget) -> Limited<()> {
        (self.states, self.expanded, self.sums) = (States::new(self.flow, budget)?, 0, vec![0].into());
        for run in hull.parts.iter().map(|part| &part.state.run).chain([&hull.threat.run]) {
            let follow =
                |state, &action| self.follow(state, action, rules, budget)?.ok_or(Stop::from(Defect::WitnessNotBuilt));
            run.iter().try_fold(StateIx::new(0), follow)?;
        }
        Ok(())
    }

    /// Whether the cycles make up the gap in the witness's firing counts.
    pub fn confirm(&self, hull: &Hull, budget: &Budget) -> Limited<bool> {
        Ok(self.span.express(gap_in_firing_counts(hull), budget)?.is_some())
    }

    /// Follows the edges of so many more states. `false` if none was left.
    pub fn widen(&mut self, states: usize, rules: &Rules, budget: &Budget) -> Limited<bool> {
        let first = self.expanded;
        while self.expanded < self.states.len().min(first + states) {
            let state = StateIx::new(self.expanded);
            for action in rules.enabled(self.states.marking(state), budget)? {
                self.follow(state, action, rules, budget)?;
            }
            self.expanded += 1;
        }
        Ok(self.expanded > first)
    }

    /// The target of an edge, unless a count overflows. If that is known already, the edge may close a new cycle.
    fn follow(
        &mut self,
        parent: StateIx,
        action: ActionIx,
        rules: &Rules,
        budget: &Budget,
    ) -> Limited<Option<StateIx>> {
        let Some(marking) = rules.fire(self.states.marking(parent), action, budget) else { return Ok(None) };
        let (target, is_new) = self.states.insert(marking, StateOrigin { parent, action })?;
        // The sums only tell cycles apart, so they may wrap.
        let sum = self.sums[parent].wrapping_add(self.keys[action]);
        self.lease.grow(if is_new { BYTES_PER_SUM } else { 0 })?;
        if is_new {
            self.sums.push(sum);
        } else if self.seen.insert(sum.wrapping_sub(self.sums[target])) {
            self.lease.grow(BYTES_PER_SUM)?;
            let mut one_way = self.states.run(parent);
            one_way.push(action);
            self.add(Cycle { one_way, other_way: self.states.run(target) }, budget)?;
        }
        Ok(Some(target))
    }

    fn add(&mut self, cycle: Cycle, budget: &Budget) -> Limited<()> {
        budget.spend(WORK_PER_FIRING * (cycle.one_way.len() + cycle.other_way.len()) as u64)?;
        let counts = vector(cycle.firing_counts());
        if self.span.express(counts.clone(), budget)?.is_none() {
            self.lease.grow(cycle.bytes())?;
            self.span.insert(counts, budget)?;
            self.cycles.push(cycle);
        }
        Ok(())
    }
}
