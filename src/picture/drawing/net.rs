//! The drawing of a net.

use super::{BYTES_PER_PART, Drawing, Head, Link, Placing, Shape, Style};
use crate::error::Result;
use crate::limits::Meter;
use crate::model::{Arc, ArcKind, Map, Net, Node, Position, Role};
use crate::picture::layout::{self, Line};

/// Our shapes with their labels need this distance.
const WANTED_DISTANCE: f64 = 80.0;
/// One in so many nodes may be closer than that to another.
const CROWDED_SHARE: usize = 10;
/// A file's drawing that would have to grow this much has its nodes on top of each other.
const HOPELESS_SCALE: f64 = 8.0;
/// With more links than this to a shape the picture grows, for their weights above all, up to a point.
const LINKS_PER_SHAPE: f64 = 2.0;
const MOST_GROWTH: f64 = 2.5;

impl Drawing {
    pub fn of_net(net: &Net, placing: Placing, meter: &Meter) -> Result<Self> {
        placing.admit(net.node_count(), net.arcs.len())?;
        meter.charge(BYTES_PER_PART * (net.node_count() + net.arcs.len()))?;
        if placing == Placing::Viewer {
            return Ok(Self::as_placed(net));
        }
        let mut net = net.metered_clone(meter)?;
        layout::flatten(&mut net);
        make_room(&mut net);
        layout::complete(&mut net, meter)?;
        let mut drawing = Self::as_placed(&net);
        drawing.grow_for_links();
        Ok(drawing)
    }

    fn as_placed(net: &Net) -> Self {
        let weights: Map<_, u64> =
            net.arcs.iter().map(|arc| ((arc.place, arc.transition, arc.kind), arc.weight)).collect();
        let link = |arc: &Arc| link(net, arc, |kind| weights.get(&(arc.place, arc.transition, kind)).copied());
        Self {
            title: net.id.clone(),
            shapes: net.nodes().map(|node| shape(net, node)).collect(),
            links: net.arcs.iter().filter_map(link).collect(),
        }
    }

    fn grow_for_links(&mut self) {
        let density = self.links.len() as f64 / self.shapes.len().max(1) as f64;
        let scale = (density / LINKS_PER_SHAPE).clamp(1.0, MOST_GROWTH);
        let positions = self.shapes.iter_mut().map(|shape| &mut shape.position);
        for point in positions.chain(self.links.iter_mut().flat_map(|link| &mut link.bends)) {
            *point = point.scaled(scale, scale);
        }
    }
}

fn style(net: &Net, node: Node) -> Style {
    match node {
        Node::Transition(transition) if net.transitions[transition].reverses.is_some() => Style::Reverse,
        Node::Transition(_) => Style::Plain,
        Node::Place(place) => match net.places[place].role {
            Some(Role::Guard) => Style::Guard,
            Some(Role::Mutex) => Style::Mutex,
            Some(Role::Complement) => Style::Complement,
            None => Style::Plain,
        },
    }
}

fn shape(net: &Net, node: Node) -> Shape {
    let name = net.name_of(node).filter(|name| !name.trim().is_empty());
    Shape {
        is_box: !node.is_place(),
        style: style(net, node),
        label: name.unwrap_or(net.id_of(node)).trim().to_owned(),
        tokens: if let Node::Place(place) = node { net.places[place].tokens } else { 0 },
        position: net.look_of(node).position.unwrap_or_default(),
    }
}

/// `parallel` gives the weights of the arcs between the same two nodes. `None` if one of those shows this arc too.
fn link(net: &Net, arc: &Arc, parallel: impl Fn(ArcKind) -> Option<u64>) -> Option<Link> {
    let weight = arc.weight;
    let number = if weight == 1 { String::new() } else { weight.to_string() };
    let (head, label) = match arc.kind {
        ArcKind::Output if parallel(ArcKind::Input) == Some(weight) => return None,
        ArcKind::Read if parallel(ArcKind::Inhibitor).is_some_and(|limit| limit - 1 == weight) => return None,
        ArcKind::Input if parallel(ArcKind::Output) == Some(weight) => (Head::Both, number),
        ArcKind::Input | ArcKind::Output => (Head::Arrow, number),
        ArcKind::Read => (Head::Read, format!("≥{weight}")),
        ArcKind::Inhibitor if parallel(ArcKind::Read) == Some(weight - 1) => (Head::Exact, format!("={}", weight - 1)),
        ArcKind::Inhibitor if weight == 1 => (Head::Inhibitor, String::new()),
        ArcKind::Inhibitor => (Head::Inhibitor, format!("<{weight}")),
        ArcKind::Reset => (Head::Reset, String::new()),
    };
    Some(Link {
        line: Line { from: net.number(arc.source()), to: net.number(arc.target()) },
        label,
        head,
        style: style(net, arc.source()).max(style(net, arc.target())),
        bends: arc.look.detail().bends.clone(),
    })
}

/// Scales up a drawing made for smaller shapes, and forgets one whose nodes lie on top of each other.
fn make_room(net: &mut Net) {
    let points: Vec<Position> = net.nodes().filter_map(|node| net.look_of(node).position).collect();
    let scale = scale_for(&points).filter(|&scale| scale < HOPELESS_SCALE);
    let scaled = |point: Position| scale.map(|scale| point.scaled(scale, scale));
    for node in net.nodes() {
        let look = net.look_mut(node);
        look.position = look.position.and_then(scaled);
    }
    for arc in net.arcs.iter_mut().filter(|arc| arc.look.has_detail()) {
        let bends = &mut arc.look.detail_mut().bends;
        *bends = bends.iter().copied().filter_map(scaled).collect();
    }
}

/// `None` if there are no points.
fn scale_for(points: &[Position]) -> Option<f64> {
    let to_nearest = |own: usize| {
        let others = (0..points.len()).filter(|&other| other != own);
        others.map(|other| points[own].distance(points[other])).fold(f64::INFINITY, f64::min)
    };
    let mut distances: Vec<f64> = (0..points.len()).map(to_nearest).collect();
    distances.sort_by(f64::total_cmp);
    let distance = distances.get(distances.len() / CROWDED_SHARE)?;
    Some((WANTED_DISTANCE / distance).max(1.0))
}
