//! The units in the NUPN data of the Model Checking Contest's files.

use super::kept::is_standard_tool;
use crate::error::Result;
use crate::format::xml::{self, Element, attribute, tag};
use crate::limits::Meter;
use crate::model::{DeclaredUnit, Map, Net, PlaceIx};

/// An id's entry in a table that has just been doubled.
const ID_BYTES: usize = 64;
/// A unit as it is declared and as it is kept, without its lists.
const UNIT_BYTES: usize = 256;

pub fn is_nupn(element: Element<'_>) -> bool {
    tag(element) == "toolspecific" && attribute(element, "tool") == Some("nupn") && is_standard_tool(element)
}

/// Gives the net the units that these `toolspecific` elements declare. Ids that name nothing are passed over.
pub fn read_units(data: &[Element<'_>], net: &mut Net, meter: &Meter) -> Result<()> {
    let mut units = Vec::new();
    let mut unit_indices = Map::default();
    for unit in data.iter().flat_map(|part| part.descendants()).filter(|&element| tag(element) == "unit") {
        meter.charge(UNIT_BYTES + ID_BYTES)?;
        unit_indices.entry(attribute(unit, "id").unwrap_or_default()).or_insert(units.len());
        units.push(unit);
    }
    if units.is_empty() {
        return Ok(());
    }
    let mut place_indices = Map::default();
    for (index, place) in net.places.iter().enumerate() {
        meter.charge(ID_BYTES)?;
        place_indices.insert(place.id.as_str(), PlaceIx::new(index));
    }
    let mut declared = Vec::with_capacity(units.len());
    for unit in units {
        let places = look_up(unit, "places", &place_indices, meter)?;
        let subunits = look_up(unit, "subunits", &unit_indices, meter)?;
        declared.push(DeclaredUnit { places, subunits });
    }
    net.set_units(&declared);
    Ok(())
}

/// The indices of the ids that the unit's child of this name lists.
fn look_up<T: Copy>(unit: Element<'_>, list: &str, indices: &Map<&str, T>, meter: &Meter) -> Result<Vec<T>> {
    let mut found = Vec::new();
    let ids = xml::child(unit, list).map(xml::text).unwrap_or_default();
    for id in ids.split_whitespace() {
        meter.charge(2 * size_of::<T>())?;
        if let Some(&index) = indices.get(id) {
            found.push(index);
        }
    }
    Ok(found)
}
