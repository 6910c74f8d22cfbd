//! What checked evidence has shown about a net, and the theorems that turn it into verdicts.

use crate::evidence::dossier::{RunProperty, Statement};
use crate::evidence::proof::AffineForm;
use crate::evidence::states::{Guarded, Need};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByAction, ByPlace, Flow, KeptApart, Marking, Mode, PlaceIx, Set, filled};

/// The degree of an action in a bounded net, until a better bound is known.
const FINITE: i128 = i128::MAX;

pub(super) struct Established<'a> {
    pub flow: &'a Flow,
    pub is_bounded: bool,
    pub is_unbounded: bool,
    /// No state has more tokens in the place.
    pub most: ByPlace<Option<i128>>,
    /// No state enables the action more often at once.
    pub degree: ByAction<Option<i128>>,
    /// Whether each action has such a bound.
    has_bounded_steps: bool,
    pub guarded: ByAction<Option<Guarded>>,
    /// By mode.
    pub refuted: ByAction<[bool; Mode::ALL.len()]>,
    /// Properties with their truth.
    pub faults: Set<(RunProperty, bool)>,
    /// The mode of the reversed net, once that has passed.
    pub built: Option<Mode>,
    /// Kept only if there is a reversed net to check.
    pub materials: Option<Materials>,
}

/// What a reversed net may be made of.
pub(super) struct Materials {
    /// Each has one value at each state, which is not negative.
    pub regions: Vec<AffineForm>,
    pub conditions: ByAction<Vec<Condition>>,
    pub apart: Vec<KeptApart>,
    pub lease: Lease,
}

/// A mirror with these needs is blocked at every threat, and still has the floor.
pub(super) struct Condition {
    pub floor: Guarded,
    pub needs: Vec<Need>,
}

fn lower(known: &mut Option<i128>, bound: Option<i128>) {
    *known = known.iter().copied().chain(bound).min();
}

impl<'a> Established<'a> {
    pub fn new(flow: &'a Flow, keeps_materials: bool, budget: &Budget) -> Limited<Self> {
        let (actions, lease) = (flow.actions.len(), budget.lease(0)?);
        let conditions = flow.actions.iter().map(|_| Vec::new()).collect();
        let mut nothing = Self {
            flow,
            is_bounded: false,
            is_unbounded: false,
            most: filled(None, flow.initial.len()),
            degree: filled((!flow.scope.has_steps()).then_some(1), actions),
            has_bounded_steps: false,
            guarded: filled(None, actions),
            refuted: filled(Default::default(), actions),
            faults: Set::default(),
            built: None,
            materials: keeps_materials.then(|| Materials { regions: Vec::new(), conditions, apart: Vec::new(), lease }),
        };
        nothing.conclude();
        Ok(nothing)
    }

    pub fn bound_place(&mut self, place: PlaceIx, most: Option<i128>) {
        lower(&mut self.most[place], most);
    }

    pub fn bound_degree(&mut self, action: ActionIx, degree: Option<i128>) {
        lower(&mut self.degree[action], degree);
    }

    /// The largest tokens and degrees that were met among all states.
    pub fn bound_exactly(&mut self, most: &Marking, degrees: &ByAction<u64>) {
        for (place, &most) in most.iter_enumerated() {
            self.bound_place(place, Some(most.into()));
        }
        for (action, &degree) in degrees.iter_enumerated() {
            self.bound_degree(action, Some(degree.into()));
        }
    }

    pub fn guard(&mut self, action: ActionIx, floor: Guarded) {
        self.guarded[action] = self.guarded[action].max(Some(floor));
    }

    pub fn guard_all(&mut self, floor: Guarded) {
        for action in self.flow.actions.keys() {
            self.guard(action, floor);
        }
    }

    /// Gives the position that the first of them gets.
    pub fn add_regions(&mut self, regions: impl Iterator<Item = AffineForm>) -> Limited<usize> {
        let Some(materials) = &mut self.materials else { return Ok(0) };
        let first = materials.regions.len();
        for region in regions {
            materials.lease.grow(2 * size_of::<AffineForm>() + region.effects.bytes())?;
            materials.regions.push(region);
        }
        Ok(first)
    }

