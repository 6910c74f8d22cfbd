//! The call that classifies a corpus.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::call::Call;
use super::options::from_json;
use super::showing::describe_record;
use crate::batch::classified::failed;
use crate::batch::delivery::Surveyed;
use crate::batch::input::Input;
use crate::batch::inputs::Inputs;
use crate::batch::known::KnownRecords;
use crate::batch::pool::{Pool, Sink};
use crate::batch::survey::Survey;
use crate::batch::task::Task;
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::prepare::Purpose;

struct Receiver<F>(F);

impl Call {
    /// Gives `receive` the records in the order of the paths. Each net has a clock of its own.
    pub fn survey(&self, paths: &[PathBuf], receive: impl FnMut(String) -> ControlFlow<()>) -> Result<()> {
        let survey = self.new_survey()?;
        self.run_survey(&survey, self.gather(paths)?, receive)
    }

    /// For each file of a survey, its name, and either the task for [`Call::survey_task`] or the record of its failure.
    pub fn survey_tasks(&self, paths: &[PathBuf]) -> Result<Vec<String>> {
        let survey = self.new_survey()?;
        if survey.finds_duplicates {
            return Err(Error::Invalid("duplicates are found by one process, so they take no executor".into()));
        }
        let describe = |input: Input| {
            let name = input.name.clone();
            match Task::of(input) {
                Ok(task) => json!({"name": name, "task": json!(task).to_string()}),
                Err(error) => {
                    json!({"name": name, "record": describe_record(&failed(&name, None, &survey.options, error)).to_string()})
                }
            }
        };
        Ok(self.gather(paths)?.into_iter().map(|input| describe(input).to_string()).collect())
    }

    /// The records of one file. A relative path starts at `folder`.
    pub fn survey_task(&self, task: &str, folder: &Path) -> Result<Vec<String>> {
        let mut records = Vec::new();
        self.run_survey(&self.new_survey()?, vec![from_json::<Task>(task)?.into_input(folder)], |record| {
            records.push(record);
            ControlFlow::Continue(())
        })?;
        Ok(records)
    }

    /// The record of a file whose task came to no end.
    pub fn lost_task(&self, name: &str, cause: &str) -> Result<String> {
        Ok(describe_record(&failed(name, None, &self.options.for_classifying()?, Error::file(name, cause))).to_string())
    }

    fn new_survey(&self) -> Result<Survey<'_>> {
        let options = &self.options;
        Ok(Survey {
            from: options.word("from_")?,
            net: options.text("net")?,
            preparation: options.preparation(Purpose::Analysis)?,
            options: options.for_classifying()?,
            has_timings: options.flag("timings")?,
            has_pictures: false,
            finds_duplicates: options.flag("duplicates")?,
            certificates: options.certificates()?,
            earlier: KnownRecords::default(),
        })
    }

    fn gather(&self, paths: &[PathBuf]) -> Result<Vec<Input>> {
        // To the command `-` is standard input, but here that belongs to the program.
        let as_file = |path: &PathBuf| if path == Path::new("-") { Path::new(".").join(path) } else { path.clone() };
        let mut inputs = Inputs::gather(&paths.iter().map(as_file).collect::<Vec<_>>(), None, &self.budget.limits)?;
        inputs.require_some()?;
        if self.options.certificates()?.is_some() {
            inputs.name_outputs();
        }
        Ok(inputs.list)
    }

    fn run_survey(
        &self,
        survey: &Survey<'_>,
        inputs: Vec<Input>,
        receive: impl FnMut(String) -> ControlFlow<()>,
    ) -> Result<()> {
        let pool = Pool::silent(self.budget.limits.clone(), self.options.get("jobs").is_none());
        match survey.run(inputs, &pool, &mut Receiver(receive))?.into_iter().next() {
            Some(open) => Err(Limit::Method(open).into()),
            None => Ok(()),
        }
    }
}

impl<F: FnMut(String) -> ControlFlow<()>> Sink<Vec<Surveyed>> for Receiver<F> {
    fn next(&mut self, nets: Vec<Surveyed>) -> Result<()> {
        match nets.iter().try_for_each(|net| (self.0)(describe_record(&net.record).to_string())) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Limit::Cancelled.into()),
        }
    }
}
