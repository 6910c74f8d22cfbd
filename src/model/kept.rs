//! Other tools' elements and attributes, which a net carries from one PNML file to the next.

use super::{Condition, Look, Net, Set, Transition};

/// One element, as text that can stand anywhere in our output. An attribute is kept on an element of its own.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Kept {
    pub xml: Box<str>,
    pub topic: Topic,
    /// The tool that gets it back, if that is known. Data that every tool passes over has none.
    pub origin: Option<Origin>,
}

/// A tool that writes data which the standard does not allow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    Pipe,
    Prom,
    Tapaal,
    Tina,
}

/// What a kept element says, as far as that matters when the net changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Topic {
    /// The NUPN description of the net's structure.
    Units,
    /// WoPeD's mark of a transition that is one branch of a split or join. It gives a meaning to all of its arcs.
    Operator,
    /// The mark by which ProM and pm4py know a transition that leaves no event.
    Silence,
    Condition(Condition),
    /// It changes nothing as it stands, but a transition without it would fire in another way.
    Setting,
    /// It changes nothing by itself, but conditions depend on it, as a rate does on a named constant.
    Parameter,
    Other,
}

const SILENCE: &str = r#"<toolspecific tool="ProM" version="6.4" activity="$invisible$"/>"#;

impl Origin {
    pub const ALL: [Self; 4] = [Self::Pipe, Self::Prom, Self::Tapaal, Self::Tina];

    /// That of its dialect.
    pub fn word(self) -> &'static str {
        match self {
            Self::Pipe => "pipe",
            Self::Prom => "prom",
            Self::Tapaal => "tapaal",
            Self::Tina => "tina",
        }
    }
}

impl Look {
    /// A mark that says nothing but that its transition is silent does not count.
    pub fn has_other_tools_data(&self) -> bool {
        let is_silence = self.detail().foreign.iter().any(|kept| &*kept.xml == SILENCE);
        self.xml_length() > if is_silence { SILENCE.len() } else { 0 }
    }
}

impl Topic {
    pub fn bears_on_firing(self) -> bool {
        matches!(self, Self::Condition(_) | Self::Setting | Self::Parameter)
    }

    /// Whether it becomes false when arcs are added.
    pub fn describes_structure(self) -> bool {
        matches!(self, Self::Units | Self::Operator)
    }
}

impl Transition {
    /// Takes over what decides when `action` fires, and whether it leaves an event.
    pub(crate) fn inherit_from(&mut self, action: &Self) {
        for (key, value) in action.look.options() {
            if Condition::of_option(key).is_some() {
                self.look.set_option(key, value);
            }
        }
        let is_inherited = |kept: &&Kept| kept.topic.bears_on_firing();
        let given = action.look.detail();
        for kept in given.tools.iter().filter(is_inherited) {
            self.look.detail_mut().tools.push(kept.clone());
        }
        for kept in given.foreign.iter().filter(is_inherited) {
            self.look.detail_mut().foreign.push(kept.clone());
        }
        // The action's own mark also holds its id in ProM.
        if action.is_silent() {
            self.make_silent();
        }
    }

    /// Whether it leaves no event in a log.
    pub(crate) fn is_silent(&self) -> bool {
        self.look.detail().foreign.iter().any(|kept| kept.topic == Topic::Silence)
    }

    pub(crate) fn make_silent(&mut self) {
        let silence = Kept { xml: SILENCE.into(), topic: Topic::Silence, origin: Some(Origin::Prom) };
        self.look.detail_mut().foreign.push(silence);
    }

    fn is_operator(&self) -> bool {
        self.look.detail().tools.iter().any(|kept| kept.topic == Topic::Operator)
    }
}

impl Net {
    /// Whether an export would carry data on this topic for other tools to read.
    pub(crate) fn has_tool_data(&self, topic: Topic) -> bool {
        self.looks().any(|look| look.detail().tools.iter().any(|kept| kept.topic == topic))
    }

    /// For a net that is about to get more arcs: drops the units, and moves what describes the structure to where
    /// only unfire reads it.
    pub(crate) fn set_structure_aside(&mut self) {
        self.units.clear();
        // The branches of an operator stand on one spot, and would hide each other as plain transitions.
        let mut spots = Set::default();
        for branch in self.transitions.iter_mut().filter(|transition| transition.is_operator()) {
            let page = branch.look.page;
            branch.look.position.take_if(|spot| !spots.insert((page, spot.x.to_bits(), spot.y.to_bits())));
        }
        for look in self.looks_mut().filter(|look| !look.detail().tools.is_empty()) {
            let detail = look.detail_mut();
            detail.foreign.extend(detail.tools.extract_if(.., |kept| kept.topic.describes_structure()));
        }
    }
}
