//! The layer of each vertex: its longest path from the left, after the edges that close a cycle are turned round.

use super::{Line, Vertex};

/// `roots` are put on the left where possible.
pub fn layer_of_each(count: usize, lines: &[Line], roots: &[Vertex]) -> Vec<usize> {
    let mut successors = vec![Vec::new(); count];
    let mut neighbours = vec![Vec::new(); count];
    let mut is_entered = vec![false; count];
    for &Line { from, to } in lines.iter().filter(|line| line.from != line.to) {
        successors[from].push(to);
        neighbours[from].push(to);
        neighbours[to].push(from);
        is_entered[to] = true;
    }
    let sources = (0..count).filter(|&vertex| !is_entered[vertex]);
    let order = postorder(&successors, roots.iter().copied().chain(sources).chain(0..count));

    // Of two neighbours, the one that the search finished later is on the left.
    let mut finish = vec![0; count];
    for (time, &vertex) in order.iter().enumerate() {
        finish[vertex] = time;
    }
    let mut layer = vec![0; count];
    for &vertex in order.iter().rev() {
        let left = neighbours[vertex].iter().filter(|&&other| finish[other] > finish[vertex]);
        layer[vertex] = left.map(|&other| layer[other] + 1).max().unwrap_or(0);
    }
    // A vertex with more edges to the right than to the left moves up to its right neighbours.
    for &vertex in &order {
        let right = neighbours[vertex].iter().filter(|&&other| finish[other] < finish[vertex]);
        if 2 * right.clone().count() > neighbours[vertex].len() {
            layer[vertex] = right.map(|&other| layer[other] - 1).min().unwrap_or(layer[vertex]);
        }
    }
    layer
}

/// The vertices in the order in which a depth-first search finishes them.
fn postorder(successors: &[Vec<Vertex>], starts: impl Iterator<Item = Vertex>) -> Vec<Vertex> {
    let mut is_seen = vec![false; successors.len()];
    let mut order = Vec::new();
    for start in starts {
        if is_seen[start] {
            continue;
        }
        is_seen[start] = true;
        let mut stack = vec![(start, successors[start].iter())];
        while let Some((vertex, untried)) = stack.last_mut() {
            if let Some(&next) = untried.find(|&&next| !is_seen[next]) {
                is_seen[next] = true;
                stack.push((next, successors[next].iter()));
            } else {
                order.push(*vertex);
                stack.pop();
            }
        }
    }
    order
}
