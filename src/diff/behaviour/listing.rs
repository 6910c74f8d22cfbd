//! One side of a comparison, with the states that have been listed so far.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::limits::{Budget, Defect, Lease, Limit, Limited, Meter, Obstacle, Stop};
use crate::model::{ActionIx, ArcKind, Flow, Marking, Net, PlaceIx, Semantics, StateIx, TransitionSystem, filled};
use crate::space::{Exploration, Explorer, explore_explicitly, lease_net};
use crate::system::graph::system_of;

#[derive(Clone, Copy)]
pub enum Actor<'a> {
    Net(&'a Net),
    System(&'a TransitionSystem),
}

pub struct Listing<'a> {
    states: States<'a>,
    _lease: Lease,
}

enum States<'a> {
    /// A move is a transition.
    OfNet { net: &'a Net, explorer: Box<Explorer>, is_infinite: bool },
    /// A move is an edge.
    OfSystem(Cow<'a, TransitionSystem>),
}

impl<'a> Listing<'a> {
    /// With steps, all states of a net are listed at once.
    pub fn new(actor: Actor<'a>, semantics: Semantics, budget: &Budget) -> Limited<Self> {
        let (net, mut lease) = match actor {
            Actor::Net(net) => (net, lease_net(net, budget)?),
            Actor::System(system) => {
                return Ok(Self {
                    states: States::OfSystem(Cow::Borrowed(system)),
                    _lease: budget.lease(system.bytes())?,
                });
            }
        };
        let flow = Flow::of(net);
        let states = match semantics {
            Semantics::Sequential => {
                States::OfNet { net, explorer: Explorer::new(&flow, budget)?.into(), is_infinite: false }
            }
            Semantics::Step if net.has_arc(ArcKind::Reset) => return Err(Obstacle::StepsWithResets.into()),
            Semantics::Step => {
                let space = explore_explicitly(&flow, budget)?.map_err(|_| Obstacle::InfinitelyManyStates)?;
                let system = system_of(net, &space, semantics, budget)?;
                lease.grow(system.bytes())?;
                States::OfSystem(Cow::Owned(system))
            }
        };
        Ok(Self { states, _lease: lease })
    }

    /// Lists more than so many states, if there are. Returns whether the limit on states has cut that short.
    pub fn advance(&mut self, states: usize, budget: &Budget) -> Limited<bool> {
        let States::OfNet { explorer, is_infinite, .. } = &mut self.states else { return Ok(false) };
        loop {
            match explorer.advance(states, budget) {
                Ok(Exploration::Unbounded(_)) if *is_infinite => return Err(Stop::overflow("a token count")),
                Ok(Exploration::Unbounded(_)) => {
                    *is_infinite = true;
                    explorer.ignore_pumps();
                }
                Ok(Exploration::Complete | Exploration::Paused) => return Ok(false),
                Err(Stop::Limit(Limit::States(_))) => return Ok(true),
                Err(stop) => return Err(stop),
            }
        }
    }

    pub fn is_infinite(&self) -> bool {
        matches!(self.states, States::OfNet { is_infinite: true, .. })
    }

    pub fn net(&self) -> Option<&'a Net> {
        if let States::OfNet { net, .. } = self.states { Some(net) } else { None }
    }

    pub fn len(&self) -> usize {
        match &self.states {
            States::OfNet { explorer, .. } => explorer.space.len(),
            States::OfSystem(system) => system.states.len(),
        }
    }

    /// The moves of so many of the first states are known.
    pub fn expanded(&self) -> usize {
        if let States::OfNet { explorer, .. } = &self.states { explorer.space.expanded } else { self.len() }
    }

    /// The moves of every state are known that fewer than so many moves lead to.
    pub fn known_depth(&self) -> usize {
        match &self.states {
            States::OfNet { explorer, .. } if !explorer.space.is_complete() => {
                explorer.space.run(StateIx::new(explorer.space.expanded)).len()
            }
            _ => usize::MAX,
        }
    }

    pub fn initial_states(&self) -> Vec<usize> {
        if let States::OfSystem(system) = &self.states { system.initial_states() } else { vec![0] }
    }

    /// Those that are listed.
    pub fn final_states(&self, meter: &Meter) -> Limited<Vec<StateIx>> {
        let States::OfNet { net, explorer, .. } = &self.states else { return Ok(Vec::new()) };
        let mut states = Vec::new();
        for marking in final_markings(net) {
            meter.scan(size_of_val(&marking.raw[..]))?;
            states.extend(explorer.space.table.find_marking(&marking));
        }
        Ok(states)
    }

    /// For each move, `None` if it is silent. A step of several actions is a label of its own.
    pub fn labels(&self) -> Box<dyn Iterator<Item = Option<Cow<'_, str>>> + '_> {
        match &self.states {
            States::OfNet { net, .. } => {
                Box::new((0..net.transitions.len()).map(|transition| net.visible_label(transition).map(Cow::from)))
            }
            States::OfSystem(system) => Box::new(system.edges.iter().map(|edge| {
                if let Some(action) = edge.single() {
                    return system.visible_label(action).map(Cow::from);
                }
                let mut counts = BTreeMap::<Option<&str>, u128>::new();
                for (action, times) in &edge.step {
                    *counts.entry(system.visible_label(action)).or_default() += u128::from(times);
                }
                let terms = counts.into_iter().map(|(label, count)| format!("{count}*{}", label.unwrap_or("tau")));
                Some(format!("{{{}}}", Vec::from_iter(terms).join(", ")).into())
            })),
        }
    }

    /// Visits the source, the number and the target of each known move, in the order of the sources.
    pub fn each_move(&self, mut visit: impl FnMut(usize, usize, usize) -> Limited<()>) -> Limited<()> {
        match &self.states {
            States::OfNet { explorer, .. } => {
                let (space, mut enabled, mut scratch) = (&explorer.space, Vec::new(), Vec::new());
                for source in StateIx::all(space.expanded) {
                    space.forward.enabled(space.table.words(source), &mut enabled);
                    for &action in &enabled {
                        let target = space.successor(source, action, &mut scratch).ok_or(Defect::EdgeMissing)?;
                        visit(source.index(), action.index(), target.index())?;
                    }
                }
            }
            States::OfSystem(system) => {
                for (number, edge) in system.edges.iter().enumerate() {
                    visit(edge.source(), number, edge.target())?;
                }
            }
        }
        Ok(())
    }

    /// Replays moves by the net's firing rule, or along the system's edges.
    pub fn can_fire(&self, run: &[u32], must_complete: bool) -> bool {
        match &self.states {
            States::OfNet { net, explorer, .. } => {
                let flow = &explorer.space.flow;
                let mut marking = flow.initial.clone();
                let fires = run
                    .iter()
                    .all(|&it| flow.actions[ActionIx::new(it as usize)].fire_in_place(&mut marking).is_some());
                fires && (!must_complete || final_markings(net).any(|wanted| wanted == marking))
            }
            States::OfSystem(system) => {
                let edges: Vec<_> = run.iter().map(|&number| &system.edges[number as usize]).collect();
                edges.first().is_none_or(|edge| system.is_initial(edge.source))
                    && edges.windows(2).all(|pair| pair[0].target == pair[1].source)
            }
        }
    }

    pub fn ids(&self, run: &[u32]) -> Vec<String> {
        let id = |&number: &u32| match &self.states {
            States::OfNet { net, .. } => net.transitions[number as usize].id.clone(),
            States::OfSystem(system) => {
                let edge = &system.edges[number as usize];
                edge.single().map_or_else(|| system.show_step(&edge.step), |action| system.actions[action].clone())
            }
        };
        run.iter().map(id).collect()
    }
}

fn final_markings(net: &Net) -> impl Iterator<Item = Marking> {
    net.final_markings.iter().map(|tokens| {
        let mut marking: Marking = filled(0, net.places.len());
        for &(place, count) in tokens {
            marking[PlaceIx::new(place)] = count;
        }
        marking
    })
}
