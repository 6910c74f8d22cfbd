//! Other tools' elements, which a net carries from one PNML file to the next.

use super::{Look, Transition};

/// One element, as text that can stand anywhere in our output.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Kept {
    pub xml: Box<str>,
    pub topic: Topic,
}

/// What a kept element says, as far as that matters when the net changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Topic {
    /// The NUPN description of the net's structure.
    Units,
    /// The mark by which ProM and pm4py know a transition that leaves no event.
    Silence,
    Other,
}

const SILENCE: &str = r#"<toolspecific tool="ProM" version="6.4" activity="$invisible$"/>"#;

impl Transition {
    /// Whether ProM and pm4py take it to leave no event.
    pub(crate) fn is_silent(&self) -> bool {
        self.look.detail().foreign.iter().any(|kept| kept.topic == Topic::Silence)
    }

    pub(crate) fn mark_silent(&mut self) {
        if !self.is_silent() {
            self.look.detail_mut().foreign.push(Kept { xml: SILENCE.into(), topic: Topic::Silence });
        }
    }
}

impl Look {
    /// Moves the tools' elements on this topic to those that only unfire reads.
    pub(super) fn set_aside(&mut self, topic: Topic) {
        if self.detail().tools.is_empty() {
            return;
        }
        let detail = self.detail_mut();
        detail.foreign.extend(detail.tools.extract_if(.., |kept| kept.topic == topic));
    }
}
