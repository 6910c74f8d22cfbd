//! One `gspn` page.

use super::expression::{Constants, Definition};
use super::strays;
use crate::error::Result;
use crate::format::assembly::NetAssembly;
use crate::format::xml::{Document, Element, attribute, elements, tag};
use crate::format::{Imported, WarningKind};
use crate::model::{ArcKind, Net, Node, Position, option};

/// The editor counts in units of its grid, on which a place is two wide.
const UNIT: f64 = 20.0;
/// The attributes that time a transition, with their defaults.
const TIMING: [(&str, &[&str]); 4] =
    [("type", &["EXP"]), ("delay", &["1", "1.0"]), ("nservers", &["Infinite"]), ("weight", &["1", "1.0"])];
/// The attributes of a node that say more than how it is drawn, but play no part in the net.
const OTHER_ATTRIBUTES: [&str; 3] = ["superposition-tags", "partition", "shown-as"];

struct PageReader<'a> {
    document: Document<'a>,
    assembly: NetAssembly<'a>,
    constants: Constants<'a>,
}

pub fn read<'a>(document: Document<'a>, page: Element<'a>, id: String) -> Result<Imported> {
    strays::check(document, page)?;
    let source = document.source;
    let mut reader =
        PageReader { document, assembly: NetAssembly::new(source), constants: Constants::new(&source.meter) };
    reader.assembly.builder.net.id = id;
    let within = |list: &'static str| elements(page).filter(move |&part| tag(part) == list).flat_map(elements);
    reader.define_constants(within("nodes"))?;
    for node in within("nodes") {
        reader.node(node)?;
    }
    for edge in within("edges") {
        reader.arc(edge)?;
    }
    drop_equal_priorities(&mut reader.assembly.builder.net);
    if let Some(parameter) = reader.constants.used_parameter {
        let message = || format!("parameters such as `{parameter}` get the values that they last had in the editor");
        reader.assembly.warn(document.offset(page), WarningKind::Ambiguous, "parameter", message);
    }
    let mut warnings = Vec::new();
    Ok(Imported { net: reader.assembly.finish(&mut warnings)?, warnings })
}

/// Priorities matter only if they differ.
fn drop_equal_priorities(net: &mut Net) {
    if net
        .transitions
        .windows(2)
        .all(|pair| pair[0].look.option(option::PRIORITY) == pair[1].look.option(option::PRIORITY))
    {
        for transition in &mut net.transitions {
            transition.look.take_option(option::PRIORITY);
        }
    }
}

/// `None` if it is missing or blank.
fn given<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    attribute(element, name).map(str::trim).filter(|value| !value.is_empty())
}

/// A node's coordinates are those of its corner, and a bend's those of the point itself.
fn position(element: Element<'_>, to_centre: f64) -> Option<Position> {
    let coordinate = |name: &str| given(element, name)?.parse().ok().map(|value: f64| (value + to_centre) * UNIT);
    Position::checked(coordinate("x")?, coordinate("y")?)
}

impl<'a> PageReader<'a> {
    fn define_constants(&mut self, nodes: impl Iterator<Item = Element<'a>>) -> Result<()> {
        let mut listed = String::new();
        for node in nodes.filter(|&node| matches!(tag(node), "constant" | "template")) {
            let name = given(node, "name").unwrap_or_default();
            let value = given(node, "value").or(given(node, "last-binding"));
            let is_constant = tag(node) == "constant";
            let definition = if is_constant {
                Definition::Constant(value.unwrap_or_default())
            } else {
                Definition::Parameter(value)
            };
            self.document.located(node, self.constants.define(name, definition))?;
            self.document.source.meter.append(&mut listed, &format!("{name}={};", value.unwrap_or_default()))?;
        }
        if listed.is_empty() {
            Ok(())
        } else {
            self.assembly.set_option(None, option::GREATSPN_CONSTANTS, listed.trim_end_matches(';'))
        }
    }

    fn node(&mut self, element: Element<'a>) -> Result<()> {
        let offset = self.document.offset(element);
        let node = match tag(element) {
            "place" => self.place(element, offset)?,
            "transition" => self.transition(element, offset)?,
            "constant" | "template" | "color-class" | "color-var" => return Ok(()),
            other => {
                let message = || format!("<{other}> plays no part in the net, and is left out");
                self.assembly.warn(offset, WarningKind::Dropped, "node", message);
                return Ok(());
            }
        };
        self.assembly.builder.net.look_mut(node).position = position(element, 1.0);
        for key in OTHER_ATTRIBUTES {
            if let Some(value) = given(element, key) {
                self.assembly.set_option(Some(node), &format!("greatspn_{}", key.replace('-', "_")), value)?;
            }
        }
        Ok(())
    }

