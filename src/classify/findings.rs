//! What the methods have proved so far. Proofs that contradict each other are a fault of ours, and end the analysis.

use super::{Class, Classification, Verdict, WordedWitness};
use crate::check::witness::weakest_refuted;
use crate::evidence::proof::Cut;
use crate::evidence::{Basis, Counts, Enabling, Hull, Pump, Witness};
use crate::limits::{Budget, Defect, Engine, Lease, Limit, Limited, Phase, Stop};
use crate::model::{ActionIx, Mode, Net, Scope, Titles, Transition};
use crate::wording;

/// What each action in a witness's runs takes, from here to the line of a report, where it is a string.
const BYTES_PER_FIRING: usize = 80;
/// Its id or label is in the record, in the line, and in the whole report.
const COPIES_OF_ID: usize = 3;
/// A marking is here, and in the classification.
const BYTES_PER_COUNT: usize = 2 * size_of::<u64>();

/// What a verdict rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Grounds {
    pub basis: Basis,
    /// The engine that checked the premises, if one was needed.
    pub engine: Option<Engine>,
}

pub(crate) struct Findings {
    /// The verdicts and their grounds. The rest is filled in at the end.
    known: Classification,
    /// Each with the modes that it was the first to rule out.
    witnesses: Vec<(Witness, Vec<Mode>)>,
    /// The first thing that kept a method from its end, and the phase in which it did.
    stop: Option<(Stop, Phase)>,
    budget: Budget,
    /// The most tokens in one place that invariants allow.
    bound: Option<i128>,
    /// The mode that is to be built, if one was asked for.
    wanted: Option<Mode>,
    has_steps: bool,
    bytes_per_firing: usize,
    lease: Lease,
}

impl Grounds {
    pub(super) fn by(basis: Basis, engine: Engine) -> Self {
        Self { basis, engine: Some(engine) }
    }

    pub(super) fn implied(self) -> Self {
        Self { basis: Basis::Implied, ..self }
    }
}

impl Findings {
    pub fn new(net: &Net, scope: &Scope, wanted: Option<Mode>, budget: &Budget) -> Limited<Self> {
        let length = |transition: &Transition| transition.id.len().max(transition.name.as_ref().map_or(0, String::len));
        let longest_id = net.transitions.iter().map(length).max().unwrap_or(0);
        Ok(Self {
            known: Classification::open(),
            witnesses: Vec::new(),
            stop: None,
            budget: budget.clone(),
            bound: None,
            wanted,
            has_steps: scope.has_steps(),
            bytes_per_firing: BYTES_PER_FIRING + COPIES_OF_ID * longest_id,
            lease: budget.lease(0)?,
        })
    }

    /// A copy of the verdicts, for a method that runs beside others.
    pub fn fork(&self) -> Self {
        let (known, budget) = (self.known.clone(), self.budget.clone());
        Self { known, witnesses: Vec::new(), stop: None, lease: self.lease.another(), budget, ..*self }
    }

    /// Adds what was proved on a fork, which must not contradict what was proved meanwhile.
    pub fn merge(&mut self, fork: Self) -> Limited<()> {
        drop(fork.lease);
        for (witness, refutes) in fork.witnesses {
            self.keep(witness, refutes.into_iter())?;
        }
        for &mode in Mode::ALL {
            if let Some(grounds) = fork.known.grounds(mode) {
                self.record(mode, fork.known.verdict(mode), grounds)?;
            }
        }
        match fork.known.grounds(Mode::Ptr) {
            Some(bounded) if !fork.known.may_be_unbounded => self.follow_chain(bounded),
            _ => Ok(()),
        }
    }

    /// For one action, what is known of its `net`: each yes, the witnesses about that action, and boundedness.
    pub(super) fn inherit(&mut self, net: &Self, action: ActionIx) -> Limited<()> {
        for &mode in Mode::ALL {
            if let Some(grounds) = net.grounds_of(mode, Verdict::Yes) {
                self.record(mode, Verdict::Yes, grounds)?;
            }
        }
        self.take_refutations(net, |witness| witness.action() == Some(action))?;
        match net.grounds(Mode::Ptr) {
            Some(bounded) if net.is_bounded() => self.follow_chain(bounded),
            _ if net.is_unbounded_net() && self.is_bounded() => Err(Defect::BoundsDisagree.into()),
            _ => {
                self.known.special = net.known.special;
                Ok(())
            }
        }
    }

