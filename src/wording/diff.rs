//! Differences in words.

use std::fmt;

use super::system::{show_edge, state_id};
use crate::evidence::diff::{Change, Comparison, Difference, Distinction, DistinctionKind, Exclusion};
use crate::model::{ArcKind, Map, Net, TransitionSystem};

/// Tells differences with the labels of the nodes beside their ids, as in `pay [t2]`.
pub(crate) struct Teller<'a> {
    /// For each net, the labels of its places and transitions by their ids.
    labels: [Map<(bool, &'a str), &'a str>; 2],
    /// Whether one id means one node in both.
    shares_ids: bool,
    /// What the two are called.
    names: [&'a str; 2],
}

/// `-` for a part that only the first net has, `+` for one that only the second has, and `~` for a changed one.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Teller::plain(["the first", "the second"]).line(self))
    }
}

impl<'a> Teller<'a> {
    /// For differences that do not go by the ids of two nets.
    pub fn plain(names: [&'a str; 2]) -> Self {
        Self { labels: Default::default(), shares_ids: false, names }
    }

    pub fn with_labels(nets: [&'a Net; 2], shares_ids: bool, names: [&'a str; 2]) -> Self {
        let labels =
            |net: &'a Net| net.nodes().map(|it| ((it.is_place(), net.id_of(it)), net.shown_label(it))).collect();
        Self { labels: nets.map(labels), shares_ids, names }
    }

    /// Puts those of one sort, which must be together, in the order of their words.
    pub fn sort(&self, differences: &mut [Difference]) {
        for of_one_sort in differences.chunk_by_mut(|a, b| std::mem::discriminant(a) == std::mem::discriminant(b)) {
            of_one_sort.sort_by_cached_key(|difference| self.subject(difference));
        }
    }

    fn node(&self, is_place: bool, id: &str) -> String {
        let [first, second] = &self.labels;
        // A node that only the second net has may have got primes.
        let own_id = if second.contains_key(&(is_place, id)) { id } else { id.trim_end_matches('\'') };
        let in_first = first.get(&(is_place, id)).filter(|&&label| label != id || !self.shares_ids).map(|it| (id, it));
        match in_first.or_else(|| Some((own_id, second.get(&(is_place, own_id))?))) {
            Some((own_id, &label)) if label != own_id => format!("{label} [{id}]"),
            _ => id.to_owned(),
        }
    }

    fn place(&self, id: &str) -> String {
        self.node(true, id)
    }

    fn transition(&self, id: &str) -> String {
        self.node(false, id)
    }

    pub fn line(&self, difference: &Difference) -> String {
        let subject = self.subject(difference);
        match self.facts(difference) {
            Some(Change::Removed(first)) => format!("- {subject} ({first})"),
            Some(Change::Added(second)) => format!("+ {subject} ({second})"),
            Some(Change::Changed(first, second)) => format!("~ {subject}: {first} -> {second}"),
            None => subject,
        }
    }

    fn subject(&self, difference: &Difference) -> String {
        match difference {
            Difference::Place { place, .. } => format!("place `{}`", self.place(place)),
            Difference::Transition { transition, .. } => format!("transition `{}`", self.transition(transition)),
            Difference::Arc { kind, place, transition, .. } => {
                let (place, transition) = (self.place(place), self.transition(transition));
                let (source, target) = if *kind == ArcKind::Output { (transition, place) } else { (place, transition) };
                format!("{kind} arc from `{source}` to `{target}`")
            }
            Difference::FinalMarking { tokens, .. } => {
                let mut terms: Vec<String> =
                    tokens.iter().map(|(place, count)| format!("{count}*{}", self.place(place))).collect();
                terms.sort_unstable();
                format!("final marking {{{}}}", terms.join(", "))
            }
            Difference::Label { transition, .. } => format!("label of transition `{transition}`"),
            Difference::PlaceName { place, .. } => format!("name of place `{place}`"),
            Difference::Condition { topic, place, transition, .. } => {
                let place = place.as_ref().map(|place| self.place(place));
                match (place, transition.as_ref().map(|transition| self.transition(transition))) {
                    (Some(place), Some(transition)) => format!("{topic} between `{place}` and `{transition}`"),
                    (Some(place), None) => format!("{topic} of place `{place}`"),
                    (None, Some(transition)) => format!("{topic} of transition `{transition}`"),
                    (None, None) => format!("{topic} of the net"),
                }
            }
            Difference::Run(distinction) => self.distinction(distinction),
        }
    }

    fn facts(&self, difference: &Difference) -> Option<Change<String>> {
        Some(match difference {
            Difference::Place { tokens, .. } => tokens.clone().map(|tokens| format!("tokens {tokens}")),
            Difference::Transition { reverses, .. } => reverses.clone().map(|action| match action {
                Some(action) => format!("reverses `{}`", self.transition(&action)),
                None => "an action".to_owned(),
            }),
            Difference::Arc { weight, .. } => weight.clone().map(|weight| format!("weight {weight}")),
            Difference::FinalMarking { presence, .. } => presence.clone().map(|()| "final".to_owned()),
            Difference::Label { label, .. } => {
                label.clone().map(|it| it.map_or("silent".into(), |it| format!("`{it}`")))
            }
            Difference::PlaceName { name, .. } => name.clone().map(|name| format!("`{name}`")),
            Difference::Condition { text, .. } => text.clone(),
            Difference::Run(_) => return None,
        })
    }

    fn distinction(&self, Distinction { kind, is_of_first, labels, run, other_run }: &Distinction) -> String {
        let [own, other] = if *is_of_first { self.names } else { [self.names[1], self.names[0]] };
        let mut moves: Vec<String> =
            labels.iter().map(|label| label.as_ref().map_or("a silent move".into(), |it| format!("`{it}`"))).collect();
        let is_about_end = matches!(kind, DistinctionKind::Completion | DistinctionKind::FinalChoice);
        let last = if is_about_end { String::new() } else { moves.pop().unwrap_or_default() };
        let when = if moves.is_empty() { "at the start".to_owned() } else { format!("after {}", abridged(&moves)) };
        let by = |run: &[String]| abridged(&run[..moves.len()]);
        match kind {
            DistinctionKind::Trace => format!("{when}, {own} can do {last}, and {other} cannot"),
            DistinctionKind::Completion => format!("{when}, {own} can be in a final marking, and {other} cannot"),
            DistinctionKind::Choice => {
                format!("{when}, {own} (by {}) can do {last}, and {other} (by {}) cannot", by(run), by(other_run))
            }
            DistinctionKind::FinalChoice => format!(
                "{when}, {own} (by {}) is in a final marking, and {other} (by {}) is not",
                by(run),
                by(other_run)
            ),
        }
    }
}

/// A move that is repeated more than three times in a row is given once, with its count.
fn abridged(moves: &[String]) -> String {
    let repeats =
        |same: &[String]| if same.len() > 3 { format!("{} times {}", same.len(), same[0]) } else { same.join(", ") };
    moves.chunk_by(|a, b| a == b).map(repeats).collect::<Vec<_>>().join(", ")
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

pub(crate) fn sizes(system: &TransitionSystem, name: &str) -> String {
    let (states, actions, edges) = (system.states.len(), system.actions.len(), system.edges.len());
    format!("{name}: states {states}, actions {actions}, edges {edges}")
}
