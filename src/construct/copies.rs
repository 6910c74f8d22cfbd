//! Planning split and ptr reverses: merged copies for faces that guards can tell from the threats,
//! and pinned copies for the steps that have another face.

use super::assemble::{Pin, Reverse};
use crate::limits::{Limit, Limited};
use crate::model::untyped::{Step, System};
use crate::region::faces::{spoils, suspects};
use crate::region::{Care, Explicit, Face, Floor, Ground, Guard, Search};
use crate::space::Concurrency;

/// An action's threats, sorted by whether one guard can serve all its copies.
#[derive(Default)]
struct Threats {
    /// Guards against the threats outside the hull of the states that the action leads to.
    outer: Vec<Guard>,
    deep: bool,
    all: Vec<u32>,
    inner: Vec<u32>,
}

/// With `pinning`, steps may have faces that no guards can serve.
pub(super) fn plan(ground: &Explicit<'_>, concurrency: &Concurrency, pinning: bool) -> Limited<Vec<Reverse>> {
    let (budget, count, threatened) = (ground.budget(), concurrency.degree.len(), ground.threatened()?);
    let sort = |a: usize| match threatened.contains(&a) && ground.is_live(a) {
        true => sort_threats(ground, a, concurrency.degree[a]),
        false => Ok(Threats::default()),
    };
    let threats = budget.map(count, sort).into_iter().collect::<Limited<Vec<_>>>()?;
    let troubled = |a: usize| !threats[a].inner.is_empty();
    let suspects = (0..count)
        .map(|a| suspects(ground, a, if pinning { &threats[a].inner } else { &[] }))
        .collect::<Limited<Vec<_>>>()?;
    let listed = budget.map_ranges(if (0..count).any(troubled) { ground.space.len() } else { 0 }, 256, |states| {
        let (mut steps, mut lease) = (Vec::new(), budget.lease(0)?);
        for state in states.filter(|&state| ground.income.actions(state).into_iter().any(troubled)) {
            ground.income.each_maximal(state, budget, &mut |step| {
                let mut bad = false;
                for &(a, _) in step {
                    let face = Face { apex: state, others: System::without(step, a) };
                    for suspect in &suspects[a] {
                        bad = bad || spoils(ground, suspect, &face)?;
                    }
                }
                if step.iter().any(|&(a, _)| troubled(a)) {
                    lease.grow(256 + 64 * step.len())?;
                    steps.push((state, step.clone(), bad));
                }
                Ok(true)
            })?;
        }
        Ok((steps, lease))
    })?;
    let steps = || listed.iter().flat_map(|(steps, _)| steps);
    let slots = concurrency.degree.iter().fold(0usize, |sum, &degree| sum.saturating_add(degree as usize));
    let _copies = budget.lease(slots.saturating_mul(4096))?;
    let planned = budget.map(count, |a| {
        let copy = |slot: usize, guards: &[Guard]| Reverse {
            slot,
            guards: guards.to_vec(),
            deep: threats[a].deep,
            ..Reverse::mirror(a)
        };
        if !ground.is_live(a) {
            return Ok(vec![Reverse { blocked: threatened.contains(&a), ..Reverse::mirror(a) }]);
        }
        if !troubled(a) {
            return Ok((0..concurrency.degree[a] as usize).map(|slot| copy(slot, &threats[a].outer)).collect());
        }
        let good = steps().filter(|(_, step, bad)| !bad && step.iter().any(|&(b, _)| a == b));
        let mut faces: Vec<Face> =
            good.map(|(state, step, _)| Face { apex: *state, others: System::without(step, a) }).collect();
        let mut copies = Vec::new();
        while !faces.is_empty() {
            let group = merge(ground, &mut faces, &threats[a].inner)?;
            let again =
                group.iter().flat_map(|face| &face.others).filter(|&&(b, _)| a == b).map(|&(_, times)| times).max();
            let guards = guard_group(ground, group, &threats[a])?;
            copies.extend((0..=again.unwrap_or(0) as usize).map(|slot| copy(slot, &guards)));
        }
        Ok(copies)
    });
    let mut reverses: Vec<Reverse> = planned.into_iter().collect::<Limited<Vec<_>>>()?.concat();
    let bad: Vec<(usize, &Step)> = steps().filter(|(.., bad)| *bad).map(|(state, step, _)| (*state, step)).collect();
    let mut lease = budget.lease(0)?;
    for same in bad.chunk_by(|a, b| a.0 == b.0) {
        budget.tick()?;
        let reads = tell_apart(ground, same[0].0);
        for (number, &(state, step)) in same.iter().enumerate() {
            for (position, a) in step.iter().flat_map(|&(a, times)| (0..times).map(move |_| a)).enumerate() {
                lease.grow(4096)?;
                reverses.push(Reverse {
                    pin: Some(Pin { reads: reads.clone(), state, step: number, position }),
                    ..Reverse::mirror(a)
                });
            }
        }
    }
    reverses.sort_by_key(|reverse| reverse.action);
    Ok(reverses)
}

