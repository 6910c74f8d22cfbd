//! The memory that a net takes, to be counted against a budget.

use super::{Arc, Kept, LabelLook, Look, Net, Node, Page, Place, Reference, Transition, Unit};
use crate::limits::{Limited, Meter};

/// What the allocator spends on a block of this size: it adds a header, rounds up, and has a least size.
pub(crate) fn block_bytes(size: usize) -> usize {
    if size == 0 { 0 } else { (size + 8).next_multiple_of(16).max(32) }
}

fn slice_bytes<T>(items: &[T]) -> usize {
    block_bytes(size_of_val(items))
}

/// What an object holds outside its own struct.
fn owned_bytes(id: &str, name: Option<&str>, look: &Look) -> usize {
    block_bytes(id.len()) + block_bytes(name.map_or(0, str::len)) + look.bytes()
}

impl Net {
    /// An estimate of the memory that the net takes. Costs one pass over the net.
    pub(crate) fn bytes(&self) -> usize {
        let places: usize = self.places.iter().map(Place::bytes).sum();
        let transitions: usize = self.transitions.iter().map(Transition::bytes).sum();
        let arcs: usize = self.arcs.iter().map(Arc::bytes).sum();
        let pages: usize = self.pages.iter().map(Page::bytes).sum();
        let references: usize = self.references.iter().map(Reference::bytes).sum();
        let units: usize = self.units.iter().map(Unit::bytes).sum();
        let finals: usize = self.final_markings.iter().map(|marking| size_of_val(marking) + slice_bytes(marking)).sum();
        let own = owned_bytes(&self.id, self.name.as_deref(), &self.look);
        let unfolding = self.unfolding.as_ref().map_or(0, |unfolding| unfolding.bytes());
        own + unfolding + places + transitions + arcs + pages + references + units + finals
    }

    /// A copy, counted by the meter.
    pub(crate) fn metered_clone(&self, meter: &Meter) -> Limited<Self> {
        meter.charge(self.bytes())?;
        Ok(self.clone())
    }

    pub(crate) fn node_bytes(&self, node: Node) -> usize {
        match node {
            Node::Place(p) => self.places[p].bytes(),
            Node::Transition(t) => self.transitions[t].bytes(),
        }
    }
}

impl Place {
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + owned_bytes(&self.id, self.name.as_deref(), &self.look)
    }
}

impl Transition {
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + owned_bytes(&self.id, self.name.as_deref(), &self.look)
    }
}

impl Arc {
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + owned_bytes(&self.id, self.name.as_deref(), &self.look)
    }
}

impl Page {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + owned_bytes(&self.id, self.name.as_deref(), &self.look)
    }
}

impl Reference {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + owned_bytes(&self.id, self.name.as_deref(), &self.look)
    }
}

impl Unit {
    fn bytes(&self) -> usize {
        size_of::<Self>() + slice_bytes(&self.places) + slice_bytes(&self.subunits)
    }
}

impl Look {
    /// The length of the XML that was kept for other tools.
    pub fn xml_length(&self) -> usize {
        let detail = self.detail();
        let kept: usize = detail.tools.iter().chain(&detail.foreign).map(|kept| kept.xml.len()).sum();
        kept + detail.name.tools.len() + detail.value.tools.len()
    }

    /// What the look holds outside its own struct.
    pub fn bytes(&self) -> usize {
        if !self.has_detail() {
            return 0;
        }
        let detail = self.detail();
        let option_bytes = |(key, value): &(String, String)| block_bytes(key.len()) + block_bytes(value.len());
        let label_bytes = |label: &LabelLook| block_bytes(label.style.len()) + block_bytes(label.tools.len());
        let kept_bytes = |list: &Vec<Kept>| {
            let texts: usize = list.iter().map(|kept| block_bytes(kept.xml.len())).sum();
            block_bytes(list.capacity() * size_of::<Kept>()) + texts
        };
        block_bytes(size_of_val(detail))
            + block_bytes(detail.options.capacity() * size_of::<(String, String)>())
            + detail.options.iter().map(option_bytes).sum::<usize>()
            + slice_bytes(&detail.bends)
            + block_bytes(detail.style.len())
            + label_bytes(&detail.name)
            + label_bytes(&detail.value)
            + kept_bytes(&detail.tools)
            + kept_bytes(&detail.foreign)
    }
}