    /// The positions of the regions are counted from `first`.
    pub fn add_condition(&mut self, action: ActionIx, floor: Guarded, needs: &[Need], first: usize) -> Limited<()> {
        self.guard(action, floor);
        let Some(materials) = self.materials.as_mut().filter(|_| floor >= Guarded::Once) else { return Ok(()) };
        materials.lease.grow(2 * size_of::<Condition>() + size_of_val(needs))?;
        let needs = needs.iter().map(|&need| Need { region: first + need.region, ..need }).collect();
        materials.conditions[action].push(Condition { floor, needs });
        Ok(())
    }

    pub fn has_no_threat(&mut self, action: ActionIx) -> Limited<()> {
        self.add_condition(action, Guarded::InDepth, &[], 0)
    }

    /// The search is made only if its result is of use.
    pub fn add_apart(&mut self, find: impl FnOnce(&mut Lease) -> Limited<Vec<KeptApart>>) -> Limited<()> {
        if let Some(materials) = self.materials.as_mut().filter(|_| self.flow.scope.has_steps()) {
            materials.apart.extend(find(&mut materials.lease)?);
        }
        Ok(())
    }

    pub fn refute(&mut self, action: ActionIx, modes: impl IntoIterator<Item = Mode>) {
        for mode in modes {
            self.refuted[action][mode as usize] = true;
        }
    }

    /// What follows from the bounds of the places. In a safe net no state is a mean of others.
    pub fn conclude(&mut self) {
        self.is_bounded |= self.most.iter().all(Option::is_some);
        if self.most.iter().all(|most| most.is_some_and(|most| most <= 1)) {
            self.guard_all(Guarded::InDepth);
        }
        for (action, arcs) in self.flow.actions.iter_enumerated() {
            let by_inputs = arcs.pre.iter().filter_map(|(place, takes)| Some(self.most[place]? / i128::from(takes)));
            self.bound_degree(action, by_inputs.chain(self.is_bounded.then_some(FINITE)).min());
        }
        self.has_bounded_steps = self.degree.iter().all(Option::is_some);
    }

    pub fn is_dead(&self, action: ActionIx) -> bool {
        self.degree[action] == Some(0)
    }

    /// Whether it is never enabled twice at once.
    pub fn is_single(&self, action: ActionIx) -> bool {
        self.degree[action].is_some_and(|degree| degree <= 1)
    }

    /// The criteria. A mode holds for the net just if it holds for each chosen action.
    fn holds(&self, mode: Mode, action: ActionIx) -> bool {
        let has = |floor: Guarded| self.guarded[action] >= Some(floor);
        let set = has(Guarded::Once) && self.has_bounded_steps;
        let direct = set && self.is_single(action);
        let by_criteria = match mode {
            Mode::Direct => direct,
            Mode::Mixed => has(Guarded::InDepth) || (has(Guarded::Once) && self.is_single(action)),
            Mode::Set => set,
            Mode::Split => direct || (self.is_bounded && (has(Guarded::OnFaces) || !self.flow.scope.has_steps())),
            Mode::Ptr => direct || self.is_bounded,
        };
        let is_implied = |built: Mode| built == mode || (self.is_bounded && self.flow.scope.equivalent(built) <= mode);
        by_criteria || self.is_dead(action) || self.built.is_some_and(is_implied)
    }

    /// Whether the statement is shown to have this truth.
    pub fn gives(&self, statement: Statement, is_true: bool) -> bool {
        let is_refuted = |mode: Mode, action: ActionIx| self.refuted[action][mode as usize];
        match (statement, is_true) {
            (Statement::Bounded, true) => self.is_bounded,
            (Statement::Bounded, false) => self.is_unbounded,
            (Statement::Has(RunProperty::Safe), false) if self.is_unbounded => true,
            (Statement::Has(property), _) => self.faults.contains(&(property, is_true)),
            (Statement::Reversed, _) => is_true && self.built.is_some(),
            (Statement::Holds(_, Some(action)), _) if !self.flow.scope.undoes(action) => false,
            (Statement::Holds(mode, Some(action)), true) => self.holds(mode, action),
            (Statement::Holds(mode, Some(action)), false) => is_refuted(mode, action),
            (Statement::Holds(mode, None), true) => self.flow.chosen().all(|action| self.holds(mode, action)),
            (Statement::Holds(mode, None), false) => self.flow.chosen().any(|action| is_refuted(mode, action)),
        }
    }
}
