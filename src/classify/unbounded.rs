//! What can be proved about an unbounded net. The chain of modes does not hold for these, so each verdict stands alone.

use super::Findings;
use super::findings::Grounds;
use crate::check::witness::{check_growth, checked_enabling};
use crate::evidence::{Basis, Enabling, Growth, Pump, Reached, Witness};
use crate::limits::{Budget, Defect, Engine, Limited, Phase};
use crate::model::{Action, Flow, Mode};
use crate::space::cover::{Coverability, LONGEST_RUN, SHOWN_GROWTH};

/// The structural engine, which lists no states, has only the pump in place of the coverability tree.
pub(crate) fn by_pump(
    flow: &Flow,
    pump: &Pump,
    engine: Engine,
    budget: &Budget,
    findings: &mut Findings,
) -> Limited<()> {
    let grounds = |basis: Basis| Grounds::by(basis, engine);
    budget.begin(Phase::Deciding, None);
    if flow.is_mirrored() {
        findings.holds(Mode::Mixed, grounds(Basis::Mirrored))?;
    }

    if !flow.scope.has_steps() {
        return Ok(());
    }
    let (double, growing) = if engine == Engine::Structural {
        let growing = fed_by_pump(flow, pump, budget)?;
        (growing.clone(), growing)
    } else {
        let tree = Coverability::until_growing_step(flow, budget)?;
        (tree.double_enabling(budget)?, tree.growing_step(budget)?)
    };
    if let Some(enabling) = double {
        findings.has_double_enabling(checked_enabling(flow, enabling, 2)?, Some(engine))?;
    }
    if let Some(enabling) = growing {
        check_growth(flow, enabling.action, enabling.growth.as_ref().ok_or(Defect::WitnessNotBuilt)?, budget)?;
        let witness = Witness::GrowingSteps(checked_enabling(flow, enabling, SHOWN_GROWTH)?);
        findings.fails(Mode::Set, grounds(Basis::GrowingSteps), witness)?;
    }
    Ok(())
}

/// A state that shows the steps of an action growing, because the pump adds to each of its input places.
fn fed_by_pump(flow: &Flow, pump: &Pump, budget: &Budget) -> Limited<Option<Enabling>> {
    let Some(start) = flow.replay(&flow.initial, &pump.prefix) else { return Ok(None) };
    let Some(end) = flow.replay(&start, &pump.cycle) else { return Ok(None) };
    let is_fed = |action: &Action| action.pre.support().all(|place| end[place] > start[place]);
    let Some((action, _)) = flow.repeatable().find(|(_, action)| is_fed(action)) else { return Ok(None) };
    let mut state = Reached { marking: start, run: pump.prefix.clone() };
    while flow.actions[action].degree(&state.marking) < SHOWN_GROWTH {
        budget.tick()?;
        let Some(next) = flow.replay(&state.marking, &pump.cycle).filter(|_| state.run.len() < LONGEST_RUN) else {
            return Ok(None);
        };
        state.marking = next;
        state.run.extend(&pump.cycle);
    }
    let run = [&pump.prefix[..], &pump.cycle].concat();
    let growth = Growth { loops: Vec::from_iter(std::iter::once(pump.prefix.len()..run.len())), run };
    Ok(Some(Enabling { state, action, growth: Some(growth) }))
}
