//! Reachability graphs, their restrictions and their reverses.

use crate::limits::{Budget, Limited, Obstacle};
use crate::model::untyped::{Edge, Step, System};
use crate::model::{Mode, Names, Net, Semantics, StateIx};
use crate::space::ExplicitSpace;
use crate::space::steps::each_step;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Restriction {
    /// Single actions
    Seq,
    /// Steps in which no action occurs twice
    Set,
    /// Steps of one action, any number of times
    Spike,
}

/// The bytes that an edge is reckoned to take.
fn size(step: &Step) -> usize {
    80 + 32 * step.len()
}

/// State `i` of the result is state `i` of the space.
pub fn reachability(net: &Net, space: &ExplicitSpace, semantics: Semantics, budget: &Budget) -> Limited<System> {
    let actions = &space.flow.actions;
    if semantics == Semantics::Step
        && actions.iter().zip(&space.edges).any(|(action, &edges)| action.pre.is_empty() && edges > 0)
    {
        return Err(Obstacle::InfinitelyManySteps.into());
    }
    let (mut edges, mut enabled, mut scratch, mut lease) = (Vec::new(), Vec::new(), Vec::new(), budget.lease(0)?);
    for source in space.states() {
        space.forward.enabled(space.table.words(source), &mut enabled);
        let mut add = |step: Step, target: Option<StateIx>| {
            lease.grow(size(&step))?;
            edges.push(Edge { source: source.index(), step, target: target.ok_or(Obstacle::StepLeavesGraph)?.index() });
            budget.tick_at(edges.len())
        };
        if semantics == Semantics::Sequential {
            for &action in &enabled {
                add(vec![(action.index(), 1)], space.successor(source, action, &mut scratch))?;
            }
            continue;
        }
        let marking = space.table.marking(source);
        let _ = each_step::<()>(actions, enabled.iter().copied(), &marking, u64::MAX, |step| {
            let target = space.flow.fire_step(&marking, step).and_then(|next| space.table.find_marking(&next));
            add(step.iter().map(|(action, times)| (action.index(), times)).collect(), target)?;
            Ok(std::ops::ControlFlow::Continue(()))
        })?;
    }
    let mut system = System {
        id: net.id.clone(),
        states: (0..space.len()).map(|state| format!("s{state}")).collect(),
        initial: vec![0],
        actions: net.transitions.iter().map(|transition| transition.id.clone()).collect(),
        reverses: net.transitions.iter().map(|transition| transition.reverses).collect(),
        edges: Vec::new(),
        has_steps: semantics == Semantics::Step,
    };
    system.set_edges(edges);
    Ok(system)
}

pub fn restrict(system: &mut System, restriction: Restriction) {
    system.edges.retain(|edge| match restriction {
        Restriction::Seq => edge.is_set() && edge.is_spike(),
        Restriction::Set => edge.is_set(),
        Restriction::Spike => edge.is_spike(),
    });
}

/// The direct, set or mixed reverse of a CEST system.
pub fn reverse(system: &System, mode: Mode, budget: &Budget) -> Limited<System> {
    let count = system.actions.len();
    let mut names: Names = system.actions.iter().map(String::as_str).collect();
    let mut reversed = System { edges: Vec::new(), ..system.clone() };
    reversed.actions.extend(system.actions.iter().map(|action| names.fresh(&format!("{action}_rev"))));
    reversed.reverses.extend((0..count).map(Some));
    let (mut edges, mut lease) = (system.edges.clone(), budget.lease(0)?);
    for edge in system.edges.iter().filter(|edge| mode != Mode::Set || edge.is_set()) {
        let after = |step: &Step| system.edges_with(edge.source, step).first().map_or(edge.source, |edge| edge.target);
        // How often each action of the step is undone, counted down like an odometer.
        let mut undone: Vec<u64> = edge.step.iter().map(|&(_, times)| times).collect();
        loop {
            let part = |times: &dyn Fn(u64, u64) -> u64| -> Step {
                edge.step
                    .iter()
                    .zip(&undone)
                    .map(|(&(a, all), &undone)| (a, times(all, undone)))
                    .filter(|&(_, times)| times > 0)
                    .collect()
            };
            let (alpha, beta) = (part(&|_, undone| undone), part(&|all, undone| all - undone));
            let step: Step = beta.iter().copied().chain(alpha.iter().map(|&(a, times)| (count + a, times))).collect();
            lease.grow(size(&step))?;
            edges.push(Edge { source: after(&alpha), step, target: after(&beta) });
            budget.tick_at(edges.len())?;
            let Some(i) = undone.iter().position(|&times| times > 0).filter(|_| mode == Mode::Mixed) else { break };
            undone[i] -= 1;
            (0..i).for_each(|j| undone[j] = edge.step[j].1);
        }
    }
    reversed.set_edges(edges);
    Ok(reversed)
}

/// Every edge turned round, and started in `initial`. The actions then stand for their reverses.
pub fn turn_round(system: &System, initial: Vec<usize>) -> System {
    let mut turned = System { initial, edges: Vec::new(), ..system.clone() };
    turned.set_edges(
        system
            .edges
            .iter()
            .map(|edge| Edge { source: edge.target, step: edge.step.clone(), target: edge.source })
            .collect(),
    );
    turned
}
