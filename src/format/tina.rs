//! TINA's `.net`. Nodes are declared by their first mention, and declarations add up.

use super::marks::{self, Marks};
use super::scanner::Scanner;
use super::{Source, Warning, WarningKind, notes, source};
use crate::error::Result;
use crate::model::{ArcKind, Map, Names, Net, NetBuilder, Node};

const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "nt", "pr", "lb"];
const INTERVAL: &str = "tina_interval";
/// The `pr` and `nt` lines, as they were written.
const LINES: &str = "tina_lines";

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    builder: NetBuilder,
    /// Places, and transitions. TINA keeps their ids apart.
    nodes: [Map<String, usize>; 2],
    comments: Vec<(usize, &'a str)>,
    lines: Vec<&'a str>,
    /// The first interval, and the first priority.
    timing: [Option<usize>; 2],
}

impl<'a> Parser<'a> {
    fn skip(&mut self) -> &'a str {
        while self.scanner.take_while(char::is_whitespace).len() + usize::from(self.scanner.rest().starts_with('#')) > 0
        {
            if self.scanner.eat("#") {
                self.comments.push((self.scanner.at, self.scanner.take_while(|c| c != '\n' && c != '\r')));
            }
        }
        self.scanner.rest()
    }

    fn eat(&mut self, word: &str) -> bool {
        self.skip();
        self.scanner.eat(word)
    }

    /// A name, unless a keyword or something else comes next.
    fn name(&mut self) -> Result<Option<String>> {
        let start = (self.skip(), self.scanner.at).1;
        if !self.scanner.eat("{") {
            let word = self.scanner.clone().take_while(in_name);
            return Ok(
                (!word.is_empty() && !KEYWORDS.contains(&word) && self.scanner.eat(word)).then(|| word.to_owned())
            );
        }
        let mut name = String::new();
        loop {
            name += self.scanner.take_while(|c| c != '}' && c != '\\');
            if self.scanner.eat("}") {
                return Ok(Some(name));
            }
            if !self.scanner.eat("\\") {
                return Err(self.scanner.source.error(start, "this name is never closed"));
            }
            name += ["{", "}", "\\"].into_iter().find(|escaped| self.scanner.eat(escaped)).unwrap_or("\\");
        }
    }

    fn required_name(&mut self, what: &str) -> Result<String> {
        self.name()?.ok_or_else(|| self.scanner.expected(what))
    }

    /// A number, perhaps with `K` for thousands or `M` for millions.
    fn number(&mut self) -> Result<u64> {
        let (source, at) = (self.scanner.source, (self.skip(), self.scanner.at).1);
        let word = self.scanner.take_while(in_name);
        let scaled =
            [("K", 3), ("M", 6), ("G", 9), ("T", 12), ("P", 15), ("E", 18)].into_iter().find_map(|(unit, zeros)| {
                word.strip_suffix(unit)
                    .filter(|digits| !digits.is_empty())
                    .map(|digits| format!("{digits}{}", "0".repeat(zeros)))
            });
        source.place(at, source::count(scaled.as_deref().unwrap_or(word)))
    }

    /// The index of a place or transition, made if it is new. Its id is settled at the end.
    fn node(&mut self, name: String, transition: bool) -> Result<usize> {
        let next = self.nodes[usize::from(transition)].len();
        if name.is_empty() {
            return Err(self.scanner.source.error(self.scanner.at, "a name cannot be empty"));
        }
        if *self.nodes[usize::from(transition)].entry(name.clone()).or_insert(next) == next {
            let id = format!("{transition}{next}");
            if transition {
                self.builder.transition(&id)?
            } else {
                self.builder.place(&id, 0)?
            };
        }
        Ok(self.nodes[usize::from(transition)][&name])
    }

    /// The rest of a `tr` or `pl` declaration.
    fn declaration(&mut self, transition: bool) -> Result<()> {
        let (source, name) = (self.scanner.source, self.required_name("a name")?);
        let index = self.node(name, transition)?;
        let node = if transition { Node::Transition(index) } else { Node::Place(index) };
        if self.eat(":") {
            *self.builder.net.parts_mut(node).1 = Some(self.required_name("a label")?);
        }
        let at = (self.skip(), self.scanner.at).1;
        if transition && (self.eat("[") || self.eat("]")) {
            self.scanner.take_while(|c| c.is_ascii_alphanumeric() || ", \t".contains(c));
            if !(self.scanner.eat("[") || self.scanner.eat("]")) {
                return Err(self.scanner.expected("the end of the interval"));
            }
            let interval: String = source.text[at..self.scanner.at].split_whitespace().collect();
            if interval != "[0,w[" {
                self.timing[0].get_or_insert(at);
                self.builder.net.parts_mut(node).2.set_option(INTERVAL, interval);
            }
        } else if !transition && self.eat("(") {
            let sum = self.number()?.checked_add(self.builder.net.places[index].tokens);
            self.builder.net.places[index].tokens =
                sum.ok_or_else(|| source.error(at, "the tokens add up to more than 64 bits"))?;
            if !self.eat(")") {
                return Err(self.scanner.expected("`)`"));
            }
        }
        let before = self.arcs(index, transition, transition)?;
        if self.eat("->") {
            self.arcs(index, transition, !transition)?;
        } else if before > 0 {
            return Err(self.scanner.expected("`->`"));
        }
        Ok(())
    }

    /// One side of a declaration. With `inputs` the arcs lead from places to transitions.
    fn arcs(&mut self, head: usize, of_transition: bool, inputs: bool) -> Result<usize> {
        let mut count = 0;
        while let Some(name) = self.name()? {
            let (source, at, other) = (self.scanner.source, self.scanner.at, self.node(name, !of_transition)?);
            let (p, t) = if of_transition { (other, head) } else { (head, other) };
            let ordinary = if inputs { ArcKind::Input } else { ArcKind::Output };
            let (kind, weight) = match [("*", ordinary), ("?-", ArcKind::Inhibitor), ("?", ArcKind::Read)]
                .into_iter()
                .find(|(mark, _)| self.eat(mark))
            {
                Some((_, kind)) => (kind, self.number()?),
                None if self.eat("!") => return Err(source.error(at, "stopwatch arcs (`!`) are not supported")),
                None => (ordinary, 1),
            };
            if kind != ordinary && !inputs {
                return Err(source.error(at, format!("a {kind} arc must lead from a place to a transition")));
            }
            source.place(at, self.builder.arc(p, t, kind, weight))?;
            count += 1;
        }
        Ok(count)
    }

    fn statement(&mut self) -> Result<()> {
        let (start, keyword) = (self.scanner.at, self.scanner.clone().take_while(in_name));
        if !KEYWORDS.contains(&keyword) {
            return Err(self.scanner.expected("`tr`, `pl`, `net`, `pr`, `lb` or `nt`"));
        }
        self.scanner.eat(keyword);
        match keyword {
            "net" => self.builder.net.id = self.required_name("the name of the net")?,
            "tr" | "pl" => self.declaration(keyword == "tr")?,
            "lb" => {
                let (name, label) = (self.required_name("a name")?, self.required_name("a label")?);
                let node = self.nodes[1]
                    .get(&name)
                    .map(|&t| Node::Transition(t))
                    .or(self.nodes[0].get(&name).map(|&p| Node::Place(p)));
                *self
                    .builder
                    .net
                    .parts_mut(
                        node.ok_or_else(|| self.scanner.source.error(start, format!("`{name}` is not declared")))?,
                    )
                    .1 = Some(label);
            }
            _ => {
                let mut end = self.scanner.at;
                while self.name()?.is_some() || (keyword == "pr" && (self.eat("<") || self.eat(">"))) {
                    end = self.scanner.at;
                }
                self.timing[1] = self.timing[1].or((keyword == "pr").then_some(start));
                self.lines.push(&self.scanner.source.text[start..end]);
            }
        }
        Ok(())
    }
}

