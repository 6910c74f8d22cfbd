//! Verdicts, classes, and what they rest on.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Properties;
use super::findings::Grounds;
use crate::certificate::Certificate;
use crate::error::Error;
use crate::evidence::proof::Cut;
use crate::evidence::{Basis, Counts, Witness};
use crate::limits::{Engine, Limit};
use crate::model::{ActionIx, Mode, Rule, UndoIf};
use crate::wording;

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

impl Class {
    /// For a page, whose reader may not know the word.
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Direct => Mode::Direct.in_plain_words(),
            Self::Mixed => Mode::Mixed.in_plain_words(),
            Self::Set => Mode::Set.in_plain_words(),
            Self::Split => Mode::Split.in_plain_words(),
            Self::PtrNeeded => Mode::Ptr.in_plain_words(),
            Self::Unbounded => "The net has infinitely many states. Some modes may still be known to hold.",
            Self::Unsolvable => "No net has this transition system as its graph.",
            Self::Unsupported => "The net is outside the theory, as one with inhibitor arcs is.",
            Self::Undecided => "A limit was reached before the class was known.",
            Self::Error => "The file could not be read or analysed.",
        }
    }
}

/// What is known about a net's reversals.
#[derive(Debug, Clone, Default)]
pub struct Classification {
    /// By mode, like the grounds.
    verdicts: [Verdict; Mode::ALL.len()],
    grounds: [Option<Grounds>; Mode::ALL.len()],
    /// A class that does not follow from the verdicts.
    pub(super) special: Option<Class>,
    /// The verdicts then give no class.
    pub(super) may_be_unbounded: bool,
    pub(crate) witnesses: Vec<WordedWitness>,
    pub(super) cuts: Vec<Cut>,
    pub(super) limit: Option<Limit>,
    pub(super) reason: Option<String>,
    pub(super) counts: Option<Counts>,
    pub(super) engine: Option<Engine>,
    pub(crate) actions: Option<Vec<ActionClassification>>,
    pub(crate) properties: Option<Properties>,
    pub(crate) certificate: Option<Certificate>,
}

/// What is known about undoing one action.
#[derive(Debug, Clone)]
pub struct ActionClassification {
    pub(crate) action: ActionIx,
    pub(super) classification: Classification,
    pub(super) undo_if: Option<UndoIf>,
    pub(super) sentence: String,
    pub(super) reason: Option<String>,
}

impl ActionClassification {
    /// An index into [`Net::transitions`](crate::Net::transitions).
    pub fn action(&self) -> usize {
        self.action.index()
    }

    /// Its class, verdicts and witnesses. A mode holds for the net exactly if it holds for each chosen action.
    pub fn classification(&self) -> &Classification {
        &self.classification
    }

    /// Alternatives, each with rules that must all hold. A state that has the action's output tokens meets one of them
    /// exactly if the action can have led there. `None` if that is not known.
    pub fn undo_if(&self) -> Option<&[Vec<Rule>]> {
        self.undo_if.as_deref()
    }

    /// The same for a person, in the labels of the net. The wording may change between releases.
    pub fn sentence(&self) -> &str {
        &self.sentence
    }

    /// Why a verdict or the condition is not known.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }
}

/// A witness with its words, which cannot be made later without the net.
#[derive(Debug, Clone)]
pub(crate) struct WordedWitness {
    /// `None` for a system that no net solves.
    pub witness: Option<Witness>,
    pub refutes: Vec<Mode>,
    pub explanation: String,
    pub cycles_in_words: Option<String>,
}

