//! The one way to make a net, so that every net is valid.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use hashbrown::HashTable;

use super::arc_index::{ArcIndex, ArcKey};
use super::{Arc, ArcKind, Look, Map, Net, Node, Place, Role, Transition};
use crate::error::{Error, Result};
use crate::limits::Meter;

/// What a node's entry in the builder's index takes, in a table that may be half empty.
const NODE_ENTRY_BYTES: usize = 56;
/// The same for an arc, or its share of its transition's row.
const ARC_ENTRY_BYTES: usize = 40;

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
    /// Found by the hash of their ids, which the net holds. It is made when the first is sought.
    nodes: OnceLock<HashTable<HashedNode>>,
    expected_nodes: usize,
    arcs: ArcIndex,
    /// The last suffix given to each stem.
    suffixes: Map<String, usize>,
}

#[derive(Debug, Clone, Copy)]
struct HashedNode {
    hash: u64,
    node: Node,
}

fn hash(id: &str) -> u64 {
    foldhash::fast::FixedState::default().hash_one(id)
}

fn insert(nodes: &mut HashTable<HashedNode>, net: &Net, node: Node) {
    let hash = hash(net.id_of(node));
    nodes.insert_unique(hash, HashedNode { hash, node }, |entry| entry.hash);
}

/// The weight of the one arc that does what two parallel ones do.
fn merged_weight(kind: ArcKind, first: u64, second: u64) -> Result<u64> {
    match kind {
        ArcKind::Input | ArcKind::Output => first
            .checked_add(second)
            .ok_or_else(|| Error::Invalid("the weights of parallel arcs add up to more than 64 bits".into())),
        ArcKind::Read | ArcKind::Reset => Ok(first.max(second)),
        ArcKind::Inhibitor => Ok(first.min(second)),
    }
}

impl NetBuilder {
    /// Starts an empty net.
    pub fn new(id: impl Into<String>) -> Self {
        Self { net: Net { id: id.into(), ..Net::default() }, ..Self::default() }
    }

    /// Adds a place and returns its index. Fails if the id is taken.
    pub fn place(&mut self, id: &str, tokens: u64) -> Result<usize> {
        self.check_free(id)?;
        Ok(self.push_place(id, tokens))
    }

    /// Adds a transition and returns its index. Fails if the id is taken.
    pub fn transition(&mut self, id: &str) -> Result<usize> {
        self.check_free(id)?;
        Ok(self.push_transition(id))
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
        if weight == 0 && kind == ArcKind::Inhibitor {
            return Err(Error::Invalid("an inhibitor arc of weight 0 would block its transition for ever".into()));
        }
        if weight == 0 {
            return Ok(());
        }
        let weight = if kind == ArcKind::Reset { 1 } else { weight };
        let key = ArcKey::new(place, transition, kind);
        if let Some(position) = self.arcs.get(key) {
            let parallel = &mut self.net.arcs[position];
            parallel.weight = merged_weight(kind, parallel.weight, weight)?;
        } else {
            self.arcs.insert(key, self.net.arcs.len());
            let look = Look::on_page(self.net.transitions[transition].look.page);
            self.net.arcs.push(Arc { place, transition, kind, weight, id: String::new(), name: None, look });
        }
        Ok(())
    }

    /// The finished net.
    pub fn finish(self) -> Net {
        self.net
    }

    fn check_free(&self, id: &str) -> Result<()> {
        if id.is_empty() {
            return Err(Error::Invalid("an id cannot be empty".into()));
        }
        if self.node(id).is_some() {
            return Err(Error::Invalid(format!("the id `{id}` is used twice")));
        }
        Ok(())
    }

    fn enter(&mut self, node: Node) {
        if let Some(nodes) = self.nodes.get_mut() {
            insert(nodes, &self.net, node);
        }
    }

    fn node_index(&self) -> &HashTable<HashedNode> {
        self.nodes.get_or_init(|| {
            let mut nodes = HashTable::with_capacity(self.expected_nodes.max(self.net.node_count()));
            for node in self.net.nodes() {
                insert(&mut nodes, &self.net, node);
            }
            nodes
        })
    }

