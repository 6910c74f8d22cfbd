//! Coloured nets: the standard's symmetric nets, which TAPAAL writes too, and PIPE's tokens of several colours.
//!
//! The reader of place/transition nets finds their nodes and arcs. Here their labels are read, and the net is unfolded.

pub mod grammar;
mod lists;
mod syntax;

use std::cell::RefCell;

use roxmltree::NodeId;

use super::context::Colouring;
use super::structure::{ColouredArcItem, ColouredItems, Structure};
use crate::coloured::syntax::{
    ColouredArc, ColouredPlace, Expression, Inscription, Operator, SortExpression, SortForm,
};
use crate::coloured::{self, ColouredNet, Setting, Size, Spot, TypedNet};
use crate::error::{Diagnostic, Error, Result};
use crate::format::WarningKind;
use crate::format::xml::{Document, Element, attribute, child, tag, value};
use crate::limits::Meter;
use crate::model::{ArcKind, NetBuilder};
use lists::ColourLists;
use syntax::SyntaxReader;

/// Parts of the `type` of a net whose labels are the standard's terms.
const TYPES: [&str; 3] = ["symmetricnet", "highlevel", "hlpng"];
const TERM_LABELS: [&str; 2] = ["hlinscription", "hlinitialMarking"];
/// To check a file, an unfolding is built only up to this size.
const MOST_CHECKED_BYTES: u64 = 32 << 20;

/// What is wanted of a coloured net.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Unfolding,
    /// Whether it has a fault. A large one is only typed, and stands for itself by its bare nodes.
    /// A fault that does not hinder the unfolding goes into the list.
    Check(&'a RefCell<Vec<Diagnostic>>),
}

/// Whether it is worth asking [`has_terms`] about the nets of this text.
pub fn may_have_terms(text: &str) -> bool {
    memchr::memmem::find(text.as_bytes(), b"hlin").is_some()
}

pub fn has_terms(net: Element<'_>, may_have_terms: bool) -> bool {
    let net_type = attribute(net, "type").unwrap_or_default().to_lowercase();
    TYPES.iter().any(|sign| net_type.contains(sign))
        || (may_have_terms && net.descendants().any(|element| TERM_LABELS.contains(&tag(element))))
}

fn spot_of(element: Element<'_>) -> Spot {
    element.id().get_usize()
}

impl<'a> Structure<'a> {
    /// Replaces the nodes that have been read by their unfolding.
    pub fn unfold(&mut self, document: Document<'a>, net: Element<'a>, goal: Goal<'_>) -> Result<()> {
        let coloured = self.coloured_net(document)?;
        let own_meter = document.source.unfolding_budget.as_ref().map(Meter::new).transpose()?;
        let locate = |spot: Spot, message: String| {
            document.error(document.root.document().get_node(NodeId::from(spot)).unwrap_or(net), message)
        };
        let meter = own_meter.as_ref().unwrap_or(&document.source.meter);
        let mut typed = TypedNet::of(&coloured, Setting { meter, locate: &locate })?;
        if let Goal::Check(departures) = goal {
            match typed.check_unused_declarations() {
                Err(Error::Input(fault)) => departures.borrow_mut().push(*fault),
                outcome => outcome?,
            }
        }
        if matches!(goal, Goal::Check(_)) && Size::of(&typed, MOST_CHECKED_BYTES)?.bytes() > MOST_CHECKED_BYTES {
            let message = || {
                "the sorts and terms are checked; the net is large, so a negative multiset would show only when \
                 another command unfolds it"
                    .into()
            };
            self.context.warn(net, WarningKind::Ignored, "unfolded", message);
            drop(typed);
            self.builder = NetBuilder::extend(coloured.skeleton);
            return Ok(());
        }
        let is_pruned = typed.prune_by_tables()?;
        self.builder = document.located(net, coloured::unfold(&typed))?;
        if matches!(goal, Goal::Unfolding) {
            let (before, after) = (&coloured.skeleton, &self.builder.net);
            let pruned = if is_pruned { ", except those that need a colour which a place can never hold" } else { "" };
            let message = || {
                format!(
                    "this coloured net is unfolded: its {} places and {} transitions become {} and {}, \
                     one for each colour and each binding{pruned}",
                    before.places.len(),
                    before.transitions.len(),
                    after.places.len(),
                    after.transitions.len()
                )
            };
            self.context.warn(net, WarningKind::Unfolded, "unfolded", message);
        }
        Ok(())
    }

