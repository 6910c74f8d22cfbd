//! Which node of one net stands for which of the other.

use std::borrow::Cow;

use crate::limits::{Budget, Limited, Meter};
use crate::model::{Map, Net, Node, Set};

/// A node's entry in a hash table that has room to grow.
pub const KEY_BYTES: usize = 3 * size_of::<(&str, usize)>();

/// Each node of either net has a *common number*. A pair has the number of its node in the first net, and the other nodes
/// of the second net come after all of those.
pub struct Matching<'a> {
    pub nets: [&'a Net; 2],
    /// For each node of the second net, by its number there.
    common: Vec<usize>,
    pub key: Key,
    /// The ids of the first net, if a node of the second may have one without being its partner.
    taken: Set<&'a str>,
}

/// What differences call a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Id,
    Name,
}

impl Key {
    pub fn of(self, net: &Net, node: Node) -> &str {
        match self {
            Self::Id => net.id_of(node),
            Self::Name => net.label_of(node),
        }
    }
}

impl<'a> Matching<'a> {
    pub fn by_id(nets: [&'a Net; 2], budget: &Budget) -> Limited<Self> {
        Self::by_key(nets, Key::Id, budget)
    }

    /// No two places, and no two transitions, of one net may have the same key.
    pub fn by_key(nets @ [first, second]: [&'a Net; 2], key: Key, budget: &Budget) -> Limited<Self> {
        let meter = Meter::new(budget)?;
        meter.charge(KEY_BYTES * first.node_count())?;
        let numbers: Map<_, usize> =
            first.nodes().map(|node| (node.is_place(), key.of(first, node))).zip(0..).collect();
        let mut common = Vec::with_capacity(second.node_count());
        for node in second.nodes() {
            meter.tick()?;
            let partner = numbers.get(&(node.is_place(), key.of(second, node))).copied();
            common.push(partner.unwrap_or(first.node_count() + second.number(node)));
        }
        Ok(Self { nets, common, key, taken: Set::default() })
    }

    /// From the image of each vertex of the first net's [graph](super::encoding). An image of another sort is ignored, and
    /// so is the first of two vertices with one image, so that the result is a matching whatever was found.
    pub fn of_images(nets @ [first, second]: [&'a Net; 2], images: impl Iterator<Item = Option<u32>>) -> Self {
        let mut common: Vec<usize> = (first.node_count()..).take(second.node_count()).collect();
        for (node, image) in first.nodes().zip(images) {
            if let Some(image) = image.map(|image| image as usize)
                && image < common.len()
                && second.node(image).is_place() == node.is_place()
            {
                common[image] = first.number(node);
            }
        }
        let is_total = common.iter().all(|&number| number < first.node_count());
        let taken = if is_total { Set::default() } else { first.nodes().map(|node| first.id_of(node)).collect() };
        Self { nets, common, key: Key::Id, taken }
    }

    /// That of a node of the net with this index.
    pub fn number(&self, net: usize, node: Node) -> usize {
        let own = self.nets[net].number(node);
        if net == 0 { own } else { self.common[own] }
    }

    /// A node that only the second net has gets a prime if its id means another in the first.
    pub fn name(&self, common: usize) -> Cow<'a, str> {
        let [first, second] = self.nets;
        let Some(own) = common.checked_sub(first.node_count()) else {
            return self.key.of(first, first.node(common)).into();
        };
        let mut name = Cow::from(self.key.of(second, second.node(own)));
        while self.taken.contains(&*name) {
            name.to_mut().push('\'');
        }
        name
    }

    /// The numbers of each pair, in the order of the second net.
    pub fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        let pairs = self.common.iter().zip(0..).map(|(&common, own)| [common, own]);
        pairs.filter(|&[common, _]| common < self.nets[0].node_count())
    }

    /// The ids of each pair, in the order of the first net.
    pub fn ids(&self, meter: &Meter) -> Limited<Vec<(String, String)>> {
        let mut pairs: Vec<[usize; 2]> = self.pairs().collect();
        pairs.sort_unstable();
        let mut ids = Vec::with_capacity(pairs.len());
        for pair in pairs {
            let [id, partner] = [0, 1].map(|net| self.nets[net].id_of(self.nets[net].node(pair[net])));
            meter.charge(2 * KEY_BYTES + id.len() + partner.len())?;
            ids.push((id.to_owned(), partner.to_owned()));
        }
        Ok(ids)
    }
}
