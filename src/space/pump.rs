//! Proof that a net is unbounded.

use super::Space;
use crate::model::{Flow, Net};

/// After `prefix`, `cycle` can fire again and again, and adds tokens to `place` each time.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pump {
    pub prefix: Vec<usize>,
    pub cycle: Vec<usize>,
    pub place: usize,
}

impl Pump {
    /// Replays the runs, and gives the pump only if they are one.
    fn checked(flow: &Flow, prefix: &[usize], cycle: &[usize]) -> Option<Self> {
        let before = flow.replay(&flow.initial, prefix)?;
        // In 128 bits, since the last firing may be the one that overflows.
        let (&last, start) = cycle.split_last()?;
        let (almost, last) = (flow.replay(&before, start)?, &flow.actions[last]);
        if last.degree(&almost) == 0 {
            return None;
        }
        let rest = |p: usize| if last.resets.contains(&p) { 0 } else { almost[p] - last.takes(p) };
        let gain = |p: usize| i128::from(rest(p)) + i128::from(last.gives(p)) - i128::from(before[p]);
        // More tokens may shut an inhibitor arc, or be lost to a reset.
        let monotone = cycle.iter().map(|&a| &flow.actions[a]).all(|action| {
            action.gates.iter().all(|&(p, _, most)| most == u64::MAX || gain(p) == 0)
                && action.resets.iter().all(|&p| gain(p) == 0)
        });
        let place = (0..before.len()).find(|&p| gain(p) > 0)?;
        (monotone && (0..before.len()).all(|p| gain(p) >= 0)).then(|| Self {
            prefix: prefix.to_vec(),
            cycle: cycle.to_vec(),
            place,
        })
    }

    pub fn explain(&self, net: &Net) -> String {
        format!(
            "The net is unbounded: after {}, {} can be repeated for ever, and adds tokens to `{}` each time.",
            net.show_run(&self.prefix),
            net.show_run(&self.cycle),
            net.places[self.place].id
        )
    }
}

/// Looks for a state that covers one of its ancestors, at a cost of a fraction of the states found.
///
/// Every long enough path of an unbounded net holds such a pair (König and Dickson), so trying
/// all pairs on an ever longer start of the deepest path is complete. The samples make it quick.
pub(super) fn search(space: &Space) -> Option<Pump> {
    let len = space.len();
    let deepest = space.path(len - 1);
    let samples = ((len / 16).max(1 << 12) / deepest.len()).clamp(1, len);
    let mut attempts = 32;
    let mut check = |path: &[usize], end: usize| {
        let last = space.table.state(path[end]);
        let covered = (0..end).rev().find(|&i| space.table.layout.covers(last, space.table.state(path[i])))?;
        // Only special arcs make a covering pair fail, and replaying many would cost too much.
        attempts = usize::checked_sub(attempts, 1)?;
        let run = space.run(path[end]);
        Pump::checked(&space.flow, &run[..covered], &run[covered..])
    };
    let sampled = (1..=samples).find_map(|i| {
        let path = space.path(i * len / samples - 1);
        check(&path, path.len() - 1)
    });
    sampled.or_else(|| (1..deepest.len().min(len.isqrt().max(64))).find_map(|end| check(&deepest, end)))
}

/// A short pump whose last firing is `action` at `state`.
pub(super) fn ending_with(space: &Space, state: usize, action: usize) -> Option<Pump> {
    let mut run = space.run(state);
    run.push(action);
    (0..run.len()).rev().take(32).find_map(|cut| Pump::checked(&space.flow, &run[..cut], &run[cut..]))
}
