//! Coloured nets: the standard's symmetric nets, which TAPAAL writes too, and PIPE's tokens of several colours.
//!
//! The reader of place/transition nets finds their nodes and arcs. Here their labels are read, and the net is unfolded.

pub mod grammar;
mod lists;
mod syntax;

use std::cell::RefCell;

use super::context::Colouring;
use super::structure::{ColouredArcItem, ColouredItems, Structure};
use crate::coloured::syntax::{
    ColouredArc, ColouredPlace, Count, Expression, Inscription, Operator, SortExpression, SortForm,
};
use crate::coloured::{self, Allowance, ColouredNet, Leniencies, Leniency, Setting, Size, Spot, TypedNet};
use crate::error::{Diagnostic, Error, Result};
use crate::format::WarningKind;
use crate::format::xml::{Document, Element, attribute, child, tag, value};
use crate::limits::Meter;
use crate::model::{ArcKind, NetBuilder, Origin};
use lists::ColourLists;
use syntax::SyntaxReader;

/// Parts of the `type` of a net whose labels are the standard's terms.
const TYPES: [&str; 3] = ["symmetricnet", "highlevel", "hlpng"];
const TERM_LABELS: [&str; 2] = ["hlinscription", "hlinitialMarking"];
/// To check a file, an unfolding is built only up to this size.
const MOST_CHECKED_BYTES: u64 = 32 << 20;
/// And only if the search for its bindings takes no more steps than this in vain.
const MOST_CHECKED_STEPS: u64 = 1 << 19;

/// What is wanted of a coloured net.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Unfolding,
    /// Whether it has a fault. A large one is only typed, and stands for itself by its bare nodes.
    /// A fault that does not hinder the unfolding goes into the list.
    Check(&'a RefCell<Vec<Diagnostic>>),
}

/// Whether it is worth asking [`has_terms`] about a file with this text in it.
pub fn may_have_terms(text: &str) -> bool {
    ["hlin", "usersort"].iter().any(|sign| memchr::memmem::find(text.as_bytes(), sign.as_bytes()).is_some())
}

pub fn has_terms(net: Element<'_>, may_have_terms: bool) -> bool {
    let net_type = attribute(net, "type").unwrap_or_default().to_lowercase();
    let is_sort = |element: Element<'_>| tag(element) == "type" && child(element, "structure").is_some();
    let is_label = |element: Element<'_>| {
        (TERM_LABELS.contains(&tag(element)) || is_sort(element))
            && !element.ancestors().any(|it| tag(it) == "toolspecific")
    };
    TYPES.iter().any(|sign| net_type.contains(sign)) || (may_have_terms && net.descendants().any(is_label))
}

fn spot_of(element: Element<'_>) -> Spot {
    element.number()
}

fn is_quickly_unfolded(net: &TypedNet<'_>) -> Result<bool> {
    let allowance = Allowance::of(MOST_CHECKED_STEPS);
    let size = Size::of(net, MOST_CHECKED_BYTES, &allowance)?;
    Ok(size.bytes() <= MOST_CHECKED_BYTES && !allowance.is_used_up())
}

impl<'a> Structure<'a> {
    /// Replaces the nodes that have been read by their unfolding.
    pub fn unfold(&mut self, document: Document<'a>, net: Element<'a>, goal: Goal<'_>) -> Result<()> {
        let leniencies = Leniencies::default();
        let element_at = |spot: Spot| document.root.numbered(spot).unwrap_or(net);
        let coloured = self.coloured_net(document, &leniencies)?;
        let own_meter = document.source.unfolding_budget.as_ref().map(Meter::new).transpose()?;
        let setting = Setting {
            meter: own_meter.as_ref().unwrap_or(&document.source.meter),
            leniencies: &leniencies,
            locate: &|spot, message| document.error(element_at(spot), message),
        };
        self.build_unfolding(coloured, setting, net, goal)?;
        for (leniency, spot) in leniencies.noted() {
            let (element, departure) = (element_at(spot), leniency.departure());
            let message = || format!("{departure}; {}", leniency.reading());
            self.context.warn(element, WarningKind::Ambiguous, departure, message);
            // The rules of the grammar object to these two.
            if let Goal::Check(departures) = goal
                && !matches!(leniency, Leniency::SharedConstant | Leniency::SpareSubterm)
            {
                departures.borrow_mut().push(document.source.diagnostic(document.offset(element), departure));
            }
        }
        Ok(())
    }

