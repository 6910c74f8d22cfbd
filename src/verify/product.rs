//! Checking the reverse of a product part by part.
//!
//! The reversed net *divides* like the original if it has the original's places with the mirrored arcs, and no part
//! touches a place that another changes. A step of it is then a step of each part, and is enabled if those are and the
//! constant places have room. So the net passes if each part does, and the added constant places keep just the forward
//! actions of one part from the reverses of another.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use super::{Claim, Pairing};
use crate::error::Error;
use crate::evidence::{Deviation, Failure};
use crate::limits::{Budget, Defect, Lease, Limited, Stop};
use crate::model::{
    Action, ActionIx, ActionSet, Arc, ByAction, ByPlace, Map, Mode, Net, NetBuilder, PlaceIx, Run, Step, Tokens, filled,
};
use crate::space::{Part, Product};

/// A reversed net, in the parts of its original.
pub(crate) struct Division {
    parts: Vec<ReversedPart>,
    /// By transition. `None` for those of dead and spanning actions.
    part_of: ByAction<Option<usize>>,
    /// By place of the reversed net, the place of the original that it is.
    originals: ByPlace<Option<PlaceIx>>,
    _lease: Lease,
}

struct ReversedPart {
    net: Net,
    /// Where its transitions are in the whole.
    transitions: ByAction<ActionIx>,
}

/// The live transitions with a self-loop on an added place, and their weights.
#[derive(Default)]
struct Users {
    forward: Vec<(ActionIx, u64)>,
    reverses: Vec<(ActionIx, u64)>,
}

fn places_of(transition: &Action) -> impl Iterator<Item = PlaceIx> {
    let tested = transition.tests.iter().map(|test| test.place);
    transition.pre.support().chain(transition.post.support()).chain(tested)
}

impl Division {
    /// `None` if the net does not divide so.
    pub fn of(pairing: &Pairing<'_>, product: &Product, budget: &Budget) -> Limited<Option<Self>> {
        let is_complete = pairing.absent.is_none() && pairing.has_chosen_reverses();
        if !is_complete || pairing.reversed.actions.iter().any(|transition| !transition.resets.is_empty()) {
            return Ok(None);
        }
        let mut part_of_action: ByAction<Option<usize>> = filled(None, product.actions);
        for (number, part) in product.parts.iter().enumerate() {
            part.actions.iter().for_each(|&action| part_of_action[action] = Some(number));
        }
        let part_of = pairing.meanings.iter().map(|meaning| part_of_action[meaning.action]).collect();
        let Some(originals) = original_places(pairing) else { return Ok(None) };
        let mut division =
            Self { parts: Vec::new(), part_of, originals, _lease: budget.lease(2 * pairing.reversed_net.bytes())? };
        if !division.mirrors_original(pairing, budget)? || !division.keeps_parts_apart(pairing, product, budget)? {
            return Ok(None);
        }
        let mut members = vec![ByAction::new(); product.parts.len()];
        for (transition, part) in division.part_of.iter_enumerated() {
            part.iter().for_each(|&part| members[part].push(transition));
        }
        let arcs = pairing.reversed_net.arcs_by_transition();
        for transitions in members {
            budget.tick()?;
            let net = restricted(pairing, &transitions, &arcs).ok_or(Defect::PartNotBuilt)?;
            division.parts.push(ReversedPart { net, transitions });
        }
        Ok(Some(division))
    }

