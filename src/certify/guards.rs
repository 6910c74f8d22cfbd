//! Guards as evidence: those that a search finds, or those that a reversed net has.

use std::collections::BTreeMap;

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::found::Found;
use crate::construct::{SplitGuards, guards_for_split};
use crate::evidence::dossier::ReversedNet;
use crate::evidence::proof::{AffineForm, FiringCounts};
use crate::evidence::states::{AddedRegion, Guarded, GuardedAction, Need, StatesProof, SumOfPlaces};
use crate::limits::{Budget, Defect, Limited};
use crate::model::{ActionIx, ByAction, Flow, Map, Mode, PlaceIx};
use crate::region::{Criteria, ExplicitBehaviour, Floor, Guard, GuardPurpose, ListProgress, Region, SymbolicCriteria};
use crate::space::echelon::{Echelon, Vector, vector};
use crate::space::{ReducedSpace, explore_explicitly};

/// The checker lists every step for the faces, so more states are not worth listing for their guards.
const MOST_STATES_FOR_FACES: u64 = 1 << 20;

#[derive(Default)]
pub(super) struct Wanted {
    pub floors: BTreeMap<ActionIx, Guarded>,
    /// The search for the whole net has ended, so its cuts can serve all actions.
    pub is_for_net: bool,
}

/// A proof under way, in which equal regions stand once.
#[derive(Default)]
struct Collection {
    proof: StatesProof,
    positions: Map<AffineForm, usize>,
}

impl Wanted {
    pub fn is_empty(&self) -> bool {
        self.floors.is_empty()
    }

    fn with_floor(&self, floor: Guarded) -> Vec<ActionIx> {
        self.floors.iter().filter(|&(_, &own)| own == floor).map(|(&action, _)| action).collect()
    }
}

impl Collection {
    fn position(&mut self, form: AffineForm) -> usize {
        *self.positions.entry(form).or_insert_with_key(|form| {
            self.proof.regions.push(AddedRegion { form: form.clone(), sum: None });
            self.proof.regions.len() - 1
        })
    }

    fn add_region(&mut self, region: &Region) -> usize {
        let effects = region.effects.iter().map(|(action, change)| (action, change.into())).collect();
        self.position(AffineForm { initial: region.initial.into(), effects })
    }

    fn add_action(&mut self, action: ActionIx, floor: Guarded, groups: &[Vec<Guard>]) {
        let mut need = |guard: &Guard| Need { region: self.add_region(&guard.region), tokens: guard.takes.into() };
        let groups = groups.iter().map(|guards| guards.iter().map(&mut need).collect()).collect();
        self.proof.guarded.push(GuardedAction { action, floor, groups });
    }

    /// For the floors of mixed and set. A dead action needs nothing.
    fn search_singly(&mut self, criteria: &impl Criteria, wanted: &Wanted) -> Limited<()> {
        let purpose = GuardPurpose::Deciding;
        let threatened = wanted.is_for_net.then(|| criteria.threatened(purpose)).transpose()?;
        for cut in threatened.iter().flat_map(|threatened| &threatened.cuts) {
            self.add_region(cut);
        }
        for (guarded, floor) in [(Guarded::InDepth, Floor::Depth), (Guarded::Once, Floor::Once)] {
            let is_left =
                |action: &ActionIx| threatened.as_ref().is_none_or(|it| it.actions.binary_search(action).is_ok());
            let live = wanted.with_floor(guarded).into_iter().filter(|&action| criteria.is_live(action));
            let (left, others): (Vec<ActionIx>, Vec<ActionIx>) = live.partition(is_left);
            for action in others {
                self.add_action(action, guarded, &[Vec::new()]);
            }
            let size = if wanted.is_for_net { left.len().max(1) } else { 1 };
            for actions in left.chunks(size) {
                let found = match wanted.is_for_net {
                    true => criteria.guards(actions, floor, purpose)?,
                    false => criteria.own_guards(actions[0], floor, purpose)?,
                };
                for (&action, guards) in actions.iter().zip(found.require_all()?.guards) {
                    self.add_action(action, guarded, &[guards]);
                }
            }
        }
        Ok(())
    }

    fn search_on_list(&mut self, behaviour: &ExplicitBehaviour<'_>, wanted: &Wanted) -> Limited<()> {
        self.search_singly(behaviour, wanted)?;
        let live: Vec<ActionIx> =
            wanted.with_floor(Guarded::OnFaces).into_iter().filter(|&it| behaviour.is_live(it)).collect();
        for (&action, groups) in live.iter().zip(guards_for_split(behaviour, &live)?) {
            // Guards for all of `In(a)` spare the checker the steps.
            match groups {
                SplitGuards::ForAllFaces(guards) => self.add_action(action, Guarded::Once, &[guards]),
                SplitGuards::InGroups(groups) => self.add_action(action, Guarded::OnFaces, &groups),
            }
        }
        Ok(())
    }
}

