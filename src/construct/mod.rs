//! Building the net that undoes a net's steps.

mod assemble;
mod copies;
mod finals;
pub(crate) mod lift;
mod mutex;
mod paper;
pub(crate) mod synthesize;

use assemble::{Reverse, assemble};

use crate::classify::{Class, Classification, Counting, Verdict, analyse};
use crate::error::{Error, Result};
use crate::limits::{Budget, Engine, Limit, Limited, Limits, with_stack};
use crate::model::{Flow, Mode, Net, supported};
use crate::region::{Care, Explicit, Floor, Ground, Symbolic, guard_all};
use crate::space::{Explored, explore};
use crate::verify::{Demand, Pairing, check};

/// The net option that says how far a written net was checked, where that falls short of a proof.
pub(crate) const STATUS: &str = "unfire_status";

/// Builds the net that reverses `net` in `mode`, or with `None` in the strongest mode that holds.
/// The original stays whole inside it, and the result has passed [`verify`](crate::verify()).
///
/// # Errors
/// [`Error::Refused`] with the witness if the mode does not hold, [`Error::Undecided`] if a limit
/// is reached first, and [`Error::Unsupported`] if the net is outside the theory.
pub fn reverse(net: &Net, mode: Option<Mode>, limits: &Limits) -> Result<Net> {
    with_stack(|| Ok(build(net, Request { mode, ..Request::default() }, &Budget::new(limits))?.net))
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Request {
    pub mode: Option<Mode>,
    /// The paper's own construction in place of ours.
    pub paper: bool,
    /// Hand the net over even if its check reaches a limit.
    pub unverified: bool,
}

pub(crate) struct Reversal {
    pub net: Net,
    pub mode: Mode,
    /// Why the net was not verified.
    pub unverified: Option<Limit>,
}

pub(crate) fn build(net: &Net, request: Request, budget: &Budget) -> Result<Reversal> {
    supported(net)?;
    let (classification, explored) = analyse(net, Counting::Always, budget);
    let mode = choose(&classification, request.mode)?;
    let mut explored = explored.ok_or_else(|| Error::Internal("the net was not explored".into()))?;
    // With one copy of each action, the direct reverse is a split and a ptr reverse as it stands.
    let built = if mode.has_copies() && !request.paper && classification.class() == Class::Direct {
        Mode::Direct
    } else {
        mode
    };
    if (built.has_copies() || request.paper) && matches!(explored, Explored::Symbolic(_)) {
        if budget.limits.engine == Engine::Symbolic {
            return Err(Limit::Method("this construction needs the explicit engine".into()).into());
        }
        explored = explore(net, &Flow::of(net), &budget.with_engine(Engine::Explicit));
    }
    let mut reversed = match &explored {
        Explored::Explicit(space) if request.paper => paper::construct(net, space, mode, budget)?,
        Explored::Explicit(space) if built.has_copies() => {
            let ground = Explicit::new(space, budget);
            let concurrency = ground.concurrency()?;
            let pinning = classification.verdict(Mode::Split) != Verdict::Yes;
            assemble(net, &copies::plan(&ground, &concurrency, pinning)?, built, Some(&concurrency), budget)?
        }
        Explored::Explicit(space) => guarded(net, &Explicit::new(space, budget), built)?,
        Explored::Symbolic(reach) => guarded(net, &Symbolic::new(reach, budget), built)?,
        Explored::Unbounded(_) => mirrors(net, budget)?,
        Explored::Stopped(limit, _) => return Err(limit.clone().into()),
    };
    let unverified = match confirm(net, &reversed, &explored, mode, budget) {
        Err(Error::Undecided(limit)) if request.unverified => Some(limit),
        Err(Error::Undecided(limit)) => {
            return Err(Limit::Method(format!(
                "the net was built but not verified, as {limit}; --unverified writes it all the same"
            ))
            .into());
        }
        result => result.map(|()| None)?,
    };
    if let Some(limit) = &unverified {
        reversed.look.set_option(STATUS, format!("unverified: built as a {mode} reverse, but {limit}"));
    }
    Ok(Reversal { net: reversed, mode, unverified })
}

fn choose(classification: &Classification, wanted: Option<Mode>) -> Result<Mode> {
    let holding: Vec<Mode> =
        Mode::ALL.iter().copied().filter(|&mode| classification.verdict(mode) == Verdict::Yes).collect();
    let unbounded = classification.class() == Class::Unbounded;
    let mode = wanted.or(classification.mode()).or(holding.first().copied().filter(|_| unbounded));
    let others = match &holding[..] {
        [] => "No mode is known to hold.".to_owned(),
        modes => format!("Modes that hold: {}.", modes.iter().map(Mode::to_string).collect::<Vec<_>>().join(", ")),
    };
    match mode.map(|mode| (mode, classification.verdict(mode))) {
        Some((mode, Verdict::Yes)) => Ok(mode),
        Some((mode, Verdict::No)) => {
            let witness = classification.witnesses.iter().find(|witness| witness.refutes.contains(&mode.to_string()));
            Err(Error::Refused(format!(
                "no {mode} reverse exists.\n{}\n{others}",
                witness.map_or("", |witness| &witness.explanation)
            )))
        }
        _ => {
            let reason = classification.reason().unwrap_or_default();
            let pump = classification.witnesses.first().filter(|_| unbounded);
            let hint = pump.map(|pump| format!("\n{}\n--mode strict adds the mirrors alone.", pump.explanation));
            Err(Limit::Method(format!("{reason}. {others}{}", hint.unwrap_or_default())).into())
        }
    }
}

/// Verifies a net that we built. A failure is our fault, not an answer.
fn confirm(net: &Net, reversed: &Net, explored: &Explored, mode: Mode, budget: &Budget) -> Result<()> {
    let pairing = Pairing::new(net, reversed, &[])?;
    match check(&pairing, explored, Demand::Mode(mode), budget)? {
        Some(failure) => {
            Err(Error::Internal(format!("the {mode} reverse failed verification: {}", pairing.explain(&failure))))
        }
        None => Ok(()),
    }
}

/// One guarded reverse for each action.
fn guarded<G: Ground>(net: &Net, ground: &G, mode: Mode) -> Result<Net> {
    let mut reverses: Vec<Reverse> = (0..net.transitions.len()).map(Reverse::mirror).collect();
    let (live, dead): (Vec<usize>, Vec<usize>) = ground.threatened()?.into_iter().partition(|&a| ground.is_live(a));
    dead.into_iter().for_each(|a| reverses[a].blocked = true);
    let found = guard_all(ground, &live, if mode == Mode::Mixed { Floor::Depth } else { Floor::Once }, Care::Thorough)?;
    if found.inside.is_some() {
        return Err(Error::Internal(format!("a threat has no guard, although {mode} holds")));
    }
    live.iter().zip(found.guards).for_each(|(&a, guards)| reverses[a].guards = guards);
    let concurrency = (mode != Mode::Mixed || live.len() > 1).then(|| ground.concurrency()).transpose()?;
    assemble(net, &reverses, mode, concurrency.as_ref(), ground.budget())
}

/// The paper's strict reverses, and nothing else.
fn mirrors(net: &Net, budget: &Budget) -> Result<Net> {
    assemble(net, &(0..net.transitions.len()).map(Reverse::mirror).collect::<Vec<_>>(), Mode::Mixed, None, budget)
}

/// The net with mirrors only, and a sentence on whether that keeps its behaviour.
pub(crate) fn strict(net: &Net, budget: &Budget) -> Result<(Net, String)> {
    supported(net)?;
    let mut mirrored = mirrors(net, budget)?;
    let pairing = Pairing::new(net, &mirrored, &[])?;
    let checked: Limited<_> =
        check(&pairing, &explore(net, &pairing.original, budget), Demand::Mode(Mode::Mixed), budget);
    let status = match checked {
        Ok(None) => {
            return Ok((mirrored, "the mirrors are known to keep the behaviour: they give the mixed reverse".into()));
        }
        Ok(Some(failure)) => format!("the mirrors do not keep the behaviour: {}", pairing.explain(&failure)),
        Err(limit) => format!("the mirrors are not known to keep the behaviour: {limit}"),
    };
    mirrored.look.set_option(STATUS, format!("unverified: {status}"));
    Ok((mirrored, status))
}
