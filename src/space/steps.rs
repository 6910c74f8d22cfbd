//! Listing the steps at a state. Their number is exponential, so only the questions that need them come here.

use super::{Rules, Space};
use crate::limits::{Budget, Limited};
use crate::model::Action;
use crate::model::untyped::Step;

/// Calls `visit` with every step over `candidates` that `marking` enables, the empty one included.
/// An action without an input place occurs at most `cap` times.
pub fn each_step(
    actions: &[Action],
    candidates: &[usize],
    marking: &[u64],
    cap: u64,
    visit: &mut dyn FnMut(&Step) -> Limited<()>,
) -> Limited<()> {
    fn extend(
        (actions, cap): (&[Action], u64),
        candidates: &[usize],
        rest: &mut [u64],
        step: &mut Step,
        visit: &mut dyn FnMut(&Step) -> Limited<()>,
    ) -> Limited<()> {
        visit(step)?;
        for (i, &a) in candidates.iter().enumerate() {
            let (pre, mut count) = (&actions[a].pre, 0);
            while (count < cap || !pre.is_empty()) && pre.iter().all(|&(p, weight)| weight <= rest[p]) {
                pre.iter().for_each(|&(p, weight)| rest[p] -= weight);
                count += 1;
                step.push((a, count));
                extend((actions, cap), &candidates[i + 1..], rest, step, visit)?;
                step.pop();
            }
            pre.iter().for_each(|&(p, weight)| rest[p] += count * weight);
        }
        Ok(())
    }
    let open: Vec<usize> = candidates.iter().copied().filter(|&a| actions[a].degree(marking) > 0).collect();
    extend((actions, cap), &open, &mut marking.to_vec(), &mut Vec::new(), visit)
}

/// The steps that lead into states.
pub struct Income<'a> {
    pub space: &'a Space,
    pub mirrors: Vec<Action>,
    pub backward: Rules,
}

struct Search<'a> {
    income: &'a Income<'a>,
    candidates: Vec<usize>,
    rest: Vec<u64>,
    step: Step,
    scratch: Vec<u64>,
    rounds: usize,
    budget: &'a Budget,
}

impl<'a> Income<'a> {
    pub fn new(space: &'a Space) -> Self {
        let mirrors = space.flow.mirrors();
        Self { space, backward: space.compile(&mirrors), mirrors }
    }

    /// The state from which `action` leads into `state`.
    #[inline]
    pub fn source(&self, state: usize, action: usize, scratch: &mut Vec<u64>) -> Option<usize> {
        self.space.follow(&self.backward, state, action, scratch)
    }

    /// The actions that lead into `state`, in rising order.
    pub fn actions(&self, state: usize) -> Vec<usize> {
        let (mut actions, mut scratch) = (Vec::new(), Vec::new());
        self.backward.enabled(self.space.table.state(state), &mut actions);
        actions.retain(|&a| self.source(state, a, &mut scratch).is_some());
        actions
    }

    /// Calls `visit` with each maximal step into `state`, until it returns false.
    pub fn each_maximal(
        &self,
        state: usize,
        budget: &Budget,
        visit: &mut dyn FnMut(&Step) -> Limited<bool>,
    ) -> Limited<bool> {
        let candidates = self.actions(state);
        if candidates.is_empty() {
            return Ok(true);
        }
        let rest = self.space.table.marking(state);
        let (step, scratch) = (Vec::new(), Vec::new());
        Search { income: self, candidates, rest, step, scratch, rounds: 0, budget }.choose(0, state, visit)
    }
}

impl Search<'_> {
    /// The source of the step with one more `action`, if that is a step. `source` is that of the step so far.
    fn longer(&mut self, source: usize, action: usize) -> Option<usize> {
        let fits = self.income.mirrors[action].pre.iter().all(|&(p, weight)| weight <= self.rest[p]);
        fits.then(|| self.income.source(source, action, &mut self.scratch))?
    }

    fn choose(&mut self, index: usize, source: usize, visit: &mut dyn FnMut(&Step) -> Limited<bool>) -> Limited<bool> {
        self.rounds += 1;
        self.budget.tick_at(self.rounds)?;
        let Some(&action) = self.candidates.get(index) else {
            let maximal = (0..index).all(|i| self.longer(source, self.candidates[i]).is_none());
            return if maximal { visit(&self.step) } else { Ok(true) };
        };
        let takes = &self.income.mirrors[action].pre;
        let mut sources = vec![source];
        while let Some(earlier) = self.longer(sources[sources.len() - 1], action) {
            self.budget.tick_at(sources.len())?;
            takes.iter().for_each(|&(p, weight)| self.rest[p] -= weight);
            sources.push(earlier);
            if sources.len() > 1 << 24 {
                return Err(crate::limits::Limit::Method(
                    "a step has over 16 million actions, too many to list".into(),
                ));
            }
        }
        let mut go_on = true;
        for (count, &source) in sources.iter().enumerate().rev() {
            // With fewer than it could have, the action must be shut out by what follows.
            let hopeless = count + 1 < sources.len() && index + 1 == self.candidates.len();
            if go_on && !hopeless {
                self.step.extend((count > 0).then_some((action, count as u64)));
                go_on = self.choose(index + 1, source, visit)?;
                self.step.truncate(self.step.len() - usize::from(count > 0));
            }
            if count > 0 {
                takes.iter().for_each(|&(p, weight)| self.rest[p] += weight);
            }
        }
        Ok(go_on)
    }
}
