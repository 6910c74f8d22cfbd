//! Reading what the standard does not allow: whose it is, and whether it changes what fires.

use super::context::Context;
use super::kept::{self, ATTRIBUTE_CARRIER, is_standard_tool};
use super::vocabulary::Subject;
use super::{CORE, PIPE_NET, TINA_NET, delay, nupn, tapaal};
use crate::error::Result;
use crate::format::WarningKind;
use crate::format::interval::Interval;
use crate::format::xml::{self, Attribute, Element, attribute, child, elements, tag, value};
use crate::model::{Condition, Kept, Look, Net, Origin, Topic, option};

/// PIPE's labels of a node or an arc, each with a `<value>`.
const PIPE_LABELS: [&str; 6] = ["orientation", "rate", "timed", "infiniteServer", "priority", "tagged"];
const PIPE_ELEMENTS: [&str; 5] = ["labels", "definition", "stategroup", "token", "tokenclass"];
/// The elements and attributes of ProM's data nets.
const PROM_NAMES: [&str; 5] = ["variables", "readVariable", "writeVariable", "guard", "invisible"];
/// Elements of other known tools that say nothing about the behaviour.
const HARMLESS: [&str; 8] =
    ["silent", "label", "description", "query", "k-bound", "constant", "feature", "declaration"];

/// The tool that wrote a net, as far as its type and attributes tell.
pub fn origin_of_net(net: Element<'_>) -> Option<Origin> {
    let has_namespace = xml::namespace(net).is_some();
    let has_names_as_attributes = || child(net, "place").is_some_and(|place| place.has_attribute("name"));
    match attribute(net, "type") {
        Some(TINA_NET) => Some(Origin::Tina),
        Some(CORE) if !has_namespace => Some(Origin::Prom),
        Some(PIPE_NET) if net.has_attribute("active") || has_names_as_attributes() => Some(Origin::Tapaal),
        Some(PIPE_NET) => Some(Origin::Pipe),
        None if child(net, "token").is_some() => Some(Origin::Pipe),
        _ => None,
    }
}

fn origin_by_name(element: Element<'_>) -> Option<Origin> {
    let name = tag(element);
    let tool = attribute(element, "tool").filter(|_| name == "toolspecific");
    let is_pipe_label = PIPE_LABELS.contains(&name) && child(element, "value").is_some();
    if is_pipe_label || PIPE_ELEMENTS.contains(&name) || element.has_attribute("rateDefinition") {
        Some(Origin::Pipe)
    } else if PROM_NAMES.contains(&name) || matches!(tool, Some("ProM" | "StochasticPetriNet")) {
        Some(Origin::Prom)
    } else {
        (name == "delay" && child(element, "interval").is_some()).then_some(Origin::Tina)
    }
}

/// The name of a transition's condition. Without a `<structure>` it is one on data.
pub fn is_condition(name: &str) -> bool {
    name.eq_ignore_ascii_case("guard") || name.eq_ignore_ascii_case("condition")
}

fn always_holds(condition: Element<'_>) -> bool {
    let texts = condition.descendants().flat_map(Element::texts);
    let values =
        condition.descendants().flat_map(|node| node.attributes()).filter(|it| it.name() != "x" && it.name() != "y");
    texts
        .chain(values.map(|it| it.value()))
        .all(|text| text.trim().is_empty() || text.trim().eq_ignore_ascii_case("true"))
}

/// Whether a known tool writes it on such an object, so that it is no marking, weight, capacity or kind of arc.
fn is_known_here(element: Element<'_>) -> bool {
    let name = tag(element);
    let subject = element.parent().map_or(Subject::Net, Subject::around);
    match (name, subject) {
        ("toolspecific", _) | ("label", Subject::Arc) => false,
        ("label" | "description", _) => true,
        (_, Subject::Net) if PIPE_ELEMENTS.contains(&name) || HARMLESS.contains(&name) || name == "variables" => true,
        _ => PIPE_LABELS.contains(&name) || topic_of_element(element) != Topic::Other,
    }
}

