//! Taking the evidence item by item: the rules that each must pass, and what it then establishes.

use super::arithmetic::require;
use super::diagram::Diagram;
use super::established::Established;
use super::listing::Listing;
use super::structure::{
    Bounds, Exclusions, Facts, Pairs, Unthreatened, check_backward_set, check_product, check_sphere,
    check_whole_firings, tokens_of,
};
use super::witness::{StatesHeld, check_growth, check_hull, checked_enabling, checked_pump, replay, weakest_refuted};
use super::{faults, reversed};
use crate::evidence::Hull;
use crate::evidence::dossier::{Evidence, ReversedNet, Statement};
use crate::evidence::proof::{AffineForm, Partition, StructuralProof};
use crate::evidence::states::{Guarded, Need, StatesProof};
use crate::limits::{Budget, Defect, Limited, Obligation};
use crate::model::{Action, ActionIx, ActionSet, Flow, KeptApart, Marking, Mode, PlaceIx, Set, Tokens};

pub(crate) struct Checker<'a> {
    flow: &'a Flow,
    reversed: Option<&'a ReversedNet>,
    known: Established<'a>,
    /// Those of the last items of their kinds, on which later ones rest.
    bounds: Option<Bounds>,
    pairs: Pairs,
    states: Option<States<'a>>,
    unreachable: Set<Tokens>,
    budget: &'a Budget,
}

