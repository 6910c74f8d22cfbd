//! Enclosing a threat in the net's own places: by sampled states of `In(a)`, or by the corners of a face.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::states::{Rules, States, covers, shifted};
use crate::check::structure::Pairs;
use crate::evidence::{EnabledStep, Hull, HullPart, Reached};
use crate::limits::{Budget, Defect, Lease, Limited};
use crate::model::{ActionIx, ByPlace, Effect, Flow, Map, PlaceIx, Run, StateIx, Step, Tokens};
use crate::region::coordinates::TOO_LARGE;
use crate::region::program::{Program, ProgramRow, Unknown};
use crate::space::TokenRange;

/// For one action and one group, so many states may turn out to be no threats, or not to be enclosed.
const TRIES_PER_GROUP: usize = 4;
/// Fractions of firings are tried up to this denominator, for single actions and for so many pairs of actions.
const LARGEST_DENOMINATOR: i128 = 6;
const MOST_PAIRS: usize = 1 << 10;
const BYTES_PER_STATE: usize = 96;
const WORK_PER_STATE: u64 = 400;
const WORK_PER_PAIR: u64 = 20_000;

/// The sample's states, grouped by their tokens in the safe places. A mean of states agrees there with each of them.
pub(super) struct Grouped<'a> {
    flow: &'a Flow,
    states: &'a States,
    is_safe: &'a ByPlace<bool>,
    /// Each in the order of the sample, as are the groups by their first states.
    groups: Vec<Vec<StateIx>>,
    positions: Map<Tokens, usize>,
    _lease: Lease,
}

impl<'a> Grouped<'a> {
    pub fn new(flow: &'a Flow, states: &'a States, is_safe: &'a ByPlace<bool>, budget: &Budget) -> Limited<Self> {
        let lease = budget.lease(states.bytes() + BYTES_PER_STATE * states.len())?;
        let mut grouped = Self { flow, states, is_safe, groups: Vec::new(), positions: Map::default(), _lease: lease };
        for state in states.all() {
            budget.spend(WORK_PER_STATE)?;
            let position =
                *grouped.positions.entry(grouped.on_safe_places(states.marking(state))).or_insert(grouped.groups.len());
            if position == grouped.groups.len() {
                grouped.groups.push(Vec::new());
            }
            grouped.groups[position].push(state);
        }
        Ok(grouped)
    }

    fn on_safe_places(&self, marking: &Tokens) -> Tokens {
        marking.iter().filter(|&(place, _)| self.is_safe[place]).collect()
    }

