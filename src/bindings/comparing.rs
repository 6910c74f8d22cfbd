//! The calls that compare nets, and know one again.

use std::path::Path;

use serde_json::{Value, json};

use super::call::Call;
use super::subject::Subject;
use crate::batch::changes::Compared;
use crate::batch::classified::fingerprints_of;
use crate::batch::pool::{Pool, Sink};
use crate::error::Result;
use crate::limits::Limit;
use crate::operations::diff::{self, Question, Sides};
use crate::operations::folders::{Comparer, Outcome, are_folders};
use crate::prepare::Purpose;

struct Results<'a> {
    call: &'a Call,
    nets: Vec<Compared>,
}

/// As in the command's JSON, with the lines that it prints and its note.
fn describe(compared: &Compared) -> Value {
    let mut fields = json!(compared);
    fields["lines"] = diff::lines(compared).into();
    fields["note"] = diff::note(compared).into();
    fields
}

impl Call {
    pub fn compare(&self, first: &Subject, second: &Subject) -> Result<String> {
        let (marked_first, marked_second) = (self.mark_source(first)?, self.mark_source(second)?);
        let contents = [marked_first.as_ref().unwrap_or(first), marked_second.as_ref().unwrap_or(second)];
        let sides = Sides { contents: contents.map(|subject| &subject.content), names: ["the first", "the second"] };
        Ok(describe(&diff::compare(sides, self.question()?, &self.budget)?).to_string())
    }

    /// `None` if both are files.
    pub fn compare_folders(&self, first: &Path, second: &Path) -> Result<Option<String>> {
        if !are_folders([first, second])? {
            return Ok(None);
        }
        let preparation = self.options.preparation(Purpose::Comparison)?;
        let pool = Pool::silent(self.budget.limits.clone(), self.options.get("jobs").is_none());
        let mut results = Results { call: self, nets: Vec::new() };
        Comparer { question: self.question()?, preparation }.run([first, second], &pool, &mut results)?;
        let nets: Vec<Value> = results.nets.iter().map(describe).collect();
        Ok(Some(json!({"nets": nets, "lines": diff::lines_of_folders(&results.nets)}).to_string()))
    }

    /// The fingerprint and the shape.
    pub fn fingerprints(&self, subject: &Subject) -> Result<(String, String)> {
        let both = fingerprints_of(&subject.content, &self.budget)?;
        Ok((both.fingerprint, both.shape))
    }

    fn question(&self) -> Result<Question> {
        Ok(Question {
            by: self.options.word("by")?.unwrap_or_default(),
            included: self.options.flag("included")?,
            any_change: self.options.flag("any_change")?,
        })
    }
}

impl Sink<Outcome> for Results<'_> {
    fn next(&mut self, outcome: Outcome) -> Result<()> {
        for (file, warnings) in &outcome.warnings {
            self.call.warn(Some(file), warnings);
        }
        self.nets.extend(outcome.nets);
        if self.call.budget.limits.monitor.is_cancelled() { Err(Limit::Cancelled.into()) } else { Ok(()) }
    }
}
