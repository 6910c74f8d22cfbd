//! All that the methods have found out about one net. It outlasts a goal, so nothing is computed twice.

use std::sync::Arc;

use super::fact::{Fact, FactSet};
use super::ledger::Ledger;
use super::passes::Passes;
use crate::certify::{Found, KeptProofs};
use crate::check::structure::{Facts, Pairs, Unthreatened};
use crate::classify::actions::EachAction;
use crate::classify::{Findings, Verdict};
use crate::construct::{Plan, Recipe};
use crate::evidence::property::Property;
use crate::evidence::{Counts, Failure, Pump};
use crate::limits::{Budget, Defect, Engine, Lease, Limit, Limited};
use crate::model::{Flow, Map, Mode, Net, Tokens};
use crate::properties::{Answers, Walks};
use crate::region::{DiagramProgress, ListProgress, Sample};
use crate::space::symbolic::{Portfolio, Winner};
use crate::space::{ExplicitSpace, Explorer, Product, ReducedSpace};
use crate::structure::{PairSearch, Prover};
use crate::verify::{Claim, Division};

/// Listed states give fewer copies than diagrams do, and up to so many are listed for that in a second or two.
const FEW_STATES: u64 = 1 << 20;

/// What the schedule is asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The class, or for an unbounded net the verdicts that can be had.
    Class,
    /// The same, and for each chosen action its class and its condition.
    EachAction,
    /// The answer for each property.
    Properties,
    /// The counts, or a pump.
    Counts,
    /// A list, a diagram or a pump.
    States,
    /// A list or a pump.
    List,
    /// The plan of a reversed net, whose mode must hold.
    Plan(Recipe),
    /// Whether the net of the [`Purpose`] is a reverse in this mode. Its form must fit.
    Answer(Mode),
}

/// What all goals on a net are for. Some methods work differently if their results will be needed later.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    Classifying,
    ClassifyingActions,
    /// In this mode, if one was asked for.
    Reversing(Option<Mode>),
    /// With a claim for each part, if the original is a product and the reversed net divides likewise.
    Verifying(&'a Claim<'a>, Option<(&'a Division, &'a [Claim<'a>])>),
}

/// What a plan or an answer rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    List,
    Diagram,
    Proof,
    /// The net has all its mirrors already.
    Mirrors,
    NearStart,
    Parts,
}

pub(super) struct Listed {
    pub space: ExplicitSpace,
    pub counts: Counts,
}

/// `failure` is `None` if the mode holds.
#[derive(Clone)]
pub(super) struct Answer {
    pub mode: Mode,
    pub failure: Option<Failure>,
    pub source: Source,
}

pub(super) struct Knowledge<'a> {
    pub net: &'a Net,
    pub flow: &'a Flow,
    pub product: Option<&'a Product>,
    pub purpose: Purpose<'a>,
    pub goal: Goal,
    /// For what is worked out while a turn is recorded.
    pub budget: Budget,
    pub ledger: Ledger,
    is_ordinary: bool,

    pub findings: Findings,
    /// For [`Purpose::ClassifyingActions`].
    pub actions: Option<EachAction>,
    /// `None` unless they are asked for.
    pub properties: Option<Answers>,
    pub list: Option<Arc<Listed>>,
    pub diagram: Option<Arc<ReducedSpace>>,
    /// With the engine that found it.
    pub pump: Option<(Pump, Engine)>,
    /// Whether what the pump says of the modes is among the findings.
    pub has_followed_pump: bool,
    pub counts_by_parts: Option<Counts>,
    /// Invariants that prove the net safe, or none if the search for them has failed.
    pub safe_sets: Option<Vec<Tokens>>,
    /// From the prover's last turn.
    pub proved: Option<Arc<Facts>>,
    /// Proofs of mixed that have not been tried for the goal.
    pub fresh_proofs: Vec<Arc<Facts>>,
    /// The limit that ended an argument which might have added something.
    pub limit_of_prover: Option<Limit>,
    pub pairs: Option<Arc<Pairs>>,
    pub shifts: Option<Shifts<'a>>,
    /// Whether listing has stopped, other than at `--max-states`.
    pub has_listing_failed: bool,
    pub has_enclosed_threat: bool,
    pub plan: Option<(Plan, Source)>,
    pub answers: Vec<Answer>,
    /// `None` unless a certificate is wanted.
    pub kept: Option<KeptProofs>,

    pub paused: Paused<'a>,
    /// For the line that tells of the last turn.
    pub remark: Option<String>,
}

