//! A directed graph with colours on its vertices and edges.

use crate::limits::{Limited, Meter, Stop};

#[derive(Debug, Clone, Copy)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub colour: u32,
}

/// An edge as one of its ends sees it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub neighbour: u32,
    /// Twice the edge's colour, and one more at its target.
    pub colour: u32,
}

#[derive(Debug)]
pub struct Graph {
    pub(super) colours: Vec<u32>,
    /// Where the links of each vertex start, and where the last ones end.
    starts: Vec<usize>,
    links: Vec<Link>,
}

/// Two graphs side by side, and twice a colour, must still be numbered in 32 bits.
const MOST_PARTS: usize = 1 << 30;

impl Graph {
    pub fn new(colours: Vec<u32>, edges: &[Edge], meter: &Meter) -> Limited<Self> {
        if colours.len().max(edges.len()) >= MOST_PARTS {
            return Err(Stop::overflow("the number of nodes or arcs"));
        }
        meter.charge(Self::bytes(colours.len(), 2 * edges.len()))?;
        let mut starts = vec![0; colours.len() + 1];
        for edge in edges {
            starts[edge.source] += 1;
            starts[edge.target] += 1;
        }
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        // Each list is filled from its end, which leaves its start behind.
        let mut links = vec![Link::default(); 2 * edges.len()];
        for &Edge { source, target, colour } in edges {
            meter.tick()?;
            for (end, neighbour, colour) in [(source, target, 2 * colour), (target, source, 2 * colour + 1)] {
                starts[end] -= 1;
                links[starts[end]] = Link { neighbour: neighbour as u32, colour };
            }
        }
        Ok(Self { colours, starts, links })
    }

    fn bytes(vertices: usize, links: usize) -> usize {
        vertices * (size_of::<u32>() + size_of::<usize>()) + links * size_of::<Link>()
    }

    pub fn len(&self) -> usize {
        self.colours.len()
    }

    #[inline]
    pub(super) fn links(&self, vertex: u32) -> &[Link] {
        &self.links[self.starts[vertex as usize]..self.starts[vertex as usize + 1]]
    }

    /// One graph of both, in which the vertices of `other` come last.
    pub(super) fn beside(&self, other: &Self, meter: &Meter) -> Limited<Self> {
        meter.charge(Self::bytes(self.len() + other.len(), self.links.len() + other.links.len()))?;
        let moved_starts = other.starts[1..].iter().map(|start| start + self.links.len());
        let moved_links =
            other.links.iter().map(|link| Link { neighbour: link.neighbour + self.len() as u32, ..*link });
        Ok(Self {
            colours: [&self.colours[..], &other.colours].concat(),
            starts: self.starts.iter().copied().chain(moved_starts).collect(),
            links: self.links.iter().copied().chain(moved_links).collect(),
        })
    }

    /// Whether a bijection, given by its `images`, keeps every colour and edge.
    pub(super) fn is_mapped_onto(&self, other: &Self, images: &[u32], meter: &Meter) -> Limited<bool> {
        let (mut mapped, mut expected) = (Vec::new(), Vec::new());
        for (vertex, &image) in (0..).zip(images) {
            meter.spend(1 + self.links(vertex).len())?;
            let with_image = |link: &Link| Link { neighbour: images[link.neighbour as usize], ..*link };
            mapped.clear();
            mapped.extend(self.links(vertex).iter().map(with_image));
            mapped.sort_unstable();
            other.links(image).clone_into(&mut expected);
            expected.sort_unstable();
            if self.colours[vertex as usize] != other.colours[image as usize] || mapped != expected {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
