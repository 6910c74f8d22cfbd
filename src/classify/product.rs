//! The verdicts and counts of a product, from those of its parts.

use dashu_int::UBig;

use super::findings::Grounds;
use super::{Findings, Verdict};
use crate::check::witness::replay;
use crate::evidence::proof::Cut;
use crate::evidence::{
    Basis, Count, Counts, Cycle, EnabledStep, Enabling, Growth, Hull, HullPart, Pump, PumpedThreat, Reached, Witness,
};
use crate::limits::{Engine, Limited};
use crate::model::{ActionIx, ByPlace, Flow, Mode, Run, filled};
use crate::space::Part;

/// A part, and what is known of it alone.
pub(crate) struct DecidedPart<'a> {
    pub part: &'a Part,
    pub findings: &'a Findings,
    pub counts: Option<&'a Counts>,
}

impl DecidedPart<'_> {
    fn is_bounded(&self) -> bool {
        self.findings.is_bounded() || self.counts.is_some()
    }

    /// The most tokens in one of its places, as far as that is known.
    fn bound(&self) -> Option<u64> {
        self.counts.map(|counts| counts.bound).or_else(|| self.findings.bound()?.try_into().ok())
    }

    /// A mode that fails for a part fails for the whole, as the other parts may stand still.
    pub(super) fn pass_on_refutations(&self, flow: &Flow, findings: &mut Findings) -> Limited<()> {
        for (witness, refutes) in self.findings.witnesses() {
            if refutes.iter().any(|&mode| findings.verdict(mode) != Verdict::No) {
                let refuted = self.findings.modes_refuted_by(witness, refutes);
                findings.all_fail(&refuted, self.witness_in_whole(flow, witness)?)?;
            }
        }
        Ok(())
    }

    fn witness_in_whole(&self, flow: &Flow, witness: &Witness) -> Limited<Witness> {
        let action = |action: ActionIx| self.part.actions[action];
        let state = |state: &Reached| -> Limited<Reached> {
            let run = self.run_in_whole(&state.run);
            Ok(Reached { marking: replay(flow, &run)?, run })
        };
        let enabling = |found: &Enabling| -> Limited<Enabling> {
            let growth = found.growth.as_ref().map(|it| Growth { run: self.run_in_whole(&it.run), ..it.clone() });
            Ok(Enabling { state: state(&found.state)?, action: action(found.action), growth })
        };
        let part =
            |part: &HullPart| -> Limited<HullPart> { Ok(HullPart { state: state(&part.state)?, ..part.clone() }) };
        let face = |face: &EnabledStep| -> Limited<EnabledStep> {
            let step = face.step.iter().map(|(own, times)| (action(own), times)).collect();
            Ok(EnabledStep { source: state(&face.source)?, step })
        };
        let cycle = |Cycle { one_way, other_way }: &Cycle| Cycle {
            one_way: self.run_in_whole(one_way),
            other_way: self.run_in_whole(other_way),
        };
        Ok(match witness {
            Witness::DoubleEnabling(found) => Witness::DoubleEnabling(enabling(found)?),
            Witness::GrowingSteps(found) => Witness::GrowingSteps(enabling(found)?),
            Witness::Pump(pump) => Witness::Pump(self.pump_in_whole(pump)),
            Witness::PumpedThreat(found) => Witness::PumpedThreat(PumpedThreat {
                action: action(found.action),
                pump: self.pump_in_whole(&found.pump),
                threat: state(&found.threat)?,
            }),
            Witness::Hull(hull) => Witness::Hull(Hull {
                action: action(hull.action),
                threat: state(&hull.threat)?,
                parts: hull.parts.iter().map(part).collect::<Limited<_>>()?,
                face: hull.face.as_ref().map(face).transpose()?,
                cycles: hull.cycles.iter().map(|(factor, own)| (factor.clone(), cycle(own))).collect(),
            }),
        })
    }

    fn run_in_whole(&self, run: &[ActionIx]) -> Run {
        run.iter().map(|&action| self.part.actions[action]).collect()
    }

    pub fn pump_in_whole(&self, pump: &Pump) -> Pump {
        let place = self.part.places[pump.place];
        Pump { prefix: self.run_in_whole(&pump.prefix), cycle: self.run_in_whole(&pump.cycle), place }
    }

    fn cuts_in_whole(&self) -> impl Iterator<Item = Cut> {
        let weights = |cut: &Cut| cut.weights.iter().map(|(place, weight)| (self.part.places[place], weight)).collect();
        self.findings.cuts().iter().map(move |cut| Cut { weights: weights(cut), least: cut.least })
    }
}

/// Records the modes that fail for one of the `parts`, or hold for all. The `spanning` actions have no threats, but may
/// be enabled twice.
pub(crate) fn by_parts(
    flow: &Flow,
    parts: &[DecidedPart<'_>],
    spanning: &[ActionIx],
    findings: &mut Findings,
) -> Limited<()> {
    for decided in parts {
        decided.pass_on_refutations(flow, findings)?;
    }
    let is_mixed_open = findings.verdict(Mode::Mixed) == Verdict::Unknown;
    let grounds = Grounds::by(Basis::Product, Engine::Structural);
    let is_bounded = parts.iter().all(DecidedPart::is_bounded);
    let mut most: ByPlace<Option<u64>> = filled(None, flow.initial.len());
    for decided in parts {
        for &place in &decided.part.places {
            most[place] = decided.bound();
        }
    }
    let is_single = |&action: &ActionIx| {
        flow.actions[action].pre.iter().any(|(place, takes)| most[place].is_some_and(|most| most / takes < 2))
    };

    for &mode in Mode::ALL {
        let carries_over = match mode {
            Mode::Direct => spanning.iter().all(|a| is_single(a) || (is_bounded && !flow.scope.undoes(*a))),
            Mode::Mixed => true,
            Mode::Set => is_bounded || spanning.iter().all(is_single),
            Mode::Split | Mode::Ptr => is_bounded || findings.verdict(Mode::Direct) == Verdict::Yes,
        };
        if carries_over && parts.iter().all(|part| part.findings.verdict(mode) == Verdict::Yes) {
            findings.holds(mode, grounds)?;
        }
    }
    if is_mixed_open && findings.verdict(Mode::Mixed) == Verdict::Yes {
        findings.rests_on(parts.iter().flat_map(DecidedPart::cuts_in_whole));
    }
    if is_bounded { findings.follow_chain(Grounds::by(Basis::Bounded, Engine::Structural)) } else { Ok(()) }
}

/// States multiply, and each edge of a part is there at every state of the others. `None` unless all parts are counted.
pub(crate) fn counts_of_product(flow: &Flow, parts: &[DecidedPart<'_>]) -> Option<Counts> {
    let parts: Vec<&Counts> = parts.iter().map(|decided| decided.counts).collect::<Option<_>>()?;
    let (mut states, mut edges) = (UBig::ONE, UBig::ZERO);
    for part in &parts {
        edges = edges * &part.states.0 + &states * &part.edges.0;
        states *= &part.states.0;
    }
    let bound = parts.iter().map(|part| part.bound).chain(flow.initial.iter().copied()).max().unwrap_or(0);
    Some(Counts { states: Count(states), edges: Count(edges), bound })
}
