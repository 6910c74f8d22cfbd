//! Building the net that undoes a net's steps. [`reverse_within`] has the steps:
//!
//! 1. Classify the net, and [choose](choice) a mode that holds.
//! 2. [Plan](plan) the reverses: [one for each action](guarded) with its guards, or for split and ptr [several](copies).
//! 3. [Assemble](assemble) the net from the plan, with the [mutexes](mutex) that the mode needs.
//! 4. Have it verified.
//!
//! [`paper`] has the paper's own constructions in place of steps 2 and 3. [`lift`] and [`mirrors`] start elsewhere.

mod assemble;
mod choice;
mod copies;
mod draft;
mod finals;
mod guarded;
mod lift;
mod mirrors;
mod mutex;
mod paper;
mod plan;
mod reversal;
pub(crate) mod synthesize;

use assemble::assemble;
pub use lift::lift;
pub(crate) use lift::lift_within;
pub(crate) use mirrors::add_mirrors_within;
pub use mirrors::{Mirrored, add_mirrors};
use plan::Plan;
pub use reversal::{Construction, Reversal, ReverseOptions, Sizes};

use crate::classify::{Analysis, Class, Classification, Counting, Verdict, analyse};
use crate::error::{Error, Result};
use crate::limits::{Budget, Engine, Limit, Limited, Limits, Obstacle, Stop, with_stack};
use crate::model::{Flow, Mode, Net};
use crate::region::{ExplicitBehaviour, SymbolicBehaviour};
use crate::space::{Explored, explore};
use crate::verify::{Pairing, Requirement, check};
use crate::wording;

/// The net option that says how far a written net was checked, where that falls short of a proof.
pub(crate) const STATUS: &str = "unfire_status";

/// Builds the net that reverses `net` in `mode`, or with `None` in the strongest mode that holds.
/// The original stays whole inside it, and the result has passed [`verify`](crate::verify()).
///
/// # Errors
/// [`Error::Refused`] with the witness if the mode does not hold, [`Error::Undecided`] if a limit
/// is reached first, and [`Error::Unsupported`] if the net is outside the theory.
pub fn reverse(net: &Net, mode: Option<Mode>, limits: &Limits) -> Result<Net> {
    Ok(reverse_with(net, &ReverseOptions { mode, ..ReverseOptions::default() }, limits)?.net)
}

/// Like [`reverse`], with the options of `unfire reverse`. It also gives the mode, and the sizes of what was added.
///
/// ```
/// use unfire::{Limits, Mode, ReverseOptions, Target};
///
/// let net = unfire::read_net("corpus/paper/one-spike.apt")?.net;
/// let reversal = unfire::reverse_with(&net, &ReverseOptions::default(), &Limits::default())?;
/// assert_eq!(reversal.mode, Mode::Set);
/// assert_eq!(reversal.sizes.reverses, net.transitions().len());
/// println!("{}", reversal.export(&Target::default())?.text);
/// # Ok::<(), unfire::Error>(())
/// ```
pub fn reverse_with(net: &Net, options: &ReverseOptions, limits: &Limits) -> Result<Reversal> {
    with_stack(|| reverse_within(net, options, &Budget::new(limits)))
}

/// [`reverse_with`] under the caller's budget.
pub(crate) fn reverse_within(net: &Net, options: &ReverseOptions, budget: &Budget) -> Result<Reversal> {
    options.check()?;
    // A construction needs the states even where the class does not, and counting explores them.
    let Analysis { classification, explored, _lease } = analyse(net, Counting::Always, budget)?;
    let mode = choice::choose_mode(&classification, options.mode)?;
    let recipe = Recipe::choose(options.construction, mode, &classification);
    let explored = states_for(recipe, net, explored, budget)?;

    let mut reversed = build(recipe, net, &explored, budget)?;

    let unverified = match confirm(net, &reversed, &explored, mode, budget) {
        Ok(()) => None,
        Err(Error::Undecided(limit)) if limit != Limit::Cancelled => {
            if !options.unverified {
                return Err(Obstacle::NotVerified(limit).into());
            }
            reversed.look.set_option(STATUS, format!("unverified: built as a {mode} reverse, but {limit}"));
            Some(limit)
        }
        Err(error) => return Err(error),
    };
    Ok(Reversal { sizes: Sizes::added_to(net, &reversed), net: reversed, mode, unverified })
}

