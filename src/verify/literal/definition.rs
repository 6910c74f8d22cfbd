//! The steps that the paper's definitions allow at a marking of the original.
//!
//! They are written in *letters*: the actions, and then their mirrors. So the copies of a reverse are one letter.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use crate::check::witness::StatesHeld;
use crate::evidence::Deviation;
use crate::limits::{Budget, Lease, Limited, Obstacle};
use crate::model::{Action, ActionIx, ByAction, Marking, Mode, Step};
use crate::space::steps::each_step;
use crate::space::{ExplicitSpace, SymbolicSpace, search_backwards};
use crate::verify::{Pairing, Requirement};
use crate::wording;

/// An action with no input place has infinitely many steps. It is tried this many times at once.
const SOURCE_CAP: u64 = 3;
/// Where not all states are known, a mirror with no input place that can fire so often in a row counts as such an action.
const ENDLESS_CHAIN: u64 = 32;
/// The search for whether a marking is reachable gives up when its markings have so many counts between them.
const MOST_COUNTS: usize = 1 << 20;
/// A step's entries in the two sets that hold it.
const BYTES_PER_STEP: usize = 96;
const WORK_PER_STEP: u64 = 700;

/// What tells whether a marking is reachable.
#[derive(Clone, Copy)]
pub(super) enum KnownStates<'a> {
    /// It may have only the first states.
    Listed(&'a ExplicitSpace),
    Diagram(&'a SymbolicSpace),
}

pub(super) struct Definition<'a> {
    pairing: &'a Pairing<'a>,
    states: KnownStates<'a>,
    requirement: Requirement,
    letters: ByAction<Action>,
    /// The number of the letters that are actions.
    actions: usize,
    has_sources: bool,
    steps_left: Cell<usize>,
    budget: &'a Budget,
}

pub(super) struct AllowedSteps {
    pub steps: BTreeSet<Step>,
    /// Whether the letters with no input place were tried only [`SOURCE_CAP`] times at once.
    is_cut_short: bool,
    lease: Lease,
}

impl<'a> Definition<'a> {
    pub fn new(
        pairing: &'a Pairing<'a>,
        states: KnownStates<'a>,
        requirement: Requirement,
        steps: usize,
        budget: &'a Budget,
    ) -> Self {
        let original = &pairing.original;
        Self {
            pairing,
            states,
            requirement,
            letters: original.actions.iter().cloned().chain(original.mirrors()).collect(),
            actions: original.actions.len(),
            has_sources: original.actions.iter().any(|action| action.pre.is_empty()),
            steps_left: Cell::new(steps),
            budget,
        }
    }

    /// Counts one listed step.
    pub fn spend(&self) -> Limited<()> {
        let left = self.steps_left.get().checked_sub(1).ok_or(Obstacle::TooManySteps)?;
        self.steps_left.set(left);
        self.budget.count(WORK_PER_STEP);
        self.budget.tick_at(left)
    }

    /// The steps `ᾱ + β` for which `α + β` is enabled at the reachable marking `marking - α`,
    /// as far as the requirement has them.
    pub fn allowed_steps(&self, marking: &Marking) -> Limited<AllowedSteps> {
        let exact_cap = match self.has_sources {
            _ if !self.pairing.scope().has_steps() => Some(1),
            true => None,
            false => self.longest_chain_of_free_mirror(marking)?,
        };
        let cap = exact_cap.unwrap_or(SOURCE_CAP);
        let mut allowed =
            AllowedSteps { steps: BTreeSet::new(), is_cut_short: exact_cap.is_none(), lease: self.budget.lease(0)? };
        if self.requirement.allows_mixtures() {
            self.add_steps(0..2 * self.actions, marking, cap, &mut allowed)?;
        } else {
            self.add_steps(0..self.actions, marking, cap, &mut allowed)?;
            self.add_steps(self.actions..2 * self.actions, marking, cap, &mut allowed)?;
        }
        Ok(allowed)
    }

    fn add_steps(&self, letters: Range<usize>, marking: &Marking, cap: u64, allowed: &mut AllowedSteps) -> Limited<()> {
        let letters = letters.map(ActionIx::new).filter(|&letter| self.is_in_scope(letter));
        let ControlFlow::Continue(()) = self.each_move(&self.letters, letters, marking, cap, |step| {
            self.spend()?;
            if self.is_allowed(step, marking)? {
                let step = step.clone();
                allowed.lease.grow(BYTES_PER_STEP + step.bytes())?;
                allowed.steps.insert(step);
            }
            Ok(ControlFlow::<std::convert::Infallible>::Continue(()))
        })?;
        Ok(())
    }

    /// Only the chosen actions have mirrors.
    fn is_in_scope(&self, letter: ActionIx) -> bool {
        letter.index().checked_sub(self.actions).is_none_or(|action| self.pairing.scope().undoes(action.into()))
    }

