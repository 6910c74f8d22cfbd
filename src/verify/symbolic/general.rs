//! The check on diagrams for any net with one reverse for each action. It is the one that finds a failure.
//!
//! Each place of the reversed net is recovered, from its arcs alone, as an [affine] function of the original's marking.
//! Where a step is enabled is then a subset of the original's states, and the check asks of sets of states what the
//! explicit one asks of each.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::affine::{self, Affine};
use super::beyond;
use crate::evidence::{Deviation, Failure};
use crate::limits::{Budget, Limited, Phase, SymbolicGap};
use crate::model::{ActionIx, ActionSet, ByPlace, Marking, Mode, Multiset, PlaceIx, Run, Step, Tokens};
use crate::space::symbolic::{EMPTY, Linear, NodeId, Sets};
use crate::space::{Concurrency, ReducedSpace, SymbolicSpace};
use crate::verify::loads::{Loads, PlaceLoad};
use crate::verify::{Pairing, Requirement};

struct SymbolicCheck<'a> {
    pairing: &'a Pairing<'a>,
    requirement: Requirement,
    space: &'a SymbolicSpace,
    concurrency: &'a Concurrency,
    /// By place of the reversed net.
    functions: ByPlace<Affine>,
    /// By place of the reversed net, for those that no transition changes: what each transition takes from it.
    constant_takers: ByPlace<Multiset<ActionIx>>,
    loads: Loads,
    budget: &'a Budget,
}