/// The state of each method between its turns. A method that finds none here starts anew.
#[derive(Default)]
pub(super) struct Paused<'a> {
    pub explorer: Option<Box<Explorer>>,
    pub diagrams: Option<Diagrams>,
    pub prover: Option<Box<Prover<'a>>>,
    pub prover_with_cuts: Option<Box<Prover<'a>>>,
    pub pair_search: Option<Box<PairSearch<'a>>>,
    pub sample: Option<Box<Sample<'a>>>,
    pub walks: Option<Box<Walks<'a>>>,
    pub on_list: ListProgress,
    pub on_diagram: DiagramProgress,
    pub parts: Option<Parts<'a>>,
    /// Of the methods that work on single actions.
    pub passes: Map<&'static str, Passes>,
}

/// The actions that are proved to have no threat, and those that are still to be tried.
#[derive(Clone)]
pub(super) struct Shifts<'a> {
    pub proved: Arc<Unthreatened<'a>>,
    pub passes: Passes,
}

pub(super) enum Diagrams {
    /// With the number of actions that were known to be dead when the orders were made.
    Competing { portfolio: Box<Portfolio>, dead_actions: usize },
    /// With the work that counting has had in vain.
    Counting { winner: Arc<Winner>, spent: u64 },
}

/// The parts of a product, each as a net of its own.
pub(super) struct Parts<'a> {
    pub all: Vec<Knowledge<'a>>,
    /// The level that the last sweep took them to, and its goal.
    pub level: u64,
    pub goal: Goal,
    pub _lease: Lease,
}

/// As much of the knowledge as a line on a turn tells.
pub(super) struct Summary {
    facts: FactSet,
    verdicts: [Verdict; Mode::ALL.len()],
    answers: Vec<(Mode, bool)>,
    open_actions: usize,
    properties: Vec<(Property, bool)>,
}

impl Goal {
    pub(super) fn wants_verdicts(self) -> bool {
        matches!(self, Self::Class | Self::EachAction)
    }
}

impl<'a> Knowledge<'a> {
    pub fn new(net: &'a Net, flow: &'a Flow, purpose: Purpose<'a>, opening: u64, budget: &Budget) -> Limited<Self> {
        let wanted = if let Purpose::Reversing(mode) = purpose { mode } else { None };
        let findings = Findings::new(net, &flow.scope, wanted, budget)?;
        let asks_each = matches!(purpose, Purpose::ClassifyingActions);
        let actions = asks_each.then(|| EachAction::new(flow, &findings, budget)).transpose()?;
        Ok(Self {
            net,
            flow,
            product: None,
            purpose,
            goal: Goal::Class,
            budget: budget.clone(),
            ledger: Ledger::new(opening),
            is_ordinary: flow.is_ordinary(),
            findings,
            actions,
            properties: None,
            list: None,
            diagram: None,
            pump: None,
            has_followed_pump: false,
            counts_by_parts: None,
            safe_sets: None,
            proved: None,
            fresh_proofs: Vec::new(),
            limit_of_prover: None,
            pairs: None,
            shifts: None,
            has_listing_failed: false,
            has_enclosed_threat: false,
            plan: None,
            answers: Vec::new(),
            kept: None,
            paused: Paused::default(),
            remark: None,
        })
    }

    pub fn aim_at(&mut self, goal: Goal) {
        self.goal = goal;
        self.plan = None;
    }

    pub fn single_actions_matter(&self) -> bool {
        self.goal == Goal::EachAction || !self.flow.scope.has_all_actions()
    }

