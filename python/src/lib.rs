//! `unfire._native`: the calls of `unfire::bindings`, for Python. `unfire/_native.pyi` has their types.

mod work;

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use unfire::bindings;
use work::{Work, raise};

/// A net or a transition system. It never changes, so threads can share it.
#[pyclass(frozen, module = "unfire._native")]
struct Subject(Arc<bindings::Subject>);

impl From<bindings::Subject> for Subject {
    fn from(subject: bindings::Subject) -> Self {
        Self(subject.into())
    }
}

#[pymethods]
impl Subject {
    #[staticmethod]
    fn net_from_parts(py: Python<'_>, parts: &str) -> PyResult<Self> {
        py.detach(|| bindings::Subject::net_from_parts(parts)).map(Self::from).map_err(|error| raise(py, &error))
    }

    #[staticmethod]
    fn system_from_parts(py: Python<'_>, parts: &str) -> PyResult<Self> {
        py.detach(|| bindings::Subject::system_from_parts(parts)).map(Self::from).map_err(|error| raise(py, &error))
    }

    fn is_net(&self) -> bool {
        self.0.is_net()
    }

    fn id(&self) -> &str {
        self.0.id()
    }

    fn sizes(&self) -> (usize, usize, usize) {
        self.0.sizes()
    }

    fn parts(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.parts())
    }
}

/// The options, limits and warnings of one call.
#[pyclass(frozen, module = "unfire._native")]
struct Call(Arc<bindings::Call>);

#[pymethods]
impl Call {
    #[new]
    fn new(py: Python<'_>, options: &str) -> PyResult<Self> {
        Ok(Self(bindings::Call::new(options).map_err(|error| raise(py, &error))?.into()))
    }

    fn take_warnings(&self) -> String {
        self.0.take_warnings()
    }

    fn take_turns(&self) -> Vec<String> {
        self.0.take_turns()
    }

    fn read(&self, py: Python<'_>, path: PathBuf) -> PyResult<Subject> {
        work::run(py, &self.0, move |call| call.read(&path)).map(Subject::from)
    }

    fn parse(&self, py: Python<'_>, name: String, content: &[u8]) -> PyResult<Subject> {
        let content = content.to_vec();
        work::run(py, &self.0, move |call| call.parse(&name, content)).map(Subject::from)
    }

    fn write(&self, py: Python<'_>, subject: &Subject, path: PathBuf) -> PyResult<()> {
        let subject = subject.0.clone();
        work::run(py, &self.0, move |call| call.write(&subject, &path))
    }

    fn text(&self, py: Python<'_>, subject: &Subject) -> PyResult<String> {
        let subject = subject.0.clone();
        work::run(py, &self.0, move |call| call.text(&subject, None))
    }

    fn adapt_to_pm4py(&self, py: Python<'_>, subject: &Subject) -> PyResult<Subject> {
        let subject = subject.0.clone();
        work::run(py, &self.0, move |call| call.adapt_to_pm4py(&subject)).map(Subject::from)
    }

    fn mark_source(&self, py: Python<'_>, subject: &Subject) -> PyResult<Option<Subject>> {
        let subject = subject.0.clone();
        Ok(work::run(py, &self.0, move |call| call.mark_source(&subject))?.map(Subject::from))
    }

    fn classify(&self, py: Python<'_>, subject: &Subject) -> PyResult<String> {
        let subject = subject.0.clone();
        work::run(py, &self.0, move |call| call.classify(&subject))
    }

    fn classify_file(&self, py: Python<'_>, path: PathBuf) -> PyResult<String> {
        work::run(py, &self.0, move |call| call.classify_file(&path))
    }

    fn properties(&self, py: Python<'_>, subject: &Subject) -> PyResult<String> {
        let subject = subject.0.clone();
        work::run(py, &self.0, move |call| call.properties(&subject))
    }

    fn reverse(&self, py: Python<'_>, subject: &Subject) -> PyResult<(Subject, String)> {
        let subject = subject.0.clone();
        let (reversed, about) = work::run(py, &self.0, move |call| call.reverse(&subject))?;
        Ok((reversed.into(), about))
    }

    fn verify(&self, py: Python<'_>, original: &Subject, reversed: &Subject) -> PyResult<String> {
        let (original, reversed) = (original.0.clone(), reversed.0.clone());
        work::run(py, &self.0, move |call| call.verify(&original, &reversed))
    }

    fn check(&self, py: Python<'_>, subject: &Subject, path: PathBuf, reversed: Option<&Subject>) -> PyResult<String> {
        let (subject, reversed) = (subject.0.clone(), reversed.map(|reversed| reversed.0.clone()));
        work::run(py, &self.0, move |call| call.check(&subject, &path, reversed.as_deref()))
    }

    fn compare(&self, py: Python<'_>, first: &Subject, second: &Subject) -> PyResult<String> {
        let (first, second) = (first.0.clone(), second.0.clone());
        work::run(py, &self.0, move |call| call.compare(&first, &second))
    }

    fn compare_folders(&self, py: Python<'_>, first: PathBuf, second: PathBuf) -> PyResult<Option<String>> {
        work::run(py, &self.0, move |call| call.compare_folders(&first, &second))
    }

    fn fingerprints(&self, py: Python<'_>, subject: &Subject) -> PyResult<(String, String)> {
        let subject = subject.0.clone();
        work::run(py, &self.0, move |call| call.fingerprints(&subject))
    }

    fn synthesize(&self, py: Python<'_>, subject: &Subject) -> PyResult<Subject> {
        let subject = subject.0.clone();
        work::run(py, &self.0, move |call| call.synthesize(&subject)).map(Subject::from)
    }

    fn survey(&self, paths: Vec<PathBuf>) -> PyResult<Records> {
        let work = Work::start(&self.0, move |call, results| {
            call.survey(&paths, |record| match results.send(Ok(record)) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            })
        });
        work.map(Records)
    }

    fn survey_tasks(&self, py: Python<'_>, paths: Vec<PathBuf>) -> PyResult<Vec<String>> {
        work::run(py, &self.0, move |call| call.survey_tasks(&paths))
    }

    fn survey_task(&self, py: Python<'_>, task: String, folder: PathBuf) -> PyResult<Vec<String>> {
        work::run(py, &self.0, move |call| call.survey_task(&task, &folder))
    }

    fn lost_task(&self, py: Python<'_>, name: &str, cause: &str) -> PyResult<String> {
        self.0.lost_task(name, cause).map_err(|error| raise(py, &error))
    }
}

/// A survey that is under way.
#[pyclass(frozen, module = "unfire._native")]
struct Records(Work<String>);

#[pymethods]
impl Records {
    fn next(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.0.next(py)
    }

    fn cancel(&self) {
        self.0.cancel();
    }
}

/// The `unfire` command. It may end the process.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| unfire::run_with(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("PROPERTIES", Vec::from_iter(unfire::Property::ALL.iter().map(|property| property.word())))?;
    module.add_class::<Subject>()?;
    module.add_class::<Call>()?;
    module.add_class::<Records>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
