//! The sections of an APT file as they are written. Names may be used before they are declared.

use super::MAX_OPTIONS;
use crate::error::Result;
use crate::format::scanner::Scanner;
use crate::format::{Source, Warning, WarningKind, source};
use crate::model::Look;

/// An id and its offset.
pub type Word<'a> = (&'a str, usize);
pub type Multiset<'a> = Vec<(Word<'a>, u64)>;

#[derive(Default)]
pub struct File<'a> {
    pub is_system: bool,
    pub name: Option<&'a str>,
    pub look: Look,
    /// Places or states, and transitions or labels.
    pub nodes: [Vec<(Word<'a>, Look)>; 2],
    pub flows: Vec<(Word<'a>, [Multiset<'a>; 2], Look)>,
    pub initial: Multiset<'a>,
    pub finals: Vec<Multiset<'a>>,
    pub arcs: Vec<([Word<'a>; 3], Look)>,
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// The first place where a number runs into a word.
    glued: Option<usize>,
}

const NET_SECTIONS: [&str; 5] = [".places", ".transitions", ".flows", ".initial_marking", ".final_markings"];
const SYSTEM_SECTIONS: [&str; 3] = [".states", ".labels", ".arcs"];
const COMMON_SECTIONS: [&str; 4] = [".type", ".name", ".description", ".options"];

pub fn parse<'a>(source: &'a Source, warnings: &mut Vec<Warning>) -> Result<File<'a>> {
    let (mut parser, mut file) = (Parser { scanner: Scanner { source, at: 0 }, glued: None }, File::default());
    let mut seen: Vec<(&str, usize)> = Vec::new();
    while !parser.skip()?.is_empty() {
        let at = parser.scanner.at;
        let mut sections = NET_SECTIONS.iter().chain(&SYSTEM_SECTIONS).chain(&COMMON_SECTIONS);
        let &section = sections
            .find(|section| parser.scanner.eat(section))
            .ok_or_else(|| parser.scanner.expected("a section such as `.places`"))?;
        if seen.iter().all(|&(other, _)| other != section) {
            seen.push((section, at));
        } else if [".type", ".name", ".description", ".initial_marking"].contains(&section) {
            return Err(source.error(at, format!("`{section}` may stand only once")));
        }
        parser.section(section, &mut file)?;
    }
    if seen.iter().all(|&(section, _)| section != ".type") {
        return Err(source
            .error(0, "the file has no `.type`; add `.type PN` for a net, or `.type LTS` for a transition system"));
    }
    let (foreign, what) =
        if file.is_system { (&NET_SECTIONS[..], "a transition system") } else { (&SYSTEM_SECTIONS[..], "a net") };
    if let Some(&(section, at)) = seen.iter().find(|(section, _)| foreign.contains(section)) {
        return Err(source.error(at, format!("`{section}` has no place in {what}")));
    }
    let glued = "an id cannot start with a digit, so APT reads this as two ids, and so does unfire";
    warnings.extend(parser.glued.map(|at| source.warning(at, WarningKind::Ambiguous, glued)));
    Ok(file)
}

