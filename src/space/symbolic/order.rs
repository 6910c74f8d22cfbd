//! Variable orders. Places that an action or an invariant ties together should be close.

use std::collections::{BinaryHeap, VecDeque};

use crate::limits::Budget;
use crate::model::{Flow, Net};
use crate::space::invariants::safe_sets;

/// Vertices are the places that can change; each edge is a set of them, with a weight.
struct Hypergraph {
    edges: Vec<(Vec<usize>, f64)>,
    incident: Vec<Vec<usize>>,
}

/// Orders of the places that can change, top level first, the most promising first.
pub fn candidates(net: &Net, flow: &Flow, budget: &Budget) -> Vec<Vec<usize>> {
    let live: Vec<_> = flow.actions.iter().zip(flow.may_fire()).filter(|(_, may)| *may).map(|(a, _)| a).collect();
    let mut places: Vec<usize> = live.iter().flat_map(|action| action.effect.iter().map(|&(p, _)| p)).collect();
    places.sort_unstable();
    places.dedup();
    let vertices = |set: &mut dyn Iterator<Item = usize>| {
        let mut vertices: Vec<usize> = set.filter_map(|p| places.binary_search(&p).ok()).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    };
    let moving = live.iter().filter(|action| !action.effect.is_empty());
    let events: Vec<_> = moving.map(|a| vertices(&mut a.pre.iter().chain(&a.post).map(|&(p, _)| p))).collect();
    let units: Vec<_> = net.units.iter().map(|unit| vertices(&mut unit.places.iter().map(|p| p.index()))).collect();
    let safe = safe_sets(flow, true, budget).map_or(Vec::new(), |found| found.sets);
    let safe: Vec<_> = safe.into_iter().map(|set| vertices(&mut set.into_iter())).collect();

    let count = places.len();
    let plain = Hypergraph::new(count, &events, &[], 0.0);
    let share = |groups: &[Vec<usize>]| (events.len() as f64 / groups.len().max(1) as f64).max(1.0);
    let tied = Hypergraph::new(count, &events, &safe, share(&safe) / 2.0);

    let mut seen = vec![false; count];
    let mut listed: Vec<usize> = units.iter().flatten().copied().chain(0..count).collect();
    listed.retain(|&v| !std::mem::replace(&mut seen[v], true));

    let orders = budget.map(6, |recipe| match recipe {
        0 => tied.best_of(&[listed.clone(), plain.sloan()], budget),
        1 => plain.best_of(&[listed.clone(), plain.sloan()], budget),
        2 => plain.in_blocks(&events, if units.is_empty() { &safe } else { &units }, budget),
        3 => plain.sloan(),
        4 => tied.force(listed.clone(), budget),
        _ => listed.clone(),
    });
    // Saturation likes actions low, so the direction with the lower tops goes first.
    let depth = |order: &[usize]| {
        let position = positions(order);
        events.iter().map(|event| event.iter().map(|&v| position[v]).min().unwrap_or(0)).sum::<usize>()
    };
    let (mut ranked, best) = (Vec::new(), orders.iter().map(|order| tied.span(order)).fold(f64::INFINITY, f64::min));
    for (recipe, order) in orders.into_iter().enumerate() {
        let flipped: Vec<usize> = order.iter().rev().copied().collect();
        // Spans underrate blocks, which keep exclusive places together.
        let cost = if recipe == 2 { best * 1.01 } else { tied.span(&order) };
        let (first, second) = if depth(&order) >= depth(&flipped) { (order, flipped) } else { (flipped, order) };
        ranked.extend([(cost, first), (cost * 1.15, second)]);
    }
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut known = crate::model::Set::default();
    ranked.retain(|(_, order)| known.insert(order.clone()));
    ranked.into_iter().map(|(_, order)| order.into_iter().map(|v| places[v]).collect()).collect()
}

fn positions(order: &[usize]) -> Vec<usize> {
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(i, &v)| position[v] = i);
    position
}