    /// On the places of the original, each transition has the arcs of its action or of that one's mirror.
    fn mirrors_original(&self, pairing: &Pairing<'_>, budget: &Budget) -> Limited<bool> {
        let on_original = |tokens: &Tokens| -> Tokens {
            tokens.iter().filter_map(|(place, count)| Some((self.originals[place]?, count))).collect()
        };
        for (transition, meaning) in pairing.reversed.actions.iter().zip(&pairing.meanings) {
            budget.tick()?;
            let Action { pre, post, .. } = &pairing.original.actions[meaning.action];
            let expected = if meaning.undoes { (post, pre) } else { (pre, post) };
            if (&on_original(&transition.pre), &on_original(&transition.post)) != expected {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// No part touches a place that another changes. The transitions of a spanning action have only the original's
    /// arcs, and those of the actions in no part can never fire.
    fn keeps_parts_apart(&self, pairing: &Pairing<'_>, product: &Product, budget: &Budget) -> Limited<bool> {
        let transitions = || pairing.reversed.actions.iter().zip(&self.part_of);
        let mut changed_by: ByPlace<Option<usize>> = filled(None, self.originals.len());
        for (transition, &part) in transitions().filter(|(_, part)| part.is_some()) {
            transition.effect.support().for_each(|place| changed_by[place] = part);
        }
        let spanning: ActionSet = product.spanning.iter().copied().collect();
        let may_fire = pairing.reversed.may_fire();
        for (t, (transition, part)) in ActionIx::all(may_fire.len()).zip(transitions()) {
            budget.tick()?;
            let fits = match part {
                Some(_) => places_of(transition).all(|place| changed_by[place].is_none() || changed_by[place] == *part),
                None if spanning.contains(pairing.meanings[t].action) => {
                    transition.tests.is_empty() && places_of(transition).all(|place| self.originals[place].is_some())
                }
                None => !may_fire[t],
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn pairing<'a>(&'a self, part: usize, product: &'a Product, budget: &Budget) -> Limited<Pairing<'a>> {
        let Part { net, flow, .. } = &product.parts[part];
        Pairing::new(net, &self.parts[part].net, &[], flow.scope.clone(), budget).map_err(|error| match error {
            Error::Undecided(limit) => Stop::from(limit),
            _ => Defect::PartNotBuilt.into(),
        })
    }

    pub fn claims<'a>(&'a self, product: &'a Product, budget: &Budget) -> Limited<Vec<Claim<'a>>> {
        (0..self.parts.len()).map(|part| Claim::new(self.pairing(part, product, budget)?, budget)).collect()
    }

    /// The other parts stand still.
    pub fn failure_in_whole(&self, part: usize, product: &Product, failure: Failure) -> Failure {
        let (actions, transitions) = (&product.parts[part].actions, &self.parts[part].transitions);
        let run = |run: Run| -> Run { run.into_iter().map(|action| actions[action]).collect() };
        let step = |step: Step, whole: &ByAction<ActionIx>| -> Step {
            step.iter().map(|(own, times)| (whole[own], times)).collect()
        };
        // The form of the whole is checked first, and a part's can be no worse.
        let Failure::Behaviour { run: own_run, deviation } = failure else { return failure };
        let deviation = match deviation {
            Deviation::Extra(extra) => Deviation::Extra(step(extra, transitions)),
            Deviation::Missing { fired, undone } => {
                Deviation::Missing { fired: step(fired, actions), undone: step(undone, actions) }
            }
            Deviation::WrongTarget(transition) => Deviation::WrongTarget(transitions[transition]),
            Deviation::Merged(other) => Deviation::Merged(run(other)),
        };
        deviation.after(run(own_run))
    }

    /// Whether the added places allow and forbid the right steps across parts, each of which has passed. `degrees` bounds
    /// the occurrences of each part's actions in one step; mixed needs none. `false` is no answer.
    pub fn parts_meet_rightly(
        &self,
        pairing: &Pairing<'_>,
        product: &Product,
        mode: Mode,
        degrees: &[ByAction<u64>],
        budget: &Budget,
    ) -> Limited<bool> {
        if !pairing.scope().has_steps() {
            return Ok(true);
        }
        let mut degree: ByAction<u64> = filled(u64::from(mode == Mode::Mixed), product.actions);
        for (part, degrees) in product.parts.iter().zip(degrees) {
            part.actions.iter().zip(degrees).for_each(|(&action, &times)| degree[action] = times);
        }
        let degree_of = |transition: ActionIx| degree[pairing.meanings[transition].action];
        let users = self.users_of_added_places(pairing, |transition| degree_of(transition) > 0, budget)?;
        let is_one_part =
            |users: &[(ActionIx, u64)]| users.iter().all(|user| self.part_of[user.0] == self.part_of[users[0].0]);
        for (&place, Users { forward, reverses }) in &users {
            budget.tick()?;
            if is_one_part(&[&forward[..], reverses].concat()) {
                continue;
            }
            let load =
                forward.iter().map(|&(transition, weight)| u128::from(weight) * u128::from(degree_of(transition)));
            let has_room = load.fold(0, u128::saturating_add) <= pairing.reversed.initial[place].into();
            if mode == Mode::Mixed || !has_room || !is_one_part(reverses) {
                return Ok(false);
            }
        }
        if mode == Mode::Mixed {
            return Ok(true);
        }
        let is_live = |&transition: &ActionIx| self.part_of[transition].is_some() && degree_of(transition) > 0;
        Ok(product.spanning.is_empty()
            && self.blocks_all_mixtures(pairing, &users, pairing.meanings.keys().filter(is_live).collect(), budget)?)
    }

    /// A transition that needs more than a constant place holds never fires, and is left out there.
    fn users_of_added_places(
        &self,
        pairing: &Pairing<'_>,
        is_live: impl Fn(ActionIx) -> bool,
        budget: &Budget,
    ) -> Limited<BTreeMap<PlaceIx, Users>> {
        let mut users = BTreeMap::<PlaceIx, Users>::new();
        for (t, transition) in pairing.reversed.actions.iter_enumerated() {
            budget.tick()?;
            let is_loop = |&(place, takes): &(PlaceIx, u64)| {
                self.originals[place].is_none()
                    && !transition.effect.contains(place)
                    && takes <= pairing.reversed.initial[place]
            };
            for (place, weight) in
                transition.pre.iter().filter(is_loop).filter(|_| self.part_of[t].is_some() && is_live(t))
            {
                let Users { forward, reverses } = users.entry(place).or_default();
                if pairing.meanings[t].undoes { reverses } else { forward }.push((t, weight));
            }
        }
        Ok(users)
    }

    /// Each live reverse is in conflict on some place with each live action of every other part.
    fn blocks_all_mixtures(
        &self,
        pairing: &Pairing<'_>,
        users: &BTreeMap<PlaceIx, Users>,
        live: ActionSet,
        budget: &Budget,
    ) -> Limited<bool> {
        let forward: ActionSet = live.iter().filter(|&transition| !pairing.meanings[transition].undoes).collect();
        // By place and the weight of a reverse on it, the actions that it leaves no room for.
        let mut kept_out: Map<(PlaceIx, u64), ActionSet> = Map::default();
        let mut lease = budget.lease(0)?;
        for part in &self.parts {
            let mut of_other_parts = forward.clone();
            of_other_parts -= &part.transitions.iter().copied().collect();
            for &reverse in part.transitions.iter().filter(|&&t| live.contains(t) && pairing.meanings[t].undoes) {
                budget.tick()?;
                let mut rivals = of_other_parts.clone();
                for (place, own) in &pairing.reversed.actions[reverse].pre {
                    let Some(users) = users.get(&place) else { continue };
                    let room = pairing.reversed.initial[place].saturating_sub(own);
                    rivals -= match kept_out.entry((place, own)) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => {
                            let heavy: ActionSet =
                                users.forward.iter().filter(|&&(_, weight)| weight > room).map(|&(t, _)| t).collect();
                            lease.grow(heavy.bytes())?;
                            &*new.insert(heavy)
                        }
                    };
                }
                if !rivals.is_empty() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

/// Places are matched by id. `None` unless the reversed net has them all, with their tokens.
fn original_places(pairing: &Pairing<'_>) -> Option<ByPlace<Option<PlaceIx>>> {
    let places = &pairing.reversed_net.places;
    let positions: Map<&str, PlaceIx> =
        places.iter().map(|place| place.id.as_str()).zip(pairing.reversed.places()).collect();
    let mut originals: ByPlace<Option<PlaceIx>> = filled(None, places.len());
    for (own, place) in pairing.original.places().zip(&pairing.original_net.places) {
        let &position =
            positions.get(place.id.as_str()).filter(|position| places[position.index()].tokens == place.tokens)?;
        originals[position] = Some(own);
    }
    Some(originals)
}

/// The transitions with all places that they touch, and with the marks of the pairing.
fn restricted(pairing: &Pairing<'_>, transitions: &ByAction<ActionIx>, arcs: &[Vec<&Arc>]) -> Option<Net> {
    let whole = pairing.reversed_net;
    let mut builder = NetBuilder::new(whole.id());
    let mut places: BTreeMap<usize, usize> =
        transitions.iter().flat_map(|t| &arcs[t.index()]).map(|arc| (arc.place, 0)).collect();
    for (&place, position) in &mut places {
        *position = builder.place(&whole.places[place].id, whole.places[place].tokens).ok()?;
    }
    for transition in transitions {
        let own = builder.transition(&whole.transitions[transition.index()].id).ok()?;
        for arc in &arcs[transition.index()] {
            builder.arc(places[&arc.place], own, arc.kind, arc.weight).ok()?;
        }
    }
    for (own, &transition) in transitions.iter().enumerate().filter(|&(_, &t)| pairing.meanings[t].undoes) {
        let forward = pairing.forward[pairing.meanings[transition].action];
        builder.reverses(own, transitions.raw.binary_search(&forward).ok()?).ok()?;
    }
    Some(builder.finish())
}
