//! What a picture shows, for DOT and SVG alike.

use std::collections::BTreeMap;

use super::layout;
use crate::model::{ArcKind, Net, Node, Point, Role, TransitionSystem};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Style {
    Plain,
    Reverse,
    Guard,
    Mutex,
    Complement,
    Initial,
}

impl Style {
    /// The legend's word, the line's colour and the fill. The colours stay apart for colour-blind readers.
    pub fn looks(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Plain => ("", "#222222", "#ffffff"),
            Self::Reverse => ("reverse", "#c44e00", "#ffdcc2"),
            Self::Guard => ("guard", "#0066b0", "#cfe6fa"),
            Self::Mutex => ("mutex", "#00845f", "#ccf0e0"),
            Self::Complement => ("complement", "#777777", "#eeeeee"),
            Self::Initial => ("initial", "#222222", "#fff1a8"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Arrow,
    /// An arrow at each end: the transition takes and gives the same.
    Both,
    Read,
    Exact,
    Inhibitor,
    Reset,
}

pub struct Shape {
    pub is_box: bool,
    pub style: Style,
    pub label: String,
    pub tokens: u64,
    pub position: Point,
}

pub struct Link {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub head: Head,
    pub style: Style,
    pub bends: Vec<Point>,
}

pub struct Drawing {
    pub title: String,
    pub shapes: Vec<Shape>,
    pub links: Vec<Link>,
}

impl Drawing {
    /// Whether a picture of that size can be laid out.
    pub fn fits(nodes: usize, links: usize) -> bool {
        nodes <= layout::MAX_NODES && links <= 10 * layout::MAX_NODES
    }

    pub fn too_large() -> crate::Error {
        let (nodes, links) = (layout::MAX_NODES, 10 * layout::MAX_NODES);
        crate::Error::Invalid(format!(
            "SVG is laid out for up to {nodes} nodes and {links} arcs; write DOT for larger ones"
        ))
    }

    /// With `placed`, every shape gets a position: the file's own where those are usable.
    pub fn of_net(net: &Net, placed: bool) -> Self {
        let mut net = net.clone();
        if placed {
            layout::flatten(&mut net);
            make_room(&mut net);
            layout::complete(&mut net);
        }
        let style = |node: Node| match node {
            Node::Transition(t) => net.transitions[t].reverses.map_or(Style::Plain, |_| Style::Reverse),
            Node::Place(p) => match net.places[p].role {
                Some(Role::Guard) => Style::Guard,
                Some(Role::Mutex) => Style::Mutex,
                Some(Role::Complement) => Style::Complement,
                None => Style::Plain,
            },
        };
        let shape = |node: Node| Shape {
            is_box: matches!(node, Node::Transition(_)),
            style: style(node),
            label: net
                .name_of(node)
                .filter(|name| !name.trim().is_empty())
                .unwrap_or(net.id_of(node))
                .trim()
                .to_owned(),
            tokens: if let Node::Place(p) = node { net.places[p].tokens } else { 0 },
            position: net.look_of(node).position.unwrap_or_default(),
        };
        let weights: BTreeMap<_, u64> =
            net.arcs.iter().map(|arc| ((arc.place, arc.transition, arc.kind), arc.weight)).collect();
        let mut links = Vec::new();
        for arc in &net.arcs {
            let (weight, other) =
                (arc.weight, |kind: ArcKind| weights.get(&(arc.place, arc.transition, kind)).copied());
            let number = if weight == 1 { String::new() } else { weight.to_string() };
            let (head, label) = match arc.kind {
                ArcKind::Output if other(ArcKind::Input) == Some(weight) => continue,
                ArcKind::Read if other(ArcKind::Inhibitor).is_some_and(|limit| limit - 1 == weight) => continue,
                ArcKind::Input if other(ArcKind::Output) == Some(weight) => (Head::Both, number),
                ArcKind::Input | ArcKind::Output => (Head::Arrow, number),
                ArcKind::Read => (Head::Read, format!("≥{weight}")),
                ArcKind::Inhibitor if other(ArcKind::Read) == Some(weight - 1) => {
                    (Head::Exact, format!("={}", weight - 1))
                }
                ArcKind::Inhibitor => (Head::Inhibitor, if weight == 1 { number } else { format!("<{weight}") }),
                ArcKind::Reset => (Head::Reset, String::new()),
            };
            let ((from, to), bends) = (arc.ends(), arc.look.detail().bends.clone());
            links.push(Link {
                from: net.number(from),
                to: net.number(to),
                label,
                head,
                style: style(from).max(style(to)),
                bends,
            });
        }
        let mut shapes: Vec<Shape> = net.nodes().map(shape).collect();
        // Many arcs to a node need more room, for their weights above all.
        let scale = (links.len() as f64 / shapes.len().max(1) as f64 / 2.0).clamp(1.0, 2.5);
        for point in
            shapes.iter_mut().map(|shape| &mut shape.position).chain(links.iter_mut().flat_map(|link| &mut link.bends))
        {
            *point = Point { x: point.x * scale, y: point.y * scale };
        }
        Self { title: net.id.clone(), shapes, links }
    }

    /// Steps between the same two states share a link.
    pub fn of_system(system: &TransitionSystem, placed: bool) -> Self {
        let mut labels = BTreeMap::<(usize, usize, Style), Vec<String>>::new();
        for edge in &system.edges {
            let style =
                if edge.step.iter().any(|(a, _)| system.reverses[a].is_some()) { Style::Reverse } else { Style::Plain };
            let label = edge.single().map_or_else(|| system.show_step(&edge.step), |a| system.actions[a].clone());
            labels.entry((edge.source.index(), edge.target.index(), style)).or_default().push(label);
        }
        let forward: Vec<_> =
            labels.keys().filter(|key| placed && key.2 == Style::Plain).map(|&(from, to, _)| (from, to)).collect();
        let initial: Vec<usize> = system.initial.iter().map(|state| state.index()).collect();
        let layers = layout::layers::lay_out(
            if placed { system.states.len() } else { 0 },
            &forward,
            if placed { &initial } else { &[] },
        );
        let stretch = |point: &Point| Point { x: point.x * 1.6, y: point.y * 1.4 };
        let shape = |(i, label): (usize, &String)| {
            let style = if system.is_initial(i.into()) { Style::Initial } else { Style::Plain };
            Shape {
                is_box: false,
                style,
                label: label.clone(),
                tokens: 0,
                position: layers.positions.get(i).map(stretch).unwrap_or_default(),
            }
        };
        let link = |((from, to, style), labels): ((usize, usize, Style), Vec<String>)| Link {
            from,
            to,
            label: labels.join(", "),
            head: Head::Arrow,
            style,
            bends: Vec::new(),
        };
        Self {
            title: system.id.clone(),
            shapes: system.states.iter().enumerate().map(shape).collect(),
            links: labels.into_iter().map(link).collect(),
        }
    }
}

/// Scales up a drawing made for smaller shapes, and forgets one whose nodes lie on top of each other.
fn make_room(net: &mut Net) {
    let points: Vec<Point> = net.nodes().filter_map(|node| net.look_of(node).position).collect();
    let nearest = |i: usize| {
        (0..points.len())
            .filter(|&j| j != i)
            .map(|j| (points[i].x - points[j].x).hypot(points[i].y - points[j].y))
            .fold(1e9, f64::min)
    };
    let mut gaps: Vec<f64> = (0..points.len()).map(nearest).collect();
    gaps.sort_by(f64::total_cmp);
    let scale = gaps.get(gaps.len() / 10).map(|gap| (80.0 / gap).max(1.0)).filter(|&scale| scale < 8.0);
    let scaled = |point: Point| scale.map(|scale| Point { x: point.x * scale, y: point.y * scale });
    for node in net.nodes() {
        let look = net.parts_mut(node).2;
        look.position = look.position.and_then(scaled);
    }
    for detail in net.arcs.iter_mut().map(|arc| arc.look.detail_mut()) {
        detail.bends = detail.bends.iter().copied().filter_map(scaled).collect();
    }
}
