//! What the findings of any method say about the properties.

use super::knowledge::Knowledge;
use crate::evidence::property::{Ground, Property, Sign};
use crate::limits::{Engine, Limited};
use crate::properties::Observation;

pub(super) fn observe(
    knowledge: &mut Knowledge<'_>,
    found: impl IntoIterator<Item = (Observation, Ground)>,
) -> Limited<()> {
    let Some(answers) = &mut knowledge.properties else { return Ok(()) };
    for (observation, ground) in found {
        answers.observe(knowledge.flow, observation, ground)?;
    }
    Ok(())
}

/// After each turn: the pump or the bound that any method has found.
pub(super) fn take_bounds(knowledge: &mut Knowledge<'_>) -> Limited<()> {
    let Some(wanted) = knowledge.properties.as_ref().map(|answers| answers.wanted()) else { return Ok(()) };
    if !wanted.has_any(&[Property::Bounded, Property::Safe, Property::Sound]) {
        return Ok(());
    }
    if let Some((pump, _)) = &knowledge.pump {
        return observe(knowledge, [(Observation::Sign(Sign::Pump(pump.clone())), Ground::Pump)]);
    }
    let (bound, ground) = match knowledge.counts() {
        Some((counts, Engine::Explicit)) => (Some(counts.bound.into()), Ground::Listing),
        Some((counts, _)) => (Some(counts.bound.into()), Ground::Diagram),
        None if knowledge.is_bounded() => (knowledge.findings.bound(), Ground::Proof),
        None => return Ok(()),
    };
    let proved = if bound.is_some_and(|bound| bound <= 1) {
        &[Property::Bounded, Property::Safe][..]
    } else {
        &[Property::Bounded]
    };
    observe(knowledge, proved.iter().map(|&property| (Observation::Holds(property, true), ground)))
}
