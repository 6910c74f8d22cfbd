//! The digest by which a report knows a file again.

use sha2::{Digest, Sha256};

use crate::error::Result;
use crate::limits::{Budget, Meter};

/// Hashed at a time, between looks at the clock.
const CHUNK_BYTES: usize = 1 << 20;

pub(super) fn sha256(bytes: &[u8], budget: &Budget) -> Result<String> {
    let meter = Meter::new(budget)?;
    let mut hasher = Sha256::new();
    for chunk in bytes.chunks(CHUNK_BYTES) {
        meter.scan(chunk.len())?;
        hasher.update(chunk);
    }
    Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}