    /// Takes over those witnesses of `other` that `apply` here too, and rule out some open mode.
    pub(super) fn take_refutations(&mut self, other: &Self, apply: impl Fn(&Witness) -> bool) -> Limited<()> {
        for (witness, refutes) in other.witnesses.iter().filter(|(witness, _)| apply(witness)) {
            if refutes.iter().any(|&mode| self.verdict(mode) != Verdict::No) {
                self.all_fail(&other.modes_refuted_by(witness, refutes), witness.clone())?;
            }
        }
        Ok(())
    }

    /// With their grounds. A hull also rules out the stronger modes that another witness was the first to.
    pub(super) fn modes_refuted_by(&self, witness: &Witness, refutes: &[Mode]) -> Vec<(Mode, Grounds)> {
        let own: Vec<(Mode, Grounds)> = refutes.iter().filter_map(|&mode| Some((mode, self.grounds(mode)?))).collect();
        let first = own.first().filter(|_| matches!(witness, Witness::Hull(_) | Witness::PumpedThreat(_)));
        let stronger =
            first.into_iter().flat_map(|&(mode, grounds)| mode.stronger().map(move |it| (it, grounds.implied())));
        stronger.chain(own.iter().copied()).collect()
    }

    pub fn verdict(&self, mode: Mode) -> Verdict {
        self.known.verdict(mode)
    }

    pub(super) fn grounds_of(&self, mode: Mode, verdict: Verdict) -> Option<Grounds> {
        self.grounds(mode).filter(|_| self.verdict(mode) == verdict)
    }

    pub(super) fn is_unbounded_net(&self) -> bool {
        self.known.class() == Class::Unbounded
    }

    /// Whether no further method is needed: the net is bounded and has its class, or a proof gives the wanted mode.
    pub fn is_settled(&self) -> bool {
        let is_proved = |mode: Mode| self.verdict(mode) == Verdict::Yes && self.known.is_structural(mode);
        self.known.class() <= Class::PtrNeeded || self.wanted.is_some_and(|mode| !mode.has_copies() && is_proved(mode))
    }

    pub fn is_bounded(&self) -> bool {
        !self.known.may_be_unbounded
    }

    /// Whether direct, mixed or set is open. The other two mostly stay so for an unbounded net.
    pub fn has_open_single_mode(&self) -> bool {
        [Mode::Direct, Mode::Mixed, Mode::Set].iter().any(|&mode| self.verdict(mode) == Verdict::Unknown)
    }

    pub fn has_seen_double_enabling(&self) -> bool {
        self.known.basis(Mode::Direct) == Some(Basis::DoubleEnabling)
    }

    pub(super) fn grounds(&self, mode: Mode) -> Option<Grounds> {
        self.known.grounds(mode)
    }

    /// Each with the modes that it was the first to rule out.
    pub fn witnesses(&self) -> &[(Witness, Vec<Mode>)] {
        &self.witnesses
    }

    pub(super) fn cuts(&self) -> &[Cut] {
        &self.known.cuts
    }

    /// The most tokens in one place that invariants allow.
    pub fn bound(&self) -> Option<i128> {
        self.bound
    }

    /// Without steps, any net with one reverse for each action is a direct reverse, and so has all modes.
    pub fn holds(&mut self, mode: Mode, grounds: Grounds) -> Limited<()> {
        if self.has_steps || mode.has_copies() {
            return self.record(mode, Verdict::Yes, grounds);
        }
        self.record(Mode::Direct, Verdict::Yes, grounds)?;
        Mode::Direct.weaker().try_for_each(|weaker| self.record(weaker, Verdict::Yes, grounds.implied()))
    }

    /// For a bounded net, where each mode implies the weaker ones.
    pub fn holds_with_weaker(&mut self, mode: Mode, grounds: Grounds) -> Limited<()> {
        if self.known.class() == Class::Unbounded {
            return Err(Defect::BoundsDisagree.into());
        }
        self.known.may_be_unbounded = false;
        self.holds(mode, grounds)?;
        for weaker in mode.weaker() {
            self.holds(weaker, grounds.implied())?;
        }
        Ok(())
    }