    fn coloured_net(&mut self, document: Document<'a>) -> Result<ColouredNet> {
        let items = std::mem::take(&mut self.coloured);
        let skeleton = std::mem::take(&mut self.builder).finish();
        let mut labels = Labels { syntax: SyntaxReader::new(document), lists: None };
        if self.context.colouring == Colouring::Lists {
            labels.lists = Some(ColourLists::new(document));
        }
        self.warn_of_unread_labels(&items, &labels);
        let mut declarations = Vec::new();
        for &declaration in &self.context.declarations {
            labels.syntax.declarations(declaration, &mut declarations)?;
        }
        let places =
            items.places.iter().zip(&skeleton.places).map(|(&elements, place)| labels.place(elements, place.tokens));
        let places = places.collect::<Result<_>>()?;
        let mut guards: Vec<Vec<Expression>> = skeleton.transitions.iter().map(|_| Vec::new()).collect();
        for (transition, condition) in items.conditions {
            guards[transition].extend(labels.syntax.guard(condition)?);
        }
        let arcs = items.arcs.into_iter().map(|arc| labels.arc(arc)).collect::<Result<_>>()?;
        declarations.extend(labels.lists.map(ColourLists::into_declaration));
        let capacities = self.least_capacities();
        for given in &self.capacities {
            let id = &skeleton.places[given.capacity.place].id;
            let message =
                || format!("the capacity of `{id}`, for all its colours together, becomes a complement place");
            self.context.warn(given.element, WarningKind::Rewritten, "capacity", message);
        }
        Ok(ColouredNet { skeleton, declarations, places, guards, arcs, capacities })
    }

    fn warn_of_unread_labels(&mut self, items: &ColouredItems<'a>, labels: &Labels<'a>) {
        let filled = |owner: Element<'a>, name: &str| child(owner, name).filter(|&it| !value(it).trim().is_empty());
        // In its own files, TAPAAL puts an inscription on each inhibitor arc, and goes by the weight.
        let is_from_tapaal = |arc: Element<'_>| attribute(arc, "type") == Some("tapnInhibitor") || tag(arc) != "arc";
        for arc in items.arcs.iter().filter(|arc| labels.is_on_total(arc) && !is_from_tapaal(arc.element)) {
            let list = filled(arc.element, "inscription").filter(|_| labels.lists.is_some());
            if let Some(label) = child(arc.element, "hlinscription").or(list) {
                let message =
                    || format!("this inscription is not read: the {} arc is about all colours together", arc.kind);
                self.context.warn(label, WarningKind::Ambiguous, "all colours", message);
            }
        }
        let places = items.places.iter().map(|&(place, _)| (place, "initialMarking", "hlinitialMarking"));
        let arcs = items.arcs.iter().filter(|arc| !labels.is_on_total(arc));
        for (owner, plain, coloured) in places.chain(arcs.map(|arc| (arc.element, "inscription", "hlinscription"))) {
            if let Some(label) = filled(owner, plain).filter(|_| child(owner, coloured).is_some()) {
                let message =
                    || format!("this <{plain}> is not read, since the <{coloured}> beside it gives the colours");
                self.context.warn(label, WarningKind::Ignored, plain, message);
            }
        }
    }
}

struct Labels<'a> {
    syntax: SyntaxReader<'a>,
    /// If the net is PIPE's.
    lists: Option<ColourLists<'a>>,
}

impl<'a> Labels<'a> {
    /// `declaration` is TAPAAL's, if the place is shared. A place without a sort holds its plain `tokens` as dots.
    fn place(
        &mut self,
        (element, declaration): (Element<'a>, Option<Element<'a>>),
        tokens: u64,
    ) -> Result<ColouredPlace> {
        let spot = spot_of(element);
        if let Some(lists) = &mut self.lists {
            let marking = child(element, "initialMarking").map(|label| lists.multiset(label)).transpose()?;
            return Ok(ColouredPlace { sort: lists.sort(spot), marking });
        }
        let label = |name: &str| {
            let owner = declaration.filter(|&shared| child(shared, name).is_some()).unwrap_or(element);
            self.syntax.only_child(owner, name)
        };
        let sort = label("type")?.map(|label| self.syntax.sort_of_label(label)).transpose()?.flatten();
        let marking = label("hlinitialMarking")?.map(|label| self.syntax.multiset(label)).transpose()?.flatten();
        Ok(ColouredPlace {
            sort: sort.unwrap_or(SortExpression { form: SortForm::Dot, spot }),
            marking: marking.or((tokens > 0).then(|| Expression::tokens(tokens, Operator::Dot, spot))),
        })
    }

    /// TAPAAL, which gives the kind in an attribute, and PIPE count the tokens of all colours against an inhibitor.
    fn is_on_total(&self, &ColouredArcItem { element, kind, .. }: &ColouredArcItem<'a>) -> bool {
        let counts_all = self.lists.is_some() || element.has_attribute("type") || tag(element) != "arc";
        kind == ArcKind::Reset || (kind == ArcKind::Inhibitor && counts_all)
    }

    fn arc(&mut self, item: ColouredArcItem<'a>) -> Result<ColouredArc> {
        let is_on_total = self.is_on_total(&item);
        let ColouredArcItem { element, place, transition, kind, weight, look } = item;
        let term = match &mut self.lists {
            _ if is_on_total => None,
            Some(lists) => Some(lists.inscription(element)?),
            None => {
                let label = self.syntax.only_child(element, "hlinscription")?;
                label.map(|label| self.syntax.multiset(label)).transpose()?.flatten()
            }
        };
        let inscription = match term {
            Some(term) => Inscription::Multiset(term),
            None if is_on_total || kind == ArcKind::Inhibitor => Inscription::Total(weight),
            None => Inscription::Multiset(Expression::tokens(weight, Operator::Dot, spot_of(element))),
        };
        Ok(ColouredArc { place, transition, kind, inscription, look })
    }
}
