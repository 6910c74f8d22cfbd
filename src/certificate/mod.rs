//! Certificates as they are stored. [`stored`] has the format's own types, so that the engines' can change. [`write`] and
//! [`read`] translate, and neither decides whether anything holds.

mod read;
mod stored;
mod write;

use std::sync::Arc;

use serde::Deserialize;
use stored::{FORMAT, VERSION};

use crate::error::{Diagnostic, Error, Result};
use crate::evidence::dossier::Dossier;
use crate::limits::{Budget, Lease, Limited};

/// As the format's types, and again as the checker's.
const BYTES_PER_STORED_BYTE: usize = 20;

/// Claims about a net, with evidence that [`check`](crate::check()) confirms without any of the engines.
#[derive(Debug, Clone)]
pub struct Certificate(Arc<stored::Document>);

/// What any version starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

impl Certificate {
    /// Reads the JSON of a certificate. `name` stands for its file in messages.
    ///
    /// # Errors
    /// [`Error::Input`] if it is no certificate, or one of a later version.
    pub fn parse(name: &str, json: impl AsRef<[u8]>) -> Result<Self> {
        let header: Header = serde_json::from_slice(json.as_ref()).map_err(|error| located(name, &error))?;
        if header.format != FORMAT {
            return Err(Error::file(name, format!("this is no certificate: its format is not `{FORMAT}`")));
        }
        if header.version != VERSION {
            let version = header.version;
            let message = format!("the certificate has version {version}, and this release reads version {VERSION}");
            return Err(Error::file(name, message));
        }
        Ok(Self(Arc::new(serde_json::from_slice(json.as_ref()).map_err(|error| located(name, &error))?)))
    }

    /// [`Certificate::parse`] within the limit on memory. The lease counts the result.
    pub(crate) fn parse_within(name: &str, json: &[u8], budget: &Budget) -> Result<(Self, Lease)> {
        let lease = budget.lease(BYTES_PER_STORED_BYTE * json.len())?;
        Ok((Self::parse(name, json)?, lease))
    }

    /// Its text, on one line.
    pub fn to_json(&self) -> String {
        // These types have no map, so this cannot fail.
        serde_json::to_string(&*self.0).unwrap_or_default() + "\n"
    }

    /// The claims whose evidence could not be written or checked within the limits, such as `mixed` or `set for a`.
    pub fn rests_on_engine(&self) -> Vec<String> {
        let describe = |claim: &stored::Claim| {
            let about = serde_json::to_value(claim.about).unwrap_or_default();
            let action = claim.action.and_then(|action| self.0.net.transitions.get(action as usize));
            let of_action = action.map(|action| format!(" for {}", action.id)).unwrap_or_default();
            format!("{}{of_action}", about.as_str().unwrap_or_default())
        };
        self.0.claims.iter().filter(|claim| claim.rests_on_engine).map(describe).collect()
    }

    pub(crate) fn of(dossier: &Dossier) -> Self {
        Self(Arc::new(write::document(dossier)))
    }

    /// The lease counts its runs and markings, which the stored form has only in short.
    pub(crate) fn dossier(&self, budget: &Budget) -> Limited<(Dossier, Lease)> {
        read::dossier(&self.0, budget)
    }
}

fn located(name: &str, error: &serde_json::Error) -> Error {
    let (line, column, words) = (error.line(), error.column().max(1), error.to_string());
    let cause = words.rsplit_once(" at line ").map_or(&words[..], |(cause, _)| cause);
    let message = format!("this is no certificate: {cause}");
    Diagnostic { file: name.into(), line, column, message, excerpt: None }.into()
}

#[cfg(test)]
mod tests {
    /// With `UNFIRE_UPDATE=1` it rewrites the schema instead.
    #[test]
    fn the_shipped_schema_is_the_generated_one() {
        let text = serde_json::to_string_pretty(&schemars::schema_for!(super::stored::Document)).unwrap() + "\n";
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/schemas/certificate.schema.json");
        if std::env::var_os("UNFIRE_UPDATE").is_some() {
            std::fs::write(path, &text).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), text);
    }
}
