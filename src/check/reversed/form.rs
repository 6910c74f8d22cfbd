//! A net with one mirror for each chosen action, whose added places are regions that the evidence knows, and mutexes.
//! It needs no states. `docs/certificates.md` argues why these rules are enough.

use std::collections::hash_map::Entry;

use super::shape::{check_shape, on_original};
use crate::check::arithmetic::{add_product, require};
use crate::check::established::{Condition, Established, Materials};
use crate::evidence::dossier::ReversedNet;
use crate::evidence::proof::{AffineForm, FiringCounts};
use crate::evidence::states::{Guarded, Need};
use crate::limits::{Budget, Defect, Limited, Obligation};
use crate::model::{Action, ActionIx, ActionSet, ByAction, ByPlace, Flow, Map, Mode, PlaceIx, Step, filled};

/// A place as `initial` plus `unit` times a sum of the live actions' firings. Equal sums have the same `direction`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Scaled {
    direction: usize,
    unit: i128,
    initial: i128,
}

/// That of the places which no live action changes.
const CONSTANT: usize = 0;

impl Scaled {
    /// The place has the tokens just where this, plus the sum, is not negative.
    fn slack(self, tokens: i128) -> Limited<i128> {
        Ok(add_product(self.initial, -1, tokens)?.div_euclid(self.unit))
    }
}

struct FormCheck<'a> {
    flow: &'a Flow,
    larger: &'a Flow,
    mode: Mode,
    known: &'a Established<'a>,
    materials: &'a Materials,
    /// Each chosen action, with its reverse.
    reverses: Map<ActionIx, &'a Action>,
    regions: Vec<Scaled>,
    added: Vec<Scaled>,
    /// For each place that no transition changes, the self-loops of the live actions.
    constants: ByPlace<Option<Step>>,
    live: ActionSet,
    excluded_by: ByAction<Vec<&'a ActionSet>>,
    budget: &'a Budget,
}

pub(in crate::check) fn check_by_form(
    reversed: &ReversedNet,
    known: &mut Established<'_>,
    budget: &Budget,
) -> Limited<()> {
    let added = check_shape(known.flow, reversed, budget)?;
    let check = FormCheck::new(reversed, &added, known, budget)?;
    let is_mirror = |(&action, reverse): (&ActionIx, &&Action)| {
        reverse.tests.is_empty() && on_original(check.flow, &reverse.pre) == check.flow.actions[action].post
    };
    let has_one_each = check.reverses.len() == reversed.undoes.len();
    require(has_one_each && check.reverses.iter().all(is_mirror), Obligation::ReversesAreMirrors)?;
    check.places_are_regions()?;
    check.flow.chosen().try_for_each(|action| check.is_guarded(action))?;
    check.loops_block_nothing()?;
    check.mutexes_have_room()?;
    check.mutexes_exclude()
}

impl<'a> FormCheck<'a> {
    fn new(
        reversed: &'a ReversedNet,
        added: &[AffineForm],
        known: &'a Established<'a>,
        budget: &'a Budget,
    ) -> Limited<Self> {
        let (flow, larger) = (known.flow, &reversed.net.flow);
        let materials = known.materials.as_ref().ok_or(Defect::Unmet(Obligation::PlacesAreRegions))?;
        let live: ActionSet = flow.actions.keys().filter(|&action| !known.is_dead(action)).collect();
        let mut directions = Map::from_iter([(FiringCounts::default(), CONSTANT)]);
        let mut scaled = |form: &AffineForm| {
            let effects = form.effects.iter().filter(|&(action, _)| !known.is_dead(action)).collect();
            let (form, next) = (AffineForm { effects, ..*form }, directions.len());
            let direction = *directions.entry(form.reduced().effects).or_insert(next);
            budget.tick().map(|()| Scaled { direction, unit: form.unit(), initial: form.initial })
        };
        let mut excluded_by: ByAction<Vec<&ActionSet>> = filled(Vec::new(), flow.actions.len());
        for apart in &materials.apart {
            for action in apart.users.iter() {
                excluded_by[action].push(&apart.excluded);
            }
        }
        let loops = |(effects, takers): (FiringCounts, Step)| {
            effects.is_empty().then(|| takers.iter().filter(|&(transition, _)| live.contains(transition)).collect())
        };
        Ok(Self {
            flow,
            larger,
            mode: reversed.mode,
            known,
            materials,
            reverses: reversed.reverses().map(|(reverse, action)| (action, &larger.actions[reverse])).collect(),
            regions: materials.regions.iter().map(&mut scaled).collect::<Limited<_>>()?,
            added: added.iter().map(&mut scaled).collect::<Limited<_>>()?,
            constants: larger.effects_by_place().into_iter().zip(larger.takers()).map(loops).collect(),
            live,
            excluded_by,
            budget,
        })
    }