fn topic_of_element(element: Element<'_>) -> Topic {
    match tag(element) {
        "toolspecific" => topic_of_tool_data(element),
        "timed" | "rate" if matches!(value(element).trim(), "false" | "1" | "1.0" | "") => Topic::Setting,
        "timed" | "rate" | "delay" | "interval" | "time" | "distribution" | "initialMarkingAge" | "colorinvariant"
        | "colorinterval" => Topic::Condition(Condition::Time),
        "priority" => Topic::Condition(Condition::Priority),
        "infiniteServer" | "readVariable" | "writeVariable" => Topic::Parameter,
        "definition" | "variables" if element.parent().map(Subject::around) == Some(Subject::Net) => Topic::Parameter,
        name if is_condition(name) && always_holds(element) => Topic::Setting,
        name if is_condition(name) => Topic::Condition(Condition::DataGuard),
        _ => Topic::Other,
    }
}

fn topic_of_tool_data(data: Element<'_>) -> Topic {
    let is_timing = |part: Element<'_>| match tag(part) {
        "time" => !matches!(xml::text(part).trim(), "0" | ""),
        other => matches!(other, "processingTime" | "rate" | "delay"),
    };
    let says =
        |name: &str, defaults: &[&str]| child(data, name).is_some_and(|it| !defaults.contains(&value(it).trim()));
    let tool = attribute(data, "tool");
    if nupn::is_nupn(data) {
        Topic::Units
    } else if tool == Some("WoPeD") && child(data, "operator").is_some() {
        Topic::Operator
    } else if data.descendants().any(|inner| attribute(inner, "activity") == Some("$invisible$")) {
        Topic::Silence
    } else if tool == Some("StochasticPetriNet")
        || data.has_attribute("rateDefinition")
        || elements(data).any(is_timing)
    {
        Topic::Condition(Condition::Time)
    } else if says("guard", &["", "true"]) {
        Topic::Condition(Condition::DataGuard)
    } else if says("priority", &["", "0"]) {
        Topic::Condition(Condition::Priority)
    } else {
        Topic::Other
    }
}

fn topic_of_attribute(attribute: Attribute<'_>, origin: Option<Origin>) -> Topic {
    match attribute.name() {
        "guard" if !matches!(attribute.value().trim(), "" | "true") => Topic::Condition(Condition::DataGuard),
        "rate" | "delay" | "time" | "duration" => Topic::Condition(Condition::Time),
        "invisible" | "player" => Topic::Setting,
        name if origin == Some(Origin::Tapaal) && tapaal::STOCHASTIC_ATTRIBUTES.contains(&name) => {
            Topic::Condition(Condition::Time)
        }
        _ => Topic::Other,
    }
}

fn is_known_attribute(element: Element<'_>, attribute: Attribute<'_>, origin: Option<Origin>) -> bool {
    // TAPAAL's words for a distribution, such as `value` and `weight`, are known only on a transition.
    let origin = origin.filter(|_| Subject::around(element) == Subject::Transition);
    topic_of_attribute(attribute, origin) != Topic::Other
}

impl<'a> Context<'a> {
    /// An element that stands where the standard does not allow it, or another tool's `toolspecific`.
    pub fn foreign_element(&mut self, element: Element<'a>, look: &mut Look) -> Result<()> {
        self.check_unless_known(element)?;
        let name = tag(element);
        let by_name = origin_by_name(element);
        let is_known = by_name.is_some()
            || PIPE_LABELS.contains(&name)
            || HARMLESS.contains(&name)
            || topic_of_element(element) != Topic::Other;
        if !is_known && name != "toolspecific" {
            let message = || format!("<{name}> is not known, and plays no part in the net");
            self.warn(element, WarningKind::Ignored, name.to_owned(), message);
        }
        // A tool's data names its tool, and TAPAAL would take the other two for labels of a coloured net.
        let has_own_origin = matches!(name, "toolspecific" | "declaration" | "condition");
        self.keep_element(element, if has_own_origin { by_name } else { self.origin.or(by_name) }, look)
    }

    pub fn check_unless_known(&mut self, element: Element<'a>) -> Result<()> {
        if is_known_here(element) { Ok(()) } else { self.check_unread(element) }
    }

