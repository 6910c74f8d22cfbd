//! The criteria for one action of a bounded net. What is most wanted comes first, since the work may be cut short.

use super::ActionFindings;
use crate::classify::bounded::decide_split;
use crate::classify::findings::Grounds;
use crate::classify::states::split_by_diagram;
use crate::classify::{Findings, Verdict};
use crate::evidence::Basis;
use crate::limits::{Budget, Limited};
use crate::model::{Mode, Rule};
use crate::region::{Behaviour, Criteria, ExplicitBehaviour, Floor, Formulas, Guard, GuardPurpose, SymbolicCriteria};

pub(crate) fn by_list(
    behaviour: &ExplicitBehaviour<'_>,
    formulas: &Formulas<'_>,
    known: &mut ActionFindings,
) -> Limited<()> {
    let action = known.action;
    let split = |findings: &mut Findings| decide_split(behaviour, &[action], findings);
    OneAction { criteria: behaviour, formulas, budget: behaviour.budget(), known }.settle(split)
}

pub(crate) fn by_diagram(
    criteria: &SymbolicCriteria<'_>,
    formulas: &Formulas<'_>,
    known: &mut ActionFindings,
) -> Limited<()> {
    let action = known.action;
    let split = |findings: &mut Findings| {
        criteria.without_cuts(|alone| split_by_diagram(alone, &[action], GuardPurpose::Deciding, findings))
    };
    OneAction { criteria, formulas, budget: criteria.budget, known }.settle(split)
}

struct OneAction<'a, C> {
    criteria: &'a C,
    formulas: &'a Formulas<'a>,
    budget: &'a Budget,
    known: &'a mut ActionFindings,
}

impl<C: Criteria> OneAction<'_, C> {
    fn settle(mut self, decide_split: impl FnOnce(&mut Findings) -> Limited<()>) -> Limited<()> {
        self.known.findings.follow_chain(Self::grounds(Basis::Bounded))?;
        if !self.criteria.is_live(self.known.action) {
            return self.known.is_dead(Self::grounds(Basis::Dead));
        }
        self.try_to(Self::decide_set)?;
        self.try_to(Self::decide_direct)?;
        self.try_to(Self::decide_mixed)?;
        self.try_to(Self::find_alternatives)?;
        if self.is_open(Mode::Split) { decide_split(&mut self.known.findings) } else { Ok(()) }
    }

    /// A criterion that reaches a limit of its own is noted, and the others are still tried.
    fn try_to(&mut self, stage: fn(&mut Self) -> Limited<()>) -> Limited<()> {
        match stage(self) {
            Err(stop) if stop.is_final() => Err(stop),
            outcome => self.known.findings.note(outcome).map(drop),
        }
    }

    fn grounds(basis: Basis) -> Grounds {
        Grounds::by(basis, C::ENGINE)
    }

    fn is_open(&self, mode: Mode) -> bool {
        self.known.findings.verdict(mode) == Verdict::Unknown
    }

    /// The guards for set are the condition.
    fn decide_set(&mut self) -> Limited<()> {
        let is_needless = self.known.has_condition() && !self.is_open(Mode::Set);
        if is_needless || self.known.findings.verdict(Mode::Set) == Verdict::No {
            return Ok(());
        }
        let Some(guards) = self.guards_or_witness(Floor::Once, GuardPurpose::Building)? else { return Ok(()) };
        let (mode, basis) =
            if guards.is_empty() { (Mode::Mixed, Basis::NoThreats) } else { (Mode::Set, Basis::Guards) };
        self.known.findings.holds_with_weaker(mode, Self::grounds(basis))?;
        let rules = self.rules(&guards)?;
        self.known.can_be_undone_if(vec![rules])
    }

    fn decide_direct(&mut self) -> Limited<()> {
        if self.is_open(Mode::Direct) {
            match self.criteria.double_enabling_of(self.known.action)? {
                Some(enabling) => self.known.findings.has_double_enabling(enabling, Some(C::ENGINE))?,
                None => self.known.is_single = Some(Self::grounds(Basis::NoDoubleEnabling)),
            }
        }
        self.known.conclude()
    }

    fn decide_mixed(&mut self) -> Limited<()> {
        let floor = Floor::of(Mode::Mixed, &self.criteria.net().scope);
        if self.is_open(Mode::Mixed) && self.guards_or_witness(floor, GuardPurpose::Deciding)?.is_some() {
            self.known.findings.holds_with_weaker(Mode::Mixed, Self::grounds(Basis::Guards))?;
        }
        Ok(())
    }

    /// Where set fails, no one list of rules can tell the threats from the states that the action leads to.
    fn find_alternatives(&mut self) -> Limited<()> {
        if self.known.has_condition() {
            return Ok(());
        }
        let groups = self.criteria.guards_in_groups(self.known.action)?;
        let alternatives = groups.iter().map(|guards| self.rules(guards)).collect::<Limited<_>>()?;
        self.known.can_be_undone_if(alternatives)
    }

    /// `None` once a witness is recorded.
    fn guards_or_witness(&mut self, floor: Floor, purpose: GuardPurpose) -> Limited<Option<Vec<Guard>>> {
        let mut guarded = self.criteria.own_guards(self.known.action, floor, purpose)?;
        if let Some(unguardable) = guarded.unguardable {
            self.known.findings.has_hull(C::ENGINE, unguardable.witness?)?;
        }
        Ok(guarded.guards.pop())
    }

    fn rules(&self, guards: &[Guard]) -> Limited<Vec<Rule>> {
        guards.iter().map(|guard| self.formulas.rule(guard, self.budget)).collect()
    }
}
