//! The search for an isomorphism.
//!
//! In the first graph, vertices are individualised until each is alone in its cell. That is the *path*. In the second, a
//! backtracking search tries to follow it, with the same digests at every step. A choice that an automorphism maps to a
//! failed one is not tried, so that many parts which look alike do not cost the product of their symmetries.

use std::ops::Range;

use petgraph::unionfind::UnionFind;

use super::graph::Graph;
use super::refine::Refiner;
use crate::limits::{Limited, Meter};

/// The search for an automorphism looks for automorphisms itself, to this depth.
const MOST_NESTED: usize = 8;
/// A choice is held against so many of the failed ones.
const MOST_COMPARED: usize = 3;
/// A *stray* is a choice whose own digests are wrong. Most fail fast, so they are compared only after so many, and then after
/// twice as many if that was in vain.
const FEW_STRAYS: usize = 16;

#[derive(Debug, PartialEq, Eq)]
pub enum Found {
    /// The image of each vertex. Every colour and edge has been checked.
    Mapping(Vec<u32>),
    Nothing,
    /// More dead ends than were allowed.
    GivenUp,
}

struct Path<'a> {
    graph: &'a Graph,
    steps: Vec<PathStep>,
    digests: Vec<u64>,
    /// For each vertex, its cell at the end.
    last_cells: Vec<u32>,
}

struct PathStep {
    /// The cell of the individualised vertex.
    cell: u32,
    /// Those of the refinement after it.
    digests: Range<usize>,
}

/// The choice for one step of the path.
struct Level {
    cells_before: u32,
    chosen: u32,
    /// Listed at the first dead end, which most levels never meet.
    untried: Option<Vec<u32>>,
    /// Choices that had the right digests, and failed further down.
    refuted: Vec<u32>,
    /// The symmetries from this one on fix the choices above.
    first_symmetry: usize,
}

struct Search<'a> {
    refiner: Refiner<'a>,
    /// Pairs of vertices of the second graph, of which some automorphism maps one to the other.
    symmetries: Vec<[u32; 2]>,
    dead_ends_left: u64,
    meter: &'a Meter,
}

/// Most searches meet no dead end at all.
pub fn isomorphism(first: &Graph, second: &Graph, most_dead_ends: u64, meter: &Meter) -> Limited<Found> {
    if first.len() != second.len() {
        return Ok(Found::Nothing);
    }
    let (mut leader, mut follower) = (Refiner::new(first, meter)?, Refiner::new(second, meter)?);
    if leader.split_by_colour() != follower.split_by_colour() {
        return Ok(Found::Nothing);
    }
    let mut digests = Vec::new();
    leader.refine(&mut digests)?;
    if !follower.refine_like(&digests)? {
        return Ok(Found::Nothing);
    }
    meter.charge(bytes_of_search(first))?;
    let path = Path::of(&mut leader)?;
    Search { refiner: follower, symmetries: Vec::new(), dead_ends_left: most_dead_ends, meter }.follow(&path, 0)
}

/// A path, the levels that follow it, a mapping and its orbits.
fn bytes_of_search(graph: &Graph) -> usize {
    graph.len() * (size_of::<PathStep>() + size_of::<Level>() + size_of::<u64>() + 6 * size_of::<u32>())
}

impl<'a> Path<'a> {
    /// The newest cells come first. They lie near the last choice, so that a wrong one fails before others are made.
    fn of(refiner: &mut Refiner<'a>) -> Limited<Self> {
        let (mut steps, mut digests) = (Vec::new(), Vec::new());
        let mut cells: Vec<u32> = (0..refiner.partition.cell_count()).collect();
        while let Some(&cell) = cells.last() {
            let &[vertex, _, ..] = refiner.partition.members(cell) else {
                cells.pop();
                continue;
            };
            let (first_cell, first_digest) = (refiner.partition.cell_count(), digests.len());
            refiner.individualise(&[vertex]);
            refiner.refine(&mut digests)?;
            steps.push(PathStep { cell, digests: first_digest..digests.len() });
            cells.extend(first_cell..refiner.partition.cell_count());
        }
        let last_cells = (0..refiner.graph.len() as u32).map(|vertex| refiner.partition.cell_of(vertex)).collect();
        Ok(Self { graph: refiner.graph, steps, digests, last_cells })
    }
}

impl Level {
    fn bytes(&self) -> usize {
        self.untried.as_ref().map_or(0, |untried| untried.capacity() * size_of::<u32>())
    }
}

