//! Inclusion of transition systems: a bijection of the states that keeps the initial ones and every edge.
//!
//! For reachable deterministic systems there is one candidate for each state. Otherwise the search backtracks.

use std::ops::Range;

use crate::error::Result;
use crate::evidence::diff::{Comparison, Exclusion};
use crate::limits::{Budget, Limited, Limits};
use crate::model::{
    ActionIx, ByAction, ByState, Edge, Map, StateIx, Step, TransitionSystem, Traversal, TreeState, filled,
};

/// A state's choice, its image, and its two lists of edges with the allocator's least blocks.
const BYTES_PER_STATE: usize = size_of::<ImageChoice>() + 16 + 2 * (size_of::<Vec<usize>>() + 32);
/// An edge is listed at its ends, in lists that may have room for twice their length.
const BYTES_PER_EDGE: usize = 4 * size_of::<usize>();

/// Whether two transition systems are isomorphic, or one is included in the other. Actions are matched by id.
///
/// ```
/// use unfire::{Limits, Restriction, Semantics};
///
/// let limits = Limits::default();
/// let net = unfire::parse_net("twice.net", "pl p (2)\ntr a p ->", None)?.net;
/// let steps = unfire::reachability_graph(&net, Semantics::Step, &limits)?.system;
/// let mut sets = steps.clone();
/// sets.restrict(Restriction::Set);
///
/// let comparison = unfire::diff_systems(&sets, &steps, &limits)?;
/// assert!(comparison.first_excluded.is_none());
/// let exclusion = comparison.second_excluded.expect("only the second has {2*a}");
/// assert_eq!(exclusion.explanation(&steps), "its edge s0 -{2*a}-> s2 has no counterpart");
/// # Ok::<(), unfire::Error>(())
/// ```
///
/// # Errors
/// [`Error::Undecided`](crate::Error::Undecided) if a limit is reached.
pub fn diff_systems(first: &TransitionSystem, second: &TransitionSystem, limits: &Limits) -> Result<Comparison> {
    Ok(diff_systems_within(first, second, &Budget::new(limits))?)
}

pub(crate) fn diff_systems_within(
    first: &TransitionSystem,
    second: &TransitionSystem,
    budget: &Budget,
) -> Limited<Comparison> {
    let _systems = budget.lease(first.bytes() + second.bytes())?;
    Ok(Comparison {
        first_excluded: exclusion(first, second, budget)?,
        second_excluded: exclusion(second, first, budget)?,
    })
}

/// Why `small` is not included in `large`, or nothing if it is.
fn exclusion(small: &TransitionSystem, large: &TransitionSystem, budget: &Budget) -> Limited<Option<Exclusion>> {
    if small.states.len() != large.states.len() {
        return Ok(Some(Exclusion::StateCount { own: small.states.len(), other: large.states.len() }));
    }
    if small.initial.len() != large.initial.len() {
        return Ok(Some(Exclusion::InitialStateCount { own: small.initial.len(), other: large.initial.len() }));
    }
    let forest = small.spanning_forest(budget)?;
    let lists = BYTES_PER_STATE * small.states.len() + BYTES_PER_EDGE * (small.edges.len() + large.edges.len());
    let _lease = budget.lease(lists + small.edges.iter().map(Edge::bytes).sum::<usize>())?;
    let namesakes = namesakes(small, large);
    let mut steps = Vec::with_capacity(small.edges.len());
    for edge in &small.edges {
        budget.tick_at(steps.len())?;
        match edge.step.iter().map(|(action, times)| Some((namesakes[action]?, times))).collect() {
            Some(step) => steps.push(step),
            None => return Ok(Some(Exclusion::MissingAction(edge.clone()))),
        }
    }
    Matching::new(small, large, steps, budget)?.complete(&forest.states)
}

/// For each action of `small`, that of `large` with the same id.
fn namesakes(small: &TransitionSystem, large: &TransitionSystem) -> ByAction<Option<ActionIx>> {
    let by_id: Map<&str, ActionIx> = large.actions.iter_enumerated().map(|(action, id)| (&**id, action)).collect();
    small.actions.iter().map(|id| by_id.get(&**id).copied()).collect()
}

/// A partial bijection from the states of `small` to those of `large`.
struct Matching<'a> {
    small: &'a TransitionSystem,
    large: &'a TransitionSystem,
    /// The step of each edge of `small`, in the actions of `large`.
    steps: Vec<Step>,
    /// The positions of the edges that start or end at each state of `small`.
    incident: ByState<Vec<usize>>,
    /// The edges into each state of `large`, by step and source.
    incoming: ByState<Vec<&'a Edge>>,
    image: ByState<Option<StateIx>>,
    is_taken: ByState<bool>,
    budget: &'a Budget,
}

/// The images that are left to try for one state. They are tried from the last.
struct ImageChoice {
    state: StateIx,
    pool: ImagePool,
    /// Positions in the pool.
    untried: Range<usize>,
}

/// A list of states of `large`.
#[derive(Clone, Copy)]
enum ImagePool {
    /// The targets of the edges from this state.
    Successors(StateIx),
    /// The sources of the edges into this state.
    Predecessors(StateIx),
    Initial,
    All,
}

/// What came of looking for the next image of a state.
enum Next {
    Image(StateIx),
    /// With the first edge that ruled out a candidate, if any did.
    Exhausted {
        lost_edge: Option<usize>,
    },
}