impl Verdict {
    pub(crate) fn of(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

impl Classification {
    /// If [`ClassifyOptions::properties`](crate::ClassifyOptions::properties) was set. A net outside the theory has them too.
    pub fn properties(&self) -> Option<&Properties> {
        self.properties.as_ref()
    }

    /// The net's class.
    pub fn class(&self) -> Class {
        self.special.or(self.mode().filter(|_| !self.may_be_unbounded).map(Class::of)).unwrap_or(Class::Undecided)
    }

    /// The strongest mode that holds, if every stronger one is known to fail.
    pub fn mode(&self) -> Option<Mode> {
        let strongest_left = Mode::ALL.iter().copied().find(|&mode| self.verdict(mode) != Verdict::No)?;
        (self.verdict(strongest_left) == Verdict::Yes).then_some(strongest_left)
    }

    /// The verdict for one mode.
    pub fn verdict(&self, mode: Mode) -> Verdict {
        self.verdicts[mode as usize]
    }

    /// What the verdict for one mode rests on, unless it is unknown.
    pub fn basis(&self, mode: Mode) -> Option<Basis> {
        self.grounds(mode).map(|grounds| grounds.basis)
    }

    /// The witness that rules out a mode.
    pub fn witness(&self, mode: Mode) -> Option<&Witness> {
        self.refutation(mode)?.witness.as_ref()
    }

    /// All witnesses. For an unbounded net the first is its pump.
    pub fn witnesses(&self) -> impl Iterator<Item = &Witness> {
        self.witnesses.iter().filter_map(|worded| worded.witness.as_ref())
    }

    /// The cuts that become places of the reversed net, if mixed rests on a structural proof.
    pub fn cuts(&self) -> &[Cut] {
        &self.cuts
    }

    /// The answer for each chosen action in the order of the net, if [`ClassifyOptions::actions`](crate::ClassifyOptions::actions)
    /// asked for them and the net is within the theory.
    pub fn actions(&self) -> &[ActionClassification] {
        self.actions.as_deref().unwrap_or_default()
    }

    /// The evidence for its verdicts and those of the actions, if [`ClassifyOptions::certify`](crate::ClassifyOptions::certify)
    /// asked for it and the net could be analysed.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }

    /// Why some verdict is unknown.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref().filter(|_| self.needs_reason())
    }

    /// The limit that left some verdict unknown.
    pub fn limit(&self) -> Option<&Limit> {
        self.limit.as_ref().filter(|_| self.needs_reason())
    }

    /// The witnesses, told for a person. The wording may change between releases.
    pub fn explanation(&self) -> String {
        let paragraphs =
            self.witnesses.iter().flat_map(|it| [Some(it.explanation.as_str()), it.cycles_in_words.as_deref()]);
        paragraphs.flatten().collect::<Vec<_>>().join("\n")
    }

    /// The size of the reachability graph, if it was counted.
    pub fn counts(&self) -> Option<&Counts> {
        self.counts.as_ref()
    }

    /// The engine that explored the states or found the pump, or else [`Engine::Structural`] if some verdict is its.
    pub fn engine(&self) -> Option<Engine> {
        self.engine
    }

    /// The number of reachable markings in decimal, if they were counted.
    pub fn states(&self) -> Option<String> {
        self.counts().map(|counts| counts.states.to_string())
    }

    /// The number of edges of the sequential reachability graph in decimal, if they were counted.
    pub fn edges(&self) -> Option<String> {
        self.counts().map(|counts| counts.edges.to_string())
    }

    /// The most tokens in one place, if the states were explored.
    pub fn bound(&self) -> Option<u64> {
        self.counts().map(|counts| counts.bound)
    }

    pub(crate) fn grounds(&self, mode: Mode) -> Option<Grounds> {
        self.grounds[mode as usize]
    }

    pub(super) fn is_structural(&self, mode: Mode) -> bool {
        self.grounds(mode).is_some_and(|grounds| grounds.engine == Some(Engine::Structural))
    }

    pub(crate) fn refutation(&self, mode: Mode) -> Option<&WordedWitness> {
        self.witnesses.iter().find(|witness| witness.refutes.contains(&mode))
    }

    /// For a net of which nothing is known yet.
    pub(super) fn open() -> Self {
        Self { may_be_unbounded: true, ..Self::default() }
    }

    /// For an input that could not be read, turned into a net, or analysed.
    pub(crate) fn of_error(error: Error) -> Self {
        let without_verdicts = |class, reason| Self { special: Some(class), reason: Some(reason), ..Self::default() };
        match error {
            Error::Refused(why) => Self::unsolvable(&why),
            Error::Unsupported(why) => without_verdicts(Class::Unsupported, why),
            Error::Undecided(limit) => {
                Self { limit: Some(limit.clone()), ..without_verdicts(Class::Undecided, limit.to_string()) }
            }
            _ => without_verdicts(Class::Error, error.to_string()),
        }
    }

    /// By `prop-new-iii`, a system that no net solves has no solvable reverse.
    fn unsolvable(why: &str) -> Self {
        let refutes: Vec<Mode> = Mode::Split.stronger().chain([Mode::Split]).collect();
        let mut classification = Self {
            special: Some(Class::Unsolvable),
            reason: Some("no net solves the system, so there is none to reverse".into()),
            ..Self::default()
        };
        for &mode in &refutes {
            let basis = if mode == Mode::Split { Basis::Unsolvable } else { Basis::Implied };
            classification.set(mode, Verdict::No, Grounds { basis, engine: None });
        }
        let explanation = wording::refutation(&refutes, why);
        classification.witnesses.push(WordedWitness { witness: None, refutes, explanation, cycles_in_words: None });
        classification
    }

    /// The class that these verdicts give. `is_bounded` is `None` if that is not known.
    pub(crate) fn class_of(verdicts: [Verdict; Mode::ALL.len()], is_bounded: Option<bool>) -> Class {
        let special = (is_bounded == Some(false)).then_some(Class::Unbounded);
        Self { verdicts, special, may_be_unbounded: is_bounded != Some(true), ..Self::default() }.class()
    }

    pub(super) fn set(&mut self, mode: Mode, verdict: Verdict, grounds: Grounds) {
        self.verdicts[mode as usize] = verdict;
        self.grounds[mode as usize] = Some(grounds);
    }

    fn needs_reason(&self) -> bool {
        self.special.is_some() || self.may_be_unbounded || self.verdicts.contains(&Verdict::Unknown)
    }
}

impl Class {
    /// The class of a bounded net whose strongest mode is given.
    fn of(mode: Mode) -> Self {
        match mode {
            Mode::Direct => Self::Direct,
            Mode::Mixed => Self::Mixed,
            Mode::Set => Self::Set,
            Mode::Split => Self::Split,
            Mode::Ptr => Self::PtrNeeded,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Unknown => "unknown",
        })
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Direct => "direct",
            Self::Mixed => "mixed",
            Self::Set => "set",
            Self::Split => "split",
            Self::PtrNeeded => "ptr-needed",
            Self::Unbounded => "unbounded",
            Self::Unsolvable => "unsolvable",
            Self::Unsupported => "unsupported",
            Self::Undecided => "undecided",
            Self::Error => "error",
        })
    }
}
