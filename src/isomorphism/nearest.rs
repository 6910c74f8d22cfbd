//! A matching of two graphs that are not isomorphic, under which few parts differ. It is a heuristic.
//!
//! Plain refinement would spread one changed edge over the whole graph. So both graphs are refined as one, and only a
//! *balanced* set is split off: one with as many vertices of the first as of the second. Where that leaves a choice, the
//! vertices with the rarest surroundings are paired first.

use super::graph::Graph;
use super::partition::Keyed;
use super::refine::{Refiner, mix};
use crate::limits::{Limited, Meter};

/// Surroundings are compared up to this distance.
const RADIUS: usize = 4;
/// A set that was not balanced may be so once its cell is smaller, so all cells are splitters so many times.
const PASSES: usize = 3;

struct Matcher<'a> {
    refiner: Refiner<'a>,
    /// The vertices below this one are those of the first graph.
    boundary: u32,
    /// For each cell, how many more of its vertices are of the first graph.
    surpluses: Vec<i64>,
    is_paired: Vec<bool>,
    images: Vec<Option<u32>>,
    meter: &'a Meter,
}

/// Vertices of both graphs whose surroundings look alike up to a distance.
struct Lookalikes {
    /// An index into the [`surroundings`].
    depth: usize,
    first: Vec<u32>,
    second: Vec<u32>,
}

/// For each vertex of the first graph, its partner in the second. Partners have the same sort, which their colour tells.
pub fn nearest(first: &Graph, second: &Graph, sort_of: &[u8], meter: &Meter) -> Limited<Vec<Option<u32>>> {
    let both = first.beside(second, meter)?;
    meter.charge(both.len() * (size_of::<i64>() + size_of::<Option<u32>>() + (RADIUS + 2) * size_of::<u64>()))?;
    let sorts: Vec<u64> = both.colours.iter().map(|&colour| sort_of[colour as usize].into()).collect();
    let mut matcher = Matcher {
        refiner: Refiner::new(&both, meter)?,
        boundary: first.len() as u32,
        surpluses: vec![first.len() as i64 - second.len() as i64],
        is_paired: vec![false; both.len()],
        images: vec![None; first.len()],
        meter,
    };
    matcher.split_by(&sorts);
    matcher.refine_in_passes()?;
    let surroundings = surroundings(&both, sorts, meter)?;
    for lookalikes in matcher.lookalikes(&surroundings)? {
        matcher.pair_up(&lookalikes, &surroundings[lookalikes.depth])?;
    }
    Ok(matcher.images)
}

/// Hashes for each vertex: of its sort, of its colour, and then of all within each distance.
fn surroundings(graph: &Graph, sorts: Vec<u64>, meter: &Meter) -> Limited<Vec<Vec<u64>>> {
    let mut all = vec![sorts, graph.colours.iter().map(|&colour| mix(colour.into())).collect()];
    for _ in 0..RADIUS {
        let nearer = &all[all.len() - 1];
        let mut wider = Vec::with_capacity(graph.len());
        for (vertex, &own) in (0..).zip(nearer) {
            let links = graph.links(vertex);
            meter.spend(1 + links.len())?;
            let shares = links.iter().map(|link| mix(nearer[link.neighbour as usize] ^ u64::from(link.colour)));
            wider.push(mix(shares.fold(own, u64::wrapping_add)));
        }
        all.push(wider);
    }
    Ok(all)
}

