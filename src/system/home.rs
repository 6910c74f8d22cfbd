//! Home states and home covers.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::limits::{Budget, Limited};
use crate::model::{StateIx, TransitionSystem};

/// What the search for components takes: the graph, its stacks, and at worst one component for each state.
const BYTES_PER_STATE: usize = 100;
const BYTES_PER_EDGE: usize = 24;

/// Both lists are in rising order.
pub struct Homes {
    /// The states that every state can reach.
    pub states: Vec<StateIx>,
    /// A least set of states of which every state can reach one.
    pub cover: Vec<StateIx>,
}

/// A home cover needs one state of each strongly connected component that no edge leaves, and no more.
pub fn homes(system: &TransitionSystem, budget: &Budget) -> Limited<Homes> {
    let working = BYTES_PER_STATE * system.states.len() + BYTES_PER_EDGE * system.edges.len();
    let _lease = budget.lease(system.bytes() + working)?;
    let mut terminal = Vec::new();
    for component in kosaraju_scc(&digraph(system, budget)?) {
        budget.tick()?;
        let mut states: Vec<StateIx> = component.into_iter().map(|node| StateIx::new(node.index())).collect();
        states.sort_unstable();
        let mut edges = states.iter().flat_map(|&state| system.edges_from(state));
        if edges.all(|edge| states.binary_search(&edge.target).is_ok()) {
            terminal.push(states);
        }
    }
    terminal.sort_unstable();
    let cover = terminal.iter().map(|component| component[0]).collect();
    let states = if terminal.len() == 1 { terminal.remove(0) } else { Vec::new() };
    Ok(Homes { states, cover })
}

fn digraph(system: &TransitionSystem, budget: &Budget) -> Limited<DiGraph<(), ()>> {
    let mut graph = DiGraph::with_capacity(system.states.len(), system.edges.len());
    for _ in &system.states {
        graph.add_node(());
    }
    for (number, edge) in system.edges.iter().enumerate() {
        budget.tick_at(number)?;
        graph.add_edge(NodeIndex::new(edge.source.index()), NodeIndex::new(edge.target.index()), ());
    }
    Ok(graph)
}
