//! Offering evidence to the checker until all claims follow.

use super::found::Found;
use super::guards::{self, Wanted};
use crate::check::Checker;
use crate::check::structure::Pairs;
use crate::check::witness::weakest_refuted;
use crate::evidence::dossier::{Evidence, ReversedNet, Statement};
use crate::evidence::proof::Partition;
use crate::evidence::states::{Guarded, StatesProof};
use crate::evidence::{Hull, Witness};
use crate::limits::{Budget, Defect, Limited, Stop, work};
use crate::model::{ActionIx, Mode};
use crate::region::backward_set;
use crate::space::Product;

/// The definition needs the least theory, so a net that it can check in about a hundredth of a second gets that.
const WORK_FOR_DEFINITION: u64 = 1 << 23;
/// The checker lists a few hundred thousand states in a second.
const MOST_LISTED_STATES: u64 = 1 << 23;
/// The largest set that the sample's search backwards can have had.
const MOST_MARKINGS_BACKWARDS: usize = 1 << 16;

pub(super) struct Assembly<'a> {
    found: &'a Found<'a>,
    claims: &'a [(Statement, bool)],
    checker: Checker<'a>,
    evidence: Vec<Evidence>,
    budget: &'a Budget,
}

/// `None` if the work reached a limit of its own, so that another way may be tried.
fn unless_limited<T>(outcome: Limited<T>) -> Limited<Option<T>> {
    match outcome {
        Err(stop) if stop.is_final() => Err(stop),
        outcome => Ok(outcome.ok()),
    }
}

impl<'a> Assembly<'a> {
    pub fn new(
        found: &'a Found<'a>,
        claims: &'a [(Statement, bool)],
        checker: Checker<'a>,
        budget: &'a Budget,
    ) -> Self {
        Self { found, claims, checker, evidence: Vec::new(), budget }
    }

    pub fn finish(self) -> (Checker<'a>, Vec<Evidence>) {
        (self.checker, self.evidence)
    }

    pub fn of_net(&mut self, reversed: Option<&ReversedNet>) -> Limited<()> {
        let added = reversed.and_then(|reversed| guards::of_reversed_net(self.found.flow, reversed));
        self.add_without_states(added.as_ref())?;
        if reversed.is_some() {
            self.add_reversed_net(added)?;
        }
        self.add_with_states()?;
        // This comes last, since the steps may be too many for the time.
        if reversed.is_some() && self.is_open(Statement::Reversed, true) && self.may_list() {
            self.add(Evidence::ReversedByDefinition)?;
        }
        Ok(())
    }

    fn is_open(&self, statement: Statement, is_true: bool) -> bool {
        !self.checker.gives(statement, is_true)
    }

    fn has_open_claim(&self) -> bool {
        self.open_claims().next().is_some()
    }

    /// Without those that only their run could prove.
    fn open_claims(&self) -> impl Iterator<Item = Statement> {
        let open = self.claims.iter().filter(|&&(statement, is_true)| self.is_open(statement, is_true));
        open.map(|&(statement, _)| statement).filter(|statement| !matches!(statement, Statement::Has(_)))
    }

    /// The checker's rejection is a fault of ours. `false` if it reached a limit.
    fn add(&mut self, item: Evidence) -> Limited<bool> {
        let is_accepted = unless_limited(self.checker.accept(&item))?.is_some();
        if is_accepted {
            self.evidence.push(item);
        }
        Ok(is_accepted)
    }

    /// For an argument that need not apply.
    fn try_to_add(&mut self, item: Evidence) -> Limited<bool> {
        match self.add(item) {
            Err(Stop::Defect(Defect::Unmet(_))) => Ok(false),
            outcome => outcome,
        }
    }

    /// `added` has the guards of the reversed net, which the parts may have to confirm.
    fn add_without_states(&mut self, added: Option<&StatesProof>) -> Limited<()> {
        let found = self.found;
        if let Some(pump) = found.pump {
            self.add(Evidence::Pump(pump.clone()))?;
        }
        for (statement, is_true, run) in found.faults() {
            if self.is_open(statement, is_true) {
                self.add(Evidence::Reaches(run))?;
            }
        }
        for witness in found.witnesses() {
            self.add_enabling(witness)?;
        }
        self.add_proofs()?;
        if let Some((product, parts)) = found.parts.as_ref().filter(|_| self.has_open_claim()) {
            self.add_parts(product, parts, added)?;
        }
        if self.has_open_claim() && found.pump.is_some() && found.flow.mirrored().next().is_some() {
            self.add(Evidence::Mirrored)?;
        }
        Ok(())
    }

