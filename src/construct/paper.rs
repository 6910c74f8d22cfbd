//! The paper's own constructions, for comparison with ours.

use super::assemble::{add_exact_read, add_reverse, block, start};
use super::finals::keep_final_markings;
use super::synthesize::synthesize;
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::model::untyped::Step;
use crate::model::{Mode, Net, Role, Semantics};
use crate::space::Space;
use crate::space::steps::Income;
use crate::system::{graph, home};

pub(super) fn construct(net: &Net, space: &Space, mode: Mode, budget: &Budget) -> Result<Net> {
    match mode {
        Mode::Mixed => keep_final_markings(net, join(net, space, budget)?, budget),
        Mode::Ptr => keep_final_markings(net, pin_all(net, space, budget)?, budget),
        _ => Err(Error::Invalid("--construction paper needs --mode mixed or --mode ptr".into())),
    }
}

/// `th-symsyn`: the net side by side with a solution of its reversed graph, started in a home cover.
fn join(net: &Net, space: &Space, budget: &Budget) -> Result<Net> {
    let system = graph::reachability(net, space, Semantics::Step, budget)?;
    let backward = synthesize(&graph::turn_round(&system, home::homes(&system).cover), Semantics::Step, budget)?;
    let mut builder = start(net);
    let mirrors = space.flow.mirrors();
    let reverses =
        (0..mirrors.len()).map(|a| add_reverse(&mut builder, a, None, &mirrors[a])).collect::<Result<Vec<_>>>()?;
    for (i, region) in backward.places.iter().enumerate() {
        let place = builder.added_place(&format!("guard{}", i + 1), region.tokens[0] as u64, Role::Guard, 0)?;
        for (a, &reverse) in reverses.iter().enumerate() {
            let (takes, gives) = (region.pre[a] as u64, (region.pre[a] + region.effect[a]) as u64);
            builder.take_and_give(place, reverse, takes, gives)?;
            builder.take_and_give(place, a, gives, takes)?;
        }
    }
    Ok(builder.finish())
}

/// `sect-split`: copies for every maximal step into every marking, each reading every place.
fn pin_all(net: &Net, space: &Space, budget: &Budget) -> Result<Net> {
    let (income, mut builder, mut lease) = (Income::new(space), start(net), budget.lease(0)?);
    let mut steps: Vec<(usize, Step)> = Vec::new();
    for state in 0..space.len() {
        income.each_maximal(state, budget, &mut |step| {
            lease.grow(64 + 16 * step.len()).map(|()| (steps.push((state, step.clone())), true).1)
        })?;
    }
    let largest = steps.iter().map(|(_, step)| step.iter().map(|&(_, times)| times).sum()).max().unwrap_or(1);
    let (mut numbers, mut mutexes) = (vec![0; net.transitions.len()], 0);
    let mut mutex = |builder: &mut crate::NetBuilder, tokens: u64, copy: usize, other: usize| -> Result<()> {
        mutexes += 1;
        budget.tick_at(mutexes).and_then(|()| lease.grow(2048))?;
        let place = builder.added_place(
            &format!("mutex{mutexes}"),
            tokens,
            Role::Mutex,
            builder.net.transitions[copy].look.page,
        )?;
        builder.take_and_give(place, copy, tokens, tokens)?;
        builder.take_and_give(place, other, 1, 1)
    };
    for same in steps.chunk_by(|a, b| a.0 == b.0) {
        let mut earlier = Vec::new();
        for (state, step) in same {
            let mut own = Vec::new();
            for a in step.iter().flat_map(|&(a, times)| (0..times).map(move |_| a)) {
                numbers[a] += 1;
                let copy = add_reverse(&mut builder, a, Some(numbers[a]), &income.mirrors[a])?;
                (0..net.places.len())
                    .try_for_each(|p| add_exact_read(&mut builder, p, copy, space.table.tokens(*state, p)))?;
                (0..net.transitions.len()).try_for_each(|b| mutex(&mut builder, largest, copy, b))?;
                earlier.iter().try_for_each(|&other| mutex(&mut builder, 1, copy, other))?;
                own.push(copy);
            }
            earlier.extend(own);
        }
    }
    // The paper leaves a dead action without a reverse, which its definition of split reverses does not allow.
    let dead = (0..numbers.len()).filter(|&a| numbers[a] == 0);
    let dead = dead.map(|a| add_reverse(&mut builder, a, None, &income.mirrors[a])).collect::<Result<Vec<_>>>()?;
    block(&mut builder, &dead)?;
    Ok(builder.finish())
}
