//! The properties that the arcs decide, in linear time. A read arc is an input and an output. Inhibitor and reset arcs are
//! neither, but connect their ends. A complement place stands for a capacity or an inhibitor arc, and is passed over.

use petgraph::unionfind::UnionFind;

use crate::evidence::property::{Misshape, Property};
use crate::model::{Arc, ArcKind, Net, Node, PlaceIx, Role};

#[derive(Debug, Clone, Copy)]
pub struct Workflow {
    pub source: PlaceIx,
    pub sink: PlaceIx,
}

/// For each node by its number, the nodes that its arcs lead to, sorted.
struct Neighbours {
    starts: Vec<usize>,
    nodes: Vec<u32>,
}

pub struct Structure<'a> {
    net: &'a Net,
    outputs: Neighbours,
    inputs: Neighbours,
}

pub fn is_complement(net: &Net, node: usize) -> bool {
    net.places.get(node).is_some_and(|place| place.role == Some(Role::Complement))
}

fn own_arcs(net: &Net) -> impl Iterator<Item = &Arc> {
    net.arcs.iter().filter(|arc| !is_complement(net, arc.place))
}

fn own_nodes(net: &Net, count: usize) -> impl Iterator<Item = usize> {
    (0..count).filter(|&node| !is_complement(net, node))
}

impl Neighbours {
    fn new(count: usize, mut pairs: Vec<[u32; 2]>) -> Self {
        pairs.sort_unstable();
        pairs.dedup();
        let mut starts = Vec::with_capacity(count + 1);
        for (position, &[node, _]) in pairs.iter().enumerate() {
            starts.resize(node as usize + 1, position);
        }
        starts.resize(count + 1, pairs.len());
        Self { starts, nodes: pairs.into_iter().map(|[_, neighbour]| neighbour).collect() }
    }

    fn of(&self, node: usize) -> &[u32] {
        &self.nodes[self.starts[node]..self.starts[node + 1]]
    }

    /// A node that no path from `start` leads to.
    fn unreached(&self, net: &Net, start: usize) -> Option<usize> {
        let mut is_reached: Vec<bool> = (0..net.node_count()).map(|node| is_complement(net, node)).collect();
        let mut open = vec![start];
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                open.extend(self.of(node).iter().map(|&next| next as usize));
            }
        }
        is_reached.iter().position(|&is_reached| !is_reached)
    }
}

impl<'a> Structure<'a> {
    pub fn of(net: &'a Net) -> Self {
        let mut pairs = Vec::with_capacity(net.arcs.len());
        for arc in own_arcs(net) {
            let (place, transition) = (arc.place as u32, net.number(Node::Transition(arc.transition)) as u32);
            if matches!(arc.kind, ArcKind::Input | ArcKind::Read) {
                pairs.push([place, transition]);
            }
            if matches!(arc.kind, ArcKind::Output | ArcKind::Read) {
                pairs.push([transition, place]);
            }
        }
        let inputs = Neighbours::new(net.node_count(), pairs.iter().map(|&[from, to]| [to, from]).collect());
        Self { net, inputs, outputs: Neighbours::new(net.node_count(), pairs) }
    }

    /// `None` if the property is not structural.
    pub fn has(&self, property: Property) -> Option<bool> {
        let Self { net, inputs, outputs } = self;
        let (mut places, mut transitions) = (own_nodes(net, net.places.len()), net.places.len()..net.node_count());
        let has_one_of_each = |node: usize| inputs.of(node).len() == 1 && outputs.of(node).len() == 1;
        let has_one_input = |&transition: &u32| inputs.of(transition as usize).len() == 1;
        let has_loop = |node: usize| inputs.of(node).iter().any(|input| outputs.of(node).binary_search(input).is_ok());
        Some(match property {
            Property::Ordinary => own_arcs(net).all(|arc| arc.kind.is_ordinary() && arc.weight == 1),
            Property::SimpleFreeChoice => {
                places.all(|place| outputs.of(place).len() < 2 || outputs.of(place).iter().all(has_one_input))
            }
            Property::ExtendedFreeChoice => self.is_extended_free_choice(),
            Property::StateMachine => transitions.all(has_one_of_each),
            Property::MarkedGraph => places.all(has_one_of_each),
            Property::Connected => self.is_connected(),
            Property::StronglyConnected => {
                let first = own_nodes(net, net.node_count()).next();
                first.and_then(|node| outputs.unreached(net, node).or(inputs.unreached(net, node))).is_none()
            }
            Property::SourcePlace => places.any(|place| inputs.of(place).is_empty()),
            Property::SinkPlace => places.any(|place| outputs.of(place).is_empty()),
            Property::SourceTransition => transitions.any(|transition| inputs.of(transition).is_empty()),
            Property::SinkTransition => transitions.any(|transition| outputs.of(transition).is_empty()),
            Property::LoopFree => !transitions.any(has_loop),
            Property::Conservative => !net.has_arc(ArcKind::Reset) && self.gains().iter().all(|&gain| gain == 0),
            Property::Subconservative => self.gains().iter().all(|&gain| gain <= 0),
            Property::WorkflowNet => self.workflow().is_ok(),
            _ => return None,
        })
    }

    /// Each transition is held against one other, the first taker of its first input. Then each place is enough to show
    /// that all its takers were held against the same.
    fn is_extended_free_choice(&self) -> bool {
        let Self { net, inputs, outputs } = self;
        let model =
            |transition: usize| inputs.of(transition).first().map(|&place| outputs.of(place as usize)[0] as usize);
        let is_like_model =
            |transition: usize| model(transition).is_none_or(|it| inputs.of(it) == inputs.of(transition));
        let have_one_model = |takers: &[u32]| takers.iter().all(|&it| model(it as usize) == model(takers[0] as usize));
        (net.places.len()..net.node_count()).all(is_like_model)
            && (0..net.places.len()).all(|place| have_one_model(outputs.of(place)))
    }

    fn is_connected(&self) -> bool {
        let net = self.net;
        let mut parts = UnionFind::<usize>::new(net.node_count());
        let joins = own_arcs(net).filter(|arc| parts.union(net.number(arc.source()), net.number(arc.target()))).count();
        own_nodes(net, net.node_count()).count() - joins <= 1
    }

    /// For each transition, how many more tokens it gives than it takes.
    fn gains(&self) -> Vec<i128> {
        let mut gains = vec![0; self.net.transitions.len()];
        for arc in own_arcs(self.net).filter(|arc| arc.kind.is_ordinary()) {
            gains[arc.transition] += if arc.kind == ArcKind::Output { 1 } else { -1 } * i128::from(arc.weight);
        }
        gains
    }

    pub fn workflow(&self) -> Result<Workflow, Misshape> {
        let without = |neighbours: &Neighbours| -> Vec<PlaceIx> {
            let places = own_nodes(self.net, self.net.places.len());
            places.filter(|&place| neighbours.of(place).is_empty()).map(PlaceIx::new).collect()
        };
        let [source] = without(&self.inputs).try_into().map_err(Misshape::Sources)?;
        let [sink] = without(&self.outputs).try_into().map_err(Misshape::Sinks)?;
        match self.outputs.unreached(self.net, source.index()).or(self.inputs.unreached(self.net, sink.index())) {
            Some(node) => Err(Misshape::Astray(self.net.node(node))),
            None => Ok(Workflow { source, sink }),
        }
    }
}
