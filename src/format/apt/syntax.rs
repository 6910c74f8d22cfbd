//! The sections of an APT file as they are written. Names may be used before they are declared.

use super::DESCRIPTION;
use crate::error::Result;
use crate::format::marks::{MAX_OPTIONS, too_many_options};
use crate::format::scanner::{Scanner, Token};
use crate::format::{Source, Warning, WarningKind};
use crate::model::{Look, block_bytes};

const NET_SECTIONS: [&str; 5] = [".places", ".transitions", ".flows", ".initial_marking", ".final_markings"];
const SYSTEM_SECTIONS: [&str; 3] = [".states", ".labels", ".arcs"];
const COMMON_SECTIONS: [&str; 4] = [".type", ".name", ".description", ".options"];
const SINGLE_SECTIONS: [&str; 4] = [".type", ".name", ".description", ".initial_marking"];

#[derive(Default)]
pub struct Sections<'a> {
    pub is_system: bool,
    /// Empty if there is none.
    pub name: &'a str,
    pub look: Look,
    pub places: Vec<Declaration<'a>>,
    pub transitions: Vec<Declaration<'a>>,
    pub flows: Vec<FlowLine<'a>>,
    pub initial: Summands<'a>,
    pub finals: Vec<Summands<'a>>,
    pub states: Vec<Declaration<'a>>,
    pub labels: Vec<Declaration<'a>>,
    pub arcs: Vec<ArcLine<'a>>,
}

/// `id[options]`
pub struct Declaration<'a> {
    pub id: Token<'a>,
    pub look: Look,
}

/// `head: {pre} -> {post}[options]`
pub struct FlowLine<'a> {
    pub head: Token<'a>,
    pub pre: Summands<'a>,
    pub post: Summands<'a>,
    pub look: Look,
}

/// `source label target[options]`
pub struct ArcLine<'a> {
    pub source: Token<'a>,
    pub label: Token<'a>,
    pub target: Token<'a>,
    pub look: Look,
}

/// `2*id` in a multiset.
#[derive(Clone, Copy)]
pub struct Summand<'a> {
    pub id: Token<'a>,
    pub count: u64,
}

/// A multiset as it is written, perhaps with repeats.
pub type Summands<'a> = Box<[Summand<'a>]>;

struct AptParser<'a> {
    source: &'a Source,
    scanner: Scanner<'a>,
    /// The first place where a number runs into a word.
    first_glued: Option<usize>,
}

pub fn parse<'a>(source: &'a Source, warnings: &mut Vec<Warning>) -> Result<Sections<'a>> {
    let mut parser = AptParser { source, scanner: Scanner::new(source), first_glued: None };
    let mut sections = Sections::default();
    // The first heading of each kind.
    let mut headings: Vec<Token<'_>> = Vec::new();
    while !parser.skip()?.is_empty() {
        let heading = parser.heading()?;
        if headings.iter().all(|earlier| earlier.text != heading.text) {
            headings.push(heading);
        } else if SINGLE_SECTIONS.contains(&heading.text) {
            return Err(source.error(heading.offset, format!("`{}` may stand only once", heading.text)));
        }
        parser.section(heading.text, &mut sections)?;
    }
    check_headings(source, &headings, &sections)?;
    if let Some(offset) = parser.first_glued {
        let message = "an id cannot start with a digit, so APT reads this as two ids, and so does unfire";
        warnings.push(source.warning(offset, WarningKind::Ambiguous, message));
    }
    Ok(sections)
}

