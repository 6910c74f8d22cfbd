//! Warnings of which a file can cause any number: each subject is worded once, and then counted.

use std::borrow::Cow;

use super::{Source, Warning};
use crate::error::Result;

/// Unknown elements could give subjects without end, so those beyond this number share one warning.
const MAX_SUBJECTS: usize = 64;

#[derive(Default)]
pub struct Tallies(Vec<Tally>);

/// The first warning on a subject, and the number of further cases.
struct Tally {
    subject: Cow<'static, str>,
    warning: Warning,
    more: usize,
}

impl Tallies {
    pub fn add(&mut self, subject: impl Into<Cow<'static, str>>, warning: impl FnOnce() -> Warning) {
        let subject = if self.0.len() < MAX_SUBJECTS { subject.into() } else { "others".into() };
        match self.0.iter_mut().find(|tally| tally.subject == subject) {
            Some(tally) => tally.more += 1,
            None => self.0.push(Tally { subject, warning: warning(), more: 0 }),
        }
    }

    pub fn record(self, source: &Source, warnings: &mut Vec<Warning>) -> Result<()> {
        for Tally { mut warning, more, .. } in self.0 {
            if more > 0 {
                warning.message += &format!(" (and {more} more like it)");
            }
            source.record(warnings, warning)?;
        }
        Ok(())
    }
}
