//! A position in a text, for the readers of the plain-text formats.

use super::Source;
use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Scanner<'a> {
    pub source: &'a Source,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    pub fn eat(&mut self, word: &str) -> bool {
        let found = self.rest().starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// The text between `open` and `close`, if `open` comes next.
    pub fn enclosed(&mut self, open: &str, close: &str, what: &str) -> Result<Option<&'a str>> {
        let start = self.at;
        if !self.eat(open) {
            return Ok(None);
        }
        let (inside, _) = self
            .rest()
            .split_once(close)
            .ok_or_else(|| self.source.error(start, format!("this {what} is never closed")))?;
        self.at += inside.len() + close.len();
        Ok(Some(inside))
    }

    pub fn expected(&self, what: &str) -> Error {
        let word: String = self.rest().chars().take_while(|c| !c.is_whitespace()).take(24).collect();
        let found = match self.rest().chars().next() {
            None => "the end of the file".to_owned(),
            Some(_) if word.is_empty() => "a blank or the end of the line".to_owned(),
            Some(_) => {
                format!("`{}`", word.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect::<String>())
            }
        };
        self.source.error(self.at, format!("expected {what}, found {found}"))
    }
}