fn check_headings(source: &Source, headings: &[Token<'_>], sections: &Sections<'_>) -> Result<()> {
    if headings.iter().all(|heading| heading.text != ".type") {
        let message = "the file has no `.type`; add `.type PN` for a net, or `.type LTS` for a transition system";
        return Err(source.error(0, message));
    }
    let foreign: &[&str] = if sections.is_system { &NET_SECTIONS } else { &SYSTEM_SECTIONS };
    if let Some(heading) = headings.iter().find(|heading| foreign.contains(&heading.text)) {
        let what = if sections.is_system { "a transition system" } else { "a net" };
        return Err(source.error(heading.offset, format!("`{}` has no place in {what}", heading.text)));
    }
    Ok(())
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_'
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

impl<'a> AptParser<'a> {
    fn heading(&mut self) -> Result<Token<'a>> {
        let offset = self.scanner.offset;
        for text in NET_SECTIONS.into_iter().chain(SYSTEM_SECTIONS).chain(COMMON_SECTIONS) {
            if self.scanner.eat(text) {
                return Ok(Token { text, offset });
            }
        }
        Err(self.scanner.expected("a section such as `.places`"))
    }

    fn section(&mut self, heading: &str, sections: &mut Sections<'a>) -> Result<()> {
        match heading {
            ".type" => {
                sections.is_system = self.eat("LTS")?;
                if self.scanner.rest().starts_with("HL-PN") {
                    let message = "this is a high-level (coloured) net; unfold it to a place/transition net first";
                    return Err(self.source.error(self.scanner.offset, message));
                }
                if !(sections.is_system || self.eat("PN")? || self.eat("LPN")?) {
                    return Err(self.scanner.expected("`PN`, `LPN` or `LTS`"));
                }
            }
            ".name" => sections.name = self.line_string()?.ok_or_else(|| self.scanner.expected("a quoted string"))?,
            ".description" => {
                let text = self.string()?.ok_or_else(|| self.scanner.expected("a quoted string"))?;
                self.source.meter.charge(text.len())?;
                sections.look.set_option(DESCRIPTION, text.replace("\r\n", "\n"));
            }
            ".options" if self.skip()?.starts_with(is_letter) => self.option_list(&mut sections.look)?,
            ".places" => self.declarations(&mut sections.places)?,
            ".transitions" => self.declarations(&mut sections.transitions)?,
            ".states" => self.declarations(&mut sections.states)?,
            ".labels" => self.declarations(&mut sections.labels)?,
            ".flows" => self.flows(&mut sections.flows)?,
            ".arcs" => self.arcs(&mut sections.arcs)?,
            ".initial_marking" if self.skip()?.starts_with('{') => sections.initial = self.multiset()?,
            ".final_markings" => {
                while self.skip()?.starts_with('{') {
                    self.source.meter.push(&mut sections.finals, self.multiset()?)?;
                }
            }
            // The section is empty.
            _ => {}
        }
        Ok(())
    }

    fn declarations(&mut self, list: &mut Vec<Declaration<'a>>) -> Result<()> {
        while let Some(id) = self.id()? {
            let look = self.options()?;
            self.source.meter.push(list, Declaration { id, look })?;
        }
        Ok(())
    }

    fn flows(&mut self, list: &mut Vec<FlowLine<'a>>) -> Result<()> {
        while let Some(head) = self.id()? {
            self.expect(":")?;
            let pre = self.multiset()?;
            self.expect("->")?;
            let post = self.multiset()?;
            let look = self.options()?;
            self.source.meter.push(list, FlowLine { head, pre, post, look })?;
        }
        Ok(())
    }

    fn arcs(&mut self, list: &mut Vec<ArcLine<'a>>) -> Result<()> {
        while let Some(source) = self.id()? {
            let label = self.required_id("a label")?;
            let target = self.required_id("a state")?;
            let look = self.options()?;
            self.source.meter.push(list, ArcLine { source, label, target, look })?;
        }
        Ok(())
    }

    /// `{p, 2*q}`
    fn multiset(&mut self) -> Result<Summands<'a>> {
        self.expect("{")?;
        // Most hold one place, and a larger block would leave a gap when it is cut to size.
        let mut summands = Vec::with_capacity(1);
        while !self.eat("}")? {
            if !summands.is_empty() && !self.eat(",")? {
                return Err(self.scanner.expected("`,` or `}`"));
            }
            let first = self.required_id("a place")?;
            let summand = if self.eat("*")? {
                let id = self.required_id("a place")?;
                Summand { id, count: self.source.count(first.offset, first.text)? }
            } else {
                Summand { id: first, count: 1 }
            };
            self.source.meter.push(&mut summands, summand)?;
        }
        let size = size_of_val(&summands[..]);
        self.source.meter.charge(block_bytes(size) - size)?;
        Ok(summands.into())
    }

    /// `[key="value", flag]`, if it comes next.
    fn options(&mut self) -> Result<Look> {
        let mut look = Look::default();
        if self.eat("[")? {
            self.option_list(&mut look)?;
            self.expect("]")?;
            self.source.meter.charge(look.bytes())?;
        }
        Ok(look)
    }

    fn option_list(&mut self, look: &mut Look) -> Result<()> {
        loop {
            let key = self.required_id("the key of an option")?;
            let value = if self.eat("=")? { self.option_value()? } else { key.text };
            if look.options().len() >= MAX_OPTIONS {
                return Err(self.source.error(key.offset, too_many_options()));
            }
            look.set_option(key.text, value);
            if !self.eat(",")? {
                return Ok(());
            }
        }
    }

    /// A string, or a number with perhaps a sign and a fraction.
    fn option_value(&mut self) -> Result<&'a str> {
        if let Some(text) = self.line_string()? {
            return Ok(text);
        }
        let start = self.scanner.offset;
        self.scanner.eat("-");
        if self.scanner.take_while(is_digit).is_empty() {
            return Err(self.scanner.expected("a quoted string or a number"));
        }
        if self.scanner.rest().strip_prefix('.').is_some_and(|fraction| fraction.starts_with(is_digit)) {
            self.scanner.eat(".");
            self.scanner.take_while(is_digit);
        }
        Ok(self.scanner.since(start))
    }

    fn line_string(&mut self) -> Result<Option<&'a str>> {
        self.skip()?;
        let start = self.scanner.offset;
        let text = self.string()?;
        if text.is_some_and(|text| text.contains(['\n', '\r'])) {
            return Err(self.source.error(start, "this string is not closed on its line"));
        }
        Ok(text)
    }

    fn string(&mut self) -> Result<Option<&'a str>> {
        self.skip()?;
        self.scanner.enclosed("\"", "\"", "string")
    }

    fn required_id(&mut self, what: &str) -> Result<Token<'a>> {
        self.id()?.ok_or_else(|| self.scanner.expected(what))
    }

    /// A number, or a word that starts with a letter.
    fn id(&mut self) -> Result<Option<Token<'a>>> {
        let is_number = self.skip()?.starts_with(is_digit);
        let offset = self.scanner.offset;
        let text = self.scanner.take_while(|c| is_digit(c) || (!is_number && is_letter(c)));
        if is_number && self.scanner.rest().starts_with(is_letter) {
            self.first_glued.get_or_insert(offset);
        }
        Ok(if text.is_empty() { None } else { Some(Token { text, offset }) })
    }

    fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word)? { Ok(()) } else { Err(self.scanner.expected(&format!("`{word}`"))) }
    }

    fn eat(&mut self, word: &str) -> Result<bool> {
        self.skip()?;
        Ok(self.scanner.eat(word))
    }

    /// Passes over blanks and comments, and gives the rest.
    fn skip(&mut self) -> Result<&'a str> {
        loop {
            self.scanner.skip_blanks()?;
            if self.scanner.eat("//") {
                self.scanner.take_line();
            } else if self.scanner.enclosed("/*", "*/", "comment")?.is_none() {
                return Ok(self.scanner.rest());
            }
        }
    }
}
