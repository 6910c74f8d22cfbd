//! Colour refinement, in time m log n.
//!
//! Each cell is a *splitter* once: it splits every cell by how its members are linked to the splitter. What a splitter
//! finds is summed up in a *digest*, which an isomorphism keeps. Keys and digests are hashes. A collision can only leave a
//! cell unsplit or a difference unnoticed, and the search checks every mapping exactly.

use super::graph::Graph;
use super::partition::{Keyed, Partition};
use crate::limits::{Limited, Meter};

pub(super) struct Refiner<'a> {
    pub graph: &'a Graph,
    pub partition: Partition,
    /// The cells from this one on have not been splitters yet.
    pub next_splitter: u32,
    /// The vertices that the last splitter has links to, sorted.
    pub linked: Vec<Keyed>,
    /// For each vertex, one more than its position in `linked` while that is gathered, or 0.
    slots: Vec<u32>,
    meter: &'a Meter,
}

/// The finaliser of SplitMix64. Stored shapes rest on it.
#[inline]
pub(super) fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// What one link adds to the digest. A sum of these does not depend on the order of the links.
#[inline]
fn share(cell: u32, key: u64) -> u64 {
    mix(key.wrapping_add(u64::from(cell)))
}

/// The digests of a whole refinement. Isomorphic graphs have the same, and few others do.
pub fn invariant(graph: &Graph, meter: &Meter) -> Limited<Vec<u64>> {
    let mut refiner = Refiner::new(graph, meter)?;
    let mut digests = vec![refiner.split_by_colour()];
    refiner.refine(&mut digests)?;
    meter.charge(size_of_val(&digests[..]))?;
    Ok(digests)
}

impl<'a> Refiner<'a> {
    /// With all vertices in one cell.
    pub fn new(graph: &'a Graph, meter: &'a Meter) -> Limited<Self> {
        meter.charge(graph.len() * (size_of::<Keyed>() + size_of::<u32>()))?;
        let partition = Partition::new(graph.len(), meter)?;
        Ok(Self { graph, partition, next_splitter: 0, linked: Vec::new(), slots: vec![0; graph.len()], meter })
    }

    /// Gives the digest of that.
    pub fn split_by_colour(&mut self) -> u64 {
        self.list_colours();
        self.split();
        self.digest_of_linked()
    }

    /// Fills `linked` as if a splitter had found the colours of the vertices.
    pub fn list_colours(&mut self) {
        let colours = (0..).zip(&self.graph.colours);
        self.linked = colours.map(|(vertex, &colour)| self.partition.keyed(vertex, mix(colour.into()))).collect();
        Keyed::sort(&mut self.linked);
    }

    /// Refines to the end, and adds the digest of each splitter.
    pub fn refine(&mut self, digests: &mut Vec<u64>) -> Limited<()> {
        while let Some(digest) = self.gather()? {
            digests.push(digest);
            self.split();
        }
        Ok(())
    }

    /// Refines for as long as the digests are the expected ones. Returns whether all were.
    pub fn refine_like(&mut self, expected: &[u64]) -> Limited<bool> {
        for &digest in expected {
            if self.gather()? != Some(digest) {
                return Ok(false);
            }
            self.split();
        }
        Ok(self.next_splitter == self.partition.cell_count())
    }

    /// Fills `linked` for the next splitter, and gives its digest; `None` if there is none left.
    pub fn gather(&mut self) -> Limited<Option<u64>> {
        if self.next_splitter == self.partition.cell_count() {
            return Ok(None);
        }
        self.linked.clear();
        let mut of_singletons = 0u64;
        for &vertex in self.partition.members(self.next_splitter) {
            let links = self.graph.links(vertex);
            self.meter.spend(1 + links.len())?;
            for link in links {
                let keyed = self.partition.keyed(link.neighbour, mix(link.colour.into()));
                // It cannot be split, and need not be sorted.
                if self.partition.size(keyed.cell) == 1 {
                    of_singletons = of_singletons.wrapping_add(share(keyed.cell, keyed.key));
                    continue;
                }
                let slot = &mut self.slots[link.neighbour as usize];
                if *slot == 0 {
                    self.linked.push(keyed);
                    *slot = self.linked.len() as u32;
                } else {
                    let sum = &mut self.linked[*slot as usize - 1].key;
                    *sum = sum.wrapping_add(keyed.key);
                }
            }
        }
        for keyed in &self.linked {
            self.slots[keyed.element as usize] = 0;
        }
        Keyed::sort(&mut self.linked);
        self.next_splitter += 1;
        Ok(Some(of_singletons.wrapping_add(self.digest_of_linked())))
    }

    fn digest_of_linked(&self) -> u64 {
        self.linked.iter().map(|keyed| share(keyed.cell, keyed.key)).fold(0, u64::wrapping_add)
    }

    pub fn split(&mut self) {
        self.partition.split(&self.linked);
    }

    /// Gives vertices of one cell a cell of their own.
    pub fn individualise(&mut self, vertices: &[u32]) {
        self.linked.clear();
        self.linked.extend(vertices.iter().map(|&vertex| self.partition.keyed(vertex, 0)));
        self.split();
    }

    /// Back to an earlier end of refining, at which there were so many cells.
    pub fn back_to(&mut self, cell_count: u32) {
        self.partition.merge_back_to(cell_count);
        self.next_splitter = cell_count;
    }
}
