//! From a plan of reverses to a net: the original, mirrors, guards, read arcs and mutexes.

use super::finals::keep_final_markings;
use super::mutex::{self, Member};
use crate::error::Result;
use crate::limits::{Budget, Limit, Limited};
use crate::model::{Action, ArcKind, Flow, Map, Mode, Net, NetBuilder, Role};
use crate::region::{Guard, Region};
use crate::space::Concurrency;

/// What an arc is reckoned to take, from building to writing.
pub(super) const ARC_BYTES: usize = 256;

/// One reverse of an action.
#[derive(Debug, Clone, Default)]
pub(super) struct Reverse {
    pub action: usize,
    /// Copies of one action fire together only if their slots differ.
    pub slot: usize,
    pub guards: Vec<Guard>,
    /// The guards allow as many reverses as can be needed at once, so all copies can share their places.
    pub deep: bool,
    /// The action is dead, yet its mirror could fire.
    pub blocked: bool,
    pub pin: Option<Pin>,
}

/// Ties a copy to one marking.
#[derive(Debug, Clone)]
pub(super) struct Pin {
    /// Places and their exact tokens.
    pub reads: Vec<(usize, u64)>,
    /// The number of the state, of the step among those pinned there, and of the copy in the step.
    pub state: usize,
    pub step: usize,
    pub position: usize,
}

impl Reverse {
    pub fn mirror(action: usize) -> Self {
        Self { action, ..Self::default() }
    }
}

/// A copy of `net` to build on. Data that describes the net's structure would become false, so it is set aside.
pub(super) fn start(net: &Net) -> NetBuilder {
    let mut net = net.clone();
    net.set_units_aside();
    NetBuilder::extend(net)
}

/// Adds a marked reverse of action `a` with the arcs of `arcs`.
pub(super) fn add_reverse(builder: &mut NetBuilder, a: usize, number: Option<usize>, arcs: &Action) -> Result<usize> {
    let suffix = number.map_or("_rev".to_owned(), |number| format!("_rev{number}"));
    let action = builder.net.transitions[a].clone();
    let id = builder.fresh(&format!("{}{suffix}", action.id));
    let t = builder.transition(&id)?;
    builder.reverses(t, a)?;
    builder.net.transitions[t].look.page = action.look.page;
    if action.is_silent() {
        builder.net.transitions[t].mark_silent();
    }
    builder.net.transitions[t].name = action.name.filter(|name| *name != action.id).map(|name| name + &suffix);
    arcs.pre.iter().try_for_each(|&(p, weight)| builder.arc(p, t, ArcKind::Input, weight))?;
    arcs.post.iter().try_for_each(|&(p, weight)| builder.arc(p, t, ArcKind::Output, weight))?;
    Ok(t)
}

pub(super) fn add_exact_read(builder: &mut NetBuilder, place: usize, transition: usize, tokens: u64) -> Result<()> {
    builder.arc(place, transition, ArcKind::Read, tokens)?;
    builder.arc(place, transition, ArcKind::Inhibitor, tokens.checked_add(1).ok_or(Limit::Overflow("a read arc"))?)
}

/// Adds an empty place that the transitions would have to take from.
pub(super) fn block(builder: &mut NetBuilder, transitions: &[usize]) -> Result<()> {
    let Some(&first) = transitions.first() else { return Ok(()) };
    let place = builder.added_place("never", 0, Role::Guard, builder.net.transitions[first].look.page)?;
    transitions.iter().try_for_each(|&t| builder.take_and_give(place, t, 1, 1))
}

