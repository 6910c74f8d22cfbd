//! What the nodes of an unfolded net stand for in its coloured net.

use super::{Net, Node};
use crate::limits::{Limited, Meter};

/// The options that say the same in a file.
const ORIGIN: &str = "coloured_origin";
const COLOUR: &str = "colour";
const BINDING: &str = "binding";
pub(super) const INSTANCE_OPTIONS: [&str; 3] = [ORIGIN, COLOUR, BINDING];

/// Options on each node would take several times the memory of the net.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Unfolding {
    pub coloured_places: usize,
    pub coloured_transitions: usize,
    pub coloured_arcs: usize,
    pub places: Instances,
    pub transitions: Instances,
}

/// Of the first places, or the first transitions, of a net. Those of one coloured node stand together.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Instances {
    /// The id of each coloured node, after the index of its first instance.
    origins: Vec<(usize, String)>,
    /// The colours or bindings of all instances, and where each ends.
    text: String,
    ends: Vec<usize>,
}

/// A node of an unfolded net.
pub(crate) struct Instance<'a> {
    /// The id of the coloured node.
    pub origin: &'a str,
    /// A place's colour, or a transition's binding. Empty for a dot, and for a transition without variables.
    pub colours: &'a str,
}

impl Unfolding {
    /// Of a coloured net with these sizes.
    pub fn of(coloured_places: usize, coloured_transitions: usize, coloured_arcs: usize) -> Self {
        Self { coloured_places, coloured_transitions, coloured_arcs, ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        let origins = self.places.origins.iter().chain(&self.transitions.origins);
        let lists = [&self.places, &self.transitions].map(|it| it.text.len() + size_of_val(&it.ends[..]));
        lists[0] + lists[1] + origins.map(|origin| size_of_val(origin) + origin.1.len()).sum::<usize>()
    }
}

impl Instances {
    /// The next instances are those of this coloured node.
    pub fn begin(&mut self, origin: &str) {
        self.origins.push((self.ends.len(), origin.to_owned()));
    }

    pub fn push(&mut self, colours: &str) {
        self.text.push_str(colours);
        self.ends.push(self.text.len());
    }

    fn get(&self, index: usize) -> Option<Instance<'_>> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        let (_, origin) = &self.origins[self.origins.partition_point(|&(first, _)| first <= index) - 1];
        Some(Instance { origin, colours: &self.text[start..end] })
    }
}

fn key_of_colours(node: Node) -> &'static str {
    if node.is_place() { COLOUR } else { BINDING }
}

impl Net {
    /// Turns the unfolding into options, which follow their nodes when those move.
    pub(super) fn record_instances(&mut self, meter: &Meter) -> Limited<()> {
        for node in self.nodes() {
            let marks: Vec<_> = self.instance_marks(node).map(|(key, value)| (key, value.to_owned())).collect();
            for (key, value) in marks {
                self.look_mut(node).set_option(key, value);
                meter.charge(self.look_of(node).bytes())?;
            }
        }
        self.unfolding = None;
        Ok(())
    }

    fn unfolded_instance(&self, node: Node) -> Option<Instance<'_>> {
        let unfolding = self.unfolding.as_ref()?;
        if node.is_place() { &unfolding.places } else { &unfolding.transitions }.get(node.index())
    }

    /// The options by which a file records what the node stands for. None unless this net was unfolded.
    pub(crate) fn instance_marks(&self, node: Node) -> impl Iterator<Item = (&'static str, &str)> {
        let marks = self.unfolded_instance(node).map(|it| [(ORIGIN, it.origin), (key_of_colours(node), it.colours)]);
        marks.into_iter().flatten().filter(|(_, value)| !value.is_empty())
    }

    /// For transitions that are about to be removed, in rising order. Their options then say what they stand for.
    pub(super) fn forget_instances(&mut self, removed: &[usize]) {
        let Some(unfolding) = &mut self.unfolding else { return };
        let all = std::mem::take(&mut unfolding.transitions);
        for (index, instance) in (0..).map_while(|index| all.get(index)).enumerate() {
            if removed.binary_search(&index).is_ok() {
                let marks = [(ORIGIN, instance.origin), (BINDING, instance.colours)];
                for (key, value) in marks.into_iter().filter(|(_, value)| !value.is_empty()) {
                    self.transitions[index].look.set_option(key, value);
                }
                continue;
            }
            let kept = &mut unfolding.transitions;
            if kept.origins.last().is_none_or(|(_, origin)| origin != instance.origin) {
                kept.begin(instance.origin);
            }
            kept.push(instance.colours);
        }
    }

    /// The label of the coloured node that this one stands for, and its colour or binding, if it has one.
    pub(super) fn coloured_label(&self, node: Node) -> Option<(&str, &str)> {
        let look = self.look_of(node);
        let recorded = || Some(Instance { origin: look.option(ORIGIN)?, colours: look.option(key_of_colours(node))? });
        let Instance { origin, colours } = self.unfolded_instance(node).or_else(recorded)?;
        // The unfolding adds the same suffix to the id and to the label.
        let label = || self.name_of(node)?.strip_suffix(self.id_of(node).strip_prefix(origin)?);
        let label = label().map(str::trim).filter(|label| !label.is_empty()).unwrap_or(origin);
        (!colours.is_empty()).then_some((label, colours))
    }
}
