//! Whether both sides are strongly bisimilar, by refining a partition of the states in rounds.
//!
//! After round k, two states are in one cell if no k moves tell them apart. A round looks only at the states with a
//! successor that has just changed its cell.

use super::graph::{Finding, Joint, Move, Play, Wanted};
use super::lists::Lists;
use crate::evidence::diff::DistinctionKind;
use crate::isomorphism::{Keyed, Partition};
use crate::limits::{Defect, Limited, Meter};
use crate::model::Set;

/// A pair of states in a table that has room to grow, and on a stack.
const PAIR_BYTES: usize = 4 * size_of::<[u32; 2]>();

struct Refinement<'a> {
    joint: &'a Joint,
    partition: Partition,
    /// For each cell, the round that made it. Round 0 sets the final states apart, if they count.
    rounds: Vec<usize>,
    counts_final_states: bool,
    meter: &'a Meter,
}

/// The sources of the moves into each state.
struct Predecessors {
    starts: Vec<usize>,
    sources: Vec<u32>,
}

pub fn compare(joint: &Joint, counts_final_states: bool, meter: &Meter) -> Limited<Finding> {
    meter.charge(joint.len() * (size_of::<usize>() + size_of::<Keyed>() + size_of::<u32>()))?;
    let partition = Partition::new(joint.len(), meter)?;
    let mut refinement = Refinement { joint, partition, rounds: vec![0], counts_final_states, meter };
    let predecessors = Predecessors::of(joint, meter)?;
    let mut suspects: Vec<u32> = (0..joint.len() as u32).collect();
    if counts_final_states {
        refinement.split(suspects.iter().map(|&state| (state, joint.is_final(state).into())).collect(), 0);
    }
    for round in 1.. {
        if let Some((side, state)) = refinement.unmatched_start() {
            return refinement.play_from(side, state).map(Finding::Distinct);
        }
        if round > joint.known_depth || (suspects.is_empty() && joint.known_depth < usize::MAX) {
            return Ok(Finding::Open);
        }
        if suspects.is_empty() {
            break;
        }
        let first_new = refinement.partition.cell_count();
        refinement.split(refinement.signatures(&suspects)?, round);
        suspects = predecessors.of_cells(&refinement.partition, first_new, meter)?;
    }
    if refinement.is_bisimulation()? { Ok(Finding::Same) } else { Err(Defect::ComparisonRejected.into()) }
}

impl Predecessors {
    fn of(joint: &Joint, meter: &Meter) -> Limited<Self> {
        meter.charge(joint.len() * size_of::<usize>() + 2 * joint.move_count() * size_of::<u32>())?;
        let moves =
            || (0..joint.len() as u32).flat_map(|source| joint.moves(source).iter().map(move |it| (source, it)));
        let mut starts = vec![0; joint.len() + 1];
        for (_, step) in moves() {
            starts[step.target as usize] += 1;
        }
        for state in 1..starts.len() {
            starts[state] += starts[state - 1];
        }
        let mut sources = vec![0; joint.move_count()];
        for (source, step) in moves() {
            meter.tick()?;
            starts[step.target as usize] -= 1;
            sources[starts[step.target as usize]] = source;
        }
        Ok(Self { starts, sources })
    }

