//! Reading `.ndr`, in which TINA's editor saves a net with its positions. Each line is one declaration.

use std::borrow::Cow;
use std::f64::consts::TAU;

use super::LINES;
use super::spelling::{self, quoted};
use crate::error::Result;
use crate::format::assembly::NetAssembly;
use crate::format::interval::{End, Interval};
use crate::format::scanner::Scanner;
use crate::format::{Source, Warning, ids};
use crate::model::{ArcKind, Map, Net, Node, Position, option};

/// The sides of a node on which a text may stand.
const ANCHORS: [&str; 9] = ["n", "nw", "w", "sw", "s", "se", "e", "ne", "c"];
/// An edge with control points has nine fields, and one without has five.
const CURVED_EDGE_FIELDS: usize = 9;

struct DrawingReader<'a> {
    source: &'a Source,
    scanner: Scanner<'a>,
    assembly: NetAssembly<'a>,
    places: Map<Cow<'a, str>, usize>,
    transitions: Map<Cow<'a, str>, usize>,
    /// Priorities and notes, as `.net` spells them.
    lines: String,
}

/// One end of an edge.
struct EdgeEnd<'a> {
    name: Cow<'a, str>,
    /// From the node to the control point of the curve.
    handle: Option<Position>,
}

pub fn recognises(text: &str) -> bool {
    let mut fields = text.split_whitespace();
    let is_node = matches!(fields.next(), Some("p" | "t"));
    is_node && (0..2).all(|_| fields.next().is_some_and(|coordinate| coordinate.parse::<f64>().is_ok()))
}

pub fn read(source: &Source, warnings: &mut Vec<Warning>) -> Result<Net> {
    let mut reader = DrawingReader {
        source,
        scanner: Scanner::new(source),
        assembly: NetAssembly::new(source),
        places: Map::default(),
        transitions: Map::default(),
        lines: String::new(),
    };
    loop {
        reader.scanner.skip_comments("#", &mut reader.assembly.notes)?;
        if reader.scanner.rest().is_empty() {
            break;
        }
        reader.declaration()?;
    }
    if !reader.lines.is_empty() {
        reader.assembly.set_option(None, LINES, reader.lines.trim_end())?;
    }
    reader.assembly.finish(warnings)
}

impl<'a> DrawingReader<'a> {
    fn declaration(&mut self) -> Result<()> {
        let start = self.scanner.offset;
        match self.scanner.take_while(|c| !c.is_whitespace()) {
            "p" => self.place(start)?,
            "t" => self.transition(start)?,
            "e" => self.edge(start)?,
            // Older versions write `a`.
            "n" | "a" => self.note()?,
            "h" => {
                self.assembly.builder.net.id = self.name()?.into_owned();
                // The size of the nodes, and the colour of the background.
                self.scanner.take_line();
            }
            _ => {
                self.scanner.offset = start;
                return Err(self.scanner.expected("`p`, `t`, `e`, `n` or `h`"));
            }
        }
        if self.has_field()? { Err(self.scanner.expected("the end of the line")) } else { Ok(()) }
    }

    /// `p X Y NAME TOKENS ANCHOR [LABEL ANCHOR]`
    fn place(&mut self, start: usize) -> Result<()> {
        let position = self.position()?;
        let name = self.new_name(start, true)?;
        self.scanner.skip_spaces()?;
        let tokens = spelling::number(&mut self.scanner)?;
        let place = self.assembly.add_place(&name, tokens, start)?;
        self.places.insert(name, place);
        self.finish_node(Node::Place(place), position)
    }

    /// `t X Y NAME [ANCHOR] EARLIEST LATEST ANCHOR [LABEL ANCHOR]`
    fn transition(&mut self, start: usize) -> Result<()> {
        let position = self.position()?;
        let name = self.new_name(start, false)?;
        let transition = self.assembly.add_transition(&name, start)?;
        self.transitions.insert(name, transition);
        if ANCHORS.contains(&self.peek_field()?) {
            self.anchor()?;
        }
        let earliest = self.interval_end()?;
        let latest = if self.peek_field()? == "w" && self.scanner.eat("w") { None } else { Some(self.interval_end()?) };
        let interval = Interval { start: earliest, end: latest };
        if interval.is_empty() {
            return Err(self.source.error(start, "with this interval there is no time at which the transition fires"));
        }
        let node = Node::Transition(transition);
        if interval != Interval::ALWAYS {
            self.assembly.set_option(Some(node), option::TINA_INTERVAL, &interval.to_string())?;
        }
        self.finish_node(node, position)
    }

