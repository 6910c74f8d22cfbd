//! `th-2ba`: from a net whose reverses undo single actions and spikes to one whose reverses undo every step.

use super::assemble::{block, start};
use super::finals::keep_final_markings;
use super::mutex::{self, Member};
use crate::classify::Witness;
use crate::error::{Error, Result};
use crate::limits::{Budget, Limit};
use crate::model::{ArcKind, Mode, Net, NetBuilder, Role, supported};
use crate::region::{Explicit, Ground, Symbolic};
use crate::space::{Explored, explore};
use crate::verify::{Demand, Pairing, check};

/// `pairs` gives ids of a reverse and its action, besides those that are marked.
pub(crate) fn lift(net: &Net, pairs: &[(String, String)], mode: Mode, budget: &Budget) -> Result<Net> {
    supported(net)?;
    let net = &marked(net, pairs)?;
    let original = forward_part(net)?;
    let pairing = Pairing::new(&original, net, &[])?;
    let explored = explore(&original, &pairing.original, budget);
    if let Some(failure) = check(&pairing, &explored, Demand::Spikes, budget)? {
        let why = pairing.explain(&failure);
        return Err(Error::Refused(format!(
            "the premises of th-2ba fail: the net must reverse every spike, and have no step beyond the mixed reverse, but {why}"
        )));
    }
    let mut builder = copy_places(net, &pairing)?;
    if mode != Mode::Mixed {
        let (double, concurrency) = match &explored {
            Explored::Explicit(space) => steps_of(&Explicit::new(space, budget))?,
            Explored::Symbolic(reach) => steps_of(&Symbolic::new(reach, budget))?,
            _ => return Err(Limit::Method("the largest step is not known".into()).into()),
        };
        if let Some((at, action)) = double.filter(|_| mode == Mode::Direct) {
            let witness = Witness::double_enabling(&original, &at, action).explanation;
            return Err(Error::Refused(format!(
                "corollary-2ba needs steps that are sets, and no direct reverse exists: {witness}"
            )));
        }
        let member =
            |(action, copies): (usize, &Vec<usize>)| Member { transition: copies[0], action, slot: 0, pin: None };
        mutex::add(
            &mut builder,
            &pairing.forward,
            &pairing.copies.iter().enumerate().map(member).collect::<Vec<_>>(),
            &concurrency,
            budget,
        )?;
    }
    let lifted = keep_final_markings(net, builder.finish(), budget)?;
    super::confirm(&original, &lifted, &explored, mode, budget)?;
    Ok(lifted)
}

fn steps_of<G: Ground>(ground: &G) -> Result<(Option<(crate::region::Located, usize)>, crate::space::Concurrency)> {
    Ok((ground.double_enabling()?, ground.concurrency()?))
}

fn marked(net: &Net, pairs: &[(String, String)]) -> Result<Net> {
    let mut builder = NetBuilder::extend(net.clone());
    for (reverse, action) in pairs {
        let find = |id: &str| {
            let index = net.transitions.iter().position(|transition| transition.id == id);
            index.ok_or_else(|| Error::Invalid(format!("--pair {reverse}={action}: the net has no transition `{id}`")))
        };
        builder.reverses(find(reverse)?, find(action)?)?;
    }
    let transitions = &builder.net.transitions;
    if let Some(odd) =
        transitions.iter().find(|t| t.reverses.is_some_and(|action| transitions[action].reverses.is_some()))
    {
        return Err(Error::Invalid(format!("`{}` undoes a transition that is itself a reverse", odd.id)));
    }
    if !net.transitions.is_empty() && builder.net.transitions.iter().all(|transition| transition.reverses.is_none()) {
        return Err(Error::Invalid(
            "no transition is marked as a reverse; name them with --pair REVERSE=ACTION".into(),
        ));
    }
    Ok(builder.finish())
}

/// The subnet of the actions.
fn forward_part(net: &Net) -> Result<Net> {
    let mut builder = NetBuilder::new(net.id.clone());
    net.places.iter().try_for_each(|place| builder.place(&place.id, place.tokens).map(drop))?;
    for (transition, arcs) in net.transitions.iter().zip(net.arcs_by_transition()).filter(|(t, _)| t.reverses.is_none())
    {
        let a = builder.transition(&transition.id)?;
        arcs.iter().try_for_each(|arc| builder.arc(arc.place, a, arc.kind, arc.weight))?;
    }
    Ok(builder.finish())
}

/// Makes every reverse a mirror on the old places. Where it took more, it takes that from its own copy of the place.
fn copy_places(net: &Net, pairing: &Pairing<'_>) -> Result<NetBuilder> {
    let flow = &pairing.reversed;
    let mirrors: Vec<_> =
        pairing.roles.iter().map(|&(a, undoes)| undoes.then(|| flow.actions[pairing.forward[a]].mirror())).collect();
    let mut kept = net.clone();
    kept.arcs.retain(|arc| {
        let wanted = |mirror: &crate::model::Action| {
            if arc.kind == ArcKind::Input { mirror.takes(arc.place) } else { mirror.gives(arc.place) }
        };
        mirrors[arc.transition].as_ref().is_none_or(|mirror| wanted(mirror) == arc.weight)
    });
    let (mut builder, mut dead) = (start(&kept), Vec::new());
    let actions: Vec<_> =
        mirrors.iter().zip(&flow.actions).map(|(mirror, own)| mirror.as_ref().unwrap_or(own)).collect();
    for (t, mirror) in mirrors.iter().enumerate().filter_map(|(t, mirror)| Some((t, mirror.as_ref()?))) {
        for (kind, side) in [(ArcKind::Input, &mirror.pre), (ArcKind::Output, &mirror.post)] {
            for &(p, weight) in side {
                if !builder.has_arc(p, t, kind) {
                    builder.arc(p, t, kind, weight)?;
                }
            }
        }
        // The premises let only the reverse of a dead action have another effect.
        if mirror.effect != flow.actions[t].effect {
            dead.push(t);
            continue;
        }
        for &(p, takes) in flow.actions[t].pre.iter().filter(|&&(p, takes)| takes > mirror.takes(p)) {
            let (place, action) = (&net.places[p], &net.transitions[pairing.forward[pairing.roles[t].0]].id);
            let copy =
                builder.added_place(&format!("{}_{action}", place.id), place.tokens, Role::Guard, place.look.page)?;
            for (u, other) in actions.iter().enumerate() {
                let shared = other.takes(p).min(other.gives(p));
                let (take, give) = if u == t {
                    (takes, flow.actions[t].gives(p))
                } else {
                    (other.takes(p) - shared, other.gives(p) - shared)
                };
                builder.take_and_give(copy, u, take, give)?;
            }
        }
    }
    block(&mut builder, &dead)?;
    Ok(builder)
}
