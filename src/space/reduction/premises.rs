//! The check of each rule's premises, on the net itself and apart from the search.

use super::{Merge, move_of};
use crate::model::{Action, ActionIx, ByPlace, Flow, PlaceIx, Set, filled};

/// The arcs of a net, arranged by place.
struct ArcsByPlace<'a> {
    flow: &'a Flow,
    /// The actions that give to each place, without those that change nothing and so reach nothing.
    givers: ByPlace<Vec<&'a Action>>,
    /// The places to which one token can move, and those from which it can.
    targets: ByPlace<Vec<PlaceIx>>,
    sources: ByPlace<Vec<PlaceIx>>,
}

/// Whether the merges can all be made at once.
pub(super) fn hold(flow: &Flow, merges: &[Merge]) -> bool {
    let mut merged = Set::default();
    if !merges.iter().flat_map(|merge| merge.places(flow)).all(|place| merged.insert(place)) {
        return false;
    }
    let around = ArcsByPlace::of(flow);
    let rows = flow.effects_by_place();
    merges.iter().all(|merge| match merge {
        Merge::Chain { head, links } => around.is_chain(*head, links),
        Merge::Loop { places } => all_reached(places, &around.targets) && all_reached(places, &around.sources),
        Merge::Twins { lead, twins } => {
            twins.iter().all(|&twin| rows[twin] == rows[*lead] && flow.initial[twin] >= flow.initial[*lead])
        }
    })
}

impl<'a> ArcsByPlace<'a> {
    fn of(flow: &'a Flow) -> Self {
        let places = flow.initial.len();
        let none = || filled(Vec::new(), places);
        let mut around = Self { flow, givers: filled(Vec::new(), places), targets: none(), sources: none() };
        for action in flow.actions.iter().filter(|action| !action.effect.is_empty()) {
            for place in action.post.support() {
                around.givers[place].push(action);
            }
            if let Some((source, target)) = move_of(action) {
                around.targets[source].push(target);
                around.sources[target].push(source);
            }
        }
        around
    }

    fn is_chain(&self, head: PlaceIx, links: &[ActionIx]) -> bool {
        let mut members = Set::from_iter([head]);
        for link in links.iter().map(|&link| &self.flow.actions[link]) {
            let Some((source, target)) = move_of(link) else { return false };
            let is_only_giver = self.givers[target].iter().all(|&giver| giver == link);
            if !members.contains(&source) || !is_only_giver || self.flow.initial[target] > 0 {
                return false;
            }
            members.insert(target);
        }
        true
    }
}

/// Whether the `next` places lead from the first of the `places` to all of them, without leaving them.
fn all_reached(places: &[PlaceIx], next: &ByPlace<Vec<PlaceIx>>) -> bool {
    let mut unreached: Set<PlaceIx> = places[1..].iter().copied().collect();
    let mut open = vec![places[0]];
    while let Some(place) = open.pop() {
        for &other in &next[place] {
            if unreached.remove(&other) {
                open.push(other);
            }
        }
    }
    unreached.is_empty()
}