    /// A child of unfire's `<kept>`.
    pub fn kept_before(&mut self, element: Element<'a>, origin: Option<Origin>, look: &mut Look) -> Result<()> {
        let is_carrier = tag(element) == ATTRIBUTE_CARRIER;
        let is_known = if is_carrier {
            element.attributes().all(|it| is_known_attribute(element, it, origin))
        } else {
            is_known_here(element)
        };
        if !is_known && self.warn_if_suspect(element)? {
            let mut xml = String::new();
            kept::serialise(element, self.home, &mut xml, self.meter)?;
            look.detail_mut().foreign.push(Kept { xml: xml.into(), topic: Topic::Other, origin: None });
            return Ok(());
        }
        if !is_carrier {
            return self.keep_element(element, origin.or_else(|| origin_by_name(element)), look);
        }
        element.attributes().try_for_each(|attribute| self.keep_attribute(element, attribute, origin, look))
    }

    pub fn unknown_attribute(&mut self, element: Element<'a>, attribute: Attribute<'a>, look: &mut Look) -> Result<()> {
        let name = attribute.name();
        if PROM_NAMES.contains(&name) {
            return self.keep_attribute(element, attribute, Some(Origin::Prom), look);
        }
        if !is_known_attribute(element, attribute, self.origin) {
            self.check_unread_attribute(element, attribute)?;
            let message = || format!("the attribute `{name}` is not known, and plays no part in the net");
            self.warn(element, WarningKind::Ignored, format!("@{name}"), message);
        }
        self.keep_attribute(element, attribute, self.origin, look)
    }

    /// Keeps those that are not `known`.
    pub fn other_attributes(&mut self, element: Element<'a>, known: &[&str], look: &mut Look) -> Result<()> {
        let mut others = element.attributes().filter(|attribute| !known.contains(&attribute.name()));
        others.try_for_each(|attribute| self.unknown_attribute(element, attribute, look))
    }

    pub fn keep_attribute(
        &mut self,
        element: Element<'a>,
        attribute: Attribute<'a>,
        origin: Option<Origin>,
        look: &mut Look,
    ) -> Result<()> {
        let topic = topic_of_attribute(attribute, origin);
        if let Topic::Condition(condition) = topic {
            self.warn_of_condition(element, condition);
        }
        let xml = kept::carried(element, attribute);
        self.meter.charge(xml.len())?;
        look.detail_mut().foreign.push(Kept { xml: xml.into(), topic, origin });
        Ok(())
    }

    fn keep_element(&mut self, element: Element<'a>, origin: Option<Origin>, look: &mut Look) -> Result<()> {
        let mut topic = topic_of_element(element);
        if let Some(interval) = delay::read(element).filter(|_| tag(element) == "delay") {
            self.set_interval(element, interval, look);
            // The option says it all, but for where TINA draws it.
            if child(element, "graphics").is_none() {
                return Ok(());
            }
            topic = Topic::Other;
        }
        match topic {
            Topic::Condition(Condition::Priority) if tag(element) == "priority" => self.priorities.add(element),
            Topic::Condition(condition) => self.warn_of_condition(element, condition),
            _ => {}
        }
        let mut xml = String::new();
        kept::serialise(element, self.home, &mut xml, self.meter)?;
        let was_set_aside = topic.describes_structure() && xml::parent_tag(element) == "kept";
        let is_standard = tag(element) == "toolspecific" && is_standard_tool(element) && !was_set_aside;
        let detail = look.detail_mut();
        let list = if is_standard { &mut detail.tools } else { &mut detail.foreign };
        list.push(Kept { xml: xml.into(), topic, origin });
        Ok(())
    }

    fn set_interval(&mut self, delay: Element<'a>, interval: Interval, look: &mut Look) {
        if interval != Interval::ALWAYS {
            look.set_option(option::TINA_INTERVAL, interval.to_string());
            self.warn_of_condition(delay, Condition::Time);
        }
    }

    /// Once the transitions are complete. Priorities that are all equal are no condition.
    pub fn settle_priorities(&mut self, net: &mut Net) {
        if let Some(element) = self.priorities.first_that_matters(net.transitions.len()) {
            self.warn_of_condition(element, Condition::Priority);
        } else if !self.priorities.is_empty() {
            for look in net.looks_mut().filter(|look| look.has_detail()) {
                let priorities = look.detail_mut().foreign.iter_mut();
                for kept in priorities.filter(|kept| kept.topic == Topic::Condition(Condition::Priority)) {
                    kept.topic = Topic::Setting;
                }
            }
        }
    }
}