impl Hypergraph {
    fn new(count: usize, events: &[Vec<usize>], groups: &[Vec<usize>], group_weight: f64) -> Self {
        let mut edges: Vec<(Vec<usize>, f64)> = events.iter().map(|event| (event.clone(), 1.0)).collect();
        edges.extend(groups.iter().map(|group| (group.clone(), group_weight)));
        edges.retain(|(edge, _)| edge.len() > 1);
        edges.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        edges.dedup_by(|a, b| a.0 == b.0);
        let mut incident = vec![Vec::new(); count];
        edges.iter().enumerate().for_each(|(e, (edge, _))| edge.iter().for_each(|&v| incident[v].push(e)));
        Self { edges, incident }
    }

    fn span(&self, order: &[usize]) -> f64 {
        let position = positions(order);
        let length = |edge: &[usize]| {
            let (low, high) = edge.iter().fold((usize::MAX, 0), |(l, h), &v| (l.min(position[v]), h.max(position[v])));
            (high - low) as f64
        };
        self.edges.iter().map(|(edge, weight)| weight * length(edge)).sum()
    }

    /// Keeps each group together, and orders the groups as single vertices. Small groups have the first claim on a vertex.
    fn in_blocks(&self, events: &[Vec<usize>], groups: &[Vec<usize>], budget: &Budget) -> Vec<usize> {
        let (count, mut groups) = (self.incident.len(), groups.iter().collect::<Vec<_>>());
        groups.sort_by_key(|group| group.len());
        let (mut block, mut blocks) = (vec![usize::MAX; count], 0);
        for members in groups.into_iter().cloned().chain((0..count).map(|v| vec![v])) {
            let free: Vec<usize> = members.into_iter().filter(|&v| block[v] == usize::MAX).collect();
            free.iter().for_each(|&v| block[v] = blocks);
            blocks += usize::from(!free.is_empty());
        }
        let between = |event: &Vec<usize>| {
            event.iter().map(|&v| block[v]).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        };
        let outer = Self::new(blocks, &events.iter().map(between).collect::<Vec<_>>(), &[], 0.0);
        let rank = positions(&outer.best_of(&[(0..blocks).collect(), outer.sloan()], budget));
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&v| rank[block[v]]);
        order = self.force(order, budget);
        order.sort_by_key(|&v| rank[block[v]]);
        order
    }

    /// FORCE from the given orders and from a few shuffles; the best result is then sifted.
    fn best_of(&self, starts: &[Vec<usize>], budget: &Budget) -> Vec<usize> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut starts = starts.to_vec();
        let pins: usize = self.edges.iter().map(|(edge, _)| edge.len()).sum();
        for _ in 0..(20_000 / (pins + 1)).min(8) {
            let mut order = starts[0].clone();
            random.shuffle(&mut order);
            starts.push(order);
        }
        let orders = starts.into_iter().map(|order| self.sift(self.force(order, budget), budget));
        orders.min_by(|a, b| self.span(a).total_cmp(&self.span(b))).unwrap_or_default()
    }

    /// Moves every vertex to the mean centre of its edges, again and again.
    fn force(&self, mut order: Vec<usize>, budget: &Budget) -> Vec<usize> {
        let mut best = (self.span(&order), order.clone());
        for _ in (0..120).take_while(|_| budget.tick().is_ok()) {
            let position = positions(&order);
            let centre = |edge: &[usize]| edge.iter().map(|&v| position[v]).sum::<usize>() as f64 / edge.len() as f64;
            let centres: Vec<f64> = self.edges.iter().map(|(edge, _)| centre(edge)).collect();
            let pull = |v: usize| {
                let add = |(sum, weights): (f64, f64), &e: &usize| {
                    (sum + centres[e] * self.edges[e].1, weights + self.edges[e].1)
                };
                let (sum, weights) = self.incident[v].iter().fold((position[v] as f64 * 1e-6, 1e-6), add);
                sum / weights
            };
            let pulls: Vec<f64> = (0..order.len()).map(pull).collect();
            order.sort_by(|&a, &b| pulls[a].total_cmp(&pulls[b]));
            let span = self.span(&order);
            if span < best.0 {
                best = (span, order.clone());
            }
            if positions(&order) == position {
                break;
            }
        }
        best.1
    }

    /// Slides each vertex to the nearby position with the least span.
    fn sift(&self, order: Vec<usize>, budget: &Budget) -> Vec<usize> {
        const WINDOW: usize = 40;
        let mut slider = Slider { graph: self, position: positions(&order), ends: Vec::new(), order };
        for (edge, _) in &self.edges {
            let mut members = edge.clone();
            members.sort_unstable_by_key(|&v| slider.position[v]);
            slider.ends.push((members[0], members[members.len() - 1]));
        }
        let count = slider.order.len();
        for _ in 0..6 {
            let mut gained = 0.0;
            for v in (0..count).take_while(|_| budget.tick().is_ok()) {
                let from = slider.position[v];
                let (low, high) = (from.saturating_sub(WINDOW), (from + WINDOW).min(count - 1));
                let mut change: f64 = (low..from).rev().map(|i| slider.swap(i)).sum();
                let mut best = if change < -1e-9 { (change, low) } else { (0.0, from) };
                for i in low..high {
                    change += slider.swap(i);
                    if change < best.0 - 1e-9 {
                        best = (change, i + 1);
                    }
                }
                (best.1..high).rev().for_each(|i| _ = slider.swap(i));
                gained -= best.0;
            }
            if gained < 0.5 {
                break;
            }
        }
        slider.order
    }

    /// Sloan's profile reduction on the graph of places and edges, one component after another.
    fn sloan(&self) -> Vec<usize> {
        let count = self.incident.len();
        let mut neighbours: Vec<Vec<usize>> =
            self.incident.iter().map(|es| es.iter().map(|e| count + e).collect()).collect();
        neighbours.extend(self.edges.iter().map(|(edge, _)| edge.clone()));
        let distances = |from: usize| {
            let (mut found, mut open) = (vec![(from, 0)], VecDeque::from([(from, 0i64)]));
            let mut seen = crate::model::Set::from_iter([from]);
            while let Some((v, distance)) = open.pop_front() {
                for &w in neighbours[v].iter().filter(|&&w| seen.insert(w)) {
                    found.push((w, distance + 1));
                    open.push_back((w, distance + 1));
                }
            }
            found
        };
        let farthest = |from: usize| distances(from).last().map_or(from, |&(v, _)| v);
        let (mut touched, mut done) = (vec![false; neighbours.len()], vec![false; neighbours.len()]);
        let (mut priority, mut order) = (vec![0; neighbours.len()], Vec::new());
        for seed in 0..count {
            if done[seed] {
                continue;
            }
            let start = farthest(farthest(seed));
            for (v, distance) in distances(farthest(start)) {
                priority[v] = distance - 2 * (neighbours[v].len() as i64 + 1);
            }
            let mut open = BinaryHeap::from([(priority[start], start)]);
            while let Some((_, v)) = open.pop() {
                if std::mem::replace(&mut done[v], true) {
                    continue;
                }
                order.extend((v < count).then_some(v));
                for &w in neighbours[v].iter().chain([&v]) {
                    if !std::mem::replace(&mut touched[w], true) {
                        for &x in neighbours[w].iter().chain([&w]).filter(|&&x| !done[x]) {
                            priority[x] += 2;
                            open.push((priority[x], x));
                        }
                    }
                }
            }
        }
        order
    }
}

struct Slider<'a> {
    graph: &'a Hypergraph,
    order: Vec<usize>,
    position: Vec<usize>,
    /// The first and last vertex of each edge.
    ends: Vec<(usize, usize)>,
}

impl Slider<'_> {
    /// Swaps the vertices at `i` and `i + 1`, and returns the change in span.
    fn swap(&mut self, i: usize) -> f64 {
        let (up, down) = (self.order[i + 1], self.order[i]);
        self.order.swap(i, i + 1);
        (self.position[up], self.position[down]) = (i, i + 1);
        let mut change = 0.0;
        for (v, other, sign) in [(down, up, 1.0), (up, down, -1.0)] {
            for &e in &self.graph.incident[v] {
                let ((edge, weight), (first, last)) = (&self.graph.edges[e], &mut self.ends[e]);
                if *first != v && *last != v {
                    continue;
                }
                if edge.binary_search(&other).is_ok() {
                    (*first, *last) =
                        (if *first == down { up } else { *first }, if *last == up { down } else { *last });
                } else {
                    change += sign * weight * if *last == v { 1.0 } else { -1.0 };
                }
            }
        }
        change
    }
}