    fn add_enabling(&mut self, witness: &Witness) -> Limited<()> {
        let is_new = |mode: Mode, action: ActionIx| self.is_open(Statement::Holds(mode, Some(action)), false);
        let item = match witness {
            Witness::DoubleEnabling(found) if is_new(Mode::Direct, found.action) => {
                Some(Evidence::DoubleEnabling(found.clone()))
            }
            Witness::GrowingSteps(found) if is_new(Mode::Set, found.action) => {
                found.growth.clone().map(|growth| Evidence::GrowingSteps(found.action, growth))
            }
            _ => None,
        };
        if let Some(item) = item {
            self.add(item)?;
        }
        Ok(())
    }

    fn add_proofs(&mut self) -> Limited<()> {
        let Some(kept) = self.found.proofs else { return Ok(()) };
        for item in kept.structures() {
            self.add(item)?;
        }
        let shifts = (!kept.shifts.is_empty()).then(|| Evidence::Shifts(kept.shifts.clone()));
        let on_table =
            [kept.sphere.clone().map(Evidence::Sphere), kept.strikes.clone().map(Evidence::WholeFirings), shifts];
        // The table alone tells only of single actions: that they are dead, or never enabled twice.
        let needs_table = on_table.iter().any(Option::is_some) || self.found.actions.is_some();
        if needs_table && self.has_open_claim() && self.add_table()? {
            for item in on_table.into_iter().flatten() {
                self.add(item)?;
            }
        }
        Ok(())
    }

    /// Whether the checker now has the analysis's table, if there is one.
    fn add_table(&mut self) -> Limited<bool> {
        let is_there = self.evidence.iter().any(|item| matches!(item, Evidence::Pairs(_)));
        match self.found.pairs.filter(|pairs| !is_there && !pairs.table.rows.is_empty()) {
            Some(pairs) => self.add(Evidence::Pairs(pairs.table.clone())),
            None => Ok(true),
        }
    }

