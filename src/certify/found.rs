//! What an analysis has that could serve as evidence.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::check::structure::Pairs;
use crate::classify::actions::EachAction;
use crate::classify::{Findings, Verdict};
use crate::evidence::dossier::{Evidence, RunProperty, Statement};
use crate::evidence::pairs::{Sphere, Strike};
use crate::evidence::proof::StructuralProof;
use crate::evidence::property::Sign;
use crate::evidence::shift::ShiftProof;
use crate::evidence::{Counts, Pump, Witness};
use crate::limits::{Budget, Lease};
use crate::model::{ActionIx, Flow, Mode, Run};
use crate::properties::Answers;
use crate::region::{DiagramProgress, ListProgress};
use crate::space::{ExplicitSpace, Product, ReducedSpace};

pub(crate) struct Found<'a> {
    pub flow: &'a Flow,
    pub findings: &'a Findings,
    pub actions: Option<&'a EachAction>,
    pub properties: Option<&'a Answers>,
    pub is_bounded: bool,
    pub counts: Option<&'a Counts>,
    pub pump: Option<&'a Pump>,
    pub proofs: Option<&'a KeptProofs>,
    pub pairs: Option<&'a Pairs>,
    /// Each with what its searches have kept.
    pub list: Option<(&'a ExplicitSpace, &'a ListProgress)>,
    pub diagram: Option<(&'a ReducedSpace, &'a DiagramProgress)>,
    pub parts: Option<(&'a Product, Vec<Found<'a>>)>,
}

/// The checked proofs, which a run without a certificate drops.
pub(crate) struct KeptProofs {
    /// A prover's later proof has all that its earlier ones had. That of the whole net has no action.
    structures: BTreeMap<Option<ActionIx>, (Arc<StructuralProof>, Lease)>,
    pub sphere: Option<Sphere>,
    pub strikes: Option<Vec<Strike>>,
    /// In the order in which they were proved.
    pub shifts: Vec<(ActionIx, ShiftProof)>,
    budget: Budget,
}

impl KeptProofs {
    pub fn new(budget: &Budget) -> Self {
        Self { structures: BTreeMap::new(), sphere: None, strikes: None, shifts: Vec::new(), budget: budget.clone() }
    }

    /// A proof for which there is no room is dropped, and its verdicts may then rest on the engine.
    pub fn keep(&mut self, only: Option<ActionIx>, proof: StructuralProof) {
        if let Ok(lease) = self.budget.lease(proof.bytes()) {
            self.structures.insert(only, (Arc::new(proof), lease));
        }
    }

    /// That of the whole net comes last, since the arguments on the pair table rest on its bounds.
    pub(super) fn structures(&self) -> impl Iterator<Item = Evidence> {
        self.structures.iter().rev().map(|(&only, (proof, _))| Evidence::Structure { only, proof: proof.clone() })
    }
}

impl Found<'_> {
    /// Those of the net, and of each action.
    fn all_findings(&self) -> impl Iterator<Item = (Option<ActionIx>, &Findings)> {
        let of_actions = self.actions.into_iter().flat_map(EachAction::all).map(|it| (Some(it.action), &it.findings));
        std::iter::once((None, self.findings)).chain(of_actions)
    }

    /// Every yes and no, each with its truth.
    pub(super) fn claims(&self) -> Vec<(Statement, bool)> {
        let is_known = self.is_bounded || self.pump.is_some();
        let mut claims = Vec::from_iter(is_known.then_some((Statement::Bounded, self.is_bounded)));
        for (action, findings) in self.all_findings() {
            let known = Mode::ALL.iter().filter(|&&mode| findings.verdict(mode) != Verdict::Unknown);
            claims.extend(known.map(|&mode| (Statement::Holds(mode, action), findings.verdict(mode) == Verdict::Yes)));
        }
        claims.extend(self.faults().map(|(statement, is_true, _)| (statement, is_true)));
        claims
    }

    /// The answers that rest on a run, each with it. A pump is evidence of its own, and is followed by the empty run.
    pub(super) fn faults(&self) -> impl Iterator<Item = (Statement, bool, Run)> {
        RunProperty::ALL.into_iter().filter_map(|property| {
            let answer = self.properties?.get(property.property())?;
            let run = match answer.sign.as_ref()? {
                Sign::Pump(_) => Run::new(),
                sign => sign.state()?.run.clone(),
            };
            Some((Statement::Has(property), answer.holds, run))
        })
    }

    pub(super) fn witnesses(&self) -> impl Iterator<Item = &Witness> {
        self.all_findings().flat_map(|(_, findings)| findings.witnesses()).map(|(witness, _)| witness)
    }
}