/// Which construction builds the net.
#[derive(Debug, Clone, Copy)]
enum Recipe {
    /// One guarded reverse for each action, for direct, mixed or set.
    Guarded(Mode),
    /// Several reverses for each action. Some must be pinned unless split is known to hold.
    Copies { may_pin: bool },
    /// The paper's construction for mixed or ptr.
    Paper(Mode),
}

impl Recipe {
    fn choose(construction: Construction, mode: Mode, classification: &Classification) -> Self {
        if construction == Construction::Paper {
            Self::Paper(mode)
        } else if !mode.has_copies() {
            Self::Guarded(mode)
        } else if classification.class() == Class::Direct {
            // With one copy of each action, the direct reverse is a split and a ptr reverse as it stands.
            Self::Guarded(Mode::Direct)
        } else {
            Self::Copies { may_pin: classification.verdict(Mode::Split) != Verdict::Yes }
        }
    }
}

/// The states as the recipe needs them: only guards can be found on diagrams, and the others list steps.
fn states_for(recipe: Recipe, net: &Net, explored: Option<Explored>, budget: &Budget) -> Limited<Explored> {
    let explored = explored.ok_or(Obstacle::NotCounted)?;
    if matches!(recipe, Recipe::Guarded(_)) || !matches!(explored, Explored::Symbolic(_)) {
        return Ok(explored);
    }
    if budget.limits.engine == Engine::Symbolic {
        return Err(Obstacle::ConstructionNeedsListing.into());
    }
    drop(explored);
    Ok(explore(net, &Flow::of(net), &budget.with_engine(Engine::Explicit)))
}

fn build(recipe: Recipe, net: &Net, explored: &Explored, budget: &Budget) -> Result<Net> {
    let plan = match (explored, recipe) {
        (Explored::Explicit { space, .. }, Recipe::Paper(mode)) => return paper::construct(net, space, mode, budget),
        (Explored::Explicit { space, .. }, Recipe::Copies { may_pin }) => {
            copies::plan(&ExplicitBehaviour::new(space, budget), may_pin)?
        }
        (Explored::Explicit { space, .. }, Recipe::Guarded(mode)) => {
            guarded::plan(&ExplicitBehaviour::new(space, budget), mode)?
        }
        (Explored::Symbolic(space), Recipe::Guarded(mode)) => {
            guarded::plan(&SymbolicBehaviour::new(space, budget), mode)?
        }
        (Explored::Symbolic(_), _) => return Err(Obstacle::ConstructionNeedsListing.into()),
        // The only mode known to hold for an unbounded net is mixed, where the net has all its mirrors already.
        (Explored::Unbounded(_), _) => Plan::of_mirrors(net.transitions.len(), budget)?,
        (Explored::Stopped { stop, .. }, _) => return Err(Stop::clone(stop).into()),
    };
    assemble(net, &plan, budget)
}

/// Verifies a net that we built. A failure is our fault, not an answer.
fn confirm(net: &Net, reversed: &Net, explored: &Explored, mode: Mode, budget: &Budget) -> Result<()> {
    let pairing = Pairing::new(net, reversed, &[], budget)?;
    let Some(failure) = check(&pairing, explored, Requirement::Mode(mode), budget)? else { return Ok(()) };
    let why = wording::failure(net, reversed, &failure);
    Err(Error::Internal(format!("the {mode} reverse failed verification: {why}")))
}
