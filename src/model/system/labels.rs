//! What a transition system says of its actions besides their ids: labels, silence, and the kinds of events.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::TransitionSystem;
use crate::model::{ActionIx, Map, Net, Node, block_bytes};

/// An entry of a B-tree, whose nodes may be half empty.
const ENTRY_BYTES: usize = 2 * size_of::<(ActionIx, Label)>();

/// None of it plays a part in the analysis.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Annotations {
    labels: BTreeMap<ActionIx, Label>,
    /// The actions that leave no event in a log.
    pub silent: BTreeSet<ActionIx>,
    /// Those of [`Annotations::OPTIONS`] that the system has.
    pub options: BTreeMap<&'static str, String>,
}

#[derive(Debug, Clone, PartialEq)]
struct Label {
    /// Not blank, and not the action's id.
    text: String,
    /// Whether it is also another action's label or id.
    is_ambiguous: bool,
}

impl Annotations {
    /// The options that list Petrify's inputs, outputs, internal signals and dummies. They pass from a net to its
    /// graph, and from a system to its solution.
    pub const EVENTS: [&str; 4] = ["petrify_inputs", "petrify_outputs", "petrify_internal", "petrify_dummy"];
    /// The option which says that the ids come from an Aldebaran file, so that `tau` means what it means there.
    pub const FROM_ALDEBARAN: &str = "aldebaran_names";
    pub const OPTIONS: [&str; 5] =
        [Self::EVENTS[0], Self::EVENTS[1], Self::EVENTS[2], Self::EVENTS[3], Self::FROM_ALDEBARAN];

    pub fn bytes(&self) -> usize {
        let labels = self.labels.values().map(|label| ENTRY_BYTES + block_bytes(label.text.len()));
        let options = self.options.values().map(|value| block_bytes(value.len()));
        labels.chain(options).sum::<usize>() + ENTRY_BYTES * self.silent.len()
    }
}

impl TransitionSystem {
    /// The label of the action with this index, if it has one other than its id. In a net's graph it is the name of
    /// the transition.
    pub fn label(&self, action: usize) -> Option<&str> {
        let action = (action < self.actions.len()).then(|| ActionIx::new(action))?;
        self.annotations.labels.get(&action).map(|label| label.text.as_str())
    }

    pub(crate) fn label_or_id(&self, action: ActionIx) -> &str {
        self.label(action.index()).unwrap_or(&self.actions[action])
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = (ActionIx, &str)> {
        self.annotations.labels.iter().map(|(&action, label)| (action, label.text.as_str()))
    }

    pub(crate) fn is_silent(&self, action: ActionIx) -> bool {
        self.annotations.silent.contains(&action)
    }

    /// What a log shows of the action: its label, unless it is silent, or one that Aldebaran's tools take for silent.
    pub(crate) fn visible_label(&self, action: ActionIx) -> Option<&str> {
        let is_from_aldebaran = self.annotations.options.contains_key(Annotations::FROM_ALDEBARAN);
        let is_internal = is_from_aldebaran && ["tau", "i"].contains(&self.actions[action].as_str());
        (!self.is_silent(action) && !is_internal).then(|| self.label_or_id(action))
    }

    /// Replaces all labels. The actions must have their final ids.
    pub(crate) fn set_labels(&mut self, labels: impl IntoIterator<Item = (ActionIx, String)>) {
        let says_more = |(action, text): &(ActionIx, String)| !text.trim().is_empty() && *text != self.actions[*action];
        let given: BTreeMap<ActionIx, String> = labels.into_iter().filter(says_more).collect();
        let mut uses = Map::<&str, usize>::default();
        if !given.is_empty() {
            for text in self.actions.iter().chain(given.values()) {
                *uses.entry(text).or_default() += 1;
            }
        }
        let label = |text: &String| Label { text: text.clone(), is_ambiguous: uses[text.as_str()] > 1 };
        self.annotations.labels = given.iter().map(|(&action, text)| (action, label(text))).collect();
    }

    /// An action as people see it: `pay`, or `pay [t2]` if another could be meant.
    pub(crate) fn action_title(&self, action: ActionIx) -> Cow<'_, str> {
        let id = &self.actions[action];
        let Some(Label { text, is_ambiguous }) = self.annotations.labels.get(&action) else { return id.into() };
        // Editors break long labels into lines.
        let label = text.split_whitespace().collect::<Vec<_>>().join(" ");
        if *is_ambiguous { format!("{label} [{id}]").into() } else { label.into() }
    }

    /// For the graph of `net`, whose actions are its transitions.
    pub(crate) fn annotate_from(&mut self, net: &Net) {
        let label = |action: ActionIx| (action, net.shown_label(Node::Transition(action.index())).to_owned());
        let is_named = |action: &ActionIx| net.transitions[action.index()].name.is_some();
        self.set_labels(ActionIx::all(net.transitions.len()).filter(is_named).map(label));
        self.annotations.silent = self.actions.keys().filter(|at| net.transitions[at.index()].is_silent()).collect();
        let option = |key: &'static str| Some((key, net.look.option(key)?.to_owned()));
        self.annotations.options = Annotations::EVENTS.into_iter().filter_map(option).collect();
    }

    /// The other way round, for a net that solves the system.
    pub(crate) fn annotate(&self, net: &mut Net) {
        for (action, label) in self.labels() {
            net.transitions[action.index()].name = Some(label.to_owned());
        }
        for action in &self.annotations.silent {
            net.transitions[action.index()].make_silent();
        }
        for key in Annotations::EVENTS {
            if let Some(events) = self.annotations.options.get(key) {
                net.look.set_option(key, events);
            }
        }
    }
}