    /// `None` for a place of the original.
    fn added(&self, place: PlaceIx) -> Option<Scaled> {
        place.index().checked_sub(self.flow.initial.len()).map(|position| self.added[position])
    }

    /// The live actions that may be in a step with this one. It is among them if it may be enabled twice.
    fn partners(&self, action: ActionIx) -> Limited<ActionSet> {
        self.budget.tick()?;
        let mut partners = if self.flow.scope.has_steps() { self.live.clone() } else { ActionSet::default() };
        for &excluded in &self.excluded_by[action] {
            partners -= excluded;
        }
        if self.known.is_single(action) {
            partners.remove(action)
        } else {
            partners.insert(action)
        }
        Ok(partners)
    }

    /// Each changes as a known region does, and starts with no fewer tokens.
    fn places_are_regions(&self) -> Limited<()> {
        let mut least = Map::from_iter([(CONSTANT, 0)]);
        for region in &self.regions {
            let slack = region.slack(0)?;
            least.entry(region.direction).and_modify(|least| *least = slack.min(*least)).or_insert(slack);
        }
        for place in &self.added {
            let slack = place.slack(0)?;
            require(least.get(&place.direction).is_some_and(|&least| least <= slack), Obligation::PlacesAreRegions)?;
        }
        Ok(())
    }

    /// What the reverse takes implies the needs of some condition. That of a dead action may be blocked everywhere.
    fn is_guarded(&self, action: ActionIx) -> Limited<()> {
        self.budget.tick()?;
        let mut tightest = Map::from_iter([(CONSTANT, 0)]);
        for (place, takes) in &self.reverses[&action].pre {
            let Some(added) = self.added(place) else { continue };
            let slack = added.slack(takes.into())?;
            tightest.entry(added.direction).and_modify(|least| *least = slack.min(*least)).or_insert(slack);
        }
        let is_implied = |need: &Need| {
            let region = self.regions[need.region];
            tightest.get(&region.direction).is_some_and(|&own| region.slack(need.tokens).is_ok_and(|it| own <= it))
        };
        let has_guards =
            self.materials.conditions[action].iter().any(|condition| condition.needs.iter().all(is_implied));
        require(has_guards || (self.known.is_dead(action) && tightest[&CONSTANT] < 0), Obligation::ReversesAreGuarded)
    }

