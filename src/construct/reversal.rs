//! What is asked of a reversal, and what it gives.

use super::Pruning;
use crate::certificate::Certificate;
use crate::error::{Error, Result};
use crate::export::{Exported, Target, export};
use crate::format::{Warning, WarningKind};
use crate::limits::Limit;
use crate::model::{ArcKind, Chosen, Mode, Net, Node, Role, Semantics, Set};

/// How to reverse. Start from [`ReverseOptions::default`] and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReverseOptions {
    /// `None` asks for the strongest mode that holds.
    pub mode: Option<Mode>,
    /// Whose construction to use.
    pub construction: Construction,
    /// Give the net even if a limit stops its verification; see [`Reversal::unverified`].
    pub unverified: bool,
    /// The actions that get reverses.
    pub chosen: Chosen,
    /// With [`Semantics::Sequential`] the net gets no mutexes and no read arcs, and is right only for a tool that fires
    /// one transition at a time.
    pub semantics: Semantics,
    /// Search for the fewest reverses, and then for the fewest added places. At a limit the search gives the best
    /// verified net so far; see [`Reversal::minimality`].
    pub smallest: bool,
    /// Also give the evidence that the net is right; see [`Reversal::certificate`]. That work has the time limit again
    /// for itself.
    pub certify: bool,
}

/// A way to build a reversed net.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// Guards, mutexes and copies only where they are needed.
    #[default]
    Unfire,
    /// The paper's, which is far larger. It exists for [`Mode::Mixed`] and [`Mode::Ptr`].
    Paper,
}

/// A reversed net, and how it came about.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reversal {
    /// The reversed net.
    pub net: Net,
    /// The mode in which it reverses the original.
    pub mode: Mode,
    /// What was added to the given net.
    pub sizes: Sizes,
    /// The limit that stopped its verification. It is `None` unless [`ReverseOptions::unverified`] is set.
    pub unverified: Option<Limit>,
    /// How far its needless places and reverses were dropped. `None` for the paper's constructions, and for a net that
    /// the search for the smallest has found.
    pub pruning: Option<Pruning>,
    /// What is known of the smallest net. It is `None` unless [`ReverseOptions::smallest`] is set.
    pub minimality: Option<Minimality>,
    /// The evidence for the net, unless that is unverified, and for the verdicts that chose its mode. It is `None` unless
    /// [`ReverseOptions::certify`] is set.
    pub certificate: Option<Certificate>,
}

/// Lower bounds for the nets that keep the original whole and reverse it in the same mode.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Minimality {
    /// None has fewer reverses.
    pub least_reverses: usize,
    /// None has fewer added places, unless it has more reverses than the net that was found.
    pub least_places: usize,
    /// What stopped the search. `None` if the net is proved smallest, and so has just these numbers.
    pub limit: Option<Limit>,
}

/// What a construction added to a net.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// Transitions, which are all reverses.
    pub reverses: usize,
    /// Those of the reverses that read arcs pin to one marking.
    pub pinned: usize,
    /// Places that block reverses. They may also keep transitions out of one step.
    pub guards: usize,
    /// Places that only keep transitions out of one step.
    pub mutexes: usize,
}

impl ReverseOptions {
    pub(crate) fn check(&self) -> Result<()> {
        if self.construction == Construction::Paper && !matches!(self.mode, Some(Mode::Mixed | Mode::Ptr)) {
            return Err(Error::Invalid("--construction paper needs --mode mixed or --mode ptr".into()));
        }
        if self.construction == Construction::Paper && (self.chosen != Chosen::All || self.semantics != Semantics::Step)
        {
            return Err(Error::Invalid("--construction paper undoes all actions, and in steps".into()));
        }
        if self.construction == Construction::Paper && self.smallest {
            return Err(Error::Invalid(
                "--smallest has its own search, so it does not go with --construction paper".into(),
            ));
        }
        Ok(())
    }
}

impl Reversal {
    /// Like [`export`](crate::export()), but what is written has the steps that were verified. It also warns of a
    /// reverse without an input place.
    ///
    /// # Errors
    /// [`Error::Lossy`] if the target would change the steps and [`Target::lossy`] is not set.
    pub fn export(&self, target: &Target) -> Result<Exported> {
        let mut exported = export(&self.net, &Target { keep_steps: true, ..*target })?;
        exported.warnings.extend(warning_of_free_reverses(&self.net));
        Ok(exported)
    }
}

/// The mirror of an action that gives nothing takes nothing. Unless it gets a guard or a mutex, it is always enabled.
pub(crate) fn warning_of_free_reverses(reversed: &Net) -> Option<Warning> {
    let mut is_free: Vec<bool> = reversed.transitions.iter().map(|transition| transition.reverses.is_some()).collect();
    for arc in reversed.arcs.iter().filter(|arc| arc.kind == ArcKind::Input) {
        is_free[arc.transition] = false;
    }
    let first = is_free.iter().position(|&is_free| is_free)?;
    let first = reversed.title_of(Node::Transition(first));
    let subject = match is_free.iter().filter(|&&is_free| is_free).count() {
        1 => format!("the reverse `{first}` has"),
        count => format!("{count} reverses, such as `{first}`, have"),
    };
    let message = format!(
        "{subject} no input place, which the paper does not allow; such a transition can fire any number of times at once"
    );
    Some(Warning::new(WarningKind::OutsideTheory, message))
}

impl Sizes {
    /// `larger` has the nodes of `net` first.
    pub(crate) fn added_to(net: &Net, larger: &Net) -> Self {
        let places = &larger.places[net.places.len()..];
        let mutexes = places.iter().filter(|place| place.role == Some(Role::Mutex)).count();
        let tests = larger.arcs.iter().filter(|arc| !arc.kind.is_ordinary());
        let pinned: Set<usize> = tests.map(|arc| arc.transition).collect();
        Self {
            reverses: larger.transitions.len() - net.transitions.len(),
            pinned: pinned.len(),
            guards: places.len() - mutexes,
            mutexes,
        }
    }
}
