//! Nets and transition systems as coloured graphs, which are isomorphic exactly if the two are equal up to renaming.
//!
//! A net's vertices are its nodes, with their numbers, and then its final markings and rules of priority. A system's are its actions, its states
//! and its edges.

use crate::isomorphism::{Edge, Graph};
use crate::limits::{Limited, Meter};
use crate::model::{ArcKind, Look, Map, Net, Node, Statement, TransitionSystem};

/// What a renaming must keep besides the structure.
#[derive(Clone, Copy)]
pub struct Detail {
    /// Those of the transitions, with their silence.
    pub labels: bool,
    /// Those of the places.
    pub names: bool,
    pub conditions: bool,
}

/// What a vertex or an edge stands for. Stored shapes rest on these numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Place = 0,
    Transition = 1,
    FinalMarking = 2,
    Input = 3,
    Output = 4,
    Read = 5,
    Inhibitor = 6,
    Reset = 7,
    Reverses = 8,
    /// From a final marking to a place, or from a system's edge to an action.
    Contains = 9,
    Priority = 10,
    State = 11,
    Move = 12,
    /// Into and out of the vertex for a system's edge, or for a rule of priority.
    Leads = 13,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Colour<'a> {
    pub sort: Sort,
    /// Tokens or a weight.
    pub number: u64,
    label: Option<&'a str>,
    statements: Vec<Statement>,
}

/// Numbers the colours of the graphs that are to be compared.
pub struct Palette<'a> {
    numbers: Map<Colour<'a>, u32>,
    detail: Detail,
    meter: &'a Meter,
}

pub struct Encoded {
    pub colours: Vec<u32>,
    edges: Vec<Edge>,
}

impl Detail {
    pub const BARE: Self = Self { labels: false, names: false, conditions: false };
    pub const LABELS: Self = Self { labels: true, ..Self::BARE };
    pub const NAMES: Self = Self { names: true, ..Self::LABELS };

    pub fn with_conditions(self) -> Self {
        Self { conditions: true, ..self }
    }
}

impl Sort {
    pub fn of_arc(kind: ArcKind) -> Self {
        match kind {
            ArcKind::Input => Self::Input,
            ArcKind::Output => Self::Output,
            ArcKind::Read => Self::Read,
            ArcKind::Inhibitor => Self::Inhibitor,
            ArcKind::Reset => Self::Reset,
        }
    }
}

impl<'a> Palette<'a> {
    pub fn new(detail: Detail, meter: &'a Meter) -> Self {
        Self { numbers: Map::default(), detail, meter }
    }

