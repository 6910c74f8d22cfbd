//! The drawing of a net.

use super::room::make_room;
use super::{BYTES_PER_PART, Drawing, Head, Link, Placing, Shape, Style};
use crate::error::Result;
use crate::limits::Meter;
use crate::model::{Arc, ArcKind, Map, Net, Node, Position, Role};
use crate::picture::layout::{self, Line, Vertex};

/// With more links than this to a shape the picture grows, for their weights above all, up to a point.
const LINKS_PER_SHAPE: f64 = 2.0;
const MOST_GROWTH: f64 = 2.5;
/// A reverse's arc runs so far below that of its action.
const MIRROR_DROP: f64 = 10.0;

impl Drawing {
    pub fn of_net(net: &Net, placing: Placing, meter: &Meter) -> Result<Self> {
        placing.admit(net.node_count(), net.arcs.len())?;
        meter.charge(BYTES_PER_PART * (net.node_count() + net.arcs.len()))?;
        if placing == Placing::Viewer {
            let mut drawing = Self::as_placed(net);
            drawing.fold_mutexes();
            return Ok(drawing);
        }
        let mut net = net.metered_clone(meter)?;
        layout::flatten(&mut net);
        make_room(&mut net);
        layout::complete(&mut net, meter)?;
        let mut drawing = Self::as_placed(&net);
        let folded = drawing.fold_mutexes();
        drawing.bend_mirrors_alike(&net);
        drawing.grow_for_links();
        drawing.set_below(&folded);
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

    /// A long arc of a reverse runs beside that of its action, which was led around the other nodes.
    fn bend_mirrors_alike(&mut self, net: &Net) {
        let bent = self.links.iter().filter(|link| !link.bends.is_empty());
        let bends: Map<Line, Vec<Position>> = bent.map(|link| (link.line, link.bends.clone())).collect();
        let action_or_same = |vertex: Vertex| net.action_undone_by(vertex).unwrap_or(vertex);
        for link in self.links.iter_mut().filter(|link| link.style == Style::Reverse && link.bends.is_empty()) {
            let mirrored = Line { from: action_or_same(link.line.to), to: action_or_same(link.line.from) };
            let backwards = bends.get(&mirrored).into_iter().flatten().rev();
            link.bends = backwards.map(|&bend| Position { y: bend.y + MIRROR_DROP, ..bend }).collect();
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
    Shape {
        is_box: !node.is_place(),
        is_silent: matches!(node, Node::Transition(transition) if net.transitions[transition].is_silent()),
        mutex_note: String::new(),
        style: style(net, node),
        label: net.shown_label(node).to_owned(),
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