    pub fn has_class(&self) -> bool {
        self.findings.is_settled() || (self.has_followed_pump && !self.findings.has_open_single_mode())
    }

    fn open_actions(&self) -> usize {
        self.actions.as_ref().map_or(0, |each| each.open().count())
    }

    fn open_properties(&self) -> impl Iterator<Item = Property> {
        self.properties.iter().flat_map(Answers::open)
    }

    /// After each turn.
    pub fn share_findings(&mut self) -> Limited<()> {
        self.actions.as_mut().map_or(Ok(()), |each| each.share(&mut self.findings))
    }

    /// Any of these facts would help with the goal.
    pub fn lacks(&self) -> FactSet {
        FactSet::of(match self.goal {
            Goal::Class => &[Fact::Verdicts],
            Goal::EachAction if self.has_class() => &[Fact::EachAction],
            Goal::EachAction if self.open_actions() == 0 => &[Fact::Verdicts],
            Goal::EachAction => &[Fact::Verdicts, Fact::EachAction],
            // The prover goes on from a bound to the safety of the places.
            Goal::Properties if self.open_properties().any(|it| matches!(it, Property::Safe | Property::Bounded)) => {
                &[Fact::Properties, Fact::Bounded]
            }
            Goal::Properties => &[Fact::Properties],
            Goal::Counts => &[Fact::Counts],
            Goal::States => &[Fact::List, Fact::Diagram],
            Goal::List => &[Fact::List],
            Goal::Plan(_) => &[Fact::Plan],
            Goal::Answer(_) => &[Fact::Answer],
        })
    }

    pub fn has_reached_goal(&self) -> bool {
        match self.goal {
            Goal::Class => self.has_class(),
            Goal::EachAction => self.has_class() && self.open_actions() == 0,
            Goal::Properties => self.open_properties().next().is_none(),
            Goal::Counts => self.counts().is_some() || self.pump.is_some(),
            Goal::States => self.has_states() || self.pump.is_some(),
            Goal::List => self.list.is_some() || self.pump.is_some(),
            Goal::Plan(_) => self.plan.is_some(),
            Goal::Answer(mode) => self.answer(mode).is_some(),
        }
    }

    pub fn facts(&self) -> FactSet {
        let limits = &self.budget.limits;
        let is_limited = limits.limits_states();
        let cuts = self.claim().and_then(|claim| claim.cuts());
        let is_open = |mode: Mode| self.findings.verdict(mode) == Verdict::Unknown;
        let wants_copies = matches!(self.goal, Goal::Plan(Recipe::Copies { .. }));
        let has_few_states = self.diagram.as_ref().is_some_and(|diagram| diagram.counts.states <= FEW_STATES.into());
        let all = [
            (Fact::Counts, self.counts().is_some()),
            (Fact::Plan, self.plan.is_some()),
            (Fact::List, self.list.is_some()),
            (Fact::Diagram, self.diagram.is_some()),
            (Fact::Pump, self.pump.is_some()),
            (Fact::Bounded, self.is_bounded()),
            (Fact::SafeSets, self.safe_sets.is_some()),
            (Fact::FreshProof, !self.fresh_proofs.is_empty()),
            (Fact::PairTable, self.pairs.is_some()),
            (Fact::Ordinary, self.is_ordinary),
            (Fact::SingleActionsMatter, self.single_actions_matter()),
            (Fact::SpecialArcs, !self.is_ordinary),
            (Fact::Product, self.has_useful_parts()),
            (Fact::MayBeBounded, self.pump.is_none()),
            (Fact::MayBeUnbounded, !self.is_bounded()),
            (Fact::NoStates, !self.has_states()),
            (Fact::MixedMayFail, [Mode::Mixed, Mode::Set, Mode::Split].into_iter().any(is_open)),
            (Fact::SplitIsOpen, is_open(Mode::Split)),
            (Fact::EnclosedThreat, self.has_enclosed_threat),
            (Fact::NoLimitOnStates, !is_limited),
            (Fact::PastListing, !is_limited || self.pump.is_some() || self.has_listing_failed),
            (Fact::NoBetterList, !(wants_copies && has_few_states) || self.has_listing_failed),
            (Fact::OnlyCuts, cuts.is_some()),
            (Fact::AddedCuts, cuts.is_some_and(|cuts| !cuts.is_empty())),
        ];
        all.into_iter().filter(|&(_, holds)| holds).map(|(fact, _)| fact).collect()
    }

