//! Isomorphism of coloured graphs, by individualisation and refinement. It knows nothing of nets.
//!
//! [Refinement](refine) splits the vertices into cells until all of one cell have the same numbers of neighbours in
//! each cell. Where that leaves a choice, the [search] gives one vertex a cell of its own, and refines again.

mod graph;
mod nearest;
mod partition;
mod refine;
mod search;
#[cfg(test)]
mod tests;

pub use graph::{Edge, Graph};
pub use nearest::nearest;
pub use partition::{Keyed, Partition};
pub use refine::invariant;
pub use search::{Found, isomorphism};