fn parser(source: &Source) -> Parser<'_> {
    let (scanner, builder) = (Scanner { source, at: 0 }, NetBuilder::new(source.stem()));
    Parser { scanner, builder, nodes: Default::default(), comments: Vec::new(), lines: Vec::new(), timing: [None; 2] }
}

pub fn read(source: &Source, warnings: &mut Vec<Warning>) -> Result<Net> {
    let mut parser = parser(source);
    while !parser.skip().is_empty() {
        parser.statement()?;
    }
    for (at, what) in parser.timing.into_iter().zip(["time intervals", "priorities"]) {
        warnings.extend(at.map(|at| {
            source.warning(at, WarningKind::Timing, format!("the net has {what}, which the analysis ignores"))
        }));
    }
    let mut net = parser.builder.finish();
    if !parser.lines.is_empty() {
        net.look.set_option(LINES, parser.lines.join("\n"));
    }
    let mut names: Names = parser.nodes.iter().flat_map(|nodes| nodes.keys().map(String::as_str)).collect();
    parser.nodes[0].iter().for_each(|(id, &p)| net.places[p].id.clone_from(id));
    parser.nodes[1].iter().for_each(|(id, &t)| net.transitions[t].id.clone_from(id));
    for transition in net.transitions.iter_mut().filter(|transition| parser.nodes[0].contains_key(&transition.id)) {
        let own = names.fresh(&format!("{}_t", transition.id));
        warnings.push(Warning::new(
            WarningKind::Renamed,
            format!("`{}` is also a place, so the transition is called `{own}`", transition.id),
        ));
        transition.look.set_option(marks::ORIGINAL, std::mem::replace(&mut transition.id, own));
    }
    notes::read(source, &parser.comments, NetBuilder::extend(net), warnings)
}

