//! TikZ, with its `petri` library and our layout. Labels stay text, in the document's font.

use std::collections::BTreeSet;

use super::drawing::{Drawing, Head, Link, MUTEX_NOTE_LEGEND, Paint, Shape, Style};
use super::svg::{Arrangement, Spot, Text};
use crate::error::{Error, Result};
use crate::limits::Meter;
use crate::model::Position;

/// TeX has no length beyond 16,383 pt. This leaves room for the labels, in the picture's units of 0.7 pt.
const MOST_EXTENT: f64 = 20_000.0;
/// More are shown as a number, as in SVG.
const MOST_DOTS: u64 = 3;

/// Those that pdfLaTeX knows only by their names.
const SYMBOLS: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho \
    σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega \
    ≤leq ≥geq ≠neq ×times →to ∞infty ∅emptyset ∧wedge ∨vee ¬neg";

const START: &str = r"% Needs \usepackage{tikz} and \usetikzlibrary{arrows.meta,petri}.
% To fit it to the page, put \resizebox{\linewidth}{!}{...} around it. Some scripts need LuaLaTeX or XeLaTeX.
\begin{tikzpicture}[x=0.7pt, y=-0.7pt, font=\scriptsize, >={Stealth[length=5pt]}, line join=round,
  every place/.style={minimum size=23.8pt, inner sep=0pt, thick},
  every transition/.style={minimum size=19pt, inner sep=0pt, thick},
  caption/.style={anchor=north, align=center, inner sep=1pt, fill=white, fill opacity=0.8, text opacity=1}]
";

pub fn write(drawing: &Drawing, meter: &Meter) -> Result<String> {
    let Arrangement { paths, names, link_labels } = Arrangement::of(drawing, meter)?;
    let points = drawing.shapes.iter().map(|shape| shape.position).chain(paths.iter().flatten().copied());
    let mut tikz = Tikz { text: START.to_owned(), origin: origin_of(points)?, meter };
    for style in drawing.shapes.iter().map(|shape| shape.style).collect::<BTreeSet<Style>>() {
        let Paint { line, fill } = style.paint();
        let (name, line, fill) = (colour(style), line[1..].to_uppercase(), fill[1..].to_uppercase());
        tikz.line(&format!(r"\definecolor{{{name}}}{{HTML}}{{{line}}} \definecolor{{{name}fill}}{{HTML}}{{{fill}}}"))?;
    }
    for (number, shape) in drawing.shapes.iter().enumerate() {
        tikz.shape(number, shape)?;
    }
    for (link, path) in drawing.links.iter().zip(&paths) {
        tikz.link(link, path)?;
    }
    for (shape, name) in drawing.shapes.iter().zip(&names) {
        tikz.label(&name.spot, &name.text, shape.style)?;
        tikz.text(name.top_of_note(), &name.note, Style::Mutex)?;
    }
    for (number, text, spot) in &link_labels {
        tikz.label(spot, text, drawing.links[*number].style)?;
    }
    if drawing.has_mutex_notes() {
        tikz.line(&format!(r"\node[caption] at (current bounding box.south) {{{}}};", escaped(MUTEX_NOTE_LEGEND)))?;
    }
    Ok(tikz.text + "\\end{tikzpicture}\n")
}

/// The upper left corner, as a file's own positions may lie far from it.
fn origin_of(points: impl Iterator<Item = Position> + Clone) -> Result<Position> {
    let least = |of: fn(Position) -> f64| points.clone().map(of).reduce(f64::min).unwrap_or_default();
    let origin = Position { x: least(|point| point.x), y: least(|point| point.y) };
    if points.clone().any(|point| (point.x - origin.x).max(point.y - origin.y) > MOST_EXTENT) {
        return Err(Error::Invalid("the picture would be larger than TeX can measure; write SVG or DOT".into()));
    }
    Ok(origin)
}

struct Tikz<'a> {
    text: String,
    origin: Position,
    meter: &'a Meter,
}