    /// The net is bounded, on these grounds. So ptr holds, and each yes so far gives those for the weaker modes.
    pub fn follow_chain(&mut self, bounded: Grounds) -> Limited<()> {
        for &mode in Mode::ALL {
            if let Some(grounds) = self.known.grounds(mode).filter(|_| self.verdict(mode) == Verdict::Yes) {
                self.holds_with_weaker(mode, grounds)?;
            }
        }
        if !self.has_steps {
            self.holds(Mode::Split, Grounds { basis: Basis::NoConcurrency, ..bounded })?;
        }
        self.holds_with_weaker(Mode::Ptr, bounded)
    }

    /// The counts are held against this bound at the end.
    pub fn is_bounded_by(&mut self, bound: i128) {
        self.bound = Some(bound);
    }

    /// Notes the cuts behind a yes for mixed.
    pub fn rests_on(&mut self, cuts: impl Iterator<Item = Cut>) {
        self.known.cuts = cuts.collect();
    }

    /// The witness must have been checked.
    pub fn all_fail(&mut self, modes: &[(Mode, Grounds)], witness: Witness) -> Limited<()> {
        self.keep(witness, modes.iter().map(|&(mode, _)| mode))?;
        modes.iter().try_for_each(|&(mode, grounds)| self.record(mode, Verdict::No, grounds))
    }

    /// The witness must have been checked.
    pub fn fails(&mut self, mode: Mode, grounds: Grounds, witness: Witness) -> Limited<()> {
        self.all_fail(&[(mode, grounds)], witness)
    }

    /// For a bounded net, where the stronger modes fail too. The witness must have been checked.
    pub fn fails_with_stronger(&mut self, mode: Mode, grounds: Grounds, witness: Witness) -> Limited<()> {
        let stronger = mode.stronger().map(|stronger| (stronger, grounds.implied()));
        self.all_fail(&stronger.chain([(mode, grounds)]).collect::<Vec<_>>(), witness)
    }

    /// The witness must have been checked.
    pub fn has_double_enabling(&mut self, enabling: Enabling, engine: Option<Engine>) -> Limited<()> {
        self.fails(Mode::Direct, Grounds { basis: Basis::DoubleEnabling, engine }, Witness::DoubleEnabling(enabling))
    }

    /// The witness must have been checked. It rules out the stronger modes too.
    pub fn has_hull(&mut self, engine: Engine, hull: Hull) -> Limited<()> {
        self.fails_with_stronger(weakest_refuted(&hull), Grounds::by(Basis::Witness, engine), Witness::Hull(hull))
    }

    /// The pump must have been checked.
    pub fn is_unbounded(&mut self, pump: Pump) -> Limited<()> {
        let witness = Witness::Pump(pump);
        self.lease.grow(self.bytes_per_firing * witness.firings())?;
        if !self.known.may_be_unbounded {
            return Err(Defect::BoundsDisagree.into());
        }
        self.known.special = Some(Class::Unbounded);
        self.witnesses.insert(0, (witness, Vec::new()));
        Ok(())
    }

    /// The value, or else `None` after noting why there is none. Only a defect and the end of a turn are passed on.
    pub fn note<T>(&mut self, outcome: Limited<T>) -> Limited<Option<T>> {
        if let Err(stop) = &outcome
            && *stop != Stop::TurnOver
        {
            self.stop.get_or_insert_with(|| (stop.clone(), self.budget.progress().phase));
        }
        Stop::optional(outcome)
    }

    /// What was noted, for the schedule to weigh against the reasons of other methods.
    pub fn take_stop(&mut self) -> Option<Stop> {
        self.stop.take().map(|(stop, _)| stop)
    }

