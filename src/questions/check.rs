//! Checking a certificate against a net.

use std::collections::BTreeSet;

use crate::certificate::Certificate;
use crate::check::Checker;
use crate::check::same_net::{Mismatch, check_question, first_mismatch};
use crate::classify::{Class, Classification, Verdict};
use crate::error::{Error, Result};
use crate::evidence::dossier::{Dossier, FiledClaim, NamedFlow, RunProperty, Statement};
use crate::evidence::property::Property;
use crate::limits::{Budget, Defect, Limited, Limits, Obligation, Phase, Stop, with_stack};
use crate::model::{ActionIx, Map, Mode, Net, Recorded, Scope, Semantics, Set};
use crate::space::lease_net;

/// Checks that the certificate is about this net, and that its evidence gives each claim. It uses none of the engines.
///
/// ```
/// use unfire::{Class, ClassifyOptions, Limits};
///
/// let (net, limits) = (unfire::read_net("corpus/paper/one-spike.apt")?.net, Limits::default());
/// let mut options = ClassifyOptions::default();
/// options.certify = true;
/// let json = unfire::classify_with(&net, &options, &limits).certificate().unwrap().to_json();
///
/// let proved = unfire::check(&net, &unfire::Certificate::parse("one-spike", json)?, &limits)?;
/// assert!(proved.is_complete());
/// assert_eq!(proved.class(), Class::Set);
/// # Ok::<(), unfire::Error>(())
/// ```
///
/// # Errors
/// [`Error::Refused`] with the first obligation that fails, and [`Error::Undecided`] if a limit is reached first.
pub fn check(net: &Net, certificate: &Certificate, limits: &Limits) -> Result<Proved> {
    with_stack(|| check_within(net, None, certificate, &Budget::new(limits)))
}

/// Like [`check`], but the certificate's reversed net must be this one too.
pub fn check_reversed(net: &Net, reversed: &Net, certificate: &Certificate, limits: &Limits) -> Result<Proved> {
    with_stack(|| check_within(net, Some(reversed), certificate, &Budget::new(limits)))
}

/// What a certificate proves. A claim that rests on the engine is not counted.
#[derive(Debug, Clone)]
pub struct Proved {
    /// Their actions have the numbers of the certificate.
    pub(crate) claims: Vec<FiledClaim>,
    /// The truth of those that are proved.
    truths: Map<Statement, bool>,
    pub(crate) ids: Vec<String>,
    chosen: Option<Vec<String>>,
    semantics: Semantics,
    pub(crate) mode: Option<Mode>,
}

impl Proved {
    /// Whether the certificate claims something, and every claim is proved, so that none rests on the engine.
    pub fn is_complete(&self) -> bool {
        !self.claims.is_empty() && self.claims.iter().all(|claim| !claim.rests_on_engine)
    }

    /// The class that the proved claims give, or else [`Class::Undecided`].
    pub fn class(&self) -> Class {
        self.class_of(None)
    }

    /// For all chosen actions together.
    pub fn verdict(&self, mode: Mode) -> Verdict {
        self.verdict_of(Statement::Holds(mode, None))
    }

    /// The id and the class of each action that has claims of its own.
    pub fn actions(&self) -> Vec<(&str, Class)> {
        let of_action =
            |claim: &FiledClaim| if let Statement::Holds(_, action) = claim.statement { action } else { None };
        let actions = BTreeSet::from_iter(self.claims.iter().filter_map(of_action));
        actions.into_iter().map(|action| (self.ids[action.index()].as_str(), self.class_of(Some(action)))).collect()
    }

    /// The mode in which the certificate's reversed net is proved to reverse the net.
    pub fn reversed(&self) -> Option<Mode> {
        self.mode.filter(|_| self.verdict_of(Statement::Reversed) == Verdict::Yes)
    }

    /// Those that are proved. A certificate can show whether a net is bounded, a deadlock, and that it is not safe or sound.
    pub fn properties(&self) -> impl Iterator<Item = (Property, Verdict)> {
        let by_runs = RunProperty::ALL.map(|it| (it.property(), Statement::Has(it)));
        let all = [(Property::Bounded, Statement::Bounded)].into_iter().chain(by_runs);
        all.map(|(property, statement)| (property, self.verdict_of(statement))).filter(|it| it.1 != Verdict::Unknown)
    }

    /// The ids of the actions that the claims are about, unless those are all.
    pub fn chosen(&self) -> Option<&[String]> {
        self.chosen.as_deref()
    }

    /// The semantics that the claims are about.
    pub fn semantics(&self) -> Semantics {
        self.semantics
    }

    pub(crate) fn verdict_of(&self, statement: Statement) -> Verdict {
        self.truths.get(&statement).map_or(Verdict::Unknown, |&is_true| Verdict::of(is_true))
    }

    fn class_of(&self, action: Option<ActionIx>) -> Class {
        let verdicts = std::array::from_fn(|position| self.verdict_of(Statement::Holds(Mode::ALL[position], action)));
        Classification::class_of(verdicts, self.truths.get(&Statement::Bounded).copied())
    }

