//! The call that classifies a corpus.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::call::Call;
use crate::batch::inputs::Inputs;
use crate::batch::known::KnownRecords;
use crate::batch::pool::{Pool, Sink};
use crate::batch::record::Record;
use crate::batch::survey::{Survey, Surveyed};
use crate::error::Result;
use crate::limits::Limit;
use crate::prepare::Purpose;

struct Receiver<F>(F);

/// As in a report, with the explanation that `--explain` gives.
pub fn describe_record(record: &Record) -> String {
    let mut fields = json!(record);
    fields["explanation"] = record.explanation().join("\n").into();
    fields.to_string()
}

impl Call {
    /// Gives `receive` the records in the order of the paths. Each net has a clock of its own.
    pub fn survey(&self, paths: &[PathBuf], receive: impl FnMut(String) -> ControlFlow<()>) -> Result<()> {
        let options = &self.options;
        let survey = Survey {
            from: options.word("from_")?,
            net: options.text("net")?,
            preparation: options.preparation(Purpose::Analysis)?,
            options: options.for_classifying()?,
            has_timings: options.flag("timings")?,
            has_pictures: false,
            finds_duplicates: options.flag("duplicates")?,
            certificates: options.certificates()?,
            earlier: KnownRecords::default(),
        };
        // To the command `-` is standard input, but here that belongs to the program.
        let as_file = |path: &PathBuf| if path == Path::new("-") { Path::new(".").join(path) } else { path.clone() };
        let pool = Pool::silent(self.budget.limits.clone(), options.get("jobs").is_none());
        let inputs = Inputs::gather(&paths.iter().map(as_file).collect::<Vec<_>>(), None, &pool.limits)?;
        inputs.require_some()?;
        match survey.run(inputs.list, &pool, &mut Receiver(receive))?.into_iter().next() {
            Some(open) => Err(Limit::Method(open).into()),
            None => Ok(()),
        }
    }
}

impl<F: FnMut(String) -> ControlFlow<()>> Sink<Vec<Surveyed>> for Receiver<F> {
    fn next(&mut self, nets: Vec<Surveyed>) -> Result<()> {
        match nets.iter().try_for_each(|net| (self.0)(describe_record(&net.record))) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Limit::Cancelled.into()),
        }
    }
}
