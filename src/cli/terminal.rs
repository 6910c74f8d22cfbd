//! Standard output for results, and standard error for messages.

use std::io::{ErrorKind, Write};

use super::Exit;
use super::progress::LINE;
use crate::error::{Error, Result};
use crate::format::Warning;

/// What a shell reports for a death by SIGPIPE.
const BROKEN_PIPE: i32 = 141;

pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match LINE.suspend(|| out.write_all(text.as_bytes()).and_then(|()| out.flush())) {
        // The reader has seen enough, as `head` does.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(BROKEN_PIPE),
        result => result.map_err(|error| Error::io("standard output", error)),
    }
}

/// A file's text must not be able to steer the terminal.
pub fn harmless(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// A line on standard error, if that is open.
pub fn tell(message: &str) {
    let _ = LINE.suspend(|| writeln!(std::io::stderr(), "{}", harmless(message)));
}

pub fn warn(file: &str, warnings: &[Warning]) {
    for warning in warnings {
        tell(&warning.about(file));
    }
}

pub fn describe(file: Option<&str>, error: &Error) -> String {
    let message = file.map_or_else(|| error.to_string(), |file| error.about(file));
    match error {
        Error::Input(diagnostic) => format!("error: {diagnostic:#}"),
        Error::Refused(_) | Error::Undecided(_) => message,
        _ => format!("error: {message}"),
    }
}

pub fn complain(file: Option<&str>, error: &Error) -> Exit {
    tell(&describe(file, error));
    Exit::of_error(error)
}
