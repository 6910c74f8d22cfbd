//! Reading `.g`.

use super::events::Spelling;
use super::{CAPACITY, DECLARATIONS, LINES, in_name, is_directive};
use crate::error::Result;
use crate::format::assembly::{NetAssembly, SystemAssembly};
use crate::format::scanner::{Scanner, Token};
use crate::format::{Content, Source, Warning, WarningKind, ids};
use crate::model::{ArcKind, Net, Node, Set, TransitionSystem};

/// The directives of the simulator and the synthesis, which need no warning.
const HARMLESS: [&str; 2] = [".initial", ".mode"];

struct PetrifyReader<'a> {
    source: &'a Source,
    scanner: Scanner<'a>,
    assembly: NetAssembly<'a>,
    /// The events in the order of the file, each with the index of its directive in [`DECLARATIONS`].
    declarations: Vec<(Token<'a>, usize)>,
    events: Set<&'a str>,
    /// The events that occur with a direction or an instance.
    refined: Set<&'a str>,
    kept_lines: String,
}

pub(crate) fn read(source: &Source, warnings: &mut Vec<Warning>) -> Result<Content> {
    let mut reader = PetrifyReader {
        source,
        scanner: Scanner::new(source),
        assembly: NetAssembly::new(source),
        declarations: Vec::new(),
        events: Set::default(),
        refined: Set::default(),
        kept_lines: String::new(),
    };
    loop {
        let directive = reader.directive("`.graph` or `.state graph`")?;
        match directive.text {
            ".graph" => return Ok(Content::Net(reader.net(warnings)?.into())),
            ".state" => return Ok(Content::System(reader.system(warnings)?)),
            ".model" | ".name" => reader.model_name(),
            // Workcraft's other word for `.dummy`.
            ".silent" => reader.declare(DECLARATIONS.len() - 1)?,
            word => match DECLARATIONS.iter().position(|&(known, _)| known == word) {
                Some(kind) => reader.declare(kind)?,
                None => reader.keep_line(directive)?,
            },
        }
    }
}

/// The header, and the words of any line.
impl<'a> PetrifyReader<'a> {
    /// `awaited` is what must still come, at the latest.
    fn directive(&mut self, awaited: &str) -> Result<Token<'a>> {
        if !self.skip()?.starts_with('.') {
            return Err(self.scanner.expected(awaited));
        }
        self.scanner.token(in_name, awaited)
    }

    fn model_name(&mut self) {
        let name = self.scanner.take_while(|c| !matches!(c, '#' | '\n' | '\r')).trim();
        if !name.is_empty() {
            self.assembly.builder.net.id = name.to_owned();
        }
    }

    fn declare(&mut self, kind: usize) -> Result<()> {
        while let Some(event) = self.name_on_line()? {
            self.source.meter.charge(ids::id_bytes(event.text))?;
            if self.events.insert(event.text) {
                self.source.meter.push(&mut self.declarations, (event, kind))?;
            }
        }
        Ok(())
    }

    fn keep_line(&mut self, directive: Token<'a>) -> Result<()> {
        if is_directive(directive.text) {
            return Err(self.source.error(directive.offset, format!("`{}` cannot stand here", directive.text)));
        }
        if !HARMLESS.contains(&directive.text) {
            let message = || format!("`{}` is not known, and plays no part in the net", directive.text);
            self.assembly.warn(directive.offset, WarningKind::Ignored, "directive", message);
        }
        self.scanner.take_line();
        Ok(self.source.meter.append(&mut self.kept_lines, &format!("{}\n", self.scanner.since(directive.offset)))?)
    }

    /// The first name of the graph's next line; `None` at a directive.
    fn line_head(&mut self) -> Result<Option<Token<'a>>> {
        if self.skip()?.starts_with('.') {
            return Ok(None);
        }
        self.scanner.token(in_name, "a name, or `.marking` and `.end`").map(Some)
    }

    /// `None` at the end of the line.
    fn name_on_line(&mut self) -> Result<Option<Token<'a>>> {
        if self.is_at_line_end()? { Ok(None) } else { self.name().map(Some) }
    }

    fn name(&mut self) -> Result<Token<'a>> {
        self.scanner.skip_spaces()?;
        self.scanner.token(in_name, "a name")
    }

    fn is_at_line_end(&mut self) -> Result<bool> {
        self.scanner.skip_spaces()?;
        Ok(self.scanner.is_at_line_end() || self.scanner.rest().starts_with('#'))
    }

    /// Passes over blanks and comments, and gives the rest.
    fn skip(&mut self) -> Result<&'a str> {
        self.scanner.skip_comments("#", &mut self.assembly.notes)?;
        Ok(self.scanner.rest())
    }

    /// Comments may follow `.end`. Petrify reads no further, so anything else is only pointed out.
    fn after_end(&mut self) -> Result<()> {
        if !self.skip()?.is_empty() {
            let message = || "what follows `.end` is left out".into();
            self.assembly.warn(self.scanner.offset, WarningKind::Dropped, "rest", message);
        }
        Ok(())
    }
}

