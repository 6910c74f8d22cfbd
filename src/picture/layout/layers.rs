//! A layered layout, left to right. It is our own because it must be repeatable and always end:
//! rust-sugiyama 0.4 did not return on one of 18 random nets of 26 nodes.

use super::rank::layer_of_each;
use super::{Line, Vertex};
use crate::limits::{Limited, Meter};
use crate::model::{Map, Position};

/// The distances between shapes, which leave room for a label.
const COLUMN: f64 = 110.0;
pub const ROW: f64 = 110.0;
/// Lines may run closer together than shapes.
const BEND_ROW: f64 = ROW / 4.0;
const MARGIN: f64 = 70.0;
/// Heights are rounded to this, so that nearly level lines become level.
const GRID: f64 = 5.0;
/// Beyond so many bend points, long lines are drawn straight.
const MAX_BENDS: usize = 4000;
/// The first sweeps look only at the layers behind them, which untangles. The rest look both ways, which balances.
const ONE_SIDED_SWEEPS: usize = 12;
const SWEEPS: usize = 17;

#[derive(Default)]
pub struct Arrangement {
    pub positions: Vec<Position>,
    /// For each line that spans several layers.
    pub bends: Map<Line, Vec<Position>>,
}

/// The given vertices, followed by one for each point at which a long line crosses a layer.
struct Layered {
    given: usize,
    layer: Vec<usize>,
    neighbours: Vec<Vec<Vertex>>,
    /// The vertices of each long line, from left to right.
    chains: Vec<Vec<Vertex>>,
}

/// The height at which a vertex would be level with its neighbours.
struct Wish {
    vertex: Vertex,
    y: f64,
}

/// Vertices that touch, and so move together.
struct Cluster {
    sum_of_shifts: f64,
    size: usize,
}

/// `roots` are put on the left where possible.
pub fn lay_out(count: usize, lines: &[Line], roots: &[Vertex], meter: &Meter) -> Limited<Arrangement> {
    let layered = Layered::new(layer_of_each(count, lines, roots), lines);
    let heights = layered.heights(meter)?;
    let top = heights.iter().copied().fold(f64::INFINITY, f64::min);
    let position = |vertex: Vertex| Position {
        x: MARGIN + COLUMN * layered.layer[vertex] as f64,
        y: MARGIN + ((heights[vertex] - top) / GRID).round() * GRID,
    };
    let mut bends = Map::default();
    for chain in &layered.chains {
        let corners = corners(&chain.iter().copied().map(position).collect::<Vec<_>>());
        let line = Line { from: chain[0], to: chain[chain.len() - 1] };
        bends.insert(line.turned(), corners.iter().rev().copied().collect());
        bends.insert(line, corners);
    }
    Ok(Arrangement { positions: (0..count).map(position).collect(), bends })
}

/// The inner points at which a path changes direction.
fn corners(path: &[Position]) -> Vec<Position> {
    let bent = path.windows(3).filter(|three| (three[0].y + three[2].y - 2.0 * three[1].y).abs() > GRID);
    bent.map(|three| three[1]).collect()
}

impl Layered {
    fn new(layer: Vec<usize>, lines: &[Line]) -> Self {
        let rightwards = |&line: &Line| if layer[line.from] < layer[line.to] { line } else { line.turned() };
        let mut lines: Vec<Line> = lines.iter().filter(|line| line.from != line.to).map(rightwards).collect();
        lines.sort_unstable();
        lines.dedup();
        let crossings: usize = lines.iter().map(|line| layer[line.to] - layer[line.from] - 1).sum();

        let given = layer.len();
        let mut layered = Self { given, layer, neighbours: vec![Vec::new(); given], chains: Vec::new() };
        for line in lines {
            layered.add(line, crossings <= MAX_BENDS);
        }
        layered
    }

    fn add(&mut self, line: Line, may_bend: bool) {
        let mut chain = vec![line.from];
        if may_bend {
            for crossed in self.layer[line.from] + 1..self.layer[line.to] {
                chain.push(self.layer.len());
                self.layer.push(crossed);
                self.neighbours.push(Vec::new());
            }
        }
        chain.push(line.to);
        for pair in chain.windows(2) {
            self.neighbours[pair[0]].push(pair[1]);
            self.neighbours[pair[1]].push(pair[0]);
        }
        if chain.len() > 2 {
            self.chains.push(chain);
        }
    }

    /// Sweeps to and fro, and moves the vertices of one layer at a time towards their neighbours.
    fn heights(&self, meter: &Meter) -> Limited<Vec<f64>> {
        let mut columns = vec![Vec::new(); self.layer.iter().max().map_or(0, |last| last + 1)];
        for (vertex, &layer) in self.layer.iter().enumerate() {
            columns[layer].push(vertex);
        }
        let mut heights = vec![0.0; self.layer.len()];
        for sweep in 0..SWEEPS {
            let is_rightwards = sweep % 2 == 0;
            for number in 0..columns.len() {
                let layer = if is_rightwards { number } else { columns.len() - 1 - number };
                let counts = |other: Vertex| sweep >= ONE_SIDED_SWEEPS || (self.layer[other] < layer) == is_rightwards;
                let mut wishes = Vec::new();
                for &vertex in &columns[layer] {
                    meter.scan(size_of_val(&self.neighbours[vertex][..]))?;
                    wishes.push(self.wish(vertex, &heights, counts));
                }
                wishes.sort_by(|a, b| a.y.total_cmp(&b.y));
                columns[layer] = wishes.iter().map(|wish| wish.vertex).collect();
                self.spread(&wishes, &mut heights);
            }
        }
        Ok(heights)
    }

    fn wish(&self, vertex: Vertex, heights: &[f64], counts: impl Fn(Vertex) -> bool) -> Wish {
        let mut sum = 0.0;
        let mut count = 0.0;
        for &other in self.neighbours[vertex].iter().filter(|&&other| counts(other)) {
            sum += heights[other];
            count += 1.0;
        }
        Wish { vertex, y: if count > 0.0 { sum / count } else { heights[vertex] } }
    }

    /// Puts vertices, in this order, as near their wishes as their rows allow. Crowded ones move as a block.
    fn spread(&self, wishes: &[Wish], heights: &mut [f64]) {
        let mut blocks: Vec<Cluster> = Vec::new();
        let mut packed = 0.0;
        for wish in wishes {
            let row = if wish.vertex < self.given { ROW } else { BEND_ROW };
            heights[wish.vertex] = packed + row / 2.0;
            let mut block = Cluster { sum_of_shifts: wish.y - packed - row / 2.0, size: 1 };
            packed += row;
            while let Some(above) = blocks.pop_if(|above| above.shift() > block.shift()) {
                block.sum_of_shifts += above.sum_of_shifts;
                block.size += above.size;
            }
            blocks.push(block);
        }
        let shifts = blocks.iter().flat_map(|block| std::iter::repeat_n(block.shift(), block.size));
        for (wish, shift) in wishes.iter().zip(shifts) {
            heights[wish.vertex] += shift;
        }
    }
}

impl Cluster {
    fn shift(&self) -> f64 {
        self.sum_of_shifts / self.size as f64
    }
}
