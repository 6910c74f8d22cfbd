//! LoLA's place/transition nets.

use super::marks::{self, Marks};
use super::scanner::Scanner;
use super::{Source, Warning, WarningKind, notes, source};
use crate::error::Result;
use crate::model::{ArcKind, Net, NetBuilder, Node};

const KEYWORDS: [&str; 9] = ["PLACE", "MARKING", "TRANSITION", "CONSUME", "PRODUCE", "SAFE", "STRONG", "WEAK", "FAIR"];
/// `SAFE k` promises a bound, and enforces none.
const SAFE: &str = "lola_safe";
const FAIRNESS: &str = "lola_fairness";

fn in_word(c: char) -> bool {
    !c.is_whitespace() && !c.is_control() && !",;:(){}".contains(c)
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    comments: Vec<(usize, &'a str)>,
}

impl<'a> Parser<'a> {
    /// The next word, which may be empty, without taking it.
    fn peek(&mut self) -> Result<&'a str> {
        loop {
            self.scanner.take_while(char::is_whitespace);
            let at = self.scanner.at;
            match self.scanner.enclosed("{", "}", "comment")? {
                Some(comment) => self.comments.push((at, comment)),
                None if self.scanner.enclosed("/*", "*/", "comment")?.is_some() => {}
                None => return Ok(self.scanner.clone().take_while(in_word)),
            }
        }
    }

    fn eat(&mut self, word: &str) -> Result<bool> {
        let next = self.peek()?;
        Ok((next == word || next.is_empty()) && self.scanner.eat(word))
    }

    fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word)? { Ok(()) } else { Err(self.scanner.expected(&format!("`{word}`"))) }
    }

    fn word(&mut self, what: &str) -> Result<(&'a str, usize)> {
        let (word, at) = (self.peek()?, self.scanner.at);
        if word.is_empty() || KEYWORDS.contains(&word) {
            return Err(self.scanner.expected(what));
        }
        self.scanner.eat(word);
        Ok((word, at))
    }

    /// `p: 2, q;` with each place's offset.
    fn tokens(&mut self, builder: &NetBuilder) -> Result<Vec<(usize, u64, usize)>> {
        let (mut tokens, source) = (Vec::new(), self.scanner.source);
        while !self.eat(";")? {
            if !tokens.is_empty() && !self.eat(",")? {
                return Err(self.scanner.expected("`,` or `;`"));
            }
            let (id, at) = self.word("a place")?;
            let Some(Node::Place(p)) = builder.node(id) else {
                return Err(source.error(at, format!("`{id}` is not a declared place")));
            };
            let (count, count_at) = if self.eat(":")? { self.word("a number")? } else { ("1", at) };
            tokens.push((p, source.place(count_at, source::count(count))?, at));
        }
        Ok(tokens)
    }
}

pub fn read(source: &Source, warnings: &mut Vec<Warning>) -> Result<Net> {
    let mut parser = Parser { scanner: Scanner { source, at: 0 }, comments: Vec::new() };
    if ["SORT", "CONSTANT", "FUNCTION"].contains(&parser.peek()?) {
        return Err(source.error(
            parser.scanner.at,
            "this is a high-level (coloured) LoLA net; unfold it to a place/transition net first",
        ));
    }
    let mut builder = NetBuilder::new(source.stem());
    parser.expect("PLACE")?;
    while !parser.eat("MARKING")? {
        let mut safe = None;
        if parser.eat("SAFE")? {
            let (bound, at) = if parser.peek()?.is_empty() { ("1", 0) } else { parser.word("a number")? };
            safe = Some(source.place(at, source::count(bound))?);
            parser.expect(":")?;
        }
        let first = builder.net.places.len();
        while !parser.eat(";")? {
            if builder.net.places.len() > first && !parser.eat(",")? {
                return Err(parser.scanner.expected("`,` or `;`"));
            }
            let (id, at) = parser.word("a place")?;
            let p = source.place(at, builder.place(id, 0))?;
            safe.iter().for_each(|bound| builder.net.places[p].look.set_option(SAFE, bound.to_string()));
        }
    }
    for (p, count, at) in parser.tokens(&builder)? {
        let tokens = &mut builder.net.places[p].tokens;
        *tokens =
            tokens.checked_add(count).ok_or_else(|| source.error(at, "the tokens add up to more than 64 bits"))?;
    }
    let mut fair = None;
    while parser.eat("TRANSITION")? {
        let (id, at) = parser.word("the id of a transition")?;
        // LoLA keeps the ids of places and transitions apart.
        let own = if matches!(builder.node(id), Some(Node::Place(_))) {
            builder.fresh(&format!("{id}_t"))
        } else {
            id.to_owned()
        };
        let t = source.place(at, builder.transition(&own))?;
        if own != id {
            builder.net.transitions[t].look.set_option(marks::ORIGINAL, id);
            warnings.push(source.warning(
                at,
                WarningKind::Renamed,
                format!("`{id}` is also a place, so the transition is called `{own}`"),
            ));
        }
        for strength in ["STRONG", "WEAK"] {
            if parser.eat(strength)? {
                parser.expect("FAIR")?;
                builder.net.transitions[t].look.set_option(FAIRNESS, strength);
                fair.get_or_insert(at);
            }
        }
        for (keyword, kind) in [("CONSUME", ArcKind::Input), ("PRODUCE", ArcKind::Output)] {
            parser.expect(keyword)?;
            parser
                .tokens(&builder)?
                .into_iter()
                .try_for_each(|(p, weight, at)| source.place(at, builder.arc(p, t, kind, weight)))?;
        }
    }
    if !parser.scanner.rest().is_empty() {
        return Err(parser.scanner.expected("`TRANSITION`"));
    }
    warnings
        .extend(fair.map(|at| source.warning(at, WarningKind::Ignored, "the analysis ignores fairness assumptions")));
    notes::read(source, &parser.comments, builder, warnings)
}

