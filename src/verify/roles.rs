//! Sorting the places of a reversed net by their arcs, whatever their names and marks.

use super::Pairing;
use crate::evidence::proof::AffineForm;
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByAction, ByPlace, Flow, Map, PlaceIx, Set, Step, filled};

/// The places of a net that has all of the original's, and on each the mirrored arcs for the reverses. Every reverse
/// has the opposite effect of its action. Reverses with read arcs are *pinned*, and left out of all that follows.
pub(super) struct PlaceRoles {
    /// The other places that change.
    pub added: Vec<AddedPlace>,
    pub constants: Vec<ConstantPlace>,
    /// For each action, the transitions that undo it and are not pinned.
    pub copies: ByAction<Vec<ActionIx>>,
    _lease: Lease,
}

/// Without self-loops it is a *cut*.
pub(super) struct AddedPlace {
    pub place: PlaceIx,
    pub form: AffineForm,
    /// For those with a self-loop, what each action takes, and what each transition that is a reverse gives.
    pub forward: Step,
    pub reverse: Step,
}

/// A place with only self-loops.
pub(super) struct ConstantPlace {
    pub tokens: u64,
    /// The weights of the loops of the actions, and those of the transitions that are reverses.
    pub forward: Step,
    pub reverse: Step,
    /// Whether it is a place of the original.
    pub is_original: bool,
}

/// What some transitions take from a place, and what they give.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Arcs {
    takes: Step,
    gives: Step,
}

/// The arcs of each place with the given transitions, each under the number that comes with it. The numbers rise.
fn arcs_by_place(
    flow: &Flow,
    transitions: impl Iterator<Item = (ActionIx, ActionIx)>,
    budget: &Budget,
) -> Limited<ByPlace<Arcs>> {
    let mut arcs: ByPlace<Arcs> = filled(Arcs::default(), flow.initial.len());
    for (number, transition) in transitions {
        budget.tick()?;
        for (place, weight) in &flow.actions[transition].pre {
            arcs[place].takes.set(number, weight);
        }
        for (place, weight) in &flow.actions[transition].post {
            arcs[place].gives.set(number, weight);
        }
    }
    Ok(arcs)
}

impl PlaceRoles {
    /// `None` if the net has another form. Every action must have its transition.
    pub fn of(pairing: &Pairing<'_>, budget: &Budget) -> Limited<Option<Self>> {
        let Pairing { original, reversed, meanings, .. } = pairing;
        let is_ordinary = |&t: &ActionIx| reversed.actions[t].tests.is_empty() && reversed.actions[t].resets.is_empty();
        if !pairing.forward.iter().all(is_ordinary) || !pairing.reverses.iter().flatten().all(|&t| pairing.cancels(t)) {
            return Ok(None);
        }
        let arcs = pairing.original_net.arcs.len() + pairing.reversed_net.arcs.len();
        let lease = budget.lease(2 * size_of::<(ActionIx, u64)>() * arcs)?;
        let of_original = arcs_by_place(original, original.actions.keys().map(|a| (a, a)), budget)?;
        let forward = arcs_by_place(reversed, pairing.forward.iter_enumerated().map(|(a, &t)| (a, t)), budget)?;
        let unpinned = meanings.keys().filter(|t| meanings[*t].undoes && is_ordinary(t));
        let reverse = arcs_by_place(reversed, unpinned.map(|t| (t, t)), budget)?;
        // A place without arcs does nothing, and need not be there.
        let mut is_found: Map<(u64, &Arcs), bool> = original
            .initial
            .iter()
            .zip(&of_original)
            .map(|(&tokens, arcs)| ((tokens, arcs), *arcs == Arcs::default()))
            .collect();

        let copies = pairing.reverses.iter().map(|all| all.iter().copied().filter(is_ordinary).collect()).collect();
        let mut roles = Self { added: Vec::new(), constants: Vec::new(), copies, _lease: lease };
        for ((place, forward), reverse) in forward.iter_enumerated().zip(reverse) {
            budget.tick()?;
            let tokens = reversed.initial[place];
            let found = is_found.get_mut(&(tokens, forward)).filter(|_| roles.are_mirrored(forward, &reverse));
            let is_original = found.is_some();
            if let Some(found) = found {
                *found = true;
            }
            if forward.takes == forward.gives {
                let forward = forward.takes.clone();
                roles.constants.push(ConstantPlace { tokens, forward, reverse: reverse.takes, is_original });
            } else if !is_original {
                roles.added.push(AddedPlace::new(place, tokens, forward, &reverse));
            }
        }
        Ok(is_found.values().all(|&is_found| is_found).then_some(roles))
    }

    /// Given that the effects are opposite.
    fn are_mirrored(&self, forward: &Arcs, reverse: &Arcs) -> bool {
        let of_copies = |(action, gives): (ActionIx, u64)| self.copies[action].iter().map(move |&copy| (copy, gives));
        reverse.takes == forward.gives.iter().flat_map(of_copies).collect()
    }

    /// The forms of the added places, if they are all cuts and each chosen action has just one reverse.
    pub fn cuts(&self, pairing: &Pairing<'_>) -> Option<Vec<AffineForm>> {
        let has_one_reverse = pairing.is_plain() && pairing.has_chosen_reverses();
        let as_cut =
            |added: &AddedPlace| (added.forward.is_empty() && added.reverse.is_empty()).then(|| added.form.clone());
        self.added.iter().map(as_cut).collect::<Option<_>>().filter(|_| has_one_reverse)
    }

    /// The reverses that need more than some constant place holds.
    pub fn blocked_reverses(&self) -> Set<ActionIx> {
        let too_heavy = |place: &ConstantPlace| -> Vec<ActionIx> {
            place.reverse.iter().filter(|&(_, weight)| weight > place.tokens).map(|(reverse, _)| reverse).collect()
        };
        self.constants.iter().flat_map(too_heavy).collect()
    }

    /// Whether each constant place that was added holds enough for any one transition, unless that is of a dead action.
    pub fn constants_block_nothing(&self, pairing: &Pairing<'_>, is_dead: impl Fn(ActionIx) -> bool) -> bool {
        self.constants.iter().filter(|place| !place.is_original).all(|place| {
            let undone = place.reverse.iter().map(|(reverse, weight)| (pairing.meanings[reverse].action, weight));
            place.forward.iter().chain(undone).all(|(action, weight)| weight <= place.tokens || is_dead(action))
        })
    }

    /// Whether only dead actions and their reverses use the constant places that were added.
    pub fn has_no_mutex(&self, pairing: &Pairing<'_>, is_dead: impl Fn(ActionIx) -> bool) -> bool {
        self.constants.iter().filter(|place| !place.is_original).all(|place| {
            let undone = place.reverse.support().map(|reverse| pairing.meanings[reverse].action);
            place.forward.support().chain(undone).all(&is_dead)
        })
    }
}

impl AddedPlace {
    fn new(place: PlaceIx, tokens: u64, forward: &Arcs, reverse: &Arcs) -> Self {
        let looping = |weights: &Step, others: &Step| weights.iter().filter(|&(t, _)| others.contains(t)).collect();
        let change = |action: ActionIx| i128::from(forward.gives.get(action)) - i128::from(forward.takes.get(action));
        let only_taking = forward.takes.support().filter(|&action| !forward.gives.contains(action));
        let effects = forward.gives.support().chain(only_taking).map(|action| (action, change(action))).collect();
        Self {
            place,
            form: AffineForm { initial: tokens.into(), effects },
            forward: looping(&forward.takes, &forward.gives),
            reverse: looping(&reverse.gives, &reverse.takes),
        }
    }
}