    /// Like [`each_step`], but under sequential semantics only for the steps of one transition.
    pub fn each_move<B>(
        &self,
        transitions: &ByAction<Action>,
        candidates: impl Iterator<Item = ActionIx>,
        marking: &Marking,
        cap: u64,
        mut visit: impl FnMut(&Step) -> Limited<ControlFlow<B>>,
    ) -> Limited<ControlFlow<B>> {
        if self.pairing.scope().has_steps() {
            return each_step(transitions, candidates, marking, cap, visit);
        }
        let enabled = candidates.filter(|&transition| transitions[transition].is_enabled(marking));
        for step in std::iter::once(Step::default()).chain(enabled.map(|transition| Step::single(transition, 1))) {
            if let ControlFlow::Break(found) = visit(&step)? {
                return Ok(ControlFlow::Break(found));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Given that the marking has the tokens for the step's letters.
    fn is_allowed(&self, step: &Step, marking: &Marking) -> Limited<bool> {
        let undone = self.undone_by(step);
        if undone.is_empty() {
            return Ok(true);
        }
        if self.requirement.is(Mode::Set) && undone.values().any(|times| times > 1) {
            return Ok(false);
        }
        let mut source = marking.clone();
        for (action, times) in &undone {
            self.mirror(action).pre.take_from(&mut source, times);
        }
        for (action, times) in &undone {
            for (place, weight) in &self.mirror(action).post {
                let Some(tokens) = weight.checked_mul(times).and_then(|given| source[place].checked_add(given)) else {
                    return self.held().rule_out_oversized().map(|()| false);
                };
                source[place] = tokens;
            }
        }
        self.is_reachable(&source)
    }

    /// The most times in a row that a mirror with no input place leads to reachable markings. `None` if there may be no
    /// end to that.
    fn longest_chain_of_free_mirror(&self, marking: &Marking) -> Limited<Option<u64>> {
        let mut longest = 0;
        let mirrors = self.pairing.original.chosen().map(|action| self.mirror(action));
        for letter in mirrors.filter(|mirror| mirror.pre.is_empty()) {
            let mut earlier = marking.clone();
            let mut length = 0;
            loop {
                if letter.fire_in_place(&mut earlier).is_none() {
                    self.held().rule_out_oversized()?;
                    break;
                }
                if !self.is_reachable(&earlier)? {
                    break;
                }
                self.spend()?;
                length += 1;
                if length == ENDLESS_CHAIN && self.held() == StatesHeld::Some {
                    return Ok(None);
                }
            }
            longest = longest.max(length);
        }
        Ok(Some(longest))
    }

    fn held(&self) -> StatesHeld {
        match self.states {
            KnownStates::Listed(space) if !space.is_complete() => StatesHeld::Some,
            KnownStates::Listed(_) | KnownStates::Diagram(_) => StatesHeld::All,
        }
    }

    /// If the space is not complete, searches backwards for a state that it has.
    fn is_reachable(&self, marking: &Marking) -> Limited<bool> {
        let space = match self.states {
            KnownStates::Listed(space) => space,
            KnownStates::Diagram(space) => return Ok(space.contains(marking)),
        };
        let is_known = |marking: &Marking| space.table.find_marking(marking).is_some();
        if is_known(marking) {
            return Ok(true);
        }
        if space.is_complete() {
            return Ok(false);
        }
        let mirrors = &self.letters.raw[self.actions..];
        let most = MOST_COUNTS / marking.len().max(1);
        search_backwards(mirrors, marking, is_known, most, || self.spend())?.ok_or_else(|| {
            Obstacle::ReachabilityUnknown {
                marking: wording::show_marking(&self.pairing.original_net.titles(), marking),
            }
            .into()
        })
    }

    fn mirror(&self, action: ActionIx) -> &Action {
        &self.letters[self.mirror_letter(action)]
    }

    fn mirror_letter(&self, action: ActionIx) -> ActionIx {
        ActionIx::new(self.actions + action.index())
    }

    /// A step of the reversed net's transitions, in letters.
    pub fn letters_of(&self, step: &Step) -> Step {
        let mut letters = Step::default();
        for (transition, times) in step {
            let meaning = self.pairing.meanings[transition];
            let letter = if meaning.undoes { self.mirror_letter(meaning.action) } else { meaning.action };
            letters.set(letter, letters.get(letter) + times);
        }
        letters
    }

    fn fired_by(&self, letters: &Step) -> Step {
        letters.iter().filter(|(letter, _)| letter.index() < self.actions).collect()
    }

    fn undone_by(&self, letters: &Step) -> Step {
        let undone = |(letter, times): (ActionIx, u64)| Some((letter.index().checked_sub(self.actions)?.into(), times));
        letters.iter().filter_map(undone).collect()
    }

    /// Whether the step may be allowed although [`Definition::allowed_steps`] stopped short of it.
    pub fn is_beyond_source_cap(&self, letters: &Step, allowed: &AllowedSteps) -> bool {
        allowed.is_cut_short
            && letters.iter().any(|(letter, times)| times > SOURCE_CAP && self.letters[letter].pre.is_empty())
    }

    /// Whether an allowed step must be there. Only the premise of `th-2ba` leaves a choice.
    pub fn is_required(&self, letters: &Step) -> bool {
        self.requirement != Requirement::Spikes || letters.len() == 1 || self.undone_by(letters).is_empty()
    }

    pub fn missing(&self, letters: &Step) -> Deviation {
        Deviation::Missing { fired: self.fired_by(letters), undone: self.undone_by(letters) }
    }
}
