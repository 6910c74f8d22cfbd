//! Parts of a corpus that are classified apart.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::input::Input;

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

impl Shard {
    /// Keeps this shard's inputs. Dealing them round keeps the members of a family, which cost alike, apart.
    pub fn keep(self, inputs: &mut Vec<Input>) -> ShardMark {
        let Self { number, count } = self;
        let files = inputs.len();
        let is_empty = |&other: &usize| inputs.iter().skip(other - 1).step_by(count).all(Input::is_passed_over);
        let empty = (1..=count.min(files)).filter(is_empty).collect();
        *inputs = std::mem::take(inputs).into_iter().skip(number - 1).step_by(count).collect();
        ShardMark { number, count, files, empty, unfinished: false }
    }
}

impl ShardMark {
    /// Shards belong together if these are the same.
    pub fn division(&self) -> (usize, usize) {
        (self.count, self.files)
    }
}
