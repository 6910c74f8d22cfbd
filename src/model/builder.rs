//! The one way to make a net, so that every net is valid.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use super::{Arc, ArcKind, Flow, Look, Map, Net, Node, Place, Role, Transition};
use crate::error::{Error, Result};

/// Builds a [`Net`].
///
/// ```
/// use unfire::{ArcKind, NetBuilder};
///
/// let mut builder = NetBuilder::new("drain");
/// let p = builder.place("p", 2)?;
/// let a = builder.transition("a")?;
/// builder.arc(p, a, ArcKind::Input, 1)?;
/// assert!(builder.place("a", 0).is_err());
/// assert_eq!(builder.finish().arcs().len(), 1);
/// # Ok::<(), unfire::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct NetBuilder {
    pub(crate) net: Net,
    /// Found by the hash of their ids, which the net holds.
    nodes: HashTable<(u64, Node)>,
    arcs: Map<(u32, u32, ArcKind), u32>,
    /// The last suffix given to each stem.
    suffixes: Map<String, usize>,
}

fn hash(id: &str) -> u64 {
    foldhash::fast::FixedState::default().hash_one(id)
}

fn enter(nodes: &mut HashTable<(u64, Node)>, id: &str, node: Node) {
    let hash = hash(id);
    nodes.insert_unique(hash, (hash, node), |entry| entry.0);
}

impl NetBuilder {
    /// Starts an empty net.
    pub fn new(id: impl Into<String>) -> Self {
        Self { net: Net { id: id.into(), ..Net::default() }, ..Self::default() }
    }

    /// Adds a place and returns its index. Fails if the id is taken.
    pub fn place(&mut self, id: &str, tokens: u64) -> Result<usize> {
        let index = self.net.places.len();
        self.claim(id, Node::Place(index))?;
        self.net.places.push(Place { id: id.to_owned(), tokens, ..Place::default() });
        Ok(index)
    }

    /// Adds a transition and returns its index. Fails if the id is taken.
    pub fn transition(&mut self, id: &str) -> Result<usize> {
        let index = self.net.transitions.len();
        self.claim(id, Node::Transition(index))?;
        self.net.transitions.push(Transition { id: id.to_owned(), ..Transition::default() });
        Ok(index)
    }

    /// Marks `reverse` as undoing `action`.
    pub fn reverses(&mut self, reverse: usize, action: usize) -> Result<()> {
        if reverse == action || reverse.max(action) >= self.net.transitions.len() {
            return Err(Error::Invalid("a reverse must undo another transition of its net".into()));
        }
        self.net.transitions[reverse].reverses = Some(action);
        Ok(())
    }

    /// Adds an arc. Parallel arcs merge: ordinary weights add up, and the stricter of two tests stays.
    /// Weight 0 adds nothing, except that an inhibitor arc of weight 0 is an error.
    pub fn arc(&mut self, place: usize, transition: usize, kind: ArcKind, weight: u64) -> Result<()> {
        if place >= self.net.places.len() || transition >= self.net.transitions.len() {
            return Err(Error::Invalid("an arc must join a place and a transition of its net".into()));
        }
        if weight == 0 {
            let never = "an inhibitor arc of weight 0 would block its transition for ever";
            return if kind == ArcKind::Inhibitor { Err(Error::Invalid(never.into())) } else { Ok(()) };
        }
        let weight = if kind == ArcKind::Reset { 1 } else { weight };
        let next = self.net.arcs.len();
        let index = *self.arcs.entry((place as u32, transition as u32, kind)).or_insert(next as u32) as usize;
        if index == next {
            let (id, name, look) = (String::new(), None, Look::on_page(self.net.transitions[transition].look.page));
            self.net.arcs.push(Arc { place, transition, kind, weight, id, name, look });
            return Ok(());
        }
        let old = &mut self.net.arcs[index].weight;
        *old = match kind {
            ArcKind::Input | ArcKind::Output => old
                .checked_add(weight)
                .ok_or_else(|| Error::Invalid("the weights of parallel arcs add up to more than 64 bits".into()))?,
            ArcKind::Read | ArcKind::Reset => weight.max(*old),
            ArcKind::Inhibitor => weight.min(*old),
        };
        Ok(())
    }

