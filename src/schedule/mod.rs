//! The schedule: which method works on a net when. Every command asks it for a [`Goal`].
//!
//! [`table`] lists the [methods]. A [pursuit] chooses their [turns](turn) in [rounds](round), by the work in the
//! [ledger], and each turn adds to the [knowledge] of the net.

mod confirm;
mod fact;
mod knowledge;
mod ledger;
mod methods;
mod observations;
mod passes;
mod pursuit;
mod round;
mod table;
#[cfg(test)]
mod tests;
mod turn;

use std::sync::Arc;

use fact::Fact;
pub(crate) use knowledge::{Goal, Purpose, Source};
use knowledge::{Knowledge, Paused};
use ledger::OPENING;
use pursuit::{HIGHEST_LEVEL, Pursuit, pursue};
use table::METHODS;

use crate::certificate::Certificate;
use crate::certify::{KeptProofs, certify};
use crate::check::structure::check_product;
use crate::classify::Classification;
use crate::construct::{Plan, Recipe};
use crate::evidence::{Failure, Size};
use crate::limits::work::UNLIMITED;
use crate::limits::{Budget, Defect, Engine, Limited, Obstacle, Stop};
use crate::model::{Flow, Mode, Net, Scope};
use crate::properties::Answers;
use crate::space::{ExplicitSpace, Product, ReducedSpace};
use crate::structure::parts::split;
use crate::verify::{Pairing, Requirement};

/// The level up to which a goal is pursued that nobody has asked for. All methods together then take a few seconds.
const CHEAP_LEVEL: u64 = 1 << 30;

/// How long the methods go on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// For a fixed amount of work.
    Cheap,
    /// Up to the limits.
    Full,
}

/// The work on one net, over any number of goals.
pub(crate) struct Analysis<'a> {
    knowledge: Knowledge<'a>,
    budget: &'a Budget,
}

/// The parts of the net, if it has several and some method could use them.
pub(crate) fn product_of(net: &Net, flow: &Flow, budget: &Budget) -> Limited<Option<Product>> {
    let uses_parts =
        |method: &turn::Method| method.needs.contains(&Fact::Product) && method.engines.contains(&budget.limits.engine);
    if !METHODS.iter().any(uses_parts) || !flow.is_ordinary() {
        return Ok(None);
    }
    let Some(partition) = split(flow) else { return Ok(None) };
    check_product(flow, &partition)?;
    Stop::optional(Product::new(net, flow, partition, budget))
}

impl<'a> Analysis<'a> {
    pub fn new(
        net: &'a Net,
        flow: &'a Flow,
        product: Option<&'a Product>,
        purpose: Purpose<'a>,
        budget: &'a Budget,
    ) -> Limited<Self> {
        let mut knowledge = Knowledge::new(net, flow, purpose, OPENING, budget)?;
        knowledge.product = product;
        Ok(Self { knowledge, budget })
    }

    /// To be called before any work, if a certificate will be asked for.
    pub fn keep_proofs(&mut self) {
        self.knowledge.kept = Some(KeptProofs::new(self.budget));
    }

    /// For all that is known so far, and for a `reversed` net that was verified with it. All paused work is dropped.
    pub fn certificate(&mut self, reversed: Option<(&Net, Mode)>) -> Limited<Certificate> {
        let Paused { prover, prover_with_cuts, .. } = &mut self.knowledge.paused;
        (*prover, *prover_with_cuts) = (None, None);
        self.knowledge.paused.free_memory();
        certify(self.knowledge.net, &self.knowledge.found(), reversed, self.budget)
    }

    /// The error says why the goal was not reached. What was found until then is kept.
    pub fn pursue(&mut self, goal: Goal, effort: Effort) -> Limited<()> {
        let cap = if effort == Effort::Cheap { CHEAP_LEVEL } else { UNLIMITED };
        match pursue(METHODS, &mut self.knowledge, goal, cap, self.budget)? {
            Pursuit::Reached if goal.wants_verdicts() && self.knowledge.pump.is_some() => Err(self.obstacle()),
            Pursuit::Reached => Ok(()),
            Pursuit::Paused => Err(Obstacle::NotCounted.into()),
            Pursuit::Failed(_) if self.knowledge.pump.is_some() && self.knowledge.has_followed_pump => {
                Err(self.obstacle())
            }
            Pursuit::Failed(reason) => Err(reason.unwrap_or_else(|| self.obstacle())),
        }
    }

    /// Why no method is left, if none of them has given a reason.
    fn obstacle(&self) -> Stop {
        let Knowledge { goal, pump, findings, limit_of_prover, .. } = &self.knowledge;
        let engine = self.budget.limits.engine;
        let obstacle = match (goal, pump, limit_of_prover) {
            (Goal::EachAction, None, None) if self.knowledge.has_class() => Obstacle::ActionNotSettled,
            (Goal::Class | Goal::EachAction, Some(_), _)
                if engine != Engine::Auto && findings.has_open_single_mode() =>
            {
                Obstacle::UnboundedForOneEngine
            }
            (Goal::Class | Goal::EachAction, Some(_), _) => Obstacle::NoCriterionWhenUnbounded,
            (Goal::Class | Goal::EachAction, None, Some(limit)) => return limit.clone().into(),
            (Goal::Properties, Some(_), _) => Obstacle::NoArgumentWhenUnbounded,
            (Goal::Answer(_), Some(_), _) => Obstacle::UnboundedOriginal,
            (Goal::Plan(Recipe::Guarded(_)), ..) if engine == Engine::Structural => Obstacle::NoProofToBuildFrom,
            (Goal::Plan(Recipe::Guarded(_)), Some(_), _) => Obstacle::NoProofWhenUnbounded,
            (Goal::Plan(_), Some(_), _) => Obstacle::ConstructionNeedsBound,
            (Goal::Plan(_) | Goal::List, ..) => Obstacle::ConstructionNeedsListing,
            _ => Obstacle::StructureListsNothing,
        };
        obstacle.into()
    }

