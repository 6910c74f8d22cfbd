//! The four axioms of a CEST system. Each check gives a counterexample, or nothing.

use std::collections::BTreeMap;

use dashu_int::IBig;
use dashu_int::ops::{DivEuclid, ExtendedGcd};

use crate::limits::{Budget, Limited};
use crate::model::Map;
use crate::model::untyped::System;
use crate::space::echelon::{Vector, combine, vector};

/// Each axiom's name with its counterexample.
pub fn check(system: &crate::model::TransitionSystem, budget: &Budget) -> Limited<[(&'static str, Option<String>); 4]> {
    let system = &System::from(system);
    Ok([
        ("CE", constant_effect_from_each(system, budget)?),
        ("REA", reachability(system)),
        ("EL", empty_loops(system)),
        ("SEQ", sequentialisability(system, budget)?),
    ])
}

pub fn reachability(system: &System) -> Option<String> {
    let state = system.reachable_from(&system.initial).iter().position(|reached| !reached)?;
    Some(format!("state {} is not reachable", system.states[state]))
}

/// Empty loops are implicit, so the axiom can fail only by an empty step that is no loop.
pub fn empty_loops(system: &System) -> Option<String> {
    let edge = system.edges.iter().find(|edge| edge.step.is_empty())?;
    Some(format!("the empty step {} is not a loop", system.show_edge(edge)))
}

/// By induction it is enough to split off one action, first and last.
pub fn sequentialisability(system: &System, budget: &Budget) -> Limited<Option<String>> {
    for (e, edge) in system.edges.iter().enumerate().filter(|(_, edge)| edge.single().is_none()) {
        budget.tick_at(e)?;
        for &(a, _) in &edge.step {
            let (one, rest) = (vec![(a, 1)], System::without(&edge.step, a));
            for (first, second) in [(&one, &rest), (&rest, &one)] {
                if system
                    .edges_with(edge.source, first)
                    .iter()
                    .all(|start| system.edges_with(start.target, second).is_empty())
                {
                    let (edge, first, second) =
                        (system.show_edge(edge), system.show_step(first), system.show_step(second));
                    return Ok(Some(format!("the step {edge} cannot be taken as {first} and then {second}")));
                }
            }
        }
    }
    Ok(None)
}

/// The integer combinations of some vectors, in Hermite's echelon form.
#[derive(Default)]
struct Lattice(BTreeMap<usize, Vector>);

impl Lattice {
    /// The one representative of `x`'s class.
    fn reduce(&self, mut x: Vector) -> Vector {
        let mut i = 0;
        while let Some((index, value)) = x.get(i) {
            let (index, row) = (*index, self.0.get(index));
            if let Some((row, times)) =
                row.map(|row| (row, value.div_euclid(&row[0].1))).filter(|(_, times)| !times.is_zero())
            {
                x = combine(&IBig::ONE, &x, &times, row);
            }
            i = x.partition_point(|(other, _)| *other <= index);
        }
        x
    }

    fn insert(&mut self, x: Vector, budget: &Budget) -> Limited<()> {
        let mut x = self.reduce(x);
        while let Some((lead, value)) = x.first().cloned() {
            budget.tick()?;
            let Some(row) = self.0.remove(&lead) else {
                let row = self.reduce(combine(&value.signum(), &x, &IBig::ZERO, &Vec::new()));
                self.0.insert(lead, row);
                break;
            };
            let (divisor, s, t) = (&row[0].1).gcd_ext(&value);
            let divisor = IBig::from(divisor);
            let merged = self.reduce(combine(&s, &row, &-t, &x));
            self.0.insert(lead, merged);
            x = self.reduce(combine(&(&value / &divisor), &row, &(&row[0].1 / &divisor), &x));
        }
        Ok(())
    }
}

/// A system with several initial states stands for one system from each.
fn constant_effect_from_each(system: &System, budget: &Budget) -> Limited<Option<String>> {
    if system.initial.len() == 1 {
        return constant_effect(system, budget);
    }
    for &start in &system.initial {
        let reached = system.reachable_from(&[start]);
        let mut part = System { initial: vec![start], ..system.clone() };
        part.edges.retain(|edge| reached[edge.source]);
        if let Some(fault) = constant_effect(&part, budget)? {
            return Ok(Some(fault));
        }
    }
    Ok(None)
}

/// Two paths have the same effect if their signatures differ by an integer, not a rational, combination of cycles.
fn constant_effect(system: &System, budget: &Budget) -> Limited<Option<String>> {
    let forest = system.spanning_forest();
    let step = |e: usize| vector(system.edges[e].step.iter().copied());
    let (mut signatures, mut roots) = (vec![Vector::new(); forest.len()], vec![0; forest.len()]);
    let mut lease = budget.lease(0)?;
    for &(state, origin) in &forest {
        roots[state] = origin.map_or(state, |(parent, ..)| roots[parent]);
        if let Some((parent, e, sign)) = origin {
            lease.grow(32 * (signatures[parent].len() + 2))?;
            signatures[state] = combine(&IBig::ONE, &signatures[parent], &IBig::from(-sign), &step(e));
        }
    }
    let mut cycles = Lattice::default();
    for (e, edge) in system.edges.iter().enumerate() {
        budget.tick_at(e)?;
        let gap = combine(&IBig::ONE, &signatures[edge.target], &IBig::ONE, &signatures[edge.source]);
        cycles.insert(combine(&IBig::ONE, &gap, &IBig::ONE, &step(e)), budget)?;
    }
    let show = |x: &Vector| {
        let terms: Vec<_> = x.iter().map(|(a, times)| format!("{times}*{}", system.actions[*a])).collect();
        format!("{{{}}}", terms.join(", "))
    };
    let mut seen = Map::default();
    for &(state, _) in &forest {
        budget.tick()?;
        if let Some(other) = seen.insert((roots[state], cycles.reduce(signatures[state].clone())), state) {
            let name = |state: usize| &system.states[state];
            return Ok(Some(format!(
                "the undirected paths from {} to {} and to {} end in different states, but their signatures {} and {}, \
                 in which an edge walked backwards counts negatively, are equal up to cycles",
                name(roots[state]),
                name(other),
                name(state),
                show(&signatures[other]),
                show(&signatures[state])
            )));
        }
    }
    Ok(None)
}