enum States<'a> {
    Listed(Listing<'a>),
    Diagram(Box<Diagram<'a>>),
}

impl<'a> Checker<'a> {
    pub fn new(flow: &'a Flow, reversed: Option<&'a ReversedNet>, budget: &'a Budget) -> Limited<Self> {
        let has_arcs = |action: &Action| !action.pre.is_empty() || !action.post.is_empty();
        require(flow.is_ordinary() && flow.actions.iter().all(has_arcs), Obligation::NetIsInTheory)?;
        Ok(Self {
            flow,
            reversed,
            known: Established::new(flow, reversed.is_some(), budget)?,
            bounds: None,
            pairs: Pairs::without_atoms(flow, budget)?,
            states: None,
            unreachable: Set::default(),
            budget,
        })
    }

    /// For a part of a product. It has no reversed net of its own, but that of the whole may need its materials.
    fn of_part(flow: &'a Flow, keeps_materials: bool, budget: &'a Budget) -> Limited<Self> {
        Ok(Self { known: Established::new(flow, keeps_materials, budget)?, ..Self::new(flow, None, budget)? })
    }

    /// Whether the evidence so far shows that the statement has this truth.
    pub fn gives(&self, statement: Statement, is_true: bool) -> bool {
        self.known.gives(statement, is_true)
    }

    pub fn is_guarded(&self, action: ActionIx, floor: Guarded) -> bool {
        self.known.guarded[action] >= Some(floor)
    }

    pub fn has_states(&self) -> bool {
        self.states.is_some()
    }

    /// An item that fails an obligation adds nothing.
    pub fn accept(&mut self, evidence: &Evidence) -> Limited<()> {
        let Self { flow, budget, .. } = *self;
        budget.tick()?;
        match evidence {
            Evidence::Pump(pump) => {
                checked_pump(flow, pump.clone())?;
                self.known.is_unbounded = true;
            }
            Evidence::DoubleEnabling(enabling) => {
                self.known.refute(checked_enabling(flow, enabling.clone(), 2)?.action, [Mode::Direct]);
            }
            Evidence::GrowingSteps(action, growth) => {
                check_growth(flow, *action, growth, budget)?;
                self.known.refute(*action, [Mode::Direct, Mode::Set]);
            }
            Evidence::Hull(hull) => self.accept_hull(hull)?,
            Evidence::Reaches(run) => {
                self.known.faults.extend(faults::shown_by(flow, &replay(flow, run)?, self.known.is_unbounded));
            }
            Evidence::BackwardSet(markings) => {
                check_backward_set(flow, &self.pairs, markings, budget)?;
                self.unreachable.extend(markings.iter().cloned());
            }
            Evidence::Structure { only, proof } => self.accept_structure(*only, proof)?,
            Evidence::Pairs(table) => {
                self.pairs = Pairs::check(flow, table.clone(), budget)?;
                self.learn_from_pairs()?;
            }
            Evidence::Sphere(sphere) => {
                check_sphere(flow, &self.pairs, sphere, budget)?;
                self.learn_from_sphere();
            }
            Evidence::WholeFirings(strikes) => {
                let exclusions = Exclusions { pairs: &self.pairs, bounds: self.bounds.as_ref() };
                check_whole_firings(flow, exclusions, strikes, budget)?;
                self.known.guard_all(Guarded::OnFaces);
            }
            Evidence::Shifts(proofs) => {
                let mut proved = Unthreatened::new(flow);
                proofs.iter().try_for_each(|(action, proof)| proved.accept(*action, proof, &self.pairs, budget))?;
                proofs.iter().try_for_each(|&(action, _)| self.known.has_no_threat(action))?;
            }
            Evidence::Mirrored => flow.mirrored().try_for_each(|action| self.known.has_no_threat(action))?,
            Evidence::States(proof) => self.accept_states(proof)?,
            Evidence::Parts(partition, evidence) => self.accept_parts(partition, evidence)?,
            Evidence::ReversedByForm | Evidence::ReversedByDefinition => {
                let net = self.reversed.ok_or(Defect::Unmet(Obligation::OriginalIsWhole))?;
                let is_by_form = matches!(evidence, Evidence::ReversedByForm);
                let check = if is_by_form { reversed::check_by_form } else { reversed::check_by_definition };
                check(net, &mut self.known, budget)?;
                self.known.built = Some(net.mode);
            }
        }
        Ok(())
    }

    fn accept_hull(&mut self, hull: &Hull) -> Limited<()> {
        let is_reachable = |marking: &Marking| match &self.states {
            Some(States::Listed(listing)) => Some(listing.contains(&tokens_of(marking))),
            Some(States::Diagram(diagram)) => Some(diagram.contains(marking)),
            None => self.unreachable.contains(&tokens_of(marking)).then_some(false),
        };
        let held = if self.has_states() { StatesHeld::All } else { StatesHeld::Some };
        check_hull(self.flow, hull, &is_reachable, held, self.budget)?;
        let weakest = weakest_refuted(hull);
        self.known.refute(hull.action, weakest.stronger().chain([weakest]));
        Ok(())
    }

    fn accept_structure(&mut self, only: Option<ActionIx>, proof: &StructuralProof) -> Limited<()> {
        require(only.is_none_or(|action| self.flow.scope.undoes(action)), Obligation::ActionIsUndone)?;
        let narrowed = only.map(|action| self.flow.narrowed_to(action));
        let flow = narrowed.as_ref().unwrap_or(self.flow);
        let facts = Facts::check(flow, proof, self.budget)?;
        if let Some(threat) = &facts.pumped_threat {
            self.known.refute(threat.action, Mode::Ptr.stronger());
            self.known.is_unbounded = true;
        }
        if facts.bounds.has_safe_coordinates()? {
            self.known.guard_all(Guarded::InDepth);
        }
        if let Some(mirrors) = &facts.mirrors {
            let first = self.known.add_regions(mirrors.cuts.iter().map(|cut| cut.slack.clone()))?;
            for action in flow.chosen().filter(|&action| !mirrors.dead[action]) {
                self.budget.tick()?;
                let guards = mirrors.cuts.iter().enumerate().filter(|(_, cut)| cut.is_guard);
                let needs = guards.map(|(region, cut)| Need { region, tokens: cut.slack.effects.get(action) });
                let needs: Vec<Need> = needs.filter(|need| need.tokens > 0).collect();
                self.known.add_condition(action, Guarded::InDepth, &needs, first)?;
            }
        }
        self.learn_from_bounds(&facts.bounds)?;
        self.bounds = Some(facts.bounds);
        Ok(())
    }

    fn learn_from_bounds(&mut self, bounds: &Bounds) -> Limited<()> {
        let Self { flow, budget, .. } = *self;
        for place in flow.places() {
            self.known.bound_place(place, bounds.most(place)?);
        }
        for action in flow.actions.keys() {
            budget.tick_at(action.index())?;
            self.known.bound_degree(action, bounds.degree(flow, action)?);
            if bounds.dead[action] && !bounds.needs_blocking(flow, action)? {
                self.known.has_no_threat(action)?;
            }
        }
        self.known.add_apart(|lease| bounds.kept_apart(flow, lease, budget))?;
        self.known.conclude();
        Ok(())
    }

    fn learn_from_pairs(&mut self) -> Limited<()> {
        for (action, arcs) in self.flow.actions.iter_enumerated() {
            let is_single = arcs.pre.times(2).is_some_and(|twice| self.pairs.excludes(&twice));
            self.known.bound_degree(action, is_single.then_some(1));
        }
        let without_invariants = Bounds::check(self.flow, &[], self.budget)?;
        let bounds = self.bounds.as_ref().unwrap_or(&without_invariants).with_table(&self.pairs, self.budget)?;
        self.learn_from_bounds(&bounds)
    }

    /// A sphere has no three points on a line, so only an action without an effect could be enabled twice.
    fn learn_from_sphere(&mut self) {
        for (action, arcs) in self.flow.actions.iter_enumerated() {
            self.known.bound_degree(action, (!arcs.effect.is_empty()).then_some(1));
        }
        self.known.guard_all(Guarded::InDepth);
        self.known.is_bounded = true;
        self.known.conclude();
    }

    fn accept_states(&mut self, proof: &StatesProof) -> Limited<()> {
        let Self { flow, budget, .. } = *self;
        let has_faces = proof.guarded.iter().any(|guarded| guarded.floor == Guarded::OnFaces);
        let states = match proof.order.as_ref().filter(|_| !has_faces) {
            Some(order) => {
                let mut diagram = Box::new(Diagram::new(flow, order, budget)?);
                diagram.check_guards(proof)?;
                diagram.report(&mut self.known)?;
                States::Diagram(diagram)
            }
            None => {
                let forms: Vec<&AffineForm> = proof.regions.iter().map(|region| &region.form).collect();
                let listing = Listing::new(flow, &forms, budget)?;
                listing.check_guards(proof)?;
                listing.report(&mut self.known)?;
                States::Listed(listing)
            }
        };
        self.states = Some(states);
        let first = self.known.add_regions(proof.regions.iter().map(|region| region.form.clone()))?;
        for guarded in &proof.guarded {
            budget.tick()?;
            let needs = proof.needs(guarded.action, guarded.groups.first().map_or(&[], Vec::as_slice));
            self.known.add_condition(guarded.action, guarded.floor, &needs, first)?;
        }
        self.known.conclude();
        Ok(())
    }

    /// The other parts may stand still, and change nothing that a part reads. So what holds in a part holds in the whole.
    fn accept_parts(&mut self, partition: &Partition, evidence: &[Vec<Evidence>]) -> Limited<()> {
        let Self { flow, budget, .. } = *self;
        check_product(flow, partition)?;
        let parts: Vec<_> = partition.parts.iter().map(|actions| flow.part(actions)).collect();
        let mut of_parts = Vec::new();
        for ((part, _), items) in parts.iter().zip(evidence) {
            let mut checker = Checker::of_part(part, self.known.materials.is_some(), budget)?;
            items.iter().try_for_each(|item| checker.accept(item))?;
            of_parts.push(checker.known);
        }
        self.known.is_bounded |= of_parts.len() == parts.len() && of_parts.iter().all(|part| part.is_bounded);
        for ((part, (_, places)), actions) in of_parts.into_iter().zip(&parts).zip(&partition.parts) {
            self.learn_from_part(part, &places.raw, actions)?;
        }
        for (place, _) in flow.changing_places().iter_enumerated().filter(|(_, is_changing)| !**is_changing) {
            self.known.bound_place(place, Some(flow.initial[place].into()));
        }
        for (action, may_fire) in flow.may_fire().into_iter_enumerated() {
            self.known.bound_degree(action, (!may_fire).then_some(0));
        }
        partition.spanning.iter().try_for_each(|&action| self.known.has_no_threat(action))?;
        self.known.conclude();
        Ok(())
    }

    /// `places` and `actions` have the numbers that those of the part have in the whole.
    fn learn_from_part(&mut self, part: Established<'_>, places: &[PlaceIx], actions: &[ActionIx]) -> Limited<()> {
        let known = &mut self.known;
        known.is_unbounded |= part.is_unbounded;
        for (&place, most) in places.iter().zip(part.most) {
            known.bound_place(place, most);
        }
        for (own, &action) in ActionIx::all(actions.len()).zip(actions) {
            known.bound_degree(action, part.degree[own]);
            known.guarded[action] = known.guarded[action].max(part.guarded[own]);
            known.refute(action, Mode::ALL.iter().copied().filter(|&mode| part.refuted[own][mode as usize]));
        }
        let Some(materials) = part.materials else { return Ok(()) };
        let region = |AffineForm { initial, effects }| AffineForm {
            initial,
            effects: effects.iter().map(|(own, change)| (actions[own.index()], change)).collect(),
        };
        let first = known.add_regions(materials.regions.into_iter().map(region))?;
        for (conditions, &action) in materials.conditions.iter().zip(actions) {
            conditions.iter().try_for_each(|it| known.add_condition(action, it.floor, &it.needs, first))?;
        }
        let set = |own: &ActionSet| own.iter().map(|own| actions[own.index()]).collect();
        known.add_apart(|lease| {
            lease.grow(materials.lease.bytes())?;
            Ok(materials
                .apart
                .iter()
                .map(|it| KeptApart { users: set(&it.users), excluded: set(&it.excluded) })
                .collect())
        })
    }
}
