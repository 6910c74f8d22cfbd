//! Capacities, which become complement places.

use super::structure::{GivenCapacity, Structure};
use crate::error::Result;
use crate::format::WarningKind;
use crate::model::{ArcKind, Capacity};

impl Structure<'_> {
    /// The arcs and final markings must be complete.
    pub fn build_complements(&mut self) -> Result<()> {
        let Some(first) = self.capacities.first().map(|given| given.element) else { return Ok(()) };
        let capacities = self.least_capacities();
        for &GivenCapacity { capacity, element } in &self.capacities {
            let place = &self.builder.net.places[capacity.place];
            self.context.located(element, capacity.room(place))?;
            let message = || format!("the capacity of `{}` becomes a complement place", place.id);
            self.context.warn(element, WarningKind::Rewritten, "capacity", message);
        }
        self.warn_of_loops()?;
        self.context.located(first, self.builder.complements(&capacities, self.context.meter))?;
        Ok(())
    }

    /// Of a place's capacities the least counts. Only those stay.
    pub fn least_capacities(&mut self) -> Vec<Capacity> {
        self.capacities.sort_by_key(|given| (given.capacity.place, given.capacity.tokens));
        self.capacities.dedup_by_key(|given| given.capacity.place);
        self.capacities.iter().map(|given| given.capacity).collect()
    }

    fn warn_of_loops(&mut self) -> Result<()> {
        let net = &self.builder.net;
        for arc in &net.arcs {
            self.context.meter.tick()?;
            if arc.kind == ArcKind::Output
                && self.builder.has_arc(arc.place, arc.transition, ArcKind::Input)
                && let Ok(index) = self.capacities.binary_search_by_key(&arc.place, |given| given.capacity.place)
            {
                let message = || {
                    format!(
                        "`{}` both takes from and gives to `{}`; tools differ here, \
                         and the capacity is taken to hold after firing",
                        net.transitions[arc.transition].id, net.places[arc.place].id
                    )
                };
                self.context.warn(self.capacities[index].element, WarningKind::Ambiguous, "capacity loop", message);
            }
        }
        Ok(())
    }
}