    /// Those of the members of the cells from the `first` on, each once.
    fn of_cells(&self, partition: &Partition, first: u32, meter: &Meter) -> Limited<Vec<u32>> {
        let mut found = Vec::new();
        for &state in (first..partition.cell_count()).flat_map(|cell| partition.members(cell)) {
            let sources = &self.sources[self.starts[state as usize]..self.starts[state as usize + 1]];
            meter.spend(1 + sources.len())?;
            found.extend(sources.iter().filter(|&&source| partition.size(partition.cell_of(source)) > 1));
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}

impl Refinement<'_> {
    /// Each state with a number for its *signature*: the labels of its moves, with the cells that they lead to.
    fn signatures(&self, states: &[u32]) -> Limited<Vec<(u32, u64)>> {
        let (mut known, mut signature) = (Lists::new(self.meter), Vec::new());
        let mut numbered = Vec::with_capacity(states.len());
        for &state in states {
            signature.clear();
            signature
                .extend(self.joint.moves(state).iter().map(|step| (step.label, self.partition.cell_of(step.target))));
            signature.sort_unstable();
            signature.dedup();
            numbered.push((state, known.number(&signature)?.into()));
        }
        Ok(numbered)
    }

    fn split(&mut self, keys: Vec<(u32, u64)>, round: usize) {
        let mut keyed: Vec<Keyed> = keys.into_iter().map(|(state, key)| self.partition.keyed(state, key)).collect();
        Keyed::sort(&mut keyed);
        self.partition.split(&keyed);
        self.rounds.resize(self.partition.cell_count() as usize, round);
    }

    /// The check of a yes: all states of a cell have one signature.
    fn is_bisimulation(&self) -> Limited<bool> {
        for cell in 0..self.partition.cell_count() {
            if self.signatures(self.partition.members(cell))?.iter().any(|&(_, signature)| signature != 0) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// An initial state, with its side, whose cell has none of the other side.
    fn unmatched_start(&self) -> Option<(usize, u32)> {
        (0..2).find_map(|side| {
            let cells: Set<u32> = self.joint.initial[1 - side].iter().map(|&it| self.partition.cell_of(it)).collect();
            let state = self.joint.initial[side].iter().find(|&&state| !cells.contains(&self.partition.cell_of(state)));
            state.map(|&state| (side, state))
        })
    }

    /// The round that told the two apart, or the greatest number if none did.
    fn parting(&self, [first, second]: [u32; 2]) -> usize {
        let mut cells = [first, second].map(|state| self.partition.cell_of(state));
        let mut round = usize::MAX;
        while cells[0] != cells[1] {
            let later = usize::from(cells[1] > cells[0]);
            round = self.rounds[cells[later] as usize];
            cells[later] = self.partition.parent(cells[later]);
        }
        round
    }

    fn answers(&self, state: u32, label: u32) -> impl Iterator<Item = &Move> {
        self.joint.moves(state).iter().filter(move |step| step.label == label)
    }

    /// For states that were told apart: one of the two, and a move of it after which every answer of the other is told apart
    /// in an earlier round.
    fn attack(&self, pair: [u32; 2]) -> Limited<(usize, Move)> {
        let round = self.parting(pair);
        for side in 0..2 {
            for &step in self.joint.moves(pair[side]) {
                self.meter.spend(1 + self.joint.moves(pair[1 - side]).len())?;
                if self
                    .answers(pair[1 - side], step.label)
                    .all(|answer| self.parting([step.target, answer.target]) < round)
                {
                    return Ok((side, step));
                }
            }
        }
        Err(Defect::ComparisonRejected.into())
    }

    fn differ_in_finality(&self, [first, second]: [u32; 2]) -> bool {
        self.counts_final_states && self.joint.is_final(first) != self.joint.is_final(second)
    }

    /// The check of a no: every answer to every attack is followed, until the other side has none. That ends, since the
    /// rounds fall.
    fn confirm_attacks(&self, mut open: Vec<[u32; 2]>) -> Limited<()> {
        let mut seen = Set::default();
        while let Some(pair) = open.pop() {
            if self.differ_in_finality(pair) {
                continue;
            }
            let (side, step) = self.attack(pair)?;
            if !self.joint.is_expanded(pair[1 - side]) {
                return Err(Defect::ComparisonRejected.into());
            }
            for answer in self.answers(pair[1 - side], step.label) {
                let next = [step.target.min(answer.target), step.target.max(answer.target)];
                if seen.insert(next) {
                    self.meter.charge(PAIR_BYTES)?;
                    open.push(next);
                }
            }
        }
        Ok(())
    }

    /// The attacks from an unmatched initial state, against the answers that hold out longest.
    fn play_from(&self, side: usize, start: u32) -> Limited<Play> {
        let with = |other: u32| if side == 0 { [start, other] } else { [other, start] };
        let pairs: Vec<[u32; 2]> = self.joint.initial[1 - side].iter().copied().map(with).collect();
        let mut pair =
            pairs.iter().copied().max_by_key(|&pair| self.parting(pair)).ok_or(Defect::ComparisonRejected)?;
        self.confirm_attacks(pairs)?;
        let (mut labels, mut runs) = (Vec::new(), [Vec::new(), Vec::new()]);
        let (side, is_complete) = loop {
            if self.differ_in_finality(pair) {
                break (usize::from(self.joint.is_final(pair[1])), true);
            }
            let (side, step) = self.attack(pair)?;
            labels.push(step.label);
            runs[side].push(step.number);
            let answers = self.answers(pair[1 - side], step.label);
            let Some(answer) = answers.max_by_key(|answer| self.parting([step.target, answer.target])) else {
                break (side, false);
            };
            runs[1 - side].push(answer.number);
            (pair[side], pair[1 - side]) = (step.target, answer.target);
        };
        let (run, other_run) = (std::mem::take(&mut runs[side]), std::mem::take(&mut runs[1 - side]));
        let wanted = Wanted { labels: &labels, skips_silent: false, is_complete };
        let (kind, other_run) = match (self.joint.run_for(1 - side, wanted, self.meter)?, is_complete) {
            (None, false) => (DistinctionKind::Trace, Vec::new()),
            (None, true) => (DistinctionKind::Completion, Vec::new()),
            (Some(_), false) => (DistinctionKind::Choice, other_run),
            (Some(_), true) => (DistinctionKind::FinalChoice, other_run),
        };
        Ok(Play { kind, side, labels, run, other_run })
    }
}