    fn of(Dossier { net, reversed, claims, .. }: Dossier) -> Self {
        let (scope, proved) = (&net.flow.scope, claims.iter().filter(|claim| !claim.rests_on_engine));
        let chosen = net.flow.chosen().map(|action| net.transitions[action].clone());
        Self {
            truths: proved.map(|claim| (claim.statement, claim.is_true)).collect(),
            chosen: (!scope.has_all_actions()).then(|| chosen.collect()),
            semantics: if scope.has_steps() { Semantics::Step } else { Semantics::Sequential },
            mode: reversed.map(|reversed| reversed.mode),
            ids: net.transitions.raw,
            claims,
        }
    }
}

/// [`check`] and [`check_reversed`] under the caller's budget.
pub(crate) fn check_within(
    net: &Net,
    reversed: Option<&Net>,
    certificate: &Certificate,
    budget: &Budget,
) -> Result<Proved> {
    budget.begin(Phase::Verifying, None);
    let _net = lease_net(net, budget)?;
    let (dossier, _runs) = at(certificate.dossier(budget), || "in the certificate".into())?;
    require_same(net, &dossier.net, "")?;
    at(check_question(&dossier), || "in the certificate".into())?;
    if let Some(given) = reversed {
        require_same_reversed(net, given, &dossier)?;
    }
    let mut checker = at(Checker::new(&dossier.net.flow, dossier.reversed.as_ref(), budget), || "in the net".into())?;
    for (position, item) in dossier.evidence.iter().enumerate() {
        at(checker.accept(item), || format!("in item {position} of the evidence ({})", item.kind()))?;
    }
    for (position, claim) in dossier.claims.iter().enumerate() {
        budget.tick()?;
        if !claim.rests_on_engine && !checker.gives(claim.statement, claim.is_true) {
            let words = claim_in_words(claim, &dossier.net.transitions.raw);
            return Err(refusal(Obligation::ClaimFollows, &format!("for claim {position} ({words})")));
        }
    }
    drop(checker);
    Ok(Proved::of(dossier))
}

/// Such as "mixed for `a`: no". `ids` are those of the transitions.
pub(crate) fn claim_in_words(claim: &FiledClaim, ids: &[String]) -> String {
    let about = match claim.statement {
        Statement::Bounded => "bounded".to_owned(),
        Statement::Reversed => "the reversed net is right".to_owned(),
        Statement::Has(property) => property.property().to_string(),
        Statement::Holds(mode, None) => mode.to_string(),
        Statement::Holds(mode, Some(action)) => format!("{mode} for `{}`", ids[action.index()].escape_debug()),
    };
    format!("{about}: {}", Verdict::of(claim.is_true))
}

fn refusal(obligation: Obligation, place: &str) -> Error {
    Error::Refused(format!("the obligation {obligation:?} fails {place}: {obligation}"))
}

/// Evidence from a file that fails an obligation is an answer, and no fault of ours.
fn at<T>(outcome: Limited<T>, place: impl FnOnce() -> String) -> Result<T> {
    outcome.map_err(|stop| match stop {
        Stop::Defect(Defect::Unmet(obligation)) => refusal(obligation, &place()),
        stop => stop.into(),
    })
}

fn require_same(given: &Net, stored: &NamedFlow, of_which: &str) -> Result<()> {
    let place = match first_mismatch(&NamedFlow::of(given), stored) {
        None => return Ok(()),
        Some(Mismatch::Place(id)) => format!("at the place `{}`{of_which}", id.escape_debug()),
        Some(Mismatch::Transition(id)) => format!("at the transition `{}`{of_which}", id.escape_debug()),
    };
    Err(refusal(Obligation::NetIsSame, &place))
}

/// A format without marks does not say what a transition undoes. One that has them must say the same.
fn require_same_reversed(net: &Net, given: &Net, dossier: &Dossier) -> Result<()> {
    let Some(stored) = &dossier.reversed else {
        return Err(Error::Refused("the certificate has no reversed net; one from `reverse` has".into()));
    };
    require_same(given, &stored.net, " of the reversed net")?;
    if !records_question(net, given, stored.mode, &dossier.net)? {
        return Err(refusal(
            Obligation::NetIsSame,
            "at the mode, the semantics or the actions that the reversed net records",
        ));
    }
    let ids = &stored.net.transitions;
    let undone: Map<&String, &String> =
        stored.reverses().map(|(reverse, action)| (&ids[reverse], &ids[action])).collect();
    let mut marks = given.transitions.iter().filter_map(|it| Some((&it.id, &given.transitions[it.reverses?].id)));
    match marks.find(|(id, action)| undone.get(id).is_some_and(|stored| stored != action)) {
        Some((id, _)) => Err(refusal(Obligation::NetIsSame, &format!("at the mark of `{}`", id.escape_debug()))),
        None => Ok(()),
    }
}

/// A net that records no mode says nothing.
fn records_question(net: &Net, reversed: &Net, mode: Mode, asked: &NamedFlow) -> Result<bool> {
    let recorded = Recorded::of(reversed)?;
    let Some(recorded_mode) = recorded.mode else { return Ok(true) };
    let scope = Scope::new(net, &recorded.chosen, recorded.semantics)?;
    let chosen = ActionIx::all(net.transitions.len()).filter(|&action| scope.undoes(action));
    let ids: Set<&String> = chosen.map(|action| &net.transitions[action.index()].id).collect();
    let has_same_actions = ids == asked.flow.chosen().map(|action| &asked.transitions[action]).collect();
    Ok(recorded_mode == mode && scope.has_steps() == asked.flow.scope.has_steps() && has_same_actions)
}