pub(super) fn assemble(
    net: &Net,
    reverses: &[Reverse],
    mode: Mode,
    concurrency: Option<&Concurrency>,
    budget: &Budget,
) -> Result<Net> {
    let (mut builder, mirrors, first) = (start(net), Flow::of(net).mirrors(), net.transitions.len());
    let mut copies = vec![Vec::new(); first];
    reverses.iter().enumerate().for_each(|(i, reverse)| copies[reverse.action].push(first + i));
    for (t, reverse) in (first..).zip(reverses) {
        budget.tick()?;
        let own = &copies[reverse.action];
        let number = (own.len() > 1).then(|| own.partition_point(|&other| other <= t));
        add_reverse(&mut builder, reverse.action, number, &mirrors[reverse.action])?;
        reverse
            .pin
            .iter()
            .flat_map(|pin| &pin.reads)
            .try_for_each(|&(p, tokens)| add_exact_read(&mut builder, p, t, tokens))?;
    }
    for (i, (region, users)) in share(reverses, concurrency, budget)?.into_iter().enumerate() {
        budget.tick().and_then(|()| budget.lease(ARC_BYTES * builder.net.arcs.len()))?;
        let page = net.transitions[reverses[users[0].0].action].look.page;
        let place = builder.added_place(&format!("guard{}", i + 1), region.initial, Role::Guard, page)?;
        let effect = |a: usize| region.effects.binary_search_by_key(&a, |&(a, _)| a).map_or(0, |i| region.effects[i].1);
        let mut takes: Map<usize, u64> = users.iter().map(|&(i, takes)| (first + i, takes)).collect();
        if mode == Mode::Mixed {
            takes.extend(
                users
                    .iter()
                    .map(|&(i, takes)| (reverses[i].action, takes.saturating_add_signed(-effect(reverses[i].action)))),
            );
        }
        let mut actions: Vec<usize> =
            region.effects.iter().map(|&(a, _)| a).chain(users.iter().map(|&(i, _)| reverses[i].action)).collect();
        actions.sort_unstable();
        actions.dedup();
        for a in actions {
            for (t, change) in [(a, effect(a))].into_iter().chain(copies[a].iter().map(|&t| (t, -effect(a)))) {
                let take = takes.get(&t).copied().unwrap_or(0).max(change.min(0).unsigned_abs());
                builder.take_and_give(place, t, take, take.saturating_add_signed(change))?;
            }
        }
    }
    block(
        &mut builder,
        &(first..).zip(reverses).filter(|(_, reverse)| reverse.blocked).map(|(t, _)| t).collect::<Vec<_>>(),
    )?;
    if let Some(concurrency) = concurrency.filter(|_| mode != Mode::Mixed) {
        let members: Vec<_> = (first..)
            .zip(reverses)
            .map(|(transition, r)| Member { transition, action: r.action, slot: r.slot, pin: r.pin.as_ref() })
            .collect();
        mutex::add(&mut builder, &(0..first).collect::<Vec<_>>(), &members, concurrency, budget)?;
    }
    keep_final_markings(net, builder.finish(), budget)
}

/// A guard place: its region, and the reverses that it guards with what they take.
type Shared<'a> = (&'a Region, Vec<(usize, u64)>);

/// Reverses that never fire together can share a place.
fn share<'a>(reverses: &'a [Reverse], concurrency: Option<&Concurrency>, budget: &Budget) -> Limited<Vec<Shared<'a>>> {
    let together = |a: &Reverse, b: &Reverse| match a.action == b.action {
        true => a.slot != b.slot && !a.deep,
        false => concurrency.is_none_or(|concurrency| concurrency.holds(a.action, b.action)),
    };
    let (mut places, mut by_region) = (Vec::<Shared<'a>>::new(), Map::<&Region, Vec<usize>>::default());
    for (i, reverse) in reverses.iter().enumerate() {
        for guard in &reverse.guards {
            budget.tick()?;
            let same = by_region.entry(&guard.region).or_default();
            match same.iter().find(|&&place| {
                places[place].1.iter().all(|&(other, _)| other != i && !together(reverse, &reverses[other]))
            }) {
                Some(&place) => places[place].1.push((i, guard.takes)),
                None => (same.push(places.len()), places.push((&guard.region, vec![(i, guard.takes)]))).1,
            }
        }
    }
    Ok(places)
}