    /// What no method can bring about any more.
    pub fn facts_ruled_out(&self) -> FactSet {
        match (&self.pump, self.is_bounded()) {
            (Some(_), _) => FactSet::of(&[Fact::List, Fact::Diagram, Fact::Counts, Fact::Bounded]),
            (None, true) => FactSet::of(&[Fact::Pump]),
            (None, false) => FactSet::default(),
        }
    }

    /// An action that spans several parts has edges that belong to none, and needs mutexes that none knows of.
    fn has_useful_parts(&self) -> bool {
        let Some(product) = self.product else { return false };
        let has_no_spanning = product.spanning.is_empty();
        let needs_no_mutex = |mode: Mode| mode == Mode::Mixed || !self.flow.scope.has_steps();
        match self.goal {
            Goal::Class | Goal::EachAction => true,
            Goal::Counts => has_no_spanning,
            Goal::States | Goal::List | Goal::Properties => false,
            Goal::Plan(recipe) => has_no_spanning || needs_no_mutex(recipe.mode()),
            Goal::Answer(mode) => {
                matches!(self.purpose, Purpose::Verifying(_, Some(_))) && (has_no_spanning || needs_no_mutex(mode))
            }
        }
    }

    pub fn has_states(&self) -> bool {
        self.list.is_some() || self.diagram.is_some()
    }

    pub fn is_bounded(&self) -> bool {
        self.has_states() || self.findings.is_bounded()
    }

    pub fn claim(&self) -> Option<&'a Claim<'a>> {
        if let Purpose::Verifying(claim, _) = self.purpose { Some(claim) } else { None }
    }

    /// With the engine that counted.
    pub fn counts(&self) -> Option<(&Counts, Engine)> {
        let listed = self.list.as_ref().map(|list| (&list.counts, Engine::Explicit));
        let drawn = self.diagram.as_ref().map(|diagram| (&diagram.counts, Engine::Symbolic));
        listed.or(drawn).or(self.counts_by_parts.as_ref().map(|counts| (counts, Engine::Symbolic)))
    }

    /// New counts must be those that another method has found, and there must be no pump.
    pub fn compare_counts(&self, counts: &Counts) -> Limited<()> {
        if self.pump.is_some() {
            return Err(Defect::BoundsDisagree.into());
        }
        if self.counts().is_some_and(|(known, _)| known != counts) {
            Err(Defect::CountsDisagree.into())
        } else {
            Ok(())
        }
    }

    /// The pump must have been checked.
    pub fn accept_pump(&mut self, pump: Pump, engine: Engine) -> Limited<()> {
        if self.pump.is_some() {
            return Ok(());
        }
        if self.counts().is_some() {
            return Err(Defect::BoundsDisagree.into());
        }
        self.pump = Some((pump.clone(), engine));
        self.paused.free_memory();
        self.findings.is_unbounded(pump)
    }

    pub fn answer(&self, mode: Mode) -> Option<&Answer> {
        self.answers.iter().find(|answer| answer.mode == mode)
    }

    /// Two answers for one mode must agree.
    pub fn accept_answer(&mut self, answer: Answer) -> Limited<()> {
        match self.answer(answer.mode) {
            None => self.answers.push(answer),
            Some(known) if known.failure.is_some() == answer.failure.is_some() => {}
            Some(_) => return Err(Defect::ChecksDisagree { rejecting: "one", accepting: "other" }.into()),
        }
        Ok(())
    }

