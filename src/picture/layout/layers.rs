//! A layered layout, left to right. It is our own because it must be repeatable and always end:
//! rust-sugiyama 0.4 did not return on one of 18 random nets of 26 nodes.

use crate::model::{Map, Point};

pub const COLUMN: f64 = 110.0;
pub const ROW: f64 = 110.0;
const MARGIN: f64 = 70.0;
/// Beyond so many bend points, long edges are drawn straight.
const MAX_BENDS: usize = 4000;

pub struct Layers {
    pub positions: Vec<Point>,
    /// For each edge that spans several layers, from its source to its target.
    pub bends: Map<(usize, usize), Vec<Point>>,
}

/// `roots` are put on the left where possible.
pub fn lay_out(count: usize, edges: &[(usize, usize)], roots: &[usize]) -> Layers {
    let mut layer = rank(count, edges, roots);
    let mut pairs: Vec<(usize, usize)> =
        edges.iter().map(|&(a, b)| if layer[a] < layer[b] { (a, b) } else { (b, a) }).collect();
    pairs.retain(|&(a, b)| a != b);
    pairs.sort_unstable();
    pairs.dedup();
    // A long edge becomes a chain of points, one in each layer that it crosses.
    let bend = pairs.iter().map(|&(a, b)| layer[b] - layer[a] - 1).sum::<usize>() <= MAX_BENDS;
    let (mut neighbours, mut chains) = (vec![Vec::new(); count], Vec::new());
    for (a, b) in pairs {
        let first = layer.len();
        layer.extend(if bend { layer[a] + 1..layer[b] } else { 0..0 });
        neighbours.resize(layer.len(), Vec::new());
        let path: Vec<usize> = [a].into_iter().chain(first..layer.len()).chain([b]).collect();
        for link in path.windows(2) {
            neighbours[link[0]].push(link[1]);
            neighbours[link[1]].push(link[0]);
        }
        chains.extend((path.len() > 2).then_some(path));
    }
    let mut columns = vec![Vec::new(); layer.iter().max().map_or(0, |last| last + 1)];
    layer.iter().enumerate().for_each(|(v, &l)| columns[l].push(v));
    let mut y = vec![0.0; layer.len()];
    let height = |v: usize| if v < count { ROW } else { ROW / 4.0 };
    for sweep in 0..17 {
        for l in (0..columns.len()).map(|l| if sweep % 2 == 0 { l } else { columns.len() - 1 - l }).collect::<Vec<_>>()
        {
            let settled = |&&w: &&usize| sweep >= 12 || (layer[w] < l) == (sweep % 2 == 0);
            let wish = |v: usize| {
                let (sum, count) =
                    neighbours[v].iter().filter(settled).fold((0.0, 0.0), |(sum, count), &w| (sum + y[w], count + 1.0));
                if count > 0.0 { sum / count } else { y[v] }
            };
            let mut wishes: Vec<(f64, usize)> = columns[l].iter().map(|&v| (wish(v), v)).collect();
            wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
            columns[l] = wishes.iter().map(|&(_, v)| v).collect();
            spread(&wishes, height, &mut y);
        }
    }
    let top = y.iter().copied().fold(f64::INFINITY, f64::min);
    let point =
        |v: usize| Point { x: MARGIN + COLUMN * layer[v] as f64, y: MARGIN + ((y[v] - top) / 5.0).round() * 5.0 };
    let mut bends = Map::default();
    for path in chains {
        let points: Vec<Point> = path.iter().map(|&v| point(v)).collect();
        let corners: Vec<Point> = points
            .windows(3)
            .filter(|three| (three[0].y + three[2].y - 2.0 * three[1].y).abs() > 5.0)
            .map(|three| three[1])
            .collect();
        bends.insert((path[path.len() - 1], path[0]), corners.iter().rev().copied().collect());
        bends.insert((path[0], path[path.len() - 1]), corners);
    }
    Layers { positions: (0..count).map(point).collect(), bends }
}

/// Puts vertices, in this order, as near their wishes as their heights allow: crowded ones move as a block.
fn spread(wishes: &[(f64, usize)], height: impl Fn(usize) -> f64, y: &mut [f64]) {
    let (mut offsets, mut total) = (Vec::new(), 0.0);
    let mut blocks: Vec<(f64, usize)> = Vec::new();
    for &(wish, v) in wishes {
        offsets.push(total + height(v) / 2.0);
        let mut block = (wish - total - height(v) / 2.0, 1);
        total += height(v);
        while let Some(above) = blocks.pop_if(|above| above.0 / above.1 as f64 > block.0 / block.1 as f64) {
            block = (block.0 + above.0, block.1 + above.1);
        }
        blocks.push(block);
    }
    let shifts = blocks.into_iter().flat_map(|(sum, size)| std::iter::repeat_n(sum / size as f64, size));
    wishes.iter().zip(offsets).zip(shifts).for_each(|((&(_, v), offset), shift)| y[v] = shift + offset);
}

/// Longest-path layers, after turning the edges that close a cycle in a depth-first search.
fn rank(count: usize, edges: &[(usize, usize)], roots: &[usize]) -> Vec<usize> {
    let (mut out, mut around, mut entered) = (vec![Vec::new(); count], vec![Vec::new(); count], vec![false; count]);
    for &(a, b) in edges.iter().filter(|(a, b)| a != b) {
        out[a].push(b);
        around[a].push(b);
        around[b].push(a);
        entered[b] = true;
    }
    let (mut seen, mut order) = (vec![false; count], Vec::new());
    for root in roots.iter().copied().chain((0..count).filter(|&v| !entered[v])).chain(0..count) {
        let mut stack = if std::mem::replace(&mut seen[root], true) { Vec::new() } else { vec![(root, 0)] };
        while let Some((v, next)) = stack.pop() {
            let Some(&w) = out[v].get(next) else {
                order.push(v);
                continue;
            };
            stack.push((v, next + 1));
            stack.extend((!std::mem::replace(&mut seen[w], true)).then_some((w, 0)));
        }
    }
    let mut finish = vec![0; count];
    order.iter().enumerate().for_each(|(i, &v)| finish[v] = i);
    let mut layer = vec![0; count];
    for &v in order.iter().rev() {
        layer[v] = around[v].iter().filter(|&&w| finish[w] > finish[v]).map(|&w| layer[w] + 1).max().unwrap_or(0);
    }
    // A vertex with more edges to the right than to the left moves up to its right neighbours.
    for &v in &order {
        let right = around[v].iter().filter(|&&w| finish[w] < finish[v]);
        if 2 * right.clone().count() > around[v].len() {
            layer[v] = right.map(|&w| layer[w] - 1).min().unwrap_or(layer[v]);
        }
    }
    layer
}
