//! PIPE's lists of colours and numbers, such as `Default,2,Red,1`. All its places have one sort: the colours in use.

use super::spot_of;
use crate::coloured::Spot;
use crate::coloured::syntax::{Declaration, Declared, Expression, Name, Operator, SortExpression, SortForm};
use crate::error::Result;
use crate::format::xml::{self, Document, Element, elements, tag, value, value_child};
use crate::format::{ids, source};
use crate::model::Names;

const SORT: &str = "colours";
/// The colour of a bare number.
const DEFAULT: &str = "Default";

pub struct ColourLists<'a> {
    document: Document<'a>,
    /// In the order of their first use.
    colours: Vec<Name>,
    known: Names,
}

impl<'a> ColourLists<'a> {
    pub fn new(document: Document<'a>) -> Self {
        Self { document, colours: Vec::new(), known: Names::default() }
    }

    pub fn sort(&self, spot: Spot) -> SortExpression {
        SortExpression { form: SortForm::Named(SORT.into()), spot }
    }

    pub fn multiset(&mut self, label: Element<'a>) -> Result<Expression> {
        let mut parts = elements(label).filter(|&part| !matches!(tag(part), "graphics" | "toolspecific"));
        let is_plain = match (parts.next(), parts.next()) {
            (None, _) => true,
            (Some(part), None) => {
                let is_leaf = !xml::has_elements(part) && part.attributes().count() == 0;
                is_leaf && Some(part) == value_child(label) && xml::text(label).trim().is_empty()
            }
            _ => false,
        };
        if !is_plain || label.attributes().count() > 0 {
            let message = format!("in a net of several colours, <{}> must hold just one <value>", tag(label));
            return Err(self.document.error(label, message));
        }
        self.parse(&value(label), label)
    }

    /// An arc without one moves a token of the default colour, as it does in a net with one colour.
    pub fn inscription(&mut self, arc: Element<'a>, label: Option<Element<'a>>) -> Result<Expression> {
        match label.map(|label| self.multiset(label).map(|multiset| (multiset, label))).transpose()? {
            Some((multiset, label)) if !value(label).trim().is_empty() => Ok(multiset),
            _ => self.parse("1", arc),
        }
    }

    fn parse(&mut self, list: &str, element: Element<'a>) -> Result<Expression> {
        let mut items: Vec<&str> = list.split(',').map(str::trim).collect();
        match items[..] {
            [""] => items.clear(),
            [_] => items.insert(0, DEFAULT),
            _ => {}
        }
        let (pairs, []) = items.as_chunks() else {
            return Err(self
                .document
                .error(element, "this is no list of colours and numbers, such as `Default,2,Red,1`"));
        };
        let spot = spot_of(element);
        let mut operands = Vec::new();
        for &[colour, count] in pairs {
            self.document.source.meter.charge(3 * size_of::<Expression>() + ids::id_bytes(colour))?;
            let count = self.document.located(element, source::count(count))?;
            if count == 0 {
                continue;
            }
            if self.known.reserve(colour) {
                self.colours.push(Name { id: colour.into(), shown: colour.into(), spot });
            }
            operands.push(Expression::tokens(count, Operator::Named(colour.into()), spot));
        }
        Ok(Expression { operator: Operator::Add, operands, spot })
    }

    /// Its spots are those of the document and its root, which no label has.
    pub fn into_declaration(self) -> Declaration {
        let form = SortForm::Enumeration { constants: self.colours, is_cyclic: false };
        let name = Name { id: SORT.into(), shown: SORT.into(), spot: 0 };
        Declaration { name, declared: Declared::Sort(SortExpression { form, spot: spot_of(self.document.root) }) }
    }
}