impl<'a> Parser<'a> {
    /// Passes over blanks and comments, and gives the rest.
    fn skip(&mut self) -> Result<&'a str> {
        loop {
            self.scanner.take_while(char::is_whitespace);
            if self.scanner.eat("//") {
                self.scanner.take_while(|c| c != '\n' && c != '\r');
            } else if self.scanner.enclosed("/*", "*/", "comment")?.is_none() {
                return Ok(self.scanner.rest());
            }
        }
    }

    fn eat(&mut self, word: &str) -> Result<bool> {
        self.skip()?;
        Ok(self.scanner.eat(word))
    }

    fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word)? { Ok(()) } else { Err(self.scanner.expected(&format!("`{word}`"))) }
    }

    fn id(&mut self) -> Result<Option<Word<'a>>> {
        let numeric = self.skip()?.starts_with(|c: char| c.is_ascii_digit());
        let (at, letter) = (self.scanner.at, |c: char| c.is_ascii_alphabetic() || c == '_');
        let word = self.scanner.take_while(|c| c.is_ascii_digit() || (!numeric && letter(c)));
        if numeric && self.scanner.rest().starts_with(letter) {
            self.glued.get_or_insert(at);
        }
        Ok((!word.is_empty()).then_some((word, at)))
    }

    fn required_id(&mut self, what: &str) -> Result<Word<'a>> {
        self.id()?.ok_or_else(|| self.scanner.expected(what))
    }

    fn string(&mut self, lines: bool) -> Result<Option<&'a str>> {
        self.skip()?;
        let at = self.scanner.at;
        match self.scanner.enclosed("\"", "\"", "string")? {
            Some(text) if !lines && text.contains(['\n', '\r']) => {
                Err(self.scanner.source.error(at, "this string is not closed on its line"))
            }
            text => Ok(text),
        }
    }

    fn option_list(&mut self, look: &mut Look) -> Result<()> {
        loop {
            let (key, at) = self.required_id("the key of an option")?;
            let value = if !self.eat("=")? {
                key
            } else if let Some(text) = self.string(false)? {
                text
            } else {
                let start = self.scanner.at;
                self.scanner.eat("-");
                if self.scanner.take_while(|c| c.is_ascii_digit()).is_empty() {
                    return Err(self.scanner.expected("a quoted string or a number"));
                }
                if self
                    .scanner
                    .rest()
                    .strip_prefix('.')
                    .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
                {
                    self.scanner.eat(".");
                    self.scanner.take_while(|c| c.is_ascii_digit());
                }
                &self.scanner.source.text[start..self.scanner.at]
            };
            if look.options().len() >= MAX_OPTIONS {
                return Err(self
                    .scanner
                    .source
                    .error(at, format!("there are more options here than the limit of {MAX_OPTIONS}")));
            }
            look.set_option(key, value);
            if !self.eat(",")? {
                return Ok(());
            }
        }
    }

    fn options(&mut self) -> Result<Look> {
        let mut look = Look::default();
        if self.eat("[")? {
            self.option_list(&mut look)?;
            self.expect("]")?;
        }
        Ok(look)
    }

    fn multiset(&mut self) -> Result<Multiset<'a>> {
        self.expect("{")?;
        let mut items = Vec::new();
        while !self.eat("}")? {
            if !items.is_empty() && !self.eat(",")? {
                return Err(self.scanner.expected("`,` or `}`"));
            }
            let word = self.required_id("a place")?;
            items.push(match self.eat("*")? {
                true => (self.required_id("a place")?, self.scanner.source.place(word.1, source::count(word.0))?),
                false => (word, 1),
            });
        }
        Ok(items)
    }

    fn section(&mut self, section: &str, file: &mut File<'a>) -> Result<()> {
        match section {
            ".type" => {
                file.is_system = self.eat("LTS")?;
                if !(file.is_system || self.eat("PN")? || self.eat("LPN")?) {
                    return Err(self.scanner.expected("`PN`, `LPN` or `LTS`"));
                }
            }
            ".name" | ".description" => {
                let text = self.string(section != ".name")?.ok_or_else(|| self.scanner.expected("a quoted string"))?;
                if section == ".name" {
                    file.name = Some(text)
                } else {
                    file.look.set_option("description", text.replace("\r\n", "\n"))
                }
            }
            ".options" if self.skip()?.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') => {
                self.option_list(&mut file.look)?
            }
            ".places" | ".states" | ".transitions" | ".labels" => {
                while let Some(word) = self.id()? {
                    file.nodes[usize::from(matches!(section, ".transitions" | ".labels"))]
                        .push((word, self.options()?));
                }
            }
            ".flows" => {
                while let Some(head) = self.id()? {
                    self.expect(":")?;
                    let pre = self.multiset()?;
                    self.expect("->")?;
                    file.flows.push((head, [pre, self.multiset()?], self.options()?));
                }
            }
            ".initial_marking" if self.skip()?.starts_with('{') => file.initial = self.multiset()?,
            ".final_markings" => {
                while self.skip()?.starts_with('{') {
                    file.finals.push(self.multiset()?);
                }
            }
            ".arcs" => {
                while let Some(source) = self.id()? {
                    file.arcs
                        .push(([source, self.required_id("a label")?, self.required_id("a state")?], self.options()?));
                }
            }
            _ => {}
        }
        Ok(())
    }
}