    /// Adds the counts, and puts the witnesses into words.
    pub fn classification(
        &self,
        net: &Net,
        titles: &Titles<'_>,
        counts: Option<Counts>,
        engine: Option<Engine>,
    ) -> Limited<Classification> {
        let mut classification = self.known.clone();
        if counts.as_ref().zip(self.bound).is_some_and(|(counts, bound)| i128::from(counts.bound) > bound) {
            return Err(Defect::BoundsDisagree.into());
        }
        for (witness, refutes) in self.witnesses.iter().cloned() {
            let explanation = wording::refutation(&refutes, &wording::witness(net, titles, &witness));
            let cycles_in_words = wording::cycles(titles, &witness);
            classification.witnesses.push(WordedWitness {
                witness: Some(witness),
                refutes,
                explanation,
                cycles_in_words,
            });
        }
        let is_open = |&mode: &Mode| classification.verdict(mode) == Verdict::Unknown;
        if classification.class() == Class::Undecided || Mode::ALL.iter().any(is_open) {
            (classification.limit, classification.reason) = self.limit_in_words()?.unzip();
        }
        classification.counts = counts;
        let has_structural_verdict = Mode::ALL.iter().any(|&mode| classification.is_structural(mode));
        classification.engine = engine.or(has_structural_verdict.then_some(Engine::Structural));
        Ok(classification)
    }

    pub(super) fn limit_in_words(&self) -> Limited<Option<(Limit, String)>> {
        let Some((stop, phase)) = self.stop.clone() else { return Ok(None) };
        let limit = stop.into_limit()?;
        let words = wording::limit(&limit, phase, &self.budget.limits);
        Ok(Some((limit, words)))
    }

    /// The first proof of a verdict gives its grounds.
    fn record(&mut self, mode: Mode, verdict: Verdict, grounds: Grounds) -> Limited<()> {
        match self.verdict(mode) {
            Verdict::Unknown => self.known.set(mode, verdict, grounds),
            earlier if earlier == verdict => {}
            _ => return Err(Defect::OppositeVerdicts { mode: mode.word() }.into()),
        }
        Ok(())
    }

    /// Keeps the witness if one of the `modes` that it rules out is still open.
    fn keep(&mut self, witness: Witness, modes: impl Iterator<Item = Mode>) -> Limited<()> {
        let refutes: Vec<Mode> = modes.filter(|&mode| self.verdict(mode) == Verdict::Unknown).collect();
        if !refutes.is_empty() {
            self.lease.grow(self.bytes_per_firing * witness.firings() + BYTES_PER_COUNT * witness.counts())?;
            self.witnesses.push((witness, refutes));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;
    use crate::evidence::{Enabling, Reached};
    use crate::limits::{Limits, Obstacle};
    use crate::model::Marking;

    const GROUNDS: Grounds = Grounds { basis: Basis::Guards, engine: None };

    fn findings() -> Findings {
        Findings::new(&Net::default(), &Scope::default(), None, &Budget::new(&Limits::without_clock())).unwrap()
    }

    fn witness() -> Witness {
        let state = Reached { marking: Marking::new(), run: Vec::new() };
        Witness::DoubleEnabling(Enabling::new(state, ActionIx::new(0)))
    }

    #[test]
    fn opposite_verdicts_are_an_internal_error_in_either_order() {
        let mut yes_first = findings();
        yes_first.holds_with_weaker(Mode::Mixed, GROUNDS).unwrap();
        let outcome = yes_first.fails_with_stronger(Mode::Set, GROUNDS, witness());
        assert!(matches!(Error::from(yes_first.note(outcome).unwrap_err()), Error::Internal(_)));

        let mut no_first = findings();
        no_first.fails_with_stronger(Mode::Set, GROUNDS, witness()).unwrap();
        let stop = no_first.holds_with_weaker(Mode::Mixed, GROUNDS).unwrap_err();
        assert_eq!(stop, Defect::OppositeVerdicts { mode: "mixed" }.into());
    }

    #[test]
    fn a_second_proof_of_a_verdict_changes_nothing() {
        let mut findings = findings();
        findings.fails(Mode::Direct, GROUNDS, witness()).unwrap();
        findings.fails(Mode::Direct, GROUNDS.implied(), witness()).unwrap();
        assert_eq!(findings.known.basis(Mode::Direct), Some(Basis::Guards));
        assert_eq!(findings.witnesses.len(), 1);
    }

    #[test]
    fn the_first_stop_is_the_reason() {
        let mut findings = findings();
        assert_eq!(findings.note::<()>(Err(Limit::States(7).into())), Ok(None));
        assert_eq!(findings.note::<()>(Err(Obstacle::NotCounted.into())), Ok(None));
        let classification = findings.classification(&Net::default(), &Net::default().titles(), None, None).unwrap();
        assert_eq!(classification.limit(), Some(&Limit::States(7)));
    }
}
