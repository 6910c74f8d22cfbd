//! Mutexes keep forward actions and reverses out of one step (`pr-mix2set`). A reverse takes all
//! of its mutex's tokens, and each action that could join it takes one.

use std::collections::{BTreeMap, BTreeSet};

use super::assemble::{ARC_BYTES, Pin};
use crate::error::Result;
use crate::limits::{Budget, Limit};
use crate::model::{NetBuilder, Role};
use crate::space::Concurrency;

pub(super) struct Member<'a> {
    pub transition: usize,
    pub action: usize,
    pub slot: usize,
    pub pin: Option<&'a Pin>,
}

/// `forward` gives each action's transition. Reverses that never have to fire together share a mutex.
pub(super) fn add(
    builder: &mut NetBuilder,
    forward: &[usize],
    members: &[Member<'_>],
    concurrency: &Concurrency,
    budget: &Budget,
) -> Result<()> {
    let (mut slots, mut pinned) = (BTreeMap::<_, Vec<&Member<'_>>>::new(), BTreeMap::<_, Vec<&Member<'_>>>::new());
    let mut by_state = BTreeMap::<usize, Vec<(usize, usize)>>::new();
    for member in members.iter().filter(|member| !concurrency.partners[member.action].is_empty()) {
        let Some(pin) = member.pin else {
            let crowded = std::cmp::Reverse(concurrency.partners[member.action].len());
            slots.entry((crowded, member.action, member.slot)).or_default().push(member);
            continue;
        };
        // Copies pinned to different markings never meet.
        pinned.entry((pin.step, pin.position)).or_default().push(member);
        by_state.entry(pin.state).or_default().push((pin.step, member.transition));
    }
    let (mut groups, mut colours) = (Vec::<Vec<&Member<'_>>>::new(), vec![Vec::new(); forward.len()]);
    let slots: Vec<_> = slots.into_iter().map(|((_, action, _), slot)| (action, slot)).collect();
    for own in slots.chunk_by(|a, b| a.0 == b.0) {
        budget.tick()?;
        let action = own[0].0;
        let taken: BTreeSet<usize> =
            concurrency.partners[action].iter().flat_map(|&partner| colours[partner].iter().copied()).collect();
        for ((_, slot), colour) in own.iter().zip((0..).filter(|colour| !taken.contains(colour))) {
            groups.resize_with(groups.len().max(colour + 1), Vec::new);
            groups[colour].extend(slot);
            colours[action].push(colour);
        }
    }
    for (i, group) in groups.into_iter().chain(pinned.into_values()).enumerate() {
        budget.tick().and_then(|()| budget.lease(ARC_BYTES * builder.net.arcs.len()))?;
        let partners: BTreeSet<usize> =
            group.iter().flat_map(|member| concurrency.partners[member.action].iter().copied()).collect();
        // Two steps pinned to one marking must not mix either.
        let later = |pin: &Pin| {
            by_state[&pin.state].iter().filter(|&&(step, _)| step > pin.step).map(|&(_, t)| t).collect::<Vec<_>>()
        };
        let rivals: Vec<Vec<usize>> = group.iter().filter_map(|member| member.pin).map(later).collect();
        let tokens = partners
            .iter()
            .try_fold(0u64, |sum, &b| sum.checked_add(concurrency.degree[b]))
            .ok_or(Limit::Overflow("a mutex"))?;
        let tokens = rivals.iter().map(|rivals| rivals.len() as u64).fold(tokens, u64::max);
        let page = builder.net.transitions[group[0].transition].look.page;
        let place = builder.added_place(&format!("mutex{}", i + 1), tokens, Role::Mutex, page)?;
        group.iter().try_for_each(|member| builder.take_and_give(place, member.transition, tokens, tokens))?;
        partners
            .iter()
            .map(|&b| forward[b])
            .chain(rivals.into_iter().flatten())
            .try_for_each(|t| builder.take_and_give(place, t, 1, 1))?;
    }
    Ok(())
}
