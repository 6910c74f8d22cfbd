//! Markings, weights and capacities, in each tool's spelling.

use super::context::Context;
use super::vocabulary::{has_number, is_layout, is_value};
use crate::error::Result;
use crate::format::xml::{self, Element, Elements, elements, has_elements, tag};
use crate::format::{WarningKind, source};

/// A label whose children are being read. Each may give its number, and they must agree.
struct OpenLabel<'a> {
    element: Element<'a>,
    parts: Elements<'a>,
    number: Option<u64>,
    /// Whether a child has listed tokens. A second could add to them, or repeat them.
    has_tokens: bool,
}

/// An element of SNAKES whose children are being added up.
struct OpenSum<'a> {
    parts: Elements<'a>,
    /// How often each token in it counts; `None` beyond 64 bits.
    factor: Option<u64>,
}

impl<'a> OpenLabel<'a> {
    fn new(element: Element<'a>) -> Self {
        Self { element, parts: elements(element), number: None, has_tokens: false }
    }
}

impl<'a> Context<'a> {
    /// The number in a label; `None` if the label is empty.
    pub fn number(&mut self, label: Element<'a>) -> Result<Option<u64>> {
        let mut current = OpenLabel::new(label);
        let mut outer = Vec::new();
        loop {
            self.meter.tick()?;
            let Some(part) = current.parts.next() else {
                let number = self.close(&mut current)?;
                let Some(parent) = outer.pop() else { return Ok(number) };
                let closed = std::mem::replace(&mut current, parent);
                self.agree(&mut current, closed.element, number)?;
                continue;
            };
            match tag(part) {
                "graphics" | "toolspecific" => {}
                name if is_value(name) && !has_elements(part) => self.own_values(part, &mut current)?,
                name if std::mem::replace(&mut current.has_tokens, true) => {
                    let message = format!("<{name}> lists tokens a second time; give their number in one <text>");
                    return Err(self.error(part, message));
                }
                // Such a token is a label of its own.
                "token" if has_elements(part) || !xml::text(part).trim().is_empty() => {
                    outer.push(std::mem::replace(&mut current, OpenLabel::new(part)));
                }
                _ => {
                    let number = self.black_tokens(part)?;
                    self.agree(&mut current, part, Some(number))?;
                }
            }
        }
    }

    /// The numbers in the text and the attributes of `holder`, which is the label or a child of it.
    fn own_values(&mut self, holder: Element<'a>, label: &mut OpenLabel<'a>) -> Result<()> {
        let number = self.count(holder, &xml::text(holder))?;
        self.agree(label, holder, number)?;
        for given in holder.attributes() {
            if is_value(given.name()) {
                let number = self.count(holder, given.value())?;
                self.agree(label, holder, number)?;
            } else {
                self.check_unread_attribute(holder, given)?;
            }
        }
        Ok(())
    }

    fn agree(&self, label: &mut OpenLabel<'a>, part: Element<'a>, number: Option<u64>) -> Result<()> {
        if label.number.is_none() {
            label.number = number;
        } else if number.is_some() && number != label.number {
            return Err(self.error(part, format!("<{}> has two values that differ", tag(label.element))));
        }
        Ok(())
    }

    fn close(&mut self, label: &mut OpenLabel<'a>) -> Result<Option<u64>> {
        let element = label.element;
        self.own_values(element, label)?;
        // An attribute of a label without a number may stand for that number.
        let mut attributes = element.attributes().filter(|given| !given.value().trim().is_empty());
        if label.number.is_none()
            && let Some(given) = attributes.find(|given| !is_layout(given.name()))
        {
            let message =
                format!("<{}> has no number, and its attribute `{}` is not known", tag(element), given.name());
            return Err(self.error(element, message));
        }
        Ok(label.number)
    }

