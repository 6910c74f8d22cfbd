//! Transition systems whose actions may have been renamed or relabelled.

use super::encoding::{Detail, Palette};
use crate::evidence::diff::{Change, Difference, NetComparison};
use crate::isomorphism::{Found, isomorphism};
use crate::limits::{Budget, Limited, Meter};
use crate::model::{ActionIx, Map, TransitionSystem};

/// If the systems are isomorphic once their actions are renamed: the mapping of those, and the labels that it changes.
pub fn rename_system(systems: [&TransitionSystem; 2], budget: &Budget) -> Limited<Option<NetComparison>> {
    let [first, second] = systems;
    let _systems = budget.lease(first.bytes() + second.bytes())?;
    for detail in [Detail::LABELS, Detail::BARE] {
        let meter = &Meter::new(budget)?;
        let mut palette = Palette::new(detail, meter);
        let graphs = (palette.system(first)?.into_graph(meter)?, palette.system(second)?.into_graph(meter)?);
        if let Found::Mapping(images) = isomorphism(&graphs.0, &graphs.1, u64::MAX, meter)? {
            let pairs = first.actions.keys().zip(images.iter().map(|&image| ActionIx::new(image as usize)));
            let ids = |(action, partner): (ActionIx, ActionIx)| {
                (first.actions[action].clone(), second.actions[partner].clone())
            };
            let (mapping, uncompared) = (pairs.clone().map(ids).collect(), changed_labels(systems, pairs));
            return Ok(Some(NetComparison { differences: Vec::new(), uncompared, mapping }));
        }
    }
    Ok(None)
}

/// Those that differ between actions of one id.
pub fn labels_of_namesakes(systems @ [first, second]: [&TransitionSystem; 2]) -> Vec<Difference> {
    let by_id: Map<&String, ActionIx> = second.actions.iter().zip(second.actions.keys()).collect();
    changed_labels(systems, first.actions.iter_enumerated().filter_map(|(action, id)| Some((action, *by_id.get(id)?))))
}

fn changed_labels(
    [first, second]: [&TransitionSystem; 2],
    pairs: impl Iterator<Item = (ActionIx, ActionIx)>,
) -> Vec<Difference> {
    let mut changed = Vec::new();
    for (action, partner) in pairs {
        let (old, new) = (first.visible_label(action), second.visible_label(partner));
        if old != new {
            let label = Change::Changed(old, new).map(|label| label.map(str::to_owned));
            changed.push(Difference::Label { transition: first.actions[action].clone(), label });
        }
    }
    changed
}
