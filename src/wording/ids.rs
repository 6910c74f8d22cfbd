//! Markings, steps and runs by the ids of a net, or by the colours and bindings that its nodes stand for.

use std::borrow::Cow;

use crate::model::{ActionIx, Marking, Net, Node, Step, show_multiset};

/// A longer run is shown without its middle.
const LONGEST_WHOLE_RUN: usize = 200;
/// The actions that are shown at each end of such a run.
const SHOWN_AT_EACH_END: usize = 80;

pub(crate) fn action_id(net: &Net, action: ActionIx) -> &str {
    &net.transitions[action.index()].id
}

pub(super) fn action_title(net: &Net, action: ActionIx) -> Cow<'_, str> {
    net.title_of(Node::Transition(action.index()))
}

/// As in APT: `{p, 2*q}`.
pub(crate) fn show_marking(net: &Net, marking: &Marking) -> String {
    let marked = marking.iter().enumerate().filter(|(_, tokens)| **tokens > 0);
    show_multiset(marked.map(|(place, &tokens)| (net.title_of(Node::Place(place)), tokens)))
}

/// The same for the indices of the marked places with their tokens, and always by ids.
pub(crate) fn show_tokens(net: &Net, marked: &[(usize, u64)]) -> String {
    show_multiset(marked.iter().map(|&(place, tokens)| (net.places[place].id.as_str(), tokens)))
}

pub(super) fn show_step(net: &Net, step: &Step) -> String {
    show_multiset(step.iter().map(|(action, times)| (action_title(net, action), times)))
}

pub(super) fn show_run(net: &Net, run: &[ActionIx]) -> String {
    let ids = |part: &[ActionIx]| part.iter().map(|&action| action_title(net, action)).collect::<Vec<_>>().join(" ");
    if run.is_empty() {
        return "the empty run".to_owned();
    }
    if run.len() <= LONGEST_WHOLE_RUN {
        return format!("the run {}", ids(run));
    }
    let head = ids(&run[..SHOWN_AT_EACH_END]);
    let tail = ids(&run[run.len() - SHOWN_AT_EACH_END..]);
    format!("the run {head} ... ({} more) ... {tail}", run.len() - 2 * SHOWN_AT_EACH_END)
}
