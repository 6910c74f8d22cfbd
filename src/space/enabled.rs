//! The actions that a changing marking enables, for walks. Only ordinary arcs count.

use crate::model::{Action, ActionIx, ByAction, Flow, Sparse};

#[derive(Clone)]
pub struct Enabled {
    /// For each action, the number of its input places with too few tokens.
    lacking: ByAction<usize>,
    /// Every enabled action, among some that were enabled. By action, whether it is listed.
    listed: Vec<ActionIx>,
    is_listed: ByAction<bool>,
}

impl Enabled {
    /// At the initial marking.
    pub fn new(Flow { initial, actions, .. }: &Flow) -> Self {
        let lacking = |action: &Action| action.pre.iter().filter(|&(place, takes)| initial[place] < takes).count();
        let lacking: ByAction<usize> = actions.iter().map(lacking).collect();
        Self {
            listed: actions.keys().filter(|&action| lacking[action] == 0).collect(),
            is_listed: lacking.iter().map(|&lacking| lacking == 0).collect(),
            lacking,
        }
    }

    pub fn contains(&self, action: ActionIx) -> bool {
        self.lacking[action] == 0
    }

    /// All enabled actions and some others, mostly in the order in which they became enabled.
    pub fn candidates(&self) -> &[ActionIx] {
        &self.listed
    }

    /// The candidate at this position, if it is enabled. Otherwise it is a candidate no longer.
    pub fn try_candidate(&mut self, position: usize) -> Option<ActionIx> {
        let action = self.listed[position];
        if self.contains(action) {
            return Some(action);
        }
        self.is_listed[self.listed.swap_remove(position)] = false;
        None
    }

    /// The tokens of a place, from which the `takers` take so many, have gone from `old` to `now`.
    pub fn note_change(&mut self, old: u64, now: u64, takers: &Sparse<ActionIx, u64>) {
        for (taker, takes) in takers {
            self.lacking[taker] = self.lacking[taker] + usize::from(now < takes) - usize::from(old < takes);
            if self.lacking[taker] == 0 && !std::mem::replace(&mut self.is_listed[taker], true) {
                self.listed.push(taker);
            }
        }
    }
}
