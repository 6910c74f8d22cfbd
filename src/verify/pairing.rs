//! Which transition of one net stands for which action of the other, and how a difference is told.

use crate::error::{Error, Result};
use crate::limits::Limited;
use crate::model::untyped::Step;
use crate::model::{ArcKind, Flow, Map, Mode, Net};

/// The steps that the reversed net must have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    Mode(Mode),
    /// The premise of `th-2ba`: at least the reverses of the spikes, and at most the mixed steps.
    Spikes,
}

impl Demand {
    pub(super) fn allows_mixtures(self) -> bool {
        matches!(self, Self::Mode(Mode::Mixed) | Self::Spikes)
    }

    pub(super) fn is_set(self) -> bool {
        self == Self::Mode(Mode::Set)
    }
}

pub(crate) struct Pairing<'a> {
    pub nets: [&'a Net; 2],
    pub original: Flow,
    pub reversed: Flow,
    /// For each transition of the reversed net, its action, and whether it undoes that.
    pub roles: Vec<(usize, bool)>,
    /// For each action, its transition. Not meaningful if `absent` is set.
    pub forward: Vec<usize>,
    pub copies: Vec<Vec<usize>>,
    absent: Option<usize>,
}

#[derive(Debug, Clone)]
pub(crate) enum Failure {
    /// The net does not have the form that the mode asks for.
    Shape(String),
    /// What differs after a run of the original.
    After(Vec<usize>, Difference),
}

#[derive(Debug, Clone)]
pub(crate) enum Difference {
    /// A step of the reversed net's transitions.
    Extra(Step),
    /// Actions to fire, and actions to undo.
    Missing(Step, Step),
    /// A transition of the reversed net leads to the wrong marking.
    Target(usize),
    /// Another state of the original, reached by this run, has the same marking in the reversed net.
    Merged(Vec<usize>),
}

impl<'a> Pairing<'a> {
    /// `pairs` gives ids of a reverse and its action, and overrides the marks.
    pub fn new(original: &'a Net, reversed: &'a Net, pairs: &[(String, String)]) -> Result<Self> {
        crate::model::supported(original)?;
        let actions: Map<&str, usize> =
            original.transitions.iter().enumerate().map(|(a, t)| (t.id.as_str(), a)).collect();
        let mut given = Map::default();
        for (reverse, action) in pairs {
            let fault = |why: String| Err(Error::Invalid(format!("--pair {reverse}={action}: {why}")));
            if !actions.contains_key(action.as_str()) {
                return fault(format!("the original net has no action `{action}`"));
            }
            if actions.contains_key(reverse.as_str()) || reversed.transitions.iter().all(|t| t.id != *reverse) {
                return fault(format!("`{reverse}` is not one of the transitions that the reversed net adds"));
            }
            if given.insert(reverse.as_str(), action.as_str()).is_some_and(|other| other != action) {
                return fault(format!("`{reverse}` is paired with two actions"));
            }
        }
        let (mut forward, mut copies) = (vec![None; actions.len()], vec![Vec::new(); actions.len()]);
        let mut roles = Vec::new();
        for (t, transition) in reversed.transitions.iter().enumerate() {
            let id = transition.id.as_str();
            let undone =
                given.get(id).copied().or(transition.reverses.map(|other| reversed.transitions[other].id.as_str()));
            if let Some(&a) = actions.get(id) {
                forward[a] = Some(t);
                roles.push((a, false));
            } else if let Some(&a) = undone.and_then(|id| actions.get(id)) {
                copies[a].push(t);
                roles.push((a, true));
            } else {
                return Err(Error::Invalid(format!(
                    "transition `{id}` is neither an action of the original net nor marked as the reverse of one; \
                     say what it undoes with --pair {id}=ACTION"
                )));
            }
        }
        let absent = forward.iter().position(Option::is_none);
        let forward = forward.into_iter().map(Option::unwrap_or_default).collect();
        Ok(Self {
            nets: [original, reversed],
            original: Flow::of(original),
            reversed: Flow::of(reversed),
            roles,
            forward,
            copies,
            absent,
        })
    }

