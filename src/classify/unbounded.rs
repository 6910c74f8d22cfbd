//! What can be proved about an unbounded net. The chain of modes does not hold for these, so each verdict stands alone.

use super::Findings;
use super::findings::Grounds;
use crate::evidence::{Basis, Pump, Witness};
use crate::limits::{Budget, Engine, Limited, Obstacle, Phase};
use crate::model::{Flow, Mode};
use crate::space::cover::{Coverability, SHOWN_GROWTH};
use crate::verify::witness::{checked_enabling, checked_pump};

/// It always ends with a stop, since no criterion decides split and ptr for such a net.
pub(super) fn decide(flow: &Flow, pump: &Pump, budget: &Budget, findings: &mut Findings) -> Limited<()> {
    let grounds = |basis: Basis| Grounds::by(basis, Engine::Explicit);
    budget.begin(Phase::Deciding, None);
    findings.is_unbounded(checked_pump(flow, pump.clone())?)?;
    if flow.is_mirrored() {
        findings.holds(Mode::Mixed, grounds(Basis::Mirrored))?;
    }

    let tree = Coverability::until_growing_step(flow, budget)?;
    if let Some(enabling) = tree.double_enabling(budget)? {
        let witness = Witness::DoubleEnabling(checked_enabling(flow, enabling, 2)?);
        findings.fails(Mode::Direct, grounds(Basis::DoubleEnabling), witness)?;
    }
    if let Some(enabling) = tree.growing_step(budget)? {
        let witness = Witness::GrowingSteps(checked_enabling(flow, enabling, SHOWN_GROWTH)?);
        findings.fails(Mode::Set, grounds(Basis::GrowingSteps), witness)?;
    }
    Err(Obstacle::NoCriterionWhenUnbounded.into())
}
