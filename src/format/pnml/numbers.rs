//! Markings, weights and capacities, in each tool's spelling.

use std::borrow::Cow;

use super::context::Context;
use crate::error::Result;
use crate::format::xml::{self, Element, Elements, attribute, child, elements, has_elements, tag};
use crate::format::{WarningKind, source};

/// A label whose children are being read. Each may give its number, and they must agree.
struct OpenLabel<'a> {
    element: Element<'a>,
    parts: Elements<'a>,
    number: Option<u64>,
}

/// An element of SNAKES whose children are being added up.
struct OpenSum<'a> {
    parts: Elements<'a>,
    /// How often each token in it counts; `None` beyond 64 bits.
    factor: Option<u64>,
}

impl<'a> OpenLabel<'a> {
    fn new(element: Element<'a>) -> Self {
        Self { element, parts: elements(element), number: None }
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
                let number = self.close(&current)?;
                let Some(parent) = outer.pop() else { return Ok(number) };
                let closed = std::mem::replace(&mut current, parent);
                self.agree(&mut current, closed.element, number)?;
                continue;
            };
            match tag(part) {
                "graphics" | "toolspecific" => {}
                "text" | "value" if !has_elements(part) => {
                    let number = self.count(part, &xml::text(part))?;
                    self.agree(&mut current, part, number)?;
                }
                // Such a token is a label of its own.
                "token" if has_elements(part) => outer.push(std::mem::replace(&mut current, OpenLabel::new(part))),
                _ => {
                    let number = self.black_tokens(part)?;
                    self.agree(&mut current, part, Some(number))?;
                }
            }
        }
    }

    fn agree(&self, label: &mut OpenLabel<'a>, part: Element<'a>, number: Option<u64>) -> Result<()> {
        if label.number.is_none() {
            label.number = number;
        } else if number.is_some() && number != label.number {
            return Err(self.error(part, format!("<{}> has two values that differ", tag(label.element))));
        }
        Ok(())
    }

    /// What the children gave, or else an attribute or the label's own text.
    fn close(&mut self, label: &OpenLabel<'a>) -> Result<Option<u64>> {
        if label.number.is_some() {
            return Ok(label.number);
        }
        let element = label.element;
        let given = attribute(element, "text").or_else(|| attribute(element, "value"));
        self.count(element, &given.map_or_else(|| xml::text(element), Cow::from))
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
            match next {
                Some(part) if tag(part) == "token" => {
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
            next = open.last_mut().and_then(|sum| sum.parts.find(|&part| tag(part) != "multiplicity"));
        }
    }

    /// How often the tokens in an element of SNAKES count.
    fn multiplicity(&mut self, element: Element<'a>) -> Result<u64> {
        match tag(element) {
            "value" if has_elements(element) => Ok(1),
            "multiset" | "multiarc" | "test" | "annotation" => Ok(1),
            "item" => match child(element, "multiplicity") {
                Some(times) => Ok(self.count(times, &xml::text(times))?.unwrap_or(1)),
                None => Ok(1),
            },
            "flush" => Err(self.error(element, "flush arcs are not supported")),
            other => Err(self.coloured(element, &format!("a <{other}> where a number of tokens should be"))),
        }
    }
}
