//! Differences in words.

use std::fmt;

use super::system::{show_edge, state_id};
use crate::evidence::diff::{Change, Comparison, Difference, Exclusion};
use crate::model::{ArcKind, TransitionSystem};

/// `-` for a part that only the first net has, `+` for one that only the second has, and `~` for a changed one.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let subject = subject(self);
        match facts(self) {
            Change::Removed(first) => write!(f, "- {subject} ({first})"),
            Change::Added(second) => write!(f, "+ {subject} ({second})"),
            Change::Changed(first, second) => write!(f, "~ {subject}: {first} -> {second}"),
        }
    }
}

/// One line for each difference. Those of one sort must be together, and are put in the order of their words.
pub(crate) fn differences(mut differences: Vec<Difference>) -> Vec<String> {
    for of_one_sort in differences.chunk_by_mut(|a, b| std::mem::discriminant(a) == std::mem::discriminant(b)) {
        of_one_sort.sort_by_cached_key(subject);
    }
    differences.into_iter().map(|difference| difference.to_string()).collect()
}

fn subject(difference: &Difference) -> String {
    match difference {
        Difference::Place { place, .. } => format!("place `{place}`"),
        Difference::Transition { transition, .. } => format!("transition `{transition}`"),
        Difference::Arc { kind: kind @ ArcKind::Output, place, transition, .. } => {
            format!("{kind} arc from `{transition}` to `{place}`")
        }
        Difference::Arc { kind, place, transition, .. } => format!("{kind} arc from `{place}` to `{transition}`"),
        Difference::FinalMarking { tokens, .. } => {
            let mut terms: Vec<String> = tokens.iter().map(|(place, count)| format!("{count}*{place}")).collect();
            terms.sort_unstable();
            format!("final marking {{{}}}", terms.join(", "))
        }
    }
}

fn facts(difference: &Difference) -> Change<String> {
    match difference {
        Difference::Place { tokens, .. } => tokens.clone().map(|tokens| format!("tokens {tokens}")),
        Difference::Transition { reverses, .. } => reverses.clone().map(|action| match action {
            Some(action) => format!("reverses `{action}`"),
            None => "an action".to_owned(),
        }),
        Difference::Arc { weight, .. } => weight.clone().map(|weight| format!("weight {weight}")),
        Difference::FinalMarking { presence, .. } => presence.clone().map(|()| "final".to_owned()),
    }
}

impl Exclusion {
    /// The reason in words.
    ///
    /// # Panics
    /// May panic if `system` is not the one that is excluded.
    pub fn explanation(&self, system: &TransitionSystem) -> String {
        let counts = |own: &usize, what: &str, other: &usize| {
            format!("inclusion matches states one to one, but it has {own} {what}, and the other {other}")
        };
        match self {
            Self::StateCount { own, other } => counts(own, "states", other),
            Self::InitialStateCount { own, other } => counts(own, "initial states", other),
            Self::MissingAction(edge) => format!("the other lacks an action of its edge {}", show_edge(system, edge)),
            Self::UnmatchedEdge(edge) => format!("its edge {} has no counterpart", show_edge(system, edge)),
            Self::UnmatchedState(state) => format!("its state {} has no counterpart", state_id(system, *state)),
        }
    }
}

/// The verdict, and unless they are isomorphic a line for each direction. `names` stand for the `systems`.
pub(crate) fn comparison(comparison: &Comparison, systems: [&TransitionSystem; 2], names: [&str; 2]) -> Vec<String> {
    if comparison.is_isomorphic() {
        return vec!["isomorphic".to_owned()];
    }
    let [first, second] = names;
    vec![
        "not isomorphic".to_owned(),
        inclusion(comparison.first_excluded.as_ref(), systems[0], first, second),
        inclusion(comparison.second_excluded.as_ref(), systems[1], second, first),
    ]
}

fn inclusion(exclusion: Option<&Exclusion>, system: &TransitionSystem, name: &str, other: &str) -> String {
    match exclusion {
        None => format!("{name} is included in {other}"),
        Some(exclusion) => format!("{name} is not included in {other}: {}", exclusion.explanation(system)),
    }
}
