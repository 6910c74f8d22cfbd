//! Sorting the places of a reversed net by their arcs, whatever their names and marks.

use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByAction, ByPlace, Flow, Map, Set, Step, filled};
use crate::verify::Pairing;
use crate::verify::structure::AffineForm;

/// The places of a net that has all of the original's, and on each the mirrored arcs for the reverses.
pub(in crate::verify) struct PlaceRoles {
    /// The other places that change. No transition has a self-loop on one, and each reverse mirrors its action.
    pub added: Vec<AffineForm>,
    pub constants: Vec<ConstantPlace>,
    _lease: Lease,
}

/// A place with only self-loops.
pub(in crate::verify) struct ConstantPlace {
    pub tokens: u64,
    /// The weights of the loops of the actions, and those of their reverses.
    pub forward: Step,
    pub reverse: Step,
    /// Whether it is a place of the original.
    pub is_original: bool,
}

/// What each action takes from a place, and what it gives.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Arcs {
    takes: Step,
    gives: Step,
}

/// The arcs of each place with the given transitions, which are numbered as their actions.
fn arcs_by_place(flow: &Flow, transitions: impl Iterator<Item = ActionIx>, budget: &Budget) -> Limited<ByPlace<Arcs>> {
    let mut arcs: ByPlace<Arcs> = filled(Arcs::default(), flow.initial.len());
    for (action, transition) in transitions.enumerate() {
        budget.tick()?;
        for (place, weight) in &flow.actions[transition].pre {
            arcs[place].takes.set(ActionIx::new(action), weight);
        }
        for (place, weight) in &flow.actions[transition].post {
            arcs[place].gives.set(ActionIx::new(action), weight);
        }
    }
    Ok(arcs)
}

impl PlaceRoles {
    /// `None` if the net has another form. Every action must have its transition.
    pub fn of(pairing: &Pairing<'_>, budget: &Budget) -> Limited<Option<Self>> {
        let Pairing { original, reversed, .. } = pairing;
        if !reversed.is_ordinary() || pairing.reverses.iter().any(|copies| copies.len() != 1) {
            return Ok(None);
        }
        let arcs = pairing.original_net.arcs.len() + pairing.reversed_net.arcs.len();
        let lease = budget.lease(2 * size_of::<(ActionIx, u64)>() * arcs)?;
        let of_original = arcs_by_place(original, original.actions.keys(), budget)?;
        let forward = arcs_by_place(reversed, pairing.forward.iter().copied(), budget)?;
        let reverse = arcs_by_place(reversed, pairing.reverses.iter().map(|copies| copies[0]), budget)?;
        // A place without arcs does nothing, and need not be there.
        let mut is_found: Map<(u64, &Arcs), bool> = original
            .initial
            .iter()
            .zip(&of_original)
            .map(|(&tokens, arcs)| ((tokens, arcs), *arcs == Arcs::default()))
            .collect();

        let mut roles = Self { added: Vec::new(), constants: Vec::new(), _lease: lease };
        for ((&tokens, forward), reverse) in reversed.initial.iter().zip(&forward).zip(reverse) {
            budget.tick()?;
            let is_mirrored = forward.takes == reverse.gives && forward.gives == reverse.takes;
            let found = is_found.get_mut(&(tokens, forward)).filter(|_| is_mirrored);
            let is_original = found.is_some();
            if let Some(found) = found {
                *found = true;
            }
            if forward.takes == forward.gives && reverse.takes == reverse.gives {
                roles.constants.push(ConstantPlace {
                    tokens,
                    forward: forward.takes.clone(),
                    reverse: reverse.takes,
                    is_original,
                });
            } else if !is_original {
                if !is_mirrored || forward.takes.support().any(|action| forward.gives.contains(action)) {
                    return Ok(None);
                }
                let taken = forward.takes.iter().map(|(action, weight)| (action, -i128::from(weight)));
                let effects =
                    forward.gives.iter().map(|(action, weight)| (action, weight.into())).chain(taken).collect();
                roles.added.push(AffineForm { initial: tokens.into(), effects });
            }
        }
        Ok(is_found.values().all(|&is_found| is_found).then_some(roles))
    }

    /// The actions whose reverses need more than some constant place holds.
    pub fn blocked_reverses(&self) -> Set<ActionIx> {
        let too_heavy = |place: &ConstantPlace| -> Vec<ActionIx> {
            place.reverse.iter().filter(|&(_, weight)| weight > place.tokens).map(|(action, _)| action).collect()
        };
        self.constants.iter().flat_map(too_heavy).collect()
    }
}

impl ConstantPlace {
    pub fn touches_live(&self, dead: &ByAction<bool>) -> bool {
        self.forward.support().chain(self.reverse.support()).any(|action| !dead[action])
    }
}