    /// Checks the net's form around `behaviour`.
    pub(super) fn checked(
        &self,
        demand: Demand,
        behaviour: impl FnOnce() -> Limited<Option<Failure>>,
    ) -> Limited<Option<Failure>> {
        if let Some(fault) = self.misshapen(demand) {
            return Ok(Some(Failure::Shape(fault)));
        }
        // Last, so that a live action without a reverse is shown by its missing step.
        let bare = self
            .copies
            .iter()
            .position(Vec::is_empty)
            .map(|a| Failure::Shape(format!("action `{}` has no reverse", self.id(a))));
        match behaviour() {
            Err(_) | Ok(None) if bare.is_some() => Ok(bare),
            answer => answer,
        }
    }

    fn id(&self, action: usize) -> &str {
        &self.nets[0].transitions[action].id
    }

    fn misshapen(&self, demand: Demand) -> Option<String> {
        if let Some(a) = self.absent {
            return Some(format!("action `{}` of the original net is missing", self.id(a)));
        }
        let (net, ptr) = (self.nets[1], demand == Demand::Mode(Mode::Ptr));
        for arc in net.arcs.iter().filter(|arc| !arc.kind.is_ordinary()) {
            let exact = |&(p, least, most): &(usize, u64, u64)| p == arc.place && least == most;
            if !ptr {
                return Some(format!("the {} is not an ordinary arc, and only ptr allows others", net.show_arc(arc)));
            }
            if arc.kind == ArcKind::Reset || !self.reversed.actions[arc.transition].gates.iter().any(exact) {
                let rule = "a read arc k, or none for 0, with an inhibitor arc k + 1";
                return Some(format!("the {} is not part of an exact read arc ({rule})", net.show_arc(arc)));
            }
        }
        let single = !matches!(demand, Demand::Mode(mode) if mode.has_copies());
        let a = self.copies.iter().position(|copies| single && copies.len() > 1)?;
        Some(format!(
            "action `{}` has {} reverses, and only split and ptr allow more than one",
            self.id(a),
            self.copies[a].len()
        ))
    }

    /// Whether each action has at most one reverse, and that without read arcs.
    pub(super) fn is_plain(&self) -> bool {
        self.reversed.is_ordinary() && self.copies.iter().all(|copies| copies.len() <= 1)
    }

    /// Whether the reverses are mirrors that the original has anyway. They then reach nothing new,
    /// and by `th-symsyn` give the mixed reverse.
    pub(super) fn adds_only_known_mirrors(&self) -> bool {
        let expected = |&(a, undoes): &(usize, bool)| {
            if undoes { self.original.actions[a].mirror() } else { self.original.actions[a].clone() }
        };
        self.original.initial == self.reversed.initial
            && self.original.is_mirrored()
            && self.roles.iter().map(expected).eq(self.reversed.actions.iter().cloned())
    }

    /// Whether the transition's effect is the opposite of its action's.
    pub(super) fn cancels(&self, copy: usize) -> bool {
        let action = &self.reversed.actions[self.forward[self.roles[copy].0]];
        self.reversed.actions[copy].effect.iter().copied().eq(action.effect.iter().map(|&(p, change)| (p, -change)))
    }

    pub fn explain(&self, failure: &Failure) -> String {
        let [original, reversed] = self.nets;
        let (run, difference) = match failure {
            Failure::Shape(fault) => return fault.clone(),
            Failure::After(run, difference) => (run, difference),
        };
        let what = match difference {
            Difference::Extra(step) => {
                format!("the step {} is extra: it is enabled, and must not be", reversed.show_step(step))
            }
            Difference::Missing(fired, undone) => {
                let (step, reverse) = (original.show_step(fired), original.show_step(undone));
                let step = match (fired.is_empty(), undone.is_empty()) {
                    (_, true) => format!("the step {step}"),
                    (true, _) => format!("the reverse of the step {reverse}"),
                    _ => format!("the step {step} together with the reverse of {reverse}"),
                };
                format!("{step} is missing: it must be enabled, and is not")
            }
            Difference::Target(t) => format!("the step {} leads to the wrong marking", reversed.show_step(&[(*t, 1)])),
            Difference::Merged(other) => {
                format!(
                    "the net has the same marking as after {}, though the original tells them apart",
                    original.show_run(other)
                )
            }
        };
        let marking = self.original.replay(&self.original.initial, run).unwrap_or_default();
        format!(
            "after {}, at the original's marking {}, {what}",
            original.show_run(run),
            original.show_marking(&marking)
        )
    }
}
