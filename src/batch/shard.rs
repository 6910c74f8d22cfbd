//! Parts of a corpus that are classified apart.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One of `count` parts of a corpus, counted from 1.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

/// Which shard a record comes from.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
pub struct ShardMark {
    /// Counted from 1.
    pub number: usize,
    /// Of all shards.
    pub count: usize,
    /// The files of the whole corpus. Shards with a higher number get none.
    pub files: usize,
    /// The shards that write no record, as none of their files holds a net.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub empty: Vec<usize>,
    /// The run is still going, or was stopped.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unfinished: bool,
}

impl ShardMark {
    /// Shards belong together if these are the same.
    pub fn division(&self) -> (usize, usize) {
        (self.count, self.files)
    }
}
