//! Proving that the places are safe, or determined by those that are.

use super::counts::{PlaceSum, Span};
use super::invariants::Invariants;
use super::work::Work;
use crate::check::structure::Solutions;
use crate::evidence::proof::StructuralProof;
use crate::limits::{Budget, Limited, Phase};
use crate::model::{ByAction, ByPlace, Effect, Flow, Net};
use crate::space::invariants::safe_sets_for_all;

/// The proof that a net is safe, if its units and a search without linear programs are enough.
pub(crate) fn prove_safe_quickly(net: &Net, flow: &Flow, budget: &Budget) -> Limited<Option<StructuralProof>> {
    if flow.initial.iter().any(|&tokens| tokens > 1) {
        return Ok(None);
    }
    budget.begin(Phase::Invariants, None);
    let work = Work::new(u64::MAX, budget);
    let mut invariants = Invariants::new(flow, &work)?;
    invariants.offer_unit_paths(net, &work)?;
    let covered: ByPlace<bool> = flow.places().map(|place| invariants.is_safe(place)).collect();
    let Some(sets) = safe_sets_for_all(flow, &covered, budget)? else { return Ok(None) };
    let mut invariants = invariants.found;
    invariants.extend(sets.into_iter().map(|set| set.into_iter().map(|place| (place, 1)).collect()));
    Ok(Some(StructuralProof { invariants, ..StructuralProof::default() }))
}

/// For each place that is not safe, a constant sum of it and safe ones. `None` if some place has none.
pub(super) fn equations(
    flow: &Flow,
    dead: &ByAction<bool>,
    is_safe: &ByPlace<bool>,
    work: &Work<'_>,
) -> Limited<Option<Vec<Effect>>> {
    if !is_safe.contains(&false) {
        return Ok(Some(Vec::new()));
    }
    let solutions = Solutions::new(flow, dead.clone());
    let mut span = Span::new(&solutions, flow.places().filter(|&place| is_safe[place]), work)?;
    let mut equations = Vec::new();
    let mut lease = work.budget.lease(0)?;
    for place in flow.places().filter(|&place| !is_safe[place]) {
        let tokens = solutions.definition(solutions.tokens(place));
        let Some(PlaceSum { factor, mut weights }) = span.express(tokens)? else { return Ok(None) };
        weights.set(place, -factor);
        lease.grow(weights.bytes())?;
        equations.push(weights);
    }
    Ok(Some(equations))
}
