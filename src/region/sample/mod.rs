//! Witnesses from a sample of the states, for a net that has too many for any engine.
//!
//! 1. The sample [grows](grow) by the states nearest to the initial marking, and by walks that prefer some places.
//! 2. A search [backwards] shows that a mirror leads from some sampled state to no state, which is then a threat.
//! 3. The threat is [enclosed](enclose) by sampled states of `In(a)`, or by a face.
//! 4. [Cycles](cycles) among the states around the witness's runs make up the gap in its firing counts.
//!
//! The witness is then checked with nothing but the table of pairs taken on trust, which has been checked itself.

mod backwards;
mod cycles;
mod enclose;
mod grow;
mod states;

use std::sync::Arc;

use backwards::Backwards;
pub(crate) use backwards::backward_set;
use cycles::Surroundings;
use enclose::{Fractions, Grouped};
use grow::Growth;
use states::{Rules, States};

use crate::check::structure::{Pairs, check_backward_set, tokens_of};
use crate::check::witness::StatesHeld;
use crate::evidence::Hull;
use crate::limits::{Budget, Limited, Phase, Stop, work};
use crate::model::{ActionIx, ByPlace, Flow, Marking, StateIx, Tokens};
use crate::region::balance::checked_hull;

const FIRST_STATES: usize = 1 << 10;
const MOST_STATES: usize = 1 << 21;
/// Trying threats may take so many times the work of growing the sample, and finding cycles so many.
const WORK_FOR_THREATS: u64 = 2;
const WORK_FOR_CYCLES: u64 = 4;
/// Growing counts as at least so much, or a net with a few states would get no work for either.
const LEAST_WORK: u64 = 1 << 20;
/// A search backwards may visit one marking for so many states of the sample.
const STATES_PER_MARKING: usize = 32;

/// Which witnesses would tell something new.
#[derive(Clone, Copy)]
pub(crate) struct Sought {
    /// A mean of states of `In(a)`, against set.
    pub hull: bool,
    /// A mean on one face, against split.
    pub face: bool,
}

/// A threat that is enclosed in the net's places, with the markings that can lead to its escape.
type Candidate = (Hull, Vec<Tokens>);

pub(crate) struct Sample<'a> {
    flow: &'a Flow,
    pairs: Arc<Pairs>,
    forward: Rules,
    backwards: Backwards,
    is_safe: ByPlace<bool>,
    fractions: Fractions,
    states: States,
    growth: Growth,
    /// Those that wait for their cycles. There may be several, since a counter may tell a threat apart after all.
    candidates: Vec<Candidate>,
    surroundings: Surroundings<'a>,
    /// The size that it has been asked for last, and the work that growing has taken in all.
    size: usize,
    work: u64,
    most_bytes: u64,
}

