//! Splitting a net into parts that change no place in common. Its graph is then the product of theirs.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use crate::error::Result;
use crate::evidence::proof::Partition;
use crate::model::{ActionIx, ArcKind, ByAction, ByPlace, DeclaredUnit, Flow, Map, Net, NetBuilder, PlaceIx, filled};

/// A part as a net of its own, and where its nodes are in the whole.
pub(crate) struct Component {
    pub net: Net,
    pub places: ByPlace<PlaceIx>,
    pub actions: ByAction<ActionIx>,
}

/// `None` unless at least two parts change something. The smallest parts come first.
pub(crate) fn split(flow: &Flow) -> Option<Partition> {
    let may_fire = flow.may_fire();
    let firing = || flow.actions.iter_enumerated().filter(|&(action, _)| may_fire[action]);
    let mut changes: ByPlace<bool> = filled(false, flow.initial.len());
    for place in firing().flat_map(|(_, action)| action.effect.support()) {
        changes[place] = true;
    }
    let changing_places = |action: ActionIx| {
        let arcs = flow.actions[action].pre.support().chain(flow.actions[action].post.support());
        arcs.filter(|&place| changes[place]).map(PlaceIx::index)
    };

    let mut joined = UnionFind::<usize>::new(flow.initial.len());
    for (action, _) in firing().filter(|(_, action)| !action.effect.is_empty()) {
        for (one, other) in changing_places(action).zip(changing_places(action).skip(1)) {
            joined.union(one, other);
        }
    }
    // The actions that touch constant places alone are a part too, with one state.
    let mut parts: BTreeMap<Option<usize>, Vec<ActionIx>> = BTreeMap::new();
    let mut spanning = Vec::new();
    for (action, _) in firing() {
        let roots: BTreeSet<usize> = changing_places(action).map(|place| joined.find_mut(place)).collect();
        if roots.len() > 1 {
            spanning.push(action);
        } else {
            parts.entry(roots.first().copied()).or_default().push(action);
        }
    }
    if parts.keys().flatten().count() < 2 {
        return None;
    }
    let mut parts: Vec<Vec<ActionIx>> = parts.into_values().collect();
    parts.sort_by_key(Vec::len);
    Some(Partition { parts, spanning })
}

/// Makes nets of the parts of one net.
pub(crate) struct Cutter<'a> {
    net: &'a Net,
    flow: &'a Flow,
    unit_of: Map<PlaceIx, usize>,
}

impl<'a> Cutter<'a> {
    pub fn new(net: &'a Net, flow: &'a Flow) -> Self {
        let units = net.units.iter().enumerate();
        let unit_of =
            units.flat_map(|(position, unit)| unit.places.iter().map(move |&place| (place, position))).collect();
        Self { net, flow, unit_of }
    }

    /// The actions with all places that they touch.
    pub fn part(&self, actions: &[ActionIx]) -> Result<Component> {
        let arcs = || actions.iter().map(|&action| &self.flow.actions[action]);
        let places: BTreeSet<PlaceIx> =
            arcs().flat_map(|action| action.pre.support().chain(action.post.support())).collect();
        let mut builder = NetBuilder::new(self.net.id());
        let mut positions: Map<PlaceIx, usize> = Map::default();
        for &place in &places {
            positions.insert(place, builder.place(&self.net.places[place.index()].id, self.flow.initial[place])?);
        }
        for (&action, arcs) in actions.iter().zip(arcs()) {
            let transition = builder.transition(&self.net.transitions[action.index()].id)?;
            for (kind, tokens) in [(ArcKind::Input, &arcs.pre), (ArcKind::Output, &arcs.post)] {
                for (place, weight) in tokens {
                    builder.arc(positions[&place], transition, kind, weight)?;
                }
            }
        }
        let places: ByPlace<PlaceIx> = places.into_iter().collect();
        let mut net = builder.finish();
        net.set_units(&self.units_of(&places));
        Ok(Component { net, places, actions: actions.iter().copied().collect() })
    }

    /// The units that have some of the places, and those above them.
    fn units_of(&self, places: &ByPlace<PlaceIx>) -> Vec<DeclaredUnit> {
        let mut units: Vec<DeclaredUnit> = Vec::new();
        let mut positions: Map<usize, usize> = Map::default();
        for (own, place) in places.iter_enumerated() {
            let Some(&unit) = self.unit_of.get(place) else { continue };
            let mut below = None;
            for unit in std::iter::successors(Some(unit), |&unit| self.net.units[unit].parent) {
                let position = *positions.entry(unit).or_insert(units.len());
                let is_new = position == units.len();
                if is_new {
                    units.push(DeclaredUnit::default());
                }
                units[position].subunits.extend(below);
                if !is_new {
                    break;
                }
                below = Some(position);
            }
            units[positions[&unit]].places.push(own);
        }
        units
    }
}
