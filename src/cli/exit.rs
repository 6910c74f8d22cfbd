//! Exit codes.

use crate::batch::changes::Status;
use crate::error::Error;

/// In rising order of what a run over many inputs must report.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    /// Done, or the answer is yes.
    Done,
    No,
    /// A limit was reached before an answer.
    Undecided,
    /// Bad input or usage.
    Fault,
}

impl Exit {
    pub fn of_error(error: &Error) -> Self {
        match error {
            Error::Refused(_) => Self::No,
            Error::Undecided(_) => Self::Undecided,
            _ => Self::Fault,
        }
    }

    pub fn of_answer(is_yes: bool) -> Self {
        if is_yes { Self::Done } else { Self::No }
    }

    pub fn of_status(status: Status) -> Self {
        match status {
            Status::Same => Self::Done,
            Status::Changed | Status::New | Status::Gone => Self::No,
            Status::Undecided => Self::Undecided,
            Status::Error => Self::Fault,
        }
    }

    pub fn worst(exits: impl IntoIterator<Item = Self>) -> Self {
        exits.into_iter().max().unwrap_or(Self::Done)
    }

    pub fn code(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::No => 1,
            Self::Fault => 2,
            Self::Undecided => 3,
        }
    }
}
