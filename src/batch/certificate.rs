//! Where certificates are written, and what a record says of its own.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::digest::sha256;
use crate::certificate::Certificate;
use crate::error::{Error, Result};
use crate::format::{atomic, source};
use crate::limits::{Budget, unlimited};
use crate::paths;

/// A note names so many of the claims that rest on the engine.
const MOST_NAMED: usize = 8;

#[derive(Debug, Clone)]
pub enum Destination {
    /// For a single net.
    File(PathBuf),
    /// It gets a tree like that of the inputs.
    Folder(PathBuf),
}

/// A certificate that was written.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct Certified {
    pub file: String,
    /// Of its bytes. `--resume` uses it to see that the file is still this one.
    pub sha256: String,
    /// The claims whose evidence could not be written or checked within the limits, such as `mixed` or `set for a`.
    pub rests_on_engine: Vec<String>,
}

impl Destination {
    pub fn of(file: Option<PathBuf>, folder: Option<PathBuf>) -> Option<Self> {
        file.map(Self::File).or(folder.map(Self::Folder))
    }

    /// `base` is the net's name below a folder.
    pub fn path(&self, base: &Path) -> PathBuf {
        match self {
            Self::File(path) => path.clone(),
            Self::Folder(folder) => paths::with_suffix(&folder.join(base), "certificate.json"),
        }
    }

    /// Fails for a single file, unless there is just one net.
    pub fn require_room_for(&self, nets: usize) -> Result<()> {
        if nets > 1 && matches!(self, Self::File(_)) {
            return Err(Error::Invalid("--certificate is for one net; several need --certificates FOLDER".into()));
        }
        Ok(())
    }

    pub fn write(&self, base: &Path, certificate: &Certificate) -> Result<Certified> {
        let path = self.path(base);
        if let (Self::Folder(_), Some(parent)) = (self, path.parent()) {
            std::fs::create_dir_all(parent).map_err(|error| Error::io(parent, error))?;
        }
        let json = certificate.to_json();
        atomic::write(&path, json.as_bytes())?;
        Ok(Certified {
            file: paths::name(&path),
            sha256: sha256(json.as_bytes(), &unlimited())?,
            rests_on_engine: certificate.rests_on_engine(),
        })
    }
}

impl Certified {
    /// Whether it has evidence for every claim, and is what the file holds now.
    pub fn stands_at(&self, path: &Path, budget: &Budget) -> bool {
        let digest = || source::load(path, budget).and_then(|bytes| sha256(&bytes, budget));
        self.rests_on_engine.is_empty() && self.file == paths::name(path) && digest().is_ok_and(|it| it == self.sha256)
    }

    /// `None` if every claim has its evidence.
    pub fn note(&self) -> Option<String> {
        let claims = &self.rests_on_engine;
        let mut named = claims[..claims.len().min(MOST_NAMED)].join(", ");
        if claims.len() > MOST_NAMED {
            named += &format!(", and {} more", claims.len() - MOST_NAMED);
        }
        let why = "their evidence could not be written or checked within the limits";
        (!claims.is_empty()).then(|| format!("note: {}: these claims rest on the engine, as {why}: {named}", self.file))
    }
}
