//! Firings that exploration need not follow.
//!
//! Let a state be first reached from `p` by `b`, and let `a` come before `b` and commute with it.
//! Then `p + a` has a lower number than the state and has the same successor, so firing `a` here
//! finds nothing new. The edge is counted, but not looked up.

use crate::model::Flow;

/// Beyond this the table would cost more than it saves.
const MAX_ACTIONS: usize = 1 << 13;

#[derive(Debug)]
pub struct Commuting {
    /// A row of bits for each `b`. The last row is empty.
    rows: Vec<u64>,
    width: usize,
}

impl Commuting {
    pub fn new(flow: &Flow) -> Self {
        let (count, width) = (flow.actions.len(), flow.actions.len().div_ceil(64));
        let listed = if count <= MAX_ACTIONS && flow.is_ordinary() { count } else { 0 };
        let (mut rows, takers) = (vec![0u64; (listed + 1) * width], flow.by_place(|action| &action.pre));
        for (b, row) in rows.chunks_mut(width.max(1)).take(listed).enumerate() {
            row[..b / 64].fill(u64::MAX);
            row[b / 64] = (1 << (b % 64)) - 1;
            // Wherever `b a` can fire, so can `a b`, unless `b` gives to a place of `a` that they do not both just test.
            for &(p, gives) in &flow.actions[b].post {
                for &(a, takes) in takers[p].iter().take_while(|&&(a, _)| a < b) {
                    if gives > flow.actions[b].takes(p) || takes > flow.actions[a].gives(p) {
                        row[a / 64] &= !(1 << (a % 64));
                    }
                }
            }
        }
        Self { rows, width }
    }

    /// The actions to pass over after `via`, as bits. `None` stands for the initial state.
    #[inline]
    pub fn after(&self, via: Option<u32>) -> &[u64] {
        let start = via.map_or(usize::MAX, |via| via as usize * self.width).min(self.rows.len() - self.width);
        &self.rows[start..][..self.width]
    }
}
