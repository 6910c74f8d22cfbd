//! One call: its options, its limits and its warnings.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::Builder;

use serde_json::{Value, json};

use super::options::Options;
use crate::error::{Error, Result, isolated};
use crate::format::Warning;
use crate::limits::{Budget, STACK};
use crate::operations::with_phase;

pub struct Call {
    pub(super) options: Options,
    pub(super) budget: Budget,
    warnings: Mutex<Vec<Value>>,
    /// A line for each, if the option `turns` is set.
    turns: Arc<Mutex<Vec<String>>>,
}

/// With the fields of a report's warning, and the file that it is about.
fn describe_warning(file: Option<&str>, warning: &Warning) -> Value {
    json!({"kind": warning.kind, "message": warning.message, "file": file, "line": warning.line, "column": warning.column})
}

impl Call {
    /// The clock starts now. `options` is an object with the keywords.
    pub fn new(options: &str) -> Result<Self> {
        let options = Options::parse(options)?;
        let (limits, turns) = (options.limits()?, Arc::<Mutex<Vec<String>>>::default());
        if options.flag("turns")? {
            let lines = turns.clone();
            limits
                .monitor
                .on_turn(move |turn| lines.lock().unwrap_or_else(PoisonError::into_inner).push(turn.to_string()));
        }
        Ok(Self { budget: Budget::new(&limits), options, warnings: Mutex::default(), turns })
    }

    /// For the thread that does the work, which needs a deep stack.
    pub fn thread() -> Builder {
        Builder::new().name("unfire".into()).stack_size(STACK)
    }

    /// Turns a panic into an error, and tells of a limit in which phase it was reached.
    pub fn run<T>(&self, job: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        with_phase(isolated(|| job(self)), &self.budget)
    }

    pub fn cancel(&self) {
        self.budget.limits.monitor.cancel();
    }

    /// Those since they were last taken, as a list.
    pub fn take_warnings(&self) -> String {
        Value::Array(std::mem::take(&mut self.lock_warnings())).to_string()
    }

    /// Those since they were last taken.
    pub fn take_turns(&self) -> Vec<String> {
        std::mem::take(&mut self.turns.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn warn(&self, file: Option<&str>, warnings: &[Warning]) {
        self.lock_warnings().extend(warnings.iter().map(|warning| describe_warning(file, warning)));
    }

    fn lock_warnings(&self) -> MutexGuard<'_, Vec<Value>> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Its kind, its message, and what else that kind has.
    pub fn describe_error(error: &Error) -> String {
        let (kind, mut fields) = match error {
            Error::Input(at) => ("input", json!({"file": at.file, "line": at.line, "column": at.column})),
            Error::Io { path, source } => {
                let is_missing = source.kind() == std::io::ErrorKind::NotFound;
                (if is_missing { "missing" } else { "io" }, json!({"file": path, "errno": source.raw_os_error()}))
            }
            Error::Invalid(_) => ("invalid", json!({})),
            Error::Unsupported(_) => ("unsupported", json!({})),
            Error::Lossy(_) => ("lossy", json!({})),
            Error::Refused(_) => ("refused", json!({})),
            Error::Undecided(_) => ("undecided", json!({})),
            Error::Internal(_) => ("internal", json!({})),
        };
        fields["kind"] = kind.into();
        fields["message"] = match error {
            Error::Input(diagnostic) => format!("{diagnostic:#}"),
            Error::Lossy(cause) => format!("{cause}; pass lossy=True to go on all the same"),
            _ => error.to_string(),
        }
        .into();
        fields.to_string()
    }
}