    fn number(&mut self, sort: Sort, number: u64, label: Option<&'a str>, look: Option<&Look>) -> Limited<u32> {
        let label = label.filter(|_| self.detail.labels);
        let statements = look.filter(|_| self.detail.conditions).map(Look::statements).unwrap_or_default();
        let text_bytes: usize = statements.iter().map(|stated| size_of_val(stated) + stated.text.len()).sum();
        let next = self.numbers.len() as u32;
        let number = *self.numbers.entry(Colour { sort, number, label, statements }).or_insert(next);
        self.meter.charge(if number == next { 3 * size_of::<Colour<'_>>() + text_bytes } else { 0 })?;
        Ok(number)
    }

    /// The colours of the nodes alone, which are often enough to tell two nets apart.
    pub fn nodes(&mut self, net: &'a Net) -> Limited<Encoded> {
        self.meter.charge(net.node_count() * size_of::<u32>())?;
        let mut colours = Vec::with_capacity(net.node_count());
        for (index, place) in net.places.iter().enumerate() {
            let name = self.detail.names.then(|| net.shown_label(Node::Place(index)));
            colours.push(self.number(Sort::Place, place.tokens, name, Some(&place.look))?);
        }
        for (index, transition) in net.transitions.iter().enumerate() {
            let label = if self.detail.labels { net.visible_label(index) } else { None };
            colours.push(self.number(Sort::Transition, 0, label, Some(&transition.look))?);
        }
        Ok(Encoded { colours, edges: Vec::new() })
    }

    /// Adds the rest of the net to its [nodes](Palette::nodes).
    pub fn complete(&mut self, net: &'a Net, mut graph: Encoded) -> Limited<Encoded> {
        let transition = |index: usize| net.number(Node::Transition(index));
        graph.edges.reserve(net.arcs.len());
        for arc in &net.arcs {
            let colour = self.number(Sort::of_arc(arc.kind), arc.weight, None, Some(&arc.look))?;
            self.meter
                .push(&mut graph.edges, Edge { source: arc.place, target: transition(arc.transition), colour })?;
        }
        for reverse in net.places.len()..net.node_count() {
            if let Some(action) = net.action_undone_by(reverse) {
                self.join(&mut graph, [reverse, action], Sort::Reverses, 0)?;
            }
        }
        for marking in net.final_markings_by(|place| place) {
            let vertex = self.vertex(&mut graph, Sort::FinalMarking, 0, None)?;
            for (place, tokens) in marking {
                self.join(&mut graph, [vertex, place], Sort::Contains, tokens)?;
            }
        }
        if self.detail.conditions {
            for rule in net.normal_priority_rules(self.meter)? {
                let vertex = self.vertex(&mut graph, Sort::Priority, 0, None)?;
                let from_higher = rule.higher.into_iter().map(|higher| [transition(higher), vertex]);
                for ends in from_higher.chain(rule.lower.into_iter().map(|lower| [vertex, transition(lower)])) {
                    self.join(&mut graph, ends, Sort::Leads, 0)?;
                }
            }
        }
        Ok(graph)
    }

    pub fn net(&mut self, net: &'a Net) -> Limited<Encoded> {
        let nodes = self.nodes(net)?;
        self.complete(net, nodes)
    }

    pub fn system(&mut self, system: &'a TransitionSystem) -> Limited<Encoded> {
        let mut graph = Encoded { colours: Vec::new(), edges: Vec::new() };
        for (action, undone) in system.reverses.iter_enumerated() {
            self.vertex(&mut graph, Sort::Transition, 0, system.visible_label(action))?;
            if let Some(undone) = undone {
                self.join(&mut graph, [action.index(), undone.index()], Sort::Reverses, 0)?;
            }
        }
        for state in system.states.keys() {
            self.vertex(&mut graph, Sort::State, system.is_initial(state).into(), None)?;
        }
        for edge in &system.edges {
            let vertex = self.vertex(&mut graph, Sort::Move, 0, None)?;
            self.join(&mut graph, [system.actions.len() + edge.source(), vertex], Sort::Leads, 0)?;
            self.join(&mut graph, [vertex, system.actions.len() + edge.target()], Sort::Leads, 0)?;
            for (action, times) in &edge.step {
                self.join(&mut graph, [vertex, action.index()], Sort::Contains, times)?;
            }
        }
        Ok(graph)
    }

    fn vertex(&mut self, graph: &mut Encoded, sort: Sort, number: u64, label: Option<&'a str>) -> Limited<usize> {
        let colour = self.number(sort, number, label, None)?;
        self.meter.push(&mut graph.colours, colour)?;
        Ok(graph.colours.len() - 1)
    }

    fn join(&mut self, graph: &mut Encoded, [source, target]: [usize; 2], sort: Sort, number: u64) -> Limited<()> {
        let colour = self.number(sort, number, None, None)?;
        self.meter.push(&mut graph.edges, Edge { source, target, colour })
    }

    /// For each number, that of its colour's sort.
    pub fn sorts(&self) -> Vec<u8> {
        let mut sorts = vec![0; self.numbers.len()];
        for (colour, &number) in &self.numbers {
            sorts[number as usize] = colour.sort as u8;
        }
        sorts
    }

    /// Gives the colours in order, and numbers those of the graph so. The order in the file then plays no part.
    pub fn into_sorted(self, graph: &mut Encoded) -> Vec<Colour<'a>> {
        let mut sorted = Vec::from_iter(self.numbers);
        sorted.sort_unstable();
        let mut ranks = vec![0; sorted.len()];
        for (rank, (_, number)) in (0..).zip(&sorted) {
            ranks[*number as usize] = rank;
        }
        for colour in graph.colours.iter_mut().chain(graph.edges.iter_mut().map(|edge| &mut edge.colour)) {
            *colour = ranks[*colour as usize];
        }
        sorted.into_iter().map(|(colour, _)| colour).collect()
    }
}

impl Encoded {
    pub fn into_graph(self, meter: &Meter) -> Limited<Graph> {
        let graph = Graph::new(self.colours, &self.edges, meter)?;
        meter.refund(size_of_val(&self.edges[..]));
        Ok(graph)
    }
}