impl Search<'_> {
    /// Leaves the partition finer than it was.
    fn follow(&mut self, path: &Path<'_>, nesting: usize) -> Limited<Found> {
        let mut levels = Vec::new();
        let found = self.follow_with(path, &mut levels, nesting)?;
        self.meter.refund(levels.iter().map(Level::bytes).sum());
        Ok(found)
    }

    fn follow_with(&mut self, path: &Path<'_>, levels: &mut Vec<Level>, nesting: usize) -> Limited<Found> {
        loop {
            let is_on_path = match path.steps.get(levels.len()) {
                Some(step) => {
                    let chosen = self.refiner.partition.members(step.cell)[0];
                    let (cells_before, first_symmetry) = (self.refiner.partition.cell_count(), self.symmetries.len());
                    levels.push(Level { cells_before, chosen, untried: None, refuted: Vec::new(), first_symmetry });
                    self.enter(path, step, chosen)?
                }
                None => {
                    let images: Vec<u32> =
                        path.last_cells.iter().map(|&cell| self.refiner.partition.members(cell)[0]).collect();
                    if path.graph.is_mapped_onto(self.refiner.graph, &images, self.meter)? {
                        return Ok(Found::Mapping(images));
                    }
                    false
                }
            };
            if !is_on_path && let Some(end) = self.backtrack(path, levels, nesting)? {
                return Ok(end);
            }
        }
    }

    /// Makes a choice, and returns whether it has the digests of the path.
    fn enter(&mut self, path: &Path<'_>, step: &PathStep, vertex: u32) -> Limited<bool> {
        self.refiner.individualise(&[vertex]);
        self.refiner.refine_like(&path.digests[step.digests.clone()])
    }

    /// Goes up to the nearest level that has another choice, and makes it. Gives the end of the search if there is none.
    fn backtrack(&mut self, path: &Path<'_>, levels: &mut Vec<Level>, nesting: usize) -> Limited<Option<Found>> {
        while let Some(mut level) = levels.pop() {
            if self.choose_again(path, &path.steps[levels.len()], &mut level, nesting)? {
                levels.push(level);
                return Ok(None);
            }
            self.meter.refund(level.bytes());
            if self.dead_ends_left == 0 {
                return Ok(Some(Found::GivenUp));
            }
            if let Some(above) = levels.last_mut() {
                above.refuted.push(above.chosen);
            }
        }
        Ok(Some(Found::Nothing))
    }

    /// Returns whether the level has a choice left that stays on the path.
    fn choose_again(&mut self, path: &Path<'_>, step: &PathStep, level: &mut Level, nesting: usize) -> Limited<bool> {
        self.refiner.back_to(level.cells_before);
        if level.untried.is_none() {
            let mut others = self.refiner.partition.members(step.cell).to_vec();
            self.meter.charge(size_of_val(&others[..]))?;
            others.retain(|&vertex| vertex != level.chosen);
            level.untried = Some(others);
        }
        // Most levels need no orbits, and those cost a pass over the graph.
        let mut orbits = if level.refuted.is_empty() { None } else { Some(self.orbits(level.first_symmetry)?) };
        let (mut strays, mut next_comparison) = (0, FEW_STRAYS);
        let mut failed = level.refuted.clone();
        while self.dead_ends_left > 0
            && let Some(vertex) = level.untried.as_mut().and_then(Vec::pop)
        {
            self.meter.spend(1 + failed.len())?;
            if orbits.as_ref().is_some_and(|orbits| failed.iter().any(|&other| orbits.equiv(other, vertex))) {
                continue;
            }
            self.dead_ends_left -= 1;
            let is_on_path = self.enter(path, step, vertex)?;
            self.refiner.back_to(level.cells_before);
            strays += usize::from(!is_on_path);
            if !is_on_path && strays < next_comparison {
                continue;
            }
            let alike = if is_on_path { &level.refuted[..] } else { &failed[level.refuted.len()..] };
            if let Some(images) = self.automorphism_to(vertex, alike, nesting)? {
                let orbits = match &mut orbits {
                    Some(orbits) => orbits,
                    None => orbits.insert(self.orbits(level.first_symmetry)?),
                };
                self.join((0..).zip(images).map(<[u32; 2]>::from), orbits)?;
            } else if is_on_path {
                level.chosen = vertex;
                return self.enter(path, step, vertex);
            } else {
                failed.push(vertex);
                next_comparison *= 2;
            }
        }
        Ok(false)
    }

    /// Looks for one that fixes the choices above, and maps one of the `failed` choices to the vertex.
    fn automorphism_to(&mut self, vertex: u32, failed: &[u32], nesting: usize) -> Limited<Option<Vec<u32>>> {
        let (cells_before, bytes) = (self.refiner.partition.cell_count(), bytes_of_search(self.refiner.graph));
        let most = if nesting < MOST_NESTED { MOST_COMPARED } else { 0 };
        for &other in failed.iter().rev().take(most) {
            self.meter.charge(bytes)?;
            let mut digests = Vec::new();
            self.refiner.individualise(&[other]);
            self.refiner.refine(&mut digests)?;
            let path = Path::of(&mut self.refiner)?;
            self.refiner.back_to(cells_before);
            self.refiner.individualise(&[vertex]);
            let found =
                if self.refiner.refine_like(&digests)? { self.follow(&path, nesting + 1)? } else { Found::Nothing };
            self.refiner.back_to(cells_before);
            self.meter.refund(bytes);
            if let Found::Mapping(images) = found {
                return Ok(Some(images));
            }
        }
        Ok(None)
    }

    /// The orbits under the symmetries from the `first` on. Those that add nothing are dropped.
    fn orbits(&mut self, first: usize) -> Limited<UnionFind<u32>> {
        self.meter.scan(self.refiner.graph.len() * size_of::<u32>())?;
        let mut orbits = UnionFind::new(self.refiner.graph.len());
        let known = self.symmetries.split_off(first);
        self.meter.refund(size_of_val(&known[..]));
        self.join(known.into_iter(), &mut orbits)?;
        Ok(orbits)
    }

    fn join(&mut self, pairs: impl Iterator<Item = [u32; 2]>, orbits: &mut UnionFind<u32>) -> Limited<()> {
        for [vertex, image] in pairs {
            if orbits.union(vertex, image) {
                self.meter.push(&mut self.symmetries, [vertex, image])?;
            }
        }
        Ok(())
    }
}