    /// The finished net.
    pub fn finish(self) -> Net {
        self.net
    }

    fn claim(&mut self, id: &str, node: Node) -> Result<()> {
        if id.is_empty() {
            return Err(Error::Invalid("an id cannot be empty".into()));
        }
        if self.node(id).is_some() {
            return Err(Error::Invalid(format!("the id `{id}` is used twice")));
        }
        enter(&mut self.nodes, id, node);
        Ok(())
    }

    /// Goes on building a finished net, whose units need not stay true and are dropped.
    pub(crate) fn extend(mut net: Net) -> Self {
        net.units.clear();
        let mut nodes = HashTable::new();
        net.nodes().for_each(|node| enter(&mut nodes, net.id_of(node), node));
        let key = |arc: &Arc| (arc.place as u32, arc.transition as u32, arc.kind);
        let arcs = net.arcs.iter().zip(0..).map(|(arc, index)| (key(arc), index)).collect();
        Self { net, nodes, arcs, suffixes: Map::default() }
    }

    pub(crate) fn reserve(&mut self, nodes: usize, arcs: usize) {
        self.nodes.reserve(nodes, |entry| entry.0);
        self.arcs.reserve(arcs);
        self.net.arcs.reserve(arcs);
    }

    pub(crate) fn node(&self, id: &str) -> Option<Node> {
        self.nodes.find(hash(id), |&(_, node)| self.net.id_of(node) == id).map(|&(_, node)| node)
    }

    pub(crate) fn has_arc(&self, place: usize, transition: usize, kind: ArcKind) -> bool {
        self.arcs.contains_key(&(place as u32, transition as u32, kind))
    }

    /// `stem`, numbered if a node has that id.
    pub(crate) fn fresh(&mut self, stem: &str) -> String {
        let mut id = stem.to_owned();
        while self.node(&id).is_some() {
            let suffix = self.suffixes.entry(stem.to_owned()).or_insert(1);
            *suffix += 1;
            id = format!("{stem}_{suffix}");
        }
        id
    }

    pub(crate) fn added_place(&mut self, stem: &str, tokens: u64, role: Role, page: usize) -> Result<usize> {
        let id = self.fresh(stem);
        let place = self.place(&id, tokens)?;
        self.net.places[place].role = Some(role);
        self.net.places[place].look.page = page;
        Ok(place)
    }

    pub(crate) fn take_and_give(&mut self, place: usize, transition: usize, take: u64, give: u64) -> Result<()> {
        self.arc(place, transition, ArcKind::Input, take)?;
        self.arc(place, transition, ArcKind::Output, give)
    }

    /// For each `(place, capacity)`, adds a place that holds the capacity less the tokens. Returns the new places.
    pub(crate) fn complements(&mut self, capacities: &[(usize, u64)]) -> Result<Vec<usize>> {
        if capacities.is_empty() {
            return Ok(Vec::new());
        }
        let mut added = Map::default();
        for &(place, capacity) in capacities {
            let Place { id, tokens, look, .. } = self.net.places[place].clone();
            let room = capacity.checked_sub(tokens).ok_or_else(|| {
                Error::Invalid(format!("place `{id}` starts with {tokens} tokens, more than its capacity {capacity}"))
            })?;
            let complement = self.added_place(&format!("{id}_room"), room, Role::Complement, look.page)?;
            added.insert(place, complement);
            for marking in &mut self.net.final_markings {
                let held = marking.iter().find(|(p, _)| *p == place).map_or(0, |&(_, tokens)| tokens);
                marking.extend((held < capacity).then(|| (complement, capacity - held)));
            }
        }
        for (t, action) in Flow::of(&self.net).actions.iter().enumerate() {
            if let Some(&place) = action.resets.iter().find(|place| added.contains_key(&place.index())) {
                let id = &self.net.places[place.index()].id;
                return Err(Error::Invalid(format!("place `{id}` has both a capacity and a reset arc")));
            }
            for (complement, effect) in
                action.effect.iter().filter_map(|(p, effect)| Some((*added.get(&p.index())?, effect)))
            {
                self.take_and_give(complement, t, effect.max(0) as u64, (-effect).max(0) as u64)?;
            }
        }
        Ok(capacities.iter().map(|(place, _)| added[place]).collect())
    }
}
