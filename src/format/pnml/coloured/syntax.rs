//! The standard's declarations, sorts and terms, from their XML. The limit on nesting bounds the recursion.

use std::str::FromStr;

use super::{grammar, spot_of};
use crate::coloured::syntax::{
    Arithmetic, Comparison, Declaration, Declared, Expression, Name, Operator, Parameter, Part, SortExpression,
    SortForm,
};
use crate::coloured::{Leniencies, Leniency};
use crate::error::Result;
use crate::format::pnml::vocabulary::{has_number, is_layout};
use crate::format::xml::{self, Document, Element, attribute, child, elements, parent_tag, tag, value};
use crate::model::block_bytes;

pub struct SyntaxReader<'a, 'l> {
    document: Document<'a>,
    leniencies: &'l Leniencies,
}

/// The children of a label that are neither its structure nor its meaning.
fn is_decoration(element: Element<'_>) -> bool {
    matches!(tag(element), "text" | "graphics" | "toolspecific")
}

fn hides_term(decoration: Element<'_>) -> bool {
    let is_term = |name: &str| plain_operator(name).is_some() || matches!(name, "all" | "variable" | "useroperator");
    tag(decoration) != "toolspecific" && decoration.descendants().any(|part| is_term(tag(part)))
}

/// What stands in a label's `<structure>`. `pt-hlpng` has its sort in the label itself.
fn content(label: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    elements(child(label, "structure").unwrap_or(label)).filter(|&element| !is_decoration(element))
}

/// Those that need nothing but their operands.
fn plain_operator(name: &str) -> Option<Operator> {
    Some(match name {
        "dotconstant" => Operator::Dot,
        "tuple" => Operator::Tuple,
        "successor" => Operator::Successor,
        "predecessor" => Operator::Predecessor,
        "not" => Operator::Not,
        "and" => Operator::And,
        "or" => Operator::Or,
        "imply" => Operator::Imply,
        "equality" | "eq" => Operator::Compare(Comparison::Equal),
        "inequality" | "neq" => Operator::Compare(Comparison::Unequal),
        "lessthan" | "lt" | "ltp" => Operator::Compare(Comparison::Less),
        "lessthanorequal" | "leq" => Operator::Compare(Comparison::AtMost),
        "greaterthan" | "gt" | "gtp" => Operator::Compare(Comparison::Greater),
        "greaterthanorequal" | "geq" => Operator::Compare(Comparison::AtLeast),
        "addition" => Operator::Arithmetic(Arithmetic::Sum),
        "subtraction" => Operator::Arithmetic(Arithmetic::Difference),
        "mult" => Operator::Arithmetic(Arithmetic::Product),
        "div" => Operator::Arithmetic(Arithmetic::Quotient),
        "mod" => Operator::Arithmetic(Arithmetic::Remainder),
        "add" => Operator::Add,
        "subtract" => Operator::Subtract,
        "numberof" | "scalarproduct" => Operator::Times,
        "cardinality" => Operator::Cardinality,
        "cardinalityof" => Operator::CardinalityOf,
        "contains" => Operator::Contains,
        _ => return None,
    })
}

/// Labels.
impl<'a, 'l> SyntaxReader<'a, 'l> {
    pub fn new(document: Document<'a>, leniencies: &'l Leniencies) -> Self {
        Self { document, leniencies }
    }

    pub fn declarations(&self, label: Element<'a>, declarations: &mut Vec<Declaration>) -> Result<()> {
        for list in content(label) {
            if tag(list) != "declarations" {
                return Err(self.document.error(list, format!("expected <declarations>, found <{}>", tag(list))));
            }
            for element in elements(list) {
                self.document.source.meter.push(declarations, self.declaration(element)?)?;
            }
        }
        Ok(())
    }

    /// `None` for a label that says nothing.
    pub fn sort_of_label(&self, label: Element<'a>) -> Result<Option<SortExpression>> {
        let is_dot = || value(label).trim().eq_ignore_ascii_case("dot");
        match self.only_content(label)? {
            Some(sort) => self.sort(sort).map(Some),
            None if is_dot() => Ok(None),
            None => self.nothing(label),
        }
    }