    fn build_unfolding(
        &mut self,
        coloured: ColouredNet,
        setting: Setting<'_>,
        net: Element<'a>,
        goal: Goal<'_>,
    ) -> Result<()> {
        let mut typed = TypedNet::of(&coloured, setting)?;
        if let Goal::Check(departures) = goal {
            match typed.check_unused_declarations() {
                Err(Error::Input(fault)) => departures.borrow_mut().push(*fault),
                outcome => outcome?,
            }
        }
        if matches!(goal, Goal::Check(_)) && !is_quickly_unfolded(&typed)? {
            let message = || {
                "the sorts and terms are checked; the net is large, so a fault under some binding would show \
                 only when another command unfolds it"
                    .into()
            };
            self.context.warn(net, WarningKind::Ignored, "unfolded", message);
            drop(typed);
            self.builder = NetBuilder::extend(coloured.skeleton);
            return Ok(());
        }
        let is_pruned = typed.prune_by_tables()?;
        self.builder = self.context.located(net, coloured::unfold(&typed))?;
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

    fn coloured_net(&mut self, document: Document<'a>, leniencies: &Leniencies) -> Result<ColouredNet> {
        let items = std::mem::take(&mut self.coloured);
        let skeleton = std::mem::take(&mut self.builder).finish();
        let is_from_tapaal = self.context.origin == Some(Origin::Tapaal);
        let mut labels =
            Labels { document, syntax: SyntaxReader::new(document, leniencies), lists: None, is_from_tapaal };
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
        let mut conditions: Vec<Vec<Expression>> = skeleton.transitions.iter().map(|_| Vec::new()).collect();
        for (transition, condition) in items.conditions {
            conditions[transition].extend(labels.syntax.condition(condition)?);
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
        Ok(ColouredNet { skeleton, declarations, places, conditions, arcs, capacities })
    }

    fn warn_of_unread_labels(&mut self, items: &ColouredItems<'a>, labels: &Labels<'a, '_>) {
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
    }
}

struct Labels<'a, 'l> {
    document: Document<'a>,
    syntax: SyntaxReader<'a, 'l>,
    is_from_tapaal: bool,
    /// If the net is PIPE's.
    lists: Option<ColourLists<'a>>,
}

impl<'a> Labels<'a, '_> {
    /// `declaration` is TAPAAL's, if the place is shared. A place without a sort holds its plain `tokens` as dots.
    fn place(
        &mut self,
        (element, declaration): (Element<'a>, Option<Element<'a>>),
        tokens: u64,
    ) -> Result<ColouredPlace> {
        let spot = spot_of(element);
        let count = self.count(element, tokens, 0)?;
        if let Some(lists) = &mut self.lists {
            let label = self.syntax.only_child(element, "initialMarking")?;
            let marking = label.map(|label| lists.multiset(label)).transpose()?;
            return Ok(ColouredPlace { sort: lists.sort(spot), marking, count });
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
            count,
        })
    }

    /// The plain marking or weight of an object, unless it says nothing. TAPAAL writes one that it does not go by.
    fn count(&self, object: Element<'a>, tokens: u64, default: u64) -> Result<Option<Count>> {
        if tokens != default && self.lists.is_some() {
            return Err(self
                .document
                .error(object, format!("the net has several colours, and these {tokens} tokens have none")));
        }
        Ok((tokens != default && !self.is_from_tapaal).then_some(Count { tokens, spot: spot_of(object) }))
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
            Some(lists) => Some(lists.inscription(element, self.syntax.only_child(element, "inscription")?)?),
            None => {
                let label = self.syntax.only_child(element, "hlinscription")?;
                label.map(|label| self.syntax.multiset(label)).transpose()?.flatten()
            }
        };
        let count = if is_on_total { None } else { self.count(element, weight, 1)? };
        let inscription = match term {
            Some(term) => Inscription::Multiset(term),
            None if is_on_total || kind == ArcKind::Inhibitor => Inscription::Total(weight),
            None => Inscription::Multiset(Expression::tokens(weight, Operator::Dot, spot_of(element))),
        };
        Ok(ColouredArc { place, transition, kind, inscription, count, look })
    }
}