/// Nets.
impl<'a> PetrifyReader<'a> {
    fn net(mut self, warnings: &mut Vec<Warning>) -> Result<Net> {
        while let Some(head) = self.line_head()? {
            let from = self.node(head)?;
            while let Some(name) = self.name_on_line()? {
                let to = self.node(name)?;
                let weight = self.weight()?;
                self.connect(from, to, weight, name.offset)?;
            }
        }
        loop {
            let directive = self.directive("`.end`")?;
            match directive.text {
                ".marking" => self.marking()?,
                ".capacity" => self.capacities()?,
                ".end" => break,
                _ => self.keep_line(directive)?,
            }
        }
        self.after_end()?;
        self.keep_header()?;
        self.assembly.finish(warnings)
    }

    /// The node of this name, made if it is new.
    fn node(&mut self, name: Token<'a>) -> Result<Node> {
        let spelling = Spelling::of(name.text);
        let Some(event) = spelling.event(&self.events) else {
            if Spelling::is_occurrence(name.text) {
                let message = format!("`{}` looks like a transition, but the header declares no such event", name.text);
                return Err(self.source.error(name.offset, message));
            }
            return match self.assembly.builder.find_place(name.text) {
                Some(place) => Ok(Node::Place(place)),
                None => self.assembly.add_place(name.text, 0, name.offset).map(Node::Place),
            };
        };
        if let Some(transition) = self.assembly.builder.find_transition(spelling.id) {
            return Ok(Node::Transition(transition));
        }
        let node = Node::Transition(self.assembly.add_transition(spelling.id, name.offset)?);
        if spelling.label != spelling.id {
            self.assembly.set_label(node, spelling.label)?;
        }
        if spelling.id != event {
            self.refined.insert(event);
        }
        Ok(node)
    }

    /// `(2)` after the end of an arc.
    fn weight(&mut self) -> Result<u64> {
        self.scanner.skip_spaces()?;
        let offset = self.scanner.offset;
        if !self.scanner.eat("(") {
            return Ok(1);
        }
        let weight = self.scanner.count("a weight")?;
        self.scanner.expect(")")?;
        if weight == 0 {
            let message = "an arc of weight 0 may be meant as an inhibitor arc, which is not read in this format";
            return Err(self.source.error(offset, message));
        }
        Ok(weight)
    }

    /// An arc between two transitions stands for a place between them.
    fn connect(&mut self, from: Node, to: Node, weight: u64, offset: usize) -> Result<()> {
        let net = &self.assembly.builder.net;
        let fault = |what: &str| {
            self.source.error(offset, format!("the arc from `{}` to `{}` {what}", net.id_of(from), net.id_of(to)))
        };
        let (place, transition, kind) = match (from, to) {
            (Node::Place(_), Node::Place(_)) => {
                return Err(fault("joins two places; a transition must be declared, as by `.dummy`"));
            }
            (Node::Place(place), Node::Transition(transition)) => (place, transition, ArcKind::Input),
            (Node::Transition(transition), Node::Place(place)) => (place, transition, ArcKind::Output),
            (Node::Transition(giver), Node::Transition(taker)) => {
                let id = format!("<{},{}>", net.id_of(from), net.id_of(to));
                if self.assembly.builder.node(&id).is_some() {
                    return Err(fault("is given twice"));
                }
                let place = self.assembly.add_place(&id, 0, offset)?;
                self.assembly.add_arc(place, giver, ArcKind::Output, weight, offset)?;
                self.assembly.add_arc(place, taker, ArcKind::Input, weight, offset)?;
                return Ok(());
            }
        };
        if self.assembly.builder.has_arc(place, transition, kind) {
            return Err(fault("is given twice; a weight is written as in `p t(2)`"));
        }
        self.assembly.add_arc(place, transition, kind, weight, offset)?;
        Ok(())
    }

