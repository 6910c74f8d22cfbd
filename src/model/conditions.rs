//! Other tools' data that changes what fires: conditions on data, priorities and times.
//! The analysis ignores it, but no conversion may lose it unasked.

use super::{Look, Net, Origin, Topic};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Condition {
    DataGuard,
    Priority,
    Time,
}

/// One way in which a net states a condition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct StatedCondition {
    pub condition: Condition,
    /// The tool that can be given it back.
    pub origin: Option<Origin>,
    pub carrier: Carrier,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Carrier {
    NodeOption,
    ArcOption,
    /// A `toolspecific` element as the standard wants it.
    StandardXml,
    OtherXml,
}

/// What an object says about one condition.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Statement {
    /// The condition's [word](Condition::word), or `parameter`.
    pub topic: &'static str,
    pub text: String,
}

const PARAMETER: &str = "parameter";

/// The options that have a meaning. Those that are not ours state a condition, or a parameter of one.
pub(crate) mod option {
    /// The id that an object had before it was renamed for good.
    pub const ORIGINAL: &str = "original_id";
    /// Of a net: how far it was checked as a reverse, where that falls short of a proof.
    pub const STATUS: &str = "unfire_status";
    /// Of a reversed net: the mode and the semantics that it was built for, and the ids of the chosen actions unless
    /// those are all.
    pub const MODE: &str = "unfire_mode";
    pub const SEMANTICS: &str = "unfire_semantics";
    pub const ONLY: &str = "unfire_only";
    /// Of an added place: a formula for its tokens, or else its job in words.
    pub const STANDS_FOR: &str = "unfire_stands_for";
    /// Of the first reverse of an action: when that can be undone, as a sentence, unless its output tokens are enough.
    pub const UNDO_IF: &str = "unfire_undo_if";
    /// A transition's time interval, in the spelling of `.net`.
    pub const TINA_INTERVAL: &str = "tina_interval";
    /// The rules of priority that a transition is part of.
    pub const TINA_PRIORITY: &str = "tina_priority";
    /// In TAPAAL, INA and GreatSPN.
    pub const PRIORITY: &str = "priority";
    pub const INA_TIME: &str = "ina_time";
    pub const SIS_DELAY: &str = "sis_delay";
    /// How a transition of GreatSPN is timed: its attributes, as `key=value` with semicolons between.
    pub const GREATSPN_TIMING: &str = "greatspn_timing";
    pub const GREATSPN_GUARD: &str = "greatspn_guard";
    /// Of a net: the constants that its times may name.
    pub const GREATSPN_CONSTANTS: &str = "greatspn_constants";
    /// Of an arc of TAPAAL, whose tokens keep their age.
    pub const TRANSPORT: &str = "transport";
    /// Those that conditions depend on.
    pub const PARAMETERS: [&str; 2] = [GREATSPN_CONSTANTS, TRANSPORT];
}

impl Condition {
    /// As messages spell it.
    pub fn words(self) -> &'static str {
        match self {
            Self::DataGuard => "conditions on data",
            Self::Priority => "priorities",
            Self::Time => "times or rates",
        }
    }

    /// As reports spell it.
    pub fn word(self) -> &'static str {
        match self {
            Self::DataGuard => "data-guard",
            Self::Priority => "priority",
            Self::Time => "time",
        }
    }

    pub(super) fn of_option(key: &str) -> Option<(Self, Option<Origin>)> {
        match key {
            option::TINA_INTERVAL => Some((Self::Time, Some(Origin::Tina))),
            option::TINA_PRIORITY => Some((Self::Priority, Some(Origin::Tina))),
            option::PRIORITY => Some((Self::Priority, None)),
            option::GREATSPN_GUARD => Some((Self::DataGuard, None)),
            option::INA_TIME | option::SIS_DELAY | option::GREATSPN_TIMING => Some((Self::Time, None)),
            // TAPAAL's attributes are options under their own names.
            "invariant" | "distribution" | "urgent" | "interval" => Some((Self::Time, None)),
            _ => None,
        }
    }
}

impl Look {
    /// Its conditions and their parameters, in a fixed order and without their drawing. TINA's priorities are left to
    /// [`Net::priority_rules`].
    pub fn statements(&self) -> Vec<Statement> {
        let detail = self.detail();
        let mut found = Vec::new();
        for (key, value) in detail.options.iter().filter(|(key, _)| key != option::TINA_PRIORITY) {
            let topic = match Condition::of_option(key) {
                Some((condition, _)) => condition.word(),
                None if option::PARAMETERS.contains(&key.as_str()) => PARAMETER,
                None => continue,
            };
            found.push(Statement { topic, text: format!("{key}={value}") });
        }
        for kept in detail.tools.iter().chain(&detail.foreign) {
            let topic = match kept.topic {
                Topic::Condition(condition) => condition.word(),
                Topic::Parameter => PARAMETER,
                _ => continue,
            };
            found.push(Statement { topic, text: without_graphics(&kept.xml) });
        }
        found.sort_unstable();
        found
    }
}

/// We wrote the XML ourselves, so each `<` starts a tag.
pub(super) fn without_graphics(xml: &str) -> String {
    let mut parts = xml.split("<graphics>");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        text += part.split_once("</graphics>").map_or("", |(_, after)| after);
    }
    text.replace("<graphics/>", "")
}

impl Net {
    pub(crate) fn has_conditions(&self) -> bool {
        !self.conditions().is_empty()
    }

    /// Each way once, in the order of the net.
    pub(crate) fn conditions(&self) -> Vec<StatedCondition> {
        let mut found = Vec::new();
        for node in self.nodes() {
            gather(self.look_of(node), Carrier::NodeOption, &mut found);
        }
        for arc in &self.arcs {
            gather(&arc.look, Carrier::ArcOption, &mut found);
        }
        found
    }
}

/// `of_options` is what carries the look's options.
fn gather(look: &Look, of_options: Carrier, found: &mut Vec<StatedCondition>) {
    if !look.has_detail() {
        return;
    }
    let mut add = |stated: StatedCondition| {
        if !found.contains(&stated) {
            found.push(stated);
        }
    };
    let detail = look.detail();
    for (condition, origin) in detail.options.iter().filter_map(|(key, _)| Condition::of_option(key)) {
        add(StatedCondition { condition, origin, carrier: of_options });
    }
    for (list, carrier) in [(&detail.tools, Carrier::StandardXml), (&detail.foreign, Carrier::OtherXml)] {
        for kept in list {
            if let Topic::Condition(condition) = kept.topic {
                add(StatedCondition { condition, origin: kept.origin, carrier });
            }
        }
    }
}
