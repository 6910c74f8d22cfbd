//! The verdicts of single actions, and the conditions under which they can be undone.
//!
//! A mode holds for a net exactly if it holds for each chosen action, so what is found for the one is [shared](EachAction::share)
//! with the other. Each action is worked on alone, by its [states](by_states) or by [proofs](by_proofs).

mod by_proofs;
mod by_states;

pub(crate) use by_states::{by_diagram, by_list};

use super::findings::Grounds;
use super::{ActionClassification, Findings, Verdict};
use crate::evidence::Basis;
use crate::limits::{Budget, Lease, Limited, Stop};
use crate::model::{ActionIx, Flow, Mode, Net, Rule, Titles, UndoIf, simplified};
use crate::wording;

/// An action's findings here and in a turn, its classification, and its entry in the record and in the report.
const BYTES_PER_ACTION: usize = 2 * size_of::<ActionFindings>() + 2000;
/// A rule and each of its terms, likewise.
const BYTES_PER_RULE: usize = 400;
const BYTES_PER_TERM: usize = 250;

/// What has been proved about one action.
pub(crate) struct ActionFindings {
    pub action: ActionIx,
    pub findings: Findings,
    undo_if: Option<UndoIf>,
    /// Why it is never enabled twice at once, if that is known.
    is_single: Option<Grounds>,
    lease: Lease,
}

/// The findings of all chosen actions, in rising order.
pub(crate) struct EachAction {
    all: Vec<ActionFindings>,
    _lease: Lease,
}

impl ActionFindings {
    /// Whether it has its condition and its class, or in an unbounded net the verdicts that can be had.
    pub fn is_settled(&self) -> bool {
        let findings = &self.findings;
        self.has_condition()
            && (findings.is_settled() || (findings.is_unbounded_net() && !findings.has_open_single_mode()))
    }

    pub fn has_condition(&self) -> bool {
        self.undo_if.is_some()
    }

    /// A copy without the condition's rules, for a method that runs beside others.
    pub fn fork(&self) -> Self {
        let undo_if = self.undo_if.as_ref().map(|_| UndoIf::new());
        Self { findings: self.findings.fork(), undo_if, lease: self.lease.another(), ..*self }
    }

    /// The first condition stays, as any other says the same.
    fn can_be_undone_if(&mut self, undo_if: UndoIf) -> Limited<()> {
        if self.undo_if.is_none() {
            let bytes = |rule: &Rule| BYTES_PER_RULE + BYTES_PER_TERM * rule.sum.len();
            self.lease.grow(undo_if.iter().flatten().map(bytes).sum())?;
            self.undo_if = Some(simplified(undo_if));
        }
        Ok(())
    }

    fn has_no_threat(&mut self, grounds: Grounds) -> Limited<()> {
        self.can_be_undone_if(vec![Vec::new()])?;
        self.findings.holds(Mode::Mixed, grounds)
    }

    /// An empty place blocks its reverse, which then needs no mutex.
    fn is_dead(&mut self, grounds: Grounds) -> Limited<()> {
        self.can_be_undone_if(UndoIf::new())?;
        Mode::ALL.iter().try_for_each(|&mode| self.findings.holds(mode, grounds))
    }

    /// Direct holds if set does and the action is never enabled twice. A direct reverse is a split and a ptr one too.
    fn conclude(&mut self) -> Limited<()> {
        let Some(grounds) = self.is_single.filter(|_| self.findings.verdict(Mode::Set) == Verdict::Yes) else {
            return Ok(());
        };
        self.findings.holds(Mode::Direct, grounds)?;
        Mode::Direct.weaker().try_for_each(|mode| self.findings.holds(mode, grounds.implied()))
    }

    /// A limit on memory leaves just this action open.
    fn noting(&mut self, change: impl FnOnce(&mut Self) -> Limited<()>) -> Limited<()> {
        let outcome = change(self);
        self.findings.note(outcome).map(drop)
    }

    fn classification(&self, net: &Net, titles: &Titles<'_>) -> Limited<ActionClassification> {
        let classification = self.findings.classification(net, titles, None, None)?;
        let is_open = classification.reason().is_some() || !self.has_condition();
        Ok(ActionClassification {
            action: self.action,
            classification,
            undo_if: self.undo_if.clone(),
            sentence: wording::undo_if(titles, self.action, self.undo_if.as_deref()),
            reason: self.findings.limit_in_words()?.filter(|_| is_open).map(|(_, words)| words),
        })
    }
}

impl EachAction {
    /// Nothing must be known of the net yet.
    pub fn new(flow: &Flow, of_net: &Findings, budget: &Budget) -> Limited<Self> {
        let lease = budget.lease(BYTES_PER_ACTION * flow.chosen().count())?;
        let blank = |action| ActionFindings {
            action,
            findings: of_net.fork(),
            undo_if: None,
            is_single: None,
            lease: lease.another(),
        };
        Ok(Self { all: flow.chosen().map(blank).collect(), _lease: lease })
    }

    pub fn all(&self) -> &[ActionFindings] {
        &self.all
    }

    pub fn open(&self) -> impl Iterator<Item = &ActionFindings> {
        self.all.iter().filter(|known| !known.is_settled())
    }

    /// `None` for an action that is not chosen.
    fn of(&mut self, action: ActionIx) -> Option<&mut ActionFindings> {
        let position = self.all.binary_search_by_key(&action, |known| known.action).ok()?;
        Some(&mut self.all[position])
    }

    /// Adds what was proved on a [fork](ActionFindings::fork), and what stopped the work on it.
    pub fn merge(&mut self, fork: ActionFindings) -> Limited<()> {
        let ActionFindings { action, mut findings, undo_if, is_single, lease } = fork;
        drop(lease);
        let Some(known) = self.of(action) else { return Ok(()) };
        known.is_single = known.is_single.or(is_single);
        known.noting(|_| findings.take_stop().map_or(Ok(()), Err))?;
        known.noting(|known| undo_if.map_or(Ok(()), |undo_if| known.can_be_undone_if(undo_if)))?;
        known.noting(|known| known.findings.merge(findings))
    }

    /// Passes on what is known of the net to each action, and what is known of the actions to the net.
    pub fn share(&mut self, of_net: &mut Findings) -> Limited<()> {
        for known in &mut self.all {
            known.noting(|known| known.findings.inherit(of_net, known.action))?;
            known.conclude()?;
            Stop::optional(of_net.take_refutations(&known.findings, |_| true))?;
        }
        for &mode in Mode::ALL {
            if !self.all.is_empty() && self.all.iter().all(|known| known.findings.verdict(mode) == Verdict::Yes) {
                of_net.holds(mode, Grounds { basis: Basis::EachAction, engine: None })?;
            }
        }
        Ok(())
    }

    /// It becomes the reason for the open actions that have none of their own.
    pub fn note(&mut self, stop: &Stop) -> Limited<()> {
        self.all.iter_mut().try_for_each(|known| known.noting(|_| Err(stop.clone())))
    }

    pub fn classifications(&self, net: &Net, titles: &Titles<'_>) -> Limited<Vec<ActionClassification>> {
        self.all.iter().map(|known| known.classification(net, titles)).collect()
    }
}
