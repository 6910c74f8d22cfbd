//! Giving a position to the nodes of a net that lack one.

use std::collections::BTreeMap;

use super::crowd::{Crowd, GAP};
use super::layers::lay_out;
use super::{Line, MAX_NODES, Vertex, looks_mut};
use crate::limits::{Limited, Meter};
use crate::model::{Arc, Map, Net, Node, Position, Role};

/// The original is stretched by so much, to leave room for what reversing added.
pub const ROOM_ACROSS: f64 = 1.2;
pub const ROOM_DOWN: f64 = 1.6;
/// A reverse goes so far below its action, which clears the action's label.
const REVERSE_DROP: f64 = GAP * 1.3;
/// Other added nodes have many arcs, and keep further away.
const WIDE_GAP: f64 = 1.4 * GAP;
/// What a vertex and a line take in the lists here and in those of the layered layout.
const BYTES_PER_VERTEX: usize = 300;
const BYTES_PER_LINE: usize = 160;

/// The vertices are the net's nodes by their numbers, and then its references.
struct Placement<'a> {
    net: &'a Net,
    /// One for each arc.
    lines: Vec<Line>,
    neighbours: Vec<Vec<Vertex>>,
    pages: Vec<usize>,
    positions: Vec<Option<Position>>,
    bends: Map<Line, Vec<Position>>,
    meter: &'a Meter,
}

/// Gives every node and reference a position. False if some lack one and the net is too large.
pub fn complete(net: &mut Net, meter: &Meter) -> Limited<bool> {
    if looks_mut(net).all(|look| look.position.is_some()) {
        return Ok(true);
    }
    if net.node_count() > MAX_NODES {
        return Ok(false);
    }
    let bytes = BYTES_PER_VERTEX * (net.node_count() + net.references.len()) + BYTES_PER_LINE * net.arcs.len();
    meter.charge(bytes)?;
    let mut placement = Placement::new(net, meter);
    for members in placement.members_by_page() {
        if members.iter().all(|&vertex| placement.positions[vertex].is_none()) {
            placement.lay_out_original(&members)?;
        }
        placement.fit_in_the_rest(&members)?;
    }

    let Placement { lines, positions, bends, .. } = placement;
    for (look, position) in looks_mut(net).zip(positions) {
        look.position = look.position.or(position.map(Position::rounded));
    }
    for (arc, line) in net.arcs.iter_mut().zip(&lines) {
        if let Some(bends) = bends.get(line)
            && !bends.is_empty()
            && arc.look.detail().bends.is_empty()
        {
            arc.look.detail_mut().bends = bends.iter().copied().map(Position::rounded).collect();
        }
    }
    meter.refund(bytes);
    Ok(true)
}

impl<'a> Placement<'a> {
    fn new(net: &'a Net, meter: &'a Meter) -> Self {
        let looks = || net.nodes().map(|node| net.look_of(node)).chain(net.references.iter().map(|it| &it.look));
        let vertex = |arc: &Arc, end: Node| match arc.look.detail().through.get(end) {
            Some(reference) => net.node_count() + reference,
            None => net.number(end),
        };
        let line = |arc: &Arc| Line { from: vertex(arc, arc.source()), to: vertex(arc, arc.target()) };
        let lines: Vec<Line> = net.arcs.iter().map(line).collect();
        let mut neighbours = vec![Vec::new(); looks().count()];
        for line in &lines {
            neighbours[line.from].push(line.to);
            neighbours[line.to].push(line.from);
        }
        let pages = looks().map(|look| look.page).collect();
        let positions = looks().map(|look| look.position).collect();
        Self { net, lines, neighbours, pages, positions, bends: Map::default(), meter }
    }

    /// Each list is in rising order.
    fn members_by_page(&self) -> Vec<Vec<Vertex>> {
        let mut members = BTreeMap::<usize, Vec<Vertex>>::new();
        for (vertex, &page) in self.pages.iter().enumerate() {
            members.entry(page).or_default().push(vertex);
        }
        members.into_values().collect()
    }

    fn is_transition(&self, vertex: Vertex) -> bool {
        (self.net.places.len()..self.net.node_count()).contains(&vertex)
    }

    fn is_added_by_reversing(&self, vertex: Vertex) -> bool {
        let role = self.net.places.get(vertex).and_then(|place| place.role);
        self.net.action_undone_by(vertex).is_some() || role.is_some_and(|role| role != Role::Complement)
    }

    /// The original is laid out alone, so that it keeps its shape inside the reversed net.
    fn lay_out_original(&mut self, members: &[Vertex]) -> Limited<()> {
        let original: Vec<Vertex> = members.iter().copied().filter(|&it| !self.is_added_by_reversing(it)).collect();
        let local = |vertex: Vertex| original.binary_search(&vertex).ok();
        self.meter.spend(self.lines.len())?;
        let lines: Vec<Line> =
            self.lines.iter().filter_map(|line| Some(Line { from: local(line.from)?, to: local(line.to)? })).collect();
        let is_marked = |vertex: Vertex| self.net.places.get(vertex).is_some_and(|place| place.tokens > 0);
        let roots: Vec<Vertex> = (0..original.len()).filter(|&number| is_marked(original[number])).collect();
        let layout = lay_out(original.len(), &lines, &roots, self.meter)?;

        let needs_room = original.len() < members.len();
        let stretch = |point: Position| if needs_room { point.scaled(ROOM_ACROSS, ROOM_DOWN) } else { point };
        for (&vertex, position) in original.iter().zip(layout.positions) {
            self.positions[vertex] = Some(stretch(position));
        }
        for (line, bends) in layout.bends {
            let line = Line { from: original[line.from], to: original[line.to] };
            self.bends.insert(line, bends.into_iter().map(stretch).collect());
        }
        Ok(())
    }

    /// Actions choose first, then their reverses, and the places that were added for those last.
    fn fit_in_the_rest(&mut self, members: &[Vertex]) -> Limited<()> {
        let mut crowd = Crowd::default();
        let mut missing = Vec::new();
        for &vertex in members {
            self.meter.tick()?;
            match self.positions[vertex] {
                Some(position) => crowd.add(position),
                None => missing.push(vertex),
            }
        }
        missing.sort_by_key(|&vertex| (!self.is_transition(vertex), self.is_added_by_reversing(vertex)));
        for vertex in missing {
            let gap = if self.net.action_undone_by(vertex).is_some() { GAP } else { WIDE_GAP };
            self.positions[vertex] = Some(crowd.claim(self.wish(vertex), gap, self.meter)?);
        }
        Ok(())
    }

    /// Below its action for a reverse, and otherwise amid the neighbours that have a position.
    fn wish(&self, vertex: Vertex) -> Position {
        let action = self.net.action_undone_by(vertex);
        let is_beside_action = action.is_some_and(|action| self.pages[action] == self.pages[vertex]);
        let neighbours = if is_beside_action { &[][..] } else { &self.neighbours[vertex] };
        let near: Vec<Position> = neighbours.iter().filter_map(|&other| self.positions[other]).collect();
        if near.is_empty()
            && let Some(above) = action.and_then(|action| self.positions[action])
        {
            return Position { y: above.y + REVERSE_DROP, ..above };
        }
        let mean = |part: fn(&Position) -> f64| near.iter().map(part).sum::<f64>() / near.len().max(1) as f64;
        Position { x: mean(|point| point.x), y: mean(|point| point.y) }
    }
}
