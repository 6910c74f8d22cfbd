//! Whatever the reader does not read passes through here. If it may be a marking, weight, capacity or kind of arc,
//! the net is refused, since it could be another net without it.

use super::context::Context;
use super::suspects::{self, Suspect};
use super::vocabulary::{self, Meaning, Subject};
use crate::error::{Error, Result};
use crate::format::WarningKind;
use crate::format::xml::{Attribute, Element, tag};

impl<'a> Context<'a> {
    /// For an element that is kept aside or left out, with all that it holds.
    pub fn check_unread(&mut self, element: Element<'a>) -> Result<()> {
        suspects::in_element(element, self.meter)?.into_iter().try_for_each(|suspect| self.weigh(suspect))
    }

    pub fn check_unread_attribute(&mut self, element: Element<'a>, given: Attribute<'a>) -> Result<()> {
        suspects::in_attribute(element, given).map_or(Ok(()), |suspect| self.weigh(suspect))
    }

    /// No tool writes text straight into an object.
    pub fn check_bare_text(&self, object: Element<'a>) -> Result<()> {
        for text in object.texts() {
            let may_matter = match Subject::around(object) {
                Subject::Place | Subject::Arc => text.contains(|c: char| c.is_alphanumeric() || "[•●".contains(c)),
                Subject::Transition | Subject::Net => vocabulary::has_number(text),
            };
            if may_matter {
                let message = format!(
                    "<{}> holds the bare text `{}`, which may be a marking, weight or kind of arc; put it in its label",
                    tag(object),
                    shortened(text)
                );
                return Err(self.error(object, message));
            }
        }
        Ok(())
    }

    /// At the end of a place or an arc. `is_given` says whether a label of that meaning was read.
    pub fn settle_suspects(&mut self, is_given: impl Fn(Meaning) -> bool) -> Result<()> {
        let open = self.suspects.drain(..).find(|suspect| !is_given(suspect.meaning));
        open.map_or(Ok(()), |suspect| Err(self.refusal(&suspect)))
    }

    /// For a child of unfire's `<kept>`. Earlier releases set aside what is refused today, and their files stay readable.
    /// Returns whether it must stay aside, since a tool that got it back could read another net.
    pub fn warn_if_suspect(&mut self, kept: Element<'a>) -> Result<bool> {
        let Some(suspect) = suspects::in_element(kept, self.meter)?.into_iter().find(|it| !it.yields_to_label) else {
            return Ok(false);
        };
        let message = || {
            let (name, meaning) = (suspect.statement.name, suspect.meaning.words());
            format!(
                "`{name}` may be {meaning}, but was set aside when unfire wrote this file; convert the original again"
            )
        };
        self.warn(suspect.statement.element, WarningKind::Ambiguous, "suspect", message);
        Ok(true)
    }

    fn weigh(&mut self, suspect: Suspect<'a>) -> Result<()> {
        if !suspect.yields_to_label {
            return Err(self.refusal(&suspect));
        }
        if self.suspects.iter().all(|earlier| earlier.meaning != suspect.meaning) {
            self.suspects.push(suspect);
        }
        Ok(())
    }

    fn refusal(&self, Suspect { statement, meaning, .. }: &Suspect<'a>) -> Error {
        let value = statement.value.as_deref().map(|value| format!(" with the value `{}`", shortened(value)));
        let message = format!(
            "`{}`{} may be {}, in a spelling or a position that is not known; write it as {}, or remove it",
            statement.name,
            value.unwrap_or_default(),
            meaning.words(),
            meaning.example()
        );
        self.error(statement.element, message)
    }
}

fn shortened(text: &str) -> String {
    const SHOWN: usize = 40;
    text.trim().chars().take(SHOWN).collect()
}
