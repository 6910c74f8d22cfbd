//! Arcs, in each tool's spelling and with that tool's meaning.

use super::graphics::{self, Owner};
use super::labels::{Context, value};
use super::structure::{Item, Structure, Target};
use super::xml::{self, Element, attribute, child, elements, tag};
use crate::error::Result;
use crate::format::WarningKind;
use crate::model::{ArcKind, Look, Map, Node};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Ordinary,
    /// Yasper's arc in both directions.
    Both,
    Special(ArcKind),
}

/// A node, and the reference by which the arc reaches it.
type End = (Node, Option<usize>);

/// What an arc says about itself.
#[derive(Default)]
struct Labels {
    kind: Option<Kind>,
    weight: Option<u64>,
    /// The tool whose spelling the arc has, if that tool's inhibitor arcs test for an empty place whatever their weight.
    zero_test: Option<&'static str>,
    /// Yasper points special arcs at the place.
    backwards: bool,
    name: Option<String>,
    look: Look,
}

impl Labels {
    fn spell(&mut self, context: &Context<'_>, at: Element<'_>, word: &str) -> Result<()> {
        let kind = match word.trim().to_lowercase().as_str() {
            "" => return Ok(()),
            "normal" | "regular" | "timed" | "transport" => Kind::Ordinary,
            "biflow" => Kind::Both,
            "inhibitor" | "tapninhibitor" => Kind::Special(ArcKind::Inhibitor),
            "read" | "test" => Kind::Special(ArcKind::Read),
            "reset" => Kind::Special(ArcKind::Reset),
            _ => return Err(context.error(at, format!("arcs of the kind `{}` are not supported", word.trim()))),
        };
        if *self.kind.get_or_insert(kind) != kind {
            return Err(context.error(
                at,
                format!("this arc is ambiguous: it is `{}` here, and of another kind before", word.trim()),
            ));
        }
        Ok(())
    }

    fn weigh(&mut self, context: &Context<'_>, at: Element<'_>, weight: Option<u64>) -> Result<()> {
        if self.weight.zip(weight).is_some_and(|(old, new)| old != new) {
            return Err(context.error(at, "this arc has two weights that differ"));
        }
        self.weight = self.weight.or(weight);
        Ok(())
    }
}

/// `constants` holds TAPAAL's named numbers.
fn labels<'a>(context: &mut Context<'a>, item: Item<'a>, constants: &Map<&str, &str>) -> Result<Labels> {
    let (arc, mut labels) = (item.element, Labels { look: Look::on_page(item.page), ..Labels::default() });
    if tag(arc) == "inhibitorArc" {
        labels.spell(context, arc, "inhibitor")?;
    }
    for attribute in arc.attributes() {
        match (attribute.name(), attribute.value().trim()) {
            ("id" | "source" | "target" | "transition" | "nameOffsetX" | "nameOffsetY" | "transportID", _) => {}
            ("type", word) => labels.spell(context, arc, word)?,
            ("inscription", interval) if interval.starts_with(['[', '(']) => {
                if interval.replace(' ', "").split(':').next() != Some("[0,inf)") {
                    labels.look.set_option("interval", interval);
                    context.timing(arc, "times or rates");
                }
            }
            ("inscription", _) if arc.has_attribute("weight") => {}
            ("weight" | "inscription", text) => {
                let weight = context.count(arc, constants.get(text).unwrap_or(&text))?;
                labels.weigh(context, arc, weight)?;
            }
            (key, _) => context.warn(arc, WarningKind::Ignored, format!("@{key}"), || {
                format!("the attribute `{key}` is not known, and is left out")
            }),
        }
    }
    let mut path = Vec::new();
    for part in elements(arc) {
        match tag(part) {
            "inscription" => {
                let special = elements(part).find(|&inner| matches!(tag(inner), "test" | "inhibitor"));
                let weight = if let Some(special) = special {
                    snakes(context, special, &mut labels)?
                } else {
                    context.number(part)?
                };
                labels.weigh(context, part, weight)?;
                if tag(arc) == "arc" && special.is_none() && child(part, "value").is_some() {
                    labels.zero_test = Some("PIPE");
                }
                context.label(part, &mut labels.look, false);
            }
            spelling @ ("type" | "arctype" | "arcType") => {
                let word = attribute(part, "value").map_or_else(|| value(part), Into::into);
                if let Some(inner) =
                    elements(part).find(|&inner| word.trim().is_empty() && !matches!(tag(inner), "text" | "graphics"))
                {
                    return Err(context.error(inner, format!("arcs of the kind <{}> are not supported", tag(inner))));
                }
                labels.spell(context, part, &word)?;
                if child(part, "text").is_some() {
                    if spelling == "type" { labels.backwards = true } else { labels.zero_test = Some("ProM or pm4py") }
                }
            }
            "arcpath" => {
                path.extend(graphics::point(part, "x", "y").or_else(|| graphics::point(part, "xCoord", "yCoord")))
            }
            _ => context.common(part, Owner::Arc, &mut labels.name, &mut labels.look)?,
        }
    }
    // PIPE and TAPAAL list the two ends too.
    if path.len() > 2 {
        labels.look.detail_mut().bends = path[1..path.len() - 1].to_vec();
    }
    Ok(labels)
}

