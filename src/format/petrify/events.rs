//! Telling transitions from places by their names.

use crate::model::Set;

/// A name in the graph, as in `req+/2`.
#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    /// The whole name, but without the instance 0, which is the same as none.
    pub id: &'a str,
    /// Without the instance.
    pub label: &'a str,
}

impl<'a> Spelling<'a> {
    /// A signal rises, falls or toggles.
    pub const DIRECTIONS: [char; 3] = ['+', '-', '~'];

    pub fn of(name: &'a str) -> Self {
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        match name.rsplit_once('/') {
            Some((label, "0")) => Self { id: label, label },
            Some((label, instance)) if is_number(instance) => Self { id: name, label },
            _ => Self { id: name, label: name },
        }
    }

    /// The declared event that it is an occurrence of.
    pub fn event(self, declared: &Set<&str>) -> Option<&'a str> {
        [Some(self.label), self.label.strip_suffix(Self::DIRECTIONS)]
            .into_iter()
            .flatten()
            .find(|it| declared.contains(it))
    }

    /// Whether it can only be meant as a transition.
    pub fn is_occurrence(name: &str) -> bool {
        Spelling::of(name).label != name || name.ends_with(Self::DIRECTIONS)
    }
}
