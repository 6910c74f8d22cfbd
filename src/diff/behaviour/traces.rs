//! Whether both sides have the same traces, by the algorithm of Hopcroft and Karp.
//!
//! After a trace each side is in one of a set of states. Pairs of such sets are visited breadth first, so the first
//! difference is a shortest one. A pair is passed over if a chain of earlier pairs joins its two sets.

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;

use super::graph::{Finding, Joint, Play, SILENT, Wanted};
use super::lists::Lists;
use crate::evidence::diff::DistinctionKind;
use crate::limits::{Defect, Limited, Meter};

struct Pair {
    sets: [u32; 2],
    /// The pair before it and the label between, unless it is the first.
    origin: Option<(usize, u32)>,
}

struct Search<'a> {
    joint: &'a Joint,
    /// Each is sorted, and closed under silent moves.
    sets: Lists<'a, u32>,
    joined: UnionFind<u32>,
    pairs: Vec<Pair>,
    /// Empty between two uses.
    is_member: FixedBitSet,
    meter: &'a Meter,
}

pub fn compare(joint: &Joint, meter: &Meter) -> Limited<Finding> {
    let is_member = FixedBitSet::with_capacity(joint.len());
    let mut search =
        Search { joint, sets: Lists::new(meter), joined: UnionFind::new(0), pairs: Vec::new(), is_member, meter };
    if let Some(finding) = search.reach(joint.initial.clone(), None)? {
        return Ok(finding);
    }
    let mut next = 0;
    while next < search.pairs.len() {
        let moves = search.visible_moves(next)?;
        for of_one_label in moves.chunk_by(|a, b| a.0 == b.0) {
            let mut targets = [Vec::new(), Vec::new()];
            for &(_, side, target) in of_one_label {
                targets[side].push(target);
            }
            if let Some(finding) = search.reach(targets, Some((next, of_one_label[0].0)))? {
                return Ok(finding);
            }
        }
        next += 1;
    }
    Ok(Finding::Same)
}

impl Search<'_> {
    /// The label, the side and the target of each, sorted.
    fn visible_moves(&self, pair: usize) -> Limited<Vec<(u32, usize, u32)>> {
        let mut moves = Vec::new();
        for (side, &set) in self.pairs[pair].sets.iter().enumerate() {
            for &state in self.sets.get(set) {
                self.meter.spend(1 + self.joint.moves(state).len())?;
                let visible = self.joint.moves(state).iter().filter(|step| step.label != SILENT);
                moves.extend(visible.map(|step| (step.label, side, step.target)));
            }
        }
        self.meter.check_room(size_of_val(&moves[..]))?;
        moves.sort_unstable();
        Ok(moves)
    }

    /// Takes in the states that a trace leads to on each side. Gives a finding if that ends the search.
    fn reach(&mut self, states: [Vec<u32>; 2], origin: Option<(usize, u32)>) -> Limited<Option<Finding>> {
        if let Some(lacking) = states.iter().position(Vec::is_empty) {
            return self.distinct(DistinctionKind::Trace, 1 - lacking, origin).map(Some);
        }
        let (Some(first), Some(second)) = (self.closure(&states[0])?, self.closure(&states[1])?) else {
            return Ok(Some(Finding::Open));
        };
        if !self.joined.union(first, second) {
            return Ok(None);
        }
        let is_final = |set: u32| self.sets.get(set).iter().any(|&state| self.joint.is_final(state));
        if is_final(first) != is_final(second) {
            return self.distinct(DistinctionKind::Completion, usize::from(is_final(second)), origin).map(Some);
        }
        self.meter.push(&mut self.pairs, Pair { sets: [first, second], origin })?;
        Ok(None)
    }

    /// The set of all that silent moves lead to; `None` if the moves of one of them are not known.
    fn closure(&mut self, states: &[u32]) -> Limited<Option<u32>> {
        let mut members: Vec<u32> =
            states.iter().copied().filter(|&state| !self.is_member.put(state as usize)).collect();
        let mut next = 0;
        while let Some(&state) = members.get(next) {
            self.meter.spend(1 + self.joint.moves(state).len())?;
            for step in self.joint.moves(state).iter().filter(|step| step.label == SILENT) {
                if !self.is_member.put(step.target as usize) {
                    members.push(step.target);
                }
            }
            next += 1;
        }
        for &state in &members {
            self.is_member.remove(state as usize);
        }
        if !members.iter().all(|&state| self.joint.is_expanded(state)) {
            return Ok(None);
        }
        members.sort_unstable();
        let set = self.sets.number(&members)?;
        if self.joined.len() < self.sets.len() {
            self.joined.new_set();
        }
        Ok(Some(set))
    }

    /// A search of its own must find the trace on that side, and not on the other.
    fn distinct(&self, kind: DistinctionKind, side: usize, origin: Option<(usize, u32)>) -> Limited<Finding> {
        let backwards = std::iter::successors(origin, |&(pair, _)| self.pairs[pair].origin);
        let mut labels: Vec<u32> = backwards.map(|(_, label)| label).collect();
        labels.reverse();
        let wanted = Wanted { labels: &labels, skips_silent: true, is_complete: kind == DistinctionKind::Completion };
        match (self.joint.run_for(side, wanted, self.meter)?, self.joint.run_for(1 - side, wanted, self.meter)?) {
            (Some(run), None) => Ok(Finding::Distinct(Play { kind, side, labels, run, other_run: Vec::new() })),
            _ => Err(Defect::ComparisonRejected.into()),
        }
    }
}
