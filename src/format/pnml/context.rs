//! What reading one net gathers on the way, and the wording of faults that several parts of a net can have.

use std::borrow::Cow;

use super::document::Document;
use super::kept;
use super::xml::{self, Element};
use crate::error::{Error, Result};
use crate::format::{Warning, WarningKind};
use crate::limits::Meter;
use crate::model::{Kept, Look};

/// Unknown elements could give subjects without end, so those beyond this number share one warning.
const MAX_SUBJECTS: usize = 64;

pub struct Context<'a> {
    document: Document<'a>,
    pub meter: &'a Meter,
    /// The namespace of the file's own elements.
    pub home: Option<&'a str>,
    tallies: Vec<Tally>,
    /// The one colour that PIPE's tokens have had so far.
    pub colour: Option<String>,
    /// The first priority. Priorities matter only if they differ.
    pub priority: Option<String>,
    /// Lists of final markings, which are read once the places are known.
    pub finals: Vec<Element<'a>>,
}

/// The first warning on a subject, and the number of further cases.
struct Tally {
    subject: Cow<'static, str>,
    warning: Warning,
    more: usize,
}

impl<'a> Context<'a> {
    pub fn new(document: Document<'a>) -> Self {
        Self {
            document,
            meter: &document.source.meter,
            home: xml::namespace(document.root),
            tallies: Vec::new(),
            colour: None,
            priority: None,
            finals: Vec::new(),
        }
    }

    pub fn keep(&self, element: Element<'_>) -> Result<Kept> {
        kept::keep(element, self.home, self.meter)
    }

    /// Counts a finished object of this size. The XML in its look was counted while it was kept.
    pub fn charge_object(&self, bytes: usize, look: &Look) -> Result<()> {
        Ok(self.meter.charge(bytes - look.xml_length())?)
    }

    pub fn error(&self, element: Element<'_>, message: impl Into<String>) -> Error {
        self.document.error(element, message)
    }

    /// Gives an error of the model its place in the file.
    pub fn located<T>(&self, element: Element<'_>, result: Result<T>) -> Result<T> {
        match result {
            Err(Error::Invalid(message)) => Err(self.error(element, message)),
            other => other,
        }
    }

    /// `sign` is what gives the net away.
    pub fn coloured(&self, element: Element<'_>, sign: &str) -> Error {
        let message =
            format!("this is a coloured (high-level) net: it has {sign}; unfold it to a place/transition net first");
        self.error(element, message)
    }

    /// Only the first case of each subject is worded.
    pub fn warn(
        &mut self,
        element: Element<'_>,
        kind: WarningKind,
        subject: impl Into<Cow<'static, str>>,
        message: impl FnOnce() -> String,
    ) {
        let subject = if self.tallies.len() < MAX_SUBJECTS { subject.into() } else { "others".into() };
        if let Some(tally) = self.tallies.iter_mut().find(|tally| tally.subject == subject) {
            tally.more += 1;
            return;
        }
        let warning = self.document.source.warning(self.document.offset(element), kind, message());
        self.tallies.push(Tally { subject, warning, more: 0 });
    }

    pub fn warn_of_times(&mut self, element: Element<'_>) {
        self.warn_of_timing(element, "times or rates");
    }

    pub fn warn_of_priorities(&mut self, element: Element<'_>) {
        self.warn_of_timing(element, "priorities");
    }

    fn warn_of_timing(&mut self, element: Element<'_>, what: &'static str) {
        self.warn(element, WarningKind::Timing, what, || format!("the net has {what}, which the analysis ignores"));
    }

    pub fn warn_of_attribute(&mut self, element: Element<'_>, key: &str) {
        let message = || format!("the attribute `{key}` is not known, and is left out");
        self.warn(element, WarningKind::Ignored, format!("@{key}"), message);
    }

    pub fn into_warnings(self) -> Result<Vec<Warning>> {
        let mut warnings = Vec::new();
        for Tally { mut warning, more, .. } in self.tallies {
            if more > 0 {
                warning.message += &format!(" (and {more} more like it)");
            }
            self.document.source.record(&mut warnings, warning)?;
        }
        Ok(warnings)
    }
}
