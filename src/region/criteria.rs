//! What the criteria for the modes, and the plans of reverses, ask of an engine.

use super::{Floor, Guard, GuardPurpose, Region};
use crate::evidence::{Enabling, Hull};
use crate::limits::{Defect, Engine, Lease, Limited};
use crate::model::{ActionIx, Flow};
use crate::space::Concurrency;

/// All states of a bounded net.
pub(crate) trait Criteria {
    const ENGINE: Engine;

    fn net(&self) -> &Flow;

    fn is_live(&self, action: ActionIx) -> bool;

    /// With any cuts that the engine finds on the way.
    fn threatened(&self, purpose: GuardPurpose) -> Limited<Threatened>;

    /// A state that enables some chosen action twice at once, if there is one. The witness has been checked.
    fn double_enabling(&self) -> Limited<Option<Enabling>>;

    fn concurrency(&self) -> Limited<Concurrency>;

    /// Guards against the threats to these live actions, beside the cuts that [`Criteria::threatened`] gave.
    fn guards(&self, actions: &[ActionIx], floor: Floor, purpose: GuardPurpose) -> Limited<Guarded<Limited<Hull>>>;

    /// Like [`Criteria::double_enabling`], for one action.
    fn double_enabling_of(&self, action: ActionIx) -> Limited<Option<Enabling>>;

    /// Guards against all threats to one live action, without any cuts. Several of these searches may run at once.
    fn own_guards(&self, action: ActionIx, floor: Floor, purpose: GuardPurpose) -> Limited<Guarded<Limited<Hull>>>;

    /// Sets of guards that each block all threats to a live action. At each state of `In(a)`, one of the sets holds.
    fn guards_in_groups(&self, action: ActionIx) -> Limited<Vec<Vec<Guard>>>;
}

pub struct Threatened {
    /// Places that all states allow. They block mirrors by their effects alone, whatever the floor.
    pub cuts: Vec<Region>,
    /// In rising order, the chosen actions with a threat that the cuts leave, and perhaps others if there are such. Dead
    /// actions can have one too.
    pub actions: Vec<ActionIx>,
}

pub struct Guarded<W> {
    /// The guards of each action in turn, up to the first that has a threat without one.
    pub guards: Vec<Vec<Guard>>,
    pub unguardable: Option<Unguardable<W>>,
    /// Counts the guards for as long as it is kept.
    pub lease: Lease,
}

/// An action with a threat that has no guard, and what shows that. A [`Hull`] has been checked, modulo real cycles.
pub struct Unguardable<W> {
    pub action: ActionIx,
    pub witness: W,
}

impl<W> Guarded<W> {
    pub(super) fn with_witness<V>(self, convert: impl FnOnce(ActionIx, W) -> V) -> Guarded<V> {
        let convert = |Unguardable { action, witness }| Unguardable { action, witness: convert(action, witness) };
        Guarded { guards: self.guards, unguardable: self.unguardable.map(convert), lease: self.lease }
    }
}

impl Guarded<Limited<Hull>> {
    /// For actions whose mode is known to hold, so that a threat without a guard is a fault of ours.
    pub fn require_all(self) -> Limited<Self> {
        match self.unguardable {
            Some(unguardable) => Err(unguardable.witness.err().unwrap_or(Defect::GuardMissing.into())),
            None => Ok(self),
        }
    }
}
