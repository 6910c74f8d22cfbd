//! What is to be undone: which actions, and whether in steps or one at a time.

use std::sync::Arc;

use super::conditions::option;
use super::escape::{escaped_id, unescaped_id};
use super::{ActionIx, ByAction, Map, Mode, Net, Semantics, Titles, filled};
use crate::error::{Error, Result};

/// An unknown name is answered with so many near ones, each at least so similar on a scale up to 1.
const MOST_SUGGESTIONS: usize = 3;
const LEAST_SIMILARITY: f64 = 0.75;

/// The actions that are to be undone.
///
/// A name is the id of a transition, or else a label. A label means all transitions that have it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chosen {
    /// Every action.
    #[default]
    All,
    /// Those with these names.
    Only(Vec<String>),
    /// All but those with these names.
    Except(Vec<String>),
}

/// The chosen actions of one net, and the semantics. By default all actions are undone, in steps.
#[derive(Debug, Clone, Default)]
pub(crate) struct Scope {
    /// `None` if all are chosen.
    chosen: Option<Arc<ByAction<bool>>>,
    semantics: Semantics,
}

impl Scope {
    pub fn new(net: &Net, chosen: &Chosen, semantics: Semantics) -> Result<Self> {
        let (names, are_chosen) = match chosen {
            Chosen::All => return Ok(Self { chosen: None, semantics }),
            Chosen::Only(names) => (names, true),
            Chosen::Except(names) => (names, false),
        };
        let index = NameIndex::new(net);
        let mut is_chosen: ByAction<bool> = filled(!are_chosen, net.transitions.len());
        for name in names {
            if !net.ids_set_aside().any(|id| id == name) {
                index.actions(name)?.iter().for_each(|&action| is_chosen[action] = are_chosen);
            } else if are_chosen {
                return Err(Error::Invalid(format!("`{name}` has no arcs and is set aside, so it cannot be undone")));
            }
        }
        if !is_chosen.is_empty() && !is_chosen.contains(&true) {
            return Err(Error::Invalid("no action is chosen, so there is nothing to undo".into()));
        }
        Ok(Self { chosen: is_chosen.contains(&false).then(|| Arc::new(is_chosen)), semantics })
    }

    /// `None` chooses all actions.
    pub fn of_chosen(chosen: Option<ByAction<bool>>, semantics: Semantics) -> Self {
        Self { chosen: chosen.map(Arc::new), semantics }
    }

    /// For a net that has only these of the actions.
    pub fn of_part(&self, actions: &[ActionIx]) -> Self {
        let chosen =
            self.chosen.as_ref().map(|chosen| Arc::new(actions.iter().map(|&action| chosen[action]).collect()));
        Self { chosen, ..*self }
    }

    /// With just one of so many actions.
    pub fn narrowed_to(&self, action: ActionIx, actions: usize) -> Self {
        Self { chosen: Some(Arc::new(ActionIx::all(actions).map(|other| other == action).collect())), ..*self }
    }

    pub fn has_all_actions(&self) -> bool {
        self.chosen.is_none()
    }

    #[inline]
    pub fn undoes(&self, action: ActionIx) -> bool {
        self.chosen.as_ref().is_none_or(|chosen| chosen[action])
    }

    #[inline]
    pub fn has_steps(&self) -> bool {
        self.semantics == Semantics::Step
    }

    /// Whether the action's reverse may have to fire together with others, or with itself.
    pub fn undoes_in_steps(&self, action: ActionIx) -> bool {
        self.has_steps() && self.undoes(action)
    }

    /// The strongest mode that asks for the same behaviour. Without steps, direct, mixed and set are one.
    pub fn equivalent(&self, mode: Mode) -> Mode {
        if self.has_steps() || mode.has_copies() { mode } else { Mode::Direct }
    }

