//! Writing PNML in a dialect. The nets must have only the arcs that the dialect can say.

use std::borrow::Cow;

use quick_xml::Writer;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesEnd, BytesStart, BytesText, Event};
use quick_xml::name::QName;

use super::arrange::{Arranged, arrange};
use super::{CORE, INHIBITOR_NET, NAMESPACE, PTNET, PTR_NET, RESET_INHIBITOR_NET, RESET_NET, xml};
use crate::format::marks::{self, Marks};
use crate::format::{Dialect, Warning, WarningKind};
use crate::model::{Arc, ArcKind, Kept, Label, Look, Names, Net, Node, Point};

type Attributes<'a> = &'a [(&'a str, &'a str)];

struct Output {
    writer: Writer<Vec<u8>>,
    dialect: Dialect,
    /// Whether something went into `<kept>`.
    set_aside: bool,
}

pub(crate) fn write(nets: &[&Net], dialect: Dialect, warnings: &mut Vec<Warning>) -> String {
    let start = b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_vec();
    let (mut out, mut names) =
        (Output { writer: Writer::new_with_indent(start, b' ', 2), dialect, set_aside: false }, Names::default());
    let space = [("xmlns", NAMESPACE)];
    out.element("pnml", if matches!(dialect, Dialect::Pipe | Dialect::Prom) { &[] } else { &space }, |out| {
        for net in nets {
            let unwritable = |node| net.name_of(node).unwrap_or(net.id_of(node)).contains(|c| !xml::is_char(c));
            if net.nodes().any(unwritable) {
                warnings.push(Warning::new(
                    WarningKind::Rewritten,
                    "XML cannot hold control characters; names show U+FFFD, and are kept exactly as options",
                ));
            }
            if !net.final_markings.is_empty() && !matches!(dialect, Dialect::Iso | Dialect::Prom) {
                warnings.push(Warning::new(
                    WarningKind::Dropped,
                    "this dialect has no final markings; they are kept where only unfire reads them",
                ));
            }
            out.net(&arrange(net, dialect != Dialect::Iso, &mut names, warnings));
        }
    });
    if out.set_aside {
        let message = "data that this dialect does not allow is kept where only unfire reads it; --dialect prom and pipe give those tools theirs back";
        warnings.push(Warning::new(WarningKind::Rewritten, message));
    }
    let text = String::from_utf8(out.writer.into_inner());
    text.unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()) + "\n"
}

fn start<'a>(name: &'a str, attributes: Attributes<'a>) -> BytesStart<'a> {
    BytesStart::new(name).with_attributes(attributes.iter().map(|&(key, text)| {
        let mut value = String::new();
        xml::escape(text, true, &mut value);
        Attribute { key: QName(key), value: Cow::Owned(value) }
    }))
}

impl Output {
    fn event(&mut self, event: Event<'_>) {
        // Writing to memory cannot fail.
        let _ = self.writer.write_event(event);
    }

    fn element(&mut self, name: &str, attributes: Attributes<'_>, content: impl FnOnce(&mut Self)) {
        self.event(Event::Start(start(name, attributes)));
        let length = self.writer.get_mut().len();
        content(self);
        let empty = self.writer.get_mut().len() == length;
        self.event(Event::End(BytesEnd::new(name)));
        if empty {
            self.writer.get_mut().truncate(length - 1);
            self.writer.get_mut().extend_from_slice(b"/>");
        }
    }

    fn empty(&mut self, name: &str, attributes: Attributes<'_>) {
        self.event(Event::Empty(start(name, attributes)));
    }

    fn text(&mut self, name: &str, text: &str) {
        let mut escaped = String::new();
        xml::escape(text, false, &mut escaped);
        self.element(name, &[], |out| out.event(Event::Text(BytesText::from_escaped(escaped))));
    }

    /// XML that a reader kept, on a line of its own.
    fn kept(&mut self, xml: &str) {
        if !xml.is_empty() {
            let _ = self.writer.write_indent();
            self.writer.get_mut().extend_from_slice(xml.as_bytes());
        }
    }

