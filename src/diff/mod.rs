//! Comparing nets, and knowing one again. The drawing and the order in the file never count.

mod behaviour;
mod encoding;
mod fingerprint;
mod matching;
mod parts;
mod renaming;
mod systems;

pub(crate) use behaviour::{Actor, compare_behaviour};
pub use fingerprint::{Fingerprints, fingerprints};
pub(crate) use renaming::equal_up_to_renaming;
pub(crate) use systems::{labels_of_namesakes, rename_system};

use matching::Matching;
use parts::Sense;

use crate::error::Result;
use crate::evidence::diff::{Difference, NetComparison};
use crate::limits::{Budget, Limits, Phase};
use crate::model::Net;

/// In which sense two nets are to be equal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatchBy {
    /// Match nodes by their ids
    #[default]
    Id,
    /// Match nodes by their names, for tools that renumber ids
    Name,
    /// Equal up to renaming
    Structure,
    /// Equal up to a renaming under which transitions keep their labels and their silence
    Label,
    /// The labelled graphs are bisimilar
    Behaviour,
    /// The same sequences of visible labels, and the same complete ones where there are final markings
    Traces,
}

impl MatchBy {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Name => "name",
            Self::Structure => "structure",
            Self::Label => "label",
            Self::Behaviour => "behaviour",
            Self::Traces => "traces",
        }
    }

    pub(crate) fn is_about_behaviour(self) -> bool {
        matches!(self, Self::Behaviour | Self::Traces)
    }
}

/// The [differences](NetComparison::differences) of [`compare_nets`]: places, transitions, arcs and final markings, in
/// that order.
///
/// ```
/// use unfire::{Change, Difference, Limits, MatchBy};
///
/// let one = unfire::parse_net("one.net", "pl p (1)\ntr a p ->", None)?.net;
/// let two = unfire::parse_net("two.net", "pl p (2)\ntr a p ->", None)?.net;
/// let differences = unfire::diff_nets(&one, &two, MatchBy::Id, &Limits::default())?;
/// assert_eq!(differences, [Difference::Place { place: "p".into(), tokens: Change::Changed(1, 2) }]);
/// assert_eq!(differences[0].to_string(), "~ place `p`: tokens 1 -> tokens 2");
/// # Ok::<(), unfire::Error>(())
/// ```
///
/// # Errors
/// As for [`compare_nets`].
pub fn diff_nets(first: &Net, second: &Net, by: MatchBy, limits: &Limits) -> Result<Vec<Difference>> {
    Ok(compare_nets(first, second, by, limits)?.differences)
}

/// Whether two nets are equal in one sense, and what else differs.
///
/// ```
/// use unfire::{Limits, MatchBy};
///
/// let one = unfire::parse_net("one.net", "pl p (1)\ntr a : pay p ->", None)?.net;
/// let two = unfire::parse_net("two.net", "pl q (1)\ntr b : refund q ->", None)?.net;
/// let comparison = unfire::compare_nets(&one, &two, MatchBy::Structure, &Limits::default())?;
/// assert_eq!(comparison.differences, []);
/// assert_eq!(comparison.mapping, [("p".into(), "q".into()), ("a".into(), "b".into())]);
/// assert_eq!(comparison.uncompared[0].to_string(), "~ label of transition `a`: `pay` -> `refund`");
/// # Ok::<(), unfire::Error>(())
/// ```
///
/// # Errors
/// [`Error::Undecided`](crate::Error::Undecided) if a limit is reached, or a graph is infinite and no difference is found.
/// [`Error::Invalid`](crate::Error::Invalid) if nodes are matched by name, and the names that repeat in one net leave no
/// way to match them.
pub fn compare_nets(first: &Net, second: &Net, by: MatchBy, limits: &Limits) -> Result<NetComparison> {
    compare_nets_within([first, second], by, &Budget::new(limits))
}

pub(crate) fn compare_nets_within(nets: [&Net; 2], by: MatchBy, budget: &Budget) -> Result<NetComparison> {
    if by.is_about_behaviour() {
        return Ok(compare_behaviour(nets.map(Actor::Net), by == MatchBy::Traces, budget)?);
    }
    let _nets = budget.lease(nets[0].bytes() + nets[1].bytes())?;
    budget.begin(Phase::Comparing, None);
    Ok(match by {
        MatchBy::Structure => renaming::compare(nets, Sense::Structure, budget)?,
        MatchBy::Label => renaming::compare(nets, Sense::Labelled, budget)?,
        MatchBy::Name => parts::compare(&renaming::by_name(nets, budget)?, Sense::Named, budget)?,
        _ => parts::compare(&Matching::by_id(nets, budget)?, Sense::Named, budget)?,
    })
}