/// SNAKES puts the kind inside the inscription.
fn snakes<'a>(context: &mut Context<'a>, special: Element<'a>, labels: &mut Labels) -> Result<Option<u64>> {
    labels.spell(context, special, tag(special))?;
    let condition = child(special, "condition")
        .map(|condition| child(condition, "expression").map(|inner| xml::text(inner).trim().to_owned()));
    if condition.is_some_and(|expression| expression.as_deref() != Some("True")) {
        return Err(context.coloured(special, "an inhibitor arc with a condition"));
    }
    context.black_tokens(child(special, "annotation").unwrap_or(special)).map(Some)
}

impl<'a> Structure<'a> {
    pub fn build_arcs(&mut self, constants: &Map<&str, &str>) -> Result<()> {
        for item in std::mem::take(&mut self.arcs) {
            let labels = labels(&mut self.context, item, constants)?;
            if tag(item.element) == "transportArc" {
                self.arc(
                    item,
                    ["source", "transition"],
                    Labels { look: Look::on_page(item.page), name: None, ..labels },
                )?;
                self.arc(item, ["transition", "target"], labels)?;
            } else {
                self.arc(item, ["source", "target"], labels)?;
            }
        }
        Ok(())
    }

    /// The one way to read the arc's ends as a place and a transition; `None` if it ends at a refined transition.
    fn ends(&self, item: Item<'a>, ends: [&str; 2]) -> Result<Option<[End; 2]>> {
        let fault = |why: String| self.context.error(item.element, why);
        let id = |end: &str| attribute(item.element, end).ok_or_else(|| fault(format!("this arc has no `{end}`")));
        let (from, to, mut found, mut seen) = (id(ends[0])?, id(ends[1])?, None, None);
        for source in self.targets(from, item.scope) {
            for target in self.targets(to, item.scope) {
                let (Target::Node(a, via_a), Target::Node(b, via_b)) = (source, target) else { return Ok(None) };
                seen = Some(a);
                if matches!(a, Node::Place(_)) != matches!(b, Node::Place(_))
                    && found.replace([(a, via_a), (b, via_b)]).is_some()
                {
                    return Err(fault(format!(
                        "the arc from `{from}` to `{to}` is ambiguous: several nodes have one of these ids"
                    )));
                }
            }
        }
        found.map(Some).ok_or_else(|| match seen {
            Some(Node::Place(_)) => fault(format!("the arc from `{from}` to `{to}` joins two places")),
            Some(Node::Transition(_)) => fault(format!("the arc from `{from}` to `{to}` joins two transitions")),
            None if self.targets(from, item.scope).next().is_none() => {
                fault(format!("the arc's source `{from}` is not a node of this net"))
            }
            None => fault(format!("the arc's target `{to}` is not a node of this net")),
        })
    }

    fn arc(&mut self, item: Item<'a>, ends: [&str; 2], mut labels: Labels) -> Result<()> {
        let element = item.element;
        let (p, t, through, outward) = match self.ends(item, ends)? {
            Some([(Node::Place(p), a), (Node::Transition(t), b)]) => (p, t, [a, b], false),
            Some([(Node::Transition(t), b), (Node::Place(p), a)]) => (p, t, [a, b], true),
            _ => return Ok(()),
        };
        let (mut weight, context) = (labels.weight.unwrap_or(1), &mut self.context);
        let kind = match labels.kind.unwrap_or(Kind::Ordinary) {
            Kind::Special(kind) => kind,
            _ if outward => ArcKind::Output,
            _ => ArcKind::Input,
        };
        if outward && !kind.is_ordinary() {
            if !labels.backwards {
                let message =
                    || format!("this {kind} arc points at its place; it is read as testing that place, as in Yasper");
                context.warn(element, WarningKind::Ambiguous, "direction", message);
            }
            if !labels.look.detail().bends.is_empty() {
                labels.look.detail_mut().bends.reverse();
            }
        }
        if let Some(tool) = labels.zero_test.filter(|_| kind == ArcKind::Inhibitor && weight != 1) {
            let message = || {
                format!(
                    "this inhibitor arc has weight {weight}, but is spelt as in {tool}, where it tests for an empty place; it is read so"
                )
            };
            context.warn(element, WarningKind::Ambiguous, "inhibitor weight", message);
            weight = 1;
        }
        if weight == 0 && kind != ArcKind::Reset {
            context.warn(element, WarningKind::Dropped, "weight 0", || "this arc has weight 0, and is left out".into());
        }
        let before = self.builder.net.arcs.len();
        context.place(element, self.builder.arc(p, t, kind, if kind == ArcKind::Reset { 1 } else { weight }))?;
        if let Some(arc) = self.builder.net.arcs.get_mut(before) {
            (arc.id, arc.name, arc.look) =
                (attribute(element, "id").unwrap_or_default().to_owned(), labels.name, labels.look);
            if through != [None; 2] {
                arc.look.detail_mut().through = through;
            }
        } else if weight > 0 {
            let how = if kind.is_ordinary() { "their weights add up" } else { "the strictest counts" };
            context.warn(element, WarningKind::Rewritten, "parallel", || {
                format!("this arc is merged with a parallel one: {how}")
            });
        }
        if labels.kind == Some(Kind::Both) {
            context.place(
                element,
                self.builder.arc(p, t, if outward { ArcKind::Input } else { ArcKind::Output }, weight),
            )?;
        }
        Ok(())
    }
}
