//! Values that a Python program or a page gave, checked one by one so that each error can name its own.

use std::fmt::Display;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::batch::certificate::Destination;
use crate::error::{Error, Result};
use crate::limits::{Limits, parse_size};
use crate::model::Chosen;
use crate::operations::words::Word;
use crate::prepare::{Preparation, Purpose, SpecialArcs};
use crate::questions::ClassifyOptions;

/// The keywords of one call. One that is missing or null has its default.
pub struct Options(Map<String, Value>);

pub fn from_json<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|error| Error::Invalid(format!("an argument cannot be used: {error}")))
}

pub fn unfit(what: impl Display, wanted: &str, given: &Value) -> Error {
    let given = match given {
        Value::Null => "None".to_owned(),
        Value::Bool(true) => "True".to_owned(),
        Value::Bool(false) => "False".to_owned(),
        other => other.to_string(),
    };
    Error::Invalid(format!("{what} must be {wanted}, not {given}"))
}

pub fn count(value: &Value, what: impl Display) -> Result<u64> {
    value.as_u64().ok_or_else(|| unfit(what, "an int from 0 to 2**64 - 1", value))
}

pub fn text(value: &Value, what: impl Display) -> Result<&str> {
    value.as_str().ok_or_else(|| unfit(what, "a str", value))
}

pub fn optional_text(value: &Value, what: impl Display) -> Result<Option<&str>> {
    if value.is_null() { Ok(None) } else { text(value, what).map(Some) }
}

pub fn flag(value: &Value, what: impl Display) -> Result<bool> {
    value.as_bool().ok_or_else(|| unfit(what, "True or False", value))
}

pub fn word<T: Word>(value: &Value, what: impl Display) -> Result<T> {
    let is_named = |choice: &T| value.as_str().is_some_and(|word| choice.words().contains(&word));
    T::CHOICES.iter().copied().find(is_named).ok_or_else(|| {
        let words: Vec<String> =
            T::CHOICES.iter().flat_map(|it| it.words()).map(|word| format!("\"{word}\"")).collect();
        unfit(what, &format!("one of {}", words.join(", ")), value)
    })
}

impl Options {
    pub fn parse(json: &str) -> Result<Self> {
        from_json(json).map(Self)
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.get(key).filter(|value| !value.is_null())
    }

    pub fn flag(&self, key: &str) -> Result<bool> {
        self.get(key).map_or(Ok(false), |value| flag(value, key))
    }

    pub fn count(&self, key: &str) -> Result<Option<u64>> {
        self.get(key).map(|value| count(value, key)).transpose()
    }

    pub fn text(&self, key: &str) -> Result<Option<&str>> {
        self.get(key).map(|value| text(value, key)).transpose()
    }

    pub fn word<T: Word>(&self, key: &str) -> Result<Option<T>> {
        self.get(key).map(|value| word(value, key)).transpose()
    }

    pub fn preparation(&self, purpose: Purpose) -> Result<Preparation> {
        let loops_special_arcs = self.word("special_arcs")? == Some(SpecialArcs::Loops);
        let (marks_source, skips_isolated) = (self.flag("mark_source")?, self.flag("skip_isolated")?);
        Ok(Preparation { purpose, marks_source, loops_special_arcs, skips_isolated })
    }

    /// `None` if neither `only` nor `except_` is given.
    pub fn chosen(&self) -> Result<Option<Chosen>> {
        let names = |key: &str| -> Result<Option<Vec<String>>> {
            let Some(given) = self.get(key) else { return Ok(None) };
            let list = given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice);
            list.iter().map(|name| text(name, format_args!("a name in {key}")).map(|it| Some(it.to_owned()))).collect()
        };
        match (names("only")?, names("except_")?) {
            (Some(_), Some(_)) => Err(Error::Invalid("give only or except_, not both".into())),
            (only, except) => Ok(only.map(Chosen::Only).or(except.map(Chosen::Except))),
        }
    }

    pub fn for_classifying(&self) -> Result<ClassifyOptions> {
        Ok(ClassifyOptions {
            counting: self.word("counts")?.unwrap_or_default(),
            actions: self.flag("actions")?,
            properties: self.flag("properties")?,
            chosen: self.chosen()?.unwrap_or_default(),
            semantics: self.word("semantics")?.unwrap_or_default(),
            certify: self.certificates()?.is_some(),
        })
    }

    pub fn certificates(&self) -> Result<Option<Destination>> {
        Ok(Destination::of(self.text("certificate")?.map(Into::into), self.text("certificates")?.map(Into::into)))
    }

    pub fn limits(&self) -> Result<Limits> {
        let defaults = Limits::default();
        Ok(Limits {
            max_states: self.count("max_states")?,
            timeout: self.0.get("timeout").map_or(Ok(defaults.timeout), timeout)?,
            max_memory: self.get("max_memory").map_or(Ok(defaults.max_memory), memory)?,
            jobs: self.get("jobs").map_or(Ok(defaults.jobs), jobs)?,
            engine: self.word("engine")?.unwrap_or_default(),
            monitor: defaults.monitor,
        })
    }
}

fn timeout(value: &Value) -> Result<Option<Duration>> {
    if value.is_null() {
        return Ok(None);
    }
    let duration = value.as_f64().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.map(Some).ok_or_else(|| unfit("timeout", "a number of seconds, or None for no limit", value))
}

fn memory(value: &Value) -> Result<u64> {
    let size = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    parse_size(&size).map_err(|_| unfit("max_memory", "a number of bytes, or a size such as \"512M\"", value))
}

fn jobs(value: &Value) -> Result<usize> {
    match value.as_u64().map(u16::try_from) {
        Some(Ok(jobs @ 1..)) => Ok(jobs.into()),
        _ => Err(unfit("jobs", "an int from 1 to 65535", value)),
    }
}