    fn point(&mut self, name: &str, point: Point) {
        self.empty(name, &[("x", &point.x.to_string()), ("y", &point.y.to_string())]);
    }

    fn label(&mut self, name: &str, text: &str, label: &Label) {
        self.element(name, &[], |out| {
            out.text(if out.dialect == Dialect::Pipe { "value" } else { "text" }, text);
            if label.offset.is_some() || !label.style.is_empty() {
                out.element("graphics", &[], |out| {
                    (out.point("offset", label.offset.unwrap_or_default()), out.kept(&label.style)).1
                });
            }
            out.kept(&label.tools);
        });
    }

    fn name(&mut self, name: Option<&str>, look: &Look) {
        // APT's reader fails on an empty name.
        let name = name
            .or((look.detail().name != Label::default()).then_some(""))
            .filter(|name| !name.is_empty() || self.dialect != Dialect::Plain);
        name.into_iter().for_each(|name| self.label("name", name, &look.detail().name));
    }

    /// A marking or weight, left out if it is the default and nothing else is known about it.
    fn number(&mut self, name: &str, number: u64, default: u64, look: &Look) {
        if self.dialect == Dialect::Pipe {
            self.label(name, &format!("Default,{number}"), &look.detail().value);
        } else if number != default || look.detail().value != Label::default() {
            self.label(name, &number.to_string(), &look.detail().value);
        }
    }

    fn graphics(&mut self, look: &Look) {
        let Some(position) = look.position else { return };
        self.element("graphics", &[], |out| {
            out.point("position", position);
            look.detail().size.into_iter().for_each(|size| out.point("dimension", size));
            out.kept(&look.detail().style);
        });
    }

    /// Other tools' data, then ours.
    fn data(&mut self, marks: Marks, look: &Look, more: Option<&dyn Fn(&mut Self)>) {
        let detail = look.detail();
        self.kept(&joined(&detail.tools));
        let foreign = joined(&detail.foreign);
        let (native, foreign) = split_kept(&foreign, self.dialect);
        self.set_aside |= !foreign.is_empty();
        self.kept(&native);
        if marks.is_empty() && foreign.is_empty() && more.is_none() {
            return;
        }
        self.element("toolspecific", &[("tool", "unfire"), ("version", "1")], |out| {
            for (key, value) in marks::with_escapes(marks, xml::mend_text, |_, text| xml::mend_text(text)) {
                match key.as_str() {
                    "reverses" => out.empty("reverses", &[("transition", &value)]),
                    "role" if crate::Role::parse(&value).is_some() => out.empty("role", &[("kind", &value)]),
                    _ => out.empty("option", &[("key", &key), ("value", &value)]),
                }
            }
            more.into_iter().for_each(|more| more(out));
            if !foreign.is_empty() {
                out.element("kept", &[], |out| out.kept(&foreign));
            }
        });
    }

