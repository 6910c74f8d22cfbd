//! Reading Woflan's `.tpn`: `place p init 1;` and `trans t ~ label in p p out q;`. A repeated place is a weight.

use std::borrow::Cow;

use super::assembly::NetAssembly;
use super::scanner::Scanner;
use super::{Source, Warning, ids};
use crate::error::Result;
use crate::model::{ArcKind, Map, Net, Node};

const KEYWORDS: [&str; 5] = ["place", "trans", "init", "in", "out"];

struct WoflanReader<'a> {
    source: &'a Source,
    scanner: Scanner<'a>,
    assembly: NetAssembly<'a>,
    places: Map<Cow<'a, str>, usize>,
}

fn in_word(c: char) -> bool {
    !c.is_whitespace() && !c.is_control() && !matches!(c, ';' | ',' | '~' | '"')
}

pub(super) fn recognises(text: &str) -> bool {
    let rest = text.strip_prefix("place").or(text.strip_prefix("trans"));
    rest.is_some_and(|rest| rest.starts_with([' ', '\t', '"']) && rest.contains(';'))
}

pub(super) fn read(source: &Source, warnings: &mut Vec<Warning>) -> Result<Net> {
    let assembly = NetAssembly::new(source);
    let mut reader = WoflanReader { source, scanner: Scanner::new(source), assembly, places: Map::default() };
    loop {
        if reader.eat("place")? {
            reader.place()?;
        } else if reader.eat("trans")? {
            reader.transition()?;
        } else if reader.scanner.rest().is_empty() {
            return reader.assembly.finish(warnings);
        } else {
            return Err(reader.scanner.expected("`place` or `trans`"));
        }
        reader.peek()?;
        reader.scanner.expect(";")?;
    }
}

impl<'a> WoflanReader<'a> {
    fn place(&mut self) -> Result<()> {
        let offset = self.scanner.offset;
        let name = self.required_name("the name of a place")?;
        if self.places.contains_key(&name) {
            return Err(self.source.error(offset, format!("the place `{name}` is declared twice")));
        }
        let mut tokens = 0;
        if self.eat("init")? {
            self.peek()?;
            tokens = self.scanner.count("a number of tokens")?;
        }
        self.source.meter.charge(ids::id_bytes(&name))?;
        let place = self.assembly.add_place(&name, tokens, offset)?;
        self.places.insert(name, place);
        Ok(())
    }

    fn transition(&mut self) -> Result<()> {
        let offset = self.scanner.offset;
        let name = self.required_name("the name of a transition")?;
        let transition = self.assembly.add_transition(&name, offset)?;
        if self.eat("~")? {
            let label = self.required_name("a label")?;
            self.assembly.set_label(Node::Transition(transition), &label)?;
        }
        loop {
            if self.eat("in")? {
                self.arcs(transition, ArcKind::Input)?;
            } else if self.eat("out")? {
                self.arcs(transition, ArcKind::Output)?;
            } else {
                return Ok(());
            }
        }
    }

    fn arcs(&mut self, transition: usize, kind: ArcKind) -> Result<()> {
        loop {
            self.peek()?;
            let offset = self.scanner.offset;
            let Some(name) = self.name()? else { return Ok(()) };
            let Some(&place) = self.places.get(&name) else {
                return Err(self.source.error(offset, format!("`{name}` is not a declared place")));
            };
            self.assembly.add_arc(place, transition, kind, 1, offset)?;
            self.eat(",")?;
        }
    }

    fn required_name(&mut self, what: &str) -> Result<Cow<'a, str>> {
        self.name()?.ok_or_else(|| self.scanner.expected(what))
    }

    /// A word that is no keyword, or a quoted text.
    fn name(&mut self) -> Result<Option<Cow<'a, str>>> {
        let word = self.peek()?;
        if !word.is_empty() && !KEYWORDS.contains(&word) {
            self.scanner.eat(word);
            return Ok(Some(word.into()));
        }
        let start = self.scanner.offset;
        if !self.scanner.eat("\"") {
            return Ok(None);
        }
        // Only a quote is unescaped, since ProM writes other backslashes as a part of its labels.
        let mut name = String::new();
        loop {
            self.source.meter.tick()?;
            name += self.scanner.take_while(|c| c != '"' && c != '\\');
            if self.scanner.eat("\"") {
                return Ok(Some(name.into()));
            } else if self.scanner.eat("\\\"") {
                name.push('"');
            } else if let Some(backslashes) = ["\\\\", "\\"].into_iter().find(|sign| self.scanner.eat(sign)) {
                name += backslashes;
            } else {
                return Err(self.source.error(start, "this name is never closed"));
            }
        }
    }

    /// Takes a keyword or a punctuation mark, if it comes next.
    fn eat(&mut self, word: &str) -> Result<bool> {
        let next = self.peek()?;
        Ok((next == word || next.is_empty()) && self.scanner.eat(word))
    }

    /// The next word, which is empty before punctuation, without taking it.
    fn peek(&mut self) -> Result<&'a str> {
        self.scanner.skip_comments("--", &mut self.assembly.notes)?;
        Ok(self.scanner.peek_while(in_word))
    }
}