    /// Adds a place without looking at its id. A transition with the same id must be renamed before the end.
    pub(crate) fn push_place(&mut self, id: &str, tokens: u64) -> usize {
        let index = self.net.places.len();
        self.net.places.push(Place { id: id.to_owned(), tokens, ..Place::default() });
        self.enter(Node::Place(index));
        index
    }

    /// Like [`NetBuilder::push_place`].
    pub(crate) fn push_transition(&mut self, id: &str) -> usize {
        let index = self.net.transitions.len();
        self.net.transitions.push(Transition { id: id.to_owned(), ..Transition::default() });
        self.enter(Node::Transition(index));
        index
    }

    /// Gives a node an id that is free, and returns its old one.
    pub(crate) fn rename(&mut self, node: Node, id: String) -> String {
        let old = std::mem::replace(self.net.id_mut(node), id);
        if let Some(nodes) = self.nodes.get_mut()
            && let Ok(entry) = nodes.find_entry(hash(&old), |entry| entry.node == node)
        {
            entry.remove();
        }
        self.enter(node);
        old
    }

    /// Goes on building a finished net, whose units need not stay true and are dropped.
    pub(crate) fn extend(mut net: Net) -> Self {
        net.units.clear();
        let mut arcs = ArcIndex::default();
        arcs.reserve(net.transitions.len(), net.arcs.len());
        for (position, arc) in net.arcs.iter().enumerate() {
            arcs.insert(ArcKey::new(arc.place, arc.transition, arc.kind), position);
        }
        Self { net, arcs, ..Self::default() }
    }

    /// So that their index need not grow.
    pub(crate) fn expect_nodes(&mut self, count: usize) {
        self.expected_nodes = count;
    }

    pub(crate) fn reserve_arcs(&mut self, count: usize) {
        self.arcs.reserve(self.net.transitions.len(), count);
        self.net.arcs.reserve(count);
    }

    /// What a builder takes beside its net.
    pub(crate) fn index_bytes(nodes: usize, arcs: usize) -> usize {
        nodes * NODE_ENTRY_BYTES + arcs * ARC_ENTRY_BYTES
    }

    /// What the node takes in the net and in the builder.
    pub(crate) fn node_bytes(&self, node: Node) -> usize {
        self.net.node_bytes(node) + NODE_ENTRY_BYTES
    }

    /// [`NetBuilder::arc`], counted by the meter. Returns the arc if it is a new one.
    pub(crate) fn metered_arc(
        &mut self,
        place: usize,
        transition: usize,
        kind: ArcKind,
        weight: u64,
        meter: &Meter,
    ) -> Result<Option<&mut Arc>> {
        let next = self.net.arcs.len();
        self.arc(place, transition, kind, weight)?;
        let added = self.net.arcs.get_mut(next);
        meter.charge(if added.is_some() { size_of::<Arc>() + ARC_ENTRY_BYTES } else { 0 })?;
        Ok(added)
    }

    pub(crate) fn node(&self, id: &str) -> Option<Node> {
        self.find(id, |_| true)
    }

    pub(crate) fn find_place(&self, id: &str) -> Option<usize> {
        self.find(id, Node::is_place).map(Node::index)
    }

    pub(crate) fn find_transition(&self, id: &str) -> Option<usize> {
        self.find(id, |node| !node.is_place()).map(Node::index)
    }

    fn find(&self, id: &str, is_wanted: impl Fn(Node) -> bool) -> Option<Node> {
        let entry =
            self.node_index().find(hash(id), |entry| is_wanted(entry.node) && self.net.id_of(entry.node) == id)?;
        Some(entry.node)
    }

    pub(crate) fn has_arc(&self, place: usize, transition: usize, kind: ArcKind) -> bool {
        self.arcs.get(ArcKey::new(place, transition, kind)).is_some()
    }

    /// 0 if there is no such arc.
    pub(crate) fn weight(&self, place: usize, transition: usize, kind: ArcKind) -> u64 {
        let index = self.arcs.get(ArcKey::new(place, transition, kind));
        index.map_or(0, |index| self.net.arcs[index].weight)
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
}
