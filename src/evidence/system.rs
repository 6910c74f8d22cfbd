//! Why a transition system is not CEST, and why no net solves it.

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::model::{ActionIx, Edge, StateIx, Step};

/// A counterexample to one of the four axioms of a CEST system. Its numbers are indices into
/// [`TransitionSystem::states`](crate::TransitionSystem::states) and
/// [`TransitionSystem::actions`](crate::TransitionSystem::actions).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum BrokenAxiom {
    /// CE: two paths with the same effect end in different states.
    ConstantEffect(DivergingPaths),
    /// REA: no initial state leads to this one.
    Reachability(usize),
    /// EL: this edge has the empty step, but is no loop.
    EmptyLoops(Edge),
    /// SEQ: a step cannot be taken in two parts.
    Sequentialisability(IndivisibleStep),
}

/// Two undirected paths from one state whose signatures are equal up to cycles, but whose ends differ.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DivergingPaths {
    pub(crate) start: StateIx,
    pub(crate) paths: [UndirectedPath; 2],
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct UndirectedPath {
    pub end: StateIx,
    /// The firing counts, in which an edge walked backwards counts negatively.
    pub signature: Vec<(ActionIx, IBig)>,
}

/// An edge whose step is the sum of two parts that cannot be taken one after the other.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IndivisibleStep {
    pub(crate) edge: Edge,
    pub(crate) first: Step,
    pub(crate) second: Step,
}

/// Why no net solves a transition system. Its numbers are indices, as in [`BrokenAxiom`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unsolvable {
    /// No net's graph breaks this axiom.
    Axiom(BrokenAxiom),
    /// Every region has the same tokens at these two states.
    States([usize; 2]),
    /// Every region allows a step at a state that lacks it.
    Step(InseparableStep),
}

/// In firing counts modulo cycles, a state is a weighted mean of states, and the same mean of steps that they have is
/// at least a step that it lacks. So a place that allows those steps allows this one too.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InseparableStep {
    pub(crate) state: StateIx,
    pub(crate) step: Step,
    pub(crate) parts: Vec<WeightedStep>,
}

/// One state of a weighted mean, with a step that it has.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WeightedStep {
    pub(crate) weight: RBig,
    pub(crate) state: StateIx,
    pub(crate) step: Step,
}

/// How a net falls short of solving a system.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Mismatch {
    /// The net's steps at the state are not as many as the system's edges, or two edges have one step.
    Steps { state: StateIx, enabled: usize, edges: usize },
    /// The net does not enable the step, or it leads to a marking that is not the target's alone.
    Edge(Edge),
}

impl DivergingPaths {
    /// The state at which both paths start.
    pub fn start(&self) -> usize {
        self.start.index()
    }

    /// The states at which they end.
    pub fn ends(&self) -> [usize; 2] {
        self.paths.each_ref().map(|path| path.end.index())
    }
}

impl IndivisibleStep {
    /// The edge that takes the step at once.
    pub fn edge(&self) -> &Edge {
        &self.edge
    }

    /// The two parts, in the order in which they cannot be taken, as actions with their counts.
    pub fn parts(&self) -> [Vec<(usize, u64)>; 2] {
        [self.first.indices(), self.second.indices()]
    }
}

impl InseparableStep {
    /// The state that lacks the step.
    pub fn state(&self) -> usize {
        self.state.index()
    }

    /// The step, as actions with their counts.
    pub fn step(&self) -> Vec<(usize, u64)> {
        self.step.indices()
    }

    /// The states of which [`InseparableStep::state`] is a weighted mean.
    pub fn parts(&self) -> &[WeightedStep] {
        &self.parts
    }
}

impl WeightedStep {
    /// The state.
    pub fn state(&self) -> usize {
        self.state.index()
    }

    /// A step that it has, as actions with their counts. It may be the empty one.
    pub fn step(&self) -> Vec<(usize, u64)> {
        self.step.indices()
    }
}