    /// A self-loop on a place that changes is that of a guard with its floor, and no two of them meet.
    fn loops_block_nothing(&self) -> Limited<()> {
        let mut users = Map::<PlaceIx, ActionSet>::default();
        for action in self.live.iter() {
            self.budget.tick()?;
            let (forward, reverse) = (&self.larger.actions[action], self.reverses.get(&action));
            for place in forward.pre.support().chain(reverse.into_iter().flat_map(|reverse| reverse.pre.support())) {
                let Some(added) = self.added(place).filter(|_| self.constants[place].is_none()) else { continue };
                let (looped, takes) =
                    reverse.map_or((0, 0), |reverse| (reverse.self_loop(place), reverse.takes(place)));
                require(forward.self_loop(place) <= looped, Obligation::LoopsAreBorne)?;
                let has_spikes =
                    (self.mode == Mode::Mixed || forward.self_loop(place) > 0) && !self.known.is_single(action);
                let bears = |Condition { floor, needs }: &Condition| {
                    let is_own = |need: &Need| self.regions[need.region] == added && need.tokens >= takes.into();
                    (*floor == Guarded::InDepth || !has_spikes) && needs.iter().any(is_own)
                };
                if looped > 0 {
                    require(self.materials.conditions[action].iter().any(bears), Obligation::LoopsAreBorne)?;
                    users.entry(place).or_default().insert(action);
                }
            }
        }
        users.values().try_for_each(|users| require(self.never_meet(users)?, Obligation::LoopsNeverMeet))
    }

    fn never_meet(&self, actions: &ActionSet) -> Limited<bool> {
        for action in actions.iter() {
            let mut partners = self.partners(action)?;
            partners.remove(action);
            if !partners.is_disjoint(actions) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// An added constant place holds enough for any step of actions, and for any set of reverses that must fire.
    fn mutexes_have_room(&self) -> Limited<()> {
        let mut undone = Map::<PlaceIx, Step>::default();
        for action in self.flow.chosen().filter(|&action| self.live.contains(action)) {
            for (place, takes) in &self.reverses[&action].pre {
                undone.entry(place).or_default().set(action, takes);
            }
        }
        for (place, forward) in self.constants.iter_enumerated().skip(self.flow.initial.len()) {
            let Some(forward) = forward else { continue };
            let (backward, tokens) = (undone.remove(&place).unwrap_or_default(), self.larger.initial[place]);
            let each_fits = |loops: &Step| loops.values().all(|weight| weight <= tokens);
            // A sum that saturates is beyond any tokens.
            let load =
                |(action, weight): (ActionIx, u64)| Some(self.known.degree[action]?.saturating_mul(weight.into()));
            let most = forward.iter().try_fold(0, |sum: i128, arc| Some(sum.saturating_add(load(arc)?)));
            let has_room = match self.mode {
                _ if !self.flow.scope.has_steps() => each_fits(forward) && each_fits(&backward),
                Mode::Mixed => forward.is_empty() && backward.is_empty(),
                _ if most.is_none_or(|most| most > tokens.into()) => false,
                _ => {
                    backward.size() <= tokens.into()
                        || (each_fits(&backward) && self.never_meet(&backward.support().collect())?)
                }
            };
            require(has_room, Obligation::MutexesHaveRoom)?;
        }
        Ok(())
    }

    /// Constant places keep each reverse from all partners of its action. Only in set mode may an action be its own
    /// partner, and its reverse is then kept from itself.
    fn mutexes_exclude(&self) -> Limited<()> {
        // By place and by the weight of a reverse, the actions that it leaves no room for.
        let mut kept_out = Map::<(PlaceIx, u64), ActionSet>::default();
        let mut lease = self.budget.lease(0)?;
        for action in self.flow.chosen().filter(|&action| self.mode != Mode::Mixed && self.live.contains(action)) {
            let (mut rivals, mut may_repeat) = (self.partners(action)?, !self.known.is_single(action));
            for (place, own) in &self.reverses[&action].pre {
                let Some(forward) = &self.constants[place] else { continue };
                let is_too_much = |other: u64| u128::from(own) + u128::from(other) > self.larger.initial[place].into();
                may_repeat &= self.mode != Mode::Set || !is_too_much(own);
                if let Entry::Vacant(new) = kept_out.entry((place, own)) {
                    let heavy = forward.iter().filter(|&(_, weight)| is_too_much(weight)).map(|(rival, _)| rival);
                    lease.grow(new.insert(heavy.collect()).bytes())?;
                }
                rivals -= &kept_out[&(place, own)];
            }
            require(rivals.is_empty() && !may_repeat, Obligation::MutexesExclude)?;
        }
        Ok(())
    }
}
