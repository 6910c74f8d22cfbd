//! Collecting the edges of a new system within the limits.

use crate::limits::{Budget, Lease, Limited};
use crate::model::Edge;

pub struct EdgeList<'a> {
    edges: Vec<Edge>,
    budget: &'a Budget,
    lease: Lease,
}

impl<'a> EdgeList<'a> {
    pub fn new(budget: &'a Budget) -> Limited<Self> {
        Ok(Self { edges: Vec::new(), budget, lease: budget.lease(0)? })
    }

    /// An empty loop is implicit, and left out.
    pub fn push(&mut self, edge: Edge) -> Limited<()> {
        if edge.step.is_empty() && edge.source == edge.target {
            return Ok(());
        }
        self.budget.tick_at(self.edges.len())?;
        self.lease.grow(edge.bytes())?;
        self.edges.push(edge);
        Ok(())
    }

    /// In order, and no two alike.
    pub fn finish(&mut self) -> Limited<Vec<Edge>> {
        // Comparing steps is the slow part, so it is done state by state, with an eye on the clock.
        self.edges.sort_unstable_by_key(|edge| edge.source);
        for of_one_state in self.edges.chunk_by_mut(|a, b| a.source == b.source) {
            self.budget.tick()?;
            of_one_state.sort_unstable();
        }
        self.edges.dedup();
        Ok(std::mem::take(&mut self.edges))
    }
}