    fn new_name(&mut self, start: usize, is_place: bool) -> Result<Cow<'a, str>> {
        let name = self.name()?;
        self.source.meter.charge(ids::id_bytes(&name))?;
        let known = if is_place { &self.places } else { &self.transitions };
        if known.contains_key(&name) {
            return Err(self.source.error(start, format!("`{name}` is declared twice")));
        }
        Ok(name)
    }

    /// An open end at the time `t` is written as `-(t + 1)`.
    fn interval_end(&mut self) -> Result<End> {
        self.scanner.skip_spaces()?;
        let offset = self.scanner.offset;
        let is_open = self.scanner.eat("-");
        let time = self.scanner.count("a time")?.checked_sub(u64::from(is_open));
        Ok(End { time: time.ok_or_else(|| self.source.error(offset, "`-0` is no end of an interval"))?, is_open })
    }

    fn finish_node(&mut self, node: Node, position: Position) -> Result<()> {
        self.assembly.builder.net.look_mut(node).position = Some(position);
        self.anchor()?;
        if self.has_field()? {
            let label = self.name()?;
            if !label.is_empty() {
                self.assembly.set_label(node, &label)?;
            }
            self.anchor()?;
        }
        Ok(())
    }

    /// `e FROM [ANGLE RADIUS] TO [ANGLE RADIUS] WEIGHT ANCHOR`
    fn edge(&mut self, start: usize) -> Result<()> {
        let is_curved = self.fields_left()? + 1 >= CURVED_EDGE_FIELDS;
        let (from, to) = (self.edge_end(is_curved)?, self.edge_end(is_curved)?);
        let ends = self.nodes_of(&from.name, &to.name, start)?;
        let (place, transition, ordinary) = match ends {
            [Node::Place(place), transition] => (place, transition.index(), ArcKind::Input),
            [transition, Node::Place(place)] => (place, transition.index(), ArcKind::Output),
            [higher, lower] => return self.priority(higher, lower),
        };
        self.scanner.skip_spaces()?;
        let kind = spelling::test_sign(&mut self.scanner, ordinary, start)?.unwrap_or(ordinary);
        let weight = spelling::number(&mut self.scanner)?;
        self.anchor()?;

        let control_point = |(node, handle): (Node, Option<Position>)| {
            let (centre, handle) = (self.assembly.builder.net.look_of(node).position?, handle?);
            Position::checked((centre.x + handle.x).round(), (centre.y + handle.y).round())
        };
        let bends: Vec<Position> = ends.into_iter().zip([from.handle, to.handle]).filter_map(control_point).collect();
        self.assembly.add_arc(place, transition, kind, weight, start)?;
        self.assembly.set_bends(bends)
    }

    /// An angle is a share of a full turn, against the clock.
    fn edge_end(&mut self, is_curved: bool) -> Result<EdgeEnd<'a>> {
        let name = self.name()?;
        if !is_curved {
            return Ok(EdgeEnd { name, handle: None });
        }
        let (angle, radius) = (TAU * self.decimal()?, self.decimal()?);
        Ok(EdgeEnd { name, handle: Position::checked(radius * angle.cos(), -radius * angle.sin()) })
    }

    /// The one way to read two names as the ends of an arc, or else of a priority.
    fn nodes_of(&self, from: &str, to: &str, offset: usize) -> Result<[Node; 2]> {
        let place = |name: &str| self.places.get(name).copied().map(Node::Place);
        let transition = |name: &str| self.transitions.get(name).copied().map(Node::Transition);
        let input = place(from).zip(transition(to));
        let output = transition(from).zip(place(to));
        let message = match (input.or(output).or(transition(from).zip(transition(to))), input.and(output)) {
            (Some(ends), None) => return Ok(ends.into()),
            (Some(_), Some(_)) => "is ambiguous: both names are those of a place and of a transition",
            (None, _) if place(from).and(place(to)).is_some() => "joins two places",
            (None, _) => "has an end that is not declared before it",
        };
        Err(self.source.error(offset, format!("the edge from `{from}` to `{to}` {message}")))
    }

    fn priority(&mut self, higher: Node, lower: Node) -> Result<()> {
        self.scanner.count("a weight")?;
        self.anchor()?;
        let [higher, lower] = [higher, lower].map(|node| quoted(self.assembly.builder.net.id_of(node)));
        Ok(self.source.meter.append(&mut self.lines, &format!("pr {higher} > {lower}\n"))?)
    }

    /// `n X Y NAME OPEN TEXT`
    fn note(&mut self) -> Result<()> {
        self.position()?;
        let (name, is_open, text) = (self.name()?, self.name()?, self.name()?);
        let line = format!("nt {} {} {}\n", quoted(&name), quoted(&is_open), quoted(&text));
        Ok(self.source.meter.append(&mut self.lines, &line)?)
    }

    fn position(&mut self) -> Result<Position> {
        let offset = self.scanner.offset;
        let position = Position::checked(self.decimal()?, self.decimal()?);
        position.ok_or_else(|| self.source.error(offset, "this position lies outside any drawing"))
    }

    fn decimal(&mut self) -> Result<f64> {
        let field = self.peek_field()?;
        let number = field.parse().map_err(|_| self.scanner.expected("a number"))?;
        self.scanner.eat(field);
        Ok(number)
    }

    fn anchor(&mut self) -> Result<()> {
        let field = self.peek_field()?;
        if !ANCHORS.contains(&field) {
            return Err(self.scanner.expected("an anchor such as `n` or `se`"));
        }
        self.scanner.eat(field);
        Ok(())
    }

    fn name(&mut self) -> Result<Cow<'a, str>> {
        self.scanner.skip_spaces()?;
        spelling::name(&mut self.scanner, &[])?.ok_or_else(|| self.scanner.expected("a name"))
    }

    /// Counts the fields on the rest of the line, without taking them.
    fn fields_left(&mut self) -> Result<usize> {
        let start = self.scanner.offset;
        let mut count = 0;
        while self.has_field()? {
            spelling::name(&mut self.scanner, &[])?;
            self.scanner.take_while(|c| !c.is_whitespace());
            count += 1;
        }
        self.scanner.offset = start;
        Ok(count)
    }

    fn peek_field(&mut self) -> Result<&'a str> {
        self.scanner.skip_spaces()?;
        Ok(self.scanner.peek_while(|c| !c.is_whitespace()))
    }

    fn has_field(&mut self) -> Result<bool> {
        Ok(!self.peek_field()?.is_empty())
    }
}