/// `None` if the analysis has no states to search on.
pub(super) fn search(found: &Found<'_>, wanted: &Wanted, budget: &Budget) -> Limited<Option<StatesProof>> {
    let mut collection = Collection::default();
    let has_faces = !wanted.with_floor(Guarded::OnFaces).is_empty();
    match (found.list, found.diagram) {
        (Some((space, progress)), _) => {
            collection.search_on_list(&ExplicitBehaviour::new(space, progress, budget)?, wanted)?
        }
        (None, Some((space, _))) if has_faces && space.counts.states <= MOST_STATES_FOR_FACES.into() => {
            let space = explore_explicitly(found.flow, budget)?.map_err(|_pump| Defect::BoundsDisagree)?;
            collection.search_on_list(&ExplicitBehaviour::new(&space, &ListProgress::default(), budget)?, wanted)?;
        }
        (None, Some((space, progress))) => {
            collection.search_singly(&SymbolicCriteria::new(space, progress, budget), wanted)?
        }
        (None, None) => return Ok(None),
    }
    Ok(Some(collection.proof))
}

/// The added places that change, and what each reverse takes from them. `None` if an action has several reverses.
pub(super) fn of_reversed_net(flow: &Flow, reversed: &ReversedNet) -> Option<StatesProof> {
    let larger = &reversed.net.flow;
    if reversed.undoes.len() != flow.chosen().count() {
        return None;
    }
    let mut collection = Collection::default();
    let mut regions = Map::<PlaceIx, usize>::default();
    for (place, form) in larger.places().skip(flow.initial.len()).zip(reversed.added_places(flow)) {
        if !form.effects.is_empty() {
            regions.insert(place, collection.position(form));
        }
    }
    let floor = if flow.scope.equivalent(reversed.mode) == Mode::Mixed { Guarded::InDepth } else { Guarded::Once };
    for (reverse, action) in reversed.reverses() {
        let arcs = &larger.actions[reverse];
        let is_added_constant = |place: PlaceIx| place.index() >= flow.initial.len() && !regions.contains_key(&place);
        let is_blocked =
            arcs.pre.iter().any(|(place, takes)| is_added_constant(place) && takes > larger.initial[place]);
        let looped = arcs.pre.iter().filter(|&(place, _)| arcs.self_loop(place) > 0);
        let needs =
            looped.filter_map(|(place, takes)| Some(Need { region: *regions.get(&place)?, tokens: takes.into() }));
        let guarded = GuardedAction { action, floor, groups: vec![needs.collect()] };
        if !is_blocked {
            collection.proof.guarded.push(guarded);
        }
    }
    Some(collection.proof)
}

/// The regions that the actions of a part change, and the needs of those actions, in the part's own numbers.
pub(super) fn within_part(proof: &StatesProof, actions: &ByAction<ActionIx>) -> StatesProof {
    let own: Map<ActionIx, ActionIx> = actions.iter_enumerated().map(|(own, &action)| (action, own)).collect();
    let mut collection = Collection::default();
    let mut position = |AddedRegion { form, .. }: &AddedRegion| {
        let effects =
            form.effects.iter().map(|(action, change)| Some((*own.get(&action)?, change))).collect::<Option<_>>()?;
        Some(collection.position(AffineForm { effects, ..*form }))
    };
    let positions: Vec<Option<usize>> = proof.regions.iter().map(&mut position).collect();
    let guarded = |guarded: &GuardedAction| {
        let need = |need: &Need| Some(Need { region: positions[need.region]?, ..*need });
        let groups = guarded.groups.iter().map(|needs| needs.iter().filter_map(need).collect()).collect();
        Some(GuardedAction { action: *own.get(&guarded.action)?, groups, ..*guarded })
    };
    StatesProof { guarded: proof.guarded.iter().filter_map(guarded).collect(), ..collection.proof }
}

/// With the order of the diagram, and each region as a sum of places. `None` if one is no such sum, or for faces.
pub(super) fn for_diagram(proof: &StatesProof, space: &ReducedSpace, budget: &Budget) -> Limited<Option<StatesProof>> {
    if proof.guarded.iter().any(|guarded| guarded.floor == Guarded::OnFaces) {
        return Ok(None);
    }
    let order = space.whole(budget)?.order().to_vec();
    let (actions, places) = (space.flow.actions.len(), space.flow.initial.len());
    // Beyond the live actions, each place has an entry of its own, and last the region.
    let equation = |effects: &FiringCounts, own: usize| {
        let live = effects.iter().filter(|&(action, _)| space.core.is_live(action));
        vector(live.map(|(action, change)| (action.index(), change)).chain([(actions + own, 1)]))
    };
    let (mut span, effects) = (Echelon::new(actions), space.flow.effects_by_place());
    for &place in order.iter().filter(|_| !proof.regions.is_empty()) {
        span.insert(equation(&effects[place], place.index()), budget)?;
    }
    let mut regions = Vec::new();
    for AddedRegion { form, .. } in &proof.regions {
        let factors = span.express(equation(&form.effects, places), budget)?;
        let Some(sum) = factors.and_then(|factors| sum_of_places(factors, actions)) else { return Ok(None) };
        regions.push(AddedRegion { form: form.clone(), sum: Some(sum) });
    }
    Ok(Some(StatesProof { order: Some(order), regions, guarded: proof.guarded.clone() }))
}

/// With these factors, the effects of some places and last those of the region cancel. `None` if one is too large.
fn sum_of_places(mut factors: Vector, first_place: usize) -> Option<SumOfPlaces> {
    let (_, own) = factors.pop()?;
    let sign: IBig = -own.signum();
    let weight =
        |(index, factor): (usize, IBig)| Some((PlaceIx::new(index - first_place), (factor * &sign).try_into().ok()?));
    Some(SumOfPlaces {
        weights: factors.into_iter().map(weight).collect::<Option<_>>()?,
        divisor: own.abs().try_into().ok()?,
    })
}
