//! The four axioms of a CEST system. Each check gives a counterexample, or nothing.

use super::constant_effect::constant_effect;
use crate::error::Result;
use crate::evidence::system::{BrokenAxiom, IndivisibleStep};
use crate::limits::{Budget, Limited, Limits};
use crate::model::{StateIx, Step, TransitionSystem};

/// A counterexample for each axiom that the system breaks, in the order CE, REA, EL, SEQ. A CEST system has none.
///
/// ```
/// use unfire::{BrokenAxiom, Limits, SystemBuilder};
///
/// let mut builder = SystemBuilder::new("apart");
/// let (start, island) = (builder.state("start")?, builder.state("island")?);
/// builder.initial(start)?;
/// let system = builder.finish()?;
///
/// let broken = unfire::broken_axioms(&system, &Limits::default())?;
/// assert_eq!(broken, [BrokenAxiom::Reachability(island)]);
/// assert_eq!(broken[0].explanation(&system), "REA fails: state island is not reachable");
/// # Ok::<(), unfire::Error>(())
/// ```
///
/// # Errors
/// [`Error::Undecided`](crate::Error::Undecided) if a limit is reached.
pub fn broken_axioms(system: &TransitionSystem, limits: &Limits) -> Result<Vec<BrokenAxiom>> {
    Ok(broken_axioms_within(system, &Budget::new(limits))?)
}

pub(crate) fn broken_axioms_within(system: &TransitionSystem, budget: &Budget) -> Limited<Vec<BrokenAxiom>> {
    let _system = budget.lease(system.bytes())?;
    let checks = [
        constant_effect(system, budget)?.map(BrokenAxiom::ConstantEffect),
        reachability(system, budget)?,
        empty_loops(system),
        sequentialisability(system, budget)?,
    ];
    Ok(checks.into_iter().flatten().collect())
}

pub(crate) fn reachability(system: &TransitionSystem, budget: &Budget) -> Limited<Option<BrokenAxiom>> {
    let reached = system.reachable_from(&system.initial, budget)?;
    let unreached = system.states.keys().find(|state| reached.get(state.index()) != Some(state));
    Ok(unreached.map(|state| BrokenAxiom::Reachability(state.index())))
}

/// Empty loops are implicit, so the axiom can fail only by an empty step that is no loop.
fn empty_loops(system: &TransitionSystem) -> Option<BrokenAxiom> {
    let edge = system.edges.iter().find(|edge| edge.step.is_empty())?;
    Some(BrokenAxiom::EmptyLoops(edge.clone()))
}

/// By induction it is enough to split off one action, first and last.
pub(crate) fn sequentialisability(system: &TransitionSystem, budget: &Budget) -> Limited<Option<BrokenAxiom>> {
    for edge in system.edges.iter().filter(|edge| edge.single().is_none()) {
        for action in edge.step.support() {
            budget.tick()?;
            let single = Step::single(action, 1);
            let rest = edge.step.without(action);
            for [first, second] in [[&single, &rest], [&rest, &single]] {
                if !can_follow(system, edge.source, first, second) {
                    let step = IndivisibleStep { edge: edge.clone(), first: first.clone(), second: second.clone() };
                    return Ok(Some(BrokenAxiom::Sequentialisability(step)));
                }
            }
        }
    }
    Ok(None)
}

fn can_follow(system: &TransitionSystem, source: StateIx, first: &Step, second: &Step) -> bool {
    system.edges_with(source, first).iter().any(|edge| !system.edges_with(edge.target, second).is_empty())
}
