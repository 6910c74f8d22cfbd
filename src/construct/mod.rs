//! Building the net that undoes a net's steps, once a mode is [chosen](choice) that holds.
//!
//! 1. [Plan](plan) the reverses: [one for each action](guarded) with its guards, or for split and ptr [several](copies).
//!    The plan may also come from a structural [proof](proved), or from the plans of a [product]'s parts.
//! 2. [Design](design) its places and arcs, with the [mutexes](mutex) that the mode needs.
//! 3. [Prune](mod@prune) the places and copies that it can do without.
//! 4. [Assemble](mod@assemble) the net, with [words] for what was added.
//!
//! [`smallest`] searches for another design. [`paper`] has the paper's own constructions, and [`lift`] starts elsewhere.

mod assemble;
mod choice;
mod colouring;
mod copies;
mod design;
mod draft;
mod finals;
mod guarded;
pub(crate) mod lift;
mod mutex;
pub(crate) mod paper;
mod plan;
mod product;
mod proved;
mod prune;
mod reversal;
pub(crate) mod smallest;
pub(crate) mod synthesize;
mod words;

pub(crate) use assemble::assemble;
pub(crate) use choice::choose_mode;
pub(crate) use copies::{SplitGuards, guards_for_split};
pub(crate) use design::Design;
pub(crate) use plan::Plan;
pub(crate) use product::plan_of_product;
pub(crate) use proved::plan_from_proof;
pub use prune::Pruning;
pub(crate) use prune::prune;
pub(crate) use reversal::warning_of_free_reverses;
pub use reversal::{Construction, Minimality, Reversal, ReverseOptions, Sizes};

use crate::limits::Limited;
use crate::model::{Mode, Scope};
use crate::region::{Behaviour, ExplicitBehaviour, SymbolicCriteria};

/// Which kind of plan gives the net.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Recipe {
    /// One guarded reverse for each action, for direct, mixed or set.
    Guarded(Mode),
    /// Several reverses for each action, for split or ptr.
    Copies { mode: Mode, is_split: bool },
}

impl Recipe {
    /// For a mode that holds, given whether direct and split are known to.
    pub fn choose(mode: Mode, scope: &Scope, is_direct: bool, is_split: bool) -> Self {
        if !mode.has_copies() {
            Self::Guarded(scope.equivalent(mode))
        } else if is_direct {
            // With one copy of each action, the direct reverse is a split and a ptr reverse as it stands.
            Self::Guarded(Mode::Direct)
        } else {
            // Without steps nothing needs a pin.
            Self::Copies { mode: if scope.has_steps() { mode } else { Mode::Split }, is_split }
        }
    }

    pub fn mode(self) -> Mode {
        match self {
            Self::Guarded(mode) | Self::Copies { mode, .. } => mode,
        }
    }
}

pub(crate) fn plan_on_list(behaviour: &ExplicitBehaviour<'_>, recipe: Recipe) -> Limited<Plan> {
    match recipe {
        Recipe::Guarded(mode) => guarded::plan(behaviour, mode, behaviour.budget()),
        Recipe::Copies { is_split, .. } => copies::plan(behaviour, !is_split),
    }
}

pub(crate) fn plan_on_diagram(criteria: &SymbolicCriteria<'_>, recipe: Recipe) -> Limited<Plan> {
    match recipe {
        Recipe::Guarded(mode) => guarded::plan(criteria, mode, criteria.budget),
        // A piece may be stuck although split holds.
        Recipe::Copies { mode, .. } => copies::pieces::plan(criteria, mode == Mode::Ptr),
    }
}