    /// A number, or PIPE's list of colours and numbers; `None` if the text is blank.
    pub fn count(&mut self, element: Element<'_>, text: &str) -> Result<Option<u64>> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(None);
        }
        if text.starts_with("[]") && text.split("[]").all(|between| matches!(between.trim(), "" | ",")) {
            let message = || "each `[]` is read as one token, as in Renew".into();
            self.warn(element, WarningKind::Ambiguous, "[]", message);
            return Ok(Some(text.matches("[]").count() as u64));
        }
        let is_list = text.starts_with(char::is_alphabetic) && text.split(',').count().is_multiple_of(2);
        let count = if is_list { self.one_colour(element, text)? } else { self.located(element, source::count(text))? };
        Ok(Some(count))
    }

    /// `Default,2,Red,0`
    fn one_colour(&mut self, element: Element<'_>, list: &str) -> Result<u64> {
        let mut items = list.split(',').map(str::trim);
        let mut tokens = 0;
        while let (Some(colour), Some(count)) = (items.next(), items.next()) {
            self.meter.tick()?;
            let count = self.located(element, source::count(count))?;
            if count == 0 {
                continue;
            }
            if tokens > 0 || self.colour.get_or_insert_with(|| colour.to_owned()) != colour {
                self.has_several_colours = true;
                return Err(self.coloured(element, "tokens of several colours"));
            }
            tokens = count;
        }
        Ok(tokens)
    }

    /// The number of black tokens that an element of SNAKES stands for.
    pub fn black_tokens(&mut self, element: Element<'a>) -> Result<u64> {
        let mut total: u64 = 0;
        let mut open: Vec<OpenSum<'a>> = Vec::new();
        let mut next = Some(element);
        loop {
            self.meter.tick()?;
            let factor = open.last().map_or(Some(1), |sum| sum.factor);
            if let Some(part) = next {
                self.check_bare(part)?;
            }
            match next {
                Some(part) if tag(part) == "token" && !has_elements(part) => {
                    let sum = factor.and_then(|factor| total.checked_add(factor));
                    total = sum.ok_or_else(|| self.error(element, "the tokens add up to more than 64 bits"))?;
                }
                Some(part) => {
                    let times = self.multiplicity(part)?;
                    let factor = factor.and_then(|factor| factor.checked_mul(times));
                    open.push(OpenSum { parts: elements(part), factor });
                }
                None if open.pop().is_some() => {}
                None => return Ok(total),
            }
            next = open.last_mut().and_then(|sum| sum.parts.find(|&part| !is_multiplicity(part)));
        }
    }

    /// An element of SNAKES says all that it says by its children.
    pub fn check_bare(&self, element: Element<'a>) -> Result<()> {
        let mut attributes = element.attributes().filter(|given| !is_layout(given.name()));
        if xml::text(element).trim().is_empty() && !attributes.any(|given| has_number(given.value())) {
            return Ok(());
        }
        Err(self.coloured(element, &format!("a <{}> where a number of tokens should be", tag(element))))
    }

    /// How often the tokens in an element of SNAKES count.
    fn multiplicity(&mut self, element: Element<'a>) -> Result<u64> {
        match tag(element) {
            "value" if has_elements(element) => Ok(1),
            "multiset" | "multiarc" | "annotation" => Ok(1),
            "item" => match elements(element).filter(|&part| is_multiplicity(part)).collect::<Vec<_>>()[..] {
                [] => Ok(1),
                [times] if !has_elements(times) && times.attributes().count() == 0 => {
                    Ok(self.count(times, &xml::text(times))?.unwrap_or(1))
                }
                [.., times] => Err(self.error(times, "an <item> can have only one <multiplicity>, with a bare number")),
            },
            kind @ ("test" | "inhibitor") => {
                Err(self.error(element, format!("<{kind}> must be all that an arc's <inscription> holds")))
            }
            "flush" => Err(self.error(element, "flush arcs are not supported")),
            other => Err(self.coloured(element, &format!("a <{other}> where a number of tokens should be"))),
        }
    }
}

fn is_multiplicity(element: Element<'_>) -> bool {
    tag(element) == "multiplicity" && xml::parent_tag(element) == "item"
}
