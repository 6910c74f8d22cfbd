//! Every way an operation can end without its result.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use crate::limits::{Defect, Limit, Obstacle, Stop};
use crate::paths;

/// The result of an operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Turns a panic into an error, so that one net cannot stop the others.
pub(crate) fn isolated<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Internal(message.unwrap_or("a panic").to_owned()))
    })
}

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file does not hold what it should.
    #[error("{0}")]
    Input(Box<Diagnostic>),
    /// A file could not be read or written.
    #[error("{path}: {source}")]
    Io {
        /// The file.
        path: String,
        /// What the system said.
        source: std::io::Error,
    },
    /// The request makes no sense, or would build an invalid net.
    #[error("{0}")]
    Invalid(String),
    /// The net is outside the theory.
    #[error("unsupported: {0}")]
    Unsupported(String),
    /// The target format cannot say what the net does.
    #[error("{0}; pass --lossy to write it all the same")]
    Lossy(String),
    /// The answer is no. The text gives the witness.
    #[error("{0}")]
    Refused(String),
    /// The question stayed open.
    #[error("undecided: {0}")]
    Undecided(#[from] Limit),
    /// A result failed its own check and was withheld.
    #[error("internal error, please report it with the input: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn io(path: impl AsRef<Path>, source: std::io::Error) -> Self {
        Self::Io { path: paths::name(path.as_ref()), source }
    }

    /// A fault of the file as a whole.
    pub(crate) fn file(file: &str, message: impl Into<String>) -> Self {
        Diagnostic { file: file.into(), line: 0, column: 0, message: message.into(), excerpt: None }.into()
    }

    /// Names the file that the error is about, unless it does so already.
    pub(crate) fn about(&self, file: &str) -> String {
        match self {
            Self::Input(_) | Self::Io { .. } => self.to_string(),
            _ => format!("{file}: {self}"),
        }
    }
}

/// A message about a place in a file. The alternate form `{:#}` adds the source line.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file's name.
    pub file: String,
    /// Counted from 1; 0 if the message is about the whole file.
    pub line: usize,
    /// In characters, counted from 1; 0 if the message is about the whole file.
    pub column: usize,
    /// The cause.
    pub message: String,
    pub(crate) excerpt: Option<Excerpt>,
}

/// The text around a place in a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Excerpt {
    pub before: String,
    pub after: String,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.line == 0 {
            return write!(f, "{}: {}", self.file, self.message);
        }
        write!(f, "{}:{}:{}: {}", self.file, self.line, self.column, self.message)?;
        if f.alternate()
            && let Some(Excerpt { before, after }) = &self.excerpt
        {
            let number = self.line.to_string();
            let margin = " ".repeat(number.len());
            let indent = " ".repeat(before.chars().count());
            write!(f, "\n {number} | {before}{after}\n {margin} | {indent}^")?;
        }
        Ok(())
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(Box::new(diagnostic))
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop.into_limit() {
            Ok(limit) => Self::Undecided(limit),
            Err(defect) => defect.into(),
        }
    }
}

impl From<Obstacle> for Error {
    fn from(obstacle: Obstacle) -> Self {
        Stop::from(obstacle).into()
    }
}

impl From<Defect> for Error {
    fn from(defect: Defect) -> Self {
        Self::Internal(defect.to_string())
    }
}
