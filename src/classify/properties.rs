//! The properties of a net, as callers see them.

use super::Verdict;
use crate::evidence::Reached;
use crate::evidence::property::{Answer, Property, Sign};
use crate::model::Net;
use crate::properties::Answers;
use crate::wording;

/// The answer for each [`Property`].
#[derive(Debug, Clone)]
pub struct Properties {
    /// Each with its explanation, in the order of [`Property::ALL`].
    answers: Vec<(Option<Answer>, String)>,
    /// A higher limit might answer more.
    pub(crate) is_limited: bool,
}

const WITH_COMPLEMENTS: &str =
    "Soundness is not decided for a net with complement places, which capacities and --special-arcs loops add.";

impl Properties {
    /// `reason` says why some are open.
    pub(crate) fn new(net: &Net, answers: &Answers, reason: &str, is_limited: bool) -> Self {
        let titles = &net.titles();
        let worded = |&property: &Property| {
            let Some(answer) = answers.get(property) else {
                return (None, if answers.is_sought(property) { reason } else { WITH_COMPLEMENTS }.to_owned());
            };
            let has_other_start = property == Property::Sound && answers.has_other_start();
            let start = if has_other_start { wording::OTHER_START } else { "" };
            (Some(answer.clone()), start.to_owned() + &wording::property(net, titles, property, answer))
        };
        Self { answers: Property::ALL.iter().map(worded).collect(), is_limited }
    }

    /// A structural property is never unknown.
    pub fn verdict(&self, property: Property) -> Verdict {
        self.answer(property).map_or(Verdict::Unknown, |answer| Verdict::of(answer.holds))
    }

    /// What the answer rests on, with its run and its nodes by their labels, or else why there is none.
    pub fn explanation(&self, property: Property) -> &str {
        &self.answers[property as usize].1
    }

    /// The state that shows the answer, if one does, such as a deadlock. Its run has been replayed. For soundness that
    /// starts with one token on the source.
    pub fn state(&self, property: Property) -> Option<&Reached> {
        self.answer(property)?.sign.as_ref().and_then(Sign::state)
    }

    pub(crate) fn answer(&self, property: Property) -> Option<&Answer> {
        self.answers[property as usize].0.as_ref()
    }
}