/// One of the independent parts of the check.
#[derive(Clone, Copy)]
enum Question<'a> {
    Action(ActionIx),
    Required(&'a PlaceLoad),
    Allowed(&'a PlaceLoad),
}

/// What differs once some actions have fired from a marking of the original.
struct Counterexample {
    marking: Marking,
    fire_first: Run,
    deviation: Deviation,
}

/// The states that enable a step, and those of them at which a place bears its load.
struct Bearing {
    enabled: NodeId,
    borne: NodeId,
}

/// `space` must have the counters that the places need.
pub(super) fn check(
    pairing: &Pairing<'_>,
    space: &ReducedSpace,
    concurrency: &Concurrency,
    requirement: Requirement,
    budget: &Budget,
) -> Limited<Option<Failure>> {
    let space = space.whole(budget)?;
    let functions = affine::express(pairing, space, pairing.reversed.places(), budget)?;
    let check = SymbolicCheck {
        pairing,
        requirement,
        space,
        concurrency,
        functions: functions.ok_or(beyond(SymbolicGap::NonlinearPlaces))?.into(),
        constant_takers: constant_takers(pairing),
        loads: Loads::new(pairing, requirement, budget)?,
        budget,
    };
    // Loads mean something only once the sequential graphs agree, so the actions come first.
    let mut questions: Vec<Question<'_>> = pairing.forward.keys().map(Question::Action).collect();
    questions.extend(check.loads.required.iter().map(Question::Required));
    questions.extend(check.loads.allowed.iter().map(Question::Allowed));
    budget.begin(Phase::Verifying, Some(questions.len()));
    let Some(found) = budget.find_first(questions.len(), |number| check.answer(questions[number]))? else {
        return Ok(None);
    };
    let mut run = check.space.run_to(&found.marking, budget)?.ok_or(beyond(SymbolicGap::NoRun))?;
    run.extend(found.fire_first);
    Ok(Some(found.deviation.after(run)))
}

fn constant_takers(pairing: &Pairing<'_>) -> ByPlace<Multiset<ActionIx>> {
    let mut takers = pairing.reversed.takers();
    for place in pairing.reversed.actions.iter().flat_map(|transition| transition.effect.support()) {
        takers[place] = Multiset::default();
    }
    takers
}

/// The load of a step on a place, exactly: it may be far beyond 64 bits.
fn load_of(step: &Step, weight: impl Fn(ActionIx) -> u64) -> IBig {
    step.iter().map(|(action, times)| IBig::from(u128::from(weight(action)) * u128::from(times))).sum()
}

impl Counterexample {
    /// At some state of a set that is not empty.
    fn within(sets: &Sets, set: NodeId, deviation: Deviation) -> Self {
        Self { marking: sets.pick(set), fire_first: Run::new(), deviation }
    }
}

impl SymbolicCheck<'_> {
    fn answer(&self, question: Question<'_>) -> Limited<Option<Counterexample>> {
        let mut sets = Sets::new(self.space, self.budget)?;
        let found = match question {
            Question::Action(action) => self.check_action(&mut sets, action),
            Question::Required(load) => self.check_required(&mut sets, load),
            Question::Allowed(load) => self.check_allowed(&mut sets, load),
        };
        self.budget.advance(1);
        found
    }

    /// The action's transition is enabled just where the action is. Its reverse is enabled just where the action
    /// leads, cancels it, and meets no rival.
    fn check_action(&self, sets: &mut Sets, action: ActionIx) -> Limited<Option<Counterexample>> {
        let sources = sets.covering(sets.all, &self.pairing.original.actions[action].pre)?;
        let forward = self.pairing.forward[action];
        if let Some(found) = self.compare(sets, forward, sources, Deviation::missing_action(action))? {
            return Ok(Some(found));
        }
        if !self.pairing.scope().undoes(action) {
            return Ok(None);
        }
        let targets = sets.image(sets.all, &self.space.flow.actions[action])?;
        let not_undone = Deviation::missing_reverse(Step::single(action, 1));
        let Some(&reverse) = self.pairing.reverses[action].first() else {
            return Ok((targets != EMPTY).then(|| Counterexample::within(sets, targets, not_undone)));
        };
        if let Some(found) = self.compare(sets, reverse, targets, not_undone)? {
            return Ok(Some(found));
        }
        if targets == EMPTY {
            return Ok(None);
        }
        if !self.pairing.cancels(reverse) {
            return Ok(Some(Counterexample::within(sets, targets, Deviation::WrongTarget(reverse))));
        }
        self.check_rivals(sets, action, reverse)
    }

    /// Whether the transition is enabled at other states than those `wanted`.
    fn compare(
        &self,
        sets: &mut Sets,
        transition: ActionIx,
        wanted: NodeId,
        missing: Deviation,
    ) -> Limited<Option<Counterexample>> {
        let step = Step::single(transition, 1);
        let enabled = self.enabling(sets, &step)?;
        let unwanted = sets.minus(enabled, wanted)?;
        if unwanted != EMPTY {
            return Ok(Some(Counterexample::within(sets, unwanted, Deviation::Extra(step))));
        }
        let lacking = sets.minus(wanted, enabled)?;
        Ok((lacking != EMPTY).then(|| Counterexample::within(sets, lacking, missing)))
    }

    fn check_rivals(&self, sets: &mut Sets, action: ActionIx, reverse: ActionIx) -> Limited<Option<Counterexample>> {
        for rival in self.rivals_past_mutexes(action, reverse) {
            self.budget.tick()?;
            let pair = Step::single(reverse, 1).with(rival);
            let enabled = self.enabling(sets, &pair)?;
            if enabled != EMPTY {
                return Ok(Some(Counterexample::within(sets, enabled, Deviation::Extra(pair))));
            }
        }
        Ok(None)
    }

    /// The transitions that must not join the reverse in a step, and that no constant place keeps out.
    ///
    /// Only partners count. Any other pair would overload a place of the original, or undo a step that does not exist,
    /// and other questions find those.
    fn rivals_past_mutexes(&self, action: ActionIx, reverse: ActionIx) -> Vec<ActionIx> {
        if self.requirement.allows_mixtures() {
            return Vec::new();
        }
        let Pairing { reversed, forward, .. } = self.pairing;
        let partners = &self.concurrency.partners[action];
        let mut rivals: ActionSet = partners.iter().map(|partner| forward[partner]).collect();
        if self.requirement.is(Mode::Set) && partners.contains(action) {
            rivals.insert(reverse);
        }
        for (place, weight) in &reversed.actions[reverse].pre {
            for (other, takes) in &self.constant_takers[place] {
                if u128::from(weight) + u128::from(takes) > reversed.initial[place].into() {
                    rivals.remove(other);
                }
            }
        }
        rivals.iter().collect()
    }

    /// Whether a step of the original overloads a place of the reversed net.
    fn check_required(&self, sets: &mut Sets, load: &PlaceLoad) -> Limited<Option<Counterexample>> {
        let original = &self.pairing.original;
        let mut bound = IBig::ZERO;
        for (action, weight) in &load.weights {
            let degree = self.concurrency.degree[action];
            bound += u128::from(weight) * load.most_occurrences(degree.into());
        }
        if self.holding(sets, sets.all, load.place, bound)? == sets.all {
            return Ok(None);
        }
        let overload = self.find_overload(sets, load, |sets, step, tokens| {
            let enabled = match original.pre_of_step(step) {
                Some(pre) => sets.covering(sets.all, &pre)?,
                None => EMPTY,
            };
            Ok(Bearing { enabled, borne: self.holding(sets, enabled, load.place, tokens)? })
        })?;
        Ok(overload.map(|(marking, step)| {
            let missing = load.missing(&step, original);
            Counterexample { marking, fire_first: missing.fire_first, deviation: missing.deviation }
        }))
    }

    /// Whether a step of the reversed net overloads a place of the original.
    fn check_allowed(&self, sets: &mut Sets, load: &PlaceLoad) -> Limited<Option<Counterexample>> {
        let overload = self.find_overload(sets, load, |sets, step, tokens| {
            let enabled = self.enabling(sets, step)?;
            let borne = match u64::try_from(tokens) {
                Ok(tokens) => sets.covering(enabled, &Tokens::single(load.place, tokens))?,
                Err(_) => EMPTY,
            };
            Ok(Bearing { enabled, borne })
        })?;
        Ok(overload.map(|(marking, step)| Counterexample {
            marking,
            fire_first: Run::new(),
            deviation: Deviation::Extra(step),
        }))
    }

    /// Tries each step over the load's actions that some state enables, until one is not borne at some marking.
    fn find_overload(
        &self,
        sets: &mut Sets,
        load: &PlaceLoad,
        bearing: impl Fn(&mut Sets, &Step, IBig) -> Limited<Bearing>,
    ) -> Limited<Option<(Marking, Step)>> {
        let actions: Vec<ActionIx> = load.weights.support().collect();
        let after = |action: ActionIx| actions.get(actions.partition_point(|&other| other <= action)).copied();
        let mut step = Step::default();
        let mut to_add = actions.first().copied();
        loop {
            self.budget.tick()?;
            // With no later action to add, the last one of the step is added once more.
            let Some(action) = to_add.or(step.support().next_back()) else { return Ok(None) };
            let times = step.get(action) + 1;
            step.set(action, times);
            to_add = after(action);
            if load.sets_only && times > 1 {
                step.set(action, 0);
                continue;
            }
            let Bearing { enabled, borne } = bearing(sets, &step, load_of(&step, |action| load.weights.get(action)))?;
            if enabled != borne {
                let overloaded = sets.minus(enabled, borne)?;
                return Ok(Some((sets.pick(overloaded), step)));
            }
            if enabled == EMPTY {
                step.set(action, 0);
            }
        }
    }

    /// The states at which the reversed net enables the step.
    fn enabling(&self, sets: &mut Sets, step: &Step) -> Limited<NodeId> {
        let mut taken = BTreeMap::<PlaceIx, IBig>::new();
        for (transition, times) in step {
            for (place, weight) in &self.pairing.reversed.actions[transition].pre {
                *taken.entry(place).or_default() += u128::from(weight) * u128::from(times);
            }
        }
        // The places that have a twin in the original are tested all at once.
        let mut from_twins = Tokens::default();
        let mut from_others = Vec::new();
        for (place, tokens) in taken {
            match (self.loads.twin(place), u64::try_from(&tokens)) {
                (Some(twin), Ok(tokens)) => from_twins.set(twin, tokens.max(from_twins.get(twin))),
                (Some(_), Err(_)) => return Ok(EMPTY),
                (None, _) => from_others.push((place, tokens)),
            }
        }
        let mut enabled = sets.covering(sets.all, &from_twins)?;
        for (place, tokens) in from_others {
            self.budget.tick()?;
            enabled = self.holding(sets, enabled, place, tokens)?;
        }
        Ok(enabled)
    }

    /// The states of `set` at which a place of the reversed net has at least `tokens`.
    fn holding(&self, sets: &mut Sets, set: NodeId, place: PlaceIx, tokens: IBig) -> Limited<NodeId> {
        let function = &self.functions[place];
        let least = (tokens - self.pairing.reversed.initial[place]) * function.divisor;
        // Every sum has fewer than 128 bits, so a threshold with more is beyond them all.
        let Ok(least) = i128::try_from(&least) else { return Ok(if least > IBig::ZERO { EMPTY } else { set }) };
        Linear::new(sets, &function.weights)?.at_least(sets, set, least)
    }
}