    fn net(&mut self, arranged: &Arranged) {
        let Arranged { net, id, nodes } = arranged;
        let special = net.special_arc().is_some();
        let kind = match (self.dialect, net.has_arc(ArcKind::Inhibitor), net.has_arc(ArcKind::Reset)) {
            (Dialect::Pipe, ..) => "P/T net",
            (Dialect::Prom, ..) => CORE,
            (Dialect::Tina, ..) if special => "http://www.laas.fr/tina/tpn",
            (Dialect::Iso, ..) if net.has_arc(ArcKind::Read) => PTR_NET,
            (Dialect::Iso, true, true) => RESET_INHIBITOR_NET,
            (Dialect::Iso, true, false) => INHIBITOR_NET,
            (Dialect::Iso, false, true) => RESET_NET,
            _ => PTNET,
        };
        let finals = |out: &mut Self| {
            out.element("finalmarkings", &[], |out| {
                for marking in &net.final_markings {
                    let mut tokens: Vec<_> = marking.iter().map(|&(p, count)| (nodes[p].as_str(), count)).collect();
                    tokens.sort_unstable();
                    let place = |out: &mut Self, (id, count): (&str, u64)| {
                        out.element("place", &[("idref", id)], |out| out.text("text", &count.to_string()))
                    };
                    out.element("marking", &[], |out| tokens.into_iter().for_each(|entry| place(out, entry)));
                }
            });
        };
        let mut contents = vec![Contents::default(); net.pages.len()];
        net.nodes().for_each(|node| contents[net.look_of(node).page].nodes.push(node));
        net.references.iter().enumerate().for_each(|(i, reference)| contents[reference.look.page].references.push(i));
        net.arcs.iter().for_each(|arc| contents[arc.look.page].arcs.push(arc));
        net.pages
            .iter()
            .enumerate()
            .for_each(|(i, page)| page.parent.into_iter().for_each(|parent| contents[parent].pages.push(i)));
        self.element("net", &[("id", id), ("type", kind)], |out| {
            let name = net.name.as_deref().unwrap_or(&net.id);
            out.name(Some(name), &net.look);
            if out.dialect == Dialect::Pipe {
                out.empty(
                    "token",
                    &[("id", "Default"), ("enabled", "true"), ("red", "0"), ("green", "0"), ("blue", "0")],
                );
                out.contents(arranged, &contents, 0, special);
                out.data(Vec::new(), &net.pages[0].look, None);
            } else {
                (0..net.pages.len())
                    .filter(|&page| net.pages[page].parent.is_none())
                    .for_each(|page| out.page(arranged, &contents, page, special));
            }
            let (has_finals, native) = (!net.final_markings.is_empty(), out.dialect == Dialect::Prom);
            let mut marks = marks::of_net(net, id);
            marks.retain(|(key, value)| key != marks::LABEL || *value != xml::mend_text(value));
            out.data(marks, &net.look, (has_finals && !native).then_some(&finals));
            if has_finals && native {
                finals(out);
            }
        });
    }

