//! Arcs, each with the meaning that its tool gives it.

use super::arc_labels::{self, ArcLabels, Constants};
use super::context::Colouring;
use super::items::Item;
use super::referents::{End, Referent};
use super::structure::{ColouredArcItem, Structure};
use super::vocabulary::GivenKind;
use crate::error::{Error, Result};
use crate::format::WarningKind;
use crate::format::xml::{Element, attribute, id_of, tag};
use crate::model::{Arc, ArcKind, Look, NetBuilder, Node, Through};

/// The place and transition that an arc joins.
#[derive(Clone, Copy)]
struct ArcEnds {
    place: usize,
    transition: usize,
    through: Through,
    points_at_place: bool,
}

impl ArcEnds {
    /// `None` for two nodes of one kind.
    fn between(source: End, target: End) -> Option<Self> {
        let (place, transition) = match (source.node, target.node) {
            (Node::Place(p), Node::Transition(t)) | (Node::Transition(t), Node::Place(p)) => (p, t),
            _ => return None,
        };
        let mut through = Through::default();
        through.set(source.node, source.reference);
        through.set(target.node, target.reference);
        Some(Self { place, transition, through, points_at_place: target.node.is_place() })
    }
}

impl<'a> Structure<'a> {
    pub fn build_arcs(&mut self, constants: &Constants<'_>) -> Result<()> {
        let items = std::mem::take(&mut self.arcs);
        // The index takes its room at once, and is then counted arc by arc.
        self.context.meter.check_room(NetBuilder::index_bytes(0, items.len()))?;
        self.builder.reserve_arcs(items.len());
        for item in items.iter() {
            let labels = arc_labels::read(&mut self.context, item, constants)?;
            if tag(item.element) == "transportArc" {
                let bare = ArcLabels { name: None, look: Look::on_page(item.page), ..labels };
                self.add_arc(item, "source", "transition", bare)?;
                self.add_arc(item, "transition", "target", labels)?;
            } else {
                self.add_arc(item, "source", "target", labels)?;
            }
        }
        Ok(())
    }

    /// `from` and `to` are the attributes that name the ends.
    fn add_arc(&mut self, item: Item<'a>, from: &str, to: &str, mut labels: ArcLabels) -> Result<()> {
        let element = item.element;
        let Some(ends) = self.ends(item, self.end_id(element, from)?, self.end_id(element, to)?)? else {
            return Ok(());
        };
        let kind = self.arc_kind(element, ends, &mut labels);
        if let Some(direction) = labels.direction.filter(|&direction| direction != kind) {
            let message = format!("this arc is called an {direction} arc, but its ends make it an {kind} arc");
            return Err(self.context.error(element, message));
        }
        let weight = self.arc_weight(element, kind, &labels);
        if kind == ArcKind::Inhibitor && weight == 0 {
            let message = "an inhibitor arc of weight 0 may block always, never, or unless its place is empty; \
                           for the last give it the weight 1";
            return Err(self.context.error(element, message));
        }
        if self.context.colouring != Colouring::None {
            return self.add_coloured_arc(element, ends, kind, weight, labels);
        }
        let is_both_ways = labels.kind == Some(GivenKind::Both);
        let meter = self.context.meter;
        let added = self.builder.metered_arc(ends.place, ends.transition, kind, weight, meter);
        if let Some(arc) = self.context.located(element, added)? {
            arc.id = id_of(element).to_owned();
            arc.name = labels.name;
            arc.look = labels.look;
            if !ends.through.is_direct() {
                arc.look.detail_mut().through = ends.through;
            }
            self.context.charge_object(arc.bytes() - size_of::<Arc>(), &arc.look)?;
        } else if weight > 0 {
            let how = if kind.is_ordinary() { "their weights add up" } else { "the strictest counts" };
            let message = || format!("this arc is merged with a parallel one: {how}");
            self.context.warn(element, WarningKind::Rewritten, "parallel", message);
        }
        if is_both_ways {
            let opposite = if ends.points_at_place { ArcKind::Input } else { ArcKind::Output };
            let added = self.builder.metered_arc(ends.place, ends.transition, opposite, weight, meter);
            self.context.located(element, added)?;
        }
        Ok(())
    }

