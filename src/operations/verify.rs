//! Asking the verifier about one mode, or about all.

use std::fmt;

use crate::error::Result;
use crate::limits::Budget;
use crate::model::{Mode, Net};
use crate::structure::proofs_of_reversal;
use crate::verify::{Check, Verifier, VerifyOptions};
use crate::wording;

pub enum Answer {
    Yes,
    /// Which is no proof.
    PassedToDepth(usize),
    No(String),
    Unknown(String),
}

pub struct Inquiry<'a> {
    verifier: Verifier<'a>,
    original: &'a Net,
    reversed: &'a Net,
    check: Check,
    budget: &'a Budget,
    pub modes: Vec<Mode>,
}

/// That of `--depth` and `--literal`.
pub fn check(depth: Option<usize>, literal: bool) -> Check {
    match depth {
        Some(depth) => Check::ToDepth(depth),
        None if literal => Check::Literal,
        None => Check::Scalable,
    }
}

impl<'a> Inquiry<'a> {
    /// Without a mode it is about all.
    pub fn new(
        original: &'a Net,
        reversed: &'a Net,
        mode: Option<Mode>,
        options: &VerifyOptions,
        budget: &'a Budget,
    ) -> Result<Self> {
        let mut verifier = Verifier::new(original, reversed, options, proofs_of_reversal, budget)?;
        verifier.is_content_with_one_mode = mode.is_none();
        let modes = mode.map_or(Mode::ALL.to_vec(), |mode| vec![mode]);
        Ok(Self { verifier, original, reversed, check: options.check, budget, modes })
    }

    pub fn answer(&self, mode: Mode) -> Result<Answer> {
        Ok(match (self.verifier.failure(mode), self.check) {
            (Ok(None), Check::ToDepth(depth)) => Answer::PassedToDepth(depth),
            (Ok(None), _) => Answer::Yes,
            (Ok(Some(failure)), _) => Answer::No(wording::failure(self.original, self.reversed, &failure)),
            (Err(stop), _) => Answer::Unknown(wording::limit_of(&stop.into_limit()?, self.budget)),
        })
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Yes => f.write_str("yes"),
            Self::PassedToDepth(depth) => write!(f, "no difference up to depth {depth}; this is not a proof"),
            Self::No(why) => write!(f, "no: {why}"),
            Self::Unknown(why) => write!(f, "unknown: {why}"),
        }
    }
}