impl<'a> Sample<'a> {
    pub fn new(flow: &'a Flow, pairs: Arc<Pairs>, most_bytes: u64, budget: &Budget) -> Limited<Self> {
        let is_safe: ByPlace<bool> = flow.places().map(|place| pairs.is_safe(place)).collect();
        Ok(Self {
            flow,
            forward: Rules::new(&flow.actions, flow, &pairs),
            backwards: Backwards::new(flow, &pairs),
            fractions: Fractions::new(flow, &pairs, budget)?,
            states: States::new(flow, budget)?,
            growth: Growth::new(),
            candidates: Vec::new(),
            surroundings: Surroundings::new(flow, budget)?,
            pairs,
            is_safe,
            size: FIRST_STATES / 2,
            work: LEAST_WORK,
            most_bytes,
        })
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn bytes(&self) -> usize {
        self.states.bytes() + self.surroundings.bytes()
    }

    pub fn candidates(&self) -> usize {
        self.candidates.len()
    }

    pub fn can_grow(&self) -> bool {
        self.len() >= self.size && self.size < MOST_STATES && 2 * self.bytes() as u64 <= self.most_bytes
    }

    /// Doubles the sample if it can, and gives a checked witness if it finds one.
    pub fn grow_and_search(&mut self, sought: Sought, budget: &Budget) -> Limited<Option<Hull>> {
        budget.begin(Phase::Deciding, None);
        let start = work::spent();
        self.size *= 2;
        self.growth.grow(&mut self.states, self.size, self.flow, &self.forward, &self.is_safe, budget)?;
        self.work += work::spent() - start;

        let mut found = None;
        if sought.face && !self.fractions.is_empty() {
            found = self.within_work(budget, || self.first_face(budget))?;
        }
        if sought.hull && found.is_none() {
            found = self.within_work(budget, || self.first_hull(budget))?;
        }
        if let Some(candidate) = found {
            self.surroundings.move_to(&candidate.0, &self.forward, budget)?;
            self.candidates.push(candidate);
        }
        let Some((hull, escapes)) = self.confirmed_candidate(budget)? else { return Ok(None) };
        self.checked(hull, &escapes, budget).map(Some)
    }

    /// Looks for more cycles, until they confirm a candidate or this turn's work for them is used up.
    fn confirmed_candidate(&mut self, budget: &Budget) -> Limited<Option<Candidate>> {
        let end = work::spent() + WORK_FOR_CYCLES * self.work;
        let mut cycles_tried = None;
        while !self.candidates.is_empty() {
            if cycles_tried.replace(self.surroundings.cycles.len()) != cycles_tried {
                for position in 0..self.candidates.len() {
                    if self.surroundings.confirm(&self.candidates[position].0, budget)? {
                        return Ok(Some(self.candidates.remove(position)));
                    }
                }
            }
            let has_room = work::spent() < end && self.bytes() as u64 <= self.most_bytes;
            if !has_room || !self.surroundings.widen(FIRST_STATES, &self.forward, budget)? {
                break;
            }
        }
        Ok(None)
    }

    fn checked(&self, hull: Hull, escapes: &[Tokens], budget: &Budget) -> Limited<Hull> {
        check_backward_set(self.flow, &self.pairs, escapes, budget)?;
        let is_reachable = |marking: &Marking| escapes.contains(&tokens_of(marking)).then_some(false);
        checked_hull(self.flow, hull, &self.surroundings.cycles, &is_reachable, StatesHeld::Some, budget)
    }

    /// `None` also if the search takes more than its share of the work.
    fn within_work<T>(&self, budget: &Budget, search: impl FnOnce() -> Limited<Option<T>>) -> Limited<Option<T>> {
        let (outcome, spent) = work::on_account((WORK_FOR_THREATS * self.work).min(work::left()), search);
        budget.spend(spent)?;
        if matches!(outcome, Err(Stop::TurnOver)) { Ok(None) } else { outcome }
    }

    /// If the mirror leads from the state to no state: the markings that can lead there.
    fn escapes(&self, state: StateIx, action: ActionIx, budget: &Budget) -> Limited<Option<Vec<Tokens>>> {
        let most = self.size / STATES_PER_MARKING;
        let is_state = |marking: &Tokens| self.states.find(marking).is_some();
        self.backwards.close(self.states.marking(state), action, is_state, &self.pairs, most, budget)
    }

    fn first_hull(&self, budget: &Budget) -> Limited<Option<Candidate>> {
        let grouped = Grouped::new(self.flow, &self.states, &self.is_safe, budget)?;
        grouped.first_hull(
            &self.forward,
            |state, action| self.escapes(state, action, budget),
            |hull| self.is_new(hull),
            budget,
        )
    }

    /// Whether it is for another action than the candidates, or has much shorter runs.
    fn is_new(&self, hull: &Hull) -> bool {
        let firings =
            |hull: &Hull| hull.threat.run.len() + hull.parts.iter().map(|part| part.state.run.len()).sum::<usize>();
        self.candidates.iter().all(|(known, _)| known.action != hull.action || 3 * firings(hull) < 2 * firings(known))
    }

    fn first_face(&self, budget: &Budget) -> Limited<Option<Candidate>> {
        for state in self.states.all() {
            for action in self.backwards.mirrors.enabled(self.states.marking(state), budget)? {
                if self.flow.scope.undoes(action)
                    && let Some(hull) = self.fractions.face_around(self.flow, &self.states, state, action, budget)?
                    && self.is_new(&hull)
                    && let Some(escapes) = self.escapes(state, action, budget)?
                {
                    return Ok(Some((hull, escapes)));
                }
            }
        }
        Ok(None)
    }
}
