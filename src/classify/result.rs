//! Verdicts, classes, and what they rest on.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Witness;
use crate::limits::{Limit, Limited};
use crate::model::Mode;
use crate::space::Counts;

/// Whether a net can be reversed in one mode.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Proved by exactly checked guards, or by a theorem whose premises were checked.
    Yes,
    /// Proved by an exactly checked witness.
    No,
    /// Not proved either way.
    #[default]
    Unknown,
}

/// The first mode that holds, or why there is none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Class {
    /// Every mode holds.
    Direct,
    /// Every mode but direct holds.
    Mixed,
    /// Set, split and ptr hold.
    Set,
    /// Split and ptr hold.
    Split,
    /// Only ptr holds.
    PtrNeeded,
    /// The net has infinitely many states. Some verdicts may be known.
    Unbounded,
    /// The input is a transition system that no net solves.
    Unsolvable,
    /// The input is outside the theory.
    Unsupported,
    /// A limit was reached. Some verdicts may be known.
    Undecided,
    /// The input could not be read.
    Error,
}

/// What a verdict rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basis {
    SafeByInvariants,
    Safe,
    NoThreats,
    Guards,
    Faces,
    NoConcurrency,
    Bounded,
    NoDoubleEnabling,
    Mirrored,
    DoubleEnabling,
    Witness,
    GrowingSteps,
    Unsolvable,
    Implied,
}

/// What is known about a net's reversals.
#[derive(Debug, Clone, Default)]
pub struct Classification {
    verdicts: [Verdict; 5],
    /// For each verdict, a word for its argument and the engine that it needed.
    pub(crate) basis: [Option<(Basis, Option<&'static str>)>; 5],
    /// A class that does not follow from the verdicts.
    pub(crate) special: Option<Class>,
    pub(crate) witnesses: Vec<Witness>,
    pub(crate) reason: Option<String>,
    pub(crate) counts: Option<Counts>,
    pub(crate) engine: Option<&'static str>,
}

impl Classification {
    /// The net's class.
    pub fn class(&self) -> Class {
        let classes = [Class::Direct, Class::Mixed, Class::Set, Class::Split, Class::PtrNeeded];
        self.special.or(self.mode().map(|mode| classes[mode as usize])).unwrap_or(Class::Undecided)
    }

    /// The strongest mode that holds, if every stronger one is known to fail.
    pub fn mode(&self) -> Option<Mode> {
        Mode::ALL
            .iter()
            .copied()
            .find(|&mode| self.verdict(mode) != Verdict::No)
            .filter(|&mode| self.verdict(mode) == Verdict::Yes)
    }

    /// The verdict for one mode.
    pub fn verdict(&self, mode: Mode) -> Verdict {
        self.verdicts[mode as usize]
    }

    /// Why some verdict is unknown.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref().filter(|_| self.special.is_some() || self.verdicts.contains(&Verdict::Unknown))
    }

    /// The witnesses, told for a person. The wording may change between releases.
    pub fn explanation(&self) -> String {
        self.witnesses.iter().map(|witness| witness.explanation.as_str()).collect::<Vec<_>>().join("\n")
    }

    /// The number of reachable markings in decimal, if they were counted.
    pub fn states(&self) -> Option<String> {
        self.counts.as_ref().map(|counts| counts.states.to_string())
    }

    /// The number of edges of the sequential reachability graph in decimal, if they were counted.
    pub fn edges(&self) -> Option<String> {
        self.counts.as_ref().map(|counts| counts.edges.to_string())
    }

    /// The most tokens in one place, if the states were explored.
    pub fn bound(&self) -> Option<u64> {
        self.counts.as_ref().map(|counts| counts.bound)
    }

    pub(crate) fn without_verdicts(class: Class, reason: String) -> Self {
        Self { special: Some(class), reason: Some(reason), ..Self::default() }
    }

    /// By `prop-new-iii`, a system that no net solves has no solvable reverse.
    pub(crate) fn unsolvable(why: String) -> Self {
        let mut result =
            Self::without_verdicts(Class::Unsolvable, "no net solves the system, so there is none to reverse".into());
        result.no(Mode::Split, Basis::Unsolvable, Witness::unsolvable(why));
        result
    }

    pub(super) fn set(&mut self, mode: Mode, verdict: Verdict, basis: Basis) {
        if self.verdict(mode) == Verdict::Unknown {
            (self.verdicts[mode as usize], self.basis[mode as usize]) = (verdict, Some((basis, self.engine)));
        }
    }

    /// For a bounded net: the mode holds, and so do the weaker ones.
    pub(super) fn yes(&mut self, mode: Mode, basis: Basis) {
        self.set(mode, Verdict::Yes, basis);
        Mode::ALL[mode as usize..].iter().for_each(|&weaker| self.set(weaker, Verdict::Yes, Basis::Implied));
    }

    /// For a bounded net, or for direct: the mode fails, and so do the stronger ones.
    pub(super) fn no(&mut self, mode: Mode, basis: Basis, witness: Witness) {
        let open = |result: &Self| -> Vec<Mode> {
            Mode::ALL[..=mode as usize].iter().copied().filter(|&m| result.verdict(m) == Verdict::Unknown).collect()
        };
        let refutes = open(self);
        self.set(mode, Verdict::No, basis);
        refutes.iter().for_each(|&stronger| self.set(stronger, Verdict::No, Basis::Implied));
        self.witnesses.extend((!refutes.is_empty()).then(|| witness.refuting(&refutes)));
    }

    pub(super) fn stop(&mut self, limit: &Limit) {
        self.reason.get_or_insert_with(|| limit.to_string());
    }

    /// Runs one phase. If it reaches a limit, the verdicts so far stay.
    pub(super) fn attempt<T>(&mut self, phase: impl FnOnce(&mut Self) -> Limited<T>) -> Option<T> {
        phase(self).inspect_err(|limit| self.stop(limit)).ok()
    }
}

impl Basis {
    pub fn word(self) -> &'static str {
        match self {
            Self::SafeByInvariants => "safe-by-invariants",
            Self::Safe => "safe",
            Self::NoThreats => "no-threats",
            Self::Guards => "guards",
            Self::Faces => "faces",
            Self::NoConcurrency => "no-concurrency",
            Self::Bounded => "bounded",
            Self::NoDoubleEnabling => "no-double-enabling",
            Self::Mirrored => "mirrored",
            Self::DoubleEnabling => "double-enabling",
            Self::Witness => "witness",
            Self::GrowingSteps => "growing-steps",
            Self::Unsolvable => "unsolvable",
            Self::Implied => "implied",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["yes", "no", "unknown"][*self as usize])
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = [
            "direct",
            "mixed",
            "set",
            "split",
            "ptr-needed",
            "unbounded",
            "unsolvable",
            "unsupported",
            "undecided",
            "error",
        ];
        f.pad(words[*self as usize])
    }
}
