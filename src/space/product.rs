//! The parts of a product, each as a net of its own.

use super::lease_net;
use crate::evidence::proof::Partition;
use crate::limits::{Budget, Defect, Lease, Limited};
use crate::model::{ActionIx, ArcKind, ByAction, ByPlace, DeclaredUnit, Flow, Map, Net, NetBuilder, PlaceIx};

pub struct Product {
    pub parts: Vec<Part>,
    /// Actions that change nothing, and read places of several parts.
    pub spanning: Vec<ActionIx>,
    /// Those of the whole, with the ones that can never fire and are in no part.
    pub actions: usize,
    _leases: Vec<Lease>,
}

/// A part, and where its nodes are in the whole.
pub struct Part {
    pub net: Net,
    pub flow: Flow,
    pub places: ByPlace<PlaceIx>,
    pub actions: ByAction<ActionIx>,
}

impl Product {
    /// The partition must have been checked.
    pub(crate) fn new(net: &Net, flow: &Flow, partition: Partition, budget: &Budget) -> Limited<Self> {
        let cutter = Cutter::new(net, flow);
        let (mut parts, mut leases) = (Vec::new(), Vec::new());
        for (number, actions) in partition.parts.iter().enumerate() {
            budget.tick()?;
            let part = cutter.part(number, actions).ok_or(Defect::PartNotBuilt)?;
            leases.push(lease_net(&part.net, budget)?);
            parts.push(part);
        }
        Ok(Self { parts, spanning: partition.spanning, actions: flow.actions.len(), _leases: leases })
    }
}

/// Makes nets of the parts of one net.
struct Cutter<'a> {
    net: &'a Net,
    flow: &'a Flow,
    unit_of: Map<PlaceIx, usize>,
}

impl<'a> Cutter<'a> {
    fn new(net: &'a Net, flow: &'a Flow) -> Self {
        let units = net.units.iter().enumerate();
        let unit_of =
            units.flat_map(|(position, unit)| unit.places.iter().map(move |&place| (place, position))).collect();
        Self { net, flow, unit_of }
    }

    /// The actions with all places that they touch.
    fn part(&self, number: usize, actions: &[ActionIx]) -> Option<Part> {
        let (flow, places) = self.flow.part(actions);
        let mut builder = NetBuilder::new(format!("{}, part {}", self.net.id(), number + 1));
        for &place in &places {
            builder.place(&self.net.places[place.index()].id, self.flow.initial[place]).ok()?;
        }
        for (&action, arcs) in actions.iter().zip(&flow.actions) {
            let transition = builder.transition(&self.net.transitions[action.index()].id).ok()?;
            for (kind, tokens) in [(ArcKind::Input, &arcs.pre), (ArcKind::Output, &arcs.post)] {
                for (place, weight) in tokens {
                    builder.arc(place.index(), transition, kind, weight).ok()?;
                }
            }
        }
        let mut net = builder.finish();
        net.set_units(&self.units_of(&places));
        Some(Part { flow, net, places, actions: actions.iter().copied().collect() })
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
