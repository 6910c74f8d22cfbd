//! Home states and home covers.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::model::untyped::System;

pub struct Homes {
    /// The states that every state can reach.
    pub states: Vec<usize>,
    /// A least set of states of which every state can reach one.
    pub cover: Vec<usize>,
}

/// A home cover needs one state of each strongly connected component that no edge leaves, and no more.
pub fn homes(system: &System) -> Homes {
    let mut graph = DiGraph::<(), ()>::new();
    system.states.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(system.edges.iter().map(|edge| (NodeIndex::new(edge.source), NodeIndex::new(edge.target))));
    let mut components: Vec<Vec<usize>> =
        kosaraju_scc(&graph).into_iter().map(|c| c.into_iter().map(NodeIndex::index).collect()).collect();
    components.iter_mut().for_each(|component| component.sort_unstable());
    components.retain(|c| {
        c.iter().all(|&state| system.edges_from(state).iter().all(|edge| c.binary_search(&edge.target).is_ok()))
    });
    components.sort_unstable();
    let cover = components.iter().map(|component| component[0]).collect();
    Homes { states: if components.len() == 1 { components.remove(0) } else { Vec::new() }, cover }
}