impl<'a> Matching<'a> {
    fn new(
        small: &'a TransitionSystem,
        large: &'a TransitionSystem,
        steps: Vec<Step>,
        budget: &'a Budget,
    ) -> Limited<Self> {
        let states = small.states.len();
        let mut incident: ByState<Vec<usize>> = filled(Vec::new(), states);
        for (number, edge) in small.edges.iter().enumerate() {
            budget.tick_at(number)?;
            incident[edge.source].push(number);
            incident[edge.target].push(number);
        }
        let mut incoming: ByState<Vec<&Edge>> = filled(Vec::new(), states);
        for (number, edge) in large.edges.iter().enumerate() {
            budget.tick_at(number)?;
            incoming[edge.target].push(edge);
        }
        for edges in &mut incoming {
            budget.tick()?;
            edges.sort_by_key(|edge| &edge.step);
        }
        let image = filled(None, states);
        Ok(Self { small, large, steps, incident, incoming, image, is_taken: filled(false, states), budget })
    }

    /// Matches the states in the order of a spanning forest. If that fails, gives the last of the deepest dead ends.
    fn complete(&mut self, forest: &[TreeState]) -> Limited<Option<Exclusion>> {
        let mut choices: Vec<ImageChoice> = Vec::new();
        let mut deepest = 0;
        let mut dead_end = None;
        while let Some(&tree_state) = forest.get(choices.len()) {
            let mut choice = self.choice_for(tree_state);
            match self.next_image(&mut choice)? {
                Next::Image(image) => {
                    self.assign(choice.state, image);
                    choices.push(choice);
                }
                Next::Exhausted { lost_edge } => {
                    if choices.len() >= deepest {
                        deepest = choices.len();
                        dead_end = Some(self.unmatched(tree_state, lost_edge));
                    }
                    if !self.backtrack(&mut choices)? {
                        return Ok(dead_end);
                    }
                }
            }
        }
        Ok(None)
    }

    /// Gives the last state that has another image that one. False if none has.
    fn backtrack(&mut self, choices: &mut Vec<ImageChoice>) -> Limited<bool> {
        while let Some(choice) = choices.last_mut() {
            if let Some(image) = self.image[choice.state].take() {
                self.is_taken[image] = false;
            }
            if let Next::Image(image) = self.next_image(choice)? {
                self.assign(choice.state, image);
                return Ok(true);
            }
            choices.pop();
        }
        Ok(false)
    }

    fn assign(&mut self, state: StateIx, image: StateIx) {
        self.image[state] = Some(image);
        self.is_taken[image] = true;
    }

    /// The image of a state must be joined to that of its parent as the two states are.
    fn choice_for(&self, TreeState { state, origin }: TreeState) -> ImageChoice {
        if let Some(origin) = origin
            && let Some(parent) = self.image[origin.parent]
        {
            let step = &self.steps[origin.edge];
            return match origin.direction {
                Traversal::Forward => {
                    let untried = with_step(self.large.edges_from(parent), step);
                    ImageChoice { state, pool: ImagePool::Successors(parent), untried }
                }
                Traversal::Backward => ImageChoice {
                    state,
                    pool: ImagePool::Predecessors(parent),
                    untried: with_step(&self.incoming[parent], step),
                },
            };
        }
        if self.small.is_initial(state) {
            ImageChoice { state, pool: ImagePool::Initial, untried: 0..self.large.initial.len() }
        } else {
            ImageChoice { state, pool: ImagePool::All, untried: 0..self.large.states.len() }
        }
    }

    fn next_image(&self, choice: &mut ImageChoice) -> Limited<Next> {
        let mut lost_edge = None;
        self.budget.tick()?;
        while let Some(position) = choice.untried.next_back() {
            self.budget.tick_at(position)?;
            let candidate = match choice.pool {
                ImagePool::Successors(source) => self.large.edges_from(source)[position].target,
                ImagePool::Predecessors(target) => self.incoming[target][position].source,
                ImagePool::Initial => self.large.initial[position],
                ImagePool::All => StateIx::new(position),
            };
            if self.is_taken[candidate] || self.small.is_initial(choice.state) != self.large.is_initial(candidate) {
                continue;
            }
            match self.lost_edge(choice.state, candidate) {
                Some(edge) => lost_edge = lost_edge.or(Some(edge)),
                None => return Ok(Next::Image(candidate)),
            }
        }
        Ok(Next::Exhausted { lost_edge })
    }

    /// The first edge between `state` and a matched state that `large` lacks if `candidate` is the image.
    fn lost_edge(&self, state: StateIx, candidate: StateIx) -> Option<usize> {
        let image = |end: StateIx| if end == state { Some(candidate) } else { self.image[end] };
        self.incident[state].iter().copied().find(|&number| {
            let edge = &self.small.edges[number];
            match (image(edge.source), image(edge.target)) {
                (Some(source), Some(target)) => !self.large.has_edge(source, &self.steps[number], target),
                _ => false,
            }
        })
    }

    fn unmatched(&self, tree_state: TreeState, lost_edge: Option<usize>) -> Exclusion {
        match lost_edge.or(tree_state.origin.map(|origin| origin.edge)) {
            Some(edge) => Exclusion::UnmatchedEdge(self.small.edges[edge].clone()),
            None => Exclusion::UnmatchedState(tree_state.state.index()),
        }
    }
}

/// The positions of the edges with this step, among edges that are ordered by step.
fn with_step(edges: &[impl std::borrow::Borrow<Edge>], step: &Step) -> Range<usize> {
    edges.partition_point(|edge| edge.borrow().step < *step)..edges.partition_point(|edge| edge.borrow().step <= *step)
}