    fn page(&mut self, arranged: &Arranged, contents: &[Contents<'_>], index: usize, special: bool) {
        let page = &arranged.net.pages[index];
        self.element("page", &[("id", &page.id)], |out| {
            out.name(page.name.as_deref(), &page.look);
            out.graphics(&page.look);
            out.contents(arranged, contents, index, special);
            out.data(page.look.options().to_vec(), &page.look, None);
        });
    }

    fn contents(&mut self, arranged: &Arranged, contents: &[Contents<'_>], page: usize, special: bool) {
        let Arranged { net, nodes: ids, .. } = arranged;
        for &node in &contents[page].nodes {
            let (look, name) = (net.look_of(node), net.name_of(node).unwrap_or(net.id_of(node)));
            self.element(
                if matches!(node, Node::Place(_)) { "place" } else { "transition" },
                &[("id", &ids[net.number(node)])],
                |out| {
                    out.name(Some(name), look);
                    out.graphics(look);
                    if let Node::Place(p) = node {
                        out.number("initialMarking", net.places[p].tokens, 0, look);
                    }
                    out.data(marks::of_node(net, node, ids, name.contains(|c| !xml::is_char(c))), look, None);
                },
            );
        }
        for reference in contents[page].references.iter().map(|&i| &net.references[i]) {
            let kind = if matches!(reference.node, Node::Place(_)) { "referencePlace" } else { "referenceTransition" };
            self.element(kind, &[("id", &reference.id), ("ref", &ids[net.number(reference.node)])], |out| {
                out.name(reference.name.as_deref(), &reference.look);
                out.data(reference.look.options().to_vec(), &reference.look, None);
                // Here alone the grammar wants the graphics last.
                out.graphics(&reference.look);
            });
        }
        contents[page].arcs.iter().for_each(|arc| self.arc(arranged, arc, special));
        contents[page].pages.iter().for_each(|&inner| self.page(arranged, contents, inner, special));
    }

    /// With `special`, the net has special arcs, and the official types then want a kind on every arc.
    fn arc(&mut self, arranged: &Arranged, arc: &Arc, special: bool) {
        let (net, detail) = (&arranged.net, arc.look.detail());
        let end = |node: Node| match detail.through[usize::from(matches!(node, Node::Transition(_)))] {
            Some(reference) => net.references[reference].id.as_str(),
            None => arranged.nodes[net.number(node)].as_str(),
        };
        let (source, target) = arc.ends();
        let kind = if arc.kind.is_ordinary() { "normal".to_owned() } else { arc.kind.to_string() };
        let attributes = [("id", arc.id.as_str()), ("source", end(source)), ("target", end(target)), ("type", &kind)];
        self.element("arc", &attributes[..if self.dialect == Dialect::Tapaal { 4 } else { 3 }], |out| {
            out.name(arc.name.as_deref(), &arc.look);
            if out.dialect == Dialect::Pipe {
                let ends = net.look_of(source).position.zip(net.look_of(target).position);
                let path = ends.iter().flat_map(|(from, to)| [from].into_iter().chain(&detail.bends).chain([to]));
                for (i, point) in path.enumerate() {
                    let (id, x, y) = (format!("{i:03}"), point.x.round().to_string(), point.y.round().to_string());
                    out.empty("arcpath", &[("id", &id), ("x", &x), ("y", &y), ("curvePoint", "false")]);
                }
            } else if !detail.bends.is_empty() || !detail.style.is_empty() {
                out.element("graphics", &[], |out| {
                    (detail.bends.iter().for_each(|&bend| out.point("position", bend)), out.kept(&detail.style)).1
                });
            }
            out.number("inscription", arc.weight, 1, &arc.look);
            match (out.dialect, arc.kind) {
                (Dialect::Iso, _) if special => out.text("arctype", &kind),
                (Dialect::Prom, own) if !own.is_ordinary() => {
                    out.element("arctype", &[], |out| out.text("text", &kind))
                }
                (Dialect::Tina, ArcKind::Read) => out.empty("type", &[("value", "test")]),
                (Dialect::Tina | Dialect::Greatspn, ArcKind::Inhibitor) | (Dialect::Pipe, _) => {
                    out.empty("type", &[("value", &kind)])
                }
                _ => {}
            }
            out.data(arc.look.options().to_vec(), &arc.look, None);
        });
    }
}

#[derive(Clone, Default)]
struct Contents<'a> {
    nodes: Vec<Node>,
    references: Vec<usize>,
    arcs: Vec<&'a Arc>,
    pages: Vec<usize>,
}

fn joined(elements: &[Kept]) -> String {
    elements.iter().map(|kept| &*kept.xml).collect()
}

/// Kept elements, sorted into those that the dialect's tool reads and the rest.
fn split_kept(kept: &str, dialect: Dialect) -> (String, Cow<'_, str>) {
    const PIPE: [&str; 9] =
        ["orientation", "rate", "timed", "infiniteServer", "priority", "tagged", "labels", "definition", "stategroup"];
    if kept.is_empty() || !matches!(dialect, Dialect::Pipe | Dialect::Prom) {
        return (String::new(), kept.into());
    }
    let (wrapped, mut parts) = (format!("<kept>{kept}</kept>"), [String::new(), String::new()]);
    let Ok(document) = roxmltree::Document::parse(&wrapped) else { return (String::new(), kept.into()) };
    for element in xml::elements(document.root_element()) {
        let is_own = match (dialect, xml::tag(element)) {
            // PIPE's list of token colours is written anew.
            (Dialect::Pipe, "token") => continue,
            (Dialect::Pipe, name) => PIPE.contains(&name),
            // ProM marks a silent transition by an attribute that the standard does not allow.
            (_, name) => {
                name == "toolspecific" && matches!(element.attribute("tool"), Some("ProM" | "StochasticPetriNet"))
            }
        };
        xml::serialise(element, None, None, &mut parts[usize::from(!is_own)]);
    }
    let [own, rest] = parts;
    (own, rest.into())
}