    fn add_coloured_arc(
        &mut self,
        element: Element<'a>,
        ends: ArcEnds,
        kind: ArcKind,
        weight: u64,
        labels: ArcLabels,
    ) -> Result<()> {
        if labels.kind == Some(GivenKind::Both) {
            return Err(self.context.error(element, "a coloured net can have no biflow arc"));
        }
        let ArcEnds { place, transition, .. } = ends;
        let item = ColouredArcItem { element, place, transition, kind, weight, look: labels.look };
        Ok(self.context.meter.push(&mut self.coloured.arcs, item)?)
    }

    /// A special arc always tests its place, so one that points there is turned round.
    fn arc_kind(&mut self, element: Element<'a>, ends: ArcEnds, labels: &mut ArcLabels) -> ArcKind {
        let Some(GivenKind::Special(kind)) = labels.kind else {
            return if ends.points_at_place { ArcKind::Output } else { ArcKind::Input };
        };
        if ends.points_at_place {
            labels.look.bends_mut().reverse();
            if !labels.is_from_yasper {
                let message =
                    || format!("this {kind} arc points at its place; it is read as testing that place, as in Yasper");
                self.context.warn(element, WarningKind::Ambiguous, "direction", message);
            }
        }
        kind
    }

    fn arc_weight(&mut self, element: Element<'a>, kind: ArcKind, labels: &ArcLabels) -> u64 {
        let weight = labels.weight.unwrap_or(1);
        if weight == 1 {
            return 1;
        }
        if kind == ArcKind::Inhibitor
            && let Some(tool) = labels.zero_testing_tool
        {
            let message = || {
                format!(
                    "this inhibitor arc has weight {weight}, but is spelt as in {tool}, \
                     where it tests for an empty place; it is read so"
                )
            };
            self.context.warn(element, WarningKind::Ambiguous, "inhibitor weight", message);
            return 1;
        }
        if kind == ArcKind::Reset {
            return 1;
        }
        if weight == 0 {
            let message = || "this arc has weight 0, and is left out".into();
            self.context.warn(element, WarningKind::Dropped, "weight 0", message);
        }
        weight
    }

    fn end_id(&self, element: Element<'a>, end: &str) -> Result<&'a str> {
        attribute(element, end).ok_or_else(|| self.context.error(element, format!("this arc has no `{end}`")))
    }

    /// The one way to read two ids as a place and a transition; `None` if one is a refined transition.
    fn ends(&self, item: Item<'a>, from: &str, to: &str) -> Result<Option<ArcEnds>> {
        let mut found = None;
        for source in self.referents.of(from, item.scope) {
            for target in self.referents.of(to, item.scope) {
                self.context.meter.tick()?;
                let (Referent::Node(source), Referent::Node(target)) = (source, target) else { return Ok(None) };
                let Some(ends) = ArcEnds::between(source, target) else { continue };
                if found.is_some() {
                    let message =
                        format!("the arc from `{from}` to `{to}` is ambiguous: several nodes have one of these ids");
                    return Err(self.context.error(item.element, message));
                }
                found = Some(ends);
            }
        }
        if found.is_none() {
            return Err(self.no_ends(item, from, to));
        }
        Ok(found)
    }

    fn no_ends(&self, item: Item<'a>, from: &str, to: &str) -> Error {
        let source = self.referents.of(from, item.scope).next();
        let target = self.referents.of(to, item.scope).next();
        let message = match (source, target) {
            (None, _) => format!("the arc's source `{from}` is not a node of this net"),
            (_, None) => format!("the arc's target `{to}` is not a node of this net"),
            (Some(Referent::Node(end)), _) if end.node.is_place() => {
                format!("the arc from `{from}` to `{to}` joins two places")
            }
            _ => format!("the arc from `{from}` to `{to}` joins two transitions"),
        };
        self.context.error(item.element, message)
    }
}