    fn add_parts(&mut self, product: &Product, parts: &[Found<'_>], added: Option<&StatesProof>) -> Limited<()> {
        let mut evidence = Vec::new();
        for (part, found) in product.parts.iter().zip(parts) {
            let claims = found.claims();
            let checker = Checker::new(found.flow, None, self.budget)?;
            let mut assembly = Assembly::new(found, &claims, checker, self.budget);
            assembly.add_without_states(None)?;
            if let Some(added) = added {
                assembly.try_guards(&guards::within_part(added, &part.actions), |_| Ok(true))?;
            }
            assembly.add_with_states()?;
            evidence.push(assembly.finish().1);
        }
        let parts = product.parts.iter().map(|part| part.actions.raw.clone()).collect();
        self.add(Evidence::Parts(Partition { parts, spanning: product.spanning.clone() }, evidence))?;
        Ok(())
    }

    fn add_reversed_net(&mut self, added: Option<StatesProof>) -> Limited<()> {
        if self.found.list.is_some() {
            match work::on_account(WORK_FOR_DEFINITION, || self.add(Evidence::ReversedByDefinition)).0 {
                Ok(false) | Err(Stop::TurnOver) => {}
                outcome => return outcome.map(drop),
            }
        }
        let by_form = |assembly: &mut Self| assembly.try_to_add(Evidence::ReversedByForm);
        if !by_form(self)?
            && let Some(added) = added
        {
            self.try_guards(&added, by_form)?;
        }
        Ok(())
    }

    fn may_list(&self) -> bool {
        self.found.counts.is_some_and(|counts| counts.states <= MOST_LISTED_STATES.into())
    }

    /// The same guards for a diagram, and for listed states, as far as the checker could do either.
    fn ways_to_check(&self, proof: &StatesProof) -> Limited<Vec<StatesProof>> {
        let mut ways = Vec::new();
        if let Some((space, _)) = self.found.diagram
            && let Some(way) = unless_limited(guards::for_diagram(proof, space, self.budget))?.flatten()
        {
            ways.push(way);
        }
        if self.may_list() {
            ways.push(proof.clone());
        }
        Ok(ways)
    }

    /// For the guards of a reversed net, which need not be regions of the plain kind. They must be good `enough`.
    fn try_guards(&mut self, proof: &StatesProof, enough: impl Fn(&mut Self) -> Limited<bool>) -> Limited<()> {
        if self.found.list.is_none() && self.found.diagram.is_none() {
            return Ok(());
        }
        for way in self.ways_to_check(proof)? {
            if self.try_to_add(Evidence::States(way))? && enough(self)? {
                break;
            }
        }
        Ok(())
    }

    fn add_states(&mut self, proof: &StatesProof) -> Limited<()> {
        for way in self.ways_to_check(proof)? {
            if self.add(Evidence::States(way))? {
                break;
            }
        }
        Ok(())
    }

    /// The hulls come first if a search backwards serves them, since the states may be beyond the limits.
    fn add_with_states(&mut self) -> Limited<()> {
        if self.found.list.is_none() && !self.checker.has_states() {
            self.each_open_hull(Self::add_with_backward_set)?;
        }
        let wanted = self.wanted_guards();
        if !wanted.is_empty()
            && let Some(proof) = unless_limited(guards::search(self.found, &wanted, self.budget))?.flatten()
        {
            self.add_states(&proof)?;
        }
        if self.open_claims().any(|statement| statement != Statement::Reversed) && !self.checker.has_states() {
            self.add_states(&StatesProof::default())?;
        }
        if self.checker.has_states() {
            self.each_open_hull(|assembly, hull| assembly.add(Evidence::Hull(hull.clone())).map(drop))?;
        }
        Ok(())
    }

    fn each_open_hull(&mut self, add: fn(&mut Self, &Hull) -> Limited<()>) -> Limited<()> {
        for witness in self.found.witnesses() {
            if let Witness::Hull(hull) = witness
                && self.is_open(Statement::Holds(weakest_refuted(hull), Some(hull.action)), false)
            {
                unless_limited(add(self, hull))?;
            }
        }
        Ok(())
    }

    fn add_with_backward_set(&mut self, hull: &Hull) -> Limited<()> {
        let (flow, budget) = (self.found.flow, self.budget);
        let without_table = Pairs::without_atoms(flow, budget)?;
        let pairs = self.found.pairs.unwrap_or(&without_table);
        if let Some(markings) = backward_set(flow, pairs, hull, MOST_MARKINGS_BACKWARDS, budget)?
            && self.add_table()?
            && self.add(Evidence::BackwardSet(markings))?
        {
            self.add(Evidence::Hull(hull.clone()))?;
        }
        Ok(())
    }

    /// For each action, the highest floor that some open yes needs. A safe net needs none.
    fn wanted_guards(&self) -> Wanted {
        let (flow, mut wanted) = (self.found.flow, Wanted::default());
        if self.found.counts.is_some_and(|counts| counts.bound <= 1) {
            return wanted;
        }
        for &(statement, is_true) in self.claims {
            let (Statement::Holds(mode, only), true) = (statement, is_true) else { continue };
            let floor = match flow.scope.equivalent(mode) {
                Mode::Mixed => Guarded::InDepth,
                Mode::Direct | Mode::Set => Guarded::Once,
                Mode::Split if flow.scope.has_steps() => Guarded::OnFaces,
                Mode::Split | Mode::Ptr => continue,
            };
            let actions: Vec<ActionIx> = only.map_or_else(|| flow.chosen().collect(), |action| vec![action]);
            // Once it has its guards, an action may lack only the bounds, which any states give.
            for action in actions.into_iter().filter(|&action| !self.checker.is_guarded(action, floor)) {
                if self.is_open(Statement::Holds(mode, Some(action)), true) {
                    wanted.floors.entry(action).and_modify(|known| *known = floor.max(*known)).or_insert(floor);
                    wanted.is_for_net |= only.is_none() && floor >= Guarded::Once;
                }
            }
        }
        wanted
    }
}