    pub fn found(&self) -> Found<'_> {
        let parts = self.product.zip(self.paused.parts.as_ref());
        Found {
            flow: self.flow,
            findings: &self.findings,
            actions: self.actions.as_ref(),
            properties: self.properties.as_ref(),
            is_bounded: self.is_bounded() || self.counts().is_some(),
            counts: self.counts().map(|(counts, _)| counts),
            pump: self.pump.as_ref().map(|(pump, _)| pump),
            proofs: self.kept.as_ref(),
            pairs: self.pairs.as_deref(),
            list: self.list.as_ref().map(|list| (&list.space, &self.paused.on_list)),
            diagram: self.diagram.as_deref().map(|diagram| (diagram, &self.paused.on_diagram)),
            parts: parts.map(|(product, parts)| (product, parts.all.iter().map(Self::found).collect())),
        }
    }

    pub fn summary(&self) -> Summary {
        Summary {
            facts: self.facts(),
            verdicts: std::array::from_fn(|position| self.findings.verdict(Mode::ALL[position])),
            answers: self.answers.iter().map(|answer| (answer.mode, answer.failure.is_none())).collect(),
            open_actions: self.open_actions(),
            properties: self.properties.iter().flat_map(Answers::known).collect(),
        }
    }
}

impl Paused<'_> {
    /// What all searches share of it stays here too.
    pub fn take_list_progress(&mut self) -> ListProgress {
        let another = self.on_list.another();
        std::mem::replace(&mut self.on_list, another)
    }

    /// What [`Paused::free_memory`] would free.
    pub fn bytes(&self) -> usize {
        let of_diagrams = match &self.diagrams {
            Some(Diagrams::Competing { portfolio, .. }) => portfolio.bytes(),
            _ => 0,
        };
        let of_parts: usize = self.parts.iter().flat_map(|parts| &parts.all).map(|part| part.paused.bytes()).sum();
        self.explorer.as_ref().map_or(0, |explorer| explorer.space.bytes())
            + self.sample.as_ref().map_or(0, |sample| sample.bytes())
            + self.pair_search.as_ref().map_or(0, |search| search.bytes())
            + of_diagrams
            + of_parts
    }

    /// Drops the large tables.
    pub fn free_memory(&mut self) {
        (self.explorer, self.sample, self.pair_search) = (None, None, None);
        if let Some(Diagrams::Competing { portfolio, .. }) = &mut self.diagrams {
            portfolio.free_memory();
        }
        for part in self.parts.iter_mut().flat_map(|parts| &mut parts.all) {
            part.paused.free_memory();
        }
    }
}

impl Summary {
    pub fn news_since(&self, before: &Self) -> Vec<String> {
        const TOLD: [(Fact, &str); 7] = [
            (Fact::List, "all states are listed"),
            (Fact::Diagram, "all states are in a diagram"),
            (Fact::Counts, "counted"),
            (Fact::Pump, "unbounded"),
            (Fact::Bounded, "bounded"),
            (Fact::PairTable, "the table is closed"),
            (Fact::Plan, "planned"),
        ];
        let new_facts = self.facts.without(before.facts);
        let mut news: Vec<String> =
            TOLD.iter().filter(|(fact, _)| new_facts.contains(*fact)).map(|&(_, words)| words.into()).collect();
        for (mode, (verdict, earlier)) in Mode::ALL.iter().zip(self.verdicts.iter().zip(&before.verdicts)) {
            news.extend((verdict != earlier).then(|| format!("{mode} {verdict}")));
        }
        for (mode, holds) in &self.answers[before.answers.len()..] {
            news.push(format!("{} {mode} reverse", if *holds { "a" } else { "no" }));
        }
        news.extend(
            (self.open_actions < before.open_actions).then(|| format!("{} actions are open", self.open_actions)),
        );
        for (property, holds) in self.properties.iter().filter(|known| !before.properties.contains(known)) {
            news.push(format!("{property} {}", Verdict::of(*holds)));
        }
        news
    }
}
