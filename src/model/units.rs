//! The units of a NUPN file: nested groups of places, each said to hold at most one token.
//!
//! The file only suggests them. They may guide a search, but no answer may rest on them.

use super::{Net, PlaceIx};

/// One of [`Net::units`], which stand in the order of the file and form a forest: no unit lies below itself,
/// `parent` and `subunits` agree, and no place is in two units. A place may be in none.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Unit {
    /// The unit's own places, without those of its subunits.
    pub places: Vec<PlaceIx>,
    /// An index into the net's units; `None` for a root.
    pub parent: Option<usize>,
    /// Indices into the net's units.
    pub subunits: Vec<usize>,
}

/// A unit as a file gives it. Its indices are in range, but may form any graph.
#[derive(Debug, Clone, Default)]
pub(crate) struct DeclaredUnit {
    pub places: Vec<PlaceIx>,
    pub subunits: Vec<usize>,
}

impl Net {
    /// Makes a forest of the units. The first claim on a place or subunit counts, and each cycle is cut once.
    pub(crate) fn set_units(&mut self, declared: &[DeclaredUnit]) {
        let mut parents = first_parents(declared);
        cut_cycles(&mut parents);
        let mut is_claimed = vec![false; self.places.len()];
        let mut is_listed = vec![false; declared.len()];
        self.units = Vec::with_capacity(declared.len());
        for (index, declaration) in declared.iter().enumerate() {
            let mut unit = Unit { parent: parents[index], ..Unit::default() };
            for &place in &declaration.places {
                if !is_claimed[place.index()] {
                    is_claimed[place.index()] = true;
                    unit.places.push(place);
                }
            }
            for &subunit in &declaration.subunits {
                if parents[subunit] == Some(index) && !is_listed[subunit] {
                    is_listed[subunit] = true;
                    unit.subunits.push(subunit);
                }
            }
            self.units.push(unit);
        }
    }
}

fn first_parents(declared: &[DeclaredUnit]) -> Vec<Option<usize>> {
    let mut parents = vec![None; declared.len()];
    for (parent, unit) in declared.iter().enumerate() {
        for &subunit in &unit.subunits {
            if subunit != parent && parents[subunit].is_none() {
                parents[subunit] = Some(parent);
            }
        }
    }
    parents
}

/// Walks up from each unit. A walk that meets itself has found a cycle, and the unit where it does becomes a root.
fn cut_cycles(parents: &mut [Option<usize>]) {
    let mut reached_from = vec![None; parents.len()];
    for start in 0..parents.len() {
        let mut next = Some(start);
        while let Some(unit) = next {
            if let Some(earlier) = reached_from[unit] {
                if earlier == start {
                    parents[unit] = None;
                }
                break;
            }
            reached_from[unit] = Some(start);
            next = parents[unit];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::NetBuilder;

    fn read(units: &str) -> Net {
        let text = format!(
            r#"<pnml><net id="n"><page id="g"><place id="p"/><place id="q"/><place id="r"/><transition id="t"/>
            <toolspecific tool="nupn" version="1.1"><structure root="a">{units}</structure></toolspecific>
            </page></net></pnml>"#
        );
        crate::parse_net("n.pnml", text, None).unwrap().net
    }

    fn declare(id: &str, places: &str, subunits: &str) -> String {
        format!(r#"<unit id="{id}"><places>{places}</places><subunits>{subunits}</subunits></unit>"#)
    }

    fn unit(places: &[usize], parent: Option<usize>, subunits: &[usize]) -> Unit {
        Unit { places: places.iter().copied().map(PlaceIx::new).collect(), parent, subunits: subunits.to_vec() }
    }

    #[test]
    fn units_are_a_tree_in_the_order_of_the_file() {
        let net = read(&[declare("b", "r\n q", ""), declare("a", "p", "c b"), declare("c", "", "")].concat());
        assert_eq!(net.units, [unit(&[2, 1], Some(1), &[]), unit(&[0], None, &[2, 0]), unit(&[], Some(1), &[])]);
    }

    #[test]
    fn unknown_repeated_and_cyclic_entries_are_passed_over() {
        let net = read(&[declare("a", "p p t x", "a b b y"), declare("b", "p q", "a")].concat());
        assert_eq!(net.units, [unit(&[0], None, &[1]), unit(&[1], Some(0), &[])]);
    }

    #[test]
    fn any_graph_of_units_becomes_a_forest() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let count = random.usize(1..8);
            let mut declared = vec![DeclaredUnit::default(); count];
            for _ in 0..random.usize(..12) {
                declared[random.usize(..count)].subunits.push(random.usize(..count));
            }
            let mut net = Net::default();
            net.set_units(&declared);
            for (index, unit) in net.units.iter().enumerate() {
                let path = std::iter::successors(Some(index), |&below| net.units[below].parent);
                assert!(path.take(count + 1).count() <= count);
                assert!(unit.parent.is_none_or(|parent| net.units[parent].subunits.contains(&index)));
                assert!(unit.subunits.iter().all(|&subunit| net.units[subunit].parent == Some(index)));
            }
        }
    }

    #[test]
    fn a_net_that_changes_loses_its_units() {
        let mut net = read(&declare("a", "p q", ""));
        assert!(net.has_tool_data(crate::model::Topic::Units));
        assert!(NetBuilder::extend(net.clone()).finish().units.is_empty());
        net.set_structure_aside();
        assert!(net.units.is_empty() && !net.has_tool_data(crate::model::Topic::Units));
        let text = crate::export(&net, &crate::Target::default()).unwrap().text;
        assert!(text.find("<kept>").unwrap() < text.find("tool=\"nupn\"").unwrap());
        assert!(crate::parse_net("n.pnml", text, None).unwrap().net.units.is_empty());
    }
}