fn one_line(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}

fn quoted(name: &str) -> String {
    if !name.is_empty() && name.is_ascii() && name.chars().all(in_name) && !KEYWORDS.contains(&name) {
        return name.to_owned();
    }
    format!("{{{}}}", name.replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}"))
}

/// Whether kept text holds nothing but whole `pr` and `nt` statements, so that writing it cannot change the net.
fn are_inert(lines: &str) -> bool {
    Source::decode("", lines.into(), &super::unlimited()).is_ok_and(|source| {
        let mut parser = parser(&source);
        while ["pr ", "nt "].iter().any(|keyword| parser.skip().starts_with(keyword)) && parser.statement().is_ok() {}
        parser.lines.join("\n") == lines
    })
}

/// The net must have no reset arcs.
pub fn write(net: &Net, warnings: &mut Vec<Warning>) -> String {
    marks::dropped(net, "TINA", warnings);
    let ids = marks::node_ids(net, "TINA", one_line, warnings);
    let mut node_marks: Vec<Marks> = net.nodes().map(|node| marks::of_node(net, node, &ids, true)).collect();
    let mut head = |node: usize, keyword: &str| {
        let label =
            node_marks[node].extract_if(.., |(key, value)| key == marks::LABEL && *value == one_line(value)).next();
        let is_interval = |text: &str| {
            let inside = text.strip_prefix(['[', ']']).and_then(|rest| rest.strip_suffix(['[', ']']));
            keyword == "tr"
                && inside.is_some_and(|inside| inside.chars().all(|c| c.is_ascii_alphanumeric() || c == ','))
        };
        let interval = node_marks[node].extract_if(.., |(key, value)| key == INTERVAL && is_interval(value)).next();
        let label = label.map_or(String::new(), |(_, label)| format!(" : {}", quoted(&label)));
        format!(
            "{keyword} {}{label}{}",
            quoted(&ids[node]),
            interval.map_or(String::new(), |(_, interval)| format!(" {interval}"))
        )
    };
    let mut text = format!("net {}\n", quoted(&one_line(&net.id)));
    for (p, place) in net.places.iter().enumerate() {
        text += &(head(p, "pl") + &if place.tokens > 0 { format!(" ({})\n", place.tokens) } else { "\n".to_owned() });
    }
    for (node, mut arcs) in (net.places.len()..).zip(net.arcs_by_transition()) {
        arcs.sort_by_key(|arc| (arc.place, arc.kind));
        let show = |arc: &&crate::Arc| match (arc.kind, arc.weight) {
            (ArcKind::Read, weight) => format!(" {}?{weight}", quoted(&ids[arc.place])),
            (ArcKind::Inhibitor, weight) => format!(" {}?-{weight}", quoted(&ids[arc.place])),
            (_, 1) => format!(" {}", quoted(&ids[arc.place])),
            (_, weight) => format!(" {}*{weight}", quoted(&ids[arc.place])),
        };
        let side = |outputs: bool| {
            arcs.iter().filter(|arc| (arc.kind == ArcKind::Output) == outputs).map(show).collect::<String>()
        };
        text += &format!("{}{} ->{}\n", head(node, "tr"), side(false), side(true));
    }
    let mut own = marks::of_net(net, &one_line(&net.id));
    own.extract_if(.., |(key, lines)| key == LINES && are_inert(lines)).for_each(|(_, lines)| text += &(lines + "\n"));
    notes::write(net, own, &node_marks, &ids, "TINA", warnings)
        .iter()
        .fold(text, |text, note| text + "# " + note + "\n")
}