    /// A bare number stands for so many dots.
    pub fn multiset(&self, label: Element<'a>) -> Result<Option<Expression>> {
        match (self.only_content(label)?, value(label).trim().parse()) {
            (Some(term), _) => self.term(term).map(Some),
            (None, Ok(dots)) => Ok(Some(Expression::tokens(dots, Operator::Dot, spot_of(label)))),
            (None, Err(_)) => self.nothing(label),
        }
    }

    pub fn condition(&self, label: Element<'a>) -> Result<Option<Expression>> {
        match self.only_content(label)? {
            Some(term) => self.term(term).map(Some),
            None if value(label).trim().eq_ignore_ascii_case("true") => Ok(None),
            None => self.nothing(label),
        }
    }

    /// A second label or structure could say something else, so it is refused.
    pub fn only_child(&self, parent: Element<'a>, name: &str) -> Result<Option<Element<'a>>> {
        self.only(parent, elements(parent).filter(|&element| tag(element) == name))
    }

    fn only_content(&self, label: Element<'a>) -> Result<Option<Element<'a>>> {
        self.check_unread(label)?;
        let structure = self.only_child(label, "structure")?;
        self.only(label, elements(label).filter(|&part| !is_decoration(part)))?;
        if let Some(structure) = structure {
            self.check_unread(structure)?;
        }
        let mut decorations =
            elements(label).chain(structure.into_iter().flat_map(elements)).filter(|&part| is_decoration(part));
        if let Some(decoration) = decorations.find(|&part| hides_term(part)) {
            let message = format!("this term stands in <{}>, and not straight in the <structure>", tag(decoration));
            return Err(self.document.error(decoration, message));
        }
        let Some(content) = self.only(label, content(label))? else {
            // The text is then all that the label has, so it must have only one.
            let holders = label.descendants().filter(|&part| tag(part) == "text" && parent_tag(part) != "toolspecific");
            if let Some(holder) = self.only(label, holders)?
                && (holder.parent() != Some(label)
                    || xml::has_elements(holder)
                    || holder.attributes().count() > 0
                    || !xml::text(label).trim().is_empty())
            {
                return Err(self.document.error(holder, format!("this <{}> needs a <structure>", tag(label))));
            }
            return Ok(None);
        };
        self.without_spare_subterms(content).map(Some)
    }

    /// A number in a term that the grammar has no place for may be a number of tokens.
    fn check_unread(&self, element: Element<'a>) -> Result<()> {
        let known = grammar::attributes_of(tag(element));
        let others = element.attributes().filter(|given| !known.contains(&given.name()) && !is_layout(given.name()));
        let own_text = (!grammar::LABELS.contains(&tag(element))).then(|| xml::text(element));
        match others.map(|given| given.value()).chain(own_text.as_deref()).find(|text| has_number(text)) {
            Some(text) => {
                let message =
                    format!("<{}> has no place for `{}`, which may be a number of tokens", tag(element), text.trim());
                Err(self.document.error(element, message))
            }
            None => Ok(()),
        }
    }

    /// Some tools put a `<subterm>` around a whole term, or two around an operand.
    fn without_spare_subterms(&self, mut term: Element<'a>) -> Result<Element<'a>> {
        while tag(term) == "subterm" {
            self.leniencies.note(Leniency::SpareSubterm, spot_of(term));
            term = self.unwrapped(term)?;
        }
        Ok(term)
    }

    fn unwrapped(&self, subterm: Element<'a>) -> Result<Element<'a>> {
        self.check_unread(subterm)?;
        self.exactly_one(subterm, elements(subterm), "a term")
    }

    /// For a label without a structure. Its text has no standard syntax, so there must be none.
    fn nothing<T>(&self, label: Element<'a>) -> Result<Option<T>> {
        if value(label).trim().is_empty() {
            return Ok(None);
        }
        let message = format!("this <{}> of a coloured net has only a text, and its <structure> is needed", tag(label));
        Err(self.document.error(label, message))
    }

    fn only(
        &self,
        parent: Element<'a>,
        mut children: impl Iterator<Item = Element<'a>>,
    ) -> Result<Option<Element<'a>>> {
        match (children.next(), children.next()) {
            (_, Some(second)) => {
                Err(self.document.error(second, format!("<{}> can hold only one of these", tag(parent))))
            }
            (first, None) => Ok(first),
        }
    }

    fn exactly_one(
        &self,
        parent: Element<'a>,
        children: impl Iterator<Item = Element<'a>>,
        what: &str,
    ) -> Result<Element<'a>> {
        self.only(parent, children)?
            .ok_or_else(|| self.document.error(parent, format!("<{}> needs {what}", tag(parent))))
    }

    fn required(&self, element: Element<'a>, name: &str) -> Result<&'a str> {
        let text = attribute(element, name).map(str::trim);
        let missing = || self.document.error(element, format!("<{}> needs the attribute `{name}`", tag(element)));
        let text = text.ok_or_else(missing)?;
        self.document.source.meter.charge(block_bytes(text.len()))?;
        Ok(text)
    }

    fn number<T: FromStr>(&self, element: Element<'a>, name: &str) -> Result<T> {
        let fault = |_| self.document.error(element, format!("`{name}` is not a whole number, or is too large"));
        self.required(element, name)?.parse().map_err(fault)
    }
}

/// Declarations and sorts.
impl<'a> SyntaxReader<'a, '_> {
    fn declaration(&self, element: Element<'a>) -> Result<Declaration> {
        let declared = match tag(element) {
            "namedsort" => Declared::Sort(self.sort_in(element)?),
            "variabledecl" => Declared::Variable(self.sort_in(element)?),
            "namedoperator" => self.operator(element)?,
            "partition" => self.partition(element)?,
            name @ "arbitrarysort" => {
                Declared::Sort(SortExpression { form: SortForm::Infinite(name.into()), spot: spot_of(element) })
            }
            other => {
                let message =
                    format!("<{other}> is no declaration of a symmetric net, so the coloured net cannot be unfolded");
                return Err(self.document.error(element, message));
            }
        };
        Ok(Declaration { name: self.name(element)?, declared })
    }

    fn name(&self, element: Element<'a>) -> Result<Name> {
        let id = self.required(element, "id")?;
        let shown = attribute(element, "name").map(str::trim).filter(|name| !name.is_empty()).unwrap_or(id);
        self.document.source.meter.charge(size_of::<Name>() + block_bytes(shown.len()))?;
        Ok(Name { id: id.into(), shown: shown.into(), spot: spot_of(element) })
    }

    fn constant(&self, element: Element<'a>) -> Result<Name> {
        match tag(element) {
            "feconstant" => self.name(element),
            other => Err(self.document.error(element, format!("expected <feconstant>, found <{other}>"))),
        }
    }

    fn operator(&self, element: Element<'a>) -> Result<Declared> {
        let parameter =
            |variable: Element<'a>| Ok(Parameter { name: self.name(variable)?, sort: self.sort_in(variable)? });
        let lists = elements(element).filter(|&part| tag(part) == "parameter");
        let parameters = lists.flat_map(elements).map(parameter).collect::<Result<_>>()?;
        let definition = self.exactly_one(element, elements(element).filter(|&part| tag(part) == "def"), "a <def>")?;
        let body =
            self.term(self.without_spare_subterms(self.exactly_one(definition, elements(definition), "a term")?)?)?;
        Ok(Declared::Operator { parameters, body })
    }

    fn partition(&self, element: Element<'a>) -> Result<Declared> {
        let is_part = |part: &Element<'_>| tag(*part) == "partitionelement";
        let of = self.sort(self.exactly_one(element, elements(element).filter(|it| !is_part(it)), "a sort")?)?;
        let part = |part: Element<'a>| Ok(Part { name: self.name(part)?, members: self.operands(part)? });
        Ok(Declared::Partition { of, parts: elements(element).filter(is_part).map(part).collect::<Result<_>>()? })
    }

    fn sort_in(&self, parent: Element<'a>) -> Result<SortExpression> {
        self.sort(self.exactly_one(parent, elements(parent), "a sort")?)
    }

    fn sort(&self, element: Element<'a>) -> Result<SortExpression> {
        self.document.source.meter.charge(size_of::<SortExpression>())?;
        let form = match tag(element) {
            "dot" => SortForm::Dot,
            "bool" => SortForm::Boolean,
            name @ ("finiteenumeration" | "cyclicenumeration") => {
                let constants = elements(element).map(|constant| self.constant(constant)).collect::<Result<_>>()?;
                SortForm::Enumeration { constants, is_cyclic: name == "cyclicenumeration" }
            }
            "finiteintrange" => {
                SortForm::Range { start: self.number(element, "start")?, end: self.number(element, "end")? }
            }
            "productsort" => {
                SortForm::Product(elements(element).map(|factor| self.sort(factor)).collect::<Result<_>>()?)
            }
            "usersort" => SortForm::Named(self.required(element, "declaration")?.into()),
            "multisetsort" => SortForm::Multiset(self.sort_in(element)?.into()),
            name @ "integer" => SortForm::Integers { name: name.into(), least: None },
            name @ "natural" => SortForm::Integers { name: name.into(), least: Some(0) },
            name @ "positive" => SortForm::Integers { name: name.into(), least: Some(1) },
            name @ ("string" | "list") => SortForm::Infinite(name.into()),
            other => return Err(self.document.error(element, format!("<{other}> is not a known sort"))),
        };
        Ok(SortExpression { form, spot: spot_of(element) })
    }
}

/// Terms.
impl<'a> SyntaxReader<'a, '_> {
    fn term(&self, element: Element<'a>) -> Result<Expression> {
        let operator = self.operator_of(element)?;
        let has_sort =
            matches!(operator, Operator::All(_) | Operator::Empty(_) | Operator::Number(_) | Operator::InRange(..));
        let operands = if has_sort { Vec::new() } else { self.operands(element)? };
        Ok(Expression { operator, operands, spot: spot_of(element) })
    }

    /// Not inlined, so that each level of a deep term takes little of the stack.
    #[inline(never)]
    fn operator_of(&self, element: Element<'a>) -> Result<Operator> {
        self.document.source.meter.charge(2 * size_of::<Expression>())?;
        self.check_unread(element)?;
        if matches!(tag(element), "eq" | "neq") {
            self.leniencies.note(Leniency::ShortComparison, spot_of(element));
        }
        if let Some(constant) = self.sorted_constant(element)? {
            return Ok(constant);
        }
        Ok(match tag(element) {
            "variable" => Operator::Variable(self.required(element, "refvariable")?.into()),
            "useroperator" => Operator::Named(self.required(element, "declaration")?.into()),
            "partitionelementof" => Operator::PartOf(self.required(element, "refpartition")?.into()),
            "booleanconstant" => match self.required(element, "value")? {
                "true" | "1" => Operator::Truth(true),
                "false" | "0" => Operator::Truth(false),
                _ => return Err(self.document.error(element, "`value` is neither `true` nor `false`")),
            },
            other => plain_operator(other).ok_or_else(|| {
                self.document.error(element, format!("<{other}> is an unknown operator: symmetric nets do not have it"))
            })?,
        })
    }

    /// The terms whose child is a sort.
    fn sorted_constant(&self, element: Element<'a>) -> Result<Option<Operator>> {
        Ok(Some(match (tag(element), elements(element).next()) {
            ("all", _) => Operator::All(self.sort_in(element)?),
            ("empty", _) => Operator::Empty(self.sort_in(element)?),
            ("numberconstant", _) | ("finiteintrangeconstant", None) => {
                Operator::Number(self.number(element, "value")?)
            }
            ("finiteintrangeconstant", _) => Operator::InRange(self.number(element, "value")?, self.sort_in(element)?),
            _ => return Ok(None),
        }))
    }

    /// Each stands in a `<subterm>`, which the parts of a partition and some tools leave out.
    fn operands(&self, element: Element<'a>) -> Result<Vec<Expression>> {
        let mut operands = Vec::new();
        for operand in elements(element) {
            let content = if tag(operand) == "subterm" { self.unwrapped(operand)? } else { operand };
            operands.push(self.term(self.without_spare_subterms(content)?)?);
        }
        Ok(operands)
    }
}
