//! Finding merges. Those of one search have no place in common.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Merge, move_of};
use crate::model::{ActionIx, ByPlace, Flow, Map, PlaceIx, Sparse, filled};

/// The actions that change something, and give to one place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Givers {
    None,
    /// All are like this one, which moves a token from `source`.
    Move {
        link: ActionIx,
        source: PlaceIx,
    },
    Other,
}

pub(super) fn loops(flow: &Flow) -> Vec<Merge> {
    let moves = flow.actions.iter().filter_map(move_of).map(|(from, to)| (from.index() as u32, to.index() as u32));
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(moves));
    let as_merge = |component: Vec<petgraph::graph::NodeIndex>| {
        let mut places: Vec<PlaceIx> = component.into_iter().map(|node| PlaceIx::new(node.index())).collect();
        places.sort_unstable();
        Merge::Loop { places }
    };
    components.into_iter().filter(|component| component.len() > 1).map(as_merge).collect()
}

pub(super) fn chains(flow: &Flow) -> Vec<Merge> {
    let mut links_from: ByPlace<Vec<(ActionIx, PlaceIx)>> = filled(Vec::new(), flow.initial.len());
    let mut is_target: ByPlace<bool> = filled(false, flow.initial.len());
    for (target, givers) in givers(flow).into_iter_enumerated() {
        if let Givers::Move { link, source } = givers
            && flow.initial[target] == 0
        {
            links_from[source].push((link, target));
            is_target[target] = true;
        }
    }
    let mut merges = Vec::new();
    for head in flow.places().filter(|&place| !is_target[place] && !links_from[place].is_empty()) {
        let mut links = Vec::new();
        let mut open = vec![head];
        while let Some(source) = open.pop() {
            for &(link, target) in &links_from[source] {
                links.push(link);
                open.push(target);
            }
        }
        merges.push(Merge::Chain { head, links });
    }
    merges
}

fn givers(flow: &Flow) -> ByPlace<Givers> {
    let mut givers: ByPlace<Givers> = filled(Givers::None, flow.initial.len());
    for (link, action) in flow.actions.iter_enumerated().filter(|(_, action)| !action.effect.is_empty()) {
        for place in action.post.support() {
            givers[place] = match (givers[place], move_of(action)) {
                (Givers::None, Some((source, _))) => Givers::Move { link, source },
                (known @ Givers::Move { source, .. }, Some((from, _))) if from == source => known,
                _ => Givers::Other,
            };
        }
    }
    givers
}

pub(super) fn twins(flow: &Flow) -> Vec<Merge> {
    let rows = flow.effects_by_place();
    let mut alike: Map<&Sparse<ActionIx, i128>, Vec<PlaceIx>> = Map::default();
    for (place, row) in rows.iter_enumerated().filter(|(_, row)| !row.is_empty()) {
        alike.entry(row).or_default().push(place);
    }
    let mut classes: Vec<Vec<PlaceIx>> = alike.into_values().filter(|places| places.len() > 1).collect();
    classes.sort_unstable();
    let as_merge = |mut twins: Vec<PlaceIx>| {
        twins.sort_by_key(|&place| flow.initial[place]);
        Merge::Twins { lead: twins.remove(0), twins }
    };
    classes.into_iter().map(as_merge).collect()
}