    /// Notes in a reverse of `original` what it was built for. `mode` is `None` if it is not known to have one.
    pub fn record(&self, original: &Net, mode: Option<Mode>, reversed: &mut Net) {
        let only = self.chosen.as_ref().map(|chosen| {
            let transitions = original.transitions.iter().zip(chosen.iter()).filter(|(_, is_chosen)| **is_chosen);
            transitions.map(|(transition, _)| escaped_id(&transition.id)).collect::<Vec<_>>().join(" ")
        });
        let values = [
            (option::MODE, mode.map(|mode| mode.to_string())),
            (option::SEMANTICS, Some(self.semantics.word().to_owned())),
            (option::ONLY, only),
        ];
        for (key, value) in values {
            match value {
                Some(value) => reversed.look.set_option(key, value),
                None => drop(reversed.look.take_option(key)),
            }
        }
    }
}

/// What a reversed net says that it was built for. A net that says nothing undoes all actions, in steps.
#[derive(Debug, Clone, Default)]
pub(crate) struct Recorded {
    pub mode: Option<Mode>,
    pub semantics: Semantics,
    pub chosen: Chosen,
}

impl Recorded {
    pub fn of(reversed: &Net) -> Result<Self> {
        let mode = word_of(reversed, option::MODE, Mode::ALL, Mode::word)?;
        let semantics =
            word_of(reversed, option::SEMANTICS, &[Semantics::Step, Semantics::Sequential], Semantics::word)?;
        let only = |ids: &str| Chosen::Only(ids.split_whitespace().map(unescaped_id).collect());
        let chosen = reversed.look.option(option::ONLY).map_or(Chosen::All, only);
        Ok(Self { mode, semantics: semantics.unwrap_or_default(), chosen })
    }
}

fn word_of<T: Copy>(net: &Net, key: &str, values: &[T], word: impl Fn(T) -> &'static str) -> Result<Option<T>> {
    let Some(given) = net.look.option(key) else { return Ok(None) };
    let value = values.iter().copied().find(|&value| word(value) == given);
    value.map(Some).ok_or_else(|| Error::Invalid(format!("the net records `{given}` as its {key}, which is not known")))
}

/// The transitions by all that a person may call them.
struct NameIndex(Map<String, Vec<ActionIx>>);

impl NameIndex {
    fn new(net: &Net) -> Self {
        let titles = net.titles();
        let actions = || ActionIx::all(net.transitions.len());
        let mut index = Map::<String, Vec<ActionIx>>::default();
        for action in actions() {
            for name in labels_of(net, &titles, action) {
                index.entry(name).or_default().push(action);
            }
        }
        index.extend(actions().map(|action| (net.transitions[action.index()].id.clone(), vec![action])));
        Self(index)
    }

    fn actions(&self, name: &str) -> Result<&[ActionIx]> {
        self.0.get(name).map(Vec::as_slice).ok_or_else(|| {
            let near: Vec<String> = self.near(name).into_iter().map(|near| format!("`{near}`")).collect();
            let advice = if near.is_empty() { String::new() } else { format!("; did you mean {}?", near.join(" or ")) };
            let of_commas =
                if advice.contains(',') { r" (on the command line, write \, for a comma in a name)" } else { "" };
            Error::Invalid(format!("no transition has the id or label `{name}`{advice}{of_commas}"))
        })
    }

    /// The most similar first.
    fn near(&self, name: &str) -> Vec<&str> {
        let name = name.to_lowercase();
        let similarity = |other: &str| strsim::jaro_winkler(&name, &other.to_lowercase());
        let mut near: Vec<(f64, &str)> = self.0.keys().map(|other| (similarity(other), other.as_str())).collect();
        near.retain(|&(similarity, _)| similarity >= LEAST_SIMILARITY);
        near.sort_by(|one, other| other.0.total_cmp(&one.0).then(one.1.cmp(other.1)));
        near.into_iter().take(MOST_SUGGESTIONS).map(|(_, other)| other).collect()
    }
}

/// Its label as it is stored and as messages show it, and that of the coloured transition that it comes from.
fn labels_of(net: &Net, titles: &Titles<'_>, action: ActionIx) -> Vec<String> {
    let node = super::Node::Transition(action.index());
    let title = titles.of(node);
    vec![net.shown_label(node).to_owned(), title.label().to_owned(), title.to_string()]
}
