//! The proof that no place can block a reverse at a threat, its exact check, and its telling.

use dashu_ratio::RBig;

use super::cycles::Cycles;
use crate::limits::{Budget, Limited};
use crate::model::untyped::Step;
use crate::model::{Flow, Net};
use crate::space::echelon::common_denominator;
use crate::space::echelon::vector;

/// A reachable marking, with a run to it.
#[derive(Debug, Clone)]
pub struct Located {
    pub marking: Vec<u64>,
    pub run: Vec<usize>,
}

/// In firing counts modulo cycles, the threat is a convex combination of states whose mean floor is at least 1.
#[derive(Debug, Clone)]
pub struct Hull {
    pub action: usize,
    pub threat: Located,
    /// Weight, state and floor. The run to a state with floor `k` ends with the step `action^k`.
    pub parts: Vec<(RBig, Located, u64)>,
    /// For split: a state and a step there, on whose face for the action all parts lie.
    pub step: Option<(Located, Step)>,
}

impl Hull {
    /// Replays every run on the net and checks the equations in integers.
    pub(super) fn holds(
        &self,
        flow: &Flow,
        is_reachable: impl Fn(&[u64]) -> bool,
        cycles: &Cycles,
        budget: &Budget,
    ) -> Limited<bool> {
        let action = &flow.actions[self.action];
        let reaches = |at: &Located| flow.replay(&flow.initial, &at.run).is_some_and(|marking| marking == at.marking);
        let threatens = action.mirror().fire(&self.threat.marking).is_some_and(|earlier| !is_reachable(&earlier));
        let has_floor = |at: &Located, floor: u64| {
            let Some(cut) = at.run.len().checked_sub(floor as usize) else { return false };
            at.run[cut..].iter().all(|&a| a == self.action)
                && flow.replay(&flow.initial, &at.run[..cut]).is_some_and(|before| action.degree(&before) >= floor)
        };
        let sum = |term: &dyn Fn(u64) -> u64| {
            self.parts.iter().fold(RBig::ZERO, |sum, (w, _, floor)| sum + w * RBig::from(term(*floor)))
        };
        let convex =
            self.parts.iter().all(|(weight, at, floor)| *weight > RBig::ZERO && reaches(at) && has_floor(at, *floor))
                && sum(&|_| 1) == RBig::ONE
                && sum(&|floor| floor) >= RBig::ONE;
        let on_face =
            self.step.as_ref().is_none_or(|(source, step)| reaches(source) && self.lies_on(flow, source, step));
        if !(reaches(&self.threat) && threatens && convex && on_face) {
            return Ok(false);
        }
        let scale = common_denominator(self.parts.iter().map(|(weight, ..)| weight));
        let counts = |at: &Located| vector(at.run.iter().map(|&a| (a, 1)));
        let mut gap: Vec<_> = counts(&self.threat).into_iter().map(|(a, count)| (a, -count * &scale)).collect();
        for (weight, at, _) in &self.parts {
            let weight = (weight * RBig::from(scale.clone())).numerator().clone();
            gap.extend(counts(at).into_iter().map(|(a, count)| (a, count * &weight)));
        }
        cycles.span(vector(gap), budget)
    }

    fn lies_on(&self, flow: &Flow, source: &Located, step: &Step) -> bool {
        let needed = |p: usize| {
            step.iter().map(|&(a, count)| u128::from(count) * u128::from(flow.actions[a].takes(p))).sum::<u128>()
        };
        let within = |rest: &[usize]| {
            let allowed = |a: usize| step.iter().find(|&&(b, _)| a == b).map_or(0, |&(_, count)| count);
            rest.last() == Some(&self.action)
                && rest.iter().all(|a| rest.iter().filter(|&b| a == b).count() as u64 <= allowed(*a))
        };
        (0..source.marking.len()).all(|p| needed(p) <= source.marking[p].into())
            && self.parts.iter().all(|(_, at, _)| at.run.strip_prefix(&source.run[..]).is_some_and(within))
    }

    pub fn explain(&self, net: &Net) -> String {
        let a = &net.transitions[self.action].id;
        let mut text = String::new();
        if let Some((source, step)) = &self.step {
            text += &format!(
                "The step {} is enabled at {}, reached by {}. The copy that undoes `{a}` within it must be enabled \
                 whichever of the step's other actions have fired.\n",
                net.show_step(step),
                net.show_marking(&source.marking),
                net.show_run(&source.run)
            );
        }
        text += &format!(
            "The reverse of `{a}` must not fire at {}, reached by {}: `{a}` leads there from no reachable marking.\n\
             But in firing counts, up to cycles, that state is this weighted mean of states:\n",
            net.show_marking(&self.threat.marking),
            net.show_run(&self.threat.run)
        );
        for (weight, at, floor) in &self.parts {
            let need = match floor {
                0 => "where no place is negative".to_owned(),
                1 => "where the reverse must fire".to_owned(),
                k => format!("where the reverse must fire {k} times at once"),
            };
            text += &format!(
                "  {weight} of {}, {need} (reached by {})\n",
                net.show_marking(&at.marking),
                net.show_run(&at.run)
            );
        }
        text + "Any place, old or new, holds the same mean of its tokens at those states. That is at least what \
                the reverse takes from it, so no place can block the reverse there."
    }
}