    /// `{p q=2 <a+,b->}`
    fn marking(&mut self) -> Result<()> {
        self.skip()?;
        self.scanner.expect("{")?;
        while !self.skip()?.starts_with('}') {
            let offset = self.scanner.offset;
            let (place, tokens) = self.place_with_count()?;
            let place = &mut self.assembly.builder.net.places[place];
            if place.tokens > 0 {
                return Err(self.source.error(offset, format!("`{}` is marked twice", place.id)));
            }
            place.tokens = tokens;
        }
        self.scanner.expect("}")
    }

    fn capacities(&mut self) -> Result<()> {
        while !self.is_at_line_end()? {
            let (place, bound) = self.place_with_count()?;
            self.assembly.set_option(Some(Node::Place(place)), CAPACITY, &bound.to_string())?;
        }
        Ok(())
    }

    fn place_with_count(&mut self) -> Result<(usize, u64)> {
        let offset = self.scanner.offset;
        let id = if self.scanner.eat("<") {
            let giver = Spelling::of(self.name()?.text);
            self.scanner.expect(",")?;
            let taker = Spelling::of(self.name()?.text);
            self.scanner.expect(">")?;
            format!("<{},{}>", giver.id, taker.id)
        } else {
            self.name()?.text.to_owned()
        };
        let Some(place) = self.assembly.builder.find_place(&id) else {
            return Err(self.source.error(offset, format!("`{id}` is not a place of the graph")));
        };
        self.scanner.skip_spaces()?;
        Ok((place, if self.scanner.eat("=") { self.scanner.count("a number of tokens")? } else { 1 }))
    }

    /// A dummy that is just the id of its transition needs no record.
    fn keep_header(&mut self) -> Result<()> {
        let mut lists = DECLARATIONS.map(|_| Vec::new());
        for &(Token { text: event, offset }, kind) in &self.declarations {
            let is_plain = self.assembly.builder.node(event).is_some() && !self.refined.contains(event);
            if !is_plain && !self.refined.contains(event) {
                let message =
                    || format!("the event `{event}` is declared but not in the graph, and gets no transition");
                self.assembly.warn(offset, WarningKind::Ignored, "unused", message);
            }
            if !is_plain || DECLARATIONS[kind].0 != ".dummy" {
                lists[kind].push(event);
            }
        }
        for ((_, key), events) in DECLARATIONS.into_iter().zip(lists).filter(|(_, events)| !events.is_empty()) {
            self.assembly.set_option(None, key, &events.join(" "))?;
        }
        if !self.kept_lines.is_empty() {
            self.assembly.set_option(None, LINES, self.kept_lines.trim_end())?;
        }
        Ok(())
    }
}

/// State graphs.
impl<'a> PetrifyReader<'a> {
    /// Each line is a path: `s0 a s1 b s2`.
    fn system(mut self, warnings: &mut Vec<Warning>) -> Result<TransitionSystem> {
        self.scanner.expect("graph")?;
        let mut system = SystemAssembly::new(self.source, self.assembly.builder.net.id.clone());
        while let Some(head) = self.line_head()? {
            let mut from = system.state(head)?;
            while let Some(action) = self.name_on_line()? {
                let spelling = Spelling::of(action.text);
                let Some(event) = spelling.event(&self.events) else {
                    return Err(self.source.error(action.offset, format!("`{}` is no declared event", action.text)));
                };
                if spelling.id != event {
                    self.refined.insert(event);
                }
                let to = system.state(self.name()?)?;
                system.add_edge(from, Token { text: spelling.id, ..action }, to)?;
                from = to;
            }
        }
        for &(event, _) in self.declarations.iter().filter(|(event, _)| !self.refined.contains(event.text)) {
            system.action(event)?;
        }
        if let Some((event, _)) = self.declarations.iter().find(|&&(_, kind)| DECLARATIONS[kind].0 != ".inputs") {
            let message =
                || "a transition system has no inputs and outputs; as `.g`, all its events become inputs".into();
            self.assembly.warn(event.offset, WarningKind::Dropped, "outputs", message);
        }
        let mut initial = None;
        loop {
            let directive = self.directive("`.end`")?;
            match (directive.text, initial) {
                (".marking", None) => initial = Some(system.state(self.initial_state()?)?),
                (".end", Some(initial)) => {
                    self.after_end()?;
                    self.assembly.finish(warnings)?;
                    return system.finish(initial);
                }
                (".end", None) => {
                    return Err(self.source.error(directive.offset, "no `.marking` names the initial state"));
                }
                _ => self.keep_line(directive)?,
            }
        }
    }

    fn initial_state(&mut self) -> Result<Token<'a>> {
        self.scanner.expect("{")?;
        let state = self.name()?;
        self.scanner.expect("}")?;
        Ok(state)
    }
}
