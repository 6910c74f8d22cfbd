//! Guards, as a proof that rests on all states. The checker works the states out itself.

use super::proof::AffineForm;
use crate::model::{ActionIx, Effect, PlaceIx};

#[derive(Debug, Clone, Default)]
pub(crate) struct StatesProof {
    /// The places that change, in a good order for a decision diagram. Without one, the states are listed.
    pub order: Option<Vec<PlaceIx>>,
    pub regions: Vec<AddedRegion>,
    pub guarded: Vec<GuardedAction>,
}

/// A place that could be added. It also blocks each mirror that would make it negative.
#[derive(Debug, Clone)]
pub(crate) struct AddedRegion {
    pub form: AffineForm,
    /// A diagram knows only the net's places, and so needs this.
    pub sum: Option<SumOfPlaces>,
}

/// Each live action changes the weighted tokens by `divisor` times its effect on the region.
#[derive(Debug, Clone)]
pub(crate) struct SumOfPlaces {
    pub weights: Effect,
    pub divisor: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct GuardedAction {
    pub action: ActionIx,
    pub floor: Guarded,
    /// Each blocks all threats. Only for faces can there be several.
    pub groups: Vec<Vec<Need>>,
}

/// Where a reverse that is blocked at all threats can still fire. Each implies those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Guarded {
    /// For each face, one of its copies can fire on all of it.
    OnFaces,
    /// Wherever its action leads.
    Once,
    /// There, as often at once as its action can have fired.
    InDepth,
}

/// What a reverse takes from a region, which is given by its position.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Need {
    pub region: usize,
    pub tokens: i128,
}

impl StatesProof {
    /// The group's needs, and the tokens that undoing the action takes from any region.
    pub fn needs(&self, action: ActionIx, group: &[Need]) -> Vec<Need> {
        let taken = |(region, added): (usize, &AddedRegion)| Need { region, tokens: added.form.effects.get(action) };
        let by_effects = self.regions.iter().enumerate().map(taken).filter(|need| need.tokens > 0);
        group.iter().copied().chain(by_effects).collect()
    }
}