fn sort_threats(ground: &Explicit<'_>, action: usize, degree: u64) -> Limited<Threats> {
    if degree > 1 {
        let mut search = Search::new(ground, ground.terrain(action, Floor::Depth)?, Care::Thorough)?;
        if search.run(false)?.is_none() {
            return Ok(Threats { outer: search.finish()?, deep: true, ..Threats::default() });
        }
    }
    let mut search = Search::new(ground, ground.terrain(action, Floor::Once)?, Care::Thorough)?;
    let mut inner = Vec::new();
    while search.run(false)?.is_some() {
        inner.push(search.terrain.open.remove(0));
    }
    Ok(Threats { all: search.terrain.threats.clone(), outer: search.finish()?, deep: false, inner })
}

/// Takes out the first face, with as many others as leave the hull free of threats.
fn merge(ground: &Explicit<'_>, faces: &mut Vec<Face>, threats: &[u32]) -> Limited<Vec<Face>> {
    let (mut group, mut open) = (std::mem::take(faces), threats.to_vec());
    loop {
        let mut search = Search::new(ground, ground.on_faces(group.clone(), open)?, Care::Quick)?;
        let Some(inside) = search.run(false)? else { return Ok(group) };
        open = std::mem::take(&mut search.terrain.open);
        // Keeps the faces on one side of a cut through the threat, and turns the cut to take in those that just miss.
        let margins_with = |kept: &[usize]| -> Limited<Option<Vec<i128>>> {
            let kept_faces = kept.iter().map(|&i| group[i].clone()).collect();
            let mut cut = Search::new(ground, ground.on_faces(kept_faces, vec![inside.threat])?, Care::Quick)?;
            if cut.run(kept.len() == 1)?.is_some() {
                return Ok(None);
            }
            cut.terrain.margins(&cut.guards[0], inside.threat, &group).map(Some)
        };
        let (mut kept, mut tried) = (vec![0], Vec::new());
        let mut margins = margins_with(&kept)?
            .ok_or_else(|| Limit::Method("a face that seemed free of threats has no guard".into()))?;
        let (size, mut best) =
            (|margins: &[i128]| margins.iter().filter(|&&margin| margin > 0).count(), margins.clone());
        for _ in 0..16 {
            let Some(next) =
                (0..group.len()).rev().filter(|i| margins[*i] <= 0 && !tried.contains(i)).max_by_key(|&i| margins[i])
            else {
                break;
            };
            tried.push(next);
            if let Some(wider) = margins_with(&[&kept[..], &[next]].concat())? {
                kept.push(next);
                margins = wider;
                if size(&margins) > size(&best) {
                    best.clone_from(&margins);
                }
            }
        }
        let mut best = best.into_iter();
        faces.extend(group.extract_if(.., |_| best.next().is_some_and(|margin| margin <= 0)));
    }
}

fn guard_group(ground: &Explicit<'_>, group: Vec<Face>, threats: &Threats) -> Limited<Vec<Guard>> {
    let mut search = Search::new(ground, ground.on_faces(group, threats.all.clone())?, Care::Thorough)?;
    search.terrain.open.clone_from(&threats.inner);
    if search.run(true)?.is_some() {
        return Err(Limit::Method("merged faces that seemed free of threats have no guard".into()));
    }
    search.guards.extend(threats.outer.iter().cloned());
    search.finish()
}

/// A few places, with their tokens, that no other state has alike.
fn tell_apart(ground: &Explicit<'_>, state: usize) -> Vec<(usize, u64)> {
    let (table, marking) = (&ground.space.table, ground.space.table.marking(state));
    let (mut alike, mut reads): (Vec<usize>, _) =
        ((0..table.len()).filter(|&other| other != state).collect(), Vec::new());
    while !alike.is_empty() {
        let told = |&p: &usize| {
            alike
                .iter()
                .step_by(alike.len().div_ceil(256))
                .filter(|&&other| table.tokens(other, p) != marking[p])
                .count()
        };
        let Some(place) = (0..marking.len()).rev().max_by_key(told) else { break };
        alike.retain(|&other| table.tokens(other, place) == marking[place]);
        reads.push((place, marking[place]));
    }
    reads.sort_unstable();
    reads
}
