//! Making nets that differ only in their order, or in what other tools added, the same.

use std::cmp::Ordering;

use super::conditions::without_graphics;
use super::unfolding::INSTANCE_OPTIONS;
use super::{Annotations, Condition, Kept, Look, Net, Node, PriorityRule, Through, option};
use crate::limits::{Limited, Meter};

/// The order of ids, in which `p2` comes before `p10`.
pub(crate) fn natural_order(first: &str, second: &str) -> Ordering {
    fn pieces(id: &str) -> impl Iterator<Item = (usize, &[u8])> {
        let runs = id.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run))
    }
    pieces(first).cmp(pieces(second))
}

/// Sorts the items by their ids, and gives the new position of each.
pub(super) fn sort_by_id<T>(items: &mut Vec<T>, id: impl Fn(&T) -> &str, meter: &Meter) -> Limited<Vec<usize>> {
    meter.check_room(items.len() * (size_of::<T>() + 3 * size_of::<usize>()))?;
    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by(|&a, &b| natural_order(id(&items[a]), id(&items[b])));
    let mut positions = vec![0; order.len()];
    for (position, &index) in order.iter().enumerate() {
        positions[index] = position;
    }
    let mut unsorted: Vec<Option<T>> = items.drain(..).map(Some).collect();
    items.extend(order.iter().filter_map(|&index| unsorted[index].take()));
    Ok(positions)
}

impl Net {
    /// Sorts the nodes by their ids and the arcs by their ends, and forgets the ids of the arcs.
    pub(crate) fn sort(&mut self, meter: &Meter) -> Limited<()> {
        self.units.clear();
        self.record_instances(meter)?;
        let places = sort_by_id(&mut self.places, |place| &place.id, meter)?;
        let transitions = sort_by_id(&mut self.transitions, |transition| &transition.id, meter)?;
        let references = sort_by_id(&mut self.references, |reference| &reference.id, meter)?;
        for transition in &mut self.transitions {
            transition.reverses = transition.reverses.map(|action| transitions[action]);
        }
        for reference in &mut self.references {
            reference.node = match reference.node {
                Node::Place(place) => Node::Place(places[place]),
                Node::Transition(transition) => Node::Transition(transitions[transition]),
            };
        }
        for arc in &mut self.arcs {
            meter.tick()?;
            (arc.place, arc.transition) = (places[arc.place], transitions[arc.transition]);
            arc.id.clear();
            arc.look.take_option(option::ORIGINAL);
            let through = arc.look.detail().through;
            if !through.is_direct() {
                let [place, transition] = [through.place, through.transition].map(|it| Some(references[it?]));
                arc.look.detail_mut().through = Through { place, transition };
            }
        }
        self.arcs.sort_unstable_by_key(|arc| (arc.transition, arc.kind, arc.place));
        self.final_markings = self.final_markings_by(|place| places[place]);
        self.sort_priority_rules(meter)?;
        for look in self.looks_mut().filter(|look| look.has_detail()) {
            look.detail_mut().options.sort_unstable();
        }
        Ok(())
    }

    fn sort_priority_rules(&mut self, meter: &Meter) -> Limited<()> {
        let mut rules = self.normal_priority_rules(meter)?;
        rules.sort_unstable();
        for look in self.transitions.iter_mut().map(|transition| &mut transition.look) {
            if look.option(option::TINA_PRIORITY).is_some_and(PriorityRule::is_well_formed) {
                look.take_option(option::TINA_PRIORITY);
            }
        }
        self.add_priority_rules(rules, meter)
    }

    /// Drops the drawing with its pages, and other tools' data. Silence and conditions stay, as they are part of what the
    /// net does.
    pub(crate) fn strip(&mut self) {
        let has_conditions = self.has_conditions();
        let silent: Vec<bool> = self.transitions.iter().map(|transition| transition.is_silent()).collect();
        self.pages.clear();
        self.references.clear();
        self.units.clear();
        for look in self.looks_mut() {
            *look = stripped(look, has_conditions);
        }
        for (transition, is_silent) in self.transitions.iter_mut().zip(silent) {
            if is_silent {
                transition.make_silent();
            }
        }
    }
}

fn stripped(look: &Look, has_conditions: bool) -> Look {
    let mut bare = Look::default();
    for (key, value) in look.options() {
        let is_ours = key.starts_with("unfire_") || key == option::ORIGINAL || INSTANCE_OPTIONS.contains(&key.as_str());
        let is_parameter = has_conditions && option::PARAMETERS.contains(&key.as_str());
        let tells_events = Annotations::EVENTS.contains(&key.as_str());
        if is_ours || is_parameter || tells_events || Condition::of_option(key).is_some() {
            bare.set_option(key, value);
        }
    }
    let conditions = |list: &[Kept]| -> Vec<Kept> {
        let matters = |kept: &&Kept| has_conditions && kept.topic.bears_on_firing();
        list.iter().filter(matters).map(|kept| Kept { xml: without_graphics(&kept.xml).into(), ..*kept }).collect()
    };
    let (tools, foreign) = (conditions(&look.detail().tools), conditions(&look.detail().foreign));
    if !tools.is_empty() || !foreign.is_empty() {
        let detail = bare.detail_mut();
        (detail.tools, detail.foreign) = (tools, foreign);
    }
    bare
}