    fn place(&mut self, element: Element<'a>, offset: usize) -> Result<Node> {
        let name = self.new_name(element)?;
        if let Some(domain) = given(element, "domain") {
            let message = format!(
                "this is a coloured (high-level) net: `{name}` has the domain `{domain}`; \
                 unfold it to a place/transition net first"
            );
            return Err(self.document.error(element, message));
        }
        let tokens = self.count(element, given(element, "marking").unwrap_or("0"))?;
        self.assembly.add_place(name, tokens, offset).map(Node::Place)
    }

    /// An immediate transition has a priority of 1 or more, and a timed one 0.
    fn transition(&mut self, element: Element<'a>, offset: usize) -> Result<Node> {
        let name = self.new_name(element)?;
        let node = Node::Transition(self.assembly.add_transition(name, offset)?);
        if given(element, "type") == Some("IMM") {
            self.assembly.set_option(Some(node), option::PRIORITY, given(element, "priority").unwrap_or("1"))?;
        }
        let setting = |(key, defaults): (&str, &[&str])| {
            given(element, key).filter(|value| !defaults.contains(value)).map(|value| format!("{key}={value}"))
        };
        let timing: Vec<String> = TIMING.into_iter().filter_map(setting).collect();
        if !timing.is_empty() {
            self.assembly.set_option(Some(node), option::GREATSPN_TIMING, &timing.join(";"))?;
        }
        if let Some(condition) = given(element, "guard").filter(|&condition| condition != "True") {
            if condition.contains('#') {
                let message = "this condition depends on the marking, which a place/transition net cannot say";
                return Err(self.document.error(element, message));
            }
            self.assembly.set_option(Some(node), option::GREATSPN_GUARD, condition)?;
        }
        Ok(node)
    }

    fn new_name(&self, element: Element<'a>) -> Result<&'a str> {
        let fault = |message: String| Err(self.document.error(element, message));
        let Some(name) = given(element, "name") else { return fault(format!("this {} has no name", tag(element))) };
        if self.assembly.builder.node(name).is_some() {
            return fault(format!("the name `{name}` is used twice"));
        }
        match (tag(element), given(element, "type")) {
            (_, None) | ("place", Some("DISCRETE")) | ("transition", Some("EXP" | "IMM" | "GEN")) => Ok(name),
            (_, Some("CONTINUOUS" | "CONT")) => {
                fault(format!("`{name}` is continuous, and only nets with whole tokens are read"))
            }
            (node, Some(other)) => fault(format!("GreatSPN has no {node} of the type `{other}`")),
        }
    }

    /// Older versions say `type` and `multiplicity`. As in GreatSPN, the ends decide between input and output.
    fn arc(&mut self, element: Element<'a>) -> Result<()> {
        let word = given(element, "kind").or(given(element, "type")).unwrap_or("INPUT");
        let is_known = matches!(word, "INPUT" | "OUTPUT" | "INPUT_OR_OUTPUT" | "INHIBITOR");
        if tag(element) != "arc" || !is_known {
            let kind = if is_known { tag(element) } else { word };
            return Err(self.document.error(element, format!("arcs of the kind `{kind}` are not supported")));
        }
        let (place, transition, kind) = match (self.end(element, "tail")?, self.end(element, "head")?, word) {
            (Node::Place(place), Node::Transition(transition), "INHIBITOR") => (place, transition, ArcKind::Inhibitor),
            (_, _, "INHIBITOR") => {
                return Err(self.document.error(element, "an inhibitor arc must lead from a place to a transition"));
            }
            (Node::Place(place), Node::Transition(transition), _) => (place, transition, ArcKind::Input),
            (Node::Transition(transition), Node::Place(place), _) => (place, transition, ArcKind::Output),
            _ => return Err(self.document.error(element, "this arc joins two nodes of one kind")),
        };
        let weight = self.count(element, given(element, "mult").or(given(element, "multiplicity")).unwrap_or("1"))?;
        let offset = self.document.offset(element);
        if self.assembly.builder.has_arc(place, transition, kind) {
            let message = || "this arc is merged with a parallel one".into();
            self.assembly.warn(offset, WarningKind::Rewritten, "parallel", message);
        }
        let bends: Vec<Position> = elements(element).filter_map(|point| position(point, 0.0)).collect();
        self.assembly.add_arc(place, transition, kind, weight, offset)?;
        self.assembly.set_bends(bends)
    }

    fn end(&self, arc: Element<'a>, end: &str) -> Result<Node> {
        let Some(name) = given(arc, end) else {
            return Err(self.document.error(arc, format!("this arc has no `{end}`")));
        };
        let node = self.assembly.builder.node(name);
        node.ok_or_else(|| self.document.error(arc, format!("the arc's {end} `{name}` is not a node of this net")))
    }

    fn count(&mut self, element: Element<'a>, text: &'a str) -> Result<u64> {
        self.document.located(element, self.constants.count(text))
    }
}