    /// `escapes` says whether a state is a threat to an action, with the proof.
    pub fn first_hull<P>(
        &self,
        rules: &Rules,
        escapes: impl Fn(StateIx, ActionIx) -> Limited<Option<P>>,
        is_new: impl Fn(&Hull) -> bool,
        budget: &Budget,
    ) -> Limited<Option<(Hull, P)>> {
        for group in self.groups.iter().filter(|group| group.len() > 1) {
            let mut sources = BTreeMap::<ActionIx, Vec<StateIx>>::new();
            for &state in group {
                for action in rules.enabled(self.states.marking(state), budget)? {
                    sources.entry(action).or_default().push(state);
                }
            }
            for (&action, sources) in
                sources.iter().filter(|(action, sources)| self.flow.scope.undoes(**action) && sources.len() > 1)
            {
                for threat in self.candidates(action, sources, budget)? {
                    if let Some(proof) = escapes(threat, action)?
                        && let Some(hull) = self.enclose(threat, action, sources, budget)?
                        && is_new(&hull)
                    {
                        return Ok(Some((hull, proof)));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The first states from which the mirror leads out of the sample, but between the `sources` in each place.
    fn candidates(&self, action: ActionIx, sources: &[StateIx], budget: &Budget) -> Limited<Vec<StateIx>> {
        let arcs = &self.flow.actions[action];
        let target = shifted(self.states.marking(sources[0]), &arcs.effect, 1, budget);
        let Some(&group) = target.and_then(|target| self.positions.get(&self.on_safe_places(&target))) else {
            return Ok(Vec::new());
        };
        let ranges = self.ranges(sources, budget)?;
        let mut candidates = Vec::new();
        for &state in &self.groups[group] {
            budget.tick()?;
            let marking = self.states.marking(state);
            let is_within = |(&place, range): (&PlaceIx, &TokenRange)| {
                (range.least.into()..=range.most.into())
                    .contains(&(i128::from(marking.get(place)) - arcs.effect.get(place)))
            };
            if candidates.len() < TRIES_PER_GROUP
                && ranges.iter().all(is_within)
                && covers(marking, &arcs.post)
                && let Some(earlier) = shifted(marking, &arcs.effect, -1, budget)
                && earlier.support().all(|place| self.is_safe[place] || ranges.contains_key(&place))
                && self.states.find(&earlier).is_none()
            {
                candidates.push(state);
            }
        }
        Ok(candidates)
    }

    /// Of the unsafe places that some of the states mark.
    fn ranges(&self, states: &[StateIx], budget: &Budget) -> Limited<BTreeMap<PlaceIx, TokenRange>> {
        let mut ranges = BTreeMap::<PlaceIx, (TokenRange, usize)>::new();
        for &state in states {
            budget.spend(WORK_PER_STATE)?;
            for (place, tokens) in self.states.marking(state).iter().filter(|&(place, _)| !self.is_safe[place]) {
                let (range, marked) = ranges.entry(place).or_insert((TokenRange { least: tokens, most: tokens }, 0));
                (range.least, range.most, *marked) = (range.least.min(tokens), range.most.max(tokens), *marked + 1);
            }
        }
        let with_empty = |(range, marked): (TokenRange, usize)| {
            if marked < states.len() { TokenRange { least: 0, ..range } } else { range }
        };
        Ok(ranges.into_iter().map(|(place, range)| (place, with_empty(range))).collect())
    }

    /// The threat as a mean of the states to which the action leads from the `sources`, if it is one.
    fn enclose(
        &self,
        threat: StateIx,
        action: ActionIx,
        sources: &[StateIx],
        budget: &Budget,
    ) -> Limited<Option<Hull>> {
        let escape = shifted(self.states.marking(threat), &self.flow.actions[action].effect, -1, budget)
            .ok_or(Defect::WitnessNotBuilt)?;
        let mut rows = Vec::new();
        for &source in sources {
            budget.spend(WORK_PER_STATE)?;
            rows.push(ProgramRow { terms: difference(self.states.marking(source), &escape)?, least: 1, tag: source });
        }
        // Near states tend to have short runs, which need few cycles. So the others join in only as they are needed.
        rows.sort_by_cached_key(|row| row.terms.iter().map(|(_, value)| value.unsigned_abs()).sum::<u64>());
        let (mut program, mut rows) = (Program::new(&[], budget), rows.into_iter());
        while rows.len() > 0 {
            let more = program.rows.len() / 2 + 1;
            program.rows.extend(rows.by_ref().take(more));
            while program.solve()?.is_none() {
                let Some(weights) = program.certify()? else { continue };
                let part = |(weight, &source): (RBig, &StateIx)| {
                    hull_part(self.flow, &self.states.reached(source, self.flow), vec![action], weight)
                };
                let parts = weights.into_iter().map(part).collect::<Limited<_>>()?;
                return Ok(Some(Hull::new(action, self.states.reached(threat, self.flow), parts, None)));
            }
        }
        Ok(None)
    }
}

fn difference(one: &Tokens, other: &Tokens) -> Limited<Vec<(Unknown, i64)>> {
    let mut places: Vec<PlaceIx> =
        one.support().chain(other.support()).filter(|&place| one.get(place) != other.get(place)).collect();
    places.sort_unstable();
    places.dedup();
    let term = |place: PlaceIx| {
        let value = i32::try_from(i128::from(one.get(place)) - i128::from(other.get(place))).map_err(|_| TOO_LARGE)?;
        Ok((Unknown::Axis(place.index() as u32), value.into()))
    };
    places.into_iter().map(term).collect()
}

/// `fired` ends with the witness's action.
fn hull_part(flow: &Flow, source: &Reached, fired: Run, weight: RBig) -> Limited<HullPart> {
    let marking = flow.replay(&source.marking, &fired).ok_or(TOO_LARGE)?;
    Ok(HullPart { weight, state: Reached { marking, run: [&source.run[..], &fired].concat() }, floor: 1 })
}

/// The ways in which one or two actions can each fire by a fraction, and yet move whole tokens.
pub(super) struct Fractions(Vec<Fraction>);

struct Fraction {
    /// With the numerators, the largest first.
    actions: Vec<(ActionIx, i128)>,
    denominator: i128,
    effect: Effect,
}

impl Fractions {
    pub fn new(flow: &Flow, pairs: &Pairs, budget: &Budget) -> Limited<Self> {
        let may_be_fractional = |&a: &ActionIx| {
            let effect = &flow.actions[a].effect;
            flow.scope.undoes_in_steps(a)
                && !pairs.is_dead(a)
                && !effect.is_empty()
                && !effect.support().any(|place| pairs.is_safe(place))
        };
        let actions: Vec<ActionIx> = flow.actions.keys().filter(may_be_fractional).collect();
        let earlier = |position: usize| actions[..position].iter().map(move |&other| (position, other));
        let twos = (0..actions.len())
            .flat_map(earlier)
            .take(MOST_PAIRS)
            .map(|(position, other)| vec![other, actions[position]]);
        let mut fractions = Vec::new();
        for some in actions.iter().map(|&action| vec![action]).chain(twos) {
            budget.spend(WORK_PER_PAIR)?;
            fractions.extend(Self::of_actions(flow, &some));
        }
        Ok(Self(fractions))
    }

    fn of_actions(flow: &Flow, actions: &[ActionIx]) -> Vec<Fraction> {
        let mut fractions = Vec::new();
        for denominator in 2..=LARGEST_DENOMINATOR {
            let choices = denominator - 1;
            for choice in 0..choices.pow(actions.len() as u32) {
                let numerators = [1 + choice % choices, 1 + choice / choices];
                let mut actions: Vec<(ActionIx, i128)> = actions.iter().copied().zip(numerators).collect();
                actions.sort_by_key(|&(_, numerator)| -numerator);
                let mut sums = BTreeMap::<PlaceIx, i128>::new();
                for &(action, numerator) in &actions {
                    flow.actions[action]
                        .effect
                        .iter()
                        .for_each(|(place, change)| *sums.entry(place).or_default() += numerator * change);
                }
                let effect: Effect = sums.iter().map(|(&place, sum)| (place, sum / denominator)).collect();
                let is_new = !effect.is_empty() && fractions.iter().all(|known: &Fraction| known.effect != effect);
                if is_new && sums.values().all(|sum| sum % denominator == 0) {
                    fractions.push(Fraction { actions, denominator, effect });
                }
            }
        }
        fractions
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// If the mirror leads from `threat` out of the sample, to a sampled state plus fractions of a step that can join
    /// the action there: that face.
    pub fn face_around(
        &self,
        flow: &Flow,
        states: &States,
        threat: StateIx,
        action: ActionIx,
        budget: &Budget,
    ) -> Limited<Option<Hull>> {
        let escape = shifted(states.marking(threat), &flow.actions[action].effect, -1, budget);
        let Some(escape) = escape.filter(|escape| states.find(escape).is_none()) else { return Ok(None) };
        for fraction in &self.0 {
            budget.tick()?;
            let Some(source) = shifted(&escape, &fraction.effect, -1, budget).and_then(|source| states.find(&source))
            else {
                continue;
            };
            let step = fraction.actions.iter().map(|&(other, _)| (other, 1)).collect::<Step>().with(action);
            if flow.pre_of_step(&step).is_some_and(|tokens| covers(states.marking(source), &tokens)) {
                let source = states.reached(source, flow);
                let parts = fraction.corners(flow, &source, action)?;
                let face = Some(EnabledStep { source, step });
                return Ok(Some(Hull::new(action, states.reached(threat, flow), parts, face)));
            }
        }
        Ok(None)
    }
}

impl Fraction {
    /// The corners at which none of the actions has fired, the first, and both, with the weights that give the fractions.
    fn corners(&self, flow: &Flow, source: &Reached, action: ActionIx) -> Limited<Vec<HullPart>> {
        let shares: Vec<i128> = [self.denominator]
            .into_iter()
            .chain(self.actions.iter().map(|&(_, numerator)| numerator))
            .chain([0])
            .collect();
        let mut parts = Vec::new();
        for (fired, pair) in shares.windows(2).enumerate().filter(|(_, pair)| pair[0] > pair[1]) {
            let run = self.actions[..fired].iter().map(|&(other, _)| other).chain([action]).collect();
            parts.push(hull_part(flow, source, run, RBig::from(pair[0] - pair[1]) / RBig::from(self.denominator))?);
        }
        Ok(parts)
    }
}
