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
    is_limited: bool,
    /// No limit would be enough for soundness.
    is_hindered: bool,
    /// The runs against soundness start with the source's token, which is not the net's marking.
    has_other_start: bool,
}

impl Properties {
    /// `reason` says why some are open.
    pub(crate) fn new(net: &Net, answers: &Answers, reason: &str, is_limited: bool) -> Self {
        let (titles, has_other_start) = (&net.titles(), answers.has_other_start());
        let worded = |&property: &Property| {
            let Some(answer) = answers.get(property) else {
                let hindrance = answers.hindrance.filter(|_| property == Property::Sound);
                return (None, hindrance.map_or(reason, |it| wording::hindrance(it)).to_owned());
            };
            let start = if property == Property::Sound && has_other_start { wording::OTHER_START } else { "" };
            (Some(answer.clone()), start.to_owned() + &wording::property(net, titles, property, answer))
        };
        let is_hindered = answers.hindrance.is_some();
        Self { answers: Property::ALL.iter().map(worded).collect(), is_limited, is_hindered, has_other_start }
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

    /// Whether it is unknown, and a higher limit might answer it.
    pub(crate) fn is_limited(&self, property: Property) -> bool {
        self.is_limited && self.answer(property).is_none() && !(property == Property::Sound && self.is_hindered)
    }

    pub(crate) fn has_other_start(&self, property: Property) -> bool {
        property == Property::Sound && self.has_other_start && self.answer(property).is_some()
    }

    pub(crate) fn answer(&self, property: Property) -> Option<&Answer> {
        self.answers[property as usize].0.as_ref()
    }
}