impl Tikz<'_> {
    fn line(&mut self, line: &str) -> Result<()> {
        Ok(self.meter.append(&mut self.text, &format!("  {line}\n"))?)
    }

    fn at(&self, point: Position) -> String {
        format!("({:.1},{:.1})", point.x - self.origin.x, point.y - self.origin.y)
    }

    fn shape(&mut self, number: usize, shape: &Shape) -> Result<()> {
        let (kind, colour) = (if shape.is_box { "transition" } else { "place" }, colour(shape.style));
        let fill = if shape.is_silent { "" } else { "fill" };
        let rings = if shape.style.has_two_rings() { ", double" } else { "" };
        let tokens = match shape.tokens {
            0 => String::new(),
            tokens @ 1..=MOST_DOTS => format!(", tokens={tokens}"),
            // As a label it cannot widen the place.
            tokens => format!(", label=center:{{\\bfseries {tokens}}}"),
        };
        let options = format!("{kind}, draw={colour}, fill={colour}{fill}{rings}{tokens}");
        self.line(&format!(r"\node[{options}] (n{number}) at {} {{}};", self.at(shape.position)))
    }

    /// Its ends are the nodes, so that it follows them when they are moved.
    fn link(&mut self, link: &Link, path: &[Position]) -> Result<()> {
        let head = match link.head {
            Head::Arrow => "->",
            Head::Both => "<->",
            Head::Read => "-{Circle[length=5pt]}",
            Head::Exact => "-{Square[length=5pt]}",
            Head::Inhibitor => "-{Circle[open, length=5pt]}",
            Head::Reset => "->>",
        };
        let dashes = if link.style == Style::Reverse { ", dashed" } else { "" };
        let bends: String = path[1..path.len() - 1].iter().map(|&bend| format!("{} -- ", self.at(bend))).collect();
        let (from, to, colour) = (link.line.from, link.line.to, colour(link.style));
        self.line(&format!(r"\draw[{head}, {colour}{dashes}] (n{from}) -- {bends}(n{to});"))
    }

    fn label(&mut self, spot: &Spot, text: &Text<'_>, style: Style) -> Result<()> {
        if let Some(leader) = spot.leader.filter(|_| !text.lines.is_empty()) {
            self.line(&format!(
                r"\draw[dotted, {}] {} -- {};",
                colour(style),
                self.at(leader.from),
                self.at(leader.to)
            ))?;
        }
        self.text(Position { y: spot.frame.low.y, ..spot.frame.centre() }, text, style)
    }

    fn text(&mut self, top: Position, text: &Text<'_>, style: Style) -> Result<()> {
        if text.lines.is_empty() {
            return Ok(());
        }
        let lines: Vec<String> = text.lines.iter().map(|line| escaped(line)).collect();
        self.line(&format!(r"\node[caption, text={}] at {} {{{}}};", colour(style), self.at(top), lines.join(r"\\{}")))
    }
}

fn colour(style: Style) -> String {
    format!("unfire{}", style.legend().unwrap_or("plain"))
}

/// No label can run a command, and each character of ASCII shows as itself in any font encoding.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            '\\' => escaped += r"\textbackslash{}",
            '^' => escaped += r"\textasciicircum{}",
            '~' => escaped += r"\textasciitilde{}",
            '<' | '>' | '|' => escaped.extend(['$', character, '$']),
            '"' => escaped += r"\texttt{\symbol{34}}",
            '₀'..='₉' => escaped += &format!("$_{}$", u32::from(character) - u32::from('₀')),
            '…' => escaped += r"\dots{}",
            // Two would join into one sign.
            '-' | '`' | '\'' | '!' | '?' => escaped.extend([character, '{', '}']),
            _ => match SYMBOLS.split_whitespace().find_map(|entry| entry.strip_prefix(character)) {
                Some(name) => escaped += &format!(r"$\{name}$"),
                None => escaped.push(character),
            },
        }
    }
    escaped
}
