//! Proving a net safe from its structure.

use crate::limits::{Budget, Limited};
use crate::model::Flow;

/// Search steps for one place, and for the whole net.
const EFFORT: (usize, usize) = (20_000, 2_000_000);

/// Sets of places that hold at most one token between them and cover as many places as could be found.
pub struct SafeSets {
    pub sets: Vec<Vec<usize>>,
    /// Whether they cover every place, which proves the net safe.
    pub complete: bool,
}

struct Search<'a> {
    flow: &'a Flow,
    effects: Vec<Vec<(usize, i128)>>,
    member: Vec<bool>,
    set: Vec<usize>,
    tokens: u64,
    /// What each action adds to the set.
    gain: Vec<i128>,
    /// The actions whose gain was positive at some time.
    open: Vec<usize>,
    effort: usize,
}

/// Grows a set from each place until no action adds to it, so that its one initial token is all it ever has.
/// With `thorough` it goes on after a place that it cannot cover.
pub fn safe_sets(flow: &Flow, thorough: bool, budget: &Budget) -> Limited<SafeSets> {
    let mut found = SafeSets { sets: Vec::new(), complete: flow.is_ordinary() };
    let places = flow.initial.len();
    let may_fire = flow.may_fire();
    let mut effects = flow.effects_by_place();
    effects.iter_mut().for_each(|effects| effects.retain(|&(a, _)| may_fire[a]));
    let (member, gain) = (vec![false; places], vec![0; flow.actions.len()]);
    let mut search = Search { flow, effects, member, set: Vec::new(), tokens: 0, gain, open: Vec::new(), effort: 0 };
    let (mut covered, mut effort) = (vec![false; places], EFFORT.1 + 16 * places);
    for place in 0..places {
        if covered[place] {
            continue;
        }
        budget.tick()?;
        let allowed = effort.min(EFFORT.0 + 4 * places);
        search.effort = allowed;
        if flow.initial[place] <= 1 && search.with(place) && holds(flow, &may_fire, &search) {
            search.set.iter().for_each(|&p| covered[p] = true);
            found.sets.push(search.set.clone());
        } else {
            found.complete = false;
        }
        while !search.set.is_empty() {
            search.remove();
        }
        search.open.clear();
        effort -= allowed - search.effort;
        if !found.complete && !thorough {
            break;
        }
    }
    Ok(found)
}

/// The premises, checked on the net itself rather than on the search's running sums.
fn holds(flow: &Flow, may_fire: &[bool], search: &Search<'_>) -> bool {
    let gain = |a: usize| flow.actions[a].effect.iter().filter(|(p, _)| search.member[*p]).map(|e| e.1).sum::<i128>();
    let mut givers =
        search.set.iter().flat_map(|&p| &search.effects[p]).filter(|&&(a, change)| may_fire[a] && change > 0);
    search.set.iter().map(|&p| flow.initial[p]).sum::<u64>() <= 1 && givers.all(|&(a, _)| gain(a) <= 0)
}

impl Search<'_> {
    fn remove(&mut self) {
        let Some(place) = self.set.pop() else { return };
        self.member[place] = false;
        self.tokens -= self.flow.initial[place];
        self.effects[place].iter().for_each(|&(a, change)| self.gain[a] -= change);
    }

    /// The places that could make up for what `action` adds.
    fn choices(&self, action: usize) -> impl Iterator<Item = usize> {
        let useful =
            |&&(p, change): &&(usize, i128)| change < 0 && !self.member[p] && self.flow.initial[p] <= 1 - self.tokens;
        self.flow.actions[action].effect.iter().filter(useful).map(|&(p, _)| p)
    }

    /// Adds `place` and completes the set. On failure the place is left for the caller to remove.
    fn with(&mut self, place: usize) -> bool {
        self.member[place] = true;
        self.set.push(place);
        self.tokens += self.flow.initial[place];
        for &(a, change) in &self.effects[place] {
            self.gain[a] += change;
        }
        let before = self.open.clone();
        self.open.extend(self.effects[place].iter().filter(|&&(_, change)| change > 0).map(|&(a, _)| a));
        self.open.retain(|&a| self.gain[a] > 0);
        self.effort = self.effort.saturating_sub(1 + self.open.len() / 16);
        let Some(action) = self.open.iter().copied().min_by_key(|&a| self.choices(a).count()) else { return true };
        let mut choices: Vec<usize> = self.choices(action).collect();
        let new_gains =
            |p: usize| self.effects[p].iter().filter(|&&(a, change)| change > 0 && self.gain[a] + change > 0).count();
        choices.sort_by_key(|&p| new_gains(p));
        for choice in choices {
            if self.effort == 0 {
                break;
            }
            if self.with(choice) {
                return true;
            }
            self.remove();
        }
        self.open = before;
        false
    }
}