    /// Pursues the class, and that of each action if the purpose asks for it. What stops that becomes the reason for the open verdicts, unless it is a fault of ours.
    pub fn decide(&mut self) -> Limited<()> {
        let outcome = self.pursue(self.class_goal(), Effort::Full);
        if let (Err(stop), Some(each)) = (&outcome, &mut self.knowledge.actions) {
            each.note(stop)?;
        }
        self.knowledge.findings.note(outcome).map(drop)
    }

    /// To be called before any work. Every method then adds to the answers.
    pub fn seek_properties(&mut self, answers: Answers) {
        self.knowledge.properties = Some(answers);
    }

    /// Pursues the class and the properties in turns, until one of the two has ended. So a hard one does not take all the time.
    pub fn alternate(&mut self) -> Limited<()> {
        let mut cap = OPENING;
        loop {
            for goal in [self.class_goal(), Goal::Properties] {
                if Stop::optional(pursue(METHODS, &mut self.knowledge, goal, cap, self.budget))?
                    != Some(Pursuit::Paused)
                {
                    return Ok(());
                }
            }
            cap = cap.saturating_mul(2).min(HIGHEST_LEVEL);
        }
    }

    /// Pursues the properties, and gives all answers, with what stopped the work if some are open.
    pub fn properties(&mut self) -> Limited<(Answers, Option<Stop>)> {
        let stop = match self.pursue(Goal::Properties, Effort::Full) {
            Err(defect @ Stop::Defect(_)) => return Err(defect),
            outcome => outcome.err(),
        };
        Ok((self.knowledge.properties.clone().ok_or(Defect::GoalNotReached)?, stop))
    }

    fn class_goal(&self) -> Goal {
        if self.knowledge.actions.is_some() { Goal::EachAction } else { Goal::Class }
    }

    /// The verdicts so far, with the counts if they are known.
    pub fn classification(&self) -> Limited<Classification> {
        let Knowledge { net, findings, actions, pump, .. } = &self.knowledge;
        let counts = self.knowledge.counts();
        let of_states = counts.filter(|_| self.knowledge.has_states()).map(|(_, engine)| engine);
        let engine = pump.as_ref().map(|&(_, engine)| engine).or(of_states);
        let titles = &net.titles();
        let mut classification =
            findings.classification(net, titles, counts.map(|(counts, _)| counts.clone()), engine)?;
        classification.actions = actions.as_ref().map(|each| each.classifications(net, titles)).transpose()?;
        Ok(classification)
    }

    /// After [`Goal::Counts`] or [`Goal::States`].
    pub fn size(&self) -> Option<Size> {
        let bounded = self.knowledge.counts().map(|(counts, engine)| Size::Bounded { counts: counts.clone(), engine });
        bounded.or_else(|| self.knowledge.pump.as_ref().map(|(pump, _)| Size::Unbounded(pump.clone())))
    }

    pub fn scope(&self) -> &Scope {
        &self.knowledge.flow.scope
    }

    pub fn list(&self) -> Option<&ExplicitSpace> {
        self.knowledge.list.as_ref().map(|list| &list.space)
    }

    pub fn diagram(&self) -> Option<&Arc<ReducedSpace>> {
        self.knowledge.diagram.as_ref()
    }

    /// With what it rests on. All paused work is dropped, as the net will need the memory.
    pub fn plan(&mut self, recipe: Recipe) -> Limited<(Plan, Source)> {
        self.pursue(Goal::Plan(recipe), Effort::Full)?;
        self.knowledge.paused.free_memory();
        Ok(self.knowledge.plan.take().ok_or(Defect::GoalNotReached)?)
    }

    /// For [`Purpose::Verifying`]. `None` if the mode holds.
    pub fn answer(&mut self, mode: Mode, effort: Effort) -> Limited<Option<Failure>> {
        self.pursue(Goal::Answer(mode), effort)?;
        let answer = self.knowledge.answer(mode).cloned().ok_or(Defect::GoalNotReached)?;
        match (answer.failure, self.knowledge.claim()) {
            (Some(failure), Some(claim)) if answer.source == Source::Diagram => confirm::with_shortest_run(
                &mut self.knowledge,
                &claim.pairing,
                Requirement::Mode(mode),
                failure,
                self.budget,
            ),
            (failure, _) => Ok(failure),
        }
    }

    /// Whether a proof has shown that some mode holds.
    pub fn has_proved_some_mode(&self) -> bool {
        let is_stateless = |source| matches!(source, Source::Proof | Source::Parts);
        self.knowledge.answers.iter().any(|answer| answer.failure.is_none() && is_stateless(answer.source))
    }

    /// Checks a net against what is known from `source`, without a search for anything else. `None` if it passes.
    pub fn confirm(
        &mut self,
        pairing: &Pairing<'_>,
        requirement: Requirement,
        source: Source,
    ) -> Limited<Option<Failure>> {
        confirm::confirm(&mut self.knowledge, pairing, requirement, source, self.budget)
    }
}