impl Matcher<'_> {
    fn split_by(&mut self, keys: &[u64]) {
        self.refiner.linked = (0..).zip(keys).map(|(vertex, &key)| self.refiner.partition.keyed(vertex, key)).collect();
        Keyed::sort(&mut self.refiner.linked);
        self.refiner.split();
        self.take_in_new_cells();
    }

    fn refine_in_passes(&mut self) -> Limited<()> {
        for _ in 0..PASSES {
            let cells_before = self.refiner.partition.cell_count();
            self.refiner.list_colours();
            self.split_where_balanced();
            self.refiner.next_splitter = 0;
            self.refine()?;
            if self.refiner.partition.cell_count() == cells_before {
                break;
            }
        }
        Ok(())
    }

    fn refine(&mut self) -> Limited<()> {
        while self.refiner.gather()?.is_some() {
            self.split_where_balanced();
        }
        Ok(())
    }

    fn surplus(&self, vertices: impl Iterator<Item = u32>) -> i64 {
        vertices.map(|vertex| if vertex < self.boundary { 1 } else { -1 }).sum()
    }

    /// The parts of a cell that are not balanced stay together.
    fn split_where_balanced(&mut self) {
        let linked = std::mem::take(&mut self.refiner.linked);
        let surplus = |part: &[Keyed]| self.surplus(part.iter().map(|keyed| keyed.element));
        let mut kept = Vec::with_capacity(linked.len());
        for of_one_cell in linked.chunk_by(|a, b| a.cell == b.cell) {
            let is_rest_balanced = surplus(of_one_cell) == self.surpluses[of_one_cell[0].cell as usize];
            let mut unbalanced = Vec::new();
            for part in of_one_cell.chunk_by(|a, b| a.key == b.key) {
                if surplus(part) == 0 {
                    kept.extend_from_slice(part);
                } else if is_rest_balanced {
                    unbalanced.extend(part.iter().map(|&keyed| Keyed { key: u64::MAX, ..keyed }));
                }
            }
            kept.append(&mut unbalanced);
        }
        self.refiner.linked = kept;
        self.refiner.split();
        self.take_in_new_cells();
    }

    fn take_in_new_cells(&mut self) {
        for cell in self.surpluses.len() as u32..self.refiner.partition.cell_count() {
            let surplus = self.surplus(self.refiner.partition.members(cell).iter().copied());
            self.surpluses[self.refiner.partition.parent(cell) as usize] -= surplus;
            self.surpluses.push(surplus);
        }
    }

    /// The smallest groups first, and of those the ones that agree furthest.
    fn lookalikes(&self, surroundings: &[Vec<u64>]) -> Limited<Vec<Lookalikes>> {
        let partition = &self.refiner.partition;
        let mut groups = Vec::new();
        // In a cell of two there is no choice, and the sort is enough.
        let has_choice = |vertex: u32| partition.size(partition.cell_of(vertex)) > 2;
        for (depth, hashes) in surroundings.iter().enumerate().rev() {
            let wanted = (0..).zip(hashes).filter(|&(vertex, _)| depth == 0 || has_choice(vertex));
            let mut keyed: Vec<Keyed> = wanted.map(|(vertex, &hash)| partition.keyed(vertex, hash)).collect();
            self.meter.spend(keyed.len())?;
            Keyed::sort(&mut keyed);
            for alike in keyed.chunk_by(|a, b| (a.cell, a.key) == (b.cell, b.key)) {
                let (first, second): (Vec<u32>, Vec<u32>) =
                    alike.iter().map(|keyed| keyed.element).partition(|&vertex| vertex < self.boundary);
                if !first.is_empty() && !second.is_empty() {
                    self.meter.charge(3 * size_of::<Lookalikes>() + 2 * alike.len() * size_of::<u32>())?;
                    groups.push(Lookalikes { depth, first, second });
                }
            }
        }
        groups.sort_by_key(|group| (group.depth == 0, group.first.len() + group.second.len()));
        Ok(groups)
    }

    /// Pairs those that are still in one cell, and refines after each pair.
    fn pair_up(&mut self, lookalikes: &Lookalikes, hashes: &[u64]) -> Limited<()> {
        let mut free = &lookalikes.second[..];
        for &vertex in &lookalikes.first {
            while free.split_first().is_some_and(|(&next, _)| self.is_paired[next as usize]) {
                free = &free[1..];
            }
            if self.is_paired[vertex as usize] {
                continue;
            }
            let partition = &self.refiner.partition;
            let cell = partition.cell_of(vertex);
            let fits = |&other: &u32| {
                let is_free = other >= self.boundary && !self.is_paired[other as usize];
                is_free && partition.cell_of(other) == cell && hashes[other as usize] == hashes[vertex as usize]
            };
            let candidates = if free.len() < partition.size(cell) { free } else { partition.members(cell) };
            let position = candidates.iter().position(fits);
            self.meter.spend(1 + position.unwrap_or(candidates.len()))?;
            let Some(partner) = position.map(|position| candidates[position]) else { continue };
            self.is_paired[vertex as usize] = true;
            self.is_paired[partner as usize] = true;
            self.images[vertex as usize] = Some(partner - self.boundary);
            self.refiner.individualise(&[vertex, partner]);
            self.take_in_new_cells();
            self.refine()?;
        }
        Ok(())
    }
}