fn mend_id(id: &str) -> String {
    let word: String = id.chars().map(|c| if in_word(c) && c != '/' { c } else { '_' }).collect();
    let numeric = word.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
    if numeric || KEYWORDS.contains(&word.as_str()) { format!("_{word}") } else { word }
}

/// The net must have ordinary arcs only.
pub fn write(net: &Net, warnings: &mut Vec<Warning>) -> String {
    marks::dropped(net, "LoLA", warnings);
    let ids = marks::node_ids(net, "LoLA", mend_id, warnings);
    let mut node_marks: Vec<Marks> = net.nodes().map(|node| marks::of_node(net, node, &ids, true)).collect();
    let mut native = |node: usize, key: &str, valid: &dyn Fn(&str) -> bool| {
        let index = node_marks[node].iter().position(|(k, value)| k == key && valid(value))?;
        Some(node_marks[node].remove(index).1)
    };
    let bounds: Vec<_> =
        (0..net.places.len()).map(|p| (native(p, SAFE, &|bound| bound.parse::<u64>().is_ok()), p)).collect();
    let list = |tokens: &mut dyn Iterator<Item = (usize, u64)>| {
        let tokens: std::collections::BTreeMap<_, _> = tokens.filter(|&(_, count)| count > 0).collect();
        tokens.into_iter().map(|(p, count)| format!(" {}: {count}", ids[p])).collect::<Vec<_>>().join(",")
    };
    let mut text = String::from("PLACE\n");
    for same in bounds.chunk_by(|a, b| a.0 == b.0) {
        let safe = same[0].0.as_ref().map_or(String::new(), |bound| format!("SAFE {bound}: "));
        text += &format!("  {safe}{};\n", same.iter().map(|(_, p)| ids[*p].as_str()).collect::<Vec<_>>().join(",\n  "));
    }
    text += &format!("\nMARKING{};\n", list(&mut net.places.iter().map(|place| place.tokens).enumerate()));
    for (node, arcs) in (net.places.len()..).zip(net.arcs_by_transition()) {
        let fair = native(node, FAIRNESS, &|strength| ["STRONG", "WEAK"].contains(&strength))
            .map_or(String::new(), |strength| format!(" {strength} FAIR"));
        let side =
            |kind: ArcKind| list(&mut arcs.iter().filter(|arc| arc.kind == kind).map(|arc| (arc.place, arc.weight)));
        text += &format!(
            "\nTRANSITION {}{fair}\n  CONSUME{};\n  PRODUCE{};\n",
            ids[node],
            side(ArcKind::Input),
            side(ArcKind::Output)
        );
    }
    let notes = notes::write(net, marks::of_net(net, ""), &node_marks, &ids, "LoLA", warnings);
    notes.iter().fold(text + "\n", |text, note| text + "{ " + note + " }\n")
}
