//! What can be proved about an unbounded net. The chain of modes does not hold for these.

use super::{Basis, Class, Classification, Verdict, Witness};
use crate::limits::Budget;
use crate::model::{Flow, Mode, Net};
use crate::region::Located;
use crate::space::Pump;
use crate::space::cover::{Coverability, OMEGA};

pub(super) fn decide(net: &Net, flow: &Flow, pump: &Pump, budget: &Budget, result: &mut Classification) {
    result.special = Some(Class::Unbounded);
    result.witnesses.push(Witness::pump(net, pump));
    if flow.is_mirrored() {
        result.set(Mode::Mixed, Verdict::Yes, Basis::Mirrored);
    }
    let grows =
        |marking: &[u64]| flow.actions.iter().any(|action| action.pre.iter().all(|&(p, _)| marking[p] == OMEGA));
    if let Some(tree) = result.attempt(|_| Coverability::new(flow, grows, budget)) {
        let locate = |(node, action): (usize, usize), times: u64| {
            let run = tree.realise(node, action, times)?;
            Some((Located { marking: flow.replay(&flow.initial, &run)?, run }, action))
        };
        if let Some((at, action)) = tree.double_enabling().and_then(|found| locate(found, 2)) {
            result.no(Mode::Direct, Basis::DoubleEnabling, Witness::double_enabling(net, &at, action));
        }
        if let Some((at, action)) = tree.growing_step().and_then(|found| locate(found, 3)) {
            result.set(Mode::Set, Verdict::No, Basis::GrowingSteps);
            result.witnesses.push(Witness::growing_steps(net, &at, action).refuting(&[Mode::Set]));
        }
    }
    result.reason.get_or_insert_with(|| "the net is unbounded, and no known criterion decides the other modes".into());
}
